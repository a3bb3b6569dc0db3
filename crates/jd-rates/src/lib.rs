//! Bonds, swaps and interest rate options under the short-rate models of `jd-core`.
//!
//! ```
#![doc = include_str!("../examples/price_swaption.rs")]
//! ```
//!
//! A [`CouponBond`], a [`Leg`] and a [`Swap`] need only a [`Curve`](jd_core::Curve), the market's or a
//! model's. A [`RatePricer`] gives a model's curve and [`ZeroBond`]s, and the price of any
//! [`RateContract`] with its error. It uses formulas and transforms where they exist, and otherwise
//! finite differences on a lattice.
//!
//! Prices are for a notional of 1. Times are in years from today, without calendars or day counts,
//! and one curve both discounts and sets the floating rate.

mod contract;
mod error;
mod instruments;
mod jamshidian;
mod lattice;
mod pricer;
mod zero_bond;

pub use {jd_core, jd_fourier};

pub use contract::RateContract;
pub use error::Error;
pub use instruments::{CouponBond, Leg, Swap, SwapSide};
#[doc(hidden)]
pub use lattice::Lattice;
pub use pricer::{RateMethod, RatePricer};
pub use zero_bond::ZeroBond;
