//! Short rates: formulas, the lattice, simulation and fits, each against the others.

mod contracts;
mod curves;
mod fits;
mod formulas;
mod lattice;
mod simulation;

use jd_core::{Estimate, ShortRate};
use jd_io::ModelFile;
use jd_rates::{RateMethod, RatePricer};

fn model(name: &str, values: &[f64]) -> ShortRate {
    ModelFile::named(name).unwrap().with_values(values).unwrap().short_rate().unwrap().clone()
}

/// One of each kind. The square-root ones break Feller's condition.
pub(crate) fn models() -> [ShortRate; 5] {
    [
        model("vasicek", &[-0.004, 0.15, 0.03, 0.012]),
        model("cir", &[0.05, 0.1, 0.1, 0.5]),
        model("jump-vasicek", &[0.04, 0.5, 0.03, 0.01, 3.0, 0.002, 0.01]),
        model("affine-jump-cir", &[0.02, 0.3, 0.02, 0.15, 0.8, 0.012]),
        model("jump-cir", &[0.02, 0.3, 0.03, 0.15, 4.0, 0.003, 0.02]),
    ]
}

fn by(method: RateMethod) -> RatePricer {
    RatePricer::default().with_method(method)
}

fn bond(model: &ShortRate, maturity: f64) -> f64 {
    RatePricer::default().zero_bonds(&[maturity], model).unwrap()[0].price().value()
}

/// The cells of each row under the header.
fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split(',').collect())
}

fn numbers<const N: usize>(cells: &[&str]) -> [f64; N] {
    std::array::from_fn(|place| cells[place].parse().unwrap())
}

#[track_caller]
fn assert_agree(one: Estimate, other: Estimate) {
    assert!(
        (one.value() - other.value()).abs() <= one.error() + other.error(),
        "{one} and {other}"
    );
}
