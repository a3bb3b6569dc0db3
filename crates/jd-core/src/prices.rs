//! The call and the put of one strike.

use crate::formulas::invert_time_value;
use crate::{Error, Estimate, Expiry, OptionType};

/// Today's prices of the European call and put with one strike and maturity.
///
/// Both are one time value plus a discounted intrinsic value, so put-call parity holds to rounding
/// and a far out-of-the-money price keeps its relative accuracy.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct OptionPrices {
    expiry: Expiry,
    strike: f64,
    time_value: Estimate,
}

impl OptionPrices {
    /// Prices from the out-of-the-money one, given as a fraction of the discounted forward.
    #[doc(hidden)]
    #[inline]
    pub fn from_time_value(expiry: &Expiry, strike: f64, fraction: Estimate) -> Self {
        Self { expiry: *expiry, strike, time_value: fraction.scaled(expiry.discounted_forward()) }
    }

    /// The strike, in money.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// The maturity, and the forward and discount factor with which parity holds.
    pub fn expiry(&self) -> &Expiry {
        &self.expiry
    }

    /// The price of the out-of-the-money option, in money.
    pub fn time_value(&self) -> Estimate {
        self.time_value
    }

    /// The price of the call or the put, in money.
    #[inline]
    pub fn price(&self, option_type: OptionType) -> Estimate {
        let intrinsic = self.expiry.intrinsic_value(option_type, self.strike);
        let error = intrinsic.error() + self.time_value.error();
        Estimate::new(intrinsic.value() + self.time_value.value(), error)
    }

    /// The price of the call, in money.
    #[inline]
    pub fn call(&self) -> Estimate {
        self.price(OptionType::Call)
    }

    /// The price of the put, in money.
    #[inline]
    pub fn put(&self) -> Estimate {
        self.price(OptionType::Put)
    }

    /// The larger of the two prices' errors, in money.
    pub fn error(&self) -> f64 {
        self.call().error().max(self.put().error())
    }

    /// The Black volatility that gives these prices, with the error that theirs implies.
    ///
    /// # Errors
    /// [`Error::NoTimeValue`] or [`Error::PriceTooHigh`] if the time value is within twice its
    /// error of 0 or of its upper bound.
    pub fn implied_vol(&self) -> Result<Estimate, Error> {
        invert_time_value(self.time_value, self.strike, &self.expiry)
    }
}
