//! Bounded least squares and maximisation over a model's parameters, whatever the data.

mod annealing;
mod ascent;
mod curvature;
mod evolution;
mod hopping;
mod levenberg_marquardt;
mod prior;
mod region;
mod space;
mod starts;
mod swarm;
mod uncertainty;
mod valley;

pub use levenberg_marquardt::StopReason;

pub(crate) use annealing::anneal;
pub(crate) use ascent::{Peak, Slope};
pub(crate) use curvature::{Curvature, Differences};
pub(crate) use evolution::evolve;
pub(crate) use hopping::hop;
pub(crate) use levenberg_marquardt::{Evaluation, Limits, Solution, minimise, minimise_with};
pub(crate) use prior::Prior;
pub(crate) use space::{Axis, Constraint, Space};
pub(crate) use starts::{finalists, ranked};
pub(crate) use swarm::swarm;
pub(crate) use uncertainty::{describe, describe_peak};
pub(crate) use valley::Valley;
