//! The settings of a fit, and its search over several starts.

use std::ops::RangeInclusive;

use jd_core::{Domain, ParameterGradient};
use jd_fourier::Pricer;
use rayon::prelude::*;

use super::objective::Problem;
use super::{Fit, Objective, Surface};
use crate::Error;
use crate::optimise::{Constraint, Limits, Solution, Space, minimise};

/// Fits a model to a [`Surface`] by weighted least squares.
///
/// The method is Levenberg–Marquardt inside the parameters' bounds, with the Jacobian from the
/// model's own gradient. Nothing is random: the same input gives the same fit on any number of
/// threads and in any order of the quotes. Starts run on `rayon`'s current thread pool.
///
/// The [crate's first example](crate) shows a fit.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Calibrator {
    objective: Objective,
    constraints: Vec<(String, Constraint)>,
    starts: Option<usize>,
    iterations: usize,
}

impl Default for Calibrator {
    /// Volatility errors, the model's own bounds, and at most 1,000 iterations.
    fn default() -> Self {
        Self { objective: Objective::Vol, constraints: Vec::new(), starts: None, iterations: 1000 }
    }
}

/// How closely one stage of a fit works.
#[derive(Clone, Copy)]
struct Stage {
    price_tolerance: f64,
    relative_price_tolerance: f64,
    limits: Limits,
}

/// Enough to tell which valley a start leads to.
const EXPLORE: Stage = Stage {
    price_tolerance: 1e-7,
    relative_price_tolerance: 0.1,
    limits: Limits { iterations: 40, tolerance: 1e-4 },
};
const POLISH: Stage = Stage {
    price_tolerance: 1e-11,
    relative_price_tolerance: 1e-4,
    limits: Limits { iterations: usize::MAX, tolerance: 1e-10 },
};
/// The most explored starts that go on to be polished.
const FINALISTS: usize = 3;

impl Calibrator {
    /// Sets the errors to minimise.
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Holds a parameter at `value`. This replaces any earlier value or bounds for it.
    pub fn with_fixed(mut self, name: &str, value: f64) -> Self {
        self.constraints.push((name.to_owned(), Constraint::Fixed(value)));
        self
    }

    /// Keeps a parameter inside finite `bounds` instead of the model's own. This replaces any
    /// earlier value or bounds for it.
    pub fn with_bounds(mut self, name: &str, bounds: RangeInclusive<f64>) -> Self {
        self.constraints.push((name.to_owned(), Constraint::Bounds(bounds)));
        self
    }

    /// Sets the number of starts of [`Self::fit`], from 1 to 10,000. The default is three for each
    /// free parameter.
    pub fn with_starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Sets the most iterations of one descent, at most 1,000,000.
    pub fn with_iteration_limit(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// The best fit from several starts, which are spread over the parameters' typical ranges at
    /// the surface's level of volatility. `template` gives the form of the model.
    ///
    /// # Errors
    /// If a setting is invalid or names an unknown parameter, or no start can be priced.
    pub fn fit<M: ParameterGradient + Sync>(
        &self,
        template: &M,
        surface: &Surface,
    ) -> Result<Fit<M>, Error> {
        let space = self.space(template, surface)?;
        let problem = Problem { template, surface, space: &space, objective: self.objective };
        let count = self.starts.unwrap_or((3 * space.axes.len()).max(1));
        Domain::between(1.0, 10_000.0).check("the number of starts", count as f64)?;

        let starts: Vec<_> = space.typical_starts().take(count).collect();
        let explored = ranked(
            starts.into_par_iter().map(|start| self.descend(&problem, start, EXPLORE)).collect(),
        )?;
        let polished =
            finalists(explored).into_par_iter().map(|rough| self.polish(&problem, rough));
        Fit::new(&problem, &ranked(polished.collect())?[0], count, &mut POLISH.pricer()?)
    }

    /// The fit from `start` alone: quicker, and right when yesterday's model is at hand, but it
    /// finds only the nearest minimum. A value outside bounds given here starts on the bound.
    ///
    /// # Errors
    /// As [`Self::fit`].
    pub fn fit_from<M: ParameterGradient>(
        &self,
        start: &M,
        surface: &Surface,
    ) -> Result<Fit<M>, Error> {
        let space = self.space(start, surface)?;
        let problem =
            Problem { template: start, surface, space: &space, objective: self.objective };
        let rough = self.descend(&problem, space.given_start(), EXPLORE)?;
        Fit::new(&problem, &self.polish(&problem, rough)?, 1, &mut POLISH.pricer()?)
    }

    fn space(&self, model: &impl ParameterGradient, surface: &Surface) -> Result<Space, Error> {
        Domain::between(0.0, 1e6).check("the iteration limit", self.iterations as f64)?;
        Space::new(model, &self.constraints, surface.median_vol())
    }

    fn descend<M: ParameterGradient>(
        &self,
        problem: &Problem<'_, M>,
        start: Vec<f64>,
        stage: Stage,
    ) -> Result<Solution, Error> {
        let mut pricer = stage.pricer()?;
        let limits =
            Limits { iterations: stage.limits.iterations.min(self.iterations), ..stage.limits };
        minimise(start, &problem.space.limits(), limits, |point| {
            problem.evaluate(point, &mut pricer)
        })
    }

    /// Goes on from an explored point, with the iterations that are left.
    fn polish<M: ParameterGradient>(
        &self,
        problem: &Problem<'_, M>,
        rough: Solution,
    ) -> Result<Solution, Error> {
        let limits = Limits { iterations: self.iterations - rough.iterations, ..POLISH.limits };
        let polished = self.descend(problem, rough.point, Stage { limits, ..POLISH })?;
        Ok(Solution { iterations: rough.iterations + polished.iterations, ..polished })
    }
}

impl Stage {
    fn pricer(&self) -> Result<Pricer, Error> {
        Ok(Pricer::default()
            .with_tolerance(self.price_tolerance)?
            .with_relative_tolerance(self.relative_price_tolerance)?)
    }
}

/// The solutions from best to worst, or the first error if there are none.
fn ranked(results: Vec<Result<Solution, Error>>) -> Result<Vec<Solution>, Error> {
    if let Some(Err(error)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
        return Err(error.clone());
    }
    let mut solutions: Vec<Solution> = results.into_iter().flatten().collect();
    solutions.sort_by(|left, right| left.evaluation.cost().total_cmp(&right.evaluation.cost()));
    Ok(solutions)
}

/// The best few solutions that lie apart and could still win.
fn finalists(ranked: Vec<Solution>) -> Vec<Solution> {
    const APART: f64 = 0.3;
    let mut chosen: Vec<Solution> = Vec::new();
    for solution in ranked {
        let near = |other: &Solution| {
            other.point.iter().zip(&solution.point).all(|(x, y)| (x - y).abs() < APART)
        };
        let margin = if solution.stop_reason.is_converged() { 1.1 } else { 4.0 };
        let hopeless = chosen
            .first()
            .is_some_and(|best| solution.evaluation.cost() > margin * best.evaluation.cost());
        if chosen.len() < FINALISTS && !hopeless && !chosen.iter().any(near) {
            chosen.push(solution);
        }
    }
    chosen
}
