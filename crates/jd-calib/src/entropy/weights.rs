//! The weights found, and prices under them.

use std::sync::OnceLock;

use jd_math::dense::{Cholesky, dot};
use jd_mc::{SampleMean, Sampling};
use ndarray::{ArrayView1, AsArray, CowArray, Ix2};

use super::newton::Iterate;
use super::problem::{Column, Problem};
use super::step::factor;
use super::sums::sum;
use super::target::AMOUNT;
use super::{Target, TargetFit, TargetStatus};
use crate::Error;

/// A probability for each path, from [`Reweighter::fit`](crate::Reweighter::fit).
#[derive(Clone, Debug)]
pub struct Weights<'a> {
    pub(super) payoffs: CowArray<'a, f64, Ix2>,
    pub(super) sampling: Sampling,
    pub(super) solution: Solution,
}

#[derive(Clone, Debug)]
pub(super) struct Solution {
    weights: Vec<f64>,
    targets: Vec<TargetFit>,
    columns: Vec<Column>,
    /// Of the Hessian in the active targets, made for the first further payoff.
    factor: OnceLock<Cholesky>,
    entropy: f64,
    relative_entropy: f64,
    iterations: usize,
}

impl Solution {
    pub(super) fn new(
        problem: &Problem<'_>,
        iterate: &Iterate,
        prescribed: &[Option<f64>],
        targets: &[Target],
    ) -> Self {
        let Iterate { multipliers, moments, iterations } = iterate;
        let fit = |(index, column): (usize, &Column)| TargetFit {
            target: targets[index].clone(),
            status: match prescribed[index] {
                Some(_) => TargetStatus::Prescribed,
                None if column.half_width > 0.0 && multipliers[index] == 0.0 => {
                    TargetStatus::InsideBand
                }
                None if column.is_free => TargetStatus::Active,
                None => TargetStatus::Redundant,
            },
            prior_price: column.mean,
            fitted_price: column.mean + moments.means[index] * column.unit,
            multiplier: multipliers[index] / column.unit,
            pull: multipliers[index].abs() * moments.covariance[(index, index)].max(0.0).sqrt(),
        };
        let targets: Vec<TargetFit> = problem.columns.iter().enumerate().map(fit).collect();

        let (weights, log_normaliser) = problem.weights(moments.exponents.iter().copied());
        let mean_of = |values: &[f64]| {
            sum(weights
                .iter()
                .zip(values)
                .filter(|(weight, _)| **weight > 0.0)
                .map(|(weight, value)| weight * value))
        };
        let relative_entropy = (mean_of(&moments.exponents) - log_normaliser).max(0.0);
        Self {
            entropy: (-mean_of(problem.log_prior) - relative_entropy).max(0.0),
            relative_entropy,
            weights,
            targets,
            columns: problem.columns.clone(),
            factor: OnceLock::new(),
            iterations: *iterations,
        }
    }
}

/// A payoff's price under [`Weights`].
#[derive(Clone, Debug, PartialEq)]
pub struct WeightedPrice {
    estimate: SampleMean,
    pub(super) sensitivities: Vec<f64>,
}

impl WeightedPrice {
    /// The price and its sampling error. That error allows for the weights being fitted on the same
    /// paths: the benchmarks act as control variates, as far as their softness lets them.
    pub fn estimate(&self) -> &SampleMean {
        &self.estimate
    }

    /// The derivative of the price by each target's price, which is the amount of it in the hedge of
    /// least variance. It is 0 for a target that is not [active](TargetStatus::Active).
    pub fn sensitivities(&self) -> &[f64] {
        &self.sensitivities
    }
}

