//! Fits to option quotes.

mod calibrator;
mod chain;
mod fit;
mod objective;
mod parity;
mod problem;
mod stale;
mod surface;

pub use calibrator::{Calibrator, Optimizer};
pub use chain::{BidAsk, Chain, ChainConverter, Rejection};
pub use fit::{ExpiryFit, Fit, QuoteFit, SpreadFit};
pub use objective::Objective;
pub use surface::{Quote, Surface};
