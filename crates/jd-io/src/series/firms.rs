//! Share prices with their balance sheets, for one firm or many.

use std::collections::HashMap;

use jd_core::Domain;
use jd_credit::{BalanceSheet, EquityHistory};
use jd_math::text::Readable;

use super::columns::{ADJUSTED, DATE, FIRM, VOLUME, Wanted};
use super::observations::{self, Entry, Observations};
use super::values::SPLIT;
use super::{SeriesFile, SeriesReader};
use crate::error::quoted;
use crate::table::{Field, Table, day_number};
use crate::{Account, Document, Error};

const SHARES: Field = Field(&[
    "shares",
    "shares_outstanding",
    "number_of_shares",
    "number_of_shares_outstanding",
    "outstanding_shares",
    "share_count",
    "ordinary_shares_number",
    "common_stock_shares_outstanding",
    "common_shares_outstanding",
    "cshoq",
    "csho",
]);
const LIABILITIES: Field = Field(&[
    "liabilities",
    "total_liabilities",
    "liability",
    "total_liability",
    "total_liabilities_net_minority_interest",
    "ltq",
    "lt",
]);
const DEBT: Field = Field(&["debt", "total_debt"]);

pub(crate) const SHEET_FIELDS: [Field; 5] = [DATE, SHARES, LIABILITIES, DEBT, FIRM];

/// One firm of a table. A bad firm has an error of its own and does not affect the others.
#[derive(Clone, Debug)]
pub struct FirmFile {
    name: Option<String>,
    series: Result<FirmSeries, Error>,
}

/// A firm's prices, and the history that they give with its balance sheets.
#[derive(Clone, Debug)]
pub struct FirmSeries {
    prices: SeriesFile,
    history: EquityHistory,
    sheets: Account,
}

impl FirmFile {
    /// Its name, if the table of prices has a column of them.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its data.
    ///
    /// # Errors
    /// If one of its rows is bad in either table, or it has no balance sheet.
    pub fn series(&self) -> Result<&FirmSeries, &Error> {
        self.series.as_ref()
    }
}

impl FirmSeries {
    /// The prices with their dates. Its warnings cover the balance sheets too.
    pub fn prices(&self) -> &SeriesFile {
        &self.prices
    }

    /// How the balance sheets were read.
    pub fn sheet_account(&self) -> &Account {
        &self.sheets
    }

    /// The equity and the liabilities on those dates.
    pub fn history(&self) -> &EquityHistory {
        &self.history
    }
}

/// Its shares and liabilities.
type Sheet = Entry<[f64; 2]>;

/// A table's rows by firm, in the order in which the firms first appear.
struct Groups<'a> {
    table: &'a Table,
    /// `None` for the one firm of a table without names.
    firms: Vec<(Option<&'a str>, Result<Observations<'a>, Error>)>,
    places: HashMap<Option<String>, usize>,
    warnings: Vec<String>,
}

impl<'a> Groups<'a> {
    fn of(table: &'a Table) -> Result<Self, Error> {
        let (column, (rows, warnings)) = (table.only(FIRM)?, table.data_rows());
        // The whole column settles day against month best. If it cannot, each firm's part may.
        let dates = observations::dates_of(table, &rows).unwrap_or_default();
        let (mut firms, mut places) = (Vec::new(), HashMap::new());
        for (place, &row) in rows.iter().enumerate() {
            let name = column.map(|column| row.cell(column));
            let own = *places.entry(name.map(str::to_lowercase)).or_insert_with(|| {
                firms.push((name, Observations { rows: Vec::new(), dates: Vec::new() }));
                firms.len() - 1
            });
            firms[own].1.rows.push(row);
            firms[own].1.dates.extend(dates.get(place));
        }
        let dated = |mut own: Observations<'a>| {
            if own.dates.is_empty() {
                own.dates = observations::dates_of(table, &own.rows)?;
            }
            (!own.dates.is_empty()).then_some(own).ok_or_else(|| {
                Error::new(format!("found no column `date`; the columns are {}", table.titles()))
            })
        };
        if firms.is_empty() {
            return Err(Error::new("there are no rows under the header"));
        }
        Ok(Self {
            table,
            firms: firms.into_iter().map(|(name, own)| (name, dated(own))).collect(),
            places,
            warnings,
        })
    }

    /// The balance sheets of one of `count` firms, oldest first.
    fn sheets(
        &self,
        name: Option<&str>,
        count: usize,
        warnings: &mut Vec<String>,
    ) -> Result<(Vec<Sheet>, Account), Error> {
        let is_alone =
            count == 1 && self.firms.len() == 1 && (name.is_none() || self.firms[0].0.is_none());
        let place =
            self.places.get(&name.map(str::to_lowercase)).copied().or(is_alone.then_some(0));
        let place = place.ok_or_else(|| match name.zip(self.firms[0].0) {
            Some((name, _)) => Error::new(format!("there is no balance sheet of {}", quoted(name))),
            None => Error::new("with several firms, both tables need a column `firm`"),
        })?;
        let Observations { rows, dates } = self.firms[place].1.as_ref().map_err(Clone::clone)?;
        let require = |field: Field| {
            let found = self
                .table
                .only(field)?
                .or(self.table.column(DEBT).filter(|_| field == LIABILITIES));
            found.ok_or_else(|| {
                Error::new(format!(
                    "found no column `{}`; the columns are {}",
                    field.name(),
                    self.table.titles()
                ))
            })
        };
        let fields = [(require(SHARES)?, "shares"), (require(LIABILITIES)?, "liabilities")];
        let mut entries = Vec::new();
        for (row, &date) in rows.iter().zip(dates) {
            let [shares, liabilities] = fields.map(|(column, name)| {
                let reading = self.table.number(row, column)?.filter(|reading| !reading.is_percent);
                let reading = reading.ok_or_else(|| {
                    Error::new(format!("{name} must be a number, got {}", quoted(row.cell(column))))
                })?;
                Ok(Domain::POSITIVE.check(name, reading.value)?)
            });
            let value = shares
                .and_then(|shares| Ok([shares, liabilities?]))
                .map_err(|error: Error| error.at_line(row.line))?;
            entries.push(Entry { date: Some(date), line: row.line, value });
        }
        observations::put_in_order(&mut entries, warnings)?;
        warnings.extend([(0, "shares", SPLIT), (1, "liabilities", 5.0)].into_iter().filter_map(|(place, name, factor)| {
            let pair = entries.windows(2).find(|pair| !(1.0 / factor..factor).contains(&(pair[1].value[place] / pair[0].value[place])))?;
            let [before, after] = [0, 1].map(|sheet| Readable(pair[sheet].value[place]));
            Some(format!("line {}: the {name} go from {before} to {after}, and are taken to do so evenly; check for a split or a mistyped number", pair[1].line))
        }));
        let account = self.table.account(entries.len(), [("repeated", rows.len() - entries.len())]);
        let used = observations::date_column(self.table, rows)?
            .map(|column| (column, "date"))
            .into_iter()
            .chain(fields);
        Ok((
            entries,
            used.fold(account, |account, (column, name)| account.with_column(name, column, None)),
        ))
    }
}

