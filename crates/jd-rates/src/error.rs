//! The error type.

use jd_math::text::Readable;

/// Why a contract could not be built or priced.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid, or a bond price is out of range.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// The transform of a bond's price could not be inverted to the tolerance.
    #[error(transparent)]
    Pricing(#[from] jd_fourier::Error),

    /// [`RateMethod::Formula`](crate::RateMethod::Formula) was asked for where there is none.
    #[error(
        "there is no formula for jump-CIR, or for more than one exercise date; use the lattice"
    )]
    #[non_exhaustive]
    NoFormula,

    /// The finest lattice within the limit on work missed the tolerance.
    #[error("the lattice reached an error of {:.2} with {nodes} nodes, over the tolerance of {}", Readable(*reached), Readable(*tolerance))]
    #[non_exhaustive]
    NotConverged {
        /// The tolerance.
        tolerance: f64,
        /// The least error reached.
        reached: f64,
        /// The nodes of that lattice.
        nodes: usize,
    },

    /// The terms of a formula are so much larger than their sum that their rounding exceeds the tolerance.
    #[error("the formula's rounding error is {:.2}, over the tolerance of {}", Readable(*reached), Readable(*tolerance))]
    #[non_exhaustive]
    Rounding {
        /// The tolerance.
        tolerance: f64,
        /// The error.
        reached: f64,
    },

    /// Jump-CIR has no diffusion and no level, and jumps of one size that keep it from 0.
    #[error(
        "the lattice cannot find the long yield of a rate that only jumps of one size keep from 0"
    )]
    #[non_exhaustive]
    UnknownLongYield,

    /// The rate spreads too far for any lattice.
    #[error("the rate spreads too widely for a lattice over {} years; check that rates and volatilities are decimals", Readable(*horizon))]
    #[non_exhaustive]
    TooWide {
        /// The last date.
        horizon: f64,
    },

    /// The model has a law of jumps that the lattice does not know.
    #[error("the lattice does not know this model's jumps")]
    #[non_exhaustive]
    UnknownJumps,

    /// No yield gives a bond this price.
    #[error("no yield gives this bond a price of {}", Readable(*price))]
    #[non_exhaustive]
    NoYield {
        /// The price.
        price: f64,
    },
}
