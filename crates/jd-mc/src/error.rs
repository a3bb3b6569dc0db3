//! The error type.

use jd_math::text::Readable;

/// Why a simulation could not be planned or finished.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// The work or the memory asked for is over a limit.
    #[error("the number of {name} would be {:#}, over the limit of {}", Readable(needed.ceil()), Readable(*limit))]
    #[non_exhaustive]
    OverLimit {
        /// What is counted.
        name: &'static str,
        /// The number needed.
        needed: f64,
        /// The most allowed.
        limit: f64,
    },

    /// There are too few independent samples for a standard error.
    #[error("a standard error needs at least {least} paths with these settings, got {paths}")]
    #[non_exhaustive]
    TooFewPaths {
        /// The paths asked for.
        paths: u64,
        /// The fewest that would do.
        least: u64,
    },

    /// The paths asked for would cut an antithetic pair in two.
    #[error("antithetic paths come in pairs, so {name} must be even, got {value}")]
    #[non_exhaustive]
    BrokenPair {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: u64,
    },

    /// There is no payoff and no time, so nothing says how long a path is.
    #[error("there is nothing to simulate; give a payoff or some times")]
    #[non_exhaustive]
    NoDates,

    /// An [`AnyModel`](jd_core::AnyModel) holds a type that is not built in.
    #[error(
        "this model has no sampler; implement `Simulable` for its type, and pass it as that type"
    )]
    #[non_exhaustive]
    NoSampler,

    /// A short rate was given where the model of an asset's price is needed.
    #[error("a short-rate model has no asset to simulate; use `plan_rates`")]
    #[non_exhaustive]
    NoAsset,

    /// An [`Sde`](crate::Sde) was given other parts or another drift.
    #[error("an SDE states its own drift and jumps, so it takes no others")]
    #[non_exhaustive]
    CompleteSde,

    /// A simulation of a short rate was given [`Control`](crate::Control)s, which are payoffs on an asset.
    #[error("controls are payoffs on an asset; under a short rate use `controlled_bonds`")]
    #[non_exhaustive]
    AssetControls,

    /// The drifts by regime do not fit the model.
    #[error("{drifts} drifts need a model with one chain of {drifts} regimes")]
    #[non_exhaustive]
    WrongRegimeDrifts {
        /// The number of drifts given.
        drifts: usize,
    },

    /// No threshold makes [`Scheme::Truncated`](crate::Scheme::Truncated) accurate enough.
    #[error(
        "the model cannot be simulated without bias: its jumps below 1e-12 or above 90 in the log price matter too much; price it by transform"
    )]
    #[non_exhaustive]
    NoThreshold,

    /// [`Scheme::Exact`](crate::Scheme::Exact) was asked of a model that has no exact steps.
    #[error("this model has no exact steps; its default scheme is {scheme}")]
    #[non_exhaustive]
    NoExactScheme {
        /// The scheme that it has.
        scheme: crate::Scheme,
    },

    /// A step is too long for the scheme to be stable, or for the price to have a mean.
    #[error("a step of {:.4} years is too long for the {scheme} scheme with this model; use steps of at most {:.3} years", Readable(*length), Readable(*longest))]
    #[non_exhaustive]
    StepTooLong {
        /// The scheme.
        scheme: crate::Scheme,
        /// The step, in years.
        length: f64,
        /// A step that is short enough.
        longest: f64,
    },

    /// A price or a payoff overflowed, or is not a number.
    #[error("the {name} is not finite on one of the paths {first_path} to {}", first_path + 63)]
    #[non_exhaustive]
    NotFinite {
        /// What was not.
        name: &'static str,
        /// The first of the 64 paths among which it happened.
        first_path: u64,
    },

    /// A payoff is too large for its square to be a double.
    #[error("the payoff is too large for its variance to be computed")]
    #[non_exhaustive]
    VarianceOverflow,

    /// The target error is out of reach of the most paths allowed.
    #[error(
        "the standard error is {:.3} after {paths} paths; the target of {} needs about {:.2} paths, over the limit of {limit}",
        Readable(*reached), Readable(*target), Readable(*paths as f64 * (reached / target).powi(2))
    )]
    #[non_exhaustive]
    TargetNotReached {
        /// The standard error asked for.
        target: f64,
        /// The standard error so far.
        reached: f64,
        /// The paths so far.
        paths: u64,
        /// The most paths allowed.
        limit: u64,
    },
}

impl Error {
    /// [`Self::NoAsset`], for a [`Simulable`](crate::Simulable) type that may hold a short rate.
    #[doc(hidden)]
    pub fn no_asset() -> Self {
        Self::NoAsset
    }

    pub(crate) fn check_limit(name: &'static str, needed: f64, limit: f64) -> Result<(), Self> {
        if needed <= limit { Ok(()) } else { Err(Self::OverLimit { name, needed, limit }) }
    }
}
