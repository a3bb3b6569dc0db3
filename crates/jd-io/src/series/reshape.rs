//! Downloads that are no plain table until they are rearranged.

use crate::table::{DELIMITERS, is_date, records};
use crate::{Document, csv_text};

/// yfinance titles its columns on three lines, which start `Price`, `Ticker` and `Date`. The last two become blank.
pub(super) fn one_header(document: &Document) -> Option<Document> {
    let [titles, tickers, dates, rows] =
        <[&str; 4]>::try_from(document.text().splitn(4, '\n').collect::<Vec<_>>()).ok()?;
    let is_stacked = tickers.starts_with("Ticker") && dates.starts_with("Date");
    Some(document.with_text(format!(
        "Date{}\n\n\n{rows}",
        titles.strip_prefix("Price").filter(|_| is_stacked)?
    )))
}

/// A statement as it is printed, with a column for each date, is turned to have a row for each.
pub(super) fn dates_down(document: &Document) -> Option<Document> {
    const MOST_CELLS: usize = 1 << 20;
    let text = Some(document.text()).filter(|text| text.len() <= MOST_CELLS)?;
    DELIMITERS.into_iter().find_map(|delimiter| {
        let lines: Vec<_> = records(text, delimiter).collect();
        let is_header = |cells: &csv::StringRecord| {
            let rest = || cells.iter().skip(1).filter(|cell| !cell.is_empty());
            !is_date(&cells[0]) && rest().count() > 1 && rest().all(is_date)
        };
        let lines = &lines[lines.iter().take(20).position(is_header)?..];
        let columns =
            (0..lines[0].len()).filter(|&place| place == 0 || !lines[0][place].is_empty());
        let line = |place: usize| {
            let cells = lines.iter().enumerate().map(|(row, cells)| {
                if row + place == 0 { "date" } else { cells.get(place).unwrap_or_default() }
            });
            cells.map(csv_text).collect::<Vec<_>>().join(&char::from(delimiter).to_string()) + "\n"
        };
        (lines.len() * lines[0].len() <= MOST_CELLS)
            .then(|| document.with_text(columns.map(line).collect()))
    })
}
