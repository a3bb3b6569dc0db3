//! An economic scenario generator: equity assets with stochastic volatility and jumps (SVJD), on fixed
//! or stochastic interest rates. It follows Moody's Analytics (2013).
//!
//! ```
#![doc = include_str!("../examples/generate_scenarios.rs")]
//! ```
//!
//! An [`Economy`] holds the [`Rates`], the [`Asset`]s, any shared factors and the [`Correlations`]. An
//! [`AssetCalibrator`] fits an asset to options or to targets for its returns. A [`Generator`] holds the
//! times and the [`Output`]s, and plans [`Scenarios`], which come whole or as a stream of [`Block`]s. A
//! [`Validation`] tests trials from any source, and gives a [`Verdict`].

mod calibration;
mod correlation;
mod economy;
mod error;
mod generation;
mod law;
mod validation;

pub use jd_mc::Scheme;
pub use ndarray;
pub use {jd_calib, jd_core, jd_fourier, jd_mc, jd_rates};

pub use calibration::{AssetCalibrator, AssetFit, AssetTargets, Residual};
pub use correlation::{Correlations, ReturnCorrelation, Shock};
pub use economy::{Asset, Dividends, Economy, Measure, Rates};
pub use error::Error;
pub use generation::{Block, Generator, Output, Scenarios, Strike};
pub use law::AssetLaw;
pub use validation::{Test, TestKind, Validation, Verdict};
