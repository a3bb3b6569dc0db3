//! Calls and puts.

use std::fmt;

use crate::{Domain, Error};

/// The right that an option gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OptionType {
    /// Pays `max(S − K, 0)`.
    Call,
    /// Pays `max(K − S, 0)`.
    Put,
}

impl OptionType {
    /// What the option pays on exercise with the asset at `price`.
    pub fn payoff(self, price: f64, strike: f64) -> f64 {
        match self {
            Self::Call => (price - strike).max(0.0),
            Self::Put => (strike - price).max(0.0),
        }
    }

    /// The one of the two that has no intrinsic value: the call from the forward up.
    pub fn out_of_the_money(forward: f64, strike: f64) -> Self {
        if strike >= forward { Self::Call } else { Self::Put }
    }
}

impl fmt::Display for OptionType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Call => "call",
            Self::Put => "put",
        })
    }
}

/// A call or put on one unit of the asset, exercised only at maturity.
#[derive(Clone, Debug, PartialEq)]
pub struct EuropeanOption {
    option_type: OptionType,
    strike: f64,
    maturity: f64,
}

impl EuropeanOption {
    /// An option with its strike in money and its maturity in years.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless both are finite and above 0.
    pub fn new(option_type: OptionType, strike: f64, maturity: f64) -> Result<Self, Error> {
        let strike = Domain::POSITIVE.check("strike", strike)?;
        let maturity = Domain::POSITIVE.check("maturity", maturity)?;
        Ok(Self { option_type, strike, maturity })
    }

    /// Call or put.
    pub fn option_type(&self) -> OptionType {
        self.option_type
    }

    /// The strike, in money.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// The time to exercise, in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }
}
