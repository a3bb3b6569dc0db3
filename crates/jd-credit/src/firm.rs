//! A firm on one day.

use jd_core::{Curve, Domain, Market};

use crate::Error;

/// A firm with one zero-coupon debt, and no payouts before it is due.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Firm {
    assets: f64,
    face: f64,
    default_point: f64,
    rates: Curve,
}

/// Debt over assets, either way round.
const LEVERAGE: Domain = Domain::between(1e-30, 1e30);
/// Of the debt or the liabilities.
pub(crate) const FRACTION: Domain = Domain::between(0.01, 5.0);
/// The maturities and horizons, in years.
pub(crate) const MATURITY: Domain = Domain::between(1e-9, 1000.0);

impl Firm {
    /// The market value of the assets today, and the face value of the debt. The default point is the
    /// face value, and there is no interest.
    ///
    /// # Errors
    /// Unless both are above 0, and within a factor of 10³⁰ of each other.
    pub fn new(assets: f64, face: f64) -> Result<Self, Error> {
        let assets = Domain::POSITIVE.check("the asset value", assets)?;
        LEVERAGE.check("debt / assets", Domain::POSITIVE.check("the debt", face)? / assets)?;
        Ok(Self { assets, face, default_point: face, rates: Curve::default() })
    }

    /// Sets the asset value, in money, at or below which the firm counts as in default. It changes
    /// default probabilities, and not the value of the debt.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_default_point(self, default_point: f64) -> Result<Self, Error> {
        LEVERAGE.check(
            "default point / assets",
            Domain::POSITIVE.check("the default point", default_point)? / self.assets,
        )?;
        Ok(Self { default_point, ..self })
    }

    /// Sets the default point as a fraction of the face value.
    ///
    /// # Errors
    /// Unless it is between 0.01 and 5, since a larger number is more likely money or a percentage.
    pub fn with_default_fraction(self, fraction: f64) -> Result<Self, Error> {
        let default_point = self.face
            * FRACTION.check("the default point, as a fraction of the debt,", fraction)?;
        self.with_default_point(default_point)
    }

    /// Sets the curve that is free of default.
    pub fn with_rates(self, rates: Curve) -> Self {
        Self { rates, ..self }
    }

    /// The asset value.
    pub fn assets(&self) -> f64 {
        self.assets
    }

    /// The face value of the debt.
    pub fn face(&self) -> f64 {
        self.face
    }

    /// The default point, in money.
    pub fn default_point(&self) -> f64 {
        self.default_point
    }

    /// The curve that is free of default.
    pub fn rates(&self) -> &Curve {
        &self.rates
    }

    /// The default point in units of today's assets.
    pub(crate) fn threshold(&self) -> f64 {
        self.default_point / self.assets
    }
}

/// The market of assets that are worth 1 today, and are expected to grow at these rates.
pub(crate) fn unit_market(growth: &Curve) -> Result<Market, Error> {
    Ok(Market::new(1.0)?.with_rates(growth.clone()))
}
