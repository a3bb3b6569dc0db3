//! The settings of a simulation.

use std::fmt;
use std::sync::Arc;

use jd_core::{Domain, Market, Schedule, ShortRate};
use ndarray::Array2;

use crate::grid::MOST_STEPS;
use crate::random::Sobol;
use crate::{
    Control, Error, Payoff, RateSimulation, SampleMean, Sampling, Scheme, Simulable, Simulation,
};

const DEFAULT_PATHS: u64 = 100_000;
const MOST_PATHS: f64 = 1e12;

/// Monte Carlo settings, which [`Self::plan`] checks. The defaults are 100,000 independent paths, seed
/// 0, and each model's own scheme and step.
///
/// # Reproducibility
/// Path `i` depends only on the model, the market, the grid, the seed and the way of sampling. It has
/// the same bits on any number of threads, and in a range of paths run alone; so has a price. The
/// payoffs' dates are part of the grid. Threads come from the current `rayon` pool.
///
/// # Steps
/// A model with exact steps goes straight from one date to the next. For the others, the default step
/// keeps the bias of a price below the standard error of 100,000 plain paths. With a smaller
/// error, shorten the step by [`Self::with_subdivisions`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulator {
    pub(crate) paths: Option<u64>,
    pub(crate) first_path: u64,
    pub(crate) target_error: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) scheme: Option<Scheme>,
    steps: Steps,
    pub(crate) subdivisions: usize,
    pub(crate) times: Option<Schedule>,
    pub(crate) sampling: Sampling,
    pub(crate) mirrors_sizes: bool,
    pub(crate) controls: Vec<Control>,
    pub(crate) observer: Option<Observer>,
}

#[derive(Clone, Copy, Debug)]
enum Steps {
    ByModel,
    Count(usize),
    Length(f64),
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub(crate) done: u64,
    pub(crate) total: u64,
}

impl Progress {
    /// The paths finished.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The paths planned, which grow on the way to a target error.
    pub fn total(&self) -> u64 {
        self.total
    }
}

#[derive(Clone)]
pub(crate) struct Observer(pub(crate) Arc<dyn Fn(Progress) + Send + Sync>);

impl fmt::Debug for Observer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("observer")
    }
}

impl Default for Simulator {
    fn default() -> Self {
        Self {
            paths: None,
            first_path: 0,
            target_error: None,
            seed: 0,
            scheme: None,
            steps: Steps::ByModel,
            subdivisions: 1,
            times: None,
            sampling: Sampling::default(),
            mirrors_sizes: false,
            controls: Vec::new(),
            observer: None,
        }
    }
}

impl Simulator {
    /// Sets the number of paths, up to 10¹². An antithetic pair is two.
    pub fn with_paths(self, paths: u64) -> Self {
        Self { paths: Some(paths), ..self }
    }

    /// Starts at this path instead of path 0, to run one shard of a larger job.
    pub fn with_first_path(self, first_path: u64) -> Self {
        Self { first_path, ..self }
    }

    /// Makes prices run until each standard error is at most this, in money, and each payoff is
    /// [well sampled](SampleMean::is_well_sampled) or has had 4 million paths. The number of paths
    /// is then a limit, by default 10⁹.
    pub fn with_target_error(self, standard_error: f64) -> Self {
        Self { target_error: Some(standard_error), ..self }
    }

    /// Sets the seed. Different seeds give independent results.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Asks for a scheme. [`Simulation::scheme`] says which one the model took.
    pub fn with_scheme(self, scheme: Scheme) -> Self {
        Self { scheme: Some(scheme), ..self }
    }

