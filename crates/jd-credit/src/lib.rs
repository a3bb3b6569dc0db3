//! Structural credit models: a firm defaults when its assets fall short of its debt.
//!
//! ```
#![doc = include_str!("../examples/price_debt.rs")]
//! ```
//!
//! - A [`CreditPricer`] values the debt and equity of a [`Firm`] under any model with a characteristic
//!   function, and gives its default probability, risk-neutral or in the [`RealWorld`].
//! - [`FirstPassage`] lets the firm default before maturity. Its [`SurvivalCurve`] prices a
//!   [`CreditDefaultSwap`].
//! - [`ImpliedAssets`] are found from the equity's value and volatility on one day.
//! - A [`FirmEstimator`] fits a model to an [`EquityHistory`], and gives the default probability on each day.
//!
//! Amounts are in any one unit of money, on which no probability or spread depends.

mod claims;
mod error;
mod firm;
mod history;
mod implied;
mod passage;
mod real_world;
mod survival;
mod swap;

pub use {jd_calib, jd_core, jd_fourier};

pub use claims::{Claims, CreditPricer};
pub use error::Error;
pub use firm::Firm;
pub use history::{BalanceSheet, Doubt, EquityHistory, FirmDay, FirmEstimator, FirmFit};
pub use implied::{Debt, Equity, ImpliedAssets};
pub use passage::FirstPassage;
pub use real_world::RealWorld;
pub use survival::SurvivalCurve;
pub use swap::CreditDefaultSwap;
