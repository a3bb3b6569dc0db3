//! Basin hopping (Wales and Doye 1997): descents from points that keep half of the best one so far.
//!
//! A global search judges a point by its own cost, so it favours wide valleys over deep ones. It often
//! ends with one part of a model right and another in the wrong role, such as rare large jumps where the
//! quotes want frequent small ones. Drawing some parameters afresh and descending again mends that.

use rand::Rng;
use rayon::prelude::*;

use super::region::generator;
use super::{Solution, Space, ranked};
use crate::Error;

const HOPS_PER_ROUND: usize = 8;
/// No chain, population or swarm has a generator of this number.
const STREAM: u64 = u64::MAX;

/// `solutions` and those of the hops, from best to worst. All random numbers are drawn in order, so the
/// threads do not matter.
pub(crate) fn hop(
    mut solutions: Vec<Solution>,
    space: &Space,
    seed: u64,
    descend: impl Fn(Vec<f64>) -> Result<Solution, Error> + Sync,
) -> Result<Vec<Solution>, Error> {
    let mut random = generator(seed, STREAM);
    for _ in 0..space.axes.len().min(16) {
        let mut redraw = |(axis, &kept): (&super::Axis, &f64)| {
            if random.random() { axis.typical_coordinate(random.random()) } else { kept }
        };
        let starts: Vec<Vec<f64>> = (0..HOPS_PER_ROUND)
            .map(|_| space.axes.iter().zip(&solutions[0].point).map(&mut redraw).collect())
            .collect();
        let found: Vec<_> = starts.into_par_iter().map(&descend).collect();
        solutions = ranked(solutions.into_iter().map(Ok).chain(found).collect())?;
    }
    Ok(solutions)
}
