//! Histories of prices and of rates, and the balance sheets that go with a share price.

mod columns;
mod firms;
mod observations;
mod reshape;
mod values;

use jiff::civil::Date;

pub use firms::{FirmFile, FirmSeries};

pub(crate) use columns::FIELDS;
pub(crate) use firms::SHEET_FIELDS;

use columns::Wanted;
use observations::Observations;

use crate::table::{Table, day_number, iso_date};
use crate::{Account, Document, Error, RateUnit};

/// Reads one series from a table with a row for each date.
///
/// The column is found by its title, such as `close` or `rate`, or is the only one beside the date.
/// Rows may be in any order of time. Without a `date` column they are taken as oldest first.
///
/// ```
/// use jd_io::{Document, SeriesKind, SeriesReader};
///
/// let text = "Date,Close/Last\n09/27/2022,$224.36\n09/26/2022,$224.07";
/// let file = SeriesReader::default().read(&Document::from_bytes("prices.csv", text.as_bytes())?, SeriesKind::Prices)?;
/// assert_eq!((file.values(), file.date(0)), (&[224.07, 224.36][..], Some("2022-09-26".to_owned())));
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SeriesReader {
    column: Option<String>,
    unit: Option<RateUnit>,
    from: Option<String>,
    to: Option<String>,
    split_factor: Option<f64>,
}

/// What the numbers of a series are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SeriesKind {
    /// Prices, for their returns. Adjusted closes are preferred.
    Prices,
    /// Interest rates.
    Rates,
}

/// A series, oldest first, and how its file was read.
#[derive(Clone, Debug)]
pub struct SeriesFile {
    values: Vec<f64>,
    /// Empty if the file has none.
    dates: Vec<Date>,
    column: String,
    is_percent: bool,
    missing: usize,
    account: Account,
    warnings: Vec<String>,
}

impl SeriesReader {
    /// Chooses the column by its title, in any case.
    pub fn with_column(self, title: &str) -> Self {
        Self { column: Some(title.to_owned()), ..self }
    }

    /// Sets the unit of rates that do not state one. By default a column such as `rate` has decimals,
    /// and a FRED series with a value above 0.3 has percentages. Any other case is refused.
    pub fn with_unit(self, unit: RateUnit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Leaves out the rows before this date, written as `2011-03-31`.
    pub fn with_first_date(self, date: &str) -> Self {
        Self { from: Some(date.to_owned()), ..self }
    }

    /// Leaves out the rows after this date.
    pub fn with_last_date(self, date: &str) -> Self {
        Self { to: Some(date.to_owned()), ..self }
    }

    /// Multiplies a firm's prices by this number, to undo an adjustment for later splits.
    pub fn with_split_factor(self, factor: f64) -> Self {
        Self { split_factor: Some(factor), ..self }
    }

    /// Reads a table. A row without a number is left out, with a warning.
    ///
    /// # Errors
    /// If the column is missing or in doubt, a cell is malformed, a price is not above 0, a date has two
    /// different numbers, the unit or the order of day and month is in doubt, or under two rows are left.
    pub fn read(&self, document: &Document, kind: SeriesKind) -> Result<SeriesFile, Error> {
        self.span()?;
        let read = || {
            let table = self.table(document)?;
            let wanted =
                if kind == SeriesKind::Rates { Wanted::Rates } else { Wanted::AdjustedPrices };
            let (rows, mut warnings) = table.data_rows();
            columns::check_one_firm(&table, &rows)?;
            let dates = observations::dates_of(&table, &rows)?;
            let mut file = self.series(&table, wanted, Observations { rows, dates })?;
            file.warnings.append(&mut warnings);
            Ok(file)
        };
        let file = read().map_err(|error: Error| error.in_origin(document.name()))?;
        Ok(SeriesFile { warnings: document.attribute(file.warnings), ..file })
    }

    /// What the titles say that a table holds.
    ///
    /// # Errors
    /// If it cannot be read, or they do not say.
    pub fn kind_of(&self, document: &Document) -> Result<SeriesKind, Error> {
        let kind = self.table(document).and_then(|table| columns::kind(&table, self));
        kind.map_err(|error| error.in_origin(document.name()))
    }

    fn table(&self, document: &Document) -> Result<Table, Error> {
        Table::read_titled(
            reshape::one_header(document).as_ref().unwrap_or(document),
            &FIELDS,
            self.column.as_deref(),
        )
    }

    fn span(&self) -> Result<[Option<Date>; 2], Error> {
        let [from, to] =
            [&self.from, &self.to].map(|date| date.as_deref().map(iso_date).transpose());
        Ok([from?, to?])
    }
}

impl SeriesFile {
    /// The prices, or the rates as decimals.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The date of a value as `2011-03-31`, if the table has dates.
    pub fn date(&self, place: usize) -> Option<String> {
        self.dates.get(place).map(Date::to_string)
    }

    /// The title of the column that was read.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// Whether the file had the rates in percent.
    pub fn is_percent(&self) -> bool {
        self.is_percent
    }

    /// The number of rows that were left out because they have no number.
    pub fn missing(&self) -> usize {
        self.missing
    }

    /// The steps a year that the dates show, if there are any.
    pub fn steps_per_year(&self) -> Option<f64> {
        let days = day_number(*self.dates.last()?) - day_number(*self.dates.first()?);
        Some((self.dates.len() - 1) as f64 * 365.25 / days)
    }

    /// How the file was read.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// What to tell the user: what was left out, and what looks doubtful.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
