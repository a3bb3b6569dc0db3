//! The settings of a fit.

use std::ops::RangeInclusive;

use jd_core::{Domain, ParameterGradient, Parameters};

use super::descent::Descent;
use super::problem::Problem;
use super::search::Search;
use super::{Fit, Objective, Optimizer, Surface, Weighting};
use crate::Error;
use crate::optimise::{Constraint, Prior, Space};

/// Fits a model to a [`Surface`] by weighted least squares.
///
/// The method is Levenberg–Marquardt inside the parameters' bounds, with the Jacobian from the
/// model's own gradient. The same input and seed give the same fit on any number of
/// threads and in any order of the quotes. Starts run on `rayon`'s current thread pool.
///
/// Work is bounded. A trial model that takes far longer to price than usual counts as a bad point, and a
/// descent that meets many such ends with [`StopReason::WorkLimit`](crate::StopReason::WorkLimit).
///
/// The [crate's first example](crate) shows a fit.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Calibrator {
    objective: Objective,
    weighting: Weighting,
    optimizer: Optimizer,
    seed: u64,
    prior: Option<Prior>,
    constraints: Vec<(String, Constraint)>,
    starts: Option<usize>,
    iterations: usize,
}

const USUAL_ITERATIONS: usize = 1000;
/// If no start can be priced within the usual work, they are tried again with this many times as much.
const MORE_PATIENCE: u64 = 32;

impl Default for Calibrator {
    /// Volatility errors, the model's own bounds, and at most 1,000 iterations.
    fn default() -> Self {
        Self {
            objective: Objective::Vol,
            weighting: Weighting::Equal,
            optimizer: Optimizer::default(),
            seed: 0,
            prior: None,
            constraints: Vec::new(),
            starts: None,
            iterations: USUAL_ITERATIONS,
        }
    }
}

impl Calibrator {
    /// Sets the errors to minimise.
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Sets how much each quote counts, beside its own weight. The default is equally.
    pub fn with_weighting(self, weighting: Weighting) -> Self {
        Self { weighting, ..self }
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

    /// Sets the most iterations of one descent, at most 1,000,000. Each further 1,000 allow the
    /// default's work again.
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
        let (space, surface) = (self.space(template, surface)?, &surface.weighted(self.weighting)?);
        let thinned = surface.thinned();
        self.patiently(|patience| {
            let search = Search {
                whole: self.descent(template, surface, &space, patience),
                sample: thinned
                    .as_ref()
                    .map(|sample| self.descent(template, sample, &space, patience)),
            };
            search.run(self.optimizer, self.starts, self.seed)
        })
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
        let (space, surface) = (self.space(start, surface)?, &surface.weighted(self.weighting)?);
        self.patiently(|patience| {
            let descent = self.descent(start, surface, &space, patience);
            Fit::new(&descent.problem, &descent.polish(descent.explore(space.given_start())?)?, 1)
        })
    }

    /// Runs a search with the usual limits of work, and once more with wider ones if it could not start.
    fn patiently<T>(&self, search: impl Fn(u64) -> Result<T, Error>) -> Result<T, Error> {
        let patience = self.iterations.div_ceil(USUAL_ITERATIONS).max(1) as u64;
        match search(patience) {
            Err(Error::Pricing(_)) => search(patience * MORE_PATIENCE),
            outcome => outcome,
        }
    }

    fn descent<'a, M>(
        &'a self,
        template: &'a M,
        surface: &'a Surface,
        space: &'a Space,
        patience: u64,
    ) -> Descent<'a, M> {
        let problem = Problem {
            template,
            surface,
            space,
            objective: self.objective,
            prior: self.prior.as_ref(),
        };
        Descent { problem, iterations: self.iterations, patience }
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
}
