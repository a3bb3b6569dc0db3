//! One sampler for each kind of part. The parts of a model are independent, so each adds its own
//! changes of the log price, compensated to be a martingale, to the tile's record.

mod black_scholes;
mod heston;
mod levy;
mod log_variance;
mod poisson;
mod regimes;
mod sde;
mod sizes;
mod variance_sde;

use std::fmt::Debug;
use std::ops::Range;

use jd_core::AnyModel;
use jd_math::simd::{Real, Vector};

pub(crate) use heston::{SquareRootStep, StepScratch, VarianceStep};
pub(crate) use levy::SmallJumpsAsDiffusion;
pub(crate) use poisson::Arrivals;
pub(crate) use sde::{Jumps, OwnSde};
pub(crate) use sizes::Sizes;
pub(crate) use variance_sde::OwnVariance;

use crate::dynamics::Growth;
use crate::grid::{Grid, Step};
use crate::random::{Brownian, Draws, Factors, Source};
use crate::tile::{Record, Row, VECTORS};
use crate::{Error, Scheme};

/// The most jumps or switches of one kind that a path may expect.
pub(crate) const MOST_EVENTS: f64 = 1e5;

/// An independent part of a model, before the grid is known.
pub(crate) trait Part: Debug + Send + Sync {
    /// Whether the jump-free twin keeps it.
    fn is_continuous(&self) -> bool;

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error>;

    /// The scheme that it takes on this request.
    fn scheme(&self, _request: Request) -> Scheme {
        Scheme::Exact
    }

    /// The default step, in years, on the way to a date; `None` if any step is free of bias.
    fn default_step(&self, _request: Request, _date: f64) -> Option<f64> {
        None
    }

    /// A continuous part as a model with a characteristic function.
    fn model(&self) -> Option<AnyModel> {
        None
    }

    /// The spread of each regime, if it has regimes.
    fn spreads(&self) -> Option<&[f64]> {
        None
    }
}

/// What the caller and the payoffs ask of the parts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) scheme: Option<Scheme>,
    /// Whether a payoff watches the path between its steps.
    pub(crate) is_watched: bool,
}

impl Request {
    /// The further steps that continuous monitoring needs under a random variance. A bridge takes the
    /// variance as constant, though it moves with the price, which is a bias of first order. `noise`
    /// is the variance's own variance up to the date, over the square of its level.
    fn steps_for_bridges(self, noise: f64, rho: f64) -> f64 {
        if self.is_watched { (40.0 + 280.0 * rho.abs()) * noise.sqrt() } else { 0.0 }
    }
}

/// All that a part needs to make its sampler.
pub(crate) struct Plan<'a> {
    pub(crate) request: Request,
    pub(crate) grid: &'a Grid,
    pub(crate) growth: &'a Growth,
    /// Today's price.
    pub(crate) start: f64,
    /// The years in which the part acts, which end by the horizon.
    pub(crate) window: Range<f64>,
    /// The sources of randomness handed out so far.
    pub(crate) sources: u16,
}

impl Plan<'_> {
    fn new_source(&mut self) -> Source {
        self.sources += 1;
        Source(self.sources - 1)
    }

    fn duration(&self) -> f64 {
        (self.window.end - self.window.start).max(0.0)
    }

    /// Something for each step's length; nothing for a step outside the window.
    fn by_step<T>(&self, make: impl Fn(f64) -> T) -> Vec<Option<T>> {
        let make = |step: &Step| step.is_in(&self.window).then(|| make(step.length));
        self.grid.steps().iter().map(make).collect()
    }
}

pub(crate) trait Sampler: Debug + Send + Sync {
    fn add_to(&self, tile: &mut Tile<'_>);
}

/// A tile in the making.
pub(crate) struct Tile<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) draws: &'a Draws<'a>,
    pub(crate) brownian: &'a mut Brownian,
    pub(crate) record: &'a mut Record,
}

impl Tile<'_> {
    /// Takes every step in turn. `advance` gets the step's number and shocks, and the rows to add to.
    fn diffuse(
        &mut self,
        source: Source,
        factors: Factors,
        mut advance: impl FnMut(usize, &[Row; 2], &mut Totals<'_>),
    ) {
        let record = &mut *self.record;
        self.brownian.walk(source, factors, self.grid, self.draws, |index, step, shocks| {
            let mut totals = Totals {
                changes: &mut record.values[step.slot],
                variances: record.variances.get_mut(step.slot),
                spreads: record.spreads.get_mut(step.slot),
            };
            advance(index, shocks, &mut totals);
        });
    }
}

/// The rows of one slot of a [`Record`].
struct Totals<'a> {
    changes: &'a mut Row,
    variances: Option<&'a mut Row>,
    spreads: Option<&'a mut Row>,
}

impl Totals<'_> {
    /// Adds one vector's change of the log price, and the variance of its Brownian part.
    #[inline(always)]
    fn add<V: Vector>(&mut self, zero: V, index: usize, change: V, variance: V) {
        self.changes.add(zero, index, change);
        if let Some(variances) = &mut self.variances {
            variances.add(zero, index, variance);
        }
    }
}

/// The change of the log of a martingale with this variance, whose square root is `deviation`.
#[inline(always)]
fn lognormal<R: Real>(variance: R, deviation: R, shock: R) -> R {
    deviation.mul_add(shock, variance * -0.5)
}

/// Of two independent shocks, the one that has correlation `rho` with the first.
#[inline(always)]
fn correlated<R: Real>([first, second]: [R; 2], rho: f64) -> R {
    first.mul_add(first.splat(rho), second * ((1.0 - rho) * (1.0 + rho)).sqrt())
}

jd_math::vectorised!(
    /// A lognormal step in which each path has its own variance.
    fn add_lognormal<V: Vector>(zero: V, variances: &Row, shocks: &Row, totals: &mut Totals<'_>) {
        for index in 0..VECTORS {
            let variance = variances.vector(zero, index);
            let change = lognormal(variance, variance.sqrt(), shocks.vector(zero, index));
            totals.add(zero, index, change, variance);
        }
    }
);
