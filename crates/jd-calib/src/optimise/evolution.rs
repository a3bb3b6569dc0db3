//! Differential evolution inside a box (Storn and Price 1997).

use std::ops::RangeInclusive;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const MEMBERS_PER_COORDINATE: usize = 6;
const GENERATIONS_PER_COORDINATE: usize = 12;
const CROSSOVER: f64 = 0.9;

/// The last generation, best first. `cost` is infinite where it fails, and never NaN.
///
/// Each trial is a random member plus a multiple, from 0.4 to 0.9, of the difference of two others.
/// All random numbers are drawn in order, so the threads do not matter.
pub(crate) fn evolve(
    cost: &(impl Fn(&[f64]) -> f64 + Sync),
    bounds: &[RangeInclusive<f64>],
    seed: u64,
) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let size = (MEMBERS_PER_COORDINATE * bounds.len()).max(12);
    let scored = |points: Vec<Vec<f64>>| -> Vec<_> {
        points.into_par_iter().map(|point| (cost(&point), point)).collect()
    };
    let mut members = scored(
        (0..size)
            .map(|_| bounds.iter().map(|bounds| random.random_range(bounds.clone())).collect())
            .collect(),
    );

    for _ in 0..GENERATIONS_PER_COORDINATE * bounds.len() {
        let trial = |(_, parent): &(f64, Vec<f64>)| {
            let others = rand::seq::index::sample(&mut random, size, 3);
            let [base, from, to] = [0, 1, 2].map(|place| &members[others.index(place)].1);
            let (factor, forced) = (
                random.random_range(0.4..0.9),
                random.random_range(0..bounds.len() as u32) as usize,
            );
            let coordinate = |(index, bounds): (usize, &RangeInclusive<f64>)| {
                let mutant = base[index] + factor * (to[index] - from[index]);
                let inside = mutant.clamp(*bounds.start(), *bounds.end());
                match index == forced || random.random_bool(CROSSOVER) {
                    true if inside == mutant => mutant,
                    // Halfway to the bound, so that members do not pile up on it.
                    true => 0.5 * (inside + parent[index]),
                    false => parent[index],
                }
            };
            bounds.iter().enumerate().map(coordinate).collect()
        };
        let trials = scored(members.iter().map(trial).collect());
        members
            .iter_mut()
            .zip(trials)
            .filter(|(member, trial)| trial.0 <= member.0)
            .for_each(|(member, trial)| *member = trial);
    }
    members.sort_by(|left, right| left.0.total_cmp(&right.0));
    members.into_iter().map(|(_, point)| point).collect()
}
