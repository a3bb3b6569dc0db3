//! A market at one maturity.

use crate::{CharacteristicFunction, Domain, Error, Estimate, OptionType};

/// The amounts whose products and ratios stay far from overflow and underflow.
const MONEY: Domain = Domain::between(1e-100, 1e100);

/// All that a European option needs from a market: a maturity, its forward and its discount factor.
///
/// Take one from [`Market::expiry`](crate::Market::expiry), or build it from a quoted forward.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Expiry {
    maturity: f64,
    forward: f64,
    discount: f64,
    spot: Option<f64>,
}

impl Expiry {
    /// What the rounding of the forward and of the division does to a [`Self::log_strike`].
    #[doc(hidden)]
    pub const LOG_STRIKE_ROUNDING: f64 = 2.0 * f64::EPSILON;

    /// An expiry `maturity` years ahead with this forward price, and a discount factor of 1.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `maturity` is finite and above 0, and `forward` is
    /// between 1e-100 and 1e100.
    pub fn new(maturity: f64, forward: f64) -> Result<Self, Error> {
        let maturity = Domain::POSITIVE.check("maturity", maturity)?;
        Ok(Self { maturity, forward: check_money("forward", forward)?, discount: 1.0, spot: None })
    }

    /// Sets today's value of 1 paid at maturity.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless it is between 1e-100 and 1e100.
    pub fn with_discount(self, discount: f64) -> Result<Self, Error> {
        Ok(Self { discount: check_money("discount", discount)?, ..self })
    }

    /// Sets the spot, which serves only as the unit of tolerances.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless it is between 1e-100 and 1e100.
    pub fn with_spot(self, spot: f64) -> Result<Self, Error> {
        Ok(Self { spot: Some(check_money("spot", spot)?), ..self })
    }

    /// The expiry under a model whose own random rates change the discount factor, by
    /// [`CharacteristicFunction::discount_adjustment`]. The discounted forward stays as it is.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if the new forward or discount factor is out of range.
    pub fn under(self, model: &(impl CharacteristicFunction + ?Sized)) -> Result<Self, Error> {
        let Some(adjustment) = model.discount_adjustment(self.maturity) else { return Ok(self) };
        let discounted = self.with_discount(self.discount * adjustment)?;
        Ok(Self { forward: check_money("forward", self.forward / adjustment)?, ..discounted })
    }

    /// The time to expiry, in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The forward price.
    pub fn forward(&self) -> f64 {
        self.forward
    }

    /// Today's value of 1 paid at maturity.
    pub fn discount(&self) -> f64 {
        self.discount
    }

    /// Today's value of the asset delivered at maturity.
    pub fn discounted_forward(&self) -> f64 {
        self.discount * self.forward
    }

    /// The spot; the discounted forward if none was given.
    pub fn spot(&self) -> f64 {
        self.spot.unwrap_or(self.discounted_forward())
    }

    /// `ln(strike / forward)`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `strike` is between 1e-100 and 1e100.
    #[inline]
    pub fn log_strike(&self, strike: f64) -> Result<f64, Error> {
        Ok(libm::log(check_money("strike", strike)? / self.forward))
    }

    /// Overwrites `log_strikes` with [`Self::log_strike`] of each strike, eight at a time.
    ///
    /// # Errors
    /// As [`Self::log_strike`].
    #[doc(hidden)]
    pub fn log_strikes(&self, strikes: &[f64], log_strikes: &mut Vec<f64>) -> Result<(), Error> {
        // Without an early exit, the usual case compiles to vectors.
        if !strikes.iter().fold(true, |all, &strike| all & MONEY.holds(strike)) {
            strikes.iter().try_for_each(|&strike| check_money("strike", strike).map(drop))?;
        }
        log_strikes.clear();
        log_strikes.extend(strikes.iter().map(|strike| strike / self.forward));
        jd_math::simd::ln_in_place(log_strikes);
        Ok(())
    }

    /// The discounted payoff at the forward, which is the option's lowest price free of arbitrage.
    /// The error is the rounding of the forward, the discount factor and their product.
    #[inline]
    pub fn intrinsic_value(&self, option_type: OptionType, strike: f64) -> Estimate {
        let payoff = option_type.payoff(self.forward, strike);
        let rounding =
            if payoff > 0.0 { 4.0 * f64::EPSILON * self.forward.max(strike) } else { 0.0 };
        Estimate::new(payoff, rounding).scaled(self.discount)
    }
}

#[inline]
fn check_money(name: &str, amount: f64) -> Result<f64, Error> {
    MONEY.check(name, Domain::POSITIVE.check(name, amount)?)
}
