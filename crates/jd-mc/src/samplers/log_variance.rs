//! A variance whose logarithm reverts to a level.
//!
//! The logarithm takes exact steps. The price takes Euler's, with the variance expected at the
//! middle of the step, and Milstein's term for the skew within it. Their mean is known at the start of
//! the step and is taken out, so the price is a martingale.

use jd_core::{LogVariance, LogVarianceParameters};
use jd_math::simd::Vector;
use jd_math::special::average_decay;

use super::{Part, Plan, Request, Sampler, Tile, Totals, correlated, lognormal};
use crate::random::{Factors, Source};
use crate::tile::{Row, VECTORS};
use crate::{Error, Scheme};

impl Part for LogVariance {
    fn is_continuous(&self) -> bool {
        true
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        let model = self.fields();
        let steps = plan.grid.steps().iter().map(|step| Coefficients::new(model, step.length));
        let (start, steps) = (libm::log(model.v0 / model.theta), steps.collect());
        Ok(Box::new(Steps { source: plan.new_source(), start, steps }))
    }

    fn scheme(&self, _request: Request) -> Scheme {
        Scheme::Euler
    }

    fn default_step(&self, request: Request, date: f64) -> Option<f64> {
        let LogVarianceParameters { kappa, xi, rho, .. } = self.fields();
        let noise = xi * xi * date;
        Some(
            date / (32.0
                + 16.0 * kappa * date
                + 32.0 * noise
                + request.steps_for_bridges(noise, rho)),
        )
    }
}

/// The state is `ln(v / θ)`.
#[derive(Debug)]
struct Steps {
    source: Source,
    start: f64,
    steps: Vec<Coefficients>,
}

#[derive(Clone, Copy, Debug)]
struct Coefficients {
    half_decay: f64,
    /// The step's variance if the state is 0.
    variance: f64,
    /// The standard deviation of the next state.
    deviation: f64,
    /// Its correlation with the price's shock.
    rho: f64,
    /// The coefficient of the squared shock over the price's deviation; at most 0.
    skew: f64,
}

impl Coefficients {
    fn new(model: LogVarianceParameters, length: f64) -> Self {
        let LogVarianceParameters { kappa, theta, xi, rho, .. } = model;
        let (once, twice) = (average_decay(kappa * length), average_decay(2.0 * kappa * length));
        Self {
            half_decay: libm::exp(-0.5 * kappa * length),
            variance: theta * length * libm::exp(0.25 * xi * xi * length * once),
            deviation: xi * (length * twice).sqrt(),
            rho: rho * (once / twice.sqrt()).min(1.0),
            skew: 0.25 * rho * xi * length.sqrt() * once,
        }
    }
}

impl Sampler for Steps {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let mut states = Row::of(self.start);
        tile.diffuse(self.source, Factors::Two, |step, shocks, totals| {
            advance(&self.steps[step], shocks, &mut states, totals);
        });
    }
}

jd_math::vectorised!(
    fn advance<V: Vector>(
        zero: V,
        step: &Coefficients,
        shocks: &[Row; 2],
        states: &mut Row,
        totals: &mut Totals<'_>,
    ) {
        for index in 0..VECTORS {
            let shocks = [shocks[0].vector(zero, index), shocks[1].vector(zero, index)];
            let middle = states.vector(zero, index) * step.half_decay;
            let deviation = (middle * 0.5).exp() * step.variance.sqrt();
            let variance = deviation * deviation;
            states.set(
                index,
                middle * step.half_decay + correlated(shocks, step.rho) * step.deviation,
            );
            let square = deviation * step.skew;
            let narrowing = square * -2.0 + 1.0;
            let change = lognormal(variance / narrowing, deviation + square * shocks[0], shocks[0]);
            totals.add(zero, index, change + narrowing.ln() * 0.5, variance);
        }
    }
);