impl SeriesReader {
    /// Reads closing prices as traded, and balance sheets under `date`, `shares` and `liabilities`. With
    /// a column `firm` or `ticker` in both, the tables may hold many firms.
    ///
    /// ```
    /// use jd_io::{SeriesReader, Source};
    ///
    /// let [prices, sheets] = ["example:firm", "example:firm-sheets"].map(|name| Source::from_argument(name).read());
    /// let firms = SeriesReader::default().read_firms(&prices?, &sheets?)?;
    /// assert_eq!(firms[0].series().map(|firm| firm.history().equity().len()), Ok(505));
    /// # Ok::<(), jd_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// If either is no table, or the split factor is not between 10⁻⁶ and 10⁶. A fault in one firm's rows
    /// is that firm's own error.
    pub fn read_firms(&self, prices: &Document, sheets: &Document) -> Result<Vec<FirmFile>, Error> {
        let [in_prices, in_sheets] =
            [prices, sheets].map(|document| move |error: Error| error.in_origin(document.name()));
        let factor = Domain::between(1e-6, 1e6)
            .check("the split factor", self.split_factor.unwrap_or(1.0))?;
        self.span()?;
        let price_table = self.table(prices).map_err(in_prices)?;
        let sheet_table = Table::read_titled(
            super::reshape::dates_down(sheets).as_ref().unwrap_or(sheets),
            &SHEET_FIELDS,
            None,
        )
        .map_err(in_sheets)?;
        let (by_price, by_sheet) = (
            Groups::of(&price_table).map_err(in_prices)?,
            Groups::of(&sheet_table).map_err(in_sheets)?,
        );
        let is_download =
            [ADJUSTED, VOLUME].iter().any(|&field| price_table.column(field).is_some())
                && self.split_factor.is_none();
        let count = by_price.firms.len();
        let read = |name: Option<&str>, observations: Result<Observations<'_>, Error>| {
            let mut file = observations
                .and_then(|own| self.series(&price_table, Wanted::TradedPrices, own))
                .map_err(in_prices)?;
            file.values.iter_mut().for_each(|price| *price *= factor);
            file.warnings.extend(by_price.warnings.iter().cloned());
            file.warnings.extend(is_download.then(|| "downloads like this adjust even `Close` for later splits, but a market value needs prices as traded; check the market value, and give --split-factor (1 if there was no split)".to_owned()));
            let mut warnings = by_sheet.warnings.clone();
            let (entries, account) =
                by_sheet.sheets(name, count, &mut warnings).map_err(in_sheets)?;
            warnings.extend(uncovered(&file, &entries));
            file.warnings = [prices.attribute(file.warnings), sheets.attribute(warnings)].concat();
            let sheet = |entry: &Sheet| {
                Some(BalanceSheet::new(day_number(entry.date?), entry.value[0], entry.value[1]))
            };
            let days: Vec<f64> = file.dates.iter().copied().map(day_number).collect();
            let sheets: Result<Vec<_>, _> = entries.iter().filter_map(sheet).collect();
            let history =
                sheets.and_then(|sheets| EquityHistory::from_prices(&days, &file.values, &sheets));
            let history = history.map_err(|error| in_sheets(Error::new(format!("{error}; are the shares and the liabilities in the same multiple, such as millions?"))))?;
            Ok(FirmSeries { prices: file, history, sheets: account })
        };
        Ok(by_price
            .firms
            .into_iter()
            .map(|(name, own)| FirmFile { name: name.map(str::to_owned), series: read(name, own) })
            .collect())
    }
}

/// A remark on the prices that are over a week outside the dates of the sheets.
fn uncovered<T>(prices: &SeriesFile, sheets: &[Entry<T>]) -> Option<String> {
    let (first, last) = (sheets.first()?.date?, sheets.last()?.date?);
    let covered = day_number(first) - 7.0..=day_number(last) + 7.0;
    let outside = prices.dates.iter().filter(|&&date| !covered.contains(&day_number(date))).count();
    (outside > 0).then(|| format!("the sheets run from {first} to {last}, and {outside} of the {} prices lie outside; these take the nearest sheet as it is, and --from and --to leave them out", prices.dates.len()))
}
