//! Option prices from a characteristic function, to a tolerance.
//!
//! ```
//! use jd_core::{Bates, CompoundPoisson, Curve, Heston, HestonParameters, Market, NormalJump};
//! use jd_fourier::Pricer;
//!
//! let variance = Heston::new(HestonParameters { v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.6, rho: -0.7 })?;
//! let model = Bates::new(variance, CompoundPoisson::new(0.3, NormalJump::new(-0.12, 0.15)?)?);
//! let market = Market::new(100.0)?.with_rates(Curve::flat(0.02)?).with_dividends(Curve::flat(0.01)?);
//!
//! let smile = Pricer::default().price_strikes(&[80.0, 100.0, 120.0], &model, &market.expiry(1.0)?)?;
//! assert!((smile[1].call().value() - 8.8225).abs() < 1e-4 && smile[1].error() < 1e-8);
//! # Ok::<(), jd_fourier::Error>(())
//! ```
//!
//! A [`Pricer`] takes a tolerance and a [`Method`], chooses its own range, terms and contour, and
//! returns each price with the error that it reached. A price that misses the tolerance is an
//! [`Error`]. It also gives [`Greeks`], and the [`Distribution`] of the price with its digital options.
//! An [`InductionPricer`] values early exercise and barriers.
//!
//! The sign convention is `φ(u) = E[exp(i u X)]` with `X = ln(S_T / F_T)`.

#[doc(hidden)]
pub mod bulk;
mod contour;
mod cos;
mod distribution;
mod error;
mod fft;
mod gradients;
mod greeks;
mod induction;
mod law;
mod method;
mod pricer;
mod target;

pub use distribution::Distribution;
pub use error::Error;
pub use gradients::PriceGradients;
pub use greeks::{Greeks, OptionGreeks};
pub use induction::InductionPricer;
pub use method::{Fft, FftForm, FixedCos, Method};
pub use pricer::Pricer;
