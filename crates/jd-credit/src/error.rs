//! The error type.

use jd_math::text::Readable;

/// Why there is no value or no fit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// A transform could not be inverted, or the model does not suit first passage.
    #[error(transparent)]
    Pricing(#[from] jd_fourier::Error),

    /// The model could not be estimated.
    #[error(transparent)]
    Calibration(#[from] jd_calib::Error),

    /// A value misses the relative tolerance.
    #[error("cannot compute the {quantity} at maturity {} to {} of itself (it is {:.3} ± {:.2}); loosen the tolerance", Readable(*maturity), Readable(*tolerance), Readable(*value), Readable(*error))]
    #[non_exhaustive]
    NotConverged {
        /// What was asked for, in words.
        quantity: &'static str,
        /// The maturity.
        maturity: f64,
        /// The relative error allowed.
        tolerance: f64,
        /// The best value found.
        value: f64,
        /// Its absolute error.
        error: f64,
    },

    /// The debt is worth too little to have a yield in double precision.
    #[error("the debt due in {} years is worth under 1e-290 of the assets, so it has no spread; check the model for extreme values", Readable(*maturity))]
    #[non_exhaustive]
    WorthlessDebt {
        /// The maturity.
        maturity: f64,
    },

    /// Backward induction met its work limit before the tolerance.
    #[error("the probabilities of first passage cannot reach an error of {}; loosen the tolerance, watch the barrier less often, or shorten the maturity", Readable(*tolerance))]
    #[non_exhaustive]
    PassageNotConverged {
        /// The absolute error allowed.
        tolerance: f64,
    },

    /// The assets are not above the default point, so there is no first passage to come.
    #[error("the firm is in default already: its default point is {:.4} times its assets", Readable(*ratio))]
    #[non_exhaustive]
    InDefault {
        /// The default point over the assets.
        ratio: f64,
    },

    /// A probability of default is below that by an earlier date.
    #[error("the probability of default by a date cannot fall, but goes from {} to {}", Readable(*earlier), Readable(*later))]
    #[non_exhaustive]
    FallingProbability {
        /// That by the earlier date.
        earlier: f64,
        /// That by the later one.
        later: f64,
    },

    /// The model has a spread over the interest rate in each regime.
    #[error(
        "a model with rate_spreads serves only for risk-neutral values at maturity; remove them"
    )]
    #[non_exhaustive]
    OwnRates,

    /// No assets reproduce the equity and its volatility in double precision.
    #[error(
        "no asset value and volatility reproduce this equity to 1e-9; check that equity and debt are in one unit, and the volatility a decimal"
    )]
    #[non_exhaustive]
    NoAssets,
}
