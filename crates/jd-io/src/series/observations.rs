//! Rows in the order of time, one for each date.

use jd_math::statistics::median;
use jiff::civil::Date;

use super::columns::DATE;
use crate::Error;
use crate::table::{Column, Row, Table, day_number, lines};

/// Rows with their dates, which are none if the table has no such column.
pub(super) struct Observations<'a> {
    pub(super) rows: Vec<&'a Row>,
    pub(super) dates: Vec<Date>,
}

/// What one row says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<T> {
    pub(super) date: Option<Date>,
    pub(super) line: u64,
    pub(super) value: T,
}

pub(super) fn date_column<'a>(
    table: &'a Table,
    rows: &[&Row],
) -> Result<Option<&'a Column>, Error> {
    // A data frame's index has no title, or one of the user's.
    let first = table.columns().first().filter(|_| table.columns().len() > 1);
    let is_dated =
        |column: &&Column| rows.iter().take(1).any(|&row| crate::table::is_date(row.cell(column)));
    Ok(table.only(DATE)?.or(first.filter(is_dated)))
}

pub(super) fn dates_of(table: &Table, rows: &[&Row]) -> Result<Vec<Date>, Error> {
    date_column(table, rows)?.map_or(Ok(Vec::new()), |column| table.dates(rows, column))
}

/// Sorts by date, and keeps one of the entries that share a date and agree.
pub(super) fn put_in_order<T: PartialEq>(
    entries: &mut Vec<Entry<T>>,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    if !entries.is_sorted_by_key(|entry| entry.date)
        && !entries.iter().rev().is_sorted_by_key(|entry| entry.date)
    {
        warnings.push("the dates are out of order, and were sorted".to_owned());
    }
    entries.sort_by_key(|entry| entry.date);
    let mut repeats = Vec::new();
    for pair in entries.windows(2) {
        match pair[0].date.filter(|_| pair[0].date == pair[1].date) {
            Some(date) if pair[0].value != pair[1].value => {
                return Err(Error::new(format!(
                    "{date} has another number on line {}; keep one row for each date",
                    pair[0].line
                ))
                .at_line(pair[1].line));
            }
            Some(_) => repeats.push(pair[1].line),
            None => {}
        }
    }
    entries.dedup_by(|later, earlier| later.date.is_some() && later.date == earlier.date);
    warnings
        .extend(lines(&repeats).map(|lines| format!("left out as a repeat of a date: {lines}")));
    Ok(())
}

/// A remark on the longest step, if it is far longer than the usual one.
pub(super) fn gap(dates: &[Date]) -> Option<String> {
    let length = |pair: &[Date]| day_number(pair[1]) - day_number(pair[0]);
    let longest = dates.windows(2).max_by(|left, right| length(left).total_cmp(&length(right)))?;
    (length(longest) > 9.0 + 2.0 * median(dates.windows(2).map(length))?).then(|| {
        format!(
            "there is no row between {} and {}, which counts as one step like any other",
            longest[0], longest[1]
        )
    })
}
