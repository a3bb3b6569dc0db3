//! The path engine, against transforms and closed forms.

pub(crate) mod coverage;
mod limits;
mod own_sde;
mod payoffs;
mod reproducibility;
mod samplers;

use jd_core::{Curve, EuropeanOption, Market, OptionType};
use jd_mc::SampleMean;

pub(crate) fn market() -> Market {
    let rates = Curve::from_zero_rates(&[0.3, 2.0], &[0.02, 0.04]).unwrap();
    Market::new(100.0).unwrap().with_rates(rates).with_dividends(Curve::flat(0.01).unwrap())
}

pub(crate) fn call(strike: f64, maturity: f64) -> EuropeanOption {
    EuropeanOption::new(OptionType::Call, strike, maturity).unwrap()
}

pub(crate) fn put(strike: f64, maturity: f64) -> EuropeanOption {
    EuropeanOption::new(OptionType::Put, strike, maturity).unwrap()
}

/// Within four standard errors, or rounding.
#[track_caller]
pub(crate) fn assert_agrees(found: &SampleMean, expected: f64, case: impl std::fmt::Debug) {
    let allowed = 4.0 * found.standard_error() + 1e-11 * expected.abs();
    assert!((found.value() - expected).abs() <= allowed, "{case:?}: {found} for {expected}");
}

fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * std::f64::consts::FRAC_1_SQRT_2)
}
