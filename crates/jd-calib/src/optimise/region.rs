//! The box of a global search, and its random numbers.

use std::ops::RangeInclusive;

use argmin_math::ArgminRandom;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// The lowest and the highest corner.
pub(super) fn corners(bounds: &[RangeInclusive<f64>]) -> (Vec<f64>, Vec<f64>) {
    bounds.iter().map(|bounds| (*bounds.start(), *bounds.end())).unzip()
}

/// A uniform point of a box with at least one coordinate.
pub(super) fn random_point(bounds: &[RangeInclusive<f64>], random: &mut ChaCha8Rng) -> Vec<f64> {
    let (lowest, highest) = corners(bounds);
    Vec::rand_from_range(&lowest, &highest, random)
}

/// Generators with different numbers are independent.
pub(super) fn generator(seed: u64, number: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    random
}
