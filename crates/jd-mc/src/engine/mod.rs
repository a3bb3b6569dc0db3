//! Running a simulation.

mod arrays;
mod blocks;
mod moments;
mod plan;
mod prices;
mod tally;
mod workspace;

use crate::control::Subject;
use crate::grid::Grid;
use crate::payoff::Valuation;
use crate::random::Sobol;
use crate::samplers::Sampler;
use crate::tile::Outline;
use crate::{Sampling, Scheme, Simulator};

const DEFAULT_PATHS: u64 = 100_000;

/// A checked plan from [`Simulator::plan`]. Each of its methods runs the same paths again, and keeps
/// none of them beyond what it returns.
///
/// ```
/// use jd_core::{Heston, Market};
/// use jd_mc::{Payoff, Scheme, Simulator};
///
/// let simulator = Simulator::default().with_paths(1000).with_steps(24);
/// let simulation = simulator.plan(&[Payoff::asset(1.0)?, Payoff::asset(2.0)?], &Heston::default(), &Market::new(100.0)?)?;
/// assert_eq!((simulation.scheme(), simulation.steps()), (Scheme::Qe, 24));
///
/// let values = simulation.values()?;
/// assert_eq!(values.dim(), (1000, 2));
/// assert!((values.column(1).mean().unwrap() - simulation.prices()?[1].value()).abs() < 1e-10);
/// # Ok::<(), jd_mc::Error>(())
/// ```
#[derive(Debug)]
pub struct Simulation {
    settings: Simulator,
    grid: Grid,
    outline: Outline,
    /// Those of the twin, then the rest.
    samplers: [Vec<Box<dyn Sampler>>; 2],
    sobol: Option<Sobol>,
    /// The controls, then the payoffs.
    outputs: Vec<(Subject, Valuation)>,
    scheme: Scheme,
    has_step_bias: bool,
    has_spreads: bool,
}

impl Simulation {
    /// The scheme of the model's least accurate part.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Whether the results depend on the length of the steps, beyond their sampling error.
    pub fn has_step_bias(&self) -> bool {
        self.has_step_bias
    }

    /// The number of paths, unless a target error decides it.
    pub fn path_count(&self) -> u64 {
        self.settings.paths.unwrap_or(DEFAULT_PATHS)
    }

    /// The steps of a path, subdivisions included.
    pub fn steps(&self) -> usize {
        self.grid.steps().len()
    }

    /// The dates of the payoffs, the controls and [`Simulator::with_times`], in increasing order.
    pub fn dates(&self) -> &[f64] {
        self.grid.dates()
    }

    /// How the rows of [`Self::values`] and [`Self::paths`] depend on one another.
    pub fn sampling(&self) -> Sampling {
        let Simulator { sampling, first_path, .. } = self.settings;
        Sampling { starts_within_a_pair: first_path % sampling.paths_in_a_draw() != 0, ..sampling }
    }
}
