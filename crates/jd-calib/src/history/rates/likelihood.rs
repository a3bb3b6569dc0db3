//! The likelihood of a rate's steps.

use jd_math::dense::dot;
use jd_math::special::average_decay;

use super::steps::Steps;
use super::{square_root, truncated};
use crate::Error;
use crate::history::fit::States;
use crate::history::mixture::{self, Jumps, Scores, Variance};
use crate::history::search::Likelihood;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Density {
    /// Vasicek, with any jumps.
    Gaussian,
    /// CIR.
    SquareRoot,
    /// The two of jump-CIR.
    NormalJumps,
    TruncatedJumps,
}

/// The values are `κ`, `θ`, `σ` and any three of the jumps.
#[derive(Clone, Copy)]
pub(super) struct RateLikelihood<'a> {
    pub(super) steps: &'a Steps,
    pub(super) step: f64,
    pub(super) density: Density,
}

/// A step's mean `push − pull × r`, its variance (under a square root, per unit of `r`), and the
/// three numbers of its [`Jumps`].
type StepLaw = [f64; 6];

impl RateLikelihood<'_> {
    fn law(&self, values: &[f64]) -> StepLaw {
        let [intensity, mean, vol] = values[3..].try_into().unwrap_or([0.0; 3]);
        let decay = values[0] * self.step;
        // On average, what is left of a shock and of its square by the end of its step.
        let [left, square] = if self.density == Density::Gaussian {
            [decay, 2.0 * decay].map(average_decay)
        } else {
            [1.0; 2]
        };
        let jump_variance = vol * vol * square + mean * mean * (square - left * left).max(0.0);
        let pull = decay * left;
        [
            pull * values[1],
            pull,
            values[2].powi(2) * self.step * square,
            intensity * self.step,
            mean * left,
            jump_variance,
        ]
    }

    fn scores(&self, law: StepLaw) -> Scores<Vec<f64>> {
        let ([push, pull, variance, expected, mean, jump_variance], Steps { starts, ends, .. }) =
            (law, self.steps);
        let is_seen = mean != 0.0 || jump_variance > 0.0;
        let jumps =
            Jumps { expected: expected * f64::from(is_seen), mean, variance: jump_variance };
        let shocks: Vec<f64> = starts
            .iter()
            .zip(ends)
            .map(|(start, end)| end - start - (push - pull * start))
            .collect();
        if self.density == Density::Gaussian {
            return mixture::separate(&shocks, 0.0, &Variance::Common(variance), jumps);
        }
        let variances: Vec<f64> = starts.iter().map(|rate| variance * rate).collect();
        if self.density == Density::TruncatedJumps && jumps.expected > 0.0 {
            return truncated::scores(&shocks, &variances, starts, jumps);
        }
        mixture::separate(&shocks, 0.0, &Variance::Each(&variances), jumps)
    }

    fn square_root(&self, values: &[f64]) -> Vec<f64> {
        let law = square_root::Transition::new([values[0], values[1], values[2]], self.step);
        self.steps
            .starts
            .iter()
            .zip(&self.steps.ends)
            .map(|(&start, &end)| law.log_density(start, end))
            .collect()
    }

    pub(super) fn states(&self, values: &[f64]) -> States {
        let Steps { weights, places, .. } = self.steps;
        if self.density == Density::SquareRoot {
            return States::plain(dot(&self.square_root(values), weights), places.len(), None);
        }
        let scores = self.scores(self.law(values));
        let jumped = (values.len() > 3)
            .then(|| places.iter().map(|&place| scores.jump_probability[place]).collect());
        States::plain(dot(&scores.log_density, weights), places.len(), jumped)
    }
}

/// The derivative of `Σ weights × function` by each value, from differences of each term.
fn differentiate(
    values: &[f64],
    weights: &[f64],
    function: impl Fn(&[f64]) -> Vec<f64>,
    gradient: &mut [f64],
) {
    for (place, slope) in gradient.iter_mut().enumerate() {
        let step = 1e-5 * values[place].abs().max(1e-9);
        let [below, above] = [-step, step].map(|step| {
            let mut moved = values.to_vec();
            moved[place] += step;
            function(&moved)
        });
        *slope =
            (0..weights.len()).map(|term| weights[term] * (above[term] - below[term])).sum::<f64>()
                / (2.0 * step);
    }
}

impl Likelihood for RateLikelihood<'_> {
    fn evaluate(&self, values: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        let Steps { starts, weights, places, .. } = self.steps;
        if self.density == Density::SquareRoot {
            differentiate(values, weights, |values| self.square_root(values), gradient);
            return Ok(dot(&self.square_root(values), weights));
        }
        let law = self.law(values);
        let scores = self.scores(law);
        let by_rate: Vec<f64> =
            weights.iter().zip(starts).map(|(weight, rate)| weight * rate).collect();
        let (total, levered) = (scores.weighted_sum(weights), scores.weighted_sum(&by_rate));
        let by_law = [
            total.by_mean,
            -levered.by_mean,
            if self.density == Density::Gaussian { total.by_variance } else { levered.by_variance },
            if total.jumps > 0.0 { total.jumps / law[3] - places.len() as f64 } else { 0.0 },
            total.by_jump_mean,
            total.by_jump_variance,
        ];
        differentiate(values, &by_law, |values| self.law(values).into(), gradient);
        Ok(total.log_density)
    }
}
