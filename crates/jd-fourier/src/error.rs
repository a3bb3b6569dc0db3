//! The error type.

use jd_math::text::Readable;

use crate::Method;

/// Why there is no price.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// The method met its work limit, or the limit of double precision, before the tolerance.
    #[error(
        "the {method} method cannot price strike {} at maturity {} to {} of spot{}",
        Readable(*strike), Readable(*maturity), Readable(*tolerance), advice(method, *achieved)
    )]
    #[non_exhaustive]
    NotConverged {
        /// The method that was asked for.
        method: Method,
        /// The first strike that failed.
        strike: f64,
        /// Its maturity.
        maturity: f64,
        /// The error allowed, as a fraction of spot.
        tolerance: f64,
        /// The error reached, in the same unit; infinite if the method gave nothing.
        achieved: f64,
    },

    /// The model's next step depends on more than a regime.
    #[error(
        "early exercise and barriers need a Lévy or regime-switching model, without stochastic variance, contagion or time buckets"
    )]
    #[non_exhaustive]
    NotMarkov,

    /// Backward induction met its work limit before the tolerance.
    #[error("backward induction cannot reach {} of spot{}", Readable(*tolerance), advice(&Method::Auto, *achieved))]
    #[non_exhaustive]
    InductionNotConverged {
        /// The error allowed, as a fraction of spot.
        tolerance: f64,
        /// The error reached, in the same unit; infinite if there is no estimate.
        achieved: f64,
    },

    /// A derivative of a price is infinite or cannot be computed in double precision.
    #[error("the prices at maturity {} have no finite gradient", Readable(*maturity))]
    #[non_exhaustive]
    NoGradient {
        /// The maturity.
        maturity: f64,
    },
}

fn advice(method: &Method, achieved: f64) -> String {
    let reached = if achieved.is_finite() {
        format!(" (it reached {:.2})", Readable(achieved))
    } else {
        String::new()
    };
    let remedy = match method {
        Method::Auto => "loosen the tolerance, and check the model for extreme values",
        _ => "use the auto method, or loosen the tolerance",
    };
    format!("{reached}; {remedy}")
}
