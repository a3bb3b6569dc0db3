//! Fits to option quotes.

mod calibrator;
mod fit;
mod objective;
mod surface;

pub use calibrator::Calibrator;
pub use fit::{ExpiryFit, Fit, QuoteFit};
pub use objective::Objective;
pub use surface::{Quote, Surface};
