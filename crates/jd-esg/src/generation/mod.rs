//! From an economy to its scenarios.

mod bonds;
mod chebyshev;
mod columns;
mod generator;
mod implied_vol;
mod layout;
mod output;
mod reading;
mod scenarios;
mod state;
mod stream;

pub use generator::Generator;
pub use output::{Output, Strike};
pub use scenarios::Scenarios;
pub use stream::Block;

pub(crate) use layout::{Layout, Member};
