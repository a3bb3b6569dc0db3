//! Fits to option quotes.

mod calibrator;
mod chain;
mod descent;
mod fit;
mod objective;
mod problem;
mod quote;
mod search;
mod surface;
mod weighting;
mod wings;

pub use calibrator::Calibrator;
pub use chain::{BidAsk, Chain, ChainConverter, Exercise, Premiums, Rejection};
pub use fit::{ExpiryFit, Fit, MODEL_VOL_TOLERANCE, QuoteFit, SpreadFit};
pub use objective::Objective;
pub use quote::Quote;
pub use search::Optimizer;
pub use surface::Surface;
pub use weighting::Weighting;
