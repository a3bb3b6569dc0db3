//! A particle swarm inside a box (Kennedy and Eberhart 1995), on `argmin`.

use std::ops::RangeInclusive;

use argmin::core::{CostFunction, Executor};
use argmin::solver::particleswarm::ParticleSwarm;

use super::region::{corners, generator, random_point};

const PARTICLES_PER_COORDINATE: usize = 3;
const MOVES_PER_COORDINATE: u64 = 6;

struct Landscape<'a, F>(&'a F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Landscape<'_, F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.0(point))
    }
}

/// The best point that one swarm meets. `cost` is infinite where it fails, and never NaN. Swarms with
/// different numbers are independent.
pub(crate) fn swarm(
    cost: &impl Fn(&[f64]) -> f64,
    bounds: &[RangeInclusive<f64>],
    seed: u64,
    number: u64,
) -> Vec<f64> {
    let particles = (PARTICLES_PER_COORDINATE * bounds.len()).max(12);
    let solver =
        ParticleSwarm::new(corners(bounds), particles).with_rng_generator(generator(seed, number));
    let moves = MOVES_PER_COORDINATE * bounds.len() as u64;
    let result =
        Executor::new(Landscape(cost), solver).configure(|state| state.max_iters(moves)).run();
    let best = result.ok().and_then(|result| result.state.best_individual);
    best.map_or_else(|| random_point(bounds, &mut generator(seed, number)), |best| best.position)
}
