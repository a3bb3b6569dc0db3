//! The reader of option quotes, and its settings.

use std::borrow::Cow;

use jd_calib::{Exercise, Quote};
use jd_core::{Curve, Domain, Market};

use super::calendar::Calendar;
use super::dropped::no_quotes;
use super::given::Given;
use super::layout::{Layout, Skip};
use super::listing::Listing;
use super::{DropReason, DroppedRow, SurfaceFile, chain, fields, units};
use crate::table::Unit;
use crate::{Document, Error, RateUnit};

/// Reads option quotes: a tidy table, a matrix of volatilities, or a chain as an exchange or a vendor gives it.
///
/// | Column | Meaning |
/// |---|---|
/// | `maturity` | Years to expiry, or a tenor such as `3M`; or `days`, of which 365 make a year; or `expiry` with a quote `date` |
/// | `contract` | A listed option's name, which can stand for its expiry, type, strike and root |
/// | `strike` | In money |
/// | `implied_vol` | A decimal; or `price` with `type` (`call` or `put`) |
/// | `bid`, `ask` | With `type`, in place of either: see [`jd_calib::ChainConverter`] |
/// | `spot`, `forward` | In money. Where calls and puts share strikes, parity can stand in for both. |
/// | `rate`, `dividend` | Optional: continuously compounded decimals to that maturity; or `discount` |
/// | `weight` | Optional: the weight of the squared error |
///
/// Titles may be in any case and order, and may state a unit: `Implied vol (%)`. The delimiter, the
/// decimal mark and any title lines are detected. The [crate's first example](crate) shows a read.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct SurfaceReader {
    given: Given,
    /// These are checked when a table is read, and then become curves.
    rate: Option<f64>,
    dividend: Option<f64>,
    min_delta: f64,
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

impl SurfaceReader {
    /// Sets the spot for every row, in place of any column. A column of forwards still gives those.
    pub fn with_spot(mut self, spot: f64) -> Self {
        self.given.spot = Some(spot);
        self
    }

    /// Sets the interest rate for every row, in place of any column.
    pub fn with_rate(self, rate: f64) -> Self {
        Self { rate: Some(rate), ..self }
    }

    /// Sets a curve of interest rates, in place of any column or rate.
    pub fn with_rates(mut self, rates: Curve) -> Self {
        self.given.rates = Some(rates);
        Self { rate: None, ..self }
    }

    /// Sets the dividend yield for every row, in place of any column. Where put-call parity gives a
    /// forward, that stands.
    pub fn with_dividend(self, dividend: f64) -> Self {
        Self { dividend: Some(dividend), ..self }
    }

    /// Sets the spot, the discount factors and the forwards, in place of any column and of parity.
    pub fn with_market(self, market: &Market) -> Self {
        let mut reader = self.with_spot(market.spot()).with_rates(market.rates().clone());
        reader.given.dividends = Some(market.dividends().clone());
        reader.given.market = Some(market.clone());
        Self { dividend: None, ..reader }
    }

    /// Sets the day of the quotes, written as `2022-02-04`, in place of the file's own. Of several days in one
    /// table, it chooses one. An hour may follow, as in `2022-02-04T10:30` or `2022-02-04 16:30 CET`. Without
    /// one it is the file's own hour on that day, or else the close.
    pub fn with_date(mut self, date: &str) -> Self {
        self.given.date = Some(date.to_owned());
        self
    }

    /// Sets the expiry of a table that has none.
    pub fn with_expiry(mut self, date: &str) -> Self {
        self.given.expiry = Some(date.to_owned());
        self
    }

    /// Sets when every option settles on its day: `open`, `close`, or a time such as `17:30 CET`. By default
    /// monthly index options settle at the open, Deribit's at 08:00 UTC, and others at the close.
    pub fn with_settlement(mut self, time: &str) -> Self {
        self.given.settlement = Some(time.to_owned());
        self
    }

    /// Keeps only the options of this root or ticker, such as `SPX` without `SPXW`.
    pub fn with_root(mut self, root: &str) -> Self {
        self.given.root = Some(root.to_owned());
        self
    }

    /// Sets the right of exercise. By default a column `exercise_style` says, or else the options are
    /// American if they have a root that is no known index's.
    pub fn with_exercise(mut self, exercise: Exercise) -> Self {
        self.given.exercise = Some(exercise);
        self
    }

