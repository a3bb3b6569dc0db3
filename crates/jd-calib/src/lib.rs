//! Fits of any model with a characteristic function to a surface of option quotes, of short-rate
//! models to a yield curve, and of either to history.
//!
//! ```
//! use jd_calib::{Calibrator, Quote, Surface};
//! use jd_core::{Market, Merton};
//!
//! let expiry = Market::new(100.0)?.expiry(0.5)?;
//! let smile = [(70.0, 0.305), (80.0, 0.27), (90.0, 0.238), (100.0, 0.214), (110.0, 0.199), (120.0, 0.193)];
//! let quotes = smile.iter().map(|&(strike, vol)| Quote::from_vol(vol, strike, &expiry));
//! let surface = Surface::new(quotes.collect::<Result<_, _>>()?)?;
//!
//! let fit = Calibrator::default().fit(&Merton::default(), &surface)?;
//! assert!(fit.converged() && fit.rmse_vol() < 1e-3);
//! for parameter in fit.parameters() {
//!     println!("{} = {} ± {:?}", parameter.name(), parameter.value(), parameter.standard_error());
//! }
//! # Ok::<(), jd_calib::Error>(())
//! ```
//!
//! A [`Calibrator`] runs a bounded Levenberg–Marquardt method from several starts, or from the
//! results of a global [`Optimizer`]. A [`ChainReader`] turns bids and asks into quotes. The [`Fit`] has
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

pub use curves::{
    Bucket, Coefficient, CurveCalibrator, CurveFit, CurveObjective, CurveQuotes, ErrorSummary,
    MaturityFit, Parabola, SimulatedObjective,
};
pub use entropy::{
    Reweighter, ShiftRule, SurfaceReweighter, Target, TargetFit, TargetStatus, WeightedPrice,
    WeightedQuote, WeightedSurface, Weights,
};
pub use error::Error;
#[doc(hidden)]
pub use history::implied;
pub use history::{
    EstimationMethod, Estimator, HistoryFit, JumpDensity, Penalty, RateHistory, Returns,
};
pub use optimise::StopReason;
pub use options::{
    BidAsk, Calibrator, Chain, ChainReader, ExpiryFit, Fit, Objective, Optimizer, Quote, QuoteFit,
    Rejection, SpreadFit, Surface,
};
pub use report::{ParameterFit, ParameterStatus, Warning};
pub use returns::{ReturnFit, ReturnStatistic, ReturnTarget};
