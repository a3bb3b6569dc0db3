//! One row of a chain.

use jd_core::{Domain, EuropeanOption, OptionType};

use crate::Error;

/// The bid and the ask of one option, in money.
#[derive(Clone, Debug, PartialEq)]
pub struct BidAsk {
    option: EuropeanOption,
    pub(super) bid: f64,
    pub(super) ask: f64,
    /// Whether the two are quotes, and not one traded or settled price.
    pub(super) has_spread: bool,
}

impl BidAsk {
    /// A two-sided price. A bid of 0 means that there is none. `option` gives the type, strike and
    /// maturity, and the [`ChainConverter`](super::ChainConverter) the right of exercise.
    ///
    /// # Errors
    /// Unless both are finite and at least 0.
    pub fn new(option: EuropeanOption, bid: f64, ask: f64) -> Result<Self, Error> {
        Ok(Self {
            option,
            bid: Domain::NON_NEGATIVE.check("bid", bid)?,
            ask: Domain::NON_NEGATIVE.check("ask", ask)?,
            has_spread: true,
        })
    }

    /// One price in place of both, such as the last trade. Its quote has no spread.
    ///
    /// # Errors
    /// Unless it is finite and at least 0.
    pub fn from_price(option: EuropeanOption, price: f64) -> Result<Self, Error> {
        let price = Domain::NON_NEGATIVE.check("price", price)?;
        Ok(Self { option, bid: price, ask: price, has_spread: false })
    }

    pub(super) fn option_type(&self) -> OptionType {
        self.option.option_type()
    }

    pub(super) fn strike(&self) -> f64 {
        self.option.strike()
    }

    pub(super) fn maturity(&self) -> f64 {
        self.option.maturity()
    }

    pub(super) fn mid(&self) -> f64 {
        0.5 * (self.bid + self.ask)
    }

    pub(super) fn half_spread(&self) -> f64 {
        0.5 * (self.ask - self.bid).abs()
    }

    pub(super) fn fault(&self) -> Option<Rejection> {
        if self.bid == 0.0 {
            Some(Rejection::NoBid)
        } else {
            (self.ask < self.bid).then_some(Rejection::Crossed)
        }
    }
}

/// Why a bid and an ask give no quote.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The option is in the money, and its twin says the same with less noise.
    #[error("it is in the money")]
    InTheMoney,
    /// The bid is 0.
    #[error("its bid is 0")]
    NoBid,
    /// The bid is above the ask.
    #[error("its bid is above its ask")]
    Crossed,
    /// It could be traded against the quote at a strike nearby for a sure profit, and the other quotes side with that one.
    #[error("its price is out of order with those of the strikes beside it")]
    Stale,
    /// Neither parity nor the spot gives a forward.
    #[error(
        "its expiry has too few calls and puts with a common strike to give a forward, and there is no spot"
    )]
    NoForward,
    /// It is a contract on other terms than the rest of its expiry, as after a merger or a special dividend.
    #[error(
        "its price is that of an adjusted contract, which delivers something else than the others of its expiry"
    )]
    Adjusted,
    /// Parity gives its expiry a forward that disagrees with the spot and the expiries beside it.
    #[error(
        "its expiry's forward disagrees with the spot and the expiries beside it, as that of adjusted contracts or stale quotes would"
    )]
    OddForward,
    /// The mid price has no implied volatility.
    #[error(transparent)]
    Unpriceable(Error),
}
