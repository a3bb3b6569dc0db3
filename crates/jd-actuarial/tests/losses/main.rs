//! The crate against closed forms, high-precision values and its own other methods.

mod aggregate;
mod fits;
mod grids;
mod laws;
mod pareto;

use jd_actuarial::{Layer, Pareto};
use proptest::prelude::Strategy;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

fn log_uniform(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

fn truncated(alpha: f64, threshold: f64, upper: f64) -> Pareto {
    Pareto::truncated(alpha, threshold..=upper).unwrap()
}

fn layer(limit: f64, attachment: f64) -> Layer {
    let above = Layer::above(attachment).unwrap();
    if limit.is_finite() { above.with_limit(limit).unwrap() } else { above }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        found == expected || (found / expected - 1.0).abs() <= tolerance,
        "{found:e} is not within {tolerance:e} of {expected:e}"
    );
}

#[track_caller]
fn assert_refused<T>(result: Result<T, jd_actuarial::Error>, expected: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(expected), "`{message}` lacks `{expected}`");
}
