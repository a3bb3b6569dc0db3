//! Bounded least squares over a model's parameters, whatever the data.

mod levenberg_marquardt;
mod space;
mod uncertainty;

pub use levenberg_marquardt::StopReason;

pub(crate) use levenberg_marquardt::{Evaluation, Limits, Solution, minimise};
pub(crate) use space::{Constraint, Space};
pub(crate) use uncertainty::describe;
