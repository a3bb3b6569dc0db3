//! Large losses: their severity, the most that one can be, and a year's total.
//!
//! ```
#![doc = include_str!("../examples/yearly_total.rs")]
//! ```
//!
//! - A [`Pareto`] may have an upper point, and then any real shape. [`Largest`] is the law of the largest of
//!   `N` such losses.
//! - [`LargeLosses`] are tested for an upper point and fitted by a [`FitMethod`]. A [`Bootstrap`] gives intervals.
//! - An [`AggregateModel`] joins a [`ClaimCount`] and a [`Severity`], either of which a [`Layer`] may cut. An
//!   [`Aggregator`] finds its law by FFT or by Panjer's recursion, and a [`LossSimulator`] by simulation.
//!
//! Amounts are in any one unit of money. A moment that does not exist is `f64::INFINITY`.
//!
//! The sources are Clark, *A Note on the Upper-Truncated Pareto Distribution*, and McKean, *Calibration of a
//! Jump Diffusion*. Equation numbers are Clark's.

mod aggregate;
mod count;
mod error;
mod fit;
mod layer;
mod pareto;
mod severity;

pub use jd_core::Estimate;
pub use jd_mc::SampleMean;
pub use rand;
pub use {jd_core, jd_mc};

pub use aggregate::{
    AggregateLoss, AggregateModel, Aggregator, GridMethod, LossGrid, LossSimulator, SimulatedLoss,
};
pub use count::{ClaimCount, Urn};
pub use error::Error;
pub use fit::{
    Bootstrap, FitMethod, FitUncertainty, GoodnessOfFit, LargeLosses, ParetoFit, TruncationTest,
    UpperPoint,
};
pub use layer::Layer;
pub use pareto::{Largest, Pareto};
pub use severity::Severity;

use jd_core::Domain;

/// Amounts of money. Their squares, and their ratios to a [`SCALE`], stay finite.
const AMOUNT: Domain = Domain::between(0.0, 1e100);
/// The sizes of a typical loss.
const SCALE: Domain = Domain::between(1e-50, 1e50);
const PROBABILITY: Domain = Domain::between(0.0, 1.0);
/// The levels of an aggregate's quantiles.
const LEVEL: Domain = Domain::strictly_between(0.0, 1.0);
