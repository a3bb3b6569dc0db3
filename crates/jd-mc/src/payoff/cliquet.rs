//! The terms of a cliquet.

use std::ops::RangeInclusive;

use jd_core::Domain;

use crate::Error;

/// `notional × global(Σ local(Sᵢ / Sᵢ₋₁ − 1))`, where each bound is a floor and a cap.
///
/// The default is the plain ratchet: a notional of 1, and each return floored at 0.
///
/// ```
/// let capped = jd_mc::Cliquet::default().with_local_bounds(-0.02..=0.03)?.with_global_bounds(0.0..=f64::INFINITY)?;
/// # Ok::<(), jd_mc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Cliquet {
    notional: f64,
    local: RangeInclusive<f64>,
    global: RangeInclusive<f64>,
}

impl Default for Cliquet {
    fn default() -> Self {
        Self {
            notional: 1.0,
            local: 0.0..=f64::INFINITY,
            global: f64::NEG_INFINITY..=f64::INFINITY,
        }
    }
}

impl Cliquet {
    /// Sets the money that a return of 100% pays.
    ///
    /// # Errors
    /// Unless it is finite.
    pub fn with_notional(self, notional: f64) -> Result<Self, Error> {
        Ok(Self { notional: Domain::FINITE.check("notional", notional)?, ..self })
    }

    /// Sets the floor and the cap of each return, as decimals. An infinite end is no bound.
    ///
    /// # Errors
    /// If an end is NaN, or the cap is below the floor.
    pub fn with_local_bounds(self, bounds: RangeInclusive<f64>) -> Result<Self, Error> {
        Ok(Self { local: checked(["the local floor", "the local cap"], bounds)?, ..self })
    }

    /// Sets the floor and the cap of the sum of the returns.
    ///
    /// # Errors
    /// As [`Self::with_local_bounds`].
    pub fn with_global_bounds(self, bounds: RangeInclusive<f64>) -> Result<Self, Error> {
        Ok(Self { global: checked(["the global floor", "the global cap"], bounds)?, ..self })
    }

    #[inline]
    pub(super) fn credit(&self, growth: f64) -> f64 {
        (growth - 1.0).clamp(*self.local.start(), *self.local.end())
    }

    #[inline]
    pub(super) fn payment(&self, credits: f64) -> f64 {
        self.notional * credits.clamp(*self.global.start(), *self.global.end())
    }
}

fn checked(names: [&str; 2], bounds: RangeInclusive<f64>) -> Result<RangeInclusive<f64>, Error> {
    let (&floor, &cap) = (bounds.start(), bounds.end());
    if floor != f64::NEG_INFINITY {
        Domain::FINITE.check(names[0], floor)?;
    }
    if cap != f64::INFINITY {
        Domain::between(floor, f64::INFINITY).check(names[1], cap)?;
    }
    Ok(bounds)
}
