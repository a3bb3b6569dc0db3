//! A tile: the 64 paths that are simulated together.

mod bridges;
mod observed;
mod record;
mod row;

pub(crate) use bridges::Side;
pub(crate) use observed::{Observed, Outline, Scale};
pub(crate) use record::Record;
pub use row::{Row, TILE, VECTORS};
