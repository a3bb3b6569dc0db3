//! Aligned text tables, and the digits that a number deserves.

use std::fmt;

use jd_core::Estimate;

#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Right,
}

pub(crate) struct Table {
    alignments: Vec<Align>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new<const COLUMNS: usize>(
        columns: [(&str, Align); COLUMNS],
        rows: impl IntoIterator<Item = [String; COLUMNS]>,
    ) -> Self {
        let titles = columns.map(|(title, _)| title.to_owned());
        Self {
            alignments: columns.map(|(_, align)| align).into(),
            rows: std::iter::once(titles).chain(rows).map(Vec::from).collect(),
        }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.alignments.len()).map(width).collect();
        for row in &self.rows {
            let cells =
                row.iter().zip(&widths).zip(&self.alignments).map(|((cell, &width), align)| {
                    match align {
                        Align::Left => format!("{cell:<width$}"),
                        Align::Right => format!("{cell:>width$}"),
                    }
                });
            writeln!(formatter, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// Lines of a label and its value.
pub(crate) fn labelled(lines: impl IntoIterator<Item = [String; 2]>) -> Table {
    Table { alignments: vec![Align::Left; 2], rows: lines.into_iter().map(Vec::from).collect() }
}

/// Columns of numbers that are known only at run time. Every row is as long as the titles.
pub(crate) fn columns(titles: Vec<String>, rows: impl IntoIterator<Item = Vec<String>>) -> Table {
    Table {
        alignments: vec![Align::Right; titles.len()],
        rows: std::iter::once(titles).chain(rows).collect(),
    }
}

/// The power of ten of the leading digit.
pub(crate) fn magnitude(value: f64) -> i32 {
    value.abs().log10().floor().clamp(-400.0, 400.0) as i32
}

/// `digits` significant digits, with trailing zeros kept.
pub(crate) fn significant(value: f64, digits: i32) -> String {
    match magnitude(value) {
        _ if value == 0.0 => "0".to_owned(),
        leading @ -4..12 => format!("{value:.*}", (digits - 1 - leading).max(0) as usize),
        _ => format!("{value:.*e}", (digits - 1).max(0) as usize),
    }
}

/// The digits that the error leaves standing, and at most `most_digits`.
pub(crate) fn reliable(estimate: Estimate, most_digits: i32) -> String {
    let digits = magnitude(estimate.value()) - magnitude(estimate.error());
    significant(estimate.value(), digits.clamp(1, most_digits))
}

/// The same, or a bound if the error swamps a value that cannot be negative.
pub(crate) fn measurable(found: Estimate, most_digits: i32) -> String {
    if found.value() < found.error() {
        format!("< {}", rounded_up(found.value() + found.error()))
    } else {
        reliable(found, most_digits)
    }
}

/// An error to two digits, never below its value.
pub(crate) fn rounded_up(error: f64) -> String {
    let unit = 10f64.powi(magnitude(error) - 1);
    if unit.is_normal() { format!("{:.1e}", (error / unit).ceil() * unit) } else { "0".to_owned() }
}

/// "1 path", "2 paths".
pub(crate) fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A number to the second digit of a standard error, and to ten digits at most.
pub(crate) fn beside_error(value: f64, standard_error: f64) -> String {
    significant(value, (magnitude(value) - magnitude(standard_error) + 2).clamp(1, 10))
}
