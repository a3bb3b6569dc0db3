//! Fits of any model with a characteristic function to a surface of option quotes, of short-rate
//! models to a yield curve, and of either to history.
//!
//! ```
#![doc = include_str!("../examples/fit_smile.rs")]
//! ```
//!
//! A [`Calibrator`] runs a bounded Levenberg–Marquardt method from several starts, or from the
//! results of a global [`Optimizer`]. A [`ChainConverter`] turns European or American bids and asks into quotes. The [`Fit`] has
//! the model, its standard errors, the residuals, the [`StopReason`] and any [`Warning`]s.
//!
//! It also fits a model to [`ReturnTarget`]s. A [`CurveCalibrator`] fits a short rate to [`CurveQuotes`].
//!
//! An [`Estimator`] maximises the likelihood of [`Returns`] or of a [`RateHistory`].
//!
//! Weighted Monte Carlo matches what a fit leaves over. A [`SurfaceReweighter`] simulates a model,
//! reweights its paths to a surface, and prices exotics on them. A [`Reweighter`] does the same for
//! any table of payoffs and [`Target`]s.

mod curves;
mod entropy;
mod error;
mod history;
mod optimise;
mod options;
mod report;
mod returns;

pub use ndarray;
pub use {jd_core, jd_fourier, jd_mc, jd_rates};

pub use curves::{
    Bucket, Coefficient, CurveCalibrator, CurveFit, CurveObjective, CurveQuotes, ErrorSummary,
    MaturityFit, Parabola, SimulatedObjective,
};
pub use entropy::{
    Reweighter, ShiftRule, SurfaceReweighter, Target, TargetFit, TargetStatus, WeightedPrice,
    WeightedQuote, WeightedSurface, Weights,
};
pub use error::Error;
pub use history::{
    EstimationMethod, Estimator, HistoryFit, JumpDensity, Penalty, RateHistory, Returns,
};
#[doc(hidden)]
pub use history::{implied, step_law};
pub use optimise::StopReason;
pub use options::{
    BidAsk, Calibrator, Chain, ChainConverter, Exercise, ExpiryFit, Fit, MODEL_VOL_TOLERANCE,
    Objective, Optimizer, Premiums, Quote, QuoteFit, Rejection, SpreadFit, Surface, Weighting,
};
pub use report::{ParameterFit, ParameterStatus, Warning};
pub use returns::{ReturnFit, ReturnStatistic, ReturnTarget};
