//! An economic scenario generator: equity assets with stochastic volatility and jumps (SVJD), on fixed
//! or stochastic interest rates. It follows Moody's Analytics (2013).
//!
//! ```
//! use jd_core::{Bates, Curve, ShortRate, ShortRateParameters};
//! use jd_esg::{Asset, Economy, Generator, Rates};
//!
//! let rates = Rates::shifted(ShortRate::vasicek(ShortRateParameters::default())?, Curve::flat(0.03)?);
//! let economy = Economy::new(rates, vec![Asset::new("equity", Bates::default())?])?;
//! let scenarios = Generator::default().with_years(10.0).plan(&economy)?;
//!
//! let values = scenarios.values(0..100)?;
//! assert_eq!(scenarios.columns(), ["cash_index", "equity.total_return_index"]);
//! assert_eq!(values.dim(), (100, 121, 2)); // trials, times, columns
//! assert!(scenarios.validate(0..2000)?.passed());
//! # Ok::<(), jd_esg::Error>(())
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

pub use calibration::{AssetCalibrator, AssetFit, AssetTargets, Residual};
pub use correlation::{Correlations, ReturnCorrelation, Shock};
pub use economy::{Asset, Dividends, Economy, Measure, Rates};
pub use error::Error;
pub use generation::{Block, Generator, Output, Scenarios, Strike};
pub use law::AssetLaw;
pub use validation::{Test, TestKind, Validation, Verdict};
