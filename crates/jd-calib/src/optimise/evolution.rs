//! Differential evolution inside a box (Storn and Price 1997).

use std::ops::RangeInclusive;

use ndarray::{Array1, Array2, Axis, Zip};
use ndarray_rand::rand_distr::StandardUniform;
use ndarray_rand::{RandomExt, SamplingStrategy};
use rand::Rng;
use rayon::prelude::*;

use super::region::{corners, generator};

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
    let (mut random, (lowest, highest)) = (generator(seed, 0), corners(bounds));
    let (lowest, widths) =
        (Array1::from(lowest.clone()), Array1::from(highest) - Array1::from(lowest));
    let (size, coordinates) = ((MEMBERS_PER_COORDINATE * bounds.len()).max(12), bounds.len());
    // A member is a row, with each coordinate as a share of its range.
    let points = |shares: &Array2<f64>| -> Vec<Vec<f64>> {
        (shares * &widths + &lowest)
            .outer_iter()
            .map(|point| inside(point.iter(), bounds))
            .collect()
    };
    let costs_of = |shares: &Array2<f64>| -> Vec<f64> {
        points(shares).par_iter().map(|point| cost(point)).collect()
    };

    let mut members = Array2::random_using((size, coordinates), StandardUniform, &mut random);
    let mut costs = costs_of(&members);
    for _ in 0..GENERATIONS_PER_COORDINATE * coordinates {
        let mut trials = members.clone();
        for mut trial in trials.outer_iter_mut() {
            let others = members.sample_axis_using(
                Axis(0),
                3,
                SamplingStrategy::WithoutReplacement,
                &mut random,
            );
            let mutant =
                (&others.row(2) - &others.row(1)) * random.random_range(0.4..0.9) + others.row(0);
            let mut chances =
                Array1::<f64>::random_using(coordinates, StandardUniform, &mut random);
            // One coordinate always crosses over.
            chances[random.random_range(0..coordinates as u32) as usize] = 0.0;
            Zip::from(&mut trial).and(&mutant).and(&chances).for_each(|share, &mutant, &chance| {
                if chance < CROSSOVER {
                    // Halfway to a bound that it passes, so that members do not pile up there.
                    let within = mutant.clamp(0.0, 1.0);
                    *share = if within == mutant { mutant } else { 0.5 * (within + *share) };
                }
            });
        }
        for (place, found) in costs_of(&trials).into_iter().enumerate() {
            if found <= costs[place] {
                costs[place] = found;
                members.row_mut(place).assign(&trials.row(place));
            }
        }
    }
    let mut ranked: Vec<_> = costs.into_iter().zip(points(&members)).collect();
    ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
    ranked.into_iter().map(|(_, point)| point).collect()
}

/// Takes back what rounding put outside the box.
fn inside<'a>(point: impl Iterator<Item = &'a f64>, bounds: &[RangeInclusive<f64>]) -> Vec<f64> {
    point.zip(bounds).map(|(value, bounds)| value.clamp(*bounds.start(), *bounds.end())).collect()
}
