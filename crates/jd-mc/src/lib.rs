//! Monte Carlo paths and prices for every model of `jd-core`, and for your own.
//!
//! ```
#![doc = include_str!("../examples/simulate_asian.rs")]
//! ```
//!
//! A [`Simulator`] holds the settings: paths or a target error, the [`Scheme`] and its steps,
//! antithetic pairs, Sobol's points and [`Control`] variates. It plans a [`Simulation`] of any number
//! of [`Payoff`]s under a [`Simulable`] model, which gives a [`SampleMean`] for each, or the paths
//! themselves. [`Dynamics`] adds a real-world drift, and takes an [`Sde`] of your own.
//!
//! For a short rate it plans a [`RateSimulation`], which gives the rate and its discount factor along
//! each path, and a whole curve of bond prices.
//!
//! Without optimisation the kernels are hundreds of times slower; [`jd_core`] shows the remedy.

mod control;
mod dynamics;
mod engine;
mod error;
mod estimate;
mod grid;
#[doc(hidden)]
pub mod joint;
mod payoff;
mod random;
mod rates;
mod run;
mod samplers;
mod sampling;
mod scheme;
mod simulator;
mod tile;

pub use jd_core;
pub use {ndarray, rand};

pub use control::Control;
pub use dynamics::{Dynamics, Sde, Simulable};
pub use engine::Simulation;
pub use error::Error;
#[doc(hidden)]
pub use estimate::PriceVariance;
pub use estimate::SampleMean;
pub use payoff::{Average, Cliquet, Monitoring, Path, Payoff};
pub use random::Philox;
pub use rates::RateSimulation;
pub use sampling::Sampling;
pub use scheme::Scheme;
pub use simulator::{Progress, Simulator};
