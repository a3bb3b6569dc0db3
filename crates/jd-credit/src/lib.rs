//! Structural credit models: a firm defaults when its assets fall short of its debt.
//!
//! ```
//! use jd_core::{BlackScholes, CompoundPoisson, Curve, Merton, NormalJump};
//! use jd_credit::{CreditPricer, Firm};
//!
//! let jumps = CompoundPoisson::new(1.5, NormalJump::new(0.1, 0.2)?)?;
//! let model = Merton::new(BlackScholes::new(0.1)?, jumps);
//! let firm = Firm::new(150.0, 100.0)?.with_rates(Curve::flat(0.05)?);
//! let claims = CreditPricer::default().value(&firm, &model, 0.25)?;
//! assert!((claims.spread().value() - 0.00132901748283).abs() < 1e-13);
//! println!("debt {}, default probability {}", claims.debt(), claims.default_probability());
//! # Ok::<(), jd_credit::Error>(())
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

pub use claims::{Claims, CreditPricer};
pub use error::Error;
pub use firm::Firm;
pub use history::{BalanceSheet, Doubt, EquityHistory, FirmDay, FirmEstimator, FirmFit};
pub use implied::{Equity, ImpliedAssets};
pub use passage::FirstPassage;
pub use real_world::RealWorld;
pub use survival::SurvivalCurve;
pub use swap::CreditDefaultSwap;
