//! What the weights must achieve for one instrument, and what they did.

use std::ops::RangeInclusive;

use jd_core::Domain;

use crate::Error;

/// Differences and squares of such amounts stay finite.
pub(super) const AMOUNT: Domain = Domain::between(-1e100, 1e100);

/// The price of one benchmark instrument, in the units of its payoffs. By default it is met exactly.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Target {
    name: String,
    price: f64,
    band: RangeInclusive<f64>,
    softness: f64,
    shift: f64,
}

impl Target {
    /// A price, with a name for messages.
    ///
    /// # Errors
    /// Unless `price` is at most 1e100 in size.
    pub fn new(name: &str, price: f64) -> Result<Self, Error> {
        let price = AMOUNT.check("price", price)?;
        Ok(Self { name: name.to_owned(), price, band: price..=price, softness: 0.0, shift: 0.0 })
    }

    /// Accepts any price in `bid..=ask` at no cost. The price itself then serves only the residual.
    ///
    /// # Errors
    /// Unless the bid is at most the ask, and both are at most 1e100 in size.
    pub fn with_band(self, band: RangeInclusive<f64>) -> Result<Self, Error> {
        let (bid, ask) = (AMOUNT.check("bid", *band.start())?, AMOUNT.check("ask", *band.end())?);
        Domain::NON_NEGATIVE.check("ask − bid", ask - bid)?;
        Ok(Self { band, ..self })
    }

    /// Lets the fit miss, at a cost of `miss² / (2 softness)` beside the relative entropy. This is
    /// McKean's `w` (equation 33), in the square of the payoffs' unit; 0 is an exact fit.
    ///
    /// # Errors
    /// Unless `softness` is finite and at least 0.
    pub fn with_softness(self, softness: f64) -> Result<Self, Error> {
        Ok(Self { softness: Domain::NON_NEGATIVE.check("softness", softness)?, ..self })
    }

    /// McKean's proposal (section 6.2): an expected compound Poisson jump takes the place of the
    /// mispricing. `shift` is the expected number of jumps times their mean size, in the payoffs'
    /// unit. [`ShiftRule`](crate::ShiftRule) says how it acts.
    ///
    /// # Errors
    /// Unless `shift` is at most 1e100 in size.
    pub fn with_shift(self, shift: f64) -> Result<Self, Error> {
        Ok(Self { shift: AMOUNT.check("shift", shift)?, ..self })
    }

    /// The instrument's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The price, before any shift.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// The bid and the ask, before any shift. Without a band both are the price.
    pub fn band(&self) -> RangeInclusive<f64> {
        self.band.clone()
    }

    /// The softness.
    pub fn softness(&self) -> f64 {
        self.softness
    }

    /// The shift.
    pub fn shift(&self) -> f64 {
        self.shift
    }
}

/// The part that a target plays in the weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TargetStatus {
    /// It shapes them.
    Active,
    /// They are inside its band without it.
    InsideBand,
    /// Its payoff is constant, or a combination of other exact targets' payoffs, to 1e-5 of its standard
    /// deviation; and its price agrees with theirs. It has no multiplier of its own.
    Redundant,
    /// Its multiplier was set by [`ShiftRule::Multiplier`](crate::ShiftRule::Multiplier).
    Prescribed,
}

/// A target under the weights found.
#[derive(Clone, Debug, PartialEq)]
pub struct TargetFit {
    pub(super) target: Target,
    pub(super) status: TargetStatus,
    pub(super) prior_price: f64,
    pub(super) fitted_price: f64,
    pub(super) multiplier: f64,
    /// The multiplier's size times the payoff's standard deviation under the weights.
    pub(super) pull: f64,
}

impl TargetFit {
    /// The target.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// The part that it plays.
    pub fn status(&self) -> TargetStatus {
        self.status
    }

    /// The mean payoff under the prior.
    pub fn prior_price(&self) -> f64 {
        self.prior_price
    }

    /// The mean payoff under the weights.
    pub fn fitted_price(&self) -> f64 {
        self.fitted_price
    }

    /// The mispricing: the fitted price less the target's price. An exact fit with a shift leaves
    /// that shift.
    pub fn residual(&self) -> f64 {
        self.fitted_price - self.target.price
    }

    /// `λ`, per unit of payoff: a path's weight is its prior times `exp(Σ λⱼ gⱼ)`, normalised. It is
    /// also the derivative of the least cost with respect to the price.
    pub fn multiplier(&self) -> f64 {
        self.multiplier
    }

    /// Whether the multiplier is over 300 per standard deviation of the payoff. Others must then nearly
    /// cancel it, and the weights follow small differences between payoffs, such as their rounding.
    pub fn is_strained(&self) -> bool {
        self.pull > 300.0
    }
}
