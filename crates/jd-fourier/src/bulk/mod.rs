//! One law at thousands of points, for the likelihoods of `jd-calib` and `jd-credit`.
//!
//! **This module is internal**, and has no stable API.

mod calls;
mod interpolate;
mod logarithms;

pub use calls::{CallCurve, CallSlope, CallValue};
pub use logarithms::{log_densities, lower_tails};
