//! The settings of a reweighting, and its course.

use jd_core::Domain;
use jd_mc::Sampling;
use ndarray::{CowArray, Ix2};

use super::newton::{Failure, Iterate};
use super::problem::Problem;
use super::sums::sum;
use super::weights::Solution;
use super::{Target, Weights};
use crate::Error;

/// The work grows with the square of the instruments, and the memory of each thread too.
const INSTRUMENTS: Domain = Domain::between(1.0, 1000.0);

/// How a [shift](Target::with_shift) takes the place of the mispricing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShiftRule {
    /// The price and any band move by the shift, so an exact fit leaves it as the mispricing.
    #[default]
    Price,
    /// As in McKean's last exhibit: the shift stands for the mispricing in her equation 38, so the
    /// multiplier is `−shift / softness` and is not optimised. The price then plays no part.
    Multiplier,
}

/// Finds the weights `p` of least relative entropy `Σ pᵢ ln(pᵢ / qᵢ)` from a prior `q`, among those
/// that meet some [`Target`]s. The default prior is uniform.
///
/// # Accuracy
/// Newton's method runs on the dual, in log-sum-exp form, until each target's condition holds to about
/// 1e-13 of its payoff's standard deviation, or 1e-10 if rounding stops it there. Results do not depend on the units or on the threads.
///
/// ```
/// use jd_calib::ndarray::array;
/// use jd_calib::{Reweighter, Target};
///
/// let payoffs = array![[-1.0], [0.0], [1.0]]; // a row for each path
/// let weights = Reweighter::default().fit(&payoffs, &[Target::new("mean", 0.5)?])?;
/// assert!((weights.weights()[2] - 0.61620406).abs() < 1e-8);
/// assert!((weights.effective_paths() - 2.4626).abs() < 1e-4);
///
/// let square = weights.price(&array![1.0, 0.0, 1.0])?;
/// println!("{}, which moves by {} with the mean", square.estimate(), square.sensitivities()[0]);
/// assert!(Reweighter::default().fit(&payoffs, &[Target::new("mean", 1.5)?]).is_err());
/// # Ok::<(), jd_calib::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Reweighter {
    prior: Option<Vec<f64>>,
    sampling: Sampling,
    shift_rule: ShiftRule,
}

impl Reweighter {
    /// Sets the prior weight of each path. Only their ratios matter, and a weight of 0 stays 0.
    pub fn with_prior(self, prior: Vec<f64>) -> Self {
        Self { prior: Some(prior), ..self }
    }

    /// Says how the paths depend on one another, for standard errors.
    pub fn with_sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// Sets how shifts act.
    pub fn with_shift_rule(self, shift_rule: ShiftRule) -> Self {
        Self { shift_rule, ..self }
    }

    /// Fits discounted `payoffs`, with a row for each path and a column for each of up to 1,000
    /// `targets`. The result borrows or keeps the payoffs, to price further ones.
    ///
    /// # Errors
    /// [`Error::Infeasible`] if the targets without softness are beyond what positive weights reach,
    /// or within 1e-9 of that edge; [`Error::WeightsNotConverged`]; or if the sizes differ, a payoff
    /// is not finite, or a prior weight is negative.
    pub fn fit<'a>(
        &self,
        payoffs: impl Into<CowArray<'a, f64, Ix2>>,
        targets: &[Target],
    ) -> Result<Weights<'a>, Error> {
        let mut payoffs = payoffs.into();
        INSTRUMENTS.check("the number of targets", targets.len() as f64)?;
        Domain::POSITIVE.check("the number of paths", payoffs.nrows() as f64)?;
        jd_core::Error::check_length(
            "a row of payoffs, with a column for each target,",
            targets.len(),
            payoffs.ncols(),
        )?;
        if !payoffs.is_standard_layout() {
            payoffs = payoffs.as_standard_layout().into_owned().into();
        }
        let log_prior = self.log_prior(payoffs.nrows())?;
        let mut problem =
            Problem::new(payoffs.as_slice().unwrap_or_default(), &log_prior, targets)?;

        let mut prescribed = vec![None; targets.len()];
        for ((column, target), multiplier) in
            problem.columns.iter_mut().zip(targets).zip(&mut prescribed)
        {
            if self.shift_rule == ShiftRule::Multiplier && target.shift() != 0.0 {
                let name = format!(
                    "the softness of `{}`, which has a shift,",
                    target.name().escape_debug()
                );
                let value = -target.shift() / Domain::POSITIVE.check(&name, target.softness())?
                    * column.unit;
                (*multiplier, column.is_free) =
                    (Some(Domain::FINITE.check("shift / softness", value)?), false);
            }
        }
        let iterate = solve(&mut problem, &prescribed, targets)?;
        let solution = Solution::new(&problem, &iterate, &prescribed, targets);
        Ok(Weights { payoffs, sampling: self.sampling, solution })
    }

    fn log_prior(&self, paths: usize) -> Result<Vec<f64>, Error> {
        let Some(prior) = &self.prior else { return Ok(vec![-libm::log(paths as f64); paths]) };
        jd_core::Error::check_length(
            "the prior, with a weight for each path,",
            paths,
            prior.len(),
        )?;
        prior.iter().try_for_each(|&weight| {
            Domain::NON_NEGATIVE.check("each prior weight", weight).map(drop)
        })?;
        let total =
            Domain::POSITIVE.check("the sum of the prior weights", sum(prior.iter().copied()))?;
        Ok(prior.iter().map(|weight| libm::log(weight / total)).collect())
    }
}

/// The hard targets go first and alone, since they alone can be infeasible.
fn solve(
    problem: &mut Problem<'_>,
    prescribed: &[Option<f64>],
    targets: &[Target],
) -> Result<Iterate, Error> {
    let explain = |problem: &Problem<'_>, failure| match failure {
        Failure::Infeasible(portfolio) => problem.conflict(&portfolio, targets),
        Failure::NotConverged => Error::WeightsNotConverged,
    };
    let solve_hard = |problem: &mut Problem<'_>| {
        let start = match problem.head_start() {
            Some(start) => start,
            None => {
                let prior = problem.iterate_at(vec![0.0; problem.columns.len()]);
                problem.drop_redundant(&prior.moments, targets)?;
                prior
            }
        };
        problem.solve(start).map_err(|failure| explain(problem, failure))
    };
    let is_all_hard = problem.columns.iter().all(|column| column.is_hard());
    problem.check_ranges(targets)?;
    if is_all_hard {
        return solve_hard(problem);
    }
    let mut multipliers: Vec<f64> =
        prescribed.iter().map(|multiplier| multiplier.unwrap_or(0.0)).collect();
    let places: Vec<usize> =
        (0..targets.len()).filter(|&place| problem.columns[place].is_hard()).collect();
    if !places.is_empty() {
        let mut hard = problem.subset(&places);
        let found = solve_hard(&mut hard)?;
        for (column, multiplier) in hard.columns.into_iter().zip(found.multipliers) {
            (problem.columns[column.target], multipliers[column.target]) = (column, multiplier);
        }
    }
    problem.solve(problem.iterate_at(multipliers)).map_err(|failure| explain(problem, failure))
}
