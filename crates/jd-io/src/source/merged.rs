//! Cells of a sheet that are merged down a column.
//!
//! A workbook keeps their value in the top row alone. It holds for every row where it labels them, as a
//! maturity does its strikes, but an amount would count twice. So each reader says whether to repeat it.

use std::ops::RangeInclusive;

use super::Document;
use super::records::csv_line;
use super::workbook::check_text_size;
use crate::Error;
use crate::table::records;

/// Rows and columns count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct MergedCell {
    pub(super) column: usize,
    pub(super) rows: RangeInclusive<usize>,
}

impl Document {
    /// The same sheet with each merged cell in all its rows. `None` if it has no such cell.
    pub(crate) fn with_merged_cells_repeated(&self) -> Result<Option<Self>, Error> {
        if self.merged.is_empty() {
            return Ok(None);
        }
        let mut waiting: Vec<&MergedCell> = self.merged.iter().collect();
        waiting.sort_by_key(|cell| std::cmp::Reverse(*cell.rows.start()));
        let (mut open, mut text): (Vec<(&MergedCell, String)>, String) = Default::default();
        for (row, line) in self.text().lines().enumerate() {
            let mut cells: Vec<String> =
                records(line, b',').flat_map(|record| owned(&record)).collect();
            open.retain(|(cell, _)| cell.rows.contains(&row));
            // An empty row stays empty.
            for (cell, value) in open.iter().filter(|_| !line.is_empty()) {
                cells.resize(cells.len().max(cell.column + 1), String::new());
                cells[cell.column].clone_from(value);
            }
            while let Some(cell) = waiting.pop_if(|cell| *cell.rows.start() == row) {
                open.extend(cells.get(cell.column).map(|value| (cell, value.clone())));
            }
            text += &csv_line(cells.iter().map(String::as_str));
            check_text_size(&text)?;
        }
        Ok(Some(self.with_text(text)))
    }
}

fn owned(record: &csv::StringRecord) -> Vec<String> {
    record.iter().map(str::to_owned).collect()
}
