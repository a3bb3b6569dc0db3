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
const DEPTH: f64 = 30.0;
/// An observation that needs more jumps has no density.
const MOST_TERMS: usize = 1 << 14;

/// What does not depend on the observation, for each number of jumps that has been needed.
struct Terms {
    jumps: Jumps,
    /// `None` if each observation has its own.
    variance: Option<f64>,
    table: Vec<Term>,
    /// The terms that are summed before asking whether more are needed.
    usual: usize,
}

#[derive(Clone, Copy)]
struct Term {
    count: f64,
    log_weight: f64,
    /// That plus the logarithm of the density's constant, but for a variance of the observation's own.
    constant: f64,
    precision: f64,
}

impl Terms {
    fn new(jumps: Jumps, variance: Option<f64>) -> Self {
        let mut terms = Self { jumps, variance, table: Vec::with_capacity(32), usual: 1 };
        terms.extend(1);
        let is_needed = |last: Term| last.count < 2.0 + jumps.expected || last.log_weight > -DEPTH;
        while jumps.expected > 0.0
            && terms.usual < MOST_TERMS
            && is_needed(terms.table[terms.usual - 1])
        {
            terms.usual += 1;
            terms.extend(terms.usual);
        }
        terms
    }

    #[inline(never)]
    fn extend(&mut self, length: usize) {
        for count in self.table.len()..length {
            let Jumps { expected, variance, .. } = self.jumps;
            let log_weight =
                if expected > 0.0 { ln_poisson_probability(count as u64, expected) } else { 0.0 };
            let total = self.variance.map_or(1.0, |own| own + count as f64 * variance);
            let constant = log_weight - 0.5 * libm::log(TAU * total);
            self.table.push(Term {
                count: count as f64,
                log_weight,
                constant,
                precision: total.recip(),
            });
        }
    }

    #[inline(always)]
    fn scores<V: Vector>(&mut self, x: V, variance: V) -> Scores<V> {
        // Terms are summed in units of e^shift, and again in new units if the largest is far from those.
        const ROOM: f64 = 300.0;
        let zero = x.splat(0.0);
        let (mut shift, mut top, mut last) = (zero, zero + f64::NEG_INFINITY, [zero; 2]);
        let (mut sums, mut quiet, mut range) = ([zero; 6], zero, 0..self.usual);
        loop {
            for term in &self.table[range.clone()] {
                let (mut constant, mut precision) =
                    (x.splat(term.constant), x.splat(term.precision));
                if self.variance.is_none() {
                    precision = x.splat(1.0) / (variance + term.count * self.jumps.variance);
                    constant = constant + precision.ln() * 0.5;
                }
                let distance = x - term.count * self.jumps.mean;
                let score = distance * precision;
                let logarithm = (distance * -0.5).mul_add(score, constant);
                (top, last) = (top.larger(logarithm), [last[1], logarithm]);
                let weight = (logarithm - shift).larger(x.splat(-2.0 * ROOM)).exp();
                let parts = [weight, weight * score, weight * score.mul_add(score, -precision)];
                for part in 0..3 {
                    sums[part] = sums[part] + parts[part];
                    sums[3 + part] = parts[part].mul_add(x.splat(term.count), sums[3 + part]);
                }
                if term.count == 0.0 {
                    quiet = weight;
                }
            }
            let is_open =
                self.usual > 1 && (last[0].less(last[1]) | (top - DEPTH).less(last[1])).any();
            if is_open && range.end < MOST_TERMS {
                range = range.end..range.end + 2;
                self.extend(range.end);
            } else if !is_open && (top - shift).abs().above(ROOM).any() {
                (shift, sums, range) = (top, [zero; 6], 0..range.end);
            } else {
                break;
            }
        }
        let inverse = x.splat(if range.end < MOST_TERMS { 1.0 } else { f64::NAN }) / sums[0];
        Scores {
            // A term that is not a number was summed as a small one.
            log_density: V::select(
                last[1].abs().below(f64::INFINITY),
                shift - inverse.ln(),
                zero + f64::NAN,
            ),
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
        let (mut terms, mut totals) = (Terms::new(jumps, Some(variance)), [zero; FIELDS]);
        for (chunk, weights) in observations.chunks(LANES).zip(weights.chunks(LANES)) {
            let scores = terms.scores(zero.load(chunk) - mean, zero);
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
        let mut terms = Terms::new(jumps, common);
        let mut fields: [Vec<f64>; FIELDS] =
            std::array::from_fn(|_| Vec::with_capacity(observations.len() + LANES));
        for (place, chunk) in observations.chunks(LANES).enumerate() {
            let own = if let Variance::Each(all) = variance {
                zero.load(&all[place * LANES..])
            } else {
                zero
            };
            let scores = terms.scores(zero.load(chunk) - mean, own);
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
