//! A firm's model and default probabilities, from the history of its share price.

mod doubt;
mod equity;
mod estimator;
mod fit;
mod inversion;

pub use doubt::Doubt;
pub use equity::{BalanceSheet, EquityHistory};
pub use estimator::FirmEstimator;
pub use fit::{FirmDay, FirmFit};
