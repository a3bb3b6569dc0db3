//! Newton's method on the dual.

use jd_math::dense::Matrix;

use super::problem::Problem;
use super::step::{Quadratic, slope};
use super::sums::Moments;

const MOST_ITERATIONS: usize = 200;
/// Of a payoff's standard deviation: the most that is accepted once the steps gain nothing.
const STALLED: f64 = 1e-10;
/// Of a payoff's prior variance. It keeps the Hessian definite, and changes no solution.
const RIDGE: f64 = 1e-13;
/// Targets this near the edge of what the paths can reach, as a share of its width, count as beyond it.
const EDGE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Iterate {
    pub(super) multipliers: Vec<f64>,
    pub(super) moments: Moments,
    pub(super) iterations: usize,
}

#[derive(Debug)]
pub(super) enum Failure {
    /// This portfolio of the instruments is priced above what it pays on any path.
    Infeasible(Vec<f64>),
    NotConverged,
}

impl Problem<'_> {
    pub(super) fn iterate_at(&self, multipliers: Vec<f64>) -> Iterate {
        Iterate { moments: self.moments(&multipliers, None), multipliers, iterations: 0 }
    }

    pub(super) fn hessian(&self, moments: &Moments) -> Matrix {
        let mut hessian = moments.covariance.clone();
        self.columns
            .iter()
            .enumerate()
            .for_each(|(index, column)| hessian[(index, index)] += column.softness);
        hessian
    }

    /// Minimises `W` from `current`, until each condition holds to about 1e-13 of its payoff's standard
    /// deviation. Only a problem without softness can be infeasible.
    pub(super) fn solve(&self, current: Iterate) -> Result<Iterate, Failure> {
        self.solve_to(current, 1e-13)
    }

    pub(super) fn solve_to(
        &self,
        mut current: Iterate,
        tolerance: f64,
    ) -> Result<Iterate, Failure> {
        let (columns, count) = (&self.columns, self.columns.len());
        let (mut variances, mut last_miss) = (vec![0.0f64; count], 0.0);
        let is_idle = |index: usize| !columns[index].is_free && current.multipliers[index] == 0.0;
        let is_hard = (0..count).all(|index| columns[index].is_hard() || is_idle(index));
        loop {
            let Iterate { multipliers, moments, iterations } = &current;
            let (mut hessian, mut gradient, mut misses) =
                (self.hessian(moments), Vec::new(), Vec::new());
            for (index, column) in columns.iter().enumerate() {
                let (mean, pull) = (moments.means[index], column.softness * multipliers[index]);
                // The largest second moment so far sets the size of the sums' rounding.
                variances[index] =
                    variances[index].max(moments.covariance[(index, index)] + mean * mean);
                hessian[(index, index)] += RIDGE * variances[index];
                gradient.push(mean - column.centre + pull);
                let size = variances[index].sqrt() + pull.abs() + f64::MIN_POSITIVE;
                misses.push(slope(column, multipliers[index], gradient[index]).abs() / size);
            }
            let rounding = (1e-16 * total_size(multipliers)).min(1e-8);
            let worst = (0..count).max_by(|&a, &b| misses[a].total_cmp(&misses[b])).unwrap_or(0);
            // Over millions of paths, the sums' own rounding may be above the tolerance.
            let has_stalled =
                *iterations > 0 && misses[worst] < STALLED && misses[worst] > 0.5 * last_miss;
            if has_stalled || misses.iter().all(|&miss| miss <= tolerance + rounding) {
                return Ok(current);
            }
            if *iterations == MOST_ITERATIONS {
                return Err(Failure::NotConverged);
            }

            let model =
                Quadratic { columns, start: multipliers, gradient: &gradient, hessian: &hessian };
            // Once the convergence is quadratic, the Hessian hardly changes.
            let is_settling = misses[worst] < 1e-5f64.min(0.03 * last_miss);
            last_miss = misses[worst];
            let multipliers = model.minimum();
            let moments = self.moments(&multipliers, is_settling.then_some(&moments.covariance));
            let trial = Iterate { multipliers, moments, iterations: 0 };
            if let Some(portfolio) = is_hard.then(|| self.arbitrage(&current, &trial)).flatten() {
                return Err(Failure::Infeasible(portfolio));
            }
            let expected = model.linear_change(&trial.multipliers);
            let next = self.damp(&current, trial, expected).ok_or(Failure::NotConverged)?;
            current = Iterate { iterations: iterations + 1, ..next };
        }
    }

    pub(super) fn value_of(&self, iterate: &Iterate) -> f64 {
        self.value(iterate.moments.log_normaliser, iterate.multipliers.iter().copied())
    }

    fn value(&self, log_normaliser: f64, multipliers: impl Iterator<Item = f64>) -> f64 {
        let costs = self.columns.iter().zip(multipliers).filter(|(column, _)| column.is_free);
        log_normaliser + costs.map(|(column, multiplier)| column.cost(multiplier)).sum::<f64>()
    }

    /// Halves the step until `W` falls enough. The exponents are linear in it, so a trial does not
    /// read the payoffs.
    fn damp(&self, old: &Iterate, new: Iterate, expected: f64) -> Option<Iterate> {
        let start = self.value_of(old);
        let rounding = 1e-12 + 1e-14 * (start.abs() + total_size(&old.multipliers));
        let is_enough =
            |value: f64, length: f64| value <= start + 1e-4 * length * expected + rounding;
        if is_enough(self.value_of(&new), 1.0) {
            return Some(new);
        }
        let multipliers = |length| between(&old.multipliers, &new.multipliers, length);
        let length = (1..200).map(|power| 0.5f64.powi(power)).find(|&length| {
            let (_, log_normaliser) =
                self.weights(between(&old.moments.exponents, &new.moments.exponents, length));
            is_enough(self.value(log_normaliser, multipliers(length)), length)
        })?;
        Some(self.iterate_at(multipliers(length).collect()))
    }

    /// The new multipliers or the step to them, if as a portfolio it costs at least the most that it
    /// pays. That proves that no positive weights exist (Farkas's lemma), and the iterates of an
    /// unbounded dual turn towards such a portfolio.
    fn arbitrage(&self, old: &Iterate, new: &Iterate) -> Option<Vec<f64>> {
        let rounding = 1e-13 * (1.0 + total_size(&old.multipliers) + total_size(&new.multipliers));
        [0.0, 1.0].into_iter().find_map(|share| {
            let portfolio: Vec<f64> = new
                .multipliers
                .iter()
                .zip(&old.multipliers)
                .map(|(new, old)| new - share * old)
                .collect();
            let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
            for ((new, old), log_prior) in
                new.moments.exponents.iter().zip(&old.moments.exponents).zip(self.log_prior)
            {
                let pays = new - share * old;
                if log_prior.is_finite() && (pays < least || pays > most) {
                    (least, most) = (least.min(pays), most.max(pays));
                }
            }
            (self.value(most, portfolio.iter().copied()) < EDGE * (most - least) - rounding)
                .then_some(portfolio)
        })
    }
}

fn total_size(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

fn between<'a>(old: &'a [f64], new: &'a [f64], length: f64) -> impl Iterator<Item = f64> + 'a {
    old.iter().zip(new).map(move |(old, new)| old + length * (new - old))
}
