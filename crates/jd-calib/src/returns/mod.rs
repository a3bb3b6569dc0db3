//! Fits to targets for the distribution of returns.

mod fit;
mod target;

pub use fit::ReturnFit;
pub use target::{ReturnStatistic, ReturnTarget};
