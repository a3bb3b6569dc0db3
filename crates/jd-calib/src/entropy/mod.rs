//! Weighted Monte Carlo: the weights nearest to a prior, in relative entropy, that price benchmarks.
//!
//! The method is that of Avellaneda and others (2001), as in McKean's sections 5 and 6.

mod claims;
mod feasibility;
mod head_start;
mod newton;
mod problem;
mod reweighter;
mod step;
mod sums;
mod surface;
mod surface_fit;
mod target;
mod weights;

pub use reweighter::{Reweighter, ShiftRule};
pub use surface::SurfaceReweighter;
pub use surface_fit::{WeightedQuote, WeightedSurface};
pub use target::{Target, TargetFit, TargetStatus};
pub use weights::{WeightedPrice, Weights};
