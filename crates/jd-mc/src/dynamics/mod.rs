//! A model as the path engine sees it.

mod models;
mod sde;

use std::ops::Range;
use std::sync::Arc;

use jd_core::{AnyModel, Composite, Domain, VarianceSde};

pub use sde::Sde;

use crate::Error;
use crate::samplers::{Jumps, OwnSde, OwnVariance, Part};
use crate::tile::Scale;

/// A model that can be simulated. Every model of `jd-core` is one.
///
/// For a model of your own, build its [`Dynamics`] from other models, a [`VarianceSde`] or an [`Sde`].
pub trait Simulable {
    /// The model's parts.
    ///
    /// # Errors
    /// [`Error::NoSampler`] for an [`AnyModel`] that holds a type which is not built in.
    fn dynamics(&self) -> Result<Dynamics, Error>;
}

/// How a price moves: a sum of independent parts, and the growth that they share. It is cheap to
/// clone.
///
/// By default the growth is risk-neutral, so that the expected price is the market's forward.
///
/// ```
/// use jd_core::{Bates, Market, Schedule};
/// use jd_mc::{Simulable, Simulator};
///
/// let history = Bates::default().dynamics()?.with_drift(0.07)?;
/// let paths = Simulator::default().paths(&Schedule::evenly(12, 1.0)?, &history, &Market::new(100.0)?)?;
/// assert!((paths.column(11).mean().unwrap() - 107.25).abs() < 0.3);
/// # Ok::<(), jd_mc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Dynamics {
    /// The continuous ones first, so that adding jumps leaves their shocks as they are.
    pub(crate) parts: Vec<Placed>,
    pub(crate) growth: Growth,
    /// Set for an SDE, which is in levels.
    start: Option<Start>,
}

#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub(crate) part: Arc<dyn Part>,
    /// The years from today in which it acts.
    pub(crate) window: Range<f64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Growth {
    RiskNeutral,
    Rate(f64),
    ByRegime(Vec<f64>),
}

#[derive(Clone, Copy, Debug)]
enum Start {
    Spot,
    At(f64),
}

const ALWAYS: Range<f64> = 0.0..f64::INFINITY;
/// Each takes up to two of the 65,534 sources of randomness.
const MOST_PARTS: f64 = 10_000.0;

impl Dynamics {
    /// A price with a stochastic variance of your own, which takes Euler's steps. It takes any jumps
    /// through [`Self::plus`].
    pub fn from_variance_sde(sde: impl VarianceSde + Send + Sync + 'static) -> Self {
        Self::of(OwnVariance(Arc::new(sde)))
    }

    /// Any process in one variable, which takes Euler's steps. [`Sde`] has an example.
    pub fn from_sde(sde: impl Sde) -> Self {
        let (start, sde) = (sde.start().map_or(Start::Spot, Start::At), Arc::new(sde));
        let part =
            |jumps| Placed { part: Arc::new(OwnSde { sde: sde.clone(), jumps }), window: ALWAYS };
        let parts = vec![part(Jumps::Removed), part(Jumps::Kept)];
        Self { parts, growth: Growth::RiskNeutral, start: Some(start) }
    }

    /// Adds an independent model to the log price. The growth stays that of `self`.
    ///
    /// # Errors
    /// [`Error::CompleteSde`] if either is an [`Sde`]; [`Error::OverLimit`] past 10,000 parts.
    pub fn plus(mut self, other: &(impl Simulable + ?Sized)) -> Result<Self, Error> {
        self.parts.extend(other.dynamics()?.open()?.parts);
        Error::check_limit("parts in a model", self.parts.len() as f64, MOST_PARTS)?;
        self.parts.sort_by_key(|placed| !placed.part.is_continuous());
        self.open()
    }

    /// Makes the paths real-world ones, whose expected price is `spot × exp(drift × t)`. Payoffs are
    /// still discounted at the market's rates.
    ///
    /// # Errors
    /// If `drift` is not finite; [`Error::CompleteSde`] for an [`Sde`].
    pub fn with_drift(self, drift: f64) -> Result<Self, Error> {
        Ok(Self { growth: Growth::Rate(Domain::FINITE.check("drift", drift)?), ..self.open()? })
    }

    /// As [`Self::with_drift`], with an expected growth rate for each regime.
    ///
    /// # Errors
    /// Unless the model has one chain of regimes, and there is a finite drift for each.
    pub fn with_regime_drifts(self, drifts: &[f64]) -> Result<Self, Error> {
        drifts.iter().try_for_each(|&drift| Domain::FINITE.check("drifts", drift).map(drop))?;
        let changed = Self { growth: Growth::ByRegime(drifts.to_vec()), ..self };
        changed.check_growth().map(|()| changed)
    }

    /// Whether the paths are risk-neutral ones. Those of an [`Sde`] are not known to be.
    pub fn is_risk_neutral(&self) -> bool {
        matches!(self.growth, Growth::RiskNeutral) && self.start.is_none()
    }

    /// The jump-free twin as a model for other pricers, whose prices [`Control::twin`](crate::Control::twin)
    /// needs. It is `None` if there are no jumps to remove, if nothing is left without them, or if
    /// what is left has no characteristic function.
    pub fn jump_free_model(&self) -> Option<AnyModel> {
        let twin = self.parts.iter().filter(|placed| placed.part.is_continuous());
        let models = twin.map(|placed| placed.part.model().filter(|_| placed.window == ALWAYS));
        let models =
            models.collect::<Option<Vec<_>>>().filter(|models| models.len() < self.parts.len())?;
        Composite::new(None, models).ok().map(AnyModel::new)
    }

    pub(crate) fn check_growth(&self) -> Result<(), Error> {
        let Growth::ByRegime(drifts) = &self.growth else { return Ok(()) };
        let counts = self.parts.iter().filter_map(|placed| placed.part.spreads()).map(<[f64]>::len);
        if counts.eq([drifts.len()]) {
            Ok(())
        } else {
            Err(Error::WrongRegimeDrifts { drifts: drifts.len() })
        }
    }

    pub(crate) fn scale(&self) -> Scale {
        if self.start.is_some() { Scale::Level } else { Scale::Log }
    }

    pub(crate) fn start(&self, spot: f64) -> f64 {
        if let Some(Start::At(value)) = self.start { value } else { spot }
    }

    fn of(part: impl Part + 'static) -> Self {
        Self { parts: vec![Placed { part: Arc::new(part), window: ALWAYS }], ..Self::still() }
    }

    fn still() -> Self {
        Self { parts: Vec::new(), growth: Growth::RiskNeutral, start: None }
    }

    /// Refuses an SDE, to which nothing can be added.
    fn open(self) -> Result<Self, Error> {
        if self.start.is_some() { Err(Error::CompleteSde) } else { Ok(self) }
    }

    fn within(mut self, window: &Range<f64>) -> Self {
        for Placed { window: own, .. } in &mut self.parts {
            *own = own.start.max(window.start)..own.end.min(window.end);
        }
        self
    }
}

impl Simulable for Dynamics {
    fn dynamics(&self) -> Result<Dynamics, Error> {
        Ok(self.clone())
    }
}
