//! Euler's steps with full truncation: equation 7 of Moody's Analytics (2013).
//!
//! The variance may go below 0, and counts as 0 wherever it is used.

use jd_core::HestonParameters;
use jd_math::simd::Vector;

use crate::grid::Grid;
use crate::random::{Factors, Source};
use crate::samplers::{Plan, Sampler, Tile, Totals, correlated, lognormal};
use crate::tile::{Row, VECTORS};
use crate::{Error, Scheme};

pub(super) fn sampler(
    model: HestonParameters,
    plan: &mut Plan<'_>,
) -> Result<Box<dyn Sampler>, Error> {
    check(model, plan.grid)?;
    Ok(Box::new(Euler { source: plan.new_source(), model }))
}

pub(super) fn check(model: HestonParameters, grid: &Grid) -> Result<(), Error> {
    // Past this, each step overshoots the level by more than it started from it.
    grid.check_steps(Scheme::Euler, 2.0 / model.kappa)
}

#[derive(Debug)]
struct Euler {
    source: Source,
    model: HestonParameters,
}

impl Sampler for Euler {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let (steps, mut states) = (tile.grid.steps(), Row::of(self.model.v0));
        tile.diffuse(self.source, Factors::Two, |step, shocks, totals| {
            advance(&self.model, steps[step].length, shocks, &mut states, totals);
        });
    }
}

jd_math::vectorised!(
    pub(super) fn advance<V: Vector>(
        zero: V,
        model: &HestonParameters,
        length: f64,
        shocks: &[Row; 2],
        states: &mut Row,
        totals: &mut Totals<'_>,
    ) {
        let HestonParameters { kappa, theta, xi, rho, .. } = *model;
        for index in 0..VECTORS {
            let shocks = [shocks[0].vector(zero, index), shocks[1].vector(zero, index)];
            let state = states.vector(zero, index);
            let variance = state.larger(zero) * length;
            let deviation = variance.sqrt();
            let drifted = variance.mul_add(zero.splat(-kappa), state + kappa * theta * length);
            states.set(index, (deviation * xi).mul_add(correlated(shocks, rho), drifted));
            totals.add(zero, index, lognormal(variance, deviation, shocks[0]), variance);
        }
    }
);
