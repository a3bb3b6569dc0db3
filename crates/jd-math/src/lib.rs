//! Numerical kernels shared by the `jd` crates.
//!
//! **This crate is internal.** It has no stable API, and none of its types appears in the public
//! signatures of another `jd` crate.
//!
//! - [`simd`]: real and complex arithmetic, written once for one number or eight.
//! - [`dense`]: linear systems, least squares and singular values.
//! - [`quadrature`], [`roots`], [`special`], [`bessel`], [`incomplete_gamma`], [`halton`]: scalar tools.
//! - [`statistics`]: summaries of a sample.
//! - [`text`]: numbers and lists in messages.

pub mod bessel;
pub mod dense;
pub mod halton;
pub mod incomplete_gamma;
pub mod quadrature;
pub mod roots;
pub mod simd;
pub mod special;
pub mod statistics;
pub mod text;
