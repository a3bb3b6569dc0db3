//! Structural credit models.

mod claims;
mod history;
mod passage;

use jd_core::Curve;
use jd_credit::Firm;

fn firm(assets: f64, face: f64, rate: f64) -> Firm {
    Firm::new(assets, face).unwrap().with_rates(Curve::flat(rate).unwrap())
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    crate::support::assert_near(found, expected, tolerance * expected.abs());
}
