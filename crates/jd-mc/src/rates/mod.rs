//! The simulation of a short rate, with its discount factor.

mod chi_square;
mod jumps;
mod schemes;
mod steps;
mod workspace;

use jd_core::{Domain, Schedule, ShortRate};
use ndarray::Array2;

pub(crate) use jumps::{JumpSizes, Queue};
pub(crate) use schemes::{State, Steps};
pub(crate) use steps::default_step;

use jumps::Edges;
use workspace::{Wanted, Workspace};

use crate::grid::{Grid, in_order};
use crate::random::Sobol;
use crate::run::Group;
use crate::samplers::MOST_EVENTS;
use crate::{Error, SampleMean, Sampling, Scheme, Simulator};

/// A checked plan from [`Simulator::plan_rates`]. Each of its methods runs the same paths again.
///
/// | [`Scheme`] | Gaussian rate | Square-root rate |
/// |---|---|---|
/// | `Exact` | The rate and its integral from their joint law. The default | Noncentral chi-square steps. The default without jumps, antithetic pairs and Sobol's points, which it cannot use |
/// | `Qe` | As `Exact` | Andersen's steps. The default otherwise |
/// | `Euler` | Euler's steps, with the trapezoid rule for the integral | The same with full truncation |
///
/// Jumps come at their exact times, any number in a step. The two approximate schemes move each to the
/// nearest end of a step. None needs Feller's condition.
///
/// ```
/// use jd_core::{Schedule, ShortRate, ShortRateParameters};
///
/// let model = ShortRate::cir(ShortRateParameters { r0: 0.05, kappa: 0.1, theta: 0.1, sigma: 0.5 })?;
/// let simulation = jd_mc::Simulator::default().plan_rates(&Schedule::evenly(10, 10.0)?, &model)?;
/// let ten_years = &simulation.bonds()?[9];
/// assert!((ten_years.value() - 0.7236876253).abs() < 4.0 * ten_years.standard_error());
/// # Ok::<(), jd_mc::Error>(())
/// ```
#[derive(Debug)]
pub struct RateSimulation {
    settings: Simulator,
    model: ShortRate,
    grid: Grid,
    scheme: Scheme,
    steps: Steps,
    jumps: Option<JumpSizes>,
    /// `None` unless the jumps are gathered ahead of the steps.
    edges: Option<Edges>,
    sobol: Option<Sobol>,
    /// At each date.
    shifts: Vec<Shift>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Shift {
    rate: f64,
    integral: f64,
}

impl RateSimulation {
    pub(crate) fn new(
        settings: &Simulator,
        dates: &Schedule,
        model: &ShortRate,
    ) -> Result<Self, Error> {
        settings.check()?;
        if !settings.controls.is_empty() {
            return Err(Error::AssetControls);
        }
        let dates =
            in_order(settings.times.iter().chain([dates]).flat_map(Schedule::times).copied());
        let horizon = Domain::between(0.0, ShortRate::LONGEST_MATURITY)
            .check("maturity", dates[dates.len() - 1])?;
        let intensity = model.jumps().map_or(0.0, |jumps| jumps.intensity());
        Error::check_limit("jumps expected on a path", intensity * horizon, MOST_EVENTS)?;
        let shift = |&date: &f64| match model.shift() {
            Some(shift) => Ok(Shift {
                rate: shift.forward_rate(date)?,
                integral: shift.zero_rate(date)? * date,
            }),
            None => Ok(Shift::default()),
        };
        let shifts = dates.iter().map(shift).collect::<Result<_, Error>>()?;

        let scheme = schemes::choose(settings, model);
        let longest_step = |date| {
            settings
                .step_length(horizon)
                .unwrap_or_else(|| default_step(scheme, model, date, horizon))
        };
        let grid =
            Grid::new(dates, std::iter::empty(), longest_step, settings.subdivisions, false)?;
        let jumps = model.jumps().map(|jumps| JumpSizes::new(jumps, settings)).transpose()?;
        let steps = Steps::new(scheme, model, &grid)?;
        Ok(Self {
            settings: settings.clone(),
            model: model.clone(),
            edges: jumps
                .as_ref()
                .filter(|sizes| !sizes.depend_on_rate())
                .and_then(|_| steps.edges(&grid, model.fields().kappa)),
            steps,
            sobol: settings
                .sampling
                .is_sobol
                .then(|| Sobol::new(settings.seed, 1 + usize::from(jumps.is_some()))),
            grid,
            scheme,
            jumps,
            shifts,
        })
    }

    /// The scheme that the model took.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Whether the results depend on the length of the steps, beyond their sampling error.
    pub fn has_step_bias(&self) -> bool {
        self.scheme != Scheme::Exact
    }

    /// The steps of a path, subdivisions included.
    pub fn steps(&self) -> usize {
        self.grid.steps().len()
    }

    /// The dates on which the paths are read, in increasing order.
    pub fn dates(&self) -> &[f64] {
        self.grid.dates()
    }

    /// How the rows of [`Self::rates`] and [`Self::discounts`] depend on one another.
    pub fn sampling(&self) -> Sampling {
        self.settings.sampling()
    }

    /// The price of the zero-coupon bond to each of [`Self::dates`], all from the same paths.
    ///
    /// # Errors
    /// As [`Simulation::prices`](crate::Simulation::prices).
    pub fn bonds(&self) -> Result<Vec<SampleMean>, Error> {
        let group = Group { control_prices: Vec::new(), payoffs: self.dates().len() };
        self.settings.means(&[group], || Workspace::new(self, Wanted::Discounts))
    }

    /// The same with a control variate for each bond: that bond without the jumps, on the same shocks.
    /// It removes most of a scheme's bias too. For a model without jumps the result is the formula.
    ///
    /// # Errors
    /// As [`Self::bonds`].
    pub fn controlled_bonds(&self) -> Result<Vec<SampleMean>, Error> {
        let curve = self.model.without_jumps().curve().ok_or(Error::NoSampler)?;
        let group =
            |&date: &f64| Ok(Group { control_prices: vec![curve.discount(date)?], payoffs: 1 });
        let groups: Vec<Group> = self.dates().iter().map(group).collect::<Result<_, Error>>()?;
        self.settings.means(&groups, || Workspace::new(self, Wanted::DiscountsWithTwins))
    }

    /// The short rate, shift included, with a row for each path and a column for each date.
    ///
    /// # Errors
    /// As [`Simulation::paths`](crate::Simulation::paths).
    pub fn rates(&self) -> Result<Array2<f64>, Error> {
        self.settings.keep(self.dates().len(), || Workspace::new(self, Wanted::Rates))
    }

    /// The discount factor `exp(−∫ r dt)` from today, in the same shape. Under exact square-root steps
    /// it is the mean of that given what was drawn, which prices anything paid on the dates without bias.
    ///
    /// # Errors
    /// As [`Self::rates`].
    pub fn discounts(&self) -> Result<Array2<f64>, Error> {
        self.settings.keep(self.dates().len(), || Workspace::new(self, Wanted::Discounts))
    }
}
