//! The error type.

use jd_math::text::Readable;

/// Why there is no fit. A fit that did not converge is not an error: see
/// [`Fit::converged`](crate::Fit::converged).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid, or a quote has no implied volatility.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// The quotes cannot be priced at any start; this is the reason at the first.
    #[error("the fit cannot start: {0}")]
    Pricing(#[from] jd_fourier::Error),

    /// The bonds cannot be priced at any start, or at the result.
    #[error(transparent)]
    Rates(#[from] jd_rates::Error),

    /// The model to be fitted to a curve has a shift.
    #[error(
        "a shift can reprice any curve, which leaves nothing to fit; fit the model without it, then shift the result"
    )]
    #[non_exhaustive]
    ShiftedModel,

    /// A parabola has three coefficients, and needs a further point for their errors.
    #[error("a parabola's statistics need at least 4 maturities, got {points}")]
    #[non_exhaustive]
    TooFewPoints {
        /// The points given.
        points: usize,
    },

    /// The model's price at every start is too close to its upper bound to have a volatility.
    #[error(
        "the fit cannot start: the model's volatility is too high to measure; give a lower start"
    )]
    #[non_exhaustive]
    NoModelVolatility,

    /// A price is so close to a no-arbitrage bound that its rounding moves its volatility.
    #[error("the price has too little time value to give its implied volatility to better than {:.2}", Readable(*error))]
    #[non_exhaustive]
    ImpreciseQuote {
        /// The error of the volatility.
        error: f64,
    },

    /// A quote is so far out of the money that its price is 0 in double precision.
    #[error("at that volatility the option is too far out of the money to have a price")]
    #[non_exhaustive]
    WorthlessQuote,

    /// The objective or the weighting divides by spreads, and a quote has none.
    #[error(
        "the bid-ask objective, like weights by spread, needs a bid and an ask for every quote"
    )]
    #[non_exhaustive]
    NoSpreads,

    /// There is nothing to fit.
    #[error("there are no quotes to fit")]
    #[non_exhaustive]
    NoQuotes,

    /// A parameter's bounds are not finite, or leave no room.
    #[error("the bounds of {name} must be finite with the lower below the upper, got {}..{}", Readable(*low), Readable(*high))]
    #[non_exhaustive]
    InvalidBounds {
        /// The parameter.
        name: String,
        /// The lower bound given.
        low: f64,
        /// The upper bound given.
        high: f64,
    },

    /// The paths cannot be simulated.
    #[error(transparent)]
    Simulation(#[from] jd_mc::Error),

    /// Paths to be reweighted were asked to stop at a target error, or to use control variates.
    #[error(
        "reweighting takes a number of paths, and no target error or controls: the benchmarks act as controls"
    )]
    #[non_exhaustive]
    UnsuitableSimulator,

    /// No weights above 0 meet the targets that have no softness.
    #[error("no positive weights meet the targets: {reason}")]
    #[non_exhaustive]
    Infeasible {
        /// The names of the instruments in conflict. Unless each is out of reach alone, or they are
        /// over 32, the conflict needs every one of them.
        instruments: Vec<String>,
        /// The conflict in words.
        reason: String,
    },

    /// Newton's method did not settle on weights. It happens if targets conflict and their softness is
    /// below about 1e-8 of the payoffs' variance.
    #[error(
        "the weights did not settle, as happens when conflicting targets have next to no softness; raise it"
    )]
    #[non_exhaustive]
    WeightsNotConverged,

    /// No path ends beyond any quote's strike.
    #[error("no path ends beyond any quote's strike; check the spot and the model's volatility")]
    #[non_exhaustive]
    NoQuoteReached,

    /// Under the model a return depends on more than a regime.
    #[error(
        "this model's returns have no density of their own: estimation takes a Lévy model, regime-switching or rsjd, without stochastic variance, contagion or time buckets"
    )]
    #[non_exhaustive]
    NoDensity,

    /// A series has no more observations than there are parameters to estimate.
    #[error("the series has too few steps ({observations}) to estimate {parameters} parameters")]
    #[non_exhaustive]
    TooShort {
        /// The number of returns, or of changes of the rate.
        observations: usize,
        /// The number of free parameters.
        parameters: usize,
    },

    /// Every step of a series is the same.
    #[error("every step of the series is the same, so it has no volatility to estimate")]
    #[non_exhaustive]
    NoVariation,

    /// The likelihood is 0, infinite or out of reach at every start.
    #[error(
        "the likelihood cannot be computed: a volatility or its floor is too near 0, or the values are far from the data"
    )]
    #[non_exhaustive]
    NoLikelihood,

    /// A Fourier density cannot be computed at some observation.
    #[error(
        "the density of some return cannot be computed to 1e-7 of itself: the law has a spike or an edge there, or the return is far beyond its tails; stale or one-sided returns need a model with a diffusion, such as merton or kou"
    )]
    #[non_exhaustive]
    RoughDensity,

    /// A setting does not apply to the model.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsuitable {
        /// Why, and what would.
        reason: &'static str,
    },
}
