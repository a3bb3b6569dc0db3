//! The same questions to a grid or to a simulation.

use jd_actuarial::{AggregateLoss, Error, Estimate, SampleMean, SimulatedLoss};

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
}

impl Engine {
    pub(super) fn answer(&self, levels: &[f64], amounts: &[f64]) -> Result<Answers, Error> {
        let each = |points: &[f64], pair: &dyn Fn(f64) -> Result<[Estimate; 2], Error>| {
            points.iter().map(|&point| pair(point)).collect::<Result<_, _>>()
        };
        let sampled = |mean: SampleMean| Estimate::new(mean.value(), mean.standard_error());
        Ok(match self {
            Self::Grid(law) => Answers {
                mean: law.mean()?,
                deviation: law.standard_deviation()?,
                levels: each(levels, &|level| Ok([law.quantile(level)?, law.tail_mean(level)?]))?,
                amounts: each(amounts, &|amount| Ok([law.cdf(amount)?, law.stop_loss(amount)?]))?,
            },
            Self::Simulation(years) => Answers {
                mean: sampled(years.mean()),
                deviation: sampled(years.standard_deviation()),
                levels: each(levels, &|level| {
                    Ok([years.quantile(level)?, years.tail_mean(level)?].map(sampled))
                })?,
                amounts: each(amounts, &|amount| {
                    Ok([years.cdf(amount)?, years.stop_loss(amount)?].map(sampled))
                })?,
            },
        })
    }
}
