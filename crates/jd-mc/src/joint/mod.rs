//! A short rate and many Bates processes on correlated shocks, step by step, for `jd-esg`.
//!
//! **This module is internal**, and has no stable API.

mod shocks;
mod walk;

use jd_core::{CompoundPoisson, Heston, NormalJump, RateDiffusion, ShortRate};

pub use walk::Walk;

pub use crate::tile::{Row, TILE, VECTORS};

use shocks::Mixing;

use crate::grid::Grid;
use crate::random::Source;
use crate::rates::{JumpSizes, Steps};
use crate::samplers::{MOST_EVENTS, Part, Request, VarianceStep};
use crate::{Error, Scheme, Simulator};

/// What moves together. A **driver** is a price's shock, the rest of its variance's shock, and its
/// jumps. A **leg** is a Heston process on one driver's shocks; several may share it.
#[derive(Clone, Debug)]
pub struct JointModel {
    /// Its shift plays no part.
    pub rate: Option<ShortRate>,
    /// The jumps of each driver. There may be up to 16,000.
    pub drivers: Vec<CompoundPoisson<NormalJump>>,
    /// The legs.
    pub legs: Vec<Leg>,
    /// The rows of a lower triangular factor of the correlations: of the rate's shock, even without a
    /// rate; of the drivers' price shocks; and of any further shocks, which are the caller's to use.
    pub loadings: Vec<Vec<f64>>,
}

/// One variance, with the continuous part of its log price.
#[derive(Clone, Debug)]
pub struct Leg {
    /// The number of its driver.
    pub driver: usize,
    /// Whether its price takes the opposite of the driver's price shock.
    pub is_reversed: bool,
    /// The process.
    pub variance: Heston,
}

/// How the paths are made.
#[derive(Clone, Copy, Debug)]
pub struct JointSettings {
    /// The number of equal steps.
    pub steps: usize,
    /// The years of one.
    pub step_length: f64,
    /// The parts of a step, whose shocks come from a Brownian bridge.
    pub subdivisions: usize,
    /// Of the variances: Euler or QE. A rate takes exact steps if it is Gaussian, and otherwise QE.
    pub scheme: Scheme,
    /// Whether each odd path mirrors the one before.
    pub is_antithetic: bool,
    /// The seed.
    pub seed: u64,
}

/// A checked plan.
#[derive(Debug)]
pub struct Joint {
    settings: JointSettings,
    grid: Grid,
    mixing: Mixing,
    legs: Vec<(Leg, VarianceStep)>,
    /// By driver.
    jumps: Vec<Option<JumpSizes>>,
    rate: Option<Rate>,
}

#[derive(Debug)]
struct Rate {
    start: f64,
    steps: Steps,
    jumps: Option<JumpSizes>,
    /// The speed at which a jump fades until the end of its step, if the steps are exact.
    fading: Option<f64>,
}

/// The sources of the rate come first.
const FIRST_DRIVER: usize = 3;
/// Far from the drivers', so that one more driver leaves these as they were.
const FIRST_FURTHER: usize = 1 << 15;

impl Joint {
    /// Checks the steps.
    ///
    /// # Errors
    /// If there are too many steps or jumps, or a step is too long for the scheme.
    pub fn new(model: &JointModel, settings: JointSettings) -> Result<Self, Error> {
        let JointSettings { steps, step_length, subdivisions, scheme, is_antithetic, .. } =
            settings;
        let dates = (1..=steps).map(|step| step as f64 * step_length).collect();
        let grid = Grid::new(dates, std::iter::empty(), |_| f64::INFINITY, subdivisions, false)?;
        let rate_jumps = model.rate.as_ref().and_then(ShortRate::jumps);
        let intensities = model.drivers.iter().map(CompoundPoisson::intensity);
        for intensity in intensities.chain(rate_jumps.map(|jumps| jumps.intensity())) {
            Error::check_limit(
                "jumps expected on a path",
                intensity * grid.horizon(),
                MOST_EVENTS,
            )?;
        }

        let source = |driver: usize, part: usize| Source((FIRST_DRIVER + 2 * driver + part) as u16);
        let further = (FIRST_FURTHER..).map(|number| Source(number as u16));
        let sources = std::iter::once(Source(0))
            .chain((0..model.drivers.len()).map(|driver| source(driver, 0)))
            .chain(further);
        let jumps = model.drivers.iter().enumerate().map(|(driver, jumps)| {
            (jumps.intensity() > 0.0).then(|| JumpSizes::of_price(jumps, source(driver, 1)))
        });
        let leg =
            |leg: &Leg| Ok((leg.clone(), VarianceStep::new(scheme, leg.variance.fields(), &grid)?));
        let rate = |rate: &ShortRate| {
            let is_gaussian = rate.diffusion() == RateDiffusion::Gaussian;
            let sampling = Simulator::default().with_antithetic(is_antithetic);
            Ok::<_, Error>(Rate {
                start: rate.fields().r0,
                fading: is_gaussian.then_some(rate.fields().kappa),
                steps: Steps::new(
                    if is_gaussian { Scheme::Exact } else { Scheme::Qe },
                    rate,
                    &grid,
                )?,
                jumps: rate_jumps.map(|jumps| JumpSizes::new(jumps, &sampling)).transpose()?,
            })
        };
        Ok(Self {
            settings,
            mixing: Mixing::new(sources, &model.loadings, model.rate.is_some()),
            legs: model.legs.iter().map(leg).collect::<Result<_, Error>>()?,
            jumps: jumps.collect(),
            rate: model.rate.as_ref().map(rate).transpose()?,
            grid,
        })
    }

    /// The settings.
    pub fn settings(&self) -> &JointSettings {
        &self.settings
    }
}

impl JointModel {
    /// The longest step, in years, that keeps the bias of a price at `date` or later below the standard
    /// error of 100,000 paths. It is infinite if every step is exact.
    pub fn default_step(&self, scheme: Scheme, date: f64, horizon: f64) -> f64 {
        let request = Request { scheme: Some(scheme), is_watched: false };
        let random = self.legs.iter().map(|leg| &leg.variance).filter(|model| {
            let fields = model.fields();
            fields.xi > 0.0 || (scheme == Scheme::Euler && fields.v0 != fields.theta)
        });
        let rate = self.rate.iter().filter(|rate| rate.diffusion() != RateDiffusion::Gaussian);
        (random.filter_map(|model| model.default_step(request, date)))
            .chain(rate.map(|rate| crate::rates::default_step(Scheme::Qe, rate, date, horizon)))
            .fold(f64::INFINITY, f64::min)
    }
}
