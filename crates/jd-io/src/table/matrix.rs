//! A table with one axis down its first column and another across its header, unfolded into a row for each cell.

use csv::StringRecord;

use super::header::Header;
use super::titles::recognise;
use super::{Column, Field, MOST_ROWS, Row, Table, Unit, decimal_mark, is_date, is_number};
use crate::term::tenor_years;
use crate::{Document, Error};

/// The fields of such a table.
pub(crate) struct Matrix<'a> {
    /// All that a column may mean. Further columns, such as a forward, hold for their whole row.
    pub(crate) fields: &'a [Field],
    /// The axis whose labels are plain numbers.
    pub(crate) level: Field,
    /// The fields that the other axis may be, whose labels can be tenors or dates too. The first is its default.
    pub(crate) times: &'a [Field],
    /// What the cells are.
    pub(crate) value: Field,
}

type Meaning = (Field, Option<Unit>);

fn is_time(label: &str) -> bool {
    !is_number(label) && (tenor_years(label).is_some() || is_date(label))
}

fn is_label(title: &str) -> bool {
    is_number(title) || is_time(title)
}

impl Matrix<'_> {
    /// The axes that a corner such as `Strike` or `K \ T` names: that down the rows, and perhaps that across.
    fn corner(&self, title: &str, document: &Document) -> [Option<Meaning>; 2] {
        let (down, across) = title.split_once(['\\', '/']).unwrap_or((title, ""));
        [down, across].map(|part| {
            let meaning = recognise(part, self.fields, &document.options).or_else(|| {
                recognise(part.trim().strip_suffix(['s', 'S'])?, self.fields, &document.options)
            });
            meaning.filter(|(field, _)| *field == self.level || self.times.contains(field))
        })
    }

    /// The axis down the rows, and that across the header.
    fn axes(&self, table: &Table, document: &Document) -> Result<[Meaning; 2], Error> {
        let (level, time) = ((self.level, None), (self.times[0], None));
        let first_label =
            table.rows.iter().find(|row| !row.is_note).map_or("", |row| &row.cells[0]);
        Ok(match self.corner(&table.header.titles[0], document) {
            [Some(down), across] if down.0 == self.level => [down, across.unwrap_or(time)],
            [Some(down), _] => [down, level],
            _ if table.header.titles.iter().any(is_time) => [level, time],
            _ if is_time(first_label) => [time, level],
            _ => {
                let (level, time) = (self.level.name(), self.times[0].name());
                let problem = format!(
                    "either axis of this matrix could be the {level}; title its first column `{level}` or `{time}`"
                );
                return Err(Error::new(problem).at_line(table.header.line));
            }
        })
    }
}

impl Table {
    /// `None` unless a line has a corner that is empty or names an axis, and then at least two labels.
    pub(crate) fn read_matrix(
        document: &Document,
        matrix: &Matrix<'_>,
    ) -> Result<Option<Self>, Error> {
        let score = |titles: &StringRecord| {
            let is_corner =
                titles[0].is_empty() || matrix.corner(&titles[0], document)[0].is_some();
            if is_corner {
                titles.iter().skip(1).filter(|title| is_label(title)).count()
            } else {
                0
            }
        };
        let Some(mut header) = Header::best(document.text(), 2, score) else { return Ok(None) };
        header.keep_all()?;
        let mut table = Self::under(header, document)?;
        let [down, across] = matrix.axes(&table, document)?;

        let (labels, others): (Vec<Column>, Vec<Column>) =
            table.header.columns.drain(1..).partition(|column| is_label(&column.title));
        if table.rows.len().saturating_mul(labels.len()) > MOST_ROWS {
            return Err(Error::new(format!("the matrix is over the limit of {MOST_ROWS} cells")));
        }
        let corner = table.header.titles[0].to_owned();
        let mut columns =
            vec![(down, corner), (across, String::new()), ((matrix.value, None), String::new())];
        let mut shared = Vec::new();
        for column in others {
            if column.title.is_empty() {
                table.check_unused(&column)?;
                continue;
            }
            match recognise(&column.title, matrix.fields, &document.options) {
                Some(meaning) if columns.iter().all(|(taken, _)| taken.0 != meaning.0) => {
                    shared.push(column.slot);
                    columns.push((meaning, column.title));
                }
                _ => table.header.unknown.push(column.title),
            }
        }
        let column = |(slot, ((field, unit), title)): (usize, (Meaning, String))| Column {
            field,
            name: field.name().to_owned(),
            title,
            unit,
            position: slot,
            slot,
        };
        table.header.columns = columns.into_iter().enumerate().map(column).collect();

        for row in std::mem::take(&mut table.rows) {
            for label in labels.iter().take(if row.is_note { 1 } else { labels.len() }) {
                let own = [&row.cells[0], &label.title, &row.cells[label.slot]];
                let cells =
                    own.into_iter().chain(shared.iter().map(|&slot| &row.cells[slot])).collect();
                table.rows.push(Row { cells, ..row });
            }
        }
        table.mark = decimal_mark(&table.header, &table.rows)?;
        Ok(Some(table))
    }

    /// A column without a label may space a matrix out, but numbers in it would be lost.
    fn check_unused(&self, column: &Column) -> Result<(), Error> {
        if self.rows.iter().any(|row| is_number(&row.cells[column.slot])) {
            let problem = format!("column {} has numbers but no label", column.position + 1);
            return Err(Error::new(problem).at_line(self.header.line));
        }
        Ok(())
    }
}
