//! One number of the law of a log return.

use std::fmt;

use jd_core::{CharacteristicFunction, Domain, Expiry};
use jd_fourier::Pricer;
use jd_math::text::Readable;

use crate::Error;

/// A statistic of the log return `X` up to a horizon `T`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ReturnStatistic {
    /// `E[X] / T`, per year.
    Mean,
    /// `√(Var X / T)`, per √year.
    Volatility,
    /// The third cumulant over the standard deviation cubed.
    Skewness,
    /// The fourth over the variance squared, which is 0 for a normal law.
    ExcessKurtosis,
    /// The quantile of `X` itself at this level, such as 0.005.
    Quantile(f64),
}

/// The value that a [`ReturnStatistic`] should have.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ReturnTarget {
    horizon: f64,
    statistic: ReturnStatistic,
    value: f64,
    weight: f64,
}

impl ReturnTarget {
    /// A target at a `horizon` in years, with a weight of 1.
    ///
    /// # Errors
    /// Unless the horizon is from 1e-4 to 1,000, a quantile's level is from 1e-9 to 1 − 1e-9, and the
    /// value is one that the statistic can have as a decimal.
    pub fn new(statistic: ReturnStatistic, horizon: f64, value: f64) -> Result<Self, Error> {
        Domain::between(1e-4, 1000.0).check("horizon", horizon)?;
        let (name, domain) = match statistic {
            ReturnStatistic::Mean => ("mean", Domain::between(-1.0, 1.0)),
            ReturnStatistic::Volatility => ("volatility", Domain::strictly_between(0.0, 3.0)),
            ReturnStatistic::Skewness => ("skewness", Domain::between(-1e3, 1e3)),
            ReturnStatistic::ExcessKurtosis => ("excess_kurtosis", Domain::between(0.0, 1e6)),
            ReturnStatistic::Quantile(level) => {
                Domain::between(1e-9, 1.0 - 1e-9).check("a quantile's level", level)?;
                let reach = horizon + 10.0 * horizon.sqrt();
                ("a quantile of the log return", Domain::between(-reach, reach))
            }
        };
        Ok(Self { horizon, statistic, value: domain.check(name, value)?, weight: 1.0 })
    }

    /// Multiplies its squared error by `weight`.
    ///
    /// # Errors
    /// Unless that is from 1e-12 to 1e12.
    pub fn with_weight(self, weight: f64) -> Result<Self, Error> {
        Ok(Self { weight: Domain::between(1e-12, 1e12).check("weight", weight)?, ..self })
    }

    /// The horizon, in years.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// The statistic.
    pub fn statistic(&self) -> ReturnStatistic {
        self.statistic
    }

    /// The value wanted.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The statistic under a model whose price is expected to grow at this rate.
    pub(super) fn under(
        &self,
        model: &impl CharacteristicFunction,
        growth: f64,
    ) -> Result<f64, Error> {
        let cumulants = || model.cumulants(self.horizon);
        let standardised = |cumulant: fn(&jd_core::Cumulants) -> f64, order: i32| {
            let cumulants = cumulants();
            cumulant(&cumulants) / cumulants.variance().sqrt().powi(order)
        };
        Ok(match self.statistic {
            ReturnStatistic::Mean => growth + cumulants().mean() / self.horizon,
            ReturnStatistic::Volatility => (cumulants().variance() / self.horizon).sqrt(),
            ReturnStatistic::Skewness => standardised(jd_core::Cumulants::third, 3),
            ReturnStatistic::ExcessKurtosis => standardised(jd_core::Cumulants::fourth, 4),
            ReturnStatistic::Quantile(level) => {
                let mut law =
                    Pricer::default().distribution(model, &Expiry::new(self.horizon, 1.0)?)?;
                growth * self.horizon + libm::log(law.quantile(level)?.value())
            }
        })
    }

    /// The error, on the scale of a volatility's.
    pub(super) fn residual(&self, found: f64) -> f64 {
        let scale = match self.statistic {
            ReturnStatistic::Mean | ReturnStatistic::Volatility => 1.0,
            ReturnStatistic::Skewness => 0.05,
            ReturnStatistic::ExcessKurtosis => 0.01,
            ReturnStatistic::Quantile(_) => 0.5 / self.horizon.sqrt(),
        };
        (found - self.value) * scale * self.weight.sqrt()
    }
}

impl fmt::Display for ReturnStatistic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mean => formatter.write_str("mean"),
            Self::Volatility => formatter.write_str("volatility"),
            Self::Skewness => formatter.write_str("skewness"),
            Self::ExcessKurtosis => formatter.write_str("excess kurtosis"),
            Self::Quantile(level) => write!(formatter, "quantile {}", Readable(*level)),
        }
    }
}
