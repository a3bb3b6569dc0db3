//! Finding the delimiter, the header line and the columns.

use std::collections::{HashMap, HashSet};

use csv::{Reader, ReaderBuilder, StringRecord, Trim};
use jd_math::text::list;

use super::number::Spelling;
use crate::Error;
use crate::error::quoted;

pub(crate) const DELIMITERS: [u8; 4] = *b",;\t|";
pub(crate) const MOST_TITLE_LINES: usize = 100;
const LONGEST_HEADER: usize = 1 << 20;

/// A quantity that a reader wants, by its own name and then its synonyms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field(pub(crate) &'static [&'static str]);

impl Field {
    pub(crate) const NAMED_BY_USER: Self = Self(&[""]);

    pub(crate) fn name(self) -> &'static str {
        self.0[0]
    }
}

/// A unit that a title states after the name, as in `Implied vol (%)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Percent,
    Decimal,
    Years,
    Months,
    Days,
}

impl Unit {
    /// What a number in this unit is divided by to give years; 1 if it is no time.
    pub(crate) const fn per_year(self) -> f64 {
        match self {
            Self::Months => 12.0,
            Self::Days => 365.0,
            Self::Years | Self::Percent | Self::Decimal => 1.0,
        }
    }
}

const UNITS: [(&str, Unit); 8] = [
    ("%", Unit::Percent),
    ("pct", Unit::Percent),
    ("percent", Unit::Percent),
    ("decimal", Unit::Decimal),
    ("years", Unit::Years),
    ("yrs", Unit::Years),
    ("months", Unit::Months),
    ("days", Unit::Days),
];

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) field: Field,
    /// The field's own name, or else the title.
    pub(crate) name: String,
    pub(crate) unit: Option<Unit>,
    /// Its place in the file's rows.
    pub(super) position: usize,
    /// Its place among the known columns.
    pub(super) slot: usize,
}

pub(super) struct Header {
    pub(super) delimiter: u8,
    /// The offset of the next line.
    pub(super) end: usize,
    pub(super) columns: Vec<Column>,
    pub(super) unknown: Vec<String>,
    titles: StringRecord,
    line: u64,
}

pub(super) fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes())
}

impl Header {
    /// The first of the opening lines that names the most fields, under the best delimiter.
    pub(super) fn find(text: &str, fields: &[Field]) -> Result<Self, Error> {
        let mut header = Self::best_for(text, fields).ok_or_else(|| {
            let names = list(fields.iter().map(|field| field.name()));
            Error::new(format!("found no header line; the columns known are {names}, separated by commas, semicolons or tabs"))
        })?;
        for (position, title) in
            header.titles.iter().enumerate().filter(|(_, title)| !title.is_empty())
        {
            let slot = header.columns.len();
            match recognise(title, fields) {
                Some((field, unit)) => {
                    let name = field.name().to_owned();
                    header.columns.push(Column { field, name, unit, position, slot })
                }
                None => header.unknown.push(title.to_owned()),
            }
        }
        header.check_distinct().map_err(|error| error.at_line(header.line))?;
        Ok(header)
    }

    /// The same for titles that are the user's own. Every column is kept, with or without a title.
    pub(super) fn find_named(text: &str, names: &[&str]) -> Result<Self, Error> {
        let mut header = Self::best_named(text, names).ok_or_else(|| {
            let (first, example) = (
                quoted(text.lines().next().unwrap_or_default()),
                quoted(names.first().unwrap_or(&"")),
            );
            Error::new(format!(
                "found no header line with a title such as {example}; the first line is {first}"
            ))
        })?;
        header.keep_all()?;
        Ok(header)
    }

    /// The same for a header with any of the fields, or with the title `own`. Every column is kept
    /// under its title, and knows its field if it has one.
    pub(super) fn find_titled(
        text: &str,
        fields: &[Field],
        own: Option<&str>,
    ) -> Result<Self, Error> {
        let is_known = |title: &&str| {
            recognise(title, fields).is_some() || own.is_some_and(|own| is_titled(title, own))
        };
        let mut header = Self::best(text, 1, |titles| titles.iter().filter(is_known).count()).ok_or_else(|| {
            let (first, names) = (quoted(text.lines().next().unwrap_or_default()), list(fields.iter().map(|field| field.name())));
            Error::new(format!("found no header line; the columns known are {names}, and the first line is {first}"))
        })?;
        header.keep_all()?;
        // Under a lone title, a comma belongs to a number.
        header.delimiter = if header.titles.len() == 1 { b'\t' } else { header.delimiter };
        for column in &mut header.columns {
            (column.field, column.unit) = recognise(&column.name, fields)
                .unwrap_or((column.field, column.name.contains('%').then_some(Unit::Percent)));
        }
        Ok(header)
    }

    pub(super) fn absent(field: Field) -> Self {
        let column =
            Column { field, name: field.name().to_owned(), unit: None, position: 0, slot: 0 };
        Self {
            delimiter: b'\t',
            end: 0,
            columns: vec![column],
            unknown: Vec::new(),
            titles: vec![field.name()].into(),
            line: 0,
        }
    }

    fn keep_all(&mut self) -> Result<(), Error> {
        let column = |(position, title): (usize, &str)| Column {
            field: Field::NAMED_BY_USER,
            name: uncommented(title).to_owned(),
            unit: None,
            position,
            slot: position,
        };
        self.columns =
            self.titles.iter().take(width(&self.titles)).enumerate().map(column).collect();
        self.check_distinct().map_err(|error| error.at_line(self.line))
    }

    pub(super) fn best_for(text: &str, fields: &[Field]) -> Option<Self> {
        let score = |titles: &StringRecord| {
            titles.iter().filter(|title| recognise(title, fields).is_some()).count()
        };
        Self::best(text, 2, score)
    }

