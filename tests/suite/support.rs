//! Short ways to build what the tests need.

use jd_calib::{Quote, Surface};
use jd_core::{AnyModel, CharacteristicFunction, Curve, Expiry, Market, OptionPrices};
use jd_fourier::{Method, Pricer};
use jd_io::{ModelFile, Source, SurfaceReader};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn template(name: &str) -> AnyModel {
    ModelFile::named(name).unwrap().model().unwrap().clone()
}

pub(crate) fn model(name: &str, values: &[f64]) -> AnyModel {
    ModelFile::named(name).unwrap().with_values(values).unwrap().model().unwrap().clone()
}

pub(crate) fn inline(text: &str) -> AnyModel {
    ModelFile::from_argument(text).unwrap().model().unwrap().clone()
}

pub(crate) fn expiry(spot: f64, rate: f64, maturity: f64) -> Expiry {
    Market::new(spot).unwrap().with_rates(Curve::flat(rate).unwrap()).expiry(maturity).unwrap()
}

pub(crate) fn price(
    method: Method,
    model: &impl CharacteristicFunction,
    strike: f64,
    expiry: &Expiry,
) -> OptionPrices {
    Pricer::default().with_method(method).price_strikes(&[strike], model, expiry).unwrap()[0]
}

pub(crate) fn dax() -> Surface {
    let document = Source::from_argument("example:dax").read().unwrap();
    SurfaceReader::default().read(&document).unwrap().surface().clone()
}

/// Nine strikes at each maturity, with the volatility that `vol` gives for the model's own.
pub(crate) fn own_quotes(
    model: &impl CharacteristicFunction,
    maturities: &[f64],
    mut vol: impl FnMut(f64) -> f64,
) -> Surface {
    let mut quotes = Vec::new();
    for &maturity in maturities {
        let expiry = expiry(100.0, 0.02, maturity);
        for step in -5..4 {
            let strike = expiry.forward() * (0.12 * f64::from(step) * maturity.sqrt()).exp();
            let exact =
                price(Method::Contour, model, strike, &expiry).implied_vol().unwrap().value();
            quotes.push(Quote::from_vol(strike, vol(exact), &expiry).unwrap());
        }
    }
    Surface::new(quotes).unwrap()
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found:e} is not within {tolerance:e} of {expected:e}"
    );
}

pub(crate) fn log_uniform(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

/// Mostly between `low` and `high`, but also tiny or 0.
pub(crate) fn to_the_edge(low: f64, high: f64) -> impl Strategy<Value = f64> {
    prop_oneof![16 => log_uniform(low, high), 3 => log_uniform(1e-9, low), 1 => Just(0.0)]
}
