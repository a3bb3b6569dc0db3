//! Short ways to build what the tests need.

use jd_calib::{Quote, Surface};
use jd_core::{
    AnyModel, CharacteristicFunction, Curve, Expiry, Market, OptionPrices, OptionType, black_prices,
};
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

/// Black and Scholes's American price on a binomial tree, whose last step is Black's formula. Trees of 2,000 and
/// 4,000 steps are extrapolated (Broadie and Detemple 1996), which is good to about 1e-6 of the strike.
pub(crate) fn american_by_tree(
    option_type: OptionType,
    strike: f64,
    vol: f64,
    expiry: &Expiry,
) -> f64 {
    let on_tree = |steps: usize| {
        let step = expiry.maturity() / steps as f64;
        let [growth, discount] = [expiry.forward() / expiry.spot(), expiry.discount()]
            .map(|whole| whole.powf(1.0 / steps as f64));
        let up = (vol * step.sqrt()).exp();
        let chance = (growth - 1.0 / up) / (up - 1.0 / up);
        let levels: Vec<f64> = (0..=2 * steps)
            .map(|level| expiry.spot() * up.powi(level as i32 - steps as i32))
            .collect();
        let price = |time: usize, node: usize| levels[steps - time + 2 * node];
        let last_step = |node: usize| {
            let price = price(steps - 1, node);
            let last = Expiry::new(step, price * growth).unwrap().with_discount(discount).unwrap();
            let held = black_prices(strike, vol, &last).unwrap().price(option_type).value();
            held.max(option_type.payoff(price, strike))
        };
        let mut values: Vec<f64> = (0..steps).map(last_step).collect();
        for time in (0..steps - 1).rev() {
            for node in 0..=time {
                let held = discount * (chance * values[node + 1] + (1.0 - chance) * values[node]);
                values[node] = held.max(option_type.payoff(price(time, node), strike));
            }
        }
        values[0]
    };
    2.0 * on_tree(4000) - on_tree(2000)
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
