//! The same questions to a grid or to a simulation.

use std::cell::Cell;

use jd_actuarial::{AggregateLoss, Error, Estimate, SampleMean, SimulatedLoss};
use jd_math::text::Readable;

use crate::{Failure, Outcome};

pub(super) enum Engine {
    Grid(AggregateLoss),
    Simulation(SimulatedLoss),
}

/// From a simulation, each error is a standard error.
pub(super) struct Answers {
    pub(super) mean: Estimate,
    pub(super) deviation: Estimate,
    /// The quantile and the tail mean at each level.
    pub(super) levels: Vec<[Estimate; 2]>,
    /// The cdf and the stop-loss premium at each amount.
    pub(super) amounts: Vec<[Estimate; 2]>,
    /// Whether enough simulated years carry each value for its error to hold.
    pub(super) is_well_sampled: bool,
}

/// The pair of values at each point. A failure names its point.
fn each(
    flag: &str,
    points: &[f64],
    pair: impl Fn(f64) -> Result<[Estimate; 2], Error>,
) -> Outcome<Vec<[Estimate; 2]>> {
    points
        .iter()
        .map(|&point| {
            pair(point)
                .map_err(|error| Failure::from(error).about(&format!("{flag} {}", Readable(point))))
        })
        .collect()
}

impl Engine {
    pub(super) fn survival(&self, amount: f64) -> Option<f64> {
        match self {
            Self::Grid(law) => law.survival(amount).ok().map(|chance| chance.value()),
            Self::Simulation(years) => years.cdf(amount).ok().map(|chance| 1.0 - chance.value()),
        }
    }

    pub(super) fn quantile(&self, level: f64) -> Option<f64> {
        match self {
            Self::Grid(law) => law.quantile(level).ok().map(|amount| amount.value()),
            Self::Simulation(years) => years.quantile(level).ok().map(|amount| amount.value()),
        }
    }

    pub(super) fn answer(&self, levels: &[f64], amounts: &[f64]) -> Outcome<Answers> {
        let is_well_sampled = Cell::new(true);
        let sampled = |mean: SampleMean| {
            let is_sound = mean.value().is_infinite()
                || (mean.is_well_sampled() && mean.standard_error().is_finite());
            is_well_sampled.set(is_well_sampled.get() && is_sound);
            Estimate::new(mean.value(), mean.standard_error())
        };
        Ok(match self {
            Self::Grid(law) => Answers {
                mean: law.mean()?,
                deviation: law.standard_deviation()?,
                levels: each("--quantile", levels, |level| {
                    Ok([law.quantile(level)?, law.tail_mean(level)?])
                })?,
                amounts: each("--at", amounts, |amount| {
                    Ok([law.cdf(amount)?, law.stop_loss(amount)?])
                })?,
                is_well_sampled: true,
            },
            Self::Simulation(years) => Answers {
                mean: sampled(years.mean()),
                deviation: sampled(years.standard_deviation()),
                levels: each("--quantile", levels, |level| {
                    Ok([years.quantile(level)?, years.tail_mean(level)?].map(sampled))
                })?,
                amounts: each("--at", amounts, |amount| {
                    Ok([years.cdf(amount)?, years.stop_loss(amount)?].map(sampled))
                })?,
                is_well_sampled: is_well_sampled.get(),
            },
        })
    }
}
