//! Closed forms and series.

mod american;
mod black;
mod implied_vol;
mod series;

pub use american::{AmericanPricer, invert_american};
pub use black::{black_prices, black_vega};
pub use implied_vol::implied_vol;
pub use series::series_prices;

pub(crate) use black::black_time_value;
pub(crate) use implied_vol::invert_time_value;
