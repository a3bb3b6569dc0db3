//! W3: a one-year call under W1's model, by simulation.

use jd_core::{EuropeanOption, OptionType};
use jd_fourier::Pricer;
use jd_mc::{Payoff, Scheme, Simulator};
use serde_json::json;

use super::grid::{self, DIVIDEND, Grid, RATE, SPOT};
use super::named_values;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

const PATHS: u64 = 100_000;
const STEPS: usize = 100;

pub(super) fn euler(peers: Option<&Peers>) -> Outcome<Table> {
    run(Scheme::Euler, peers, "numpy_peer.py")
}

pub(super) fn quadratic_exponential(peers: Option<&Peers>) -> Outcome<Table> {
    run(Scheme::Qe, peers, "quantlib_peer.py")
}

fn run(scheme: Scheme, peers: Option<&Peers>, script: &str) -> Outcome<Table> {
    let (model, market, call) =
        (grid::bates()?, Grid::new()?.market, EuropeanOption::new(OptionType::Call, SPOT, 1.0)?);
    let exact = Pricer::default().price(&call, &model, &market)?.value();
    let accuracy = |label: &str, seconds: f64, [value, error]: [f64; 2]| -> Outcome<String> {
        if (value - exact).abs() <= 4.0 * error && error < 0.04 {
            Ok(format!(
                "{value:.3} ± {error:.3} for {exact:.3}, {:.1} ns a step",
                1e9 * seconds / PATHS as f64 / STEPS as f64
            ))
        } else {
            Err(format!("{label} gives {value} ± {error} for {exact}").into())
        }
    };
    let simulator = Simulator::default().with_paths(PATHS).with_steps(STEPS).with_scheme(scheme);
    let (price, seconds) =
        fastest(|| Ok(simulator.price(&Payoff::european(&call), &model, &market)?))?;
    let mut table = Table::default();
    table.add_ours(
        "jd",
        seconds,
        accuracy("jd", seconds, [price.value(), price.standard_error()])?,
    );

    let job = json!({
        "workload": "paths", "model": named_values(&model), "spot": SPOT, "rate": RATE, "dividend": DIVIDEND,
        "strike": call.strike(), "maturity": call.maturity(), "paths": PATHS, "steps": STEPS,
    });
    for peer in peers.map(|peers| peers.python(script, &job)).transpose()?.unwrap_or_default() {
        table.add_peer(
            &peer.label,
            peer.seconds,
            accuracy(&peer.label, peer.seconds, peer.values[..].try_into()?)?,
        );
    }
    Ok(table)
}
