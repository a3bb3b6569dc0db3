//! Random numbers that depend only on the seed, the path, and what they are for.

mod brownian;
mod draws;
mod gamma;
mod philox;
mod sobol;

pub use philox::Philox;

pub(crate) use brownian::{Brownian, Factors, mix, split};
pub(crate) use draws::{Draws, Source};
pub(crate) use gamma::unit_gamma;
pub(crate) use sobol::{SCRAMBLES, Sobol};