    /// Takes this many equal steps up to the last date. If other dates fall between them, the time
    /// from each date to the next is cut into equal steps that are no longer.
    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps: Steps::Count(steps), ..self }
    }

    /// Cuts the time from each date to the next into equal steps of at most this many years.
    pub fn with_step_length(self, years: f64) -> Self {
        Self { steps: Steps::Length(years), ..self }
    }

    /// Adds dates to those of the payoffs. With [`Self::with_steps`] at 1, the dates are the whole
    /// grid, however uneven.
    pub fn with_times(self, times: Schedule) -> Self {
        Self { times: Some(times), ..self }
    }

    /// Cuts each step into this many by a Brownian bridge. The shocks of the whole steps stay as they
    /// were, and so do Poisson jumps and switches, so the change in a price is mostly its bias. The
    /// clock of variance gamma is drawn anew.
    pub fn with_subdivisions(self, subdivisions: usize) -> Self {
        Self { subdivisions, ..self }
    }

    /// Makes each odd-numbered path the mirror of the one before. It has the opposite shocks, and the
    /// same jump times with the opposite quantile of each size: `2μ − J` for a normal jump.
    /// For jump-CIR see [`Self::with_mirrored_sizes`].
    pub fn with_antithetic(mut self, is_antithetic: bool) -> Self {
        self.sampling.is_antithetic = is_antithetic;
        self
    }

    /// Gives the mirror of a conditioned jump of jump-CIR the opposite quantile too. By default it is
    /// a fresh draw from the other side of the median, as in Aggarwal et al. (2021). Both are free of
    /// bias, and this one leaves less variance.
    pub fn with_mirrored_sizes(self, mirrors_sizes: bool) -> Self {
        Self { mirrors_sizes, ..self }
    }

    /// Uses Sobol's points under 64 independent Owen scrambles, whose spread gives the error. A
    /// Brownian bridge gives the first of their 256 dimensions to the largest moves and the first
    /// jumps; further numbers are pseudo-random. A power of two is the best number of paths.
    pub fn with_sobol(mut self, is_sobol: bool) -> Self {
        self.sampling.is_sobol = is_sobol;
        self
    }

    /// Adds a control variate to every price; at most 20.
    pub fn with_control(mut self, control: Control) -> Self {
        self.controls.push(control);
        self
    }

    /// Calls `observer` after every 1,024 paths, from the thread that finished them.
    pub fn with_progress(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Observer(Arc::new(observer))), ..self }
    }

    /// Whether the prices are plain means over a set number of paths, with no controls and no target
    /// error.
    #[doc(hidden)]
    pub fn takes_plain_means(&self) -> bool {
        self.controls.is_empty() && self.target_error.is_none()
    }

    /// Checks the settings, and prepares to value all these payoffs on the same paths.
    ///
    /// # Errors
    /// If a setting is invalid, the model has no sampler or not the scheme asked for, or a step is too
    /// long for it. [`Error::OverLimit`] past 10,000 payoffs, 100,000 steps in a path, or 100,000
    /// expected jumps of one kind.
    pub fn plan(
        &self,
        payoffs: &[Payoff],
        model: &(impl Simulable + ?Sized),
        market: &Market,
    ) -> Result<Simulation, Error> {
        Simulation::new(self, payoffs, &model.dynamics()?, market)
    }

    /// Checks the settings, and prepares paths of a short rate that are read on `dates` and on any
    /// [`Self::with_times`]. [`RateSimulation`] has an example.
    ///
    /// # Errors
    /// As [`Self::plan`]; [`Error::AssetControls`]; or if the model's shift ends too soon.
    pub fn plan_rates(&self, dates: &Schedule, model: &ShortRate) -> Result<RateSimulation, Error> {
        RateSimulation::new(self, dates, model)
    }

    /// Today's price of one payoff. The [crate's first example](crate) shows it.
    ///
    /// # Errors
    /// As [`Self::plan`] and [`Simulation::prices`].
    pub fn price(
        &self,
        payoff: &Payoff,
        model: &(impl Simulable + ?Sized),
        market: &Market,
    ) -> Result<SampleMean, Error> {
        Ok(self.plan(std::slice::from_ref(payoff), model, market)?.prices()?.swap_remove(0))
    }

    /// The asset's prices, with a row for each path and a column for each of `dates`. These replace
    /// any [`Self::with_times`], and controls are left out. [`Dynamics`](crate::Dynamics) has an
    /// example.
    ///
    /// # Errors
    /// As [`Self::plan`] and [`Simulation::paths`].
    pub fn paths(
        &self,
        dates: &Schedule,
        model: &(impl Simulable + ?Sized),
        market: &Market,
    ) -> Result<Array2<f64>, Error> {
        Self { controls: Vec::new(), ..self.clone() }
            .with_times(dates.clone())
            .plan(&[], model, market)?
            .paths()
    }
}

impl Simulator {
    pub(crate) fn path_count(&self) -> u64 {
        self.paths.unwrap_or(DEFAULT_PATHS)
    }

    pub(crate) fn sampling(&self) -> Sampling {
        Sampling {
            starts_within_a_pair: !self.first_path.is_multiple_of(self.sampling.paths_in_a_draw()),
            ..self.sampling
        }
    }

    /// The longest step, unless the model is to choose it.
    pub(crate) fn step_length(&self, horizon: f64) -> Option<f64> {
        match self.steps {
            Steps::Count(count) => Some(horizon / count as f64),
            Steps::Length(years) => Some(years),
            Steps::ByModel => None,
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let steps = Domain::between(1.0, MOST_STEPS as f64);
        steps.check("subdivisions", self.subdivisions as f64)?;
        match self.steps {
            Steps::ByModel => 0.0,
            Steps::Count(count) => steps.check("steps", count as f64)?,
            Steps::Length(years) => Domain::POSITIVE.check("the step length", years)?,
        };
        self.target_error
            .map(|error| Domain::POSITIVE.check("the target error", error))
            .transpose()?;
        let paths =
            Domain::between(1.0, MOST_PATHS).check("paths", self.paths.unwrap_or(1) as f64)?;
        let end = self.first_path as f64 + paths;
        if self.sampling.is_sobol {
            let most = Sobol::MOST_DRAWS * self.sampling.paths_in_a_draw();
            Error::check_limit("paths from Sobol's sequence", end, most as f64)?;
        }
        Error::check_limit("paths", end, MOST_PATHS)
    }
}
