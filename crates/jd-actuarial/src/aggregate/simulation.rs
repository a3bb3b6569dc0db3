//! The law of a period's loss, by simulation.

use jd_core::Domain;
use jd_math::statistics::mean_and_deviation;
use jd_mc::{Philox, SampleMean};
use rand::Rng;
use rayon::prelude::*;

use super::AggregateModel;
use crate::severity::ROUNDING;
use crate::{AMOUNT, Error, LEVEL};

/// Simulates every claim of many years. Year `i` has its own random stream, so no result depends on the threads.
///
/// ```
/// use jd_actuarial::{AggregateModel, ClaimCount, LossSimulator, Severity};
///
/// let model = AggregateModel::new(ClaimCount::poisson(3.0)?, Severity::exponential(2.0)?);
/// let mean = LossSimulator::default().with_seed(1).simulate(&model)?.mean();
/// assert!((mean.value() - 6.0).abs() < 4.0 * mean.standard_error());
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LossSimulator {
    years: u64,
    seed: u64,
}

/// Simulated losses. Each summary has its standard error, which is infinite if the moment behind it is. A moment
/// that the model does not have is infinite, whatever the sample shows. Where a few years decide a value, its error is
/// most often too small: see [`SampleMean::is_well_sampled`].
#[derive(Clone, Debug)]
pub struct SimulatedLoss {
    /// In increasing order.
    losses: Vec<f64>,
    /// The order from which the loss has no moments.
    tail_index: f64,
}

/// The mean of a function of the loss, with what [`SampleMean`] keeps of its noise.
struct Average {
    mean: f64,
    error: f64,
    paying: u64,
    carrying: f64,
}

impl Default for LossSimulator {
    /// 100,000 years from seed 0.
    fn default() -> Self {
        Self { years: 100_000, seed: 0 }
    }
}

impl LossSimulator {
    /// Sets the number of years, from 100 to 10⁸.
    pub fn with_years(self, years: u64) -> Self {
        Self { years, ..self }
    }

    /// Sets the seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Simulates the model.
    ///
    /// # Errors
    /// If the years are out of range, or hold over 10¹⁰ claims on average; [`Error::Overflow`].
    pub fn simulate(&self, model: &AggregateModel) -> Result<SimulatedLoss, Error> {
        let years = Domain::between(100.0, 1e8).check("the number of years", self.years as f64)?;
        Domain::between(0.0, 1e10)
            .check("the years times the claims in each", years * model.count.mean())?;
        let year = |year: usize| {
            let mut generator = Philox::new(self.seed).with_stream(year as u64);
            let claims = 0..generator.sample(&model.count);
            model.loss(claims.fold(0.0, |sum, _| sum + generator.sample(&model.severity)))
        };
        let mut losses: Vec<f64> = (0..self.years as usize).into_par_iter().map(year).collect();
        losses.par_sort_unstable_by(f64::total_cmp);
        if losses[losses.len() - 1] > 1e150 {
            return Err(Error::Overflow { quantity: "largest simulated loss" });
        }
        let is_unlimited = model.layer.limit.is_infinite() && model.count.mean() > 0.0;
        Ok(SimulatedLoss {
            losses,
            tail_index: model
                .severity
                .tail_index()
                .filter(|_| is_unlimited)
                .unwrap_or(f64::INFINITY),
        })
    }
}

impl SimulatedLoss {
    /// The loss of each year, in increasing order.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// A summary that rests on the moment of this order, and its error on that of twice the order. `average` is the
    /// one whose noise it shares.
    fn summary(&self, order: f64, value: f64, error: f64, average: &Average) -> SampleMean {
        let (years, or_infinite) = (self.losses.len() as u64, |order: f64, number: f64| {
            if order < self.tail_index { number } else { f64::INFINITY }
        });
        SampleMean::new(or_infinite(order, value), or_infinite(2.0 * order, error), years - 1)
            .with_paths(years, average.paying)
            .with_carrying_samples(average.carrying)
    }

    fn average(&self, function: impl Fn(f64) -> f64) -> Average {
        let values: Vec<f64> = self.losses.iter().map(|&loss| function(loss)).collect();
        let ([mean, deviation], years) = (mean_and_deviation(&values), values.len() as f64);
        let kurtosis =
            values.iter().map(|value| ((value - mean) / deviation).powi(4)).sum::<f64>() / years;
        Average {
            mean,
            error: deviation / (years - 1.0).sqrt(),
            paying: values.iter().filter(|&&value| value != 0.0).count() as u64,
            carrying: if deviation > 0.0 { years / kurtosis } else { 0.0 },
        }
    }

    /// The expected loss.
    pub fn mean(&self) -> SampleMean {
        let loss = self.average(|loss| loss);
        self.summary(1.0, loss.mean, loss.error, &loss)
    }

    /// The standard deviation of the loss.
    pub fn standard_deviation(&self) -> SampleMean {
        let [mean, deviation] = mean_and_deviation(&self.losses);
        let square =
            self.average(
                |loss| if deviation > 0.0 { ((loss - mean) / deviation).powi(2) } else { 0.0 },
            );
        self.summary(2.0, deviation, 0.5 * deviation * square.error, &square)
    }

    /// The share of the years with at most this loss.
    ///
    /// # Errors
    /// If the amount is not finite.
    pub fn cdf(&self, amount: f64) -> Result<SampleMean, Error> {
        // Three claims of 0.1 add up to a little over 0.3.
        let amount = Domain::FINITE.check("the amount", amount)? * (1.0 + ROUNDING);
        let share = self.average(|loss| f64::from(loss <= amount));
        Ok(self.summary(0.0, share.mean, share.error, &share))
    }

    /// The least loss at which that share reaches `level`. Its error comes from the losses whose ranks are two
    /// standard errors away, and so may be 0 on a loss that many years share.
    ///
    /// # Errors
    /// Unless the level is above 0 and below 1; [`Error::TooFewYears`].
    pub fn quantile(&self, level: f64) -> Result<SampleMean, Error> {
        let (years, tail) =
            (self.losses.len() as f64, LEVEL.check("the level", level)?.min(1.0 - level));
        if years * tail < 10.0 - 1e-6 {
            return Err(Error::TooFewYears { level, needed: 10.0 / tail });
        }
        let rank = |errors: f64| {
            years * level * (1.0 - 4.0 * f64::EPSILON)
                + errors * (years * level * (1.0 - level)).sqrt()
        };
        let [low, value, high] =
            [-2.0, 0.0, 2.0].map(|errors| self.losses[rank(errors).ceil() as usize - 1]);
        let beyond = Average {
            paying: (years * tail) as u64,
            carrying: years * tail,
            mean: level,
            error: 0.0,
        };
        Ok(self.summary(0.0, value, 0.25 * (high - low), &beyond))
    }

    /// The average of the quantiles above `level`.
    ///
    /// # Errors
    /// As [`Self::quantile`].
    pub fn tail_mean(&self, level: f64) -> Result<SampleMean, Error> {
        let quantile = self.quantile(level)?.value();
        let excess = self.average(|loss| (loss - quantile).max(0.0) / (1.0 - level));
        Ok(self.summary(1.0, quantile + excess.mean, excess.error, &excess))
    }

    /// The stop-loss premium `E[(S − retention)⁺]`.
    ///
    /// # Errors
    /// Unless the retention is between 0 and 1e100.
    pub fn stop_loss(&self, retention: f64) -> Result<SampleMean, Error> {
        AMOUNT.check("the retention", retention)?;
        let excess = self.average(|loss| (loss - retention).max(0.0));
        Ok(self.summary(1.0, excess.mean, excess.error, &excess))
    }
}