impl Weights<'_> {
    /// The probability of each path. They add up to 1.
    pub fn weights(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.solution.weights)
    }

    /// Each target with its fitted price, residual and multiplier, in the order given.
    pub fn targets(&self) -> &[TargetFit] {
        &self.solution.targets
    }

    /// `Σ pᵢ ln(pᵢ / qᵢ)`, from the prior `q`: McKean's equation 20.
    pub fn relative_entropy(&self) -> f64 {
        self.solution.relative_entropy
    }

    /// The exponential of the weights' entropy: the number of equal weights that would have as much.
    pub fn effective_paths(&self) -> f64 {
        libm::exp(self.solution.entropy).min(self.payoffs.nrows() as f64)
    }

    /// McKean's `E[α]` (equation 24), where `pᵢ = ν^(−αᵢ)` for `ν` paths. It is 1 for equal weights,
    /// and near 0 if a few paths carry them all.
    pub fn support(&self) -> f64 {
        (self.solution.entropy / libm::log(self.payoffs.nrows() as f64)).min(1.0)
    }

    /// The Newton steps taken on all the paths.
    pub fn iterations(&self) -> usize {
        self.solution.iterations
    }

    fn factor(&self) -> Cholesky {
        let Solution { weights, columns, targets, .. } = &self.solution;
        let log_prior: Vec<f64> = weights.iter().map(|&weight| libm::log(weight)).collect();
        let payoffs = self.payoffs.as_slice().unwrap_or_default().into();
        let settled = Problem { payoffs, log_prior: &log_prior, columns: columns.clone() };
        let is_active: Vec<bool> =
            targets.iter().map(|fit| fit.status == TargetStatus::Active).collect();
        factor(
            &settled.hessian(&settled.moments(&vec![0.0; columns.len()], None)),
            &is_active,
            1e-13,
        )
    }

    /// The price of a further instrument, from its discounted payoff on each path.
    ///
    /// # Errors
    /// Unless there is a finite payoff for each path, and at least two independent samples.
    pub fn price<'v>(&self, payoff: impl AsArray<'v, f64>) -> Result<WeightedPrice, Error> {
        let (payoff, Solution { weights, columns, targets, .. }) = (payoff.into(), &self.solution);
        jd_core::Error::check_length(
            "the payoff, with a value for each path,",
            weights.len(),
            payoff.len(),
        )?;
        payoff.iter().try_for_each(|&value| AMOUNT.check("each payoff", value).map(drop))?;
        let value = sum(weights.iter().zip(payoff).map(|(weight, value)| weight * value));
        let rows = || {
            self.payoffs
                .as_slice()
                .unwrap_or_default()
                .chunks(columns.len())
                .zip(weights)
                .zip(payoff)
        };
        let fitted: Vec<f64> = targets.iter().map(TargetFit::fitted_price).collect();

        let mut covariances = vec![0.0; columns.len()];
        for ((row, weight), pays) in rows() {
            for ((covariance, benchmark), mean) in covariances.iter_mut().zip(row).zip(&fitted) {
                *covariance += weight * (pays - value) * (benchmark - mean);
            }
        }
        let scaled = |values: Vec<f64>| -> Vec<f64> {
            values.into_iter().zip(columns).map(|(value, column)| value * column.factor).collect()
        };
        let factor = self.solution.factor.get_or_init(|| self.factor());
        let sensitivities = scaled(factor.solve(&scaled(covariances)));

        // To first order, a path moves the price by its weight times what the hedge leaves of it.
        let largest = payoff.fold(f64::MIN_POSITIVE, |largest, pays| largest.max(pays.abs()));
        let (mut squares, mut fourths, mut unhedged) = (0.0, 0.0, 0.0);
        let (mut samples, hedge_price) = (Vec::new(), dot(&sensitivities, &fitted));
        for (path, ((row, weight), pays)) in (0..).zip(rows()) {
            let sample = self.sampling.sample_of(path) as usize;
            samples.resize(samples.len().max(sample + 1), 0.0);
            let left = weight * (pays - value - (dot(&sensitivities, row) - hedge_price));
            samples[sample] += left;
            // Relative to the largest payoff, a fourth power neither overflows nor vanishes.
            squares += (left / largest).powi(2);
            fourths += (left / largest).powi(4);
            unhedged += (weight * pays / largest).powi(2);
        }
        jd_core::Domain::between(2.0, f64::INFINITY)
            .check("the number of independent paths", samples.len() as f64)?;
        let (count, paths) = (samples.len() as f64, weights.len() as f64);
        let correction =
            count / (count - 1.0) * paths / (paths - factor.pivots().len() as f64).max(1.0);
        let carrying = if squares > 1e-20 * unhedged { squares * squares / fourths } else { 0.0 };
        let paying = payoff.iter().filter(|&&pays| pays != 0.0).count();
        let estimate =
            SampleMean::new(value, (correction * dot(&samples, &samples)).sqrt(), count as u64 - 1);
        Ok(WeightedPrice {
            estimate: estimate
                .with_paths(weights.len() as u64, paying as u64)
                .with_carrying_samples(carrying),
            sensitivities,
        })
    }
}
