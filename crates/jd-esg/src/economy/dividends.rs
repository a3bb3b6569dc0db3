//! The dividend yield.

use jd_core::Domain;

use crate::Error;

/// A yield `y` whose logarithm reverts to a level: `d ln y = α (ln ȳ − ln y) dt + σ dZ`.
///
/// A step pays `y Δt` times its closing price. That splits the total return, and does not change it.
///
/// ```
/// let dividends = jd_esg::Dividends::new(0.03)?.with_long_run_yield(0.035)?.with_speed(0.2)?;
/// # Ok::<(), jd_esg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Dividends {
    pub(crate) initial_yield: f64,
    pub(crate) long_run_yield: f64,
    pub(crate) speed: f64,
    pub(crate) volatility: Option<f64>,
    pub(crate) payout_ratio: Option<f64>,
}

const YIELD: Domain = Domain::strictly_between(0.0, 1.0);

impl Dividends {
    /// Today's yield per year, as a decimal. By default it is the long-run yield too, and the speed is 0.
    ///
    /// # Errors
    /// Unless it is above 0 and below 1.
    pub fn new(initial_yield: f64) -> Result<Self, Error> {
        YIELD.check("initial_yield", initial_yield)?;
        Ok(Self {
            initial_yield,
            long_run_yield: initial_yield,
            speed: 0.0,
            volatility: None,
            payout_ratio: None,
        })
    }

    /// Sets `ȳ`, the exponential of the long-run mean of `ln y`.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_long_run_yield(self, long_run_yield: f64) -> Result<Self, Error> {
        Ok(Self { long_run_yield: YIELD.check("long_run_yield", long_run_yield)?, ..self })
    }

    /// Sets `α`, per year.
    ///
    /// # Errors
    /// Unless it is from 0 to 10⁴.
    pub fn with_speed(self, speed: f64) -> Result<Self, Error> {
        Ok(Self { speed: Domain::between(0.0, 1e4).check("speed", speed)?, ..self })
    }

    /// Sets a constant `σ`. The default, as in the paper, is the asset's
    /// [total volatility](crate::Output::TotalVolatility) at the time.
    ///
    /// # Errors
    /// Unless it is from 0 to 3.
    pub fn with_volatility(self, volatility: f64) -> Result<Self, Error> {
        Ok(Self {
            volatility: Some(Domain::between(0.0, 3.0).check("volatility", volatility)?),
            ..self
        })
    }

    /// Sets dividends over earnings, which the earnings outputs need.
    ///
    /// # Errors
    /// Unless it is from 0.001 to 5.
    pub fn with_payout_ratio(self, ratio: f64) -> Result<Self, Error> {
        Ok(Self {
            payout_ratio: Some(Domain::between(1e-3, 5.0).check("payout_ratio", ratio)?),
            ..self
        })
    }
}
