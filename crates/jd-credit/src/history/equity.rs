//! A firm's equity and liabilities on each day.

use jd_core::Domain;

use crate::Error;

/// One report of a firm.
#[derive(Clone, Debug, PartialEq)]
pub struct BalanceSheet {
    day: f64,
    shares: f64,
    liabilities: f64,
}

impl BalanceSheet {
    /// The number of `shares` outstanding and the total `liabilities`, in the money of the share price, on a
    /// `day` that is counted in calendar days from any origin.
    ///
    /// # Errors
    /// Unless the day is finite, and the other two are above 0.
    pub fn new(day: f64, shares: f64, liabilities: f64) -> Result<Self, Error> {
        Ok(Self {
            day: Domain::FINITE.check("the day", day)?,
            shares: Domain::POSITIVE.check("the shares", shares)?,
            liabilities: Domain::POSITIVE.check("the liabilities", liabilities)?,
        })
    }
}

/// The market value of a firm's equity, and its liabilities, at even steps of trading time.
#[derive(Clone, Debug, PartialEq)]
pub struct EquityHistory {
    equity: Vec<f64>,
    liabilities: Vec<f64>,
}

impl EquityHistory {
    /// Both in one unit of money, oldest first.
    ///
    /// # Errors
    /// Unless the lists are as long as each other, and each equity is from 10⁻⁶ to 10⁹ times its
    /// liabilities, which are above 0.
    pub fn new(equity: &[f64], liabilities: &[f64]) -> Result<Self, Error> {
        jd_core::Error::check_length("the list of liabilities", equity.len(), liabilities.len())?;
        for (&equity, &liabilities) in equity.iter().zip(liabilities) {
            let ratio = Domain::between(1e-100, 1e100).check("the equity", equity)?
                / Domain::POSITIVE.check("the liabilities", liabilities)?;
            Domain::between(1e-6, 1e9).check("price × shares / liabilities", ratio)?;
        }
        Ok(Self { equity: equity.to_vec(), liabilities: liabilities.to_vec() })
    }

    /// From the closing `prices` as traded on `days`, which are calendar days from the sheets' origin.
    ///
    /// Shares and liabilities are linear in calendar time from one sheet to the next, and constant
    /// before the first and after the last.
    ///
    /// ```
    /// use jd_credit::{BalanceSheet, EquityHistory};
    ///
    /// let sheets = [BalanceSheet::new(0.0, 10.0, 100.0)?, BalanceSheet::new(4.0, 14.0, 60.0)?];
    /// let history = EquityHistory::from_prices(&[1.0, 7.0], &[5.0, 6.0], &sheets)?;
    /// assert_eq!((history.equity(), history.liabilities()), (&[55.0, 84.0][..], &[90.0, 60.0][..]));
    /// # Ok::<(), jd_credit::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::new`]; or if there is no sheet, or the days of either list do not increase.
    pub fn from_prices(
        days: &[f64],
        prices: &[f64],
        sheets: &[BalanceSheet],
    ) -> Result<Self, Error> {
        jd_core::Error::check_length("the list of prices", days.len(), prices.len())?;
        Domain::between(1.0, f64::INFINITY)
            .check("the number of balance sheets", sheets.len() as f64)?;
        let after = |last: f64, day: f64| {
            Domain::strictly_between(last, f64::INFINITY).check("the next day", day)
        };
        days.iter().copied().try_fold(f64::NEG_INFINITY, after)?;
        sheets.iter().map(|sheet| sheet.day).try_fold(f64::NEG_INFINITY, after)?;
        let on = |(&day, price): (&f64, &f64)| {
            let next = sheets.partition_point(|sheet| sheet.day <= day);
            let (before, after) = (&sheets[next.max(1) - 1], &sheets[next.min(sheets.len() - 1)]);
            let share = if after.day > before.day {
                (day - before.day) / (after.day - before.day)
            } else {
                0.0
            };
            let between = |before: f64, after: f64| before + share * (after - before);
            (
                price * between(before.shares, after.shares),
                between(before.liabilities, after.liabilities),
            )
        };
        let (equity, liabilities): (Vec<f64>, Vec<f64>) = days.iter().zip(prices).map(on).unzip();
        Self::new(&equity, &liabilities)
    }

    /// The market value of the equity on each day.
    pub fn equity(&self) -> &[f64] {
        &self.equity
    }

    /// The liabilities on each day.
    pub fn liabilities(&self) -> &[f64] {
        &self.liabilities
    }
}
