//! How a table was read.

use std::fmt;

use jd_math::text::list;

use super::number::DecimalMark;
use super::{Column, Table};
use crate::error::quoted;

/// How a file was read: its columns and units, the rows used, and those dropped with the reasons. `Display`
/// gives it in a few lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    origin: String,
    form: String,
    columns: Vec<UsedColumn>,
    rows_used: usize,
    dropped: Vec<(&'static str, usize)>,
    notes: Vec<String>,
}

/// A column in an [`Account`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsedColumn {
    meaning: String,
    title: String,
    unit: Option<String>,
}

impl Table {
    /// One that still lacks its columns. Reasons without a row are left out.
    pub(crate) fn account(
        &self,
        rows_used: usize,
        dropped: impl IntoIterator<Item = (&'static str, usize)>,
    ) -> Account {
        let delimiter = match self.header.delimiter {
            _ if self.is_sheet || self.header.titles.len() < 2 => "",
            b',' => ", commas",
            b';' => ", semicolons",
            b'\t' => ", tabs",
            _ => ", bars",
        };
        let mark = if self.mark == Some(DecimalMark::Comma) { ", decimal commas" } else { "" };
        let header = if self.header.line == 0 {
            "no header".to_owned()
        } else {
            format!("header on line {}", self.header.line)
        };
        Account {
            origin: self.origin[0].clone(),
            form: format!("{}{delimiter}{mark}, {header}", self.origin[1]),
            columns: Vec::new(),
            rows_used,
            dropped: dropped.into_iter().filter(|&(_, count)| count > 0).collect(),
            notes: Vec::new(),
        }
    }
}

impl Account {
    pub(crate) fn with_column(
        mut self,
        meaning: &str,
        column: &Column,
        unit: Option<&str>,
    ) -> Self {
        self.columns.push(UsedColumn {
            meaning: meaning.to_owned(),
            title: column.title.clone(),
            unit: unit.map(str::to_owned),
        });
        self
    }

    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// The file's name.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// Its encoding or sheet, its delimiter and the place of its header, in words.
    pub fn form(&self) -> &str {
        &self.form
    }

    /// The columns that were read.
    pub fn columns(&self) -> &[UsedColumn] {
        &self.columns
    }

    /// The rows that count. A line with a call and a put side by side is two.
    pub fn rows_used(&self) -> usize {
        self.rows_used
    }

    /// Each reason, as a stable key such as `missing_value`, with the number of rows left out for it.
    pub fn dropped(&self) -> impl Iterator<Item = (&str, usize)> {
        self.dropped.iter().copied()
    }

    /// What else was taken from the file, such as a date from its title.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl UsedColumn {
    /// What it was taken for, such as `strike`.
    pub fn meaning(&self) -> &str {
        &self.meaning
    }

    /// Its title in the file.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its unit in words, if it could have another.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }
}

impl fmt::Display for UsedColumn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.meaning.escape_debug())?;
        if !(self.title.is_empty() || self.title.eq_ignore_ascii_case(&self.meaning)) {
            write!(formatter, " from {}", quoted(&self.title))?;
        }
        self.unit.iter().try_for_each(|unit| write!(formatter, " ({unit})"))
    }
}

impl fmt::Display for Account {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LISTED: usize = 14;
        let rest =
            self.columns.len().checked_sub(LISTED + 1).map(|count| format!("{} more", count + 1));
        let columns = list(self.columns.iter().take(LISTED).map(ToString::to_string).chain(rest));
        write!(
            formatter,
            "{} ({})\n  columns: {columns}\n  rows: {} used",
            self.origin, self.form, self.rows_used
        )?;
        if !self.dropped.is_empty() {
            let reasons = self
                .dropped
                .iter()
                .map(|(reason, count)| format!("{count} {}", reason.replace('_', " ")));
            write!(formatter, "; dropped {}", list(reasons))?;
        }
        self.notes.iter().try_for_each(|note| write!(formatter, "\n  {note}"))
    }
}
