//! The settings of a fit, and its search over several starts.

use std::ops::RangeInclusive;

use jd_core::{Domain, ParameterGradient, Parameters};
use jd_fourier::Pricer;
use rayon::prelude::*;

use super::problem::Problem;
use super::{Fit, Objective, Surface};
use crate::Error;
use crate::optimise::{
    Constraint, Limits, Prior, Solution, Space, anneal, evolve, finalists, minimise, ranked, swarm,
};

/// Fits a model to a [`Surface`] by weighted least squares.
///
/// The method is Levenberg–Marquardt inside the parameters' bounds, with the Jacobian from the
/// model's own gradient. The same input and seed give the same fit on any number of
/// threads and in any order of the quotes. Starts run on `rayon`'s current thread pool.
///
/// The [crate's first example](crate) shows a fit.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Calibrator {
    objective: Objective,
    optimizer: Optimizer,
    seed: u64,
    prior: Option<Prior>,
    constraints: Vec<(String, Constraint)>,
    starts: Option<usize>,
    iterations: usize,
}

/// Where the descents of [`Calibrator::fit`] start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimizer {
    /// At points spread evenly over the typical ranges: by default three for each free parameter, up
    /// to 48.
    /// Nothing is random, and it is the quickest.
    #[default]
    LevenbergMarquardt,
    /// At the best point of each of several chains of simulated annealing, by default four.
    Annealing,
    /// At the best members of a population after differential evolution, by default four.
    Evolution,
    /// At the best point of each of several particle swarms, by default four.
    Swarm,
}

impl Default for Calibrator {
    /// Volatility errors, the model's own bounds, and at most 1,000 iterations.
    fn default() -> Self {
        Self {
            objective: Objective::Vol,
            optimizer: Optimizer::default(),
            seed: 0,
            prior: None,
            constraints: Vec::new(),
            starts: None,
            iterations: 1000,
        }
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
    limits: Limits { iterations: 40, tolerance: 1e-4, caution: 1e-2 },
};
const POLISH: Stage = Stage {
    price_tolerance: 1e-11,
    relative_price_tolerance: 1e-4,
    limits: Limits { iterations: usize::MAX, tolerance: 1e-10, caution: 1e-6 },
};

impl Calibrator {
    /// Sets the errors to minimise.
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Sets the search for starts. The global ones stay inside the bounds, and within a factor of
    /// about 4.5 of the typical ranges; the descents that follow are free to leave those.
    pub fn with_optimizer(self, optimizer: Optimizer) -> Self {
        Self { optimizer, ..self }
    }

