//! The density of a normal step plus a Poisson number of normal jumps, with its derivatives.
//!
//! Given `n` jumps the step is normal with mean `nμ` and variance `v + nδ²`. From `n = 1` on, the
//! logarithms of the terms are concave in `n`, so each sum can stop once they fall and are negligible.

use std::f64::consts::TAU;

use jd_math::simd::{LANES, Mask, Vector};
use jd_math::special::ln_poisson_probability;

/// The jumps within one step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Jumps {
    /// Their expected number.
    pub(super) expected: f64,
    pub(super) mean: f64,
    pub(super) variance: f64,
}

/// A log density with its derivatives: for one observation, for each, or summed over them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scores<T> {
    pub(super) log_density: T,
    pub(super) by_mean: T,
    pub(super) by_variance: T,
    /// The expected number of jumps, given the observation.
    pub(super) jumps: T,
    pub(super) by_jump_mean: T,
    pub(super) by_jump_variance: T,
    /// The probability of at least one jump, given the observation.
    pub(super) jump_probability: T,
}

const FIELDS: usize = 7;

impl<T> Scores<T> {
    #[inline(always)]
    fn from_array(fields: [T; FIELDS]) -> Self {
        let [
            log_density,
            by_mean,
            by_variance,
            jumps,
            by_jump_mean,
            by_jump_variance,
            jump_probability,
        ] = fields;
        Self {
            log_density,
            by_mean,
            by_variance,
            jumps,
            by_jump_mean,
            by_jump_variance,
            jump_probability,
        }
    }

    #[inline(always)]
    fn each(&self) -> [&T; FIELDS] {
        [
            &self.log_density,
            &self.by_mean,
            &self.by_variance,
            &self.jumps,
            &self.by_jump_mean,
            &self.by_jump_variance,
            &self.jump_probability,
        ]
    }
}

impl Scores<f64> {
    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::from_array(std::array::from_fn(|field| self.each()[field] + other.each()[field]))
    }
}

impl Scores<Vec<f64>> {
    pub(super) fn gathered(scores: &[Scores<f64>]) -> Self {
        Self::from_array(std::array::from_fn(|field| {
            scores.iter().map(|one| *one.each()[field]).collect()
        }))
    }

    pub(super) fn weighted_sum(&self, weights: &[f64]) -> Scores<f64> {
        Scores::from_array(self.each().map(|field| inner_product(field, weights)))
    }
}

/// A term that is this far below the largest in its logarithm ends the sum.
const DEPTH: f64 = 32.0;
/// An observation that needs more jumps has no density.
const MOST_TERMS: usize = 1 << 14;

/// What does not depend on the observation, for each number of jumps that has been needed.
struct Terms {
    jumps: Jumps,
    /// `None` if each observation has its own.
    variance: Option<f64>,
    /// The logarithm of the weight, and with a common variance of the density's constant; the precision.
    table: Vec<[f64; 2]>,
}

impl Terms {
    fn new(jumps: Jumps, variance: Option<f64>) -> Self {
        Self { jumps, variance, table: Vec::new() }
    }

    #[inline(never)]
    fn extend(&mut self) {
        let (count, Jumps { expected, variance, .. }) = (self.table.len(), self.jumps);
        let log_weight =
            if expected > 0.0 { ln_poisson_probability(count as u64, expected) } else { 0.0 };
        let total = self.variance.map_or(1.0, |own| own + count as f64 * variance);
        self.table.push([log_weight - 0.5 * libm::log(TAU * total), total.recip()]);
    }

