//! Arithmetic on eight lanes, with the instruction set chosen at run time.
//!
//! Write a formula over [`Real`] and it serves both `f64` (through `libm`) and a [`Vector`]
//! (through this module's polynomials). Wrap the loop in a [`Kernel`] and call [`run`], or let
//! [`vectorised!`](crate::vectorised) do both.
//!
//! Every function between [`Kernel::run`] and the arithmetic must be `#[inline(always)]`, and
//! closures are best avoided there: code that is not inlined is compiled for the baseline
//! processor and runs several times slower, without a warning.
//!
//! A lane's result depends on that lane's input alone, and has the same bits on every instruction
//! set with a fused multiply-add.
//!
//! ```
//! use jd_math::simd::{self, Kernel, LANES, Vector};
//!
//! struct Exponentials([f64; LANES]);
//!
//! impl Kernel for Exponentials {
//!     type Output = [f64; LANES];
//!
//!     #[inline(always)]
//!     fn run<V: Vector>(self, zero: V) -> Self::Output {
//!         zero.with_lanes(self.0).exp().lanes()
//!     }
//! }
//!
//! let values = simd::run(Exponentials([1.0; LANES]));
//! assert!((values[7] - std::f64::consts::E).abs() < 1e-15);
//! ```

mod complex;
mod complex_tail;
mod dispatch;
mod exponential;
mod matrix_exponential;
mod normal;
mod pair;
mod philox;
mod prefetch;
mod real;
mod remainders;
mod slices;
mod trigonometric;
mod truncated_normal;
mod vector;

pub use complex::Complex;
pub use complex_tail::ComplexTail;
pub use dispatch::{InstructionSet, Kernel, run};
pub use matrix_exponential::MatrixExponential;
pub use normal::{NormalLaw, normal_quantile, scaled_normal_tail};
pub use pair::Pair;
pub use philox::{LEAST_UNIFORM, PhiloxKeys, philox, uniform};
pub use real::{Mask, Real, polynomial};
pub use remainders::{Decay, decayed_time, ln_remainder};
pub use slices::{exp_in_place, ln_in_place};
pub use truncated_normal::truncated_normal_quantile;
pub use vector::{LANES, Vector, store};
