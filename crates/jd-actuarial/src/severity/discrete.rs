//! A loss with finitely many values.

use std::f64::consts::{PI, TAU};

use jd_core::Complex64;

use super::{Weight, node_at};

#[derive(Debug)]
pub(super) struct Discrete {
    /// Distinct and increasing.
    values: Vec<f64>,
    probabilities: Vec<f64>,
    /// `[P(X < value), P(X ≥ value)]` at each, and then `[1, 0]`.
    tails: Vec<[f64; 2]>,
    /// A step of which every value is a multiple, if a grid could have it.
    pub(super) unit: Option<f64>,
}

impl Discrete {
    /// From values with their weights, of which some is above 0.
    pub(super) fn new(outcomes: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut outcomes: Vec<(f64, f64)> = outcomes.filter(|&(_, weight)| weight > 0.0).collect();
        outcomes.sort_by(|left, right| left.0.total_cmp(&right.0));
        let merged = outcomes
            .chunk_by(|left, right| left.0 == right.0)
            .map(|same| (same[0].0 + 0.0, same.iter().map(|one| one.1).sum::<f64>()));
        let (values, weights): (Vec<f64>, Vec<f64>) = merged.unzip();
        let mut tails = vec![[0.0; 2]; values.len() + 1];
        (0..values.len()).for_each(|place| tails[place + 1][0] = tails[place][0] + weights[place]);
        (0..values.len())
            .rev()
            .for_each(|place| tails[place][1] = tails[place + 1][1] + weights[place]);
        let totals = [tails[values.len()][0], tails[0][1]];
        tails
            .iter_mut()
            .for_each(|[below, above]| (*below, *above) = (*below / totals[0], *above / totals[1]));
        Self {
            unit: common_unit(&values),
            probabilities: weights.iter().map(|weight| weight / totals[0]).collect(),
            values,
            tails,
        }
    }

    pub(super) fn outcomes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.values.iter().copied().zip(self.probabilities.iter().copied())
    }

    pub(super) fn highest(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    fn first_above(&self, amount: f64) -> usize {
        self.values.partition_point(|&value| value <= amount)
    }

    pub(super) fn tails(&self, amount: f64) -> [f64; 2] {
        self.tails[self.first_above(amount)]
    }

    /// A level within rounding of a step of the cdf counts as on it.
    pub(super) fn quantile(&self, level: f64) -> f64 {
        self.values[self.tails[1..]
            .partition_point(|[below, _]| *below < level * (1.0 - 4.0 * f64::EPSILON))]
    }

    /// The integral of the weight times the survival.
    pub(super) fn integral(&self, weight: Weight, from: f64, to: f64) -> f64 {
        let to = to.min(self.highest()).max(from);
        let [first, last] = [from, to].map(|amount| self.first_above(amount));
        let inside: f64 = (first..last)
            .map(|place| self.probabilities[place] * weight.over(from, self.values[place]))
            .sum();
        inside + self.tails[last][1] * weight.over(from, to)
    }

    /// A ripple of frequency `ω` has the height `|φ(ω)|^claims`. The slope of `√(1 − |φ|²)` is at most the deviation,
    /// so the search can stride over the frequencies at which that height is negligible.
    pub(super) fn longest_ripple(&self, claims: f64, shortest: f64) -> f64 {
        const MOST_TERMS: usize = 50_000;
        let mean: f64 = self.outcomes().map(|(value, probability)| value * probability).sum();
        let deviation = self
            .outcomes()
            .map(|(value, probability)| (value - mean).powi(2) * probability)
            .sum::<f64>()
            .sqrt();
        let (needed, mut frequency) = ((-libm::expm1(-14.0 / claims)).sqrt(), PI / self.highest());
        for _ in 0..MOST_TERMS / self.values.len() {
            let transform: Complex64 = self
                .outcomes()
                .map(|(value, probability)| probability * Complex64::cis(frequency * value))
                .sum();
            let margin = (1.0 - transform.norm_sqr()).max(0.0).sqrt() - needed;
            if margin <= 0.01 * needed || frequency * shortest > TAU {
                break;
            }
            frequency += margin / deviation;
        }
        TAU / frequency
    }

    /// See [`Severity::bucket_survivals`](super::Severity::bucket_survivals).
    pub(super) fn bucket_survivals(&self, step: f64, most: usize) -> Vec<f64> {
        let position = |value: f64| node_at(value / step).unwrap_or(value / step).min(most as f64);
        let mut averages = vec![0.0; position(self.highest()).ceil() as usize];
        let mut filled = 0;
        for ((value, probability), [_, from_here]) in self.outcomes().zip(&self.tails) {
            let (bucket, share) = (position(value) as usize, position(value).fract());
            averages[filled..bucket].iter_mut().for_each(|average| *average += from_here);
            averages
                .get_mut(bucket)
                .into_iter()
                .for_each(|average| *average += probability * share);
            filled = bucket;
        }
        averages
    }
}

/// Euclid's algorithm, with a check of its result.
fn common_unit(values: &[f64]) -> Option<f64> {
    const MOST_UNITS: f64 = (1 << 22) as f64;
    let highest = Some(values[values.len() - 1]).filter(|&highest| highest > 0.0).unwrap_or(1.0);
    let mut unit = highest;
    for &value in values {
        if node_at(value / unit).is_none() {
            let (mut larger, mut smaller) = (unit, value % unit);
            while smaller > 0.1 * highest / MOST_UNITS {
                (larger, smaller) = (smaller, larger % smaller);
            }
            unit = Some(highest / (highest / larger).round())
                .filter(|&unit| unit * MOST_UNITS >= highest && node_at(value / unit).is_some())?;
        }
    }
    values.iter().all(|value| node_at(value / unit).is_some()).then_some(unit)
}