    /// Leaves out the quotes whose [forward delta](Quote::forward_delta) is below this in size. It is from
    /// 0, the default, to 0.5. They still count towards the forwards.
    pub fn with_min_delta(self, min_delta: f64) -> Self {
        Self { min_delta, ..self }
    }

    /// States a unit.
    pub fn with_unit(mut self, unit: QuoteUnit) -> Self {
        match unit {
            QuoteUnit::Vol(unit) => self.given.vol_unit = Some(unit),
            QuoteUnit::Rate(unit) => self.given.rate_unit = Some(unit),
            QuoteUnit::Years => self.given.maturity_unit = Some(Unit::Years),
            QuoteUnit::Months => self.given.maturity_unit = Some(Unit::Months),
            QuoteUnit::Days => self.given.maturity_unit = Some(Unit::Days),
            QuoteUnit::Money | QuoteUnit::Coin => {
                self.given.is_coin = Some(unit == QuoteUnit::Coin)
            }
            QuoteUnit::WholeStrikes | QuoteUnit::Thousandths => {
                self.given.is_in_thousandths = Some(unit == QuoteUnit::Thousandths)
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

    /// The day of the quotes as `2022-02-04`, if it is known, without reading their prices. It chooses the
    /// curve for [`Self::with_rates`].
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn read_date(&self, document: &Document) -> Result<Option<String>, Error> {
        let read = || {
            let document = as_table(document)?;
            let table = fields::read_table(&document)?;
            let calendar = Calendar::new(&table, &document, &Listing::of(&table), &self.given)?;
            Ok(calendar.date.map(|date| date.to_string()))
        };
        read().map_err(|error: Error| error.in_origin(document.name()))
    }

    fn checked(&self) -> Result<Given, Error> {
        let mut given = self.given.clone();
        given.spot.map(Market::new).transpose()?;
        if let Some(rate) = self.rate {
            given.rates = Some(Curve::flat(Domain::FINITE.check("rate", rate)?)?);
        }
        if let Some(dividend) = self.dividend {
            given.dividends = Some(Curve::flat(Domain::FINITE.check("dividend", dividend)?)?);
        }
        Domain::between(0.0, 0.5).check("the least delta, as a decimal,", self.min_delta)?;
        Ok(given)
    }

    fn read_table(&self, document: &Document) -> Result<SurfaceFile, Error> {
        let (given, document) = (self.checked()?, as_table(document)?);
        let table = fields::read_table(&document)?;
        let mut warnings = Vec::new();
        let layout = Layout::new(&table, &document, &given, &mut warnings)?;
        units::check(&table, &layout, &mut warnings)?;

        let outcomes = if layout.is_chain {
            chain::quotes(&table, &layout, &given, &mut warnings)?
        } else {
            table.rows().iter().enumerate().map(|placed| layout.quote(placed)).collect()
        };
        let (mut quotes, mut dropped): (Vec<(usize, Quote)>, Vec<DroppedRow>) = Default::default();
        for (place, (row, outcome)) in table.rows().iter().zip(outcomes).enumerate() {
            match outcome {
                Ok(quote) => quotes.push((place, quote)),
                Err(Skip::Drop(reason, detail)) => {
                    dropped.push(DroppedRow { line: row.line, reason, detail })
                }
                Err(Skip::Fail(error)) => return Err(error.at_line(row.line)),
            }
        }
        if quotes.is_empty() {
            return Err(nothing_usable(&dropped));
        }
        let file = SurfaceFile::new(&table, &layout, quotes, dropped, self.min_delta)?;
        Ok(file.after_warnings(warnings, &document))
    }
}

/// The document as delimited text, with every cell in its own row.
fn as_table(document: &Document) -> Result<Cow<'_, Document>, Error> {
    let reshaped = match document.with_records_as_table()? {
        Some(table) => Some(table),
        None => document.with_merged_cells_repeated()?,
    };
    Ok(reshaped.map_or(Cow::Borrowed(document), Cow::Owned))
}

fn nothing_usable(dropped: &[DroppedRow]) -> Error {
    if dropped.iter().any(|row| row.reason == DropReason::NoForward) {
        return Error::new(
            "there is no spot, and too few calls and puts share a strike for parity to stand in; give --spot, and check the --unit of prices and strikes",
        );
    }
    match dropped.first() {
        Some(first) => Error::new(format!("{}; no other row is usable either", first.detail))
            .at_line(first.line),
        None => no_quotes(),
    }
}
