//! Twenty yearly bonds from jump-Vasicek paths, with the parameters of Table 1 of Aggarwal et al.

use jd_core::{CompoundPoisson, NormalJump, Schedule, ShortRate, ShortRateParameters};
use jd_mc::{Scheme, Simulator};
use jd_rates::RatePricer;
use serde_json::json;

use super::named_values;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

const PATHS: u64 = 20_000;
const YEARS: usize = 20;

pub(super) fn euler(peers: Option<&Peers>) -> Outcome<Table> {
    run(Scheme::Euler, 104, peers)
}

pub(super) fn exact(peers: Option<&Peers>) -> Outcome<Table> {
    run(Scheme::Exact, 1, peers)
}

pub(super) fn model() -> Outcome<ShortRate> {
    let fields = ShortRateParameters { r0: 0.04, kappa: 0.5, theta: 0.03, sigma: 0.02 };
    Ok(ShortRate::jump_vasicek(fields, &CompoundPoisson::new(10.0, NormalJump::new(0.0, 0.01)?)?)?)
}

fn run(scheme: Scheme, steps_per_year: usize, peers: Option<&Peers>) -> Outcome<Table> {
    let model = model()?;
    let dates = Schedule::evenly(YEARS, YEARS as f64)?;
    let exact = RatePricer::default().zero_bonds(dates.times(), &model)?;
    // The prices, then their standard errors.
    let accuracy = |label: &str, values: &[f64]| -> Outcome<String> {
        let (prices, errors) = values.split_at_checked(YEARS).ok_or("too few values")?;
        let scores = prices
            .iter()
            .zip(errors)
            .zip(&exact)
            .map(|((price, error), bond)| (price - bond.price().value()).abs() / error);
        match scores.max_by(f64::total_cmp) {
            Some(worst) if worst <= 4.0 && errors[YEARS - 1] < 0.0015 => {
                Ok(format!("every bond within {worst:.1} standard errors"))
            }
            worst => Err(format!("{label} is {worst:?} standard errors off").into()),
        }
    };
    let simulator = Simulator::default()
        .with_paths(PATHS)
        .with_steps(YEARS * steps_per_year)
        .with_scheme(scheme);
    let (bonds, seconds) = fastest(|| Ok(simulator.plan_rates(&dates, &model)?.bonds()?))?;
    let values: Vec<f64> = bonds
        .iter()
        .map(|bond| bond.value())
        .chain(bonds.iter().map(|bond| bond.standard_error()))
        .collect();
    let mut table = Table::default();
    table.add_ours("jd", seconds, accuracy("jd", &values)?);

    let job = json!({ "workload": format!("{scheme}_paths"), "model": named_values(&model), "paths": PATHS, "years": YEARS, "steps_per_year": steps_per_year });
    for peer in
        peers.map(|peers| peers.python("rates_peer.py", &job)).transpose()?.unwrap_or_default()
    {
        table.add_peer(&peer.label, peer.seconds, accuracy(&peer.label, &peer.values)?);
    }
    Ok(table)
}
