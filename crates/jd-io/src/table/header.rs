//! Finding the delimiter, the header line and the columns.

use std::collections::{HashMap, HashSet};

use csv::{Reader, ReaderBuilder, StringRecord, Trim};
use jd_math::text::list;

use super::number::Spelling;
use super::titles::{Field, Unit, is_titled, recognise};
use crate::error::quoted;
use crate::{Document, Error};

pub(crate) const DELIMITERS: [u8; 4] = *b",;\t|";
pub(crate) const MOST_TITLE_LINES: usize = 100;
const LONGEST_HEADER: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) field: Field,
    /// The field's own name, or else the title.
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) unit: Option<Unit>,
    /// Its place in the file's rows.
    pub(super) position: usize,
    /// Its place among the known columns.
    pub(super) slot: usize,
}

#[derive(Clone)]
pub(super) struct Header {
    pub(super) delimiter: u8,
    /// The offset of the next line.
    pub(super) end: usize,
    pub(super) columns: Vec<Column>,
    pub(super) unknown: Vec<String>,
    pub(super) titles: StringRecord,
    pub(super) line: u64,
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
    pub(super) fn find(document: &Document, fields: &[Field]) -> Result<Self, Error> {
        let header = Self::best_for(document, fields).ok_or_else(|| {
            let names = list(fields.iter().take(14).map(|field| field.name()));
            Error::new(format!("found no header line; the columns known are {names}, separated by commas, semicolons or tabs; --column FIELD=TITLE names others"))
        })?;
        header.check_choices(document, fields)?;
        header.with_columns(|_, title| recognise(title, fields, &document.options))
    }

    /// `meaning` takes a title with its place.
    pub(super) fn with_columns(
        mut self,
        meaning: impl Fn(usize, &str) -> Option<(Field, Option<Unit>)>,
    ) -> Result<Self, Error> {
        for (position, title) in
            self.titles.iter().enumerate().filter(|(_, title)| !title.is_empty())
        {
            let (slot, title) = (self.columns.len(), title.to_owned());
            match meaning(position, &title) {
                Some((field, unit)) => self.columns.push(Column {
                    field,
                    name: field.name().to_owned(),
                    title,
                    unit,
                    position,
                    slot,
                }),
                None => self.unknown.push(title),
            }
        }
        self.check_distinct().map_err(|error| error.at_line(self.line))?;
        Ok(self)
    }

    /// Refuses a column that the user named for one of these fields, and that is not there.
    pub(super) fn check_choices(&self, document: &Document, fields: &[Field]) -> Result<(), Error> {
        let choices = &document.options.columns;
        let is_met = |field: &str| {
            choices.iter().any(|choice| {
                choice.field == field
                    && self.titles.iter().any(|title| is_titled(title, &choice.title))
            })
        };
        match choices.iter().find(|choice| {
            fields.iter().any(|field| field.name() == choice.field) && !is_met(choice.field)
        }) {
            Some(choice) => {
                let titles =
                    list(self.titles.iter().filter(|title| !title.is_empty()).take(20).map(quoted));
                Err(Error::new(format!(
                    "there is no column {} for {}; the columns are {titles}",
                    quoted(&choice.title),
                    choice.field
                ))
                .at_line(self.line))
            }
            None => Ok(()),
        }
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
        document: &Document,
        fields: &[Field],
        own: Option<&str>,
    ) -> Result<Self, Error> {
        let (text, options) = (document.text(), &document.options);
        let is_known = |title: &&str| {
            recognise(title, fields, options).is_some()
                || own.is_some_and(|own| is_titled(title, own))
        };
        let mut header = Self::best(text, 1, |titles| titles.iter().filter(is_known).count()).ok_or_else(|| {
            let (first, names) = (quoted(text.lines().next().unwrap_or_default()), list(fields.iter().map(|field| field.name())));
            Error::new(format!("found no header line; the columns known are {names}, and the first line is {first}"))
        })?;
        header.check_choices(document, fields)?;
        header.keep_all()?;
        // Under a lone title, a comma belongs to a number.
        header.delimiter = if header.titles.len() == 1 { b'\t' } else { header.delimiter };
        for column in &mut header.columns {
            (column.field, column.unit) = recognise(&column.name, fields, options)
                .unwrap_or((column.field, column.name.contains('%').then_some(Unit::Percent)));
        }
        Ok(header)
    }

    pub(super) fn absent(field: Field) -> Self {
        let column = Column {
            field,
            name: field.name().to_owned(),
            title: String::new(),
            unit: None,
            position: 0,
            slot: 0,
        };
        Self {
            delimiter: b'\t',
            end: 0,
            columns: vec![column],
            unknown: Vec::new(),
            titles: vec![field.name()].into(),
            line: 0,
        }
    }

    pub(super) fn keep_all(&mut self) -> Result<(), Error> {
        let column = |(position, title): (usize, &str)| Column {
            field: Field::NAMED_BY_USER,
            name: uncommented(title).to_owned(),
            title: title.to_owned(),
            unit: None,
            position,
            slot: position,
        };
        self.columns =
            self.titles.iter().take(width(&self.titles)).enumerate().map(column).collect();
        self.check_distinct().map_err(|error| error.at_line(self.line))
    }

    pub(super) fn best_for(document: &Document, fields: &[Field]) -> Option<Self> {
        let score = |titles: &StringRecord| {
            titles
                .iter()
                .filter(|title| recognise(title, fields, &document.options).is_some())
                .count()
        };
        Self::best(document.text(), 2, score)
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

    pub(super) fn best(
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
                    "the columns {first} and {second} both mean {name}; rename one, or choose by --column {name}=TITLE"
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
