//! The data of an estimate, and their scale.

use jd_core::Domain;
use jd_math::statistics::{mean_and_deviation, median};

use crate::Error;

/// Log returns at even steps of time.
///
/// ```
/// let returns = jd_calib::Returns::from_prices(&[100.0, 101.0, 99.5], 252.0)?;
/// assert!((returns.log_returns()[0] - 1.01f64.ln()).abs() < 1e-15);
/// # Ok::<(), jd_calib::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Returns {
    values: Vec<f64>,
    /// In years.
    pub(super) step: f64,
}

/// A short rate at even steps of time, as decimals.
#[derive(Clone, Debug, PartialEq)]
pub struct RateHistory {
    rates: Vec<f64>,
    /// In years.
    pub(super) step: f64,
}

/// The length of a step in years, if the steps are within the limits.
fn checked_step(steps: usize, steps_per_year: f64) -> Result<f64, Error> {
    Domain::between(1.0, Returns::MOST_STEPS as f64)
        .check("the number of steps in the series", steps as f64)?;
    Ok(Domain::between(0.1, 1e6).check("the number of steps a year", steps_per_year)?.recip())
}

impl Returns {
    /// The most steps in a series of either kind.
    pub const MOST_STEPS: usize = 1_000_000;

    /// These values of `ln(S₁ / S₀)`, oldest first. Daily data have about 252 steps a year.
    ///
    /// # Errors
    /// If there are none or too many, one is over 100 in size, or `steps_per_year` is not between
    /// 0.1 and 10⁶.
    pub fn new(log_returns: &[f64], steps_per_year: f64) -> Result<Self, Error> {
        let step = checked_step(log_returns.len(), steps_per_year)?;
        log_returns.iter().try_for_each(|&value| {
            Domain::between(-100.0, 100.0).check("a log return", value).map(drop)
        })?;
        Ok(Self { values: log_returns.to_vec(), step })
    }

    /// The returns of these prices, oldest first.
    ///
    /// # Errors
    /// As [`Self::new`], or if a price is not above 0.
    pub fn from_prices(prices: &[f64], steps_per_year: f64) -> Result<Self, Error> {
        prices.iter().try_for_each(|&price| Domain::POSITIVE.check("a price", price).map(drop))?;
        let returns: Vec<f64> =
            prices.windows(2).map(|pair| libm::log(pair[1] / pair[0])).collect();
        Self::new(&returns, steps_per_year)
    }

    /// The log returns, oldest first.
    pub fn log_returns(&self) -> &[f64] {
        &self.values
    }
}

impl RateHistory {
    /// These rates, oldest first. `n` rates give `n − 1` observations.
    ///
    /// # Errors
    /// If there are fewer than two or too many, one is not between −1 and 3, or `steps_per_year` is
    /// not between 0.1 and 10⁶.
    pub fn new(rates: &[f64], steps_per_year: f64) -> Result<Self, Error> {
        let step = checked_step(rates.len().saturating_sub(1), steps_per_year)?;
        rates.iter().try_for_each(|&rate| {
            Domain::between(-1.0, 3.0).check("a rate, as a decimal,", rate).map(drop)
        })?;
        Ok(Self { rates: rates.to_vec(), step })
    }

    /// The rates, oldest first.
    pub fn rates(&self) -> &[f64] {
        &self.rates
    }
}

/// The size of a series' moves over one step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub(super) count: usize,
    pub(super) mean: f64,
    pub(super) deviation: f64,
    /// The deviation of a normal law with the same median size of move, if that is lower. Jumps
    /// hardly change it, and moves of 0 are left out.
    pub(super) ordinary: f64,
    /// The moves of exactly 0.
    pub(super) ties: usize,
}

impl Scale {
    /// The default floor of a volatility, as a share of the ordinary one.
    pub(super) const FLOOR: f64 = 0.15;
    /// Smaller differences between moves are rounding.
    pub(super) const RESOLUTION: f64 = 1e-12;

    pub(super) fn of(moves: &[f64]) -> Self {
        /// The median size of a standard normal number.
        const QUARTILE: f64 = 0.6744897501960817;
        let [mean, deviation] = mean_and_deviation(moves);
        let sizes = || moves.iter().map(|change| change.abs()).filter(|&size| size > 0.0);
        let ordinary = median(sizes()).map_or(0.0, |size| deviation.min(size / QUARTILE));
        let [deviation, ordinary] = [deviation, ordinary].map(|size| size.max(Self::RESOLUTION));
        Self { count: moves.len(), mean, deviation, ordinary, ties: moves.len() - sizes().count() }
    }
}
