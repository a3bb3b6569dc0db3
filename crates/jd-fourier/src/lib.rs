//! Option prices from a characteristic function, to a tolerance.
//!
//! ```
#![doc = include_str!("../examples/price_smile.rs")]
//! ```
//!
//! A [`Pricer`] takes a tolerance and a [`Method`], chooses its own range, terms and contour, and
//! returns each price with the error that it reached. A price that misses the tolerance is an
//! [`Error`]. It also gives [`Greeks`], and the [`Distribution`] of the price with its digital options.
//! An [`InductionPricer`] values early exercise and barriers.
//!
//! The sign convention is `φ(u) = E[exp(i u X)]` with `X = ln(S_T / F_T)`.

mod bounds;
#[doc(hidden)]
pub mod bulk;
mod contour;
mod cos;
mod damped;
mod distribution;
mod edges;
mod error;
mod fft;
mod gradients;
mod greeks;
mod induction;
mod law;
mod method;
mod pricer;
mod target;
mod work;

pub use jd_core;

pub use distribution::Distribution;
pub use error::Error;
pub use gradients::PriceGradients;
pub use greeks::{Greeks, OptionGreeks};
pub use induction::InductionPricer;
pub use method::{Fft, FftForm, FixedCos, Method};
pub use pricer::Pricer;