    /// Sets the seed of a random search. The default is 0.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds `weight` times a distance from `prior`, a model of the same form, to the weighted mean
    /// of the objective's terms.
    ///
    /// For normal and double-exponential jumps the distance is the yearly relative entropy of the
    /// jump measures. For any other parameter that entropy is infinite, and the distance is half the
    /// squared change in the fit's coordinate, which is about the parameter's logarithm. Standard
    /// errors then count the prior as data.
    pub fn with_prior(self, prior: &impl Parameters, weight: f64) -> Self {
        Self { prior: Some(Prior { parameters: prior.parameters(), weight }), ..self }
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

    /// Sets the number of starts of [`Self::fit`], from 1 to 10,000. Each [`Optimizer`] has its
    /// default.
    pub fn with_starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Sets the most iterations of one descent, at most 1,000,000.
    pub fn with_iteration_limit(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// The best fit from several starts, which are spread over the parameters' typical ranges at
    /// the surface's level of volatility. `template` gives the form of the model. On a large
    /// surface the starts are explored on a sample of the quotes.
    ///
    /// # Errors
    /// If a setting is invalid or names an unknown parameter, or no start can be priced.
    pub fn fit<M: ParameterGradient + Sync>(
        &self,
        template: &M,
        surface: &Surface,
    ) -> Result<Fit<M>, Error> {
        let space = self.space(template, surface)?;
        let thinned = surface.thinned();
        let (problem, sample) = (
            self.problem(template, surface, &space),
            self.problem(template, thinned.as_ref().unwrap_or(surface), &space),
        );
        let starts = self.starts(&sample)?;
        let count = starts.len();
        let explored = ranked(
            starts.into_par_iter().map(|start| self.descend(&sample, start, EXPLORE)).collect(),
        )?;
        let polish = |problem: &Problem<'_, M>, rough| {
            ranked(
                finalists(rough).into_par_iter().map(|rough| self.polish(problem, rough)).collect(),
            )
        };
        // Finalists often share a valley, which is cheaper to find out on the sample.
        let rough = if thinned.is_some() { polish(&sample, explored)? } else { explored };
        Fit::new(&problem, &polish(&problem, rough)?[0], count, &mut POLISH.pricer()?)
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
        let problem = self.problem(start, surface, &space);
        let rough = self.descend(&problem, space.given_start(), EXPLORE)?;
        Fit::new(&problem, &self.polish(&problem, rough)?, 1, &mut POLISH.pricer()?)
    }

    fn starts<M: ParameterGradient + Sync>(
        &self,
        problem: &Problem<'_, M>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let (bounds, pricer) = (problem.space.search_box(), EXPLORE.pricer()?);
        let optimizer =
            if bounds.is_empty() { Optimizer::LevenbergMarquardt } else { self.optimizer };
        let count = self.starts.unwrap_or(if optimizer == Optimizer::LevenbergMarquardt {
            (3 * bounds.len()).clamp(1, 48)
        } else {
            4
        });
        Domain::between(1.0, 10_000.0).check("the number of starts", count as f64)?;
        let cost = |point: &[f64]| {
            problem
                .cost(point, &mut pricer.clone())
                .ok()
                .filter(|cost| !cost.is_nan())
                .unwrap_or(f64::INFINITY)
        };
        Ok(match optimizer {
            Optimizer::LevenbergMarquardt => problem.space.typical_starts().take(count).collect(),
            Optimizer::Annealing => (0..count as u64)
                .into_par_iter()
                .map(|chain| anneal(&cost, &bounds, self.seed, chain))
                .collect(),
            Optimizer::Swarm => (0..count as u64)
                .into_par_iter()
                .map(|number| swarm(&cost, &bounds, self.seed, number))
                .collect(),
            Optimizer::Evolution => {
                evolve(&cost, &bounds, self.seed).into_iter().take(count).collect()
            }
        })
    }

    fn problem<'a, M>(
        &'a self,
        template: &'a M,
        surface: &'a Surface,
        space: &'a Space,
    ) -> Problem<'a, M> {
        Problem { template, surface, space, objective: self.objective, prior: self.prior.as_ref() }
    }

    /// The free parameters and the iteration limit, for a market with this volatility.
    pub(crate) fn plain_search(
        &self,
        model: &impl Parameters,
        volatility: f64,
    ) -> Result<(Space, usize), Error> {
        Domain::between(0.0, 1e6).check("the iteration limit", self.iterations as f64)?;
        Ok((Space::new(model, &self.constraints, volatility)?, self.iterations))
    }

    fn space(&self, model: &impl ParameterGradient, surface: &Surface) -> Result<Space, Error> {
        if let Some(prior) = &self.prior {
            Domain::POSITIVE.check("the prior's weight", prior.weight)?;
            model.with_values(&model.values_of(&prior.parameters)?)?;
        }
        if self.objective == Objective::BidAsk
            && surface.quotes().iter().any(|quote| quote.spread().is_none())
        {
            return Err(Error::NoSpreads);
        }
        Ok(self.plain_search(model, surface.median_vol())?.0)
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
        // At the kinks of absolute errors, the last digits would take thousands of steps.
        let tolerance = if self.objective.is_squared() { POLISH.limits.tolerance } else { 1e-7 };
        let limits =
            Limits { iterations: self.iterations - rough.iterations, tolerance, ..POLISH.limits };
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
