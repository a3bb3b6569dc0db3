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
        Readable(*strike), Readable(*maturity), Readable(*tolerance), advice(method, *reached)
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
        reached: f64,
    },

    /// A value of the distribution misses the tolerance.
    #[error(
        "cannot compute the {quantity} at {:#} to {}: the law has an atom or a spike there, or too little diffusion; try a nearby value or a looser tolerance",
        Readable(*at), Readable(*tolerance)
    )]
    #[non_exhaustive]
    DistributionNotConverged {
        /// What was asked for, in words.
        quantity: &'static str,
        /// The price, or the level of a quantile.
        at: f64,
        /// The error allowed.
        tolerance: f64,
    },

    /// The price has a kink at the spot, so its Greeks do not exist.
    #[error("there are no Greeks at strike {}: the price can end exactly there", Readable(*strike))]
    #[non_exhaustive]
    NoGreeks {
        /// The strike.
        strike: f64,
    },

    /// The model's next step depends on more than a regime.
    #[error(
        "early exercise, barriers and first passage need a Lévy or regime-switching model, without stochastic variance, contagion or time buckets"
    )]
    #[non_exhaustive]
    NotMarkov,

    /// Backward induction met its work limit before the tolerance.
    #[error("backward induction cannot reach {} of spot{}", Readable(*tolerance), best_error(*reached) + "; loosen the tolerance")]
    #[non_exhaustive]
    InductionNotConverged {
        /// The error allowed, as a fraction of spot.
        tolerance: f64,
        /// The error reached, in the same unit; infinite if there is no estimate.
        reached: f64,
    },

    /// A fit gave up on a trial model, whose prices take far more work than usual.
    #[error("the prices at maturity {} take too much work; check the model for extreme values", Readable(*maturity))]
    #[non_exhaustive]
    TooMuchWork {
        /// The maturity at which the work ran out.
        maturity: f64,
    },

    /// A derivative of a price is infinite, or cannot be computed in double precision and in seconds.
    #[error("cannot differentiate the prices at maturity {}; check the model for extreme values", Readable(*maturity))]
    #[non_exhaustive]
    NoGradient {
        /// The maturity.
        maturity: f64,
    },
}

fn best_error(reached: f64) -> String {
    if reached.is_finite() {
        format!(" (it reached {:.2})", Readable(reached))
    } else {
        String::new()
    }
}

fn advice(method: &Method, reached: f64) -> String {
    let remedy = match method {
        Method::Auto => "loosen the tolerance, and check the model for extreme values",
        _ => "use the auto method, or loosen the tolerance",
    };
    format!("{}; {remedy}", best_error(reached))
}
