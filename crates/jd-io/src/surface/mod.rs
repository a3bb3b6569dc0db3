//! Option quotes: tidy tables, matrices of volatilities, and the chains of exchanges and vendors.

mod calendar;
mod chain;
mod contract;
mod dropped;
mod exchange;
mod fields;
mod file;
mod given;
mod layout;
mod listing;
mod plausibility;
mod reader;
mod scale;
mod units;

pub use dropped::{DropReason, DroppedRow};
pub use file::SurfaceFile;
pub use reader::{QuoteUnit, SurfaceReader};

pub(crate) use fields::FIELDS;