    pub(super) fn best_named(text: &str, names: &[&str]) -> Option<Self> {
        let wanted: HashSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
        let score = |titles: &StringRecord| {
            let titles: HashSet<String> =
                titles.iter().map(|title| uncommented(title).to_lowercase()).collect();
            titles.intersection(&wanted).count()
        };
        Self::best(text, 1, score)
    }

    fn best(
        text: &str,
        least_score: usize,
        score: impl Fn(&StringRecord) -> usize,
    ) -> Option<Self> {
        let (mut best, mut needed, mut end) = (None, least_score, 0);
        for (line, content) in (1..).zip(text.split_inclusive('\n').take(MOST_TITLE_LINES)) {
            end += content.len();
            // A delimiter that is absent adds nothing to the first.
            let is_worth_trying = |&delimiter: &u8| {
                delimiter == DELIMITERS[0] || content.contains(char::from(delimiter))
            };
            for delimiter in DELIMITERS
                .into_iter()
                .filter(is_worth_trying)
                .filter(|_| content.len() <= LONGEST_HEADER)
            {
                let Some(Ok(titles)) = reader(content, delimiter).records().next() else {
                    continue;
                };
                let found = score(&titles);
                if found >= needed {
                    let header = Self {
                        delimiter,
                        end,
                        columns: Vec::new(),
                        unknown: Vec::new(),
                        titles,
                        line,
                    };
                    (best, needed) = (Some(header), found + 1);
                }
            }
        }
        best
    }

    fn check_distinct(&self) -> Result<(), Error> {
        let mut seen = HashMap::new();
        for column in self.columns.iter().filter(|column| !column.name.is_empty()) {
            if let Some(earlier) = seen.insert(&column.name, column) {
                let [first, second] =
                    [earlier, column].map(|column| quoted(&self.titles[column.position]));
                let name = column.name.escape_debug();
                return Err(Error::new(format!(
                    "the columns {first} and {second} both mean {name}; rename or remove one"
                )));
            }
        }
        Ok(())
    }

    /// Refuses rows of data above the header, which would be lost as titles.
    pub(super) fn check_preamble(&self, text: &str) -> Result<(), Error> {
        let is_data = |record: StringRecord| {
            let cells = self.columns.iter().filter_map(|column| record.get(column.position));
            cells.filter(|cell| Spelling::of(cell).is_number()).count()
                >= (self.columns.len() - 1).max(2)
        };
        let mut above = (1..self.line).zip(text.lines());
        match above
            .find(|(_, content)| reader(content, self.delimiter).records().flatten().any(is_data))
        {
            Some((line, _)) => Err(Error::new(format!(
                "this looks like data, but the header is below it on line {}; move the header up",
                self.line
            ))
            .at_line(line)),
            None => Ok(()),
        }
    }

    /// Whether a row is the header again, as in files that were joined. Under titles that are all
    /// numbers it is data.
    pub(super) fn is_repeated_by(&self, record: &StringRecord) -> bool {
        self.columns.iter().all(|column| {
            record.get(column.position).is_some_and(|cell| {
                cell.trim_start_matches('\u{feff}') == &self.titles[column.position]
            })
        }) && !self.titles.iter().all(|title| title.is_empty() || Spelling::of(title).is_number())
    }

    /// Refuses a row whose cells may be under the wrong titles, or may have swallowed other rows.
    pub(super) fn check(&self, record: &StringRecord, is_note: bool) -> Result<(), Error> {
        let delimiter = char::from(self.delimiter);
        let holds_rows = |cell: &str| {
            cell.split('\n')
                .skip(1)
                .any(|line| line.matches(delimiter).count() + 1 >= self.columns.len())
        };
        if record.iter().any(holds_rows) {
            return Err(Error::new("a quotation mark opens here and is not closed on this line"));
        }
        let (cells, titles) = (width(record), width(&self.titles));
        if cells > titles && !is_note {
            return Err(Error::new(format!(
                "{cells} cells under {titles} titles; put quotation marks round any cell that holds `{}`",
                delimiter.escape_debug()
            )));
        }
        if record.len() < titles && !is_note {
            return Err(Error::new(format!(
                "cells for only {} of the {titles} titles; is the row cut short?",
                record.len()
            )));
        }
        Ok(())
    }
}

/// numpy writes its header as a comment.
fn uncommented(title: &str) -> &str {
    title.strip_prefix("# ").unwrap_or(title)
}

/// The cells up to the last that is filled.
fn width(record: &StringRecord) -> usize {
    record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count()
}

/// Whether a title is the one that a user asks for.
pub(crate) fn is_titled(title: &str, wanted: &str) -> bool {
    simplified(title) == simplified(wanted)
}

/// Titles are compared by their letters and digits, whatever the case.
fn simplified(title: &str) -> String {
    title
        .chars()
        .filter(|&c| c.is_alphanumeric() || c == '%')
        .flat_map(char::to_lowercase)
        .collect()
}

fn recognise(title: &str, fields: &[Field]) -> Option<(Field, Option<Unit>)> {
    let title = simplified(title);
    let find = |name: &str| {
        fields.iter().copied().find(|field| {
            field.0.iter().any(|known| known.split('_').flat_map(str::chars).eq(name.chars()))
        })
    };
    find(&title).map(|field| (field, None)).or_else(|| {
        UNITS.iter().find_map(|&(suffix, unit)| {
            let name = title.strip_suffix(suffix)?;
            Some((find(name).or_else(|| find(name.strip_suffix("in")?))?, Some(unit)))
        })
    })
}
