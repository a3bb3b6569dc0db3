//! The error type.

use jd_math::text::Readable;

use crate::Domain;

/// Why a value could not be built or a formula has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is outside its domain: "rho must be between -1 and 1, got 3".
    #[error("{name} must be {domain}, got {}", Readable(*value))]
    #[non_exhaustive]
    InvalidParameter {
        /// The input's name, as in a model file.
        name: String,
        /// The value given.
        value: f64,
        /// The values allowed.
        domain: Domain,
    },

    /// A model has no parameter of this name.
    #[error("unknown parameter `{}`{}; this model has {}", name.escape_debug(), jd_math::text::suggestion(name, known), jd_math::text::list(known))]
    #[non_exhaustive]
    UnknownParameter {
        /// The name given.
        name: String,
        /// The model's names.
        known: Vec<String>,
    },

    /// A list has the wrong length.
    #[error("{name} must have {expected} entries, got {found}")]
    #[non_exhaustive]
    WrongLength {
        /// The list's name.
        name: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },

    /// A row of a Markov chain's generator does not add up to 0.
    #[error("row {row} of generator must add up to 0, so its diagonal entry must be {:#}, got {}", Readable(*needed), Readable(*found))]
    #[non_exhaustive]
    UnbalancedGenerator {
        /// The row, from 0.
        row: usize,
        /// The diagonal entry that the others imply.
        needed: f64,
        /// The diagonal entry given.
        found: f64,
    },

    /// A part that must have independent, stationary increments does not.
    #[error(
        "a time bucket must hold a Lévy process, without contagion, regimes or buckets of its own"
    )]
    #[non_exhaustive]
    NotLevy,

    /// An option's price is below its discounted intrinsic value, or for an American one below what the best
    /// day of exercise pays without volatility.
    #[error(
        "the price {} is below its no-arbitrage lower bound {}, the price at zero volatility",
        Readable(*price), beside(*bound, *price)
    )]
    #[non_exhaustive]
    PriceTooLow {
        /// The price given.
        price: f64,
        /// The lowest price free of arbitrage.
        bound: f64,
    },

    /// An option's price reaches the discounted forward (a call) or strike (a put).
    #[error(
        "the price {} {} its no-arbitrage upper bound {}, the price at infinite volatility",
        Readable(*price), if price > bound { "exceeds" } else { "reaches" }, beside(*bound, *price)
    )]
    #[non_exhaustive]
    PriceTooHigh {
        /// The price given.
        price: f64,
        /// The limit of prices free of arbitrage.
        bound: f64,
    },

    /// An option's price cannot be told from its intrinsic value, which every small enough
    /// volatility gives.
    #[error("the price has no measurable time value, so its implied volatility is not determined")]
    #[non_exhaustive]
    NoTimeValue,

    /// The finest exercise boundary does not give an American price to its tolerance.
    #[error(
        "the American price cannot reach {:.2} of spot (it reached {:.2}); loosen the tolerance",
        Readable(*tolerance), Readable(*reached)
    )]
    #[non_exhaustive]
    AmericanNotConverged {
        /// The error allowed, as a fraction of spot.
        tolerance: f64,
        /// The error reached, in the same unit.
        reached: f64,
    },

    /// No discount factor makes a bond worth par, given the yields before it.
    #[error("no discount factor gives a par yield of {} at {} years, after the yields before it", Readable(*coupon), Readable(*maturity))]
    #[non_exhaustive]
    NoParBond {
        /// The bond's maturity.
        maturity: f64,
        /// Its par yield.
        coupon: f64,
    },

    /// A zero-coupon price is outside the range of doubles.
    #[error("the model's bond price at {} years is too large or too small to compute; check that rates and volatilities are decimals", Readable(*maturity))]
    #[non_exhaustive]
    BondOverflow {
        /// The bond's maturity.
        maturity: f64,
    },

    /// The model is not a mixture of normal laws, or the mixture has too many terms.
    #[error(
        "this model has no series of Black prices, which takes a known variance and not too many normal or discrete jumps; use a Fourier method"
    )]
    #[non_exhaustive]
    NoSeries,
}

impl Error {
    #[doc(hidden)]
    pub fn check_length(name: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::WrongLength { name, expected, found }) }
    }
}

/// A bound to five digits, or to as many more as set it apart from the price.
fn beside(bound: f64, price: f64) -> String {
    let needed = 2.0 - ((price - bound) / bound).abs().log10();
    format!("{:.*}", needed.clamp(5.0, 17.0) as usize, Readable(bound))
}
