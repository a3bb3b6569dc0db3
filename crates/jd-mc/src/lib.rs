//! Monte Carlo paths and prices for every model of `jd-core`, and for your own.
//!
//! ```
//! use jd_core::{Bates, Curve, EuropeanOption, Market, OptionType, Schedule};
//! use jd_mc::{Average, Payoff, Simulator};
//!
//! let market = Market::new(100.0)?.with_rates(Curve::flat(0.02)?);
//! let call = EuropeanOption::new(OptionType::Call, 100.0, 1.0)?;
//! let asian = Payoff::asian(&call, &Schedule::evenly(12, 1.0)?, Average::Arithmetic)?;
//!
//! let price = Simulator::default().with_antithetic(true).price(&asian, &Bates::default(), &market)?;
//! println!("{price}, with 95% in {:?}", price.interval(0.95)?);
//! assert!(price.standard_error() < 0.02);
//! # Ok::<(), jd_mc::Error>(())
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

pub use {ndarray, rand};

pub use control::Control;
pub use dynamics::{Dynamics, Sde, Simulable};
pub use engine::Simulation;
pub use error::Error;
pub use estimate::SampleMean;
pub use payoff::{Average, Cliquet, Monitoring, Path, Payoff};
pub use random::Philox;
pub use rates::RateSimulation;
pub use sampling::Sampling;
pub use scheme::Scheme;
pub use simulator::{Progress, Simulator};
