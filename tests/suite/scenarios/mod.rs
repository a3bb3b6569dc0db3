//! The scenario generator, against the paper's identities, closed forms and transforms.

mod calibration;
mod correlations;
mod identities;
mod laws;
mod reproducibility;
mod validation;

use jd_core::{Bates, Curve, Parameters};
use jd_esg::ndarray::{Array2, Array3, Axis, Slice};
use jd_esg::{
    Asset, Correlations, Dividends, Economy, Generator, Output, Rates, Scenarios, Shock, Test,
    Verdict,
};

use crate::rates::models as rate_models;

const ROUGH: [f64; 8] = [0.03, 1.2, 0.045, 0.5, -0.7, 0.8, -0.1, 0.12];
const CALM: [f64; 8] = [0.02, 2.0, 0.015, 0.2, -0.3, 0.3, 0.04, 0.05];

fn bates(values: [f64; 8]) -> Bates {
    Bates::default().with_values(&values).unwrap()
}

fn asset(name: &str, values: [f64; 8]) -> Asset {
    Asset::new(name, bates(values)).unwrap()
}

/// A constant volatility, with jumps.
fn merton(vol: f64, [intensity, mean, jump_vol]: [f64; 3]) -> [f64; 8] {
    [vol * vol, 1.0, vol * vol, 0.0, 0.0, intensity, mean, jump_vol]
}

fn curve() -> Curve {
    Curve::from_zero_rates(&[0.5, 3.0, 20.0], &[0.01, 0.03, 0.035]).unwrap()
}

fn fixed() -> Rates {
    Rates::fixed(curve())
}

fn vasicek() -> Rates {
    Rates::shifted(rate_models()[0].clone(), curve())
}

fn correlations(names: &[&str], rows: &[impl AsRef<[f64]>]) -> Correlations {
    let shock = |name: &&str| match name.strip_suffix(".dividend") {
        _ if *name == "rate" => Shock::Rate,
        Some(name) => Shock::Dividend(name.to_owned()),
        None => Shock::Return((*name).to_owned()),
    };
    Correlations::new(names.iter().map(shock).collect(), rows).unwrap()
}

fn pair(names: [&str; 2], correlation: f64) -> Correlations {
    correlations(&names, &[[1.0, correlation], [correlation, 1.0]])
}

/// Every kind of part: a random rate, a factor, dividends and correlations.
fn rich() -> Economy {
    let dividends = Dividends::new(0.03)
        .and_then(|own| own.with_long_run_yield(0.04)?.with_speed(0.3)?.with_payout_ratio(0.6))
        .unwrap();
    let assets = vec![
        asset("a", ROUGH).with_dividends(dividends),
        asset("b", CALM).with_exposure("world", -0.7).unwrap(),
    ];
    let rows = [
        [1.0, 0.2, -0.1, 0.0],
        [0.2, 1.0, 0.4, -0.6],
        [-0.1, 0.4, 1.0, -0.2],
        [0.0, -0.6, -0.2, 1.0],
    ];
    Economy::new_with_factors(vasicek(), assets, vec![asset("world", ROUGH)])
        .and_then(|economy| {
            economy.with_correlations(correlations(&["rate", "a", "b", "a.dividend"], &rows))
        })
        .unwrap()
}

fn with_outputs(generator: Generator, names: &str) -> Generator {
    names
        .split_whitespace()
        .map(|name| name.parse::<Output>().unwrap())
        .fold(generator, Generator::with_output)
}

/// Trials with their titles.
struct Sample {
    scenarios: Scenarios,
    values: Array3<f64>,
}

impl Sample {
    fn new(generator: &Generator, economy: &Economy, trials: u64) -> Self {
        let scenarios = generator.plan(economy).unwrap();
        Self { values: scenarios.values(0..trials).unwrap(), scenarios }
    }

    /// By trial and time.
    #[track_caller]
    fn column(&self, title: &str) -> Array2<f64> {
        let place = self.scenarios.columns().iter().position(|own| own == title).expect(title);
        self.values.index_axis(Axis(2), place).to_owned()
    }
}

/// The values at the end of each step.
fn steps(values: &Array2<f64>) -> Array2<f64> {
    values.slice_axis(Axis(1), Slice::from(1..)).to_owned()
}

/// Those at its start.
fn starts(values: &Array2<f64>) -> Array2<f64> {
    values.slice_axis(Axis(1), Slice::from(..-1)).to_owned()
}

/// Within four standard errors of the mean of independent numbers.
#[track_caller]
fn assert_mean(numbers: impl IntoIterator<Item = f64>, expected: f64) {
    let numbers = jd_esg::ndarray::Array1::from_iter(numbers);
    let (mean, error) = (numbers.mean().unwrap(), numbers.std(1.0) / (numbers.len() as f64).sqrt());
    assert!((mean - expected).abs() <= 4.0 * error, "{mean} ± {error} for {expected}");
}

fn failures(verdict: &Verdict) -> Vec<&Test> {
    verdict.tests().iter().filter(|test| test.is_decisive() && !test.holds()).collect()
}
