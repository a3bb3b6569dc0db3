//! The workloads. Each checks the accuracy of every result, ours and the peers', before it counts.

mod american;
mod calibration;
mod chain;
mod curve_fit;
mod entropy;
mod grid;
mod history;
mod implied_vol;
mod jobs;
mod limits;
mod losses;
mod paths;
mod pricing;
mod rate_paths;
pub(crate) mod scaling;
pub(crate) mod scenarios;

use jd_core::Parameters;
use serde_json::{Map, Value};

use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;

pub(crate) struct Workload {
    pub(crate) name: &'static str,
    pub(crate) run: fn(Option<&Peers>) -> Outcome<Table>,
}

pub(crate) const ALL: [Workload; 23] = [
    Workload { name: "W1: 500 Bates calls to 1e-8, at spot 100", run: pricing::bates },
    Workload { name: "W1 under RSJD", run: pricing::rsjd },
    Workload { name: "W1 under CGMY", run: pricing::cgmy },
    Workload { name: "W2: Bates fitted to 104 DAX quotes", run: calibration::run },
    Workload { name: "W3: 100,000 Bates paths of 100 Euler steps", run: paths::euler },
    Workload { name: "W3 with QE steps", run: paths::quadratic_exponential },
    Workload { name: "W4: 500 implied volatilities", run: implied_vol::run },
    Workload { name: "W5: 100,000 paths reweighted to 50 prices", run: entropy::run },
    Workload { name: "W8: a chain of 900 American options, to 1e-6 of strike", run: american::run },
    Workload {
        name: "Rates: 20,000 jump-Vasicek paths of 2,080 Euler steps",
        run: rate_paths::euler,
    },
    Workload { name: "Rates: the same paths by exact yearly steps", run: rate_paths::exact },
    Workload { name: "Rates: Vasicek fitted to 30 Treasury prices", run: curve_fit::vasicek },
    Workload { name: "Rates: CIR fitted to the same", run: curve_fit::cir },
    Workload { name: "Rates: jump-Vasicek fitted to the same", run: curve_fit::jump_vasicek },
    Workload { name: "History: W7, Merton fitted to 5,000 returns", run: history::merton },
    Workload { name: "History: Duan's fit to 253 values of equity", run: history::duan },
    Workload { name: "History: RSJD fitted to the same firm", run: history::regimes },
    Workload { name: "W6: an aggregate loss on 2^16 buckets", run: losses::coarse },
    Workload { name: "W6 on 2^20 buckets", run: losses::fine },
    Workload {
        name: "Scenarios: 10,000 trials of 10 assets, 50 years monthly, by Euler",
        run: scenarios::euler,
    },
    Workload { name: "Scenarios: the same by QE", run: scenarios::quadratic_exponential },
    Workload { name: "Scaling: speed on two threads, and ten times the size", run: scaling::run },
    Workload { name: "Limits: each time over that of the work it cannot avoid", run: limits::run },
];

fn named_values(model: &impl Parameters) -> Map<String, Value> {
    model
        .parameters()
        .iter()
        .map(|parameter| (parameter.name().to_owned(), parameter.value().into()))
        .collect()
}

/// The largest error in words, or a failure if it is above `limit`.
fn largest_error(label: &str, found: &[f64], expected: &[f64], limit: f64) -> Outcome<String> {
    let errors = || found.iter().zip(expected).map(|(found, expected)| (found - expected).abs());
    let largest = errors().fold(0.0, f64::max);
    if found.len() == expected.len() && errors().all(|error| error <= limit) {
        Ok(format!("largest error {largest:.1e}"))
    } else {
        Err(format!("{label} is off by {largest:e}, above {limit:e}").into())
    }
}
