//! Option quotes: tidy tables, and the chains of exchanges and vendors.

mod calendar;
mod chain;
mod contract;
mod dropped;
mod fields;
mod layout;
mod listing;
mod plausibility;
mod scale;
mod units;

use std::collections::BTreeMap;

use jd_calib::Surface;

pub use dropped::{DropReason, DroppedRow};

pub(crate) use fields::FIELDS;

use layout::{Layout, Skip};

use crate::table::Unit;
use crate::{Account, Document, Error, RateUnit};

/// Reads option quotes: a tidy table, or a chain from Cboe, yfinance, OptionMetrics or Deribit.
///
/// | Column | Meaning |
/// |---|---|
/// | `maturity` | Years to expiry; or `days`, of which 365 make a year; or `expiry` with a quote `date` |
/// | `contract` | A listed option's name, which can stand for its expiry, type, strike and root |
/// | `strike` | In money |
/// | `implied_vol` | A decimal; or `price` with `type` (`call` or `put`) |
/// | `bid`, `ask` | With `type`, in place of either: see [`jd_calib::ChainConverter`] |
/// | `spot` | In money; or `forward` |
/// | `rate`, `dividend` | Optional: continuously compounded decimals to that maturity; or `discount` |
/// | `weight` | Optional: the weight of the squared error |
///
/// Titles may be in any case and order, and may state a unit: `Implied vol (%)`. The delimiter, the
/// decimal mark and any title lines are detected. The [crate's first example](crate) shows a read.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct SurfaceReader {
    spot: Option<f64>,
    rate: Option<f64>,
    dividend: Option<f64>,
    date: Option<String>,
    expiry: Option<String>,
    root: Option<String>,
    vol_unit: Option<RateUnit>,
    rate_unit: Option<RateUnit>,
    maturity_unit: Option<Unit>,
    is_coin: Option<bool>,
    is_in_thousandths: Option<bool>,
}

/// The unit of one kind of column in a table of quotes, where its title states none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QuoteUnit {
    /// Of implied volatilities.
    Vol(RateUnit),
    /// Of rates and dividend yields.
    Rate(RateUnit),
    /// Maturities are in years.
    Years,
    /// They are in months.
    Months,
    /// They are in days, of which 365 make a year.
    Days,
    /// Prices are in money.
    Money,
    /// They are fractions of the underlying price, as on Deribit.
    Coin,
    /// Strikes are in money.
    WholeStrikes,
    /// They are in thousandths, as from OptionMetrics.
    Thousandths,
}

/// A surface, with an account of every row that is not in it.
#[derive(Clone, Debug)]
pub struct SurfaceFile {
    surface: Surface,
    dropped: Vec<DroppedRow>,
    account: Account,
    warnings: Vec<String>,
}

impl SurfaceReader {
    /// Sets the spot for every row, in place of any column.
    pub fn with_spot(self, spot: f64) -> Self {
        Self { spot: Some(spot), ..self }
    }

    /// Sets the interest rate for every row, in place of any column.
    pub fn with_rate(self, rate: f64) -> Self {
        Self { rate: Some(rate), ..self }
    }

    /// Sets the dividend yield for every row, in place of any column.
    pub fn with_dividend(self, dividend: f64) -> Self {
        Self { dividend: Some(dividend), ..self }
    }

    /// Sets the day of the quotes, written as `2022-02-04`, in place of the file's own. Of several days in one
    /// table, it chooses one.
    pub fn with_date(self, date: &str) -> Self {
        Self { date: Some(date.to_owned()), ..self }
    }

    /// Sets the expiry of a table that has none.
    pub fn with_expiry(self, date: &str) -> Self {
        Self { expiry: Some(date.to_owned()), ..self }
    }

    /// Keeps only the options of this root or ticker, such as `SPX` without `SPXW`.
    pub fn with_root(self, root: &str) -> Self {
        Self { root: Some(root.to_owned()), ..self }
    }

    /// States a unit.
    pub fn with_unit(mut self, unit: QuoteUnit) -> Self {
        match unit {
            QuoteUnit::Vol(unit) => self.vol_unit = Some(unit),
            QuoteUnit::Rate(unit) => self.rate_unit = Some(unit),
            QuoteUnit::Years => self.maturity_unit = Some(Unit::Years),
            QuoteUnit::Months => self.maturity_unit = Some(Unit::Months),
            QuoteUnit::Days => self.maturity_unit = Some(Unit::Days),
            QuoteUnit::Money | QuoteUnit::Coin => self.is_coin = Some(unit == QuoteUnit::Coin),
            QuoteUnit::WholeStrikes | QuoteUnit::Thousandths => {
                self.is_in_thousandths = Some(unit == QuoteUnit::Thousandths)
            }
        }
        self
    }

    /// Reads the quotes. A row that lacks a value, has expired, or whose price has no implied
    /// volatility is dropped and listed.
    ///
    /// # Errors
    /// If a column is missing or ambiguous, a cell is malformed or outside its domain, the units
    /// look wrong, there are over a million rows, or no row is left.
    pub fn read(&self, document: &Document) -> Result<SurfaceFile, Error> {
        self.read_table(document).map_err(|error| error.in_origin(document.name()))
    }

    fn read_table(&self, document: &Document) -> Result<SurfaceFile, Error> {
        let table = fields::read_table(document)?;
        let mut warnings = Vec::new();
        let layout = Layout::new(&table, document, self, &mut warnings)?;
        units::check(&table, &layout, &mut warnings)?;

        let (mut quotes, mut dropped) = (Vec::new(), Vec::new());
        let outcomes = if layout.is_chain() {
            chain::quotes(table.rows(), &layout, self, &mut warnings)?
        } else {
            table.rows().iter().enumerate().map(|placed| layout.quote(placed)).collect()
        };
        for (row, outcome) in table.rows().iter().zip(outcomes) {
            match outcome {
                Ok(quote) => quotes.push((row.line, quote)),
                Err(Skip::Drop(reason, detail)) => {
                    dropped.push(DroppedRow { line: row.line, reason, detail })
                }
                Err(Skip::Fail(error)) => return Err(error.at_line(row.line)),
            }
        }
        if quotes.is_empty() {
            let telling = dropped.iter().find(|row| row.reason == DropReason::NoForward);
            return Err(match telling.or(dropped.first()) {
                Some(_) if telling.is_some() => Error::new(
                    "there is no spot, and too few calls and puts share a strike for parity to stand in; give --spot, and check the --unit of prices and strikes",
                ),
                Some(first) => {
                    Error::new(format!("{}; no other row is usable either", first.detail))
                        .at_line(first.line)
                }
                None => Error::new("there are no quotes under the header"),
            });
        }
        warnings.extend(dropped::summary(&dropped).chain(plausibility::warnings(&quotes)));
        let (warnings, mut counts) = (document.attribute(warnings), BTreeMap::new());
        dropped.iter().for_each(|row| *counts.entry(row.reason.key()).or_default() += 1);
        Ok(SurfaceFile {
            account: layout.account(table.account(quotes.len(), counts)),
            surface: Surface::new(quotes.into_iter().map(|(_, quote)| quote).collect())?,
            dropped,
            warnings,
        })
    }
}

impl SurfaceFile {
    /// The quotes, in the file's order.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The rows left out, in the file's order.
    pub fn dropped(&self) -> &[DroppedRow] {
        &self.dropped
    }

    /// How the file was read.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// What to tell the user: ignored columns, assumed values and dropped rows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
