//! Simulated annealing inside a box, on `argmin`.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use argmin::core::{CostFunction, Executor};
use argmin::solver::simulatedannealing::{Anneal, SATempFunc, SimulatedAnnealing};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::region::{generator, random_point};

/// The chain works on the logarithm of the cost, so that temperatures have no unit.
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.005;
const STEPS_PER_COORDINATE: usize = 200;

struct Chain<'a, F> {
    cost: &'a F,
    bounds: &'a [RangeInclusive<f64>],
    random: RefCell<ChaCha8Rng>,
}

impl<F: Fn(&[f64]) -> f64> CostFunction for Chain<'_, F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        // Finite, so that a chain can walk out of a region where nothing can be priced.
        Ok(libm::log((self.cost)(point)).clamp(-1e3, 1e3))
    }
}

impl<F> Anneal for Chain<'_, F> {
    type Param = Vec<f64>;
    type Output = Vec<f64>;
    type Float = f64;

    /// Moves one or two coordinates, by less as the chain cools.
    fn anneal(&self, point: &Vec<f64>, temperature: f64) -> Result<Vec<f64>, argmin::core::Error> {
        let (mut random, mut moved) = (self.random.borrow_mut(), point.clone());
        for _ in 0..2 {
            let index = random.random_range(0..point.len() as u32) as usize;
            let (low, high) = self.bounds[index].clone().into_inner();
            let step =
                (high - low) * temperature.sqrt() * random.random_range(-1.0..1.0f64).powi(3);
            moved[index] = (moved[index] + step).clamp(low, high);
        }
        Ok(moved)
    }
}

/// The best point that one chain meets. `cost` is infinite where it fails, and never NaN. Chains
/// with different numbers are independent.
pub(crate) fn anneal(
    cost: &impl Fn(&[f64]) -> f64,
    bounds: &[RangeInclusive<f64>],
    seed: u64,
    number: u64,
) -> Vec<f64> {
    let mut random = generator(seed, 2 * number);
    let start = random_point(bounds, &mut random);
    let steps = STEPS_PER_COORDINATE * bounds.len();
    let cooling = libm::pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, 1.0 / steps as f64);
    let chain = Chain { cost, bounds, random: RefCell::new(random) };
    let result =
        SimulatedAnnealing::new_with_rng(FIRST_TEMPERATURE, generator(seed, 2 * number + 1))
            .and_then(|solver| {
                let executor =
                    Executor::new(chain, solver.with_temp_func(SATempFunc::Exponential(cooling)));
                executor.configure(|state| state.param(start.clone()).max_iters(steps as u64)).run()
            });
    result.ok().and_then(|result| result.state.best_param).unwrap_or(start)
}
