//! What the caller says of a table of quotes.

use jd_calib::Exercise;
use jd_core::{Curve, Market};

use crate::RateUnit;
use crate::table::Unit;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Given {
    pub(super) spot: Option<f64>,
    pub(super) rates: Option<Curve>,
    pub(super) dividends: Option<Curve>,
    /// A whole market, whose forwards stand whatever parity says.
    pub(super) market: Option<Market>,
    pub(super) date: Option<String>,
    pub(super) expiry: Option<String>,
    pub(super) settlement: Option<String>,
    pub(super) root: Option<String>,
    pub(super) exercise: Option<Exercise>,
    pub(super) vol_unit: Option<RateUnit>,
    pub(super) rate_unit: Option<RateUnit>,
    pub(super) maturity_unit: Option<Unit>,
    pub(super) is_coin: Option<bool>,
    pub(super) is_in_thousandths: Option<bool>,
}
