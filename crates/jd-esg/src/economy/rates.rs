//! The interest rates.

use jd_core::{Curve, Parameters, ShortRate};
use jd_rates::RatePricer;

use super::Measure;
use crate::Error;

/// What cash earns, and what prices zero-coupon bonds.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Rates {
    /// `None` for the model's own.
    curve: Option<Curve>,
    /// Without a shift.
    pricing: Option<ShortRate>,
    real_world: Option<ShortRate>,
}

impl Rates {
    /// Rates that follow today's forward rates on every trial.
    pub fn fixed(curve: Curve) -> Self {
        Self { curve: Some(curve), pricing: None, real_world: None }
    }

    /// A short rate with the shift that makes it reprice `curve`, in place of any that it has.
    pub fn shifted(model: ShortRate, curve: Curve) -> Self {
        let model = Some(model.without_shift());
        Self { curve: Some(curve), pricing: model.clone(), real_world: model }
    }

    /// A short rate with its own curve.
    ///
    /// # Errors
    /// [`Error::ShiftedModel`] if it has a shift.
    pub fn unshifted(model: ShortRate) -> Result<Self, Error> {
        if model != model.without_shift() {
            return Err(Error::ShiftedModel);
        }
        Ok(Self { curve: None, pricing: Some(model.clone()), real_world: Some(model) })
    }

    /// Sets the speed `κ` along real-world paths. Bonds and the shift keep the model's own.
    ///
    /// # Errors
    /// [`Error::NoRateModel`], or if the model refuses the value.
    pub fn with_real_world_kappa(self, kappa: f64) -> Result<Self, Error> {
        self.with_real_world("kappa", kappa)
    }

    /// Sets the level `θ` in the same way. One below the model's gives long bonds a term premium.
    ///
    /// # Errors
    /// As [`Self::with_real_world_kappa`].
    pub fn with_real_world_theta(self, theta: f64) -> Result<Self, Error> {
        self.with_real_world("theta", theta)
    }

    fn with_real_world(self, name: &str, value: f64) -> Result<Self, Error> {
        let model = self.real_world.as_ref().ok_or(Error::NoRateModel)?.with_value(name, value)?;
        Ok(Self { real_world: Some(model), ..self })
    }

    /// The short rate under a measure, without its shift; `None` for fixed rates.
    pub fn model(&self, measure: Measure) -> Option<&ShortRate> {
        if measure == Measure::RealWorld { self.real_world.as_ref() } else { self.pricing.as_ref() }
    }

    /// The curve whose forward rate is added to the model's rate, up to `horizon` at least.
    pub(crate) fn shift(&self, horizon: f64) -> Result<Curve, Error> {
        Ok(match (&self.curve, &self.pricing) {
            (Some(curve), Some(model)) => {
                curve.minus(&RatePricer::default().curve(model, horizon)?)
            }
            (curve, _) => curve.clone().unwrap_or_default(),
        })
    }

    /// The curve of the expected `1 / cash` under a measure, up to `horizon` at least.
    pub(crate) fn expected_discounts(
        &self,
        measure: Measure,
        horizon: f64,
    ) -> Result<Curve, Error> {
        let shift = self.shift(horizon)?;
        Ok(match self.model(measure) {
            Some(model) => shift.plus(&RatePricer::default().curve(model, horizon)?),
            None => shift,
        })
    }
}
