//! Estimation from a history of prices or of short rates.

mod condensed;
mod estimator;
mod fit;
mod levy;
mod mixture;
mod rates;
mod regimes;
mod search;
mod series;
mod squared_steps;
pub mod step_law;
mod unknowns;

pub use estimator::{EstimationMethod, Estimator, Penalty};
pub use fit::HistoryFit;
pub use rates::JumpDensity;
pub use regimes::implied;
pub use series::{RateHistory, Returns};
