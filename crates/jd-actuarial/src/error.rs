//! The error type.

use jd_math::text::Readable;

/// Why there is no value or no fit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// A value exists, but is too large for double precision.
    #[error("the {quantity} is too large for double precision")]
    #[non_exhaustive]
    Overflow {
        /// What was asked for, in words.
        quantity: &'static str,
    },

    /// Fewer than three losses reach the threshold.
    #[error("a fit needs at least 3 losses at or above the threshold {}, and there are {count}, with {below} below it", Readable(*threshold))]
    #[non_exhaustive]
    TooFewLosses {
        /// The threshold.
        threshold: f64,
        /// The losses at or above it.
        count: usize,
        /// The others.
        below: usize,
    },

    /// The losses at or above the threshold agree to six digits.
    #[error(
        "the losses at or above the threshold are all about the same, so they have no shape to fit"
    )]
    #[non_exhaustive]
    EqualLosses,

    /// The caller's function is not that of a distribution.
    #[error("the severity's function is no distribution at {}: its cdf must rise from at least 0 to 1", Readable(*at))]
    #[non_exhaustive]
    NotADistribution {
        /// The amount at which that shows.
        at: f64,
    },

    /// A moment of the caller's own severity rests on a tail that its function cannot show.
    #[error(
        "the {quantity} rests on a tail that the severity's function cannot resolve, and may not exist; limit each claim, or give a survival function in place of a distribution function"
    )]
    #[non_exhaustive]
    UnresolvedTail {
        /// What was asked for, in words.
        quantity: &'static str,
    },

    /// The caller's grid ends too soon.
    #[error("the grid ends at {:#}, with a probability of {:.4} beyond it; give more buckets or a longer step", Readable(*end), Readable(*mass_lost))]
    #[non_exhaustive]
    GridTooShort {
        /// Its last amount.
        end: f64,
        /// The probability of a larger total.
        mass_lost: f64,
    },

    /// A value misses the tolerance.
    #[error("cannot compute the {quantity} to {} of itself (it is {:.6} ± {:.2}); loosen the tolerance", Readable(*tolerance), Readable(*value), Readable(*error))]
    #[non_exhaustive]
    NotConverged {
        /// What was asked for, in words.
        quantity: &'static str,
        /// The relative error allowed.
        tolerance: f64,
        /// The best value found.
        value: f64,
        /// Its absolute error.
        error: f64,
    },

    /// A grid would take too long or too much memory.
    #[error(
        "a grid of {buckets} buckets is past this method's limit; loosen the tolerance, or use another method"
    )]
    #[non_exhaustive]
    GridTooLarge {
        /// The buckets needed.
        buckets: u64,
    },

    /// Panjer's recursion does not hold for this count, or would not be stable.
    #[error(
        "Panjer's recursion takes Poisson and negative binomial counts, and binomial ones whose chance of a payment is below 0.5; use the FFT"
    )]
    #[non_exhaustive]
    NoRecursion,

    /// Too few simulated years lie beyond a level to give its error.
    #[error("the level {} needs at least {:.2} years, so that 10 lie beyond it; simulate more", Readable(*level), Readable(*needed))]
    #[non_exhaustive]
    TooFewYears {
        /// The level.
        level: f64,
        /// The years that it needs.
        needed: f64,
    },
}

/// A value that is known to exist.
pub(crate) fn finite(quantity: &'static str, value: f64) -> Result<f64, Error> {
    value.is_finite().then_some(value).ok_or(Error::Overflow { quantity })
}
