//! Jump-diffusion models, the markets they live in, and their closed forms.
//!
//! ```
#![doc = include_str!("../examples/series_price.rs")]
//! ```
//!
//! Three kinds of value are kept apart, each immutable and valid once built:
//!
//! - a **model** gives the dynamics: a continuous part ([`BlackScholes`], [`Heston`],
//!   [`RegimeSwitching`]), a jump part ([`CompoundPoisson`], [`Contagion`], [`VarianceGamma`],
//!   [`Cgmy`], [`Meixner`]), or a sum of them ([`JumpDiffusion`], [`Composite`]) such as [`Merton`],
//!   [`Kou`], [`Bates`] and [`Rsjd`];
//! - a **market** gives the spot and the curves: [`Market`], or one maturity of it, an [`Expiry`];
//! - a **contract** says what is paid: [`EuropeanOption`].
//!
//! An [`AmericanPricer`] gives American prices and implied volatilities under Black and Scholes's model.
//! A [`ShortRate`] is a model of the interest rate itself: Vasicek or CIR, with or without jumps.
//!
//! Pricers and calibrators see a model only through [`CharacteristicFunction`], [`Parameters`] and
//! [`ParameterGradient`], so a model of your own works with all of them.
//!
//! # Conventions
//!
//! Time is in years. Rates are continuously compounded decimals, and volatilities are decimals per
//! √year: 0.2 means 20%. Jump means and volatilities describe the jump of the log price, or of
//! a short rate itself.
//!
//! # Debug builds
//!
//! The SIMD kernels are hundreds of times slower without optimisation. Put this in the
//! `Cargo.toml` of your workspace:
//!
//! ```toml
//! [profile.dev.package."*"]
//! opt-level = 2
//! ```

mod contract;
mod domain;
mod error;
mod estimate;
mod formulas;
mod interface;
mod market;
mod models;
mod prices;
mod short_rate;

pub use num_complex::Complex64;

pub use contract::{Barrier, BarrierKind, EuropeanOption, Frequency, OptionType, Schedule};
pub use domain::Domain;
pub use error::Error;
pub use estimate::Estimate;
pub use formulas::{AmericanPricer, black_prices, black_vega, implied_vol, series_prices};
pub use interface::{
    CharacteristicFunction, Cumulants, Diagnostic, Markov, MomentRange, Parameter,
    ParameterGradient, Parameters, Scaling, VarianceSde,
};
pub use market::{Curve, Expiry, Market, SvenssonParameters};
pub use models::{
    AnyModel, Bates, BlackScholes, Cgmy, CgmyParameters, Composite, CompoundPoisson, Contagion,
    CoxRoss, DiscreteJump, DoubleExponential, DoubleExponentialParameters, Heston,
    HestonParameters, JumpDiffusion, JumpLaw, Kou, LevyMeasure, LogVariance, LogVarianceParameters,
    Meixner, MeixnerParameters, Merton, NormalJump, RealWorldRsjd, RegimeSwitching, Rsjd,
    SmallJumps, StableSide, TemperedStable, Truncated, VarianceGamma, VarianceGammaParameters,
};
pub use prices::OptionPrices;
pub use short_rate::{
    AffineBond, AffineRate, RateDiffusion, RateJumpLaw, RateJumps, ShortRate, ShortRateParameters,
};

#[doc(hidden)]
pub use {
    formulas::invert_american,
    interface::{NormalMixture, Quantity},
    short_rate::{BondLaw, CashLaw},
};