    /// `found` is room for each term's logarithm, score and precision.
    #[inline(always)]
    fn scores<V: Vector>(&mut self, x: V, variance: V, found: &mut Vec<[V; 3]>) -> Scores<V> {
        let (zero, Jumps { expected, mean, variance: jump_variance }) = (x.splat(0.0), self.jumps);
        let (mut top, mut last) = (x.splat(f64::NEG_INFINITY), zero);
        found.clear();
        for count in 0..if expected > 0.0 { MOST_TERMS } else { 1 } {
            if count == self.table.len() {
                self.extend();
            }
            let [mut constant, mut precision] =
                [x.splat(self.table[count][0]), x.splat(self.table[count][1])];
            if self.variance.is_none() {
                precision = x.splat(1.0) / (variance + count as f64 * jump_variance);
                constant = constant + precision.ln() * 0.5;
            }
            let distance = x - count as f64 * mean;
            let score = distance * precision;
            let logarithm = (distance * -0.5).mul_add(score, constant);
            top = top.larger(logarithm);
            if count > 1 && !(last.less(logarithm) | (top - DEPTH).less(logarithm)).any() {
                break;
            }
            found.push([logarithm, score, precision]);
            last = logarithm;
        }
        let mut sums = [zero; 6];
        let (mut count, mut quiet) = (zero, zero);
        for (place, &[logarithm, score, precision]) in found.iter().enumerate() {
            let weight = (logarithm - top).larger(zero - 700.0).exp();
            let parts = [weight, weight * score, weight * score.mul_add(score, -precision)];
            for part in 0..3 {
                sums[part] = sums[part] + parts[part];
                sums[3 + part] = parts[part].mul_add(count, sums[3 + part]);
            }
            if place == 0 {
                quiet = weight;
            }
            count = count + 1.0;
        }
        let inverse = x.splat(if found.len() < MOST_TERMS { 1.0 } else { f64::NAN }) / sums[0];
        Scores {
            log_density: top - inverse.ln(),
            by_mean: sums[1] * inverse,
            by_variance: sums[2] * inverse * 0.5,
            jumps: sums[3] * inverse,
            by_jump_mean: sums[4] * inverse,
            by_jump_variance: sums[5] * inverse * 0.5,
            jump_probability: (sums[0] - quiet) / sums[0],
        }
    }
}

/// The variance of the normal step.
#[derive(Clone, Copy, Debug)]
pub(super) enum Variance<'a> {
    Common(f64),
    Each(&'a [f64]),
}

/// The first lanes of `values`, and 0 past their end.
#[inline(always)]
fn load_or_zero<V: Vector>(zero: V, values: &[f64]) -> V {
    match values.first_chunk() {
        Some(whole) => zero.with_lanes(*whole),
        None => {
            zero.with_lanes(std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0)))
        }
    }
}

jd_math::vectorised!(
    /// The weighted sum over the observations, whose normal step has this mean, and that of the weights.
    pub(super) fn summed<V: Vector>(
        zero: V,
        observations: &[f64],
        weights: &[f64],
        mean: f64,
        variance: f64,
        jumps: Jumps,
    ) -> (Scores<f64>, f64) {
        let mut count = zero;
        let (mut terms, mut found, mut totals) =
            (Terms::new(jumps, Some(variance)), Vec::new(), [zero; FIELDS]);
        for (chunk, weights) in observations.chunks(LANES).zip(weights.chunks(LANES)) {
            let scores = terms.scores(zero.load(chunk) - mean, zero, &mut found);
            let weights = load_or_zero(zero, weights);
            count = count + weights;
            for (total, score) in totals.iter_mut().zip(scores.each()) {
                *total = score.mul_add(weights, *total);
            }
        }
        let mut sums = [0.0; FIELDS];
        for (sum, total) in sums.iter_mut().zip(totals) {
            *sum = total.sum();
        }
        (Scores::from_array(sums), count.sum())
    }
);

jd_math::vectorised!(
    /// The scores of each observation.
    pub(super) fn separate<V: Vector>(
        zero: V,
        observations: &[f64],
        mean: f64,
        variance: &Variance<'_>,
        jumps: Jumps,
    ) -> Scores<Vec<f64>> {
        let common = if let Variance::Common(variance) = *variance { Some(variance) } else { None };
        let (mut terms, mut found) = (Terms::new(jumps, common), Vec::new());
        let mut fields: [Vec<f64>; FIELDS] =
            std::array::from_fn(|_| Vec::with_capacity(observations.len() + LANES));
        for (place, chunk) in observations.chunks(LANES).enumerate() {
            let own = if let Variance::Each(all) = variance {
                zero.load(&all[place * LANES..])
            } else {
                zero
            };
            let scores = terms.scores(zero.load(chunk) - mean, own, &mut found);
            for (field, score) in fields.iter_mut().zip(scores.each()) {
                field.extend_from_slice(&score.lanes());
            }
        }
        fields.iter_mut().for_each(|field| field.truncate(observations.len()));
        Scores::from_array(fields)
    }
);

jd_math::vectorised!(
    fn inner_product<V: Vector>(zero: V, values: &[f64], weights: &[f64]) -> f64 {
        let mut total = zero;
        for (values, weights) in values.chunks(LANES).zip(weights.chunks(LANES)) {
            total = zero.load(values).mul_add(load_or_zero(zero, weights), total);
        }
        total.sum()
    }
);
