//! What a file may leave in doubt, whatever it holds.

use encoding_rs::Encoding;
use jd_math::text::suggestion;

use crate::Error;
use crate::error::quoted;
use crate::table::is_titled;

/// Choices that apply to any table. By default each is detected, and a read stops where that is unsafe.
///
/// ```
/// use jd_io::{DateOrder, Document, ReadOptions, SeriesKind, SeriesReader};
///
/// let options = ReadOptions::default().with_date_order(DateOrder::DayFirst).with_column("date", "Tag")?;
/// let document = Document::from_bytes_with("prices.csv", b"close;Tag\n10,5;01.02.2024\n10,7;02.02.2024", &options)?;
/// assert_eq!(SeriesReader::default().read(&document, SeriesKind::Prices)?.date(0).as_deref(), Some("2024-02-01"));
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ReadOptions {
    pub(super) sheet: Option<String>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) columns: Vec<Choice>,
}

/// The user's word that the column of this title holds this field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub(crate) field: &'static str,
    pub(crate) title: String,
}

/// Which comes first in a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// It is 2 January.
    MonthFirst,
    /// It is 1 February.
    DayFirst,
    /// A year of two digits comes first, as in `24/02/01`.
    YearFirst,
}

impl ReadOptions {
    /// Chooses a workbook's sheet by its name, in any case.
    pub fn with_sheet(self, name: &str) -> Self {
        Self { sheet: Some(name.to_owned()), ..self }
    }

    /// Sets the encoding of text without a byte-order mark, such as `windows-1251` or `shift_jis`.
    ///
    /// # Errors
    /// Unless the WHATWG Encoding Standard has this label.
    pub fn with_encoding(self, label: &str) -> Result<Self, Error> {
        let unknown = || {
            Error::new(format!(
                "unknown encoding {}; give one like utf-8, utf-16le or windows-1250",
                quoted(label)
            ))
        };
        Ok(Self {
            encoding: Some(
                Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)?,
            ),
            ..self
        })
    }

    /// Sets the order of day and month.
    pub fn with_date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Takes the column of this title, and no other, for a field such as `strike` or `date`.
    ///
    /// # Errors
    /// If no reader has such a field, or the title already has one.
    pub fn with_column(mut self, field: &str, title: &str) -> Result<Self, Error> {
        let known = || {
            let tables = [
                &crate::surface::FIELDS[..],
                &crate::curve::FIELDS,
                &crate::series::FIELDS,
                &crate::series::SHEET_FIELDS,
                &crate::losses::FIELDS,
                &crate::paths::FIELDS,
            ];
            tables.into_iter().flatten().map(|field| field.name())
        };
        let Some(field) = known().find(|name| is_titled(name, field)) else {
            return Err(Error::new(format!(
                "no table has a field {}{}",
                quoted(field),
                suggestion(field, known())
            )));
        };
        if self.columns.iter().any(|choice| is_titled(&choice.title, title)) {
            return Err(Error::new(format!("the column {} is named twice", quoted(title))));
        }
        self.columns.push(Choice { field, title: title.to_owned() });
        Ok(self)
    }
}
