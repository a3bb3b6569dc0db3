//! The tables of weighted Monte Carlo: payoffs and targets in, weights and paths out.

mod output;
mod payoffs;
mod targets;

pub use output::{weights_csv, write_paths};
pub use payoffs::{PayoffFile, read_weights};
pub use targets::TargetFile;

pub(crate) use targets::FIELDS;
