//! W5: lognormal paths reweighted to W1's Bates prices, exactly.

use jd_calib::ndarray::{Array2, ArrayView1};
use jd_calib::{Reweighter, Target};
use jd_core::{BlackScholes, EuropeanOption, OptionType};
use jd_fourier::Pricer;
use jd_mc::{Payoff, Simulator};
use serde_json::json;

use super::grid::{self, Grid, SPOT};
use super::largest_error;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

const DAYS: [u32; 5] = [91, 182, 273, 365, 730];
const TOLERANCE: f64 = 1e-10;
/// `fortitudo.tech` has no setting that reaches the tolerance.
const PEER_TOLERANCE: f64 = 1e-4;

/// At each maturity the forward and nine options, over the spot: their payoffs and their prices.
pub(super) fn instruments(paths: u64) -> Outcome<(Array2<f64>, Vec<f64>)> {
    let (market, mut payoffs, mut prices) = (Grid::new()?.market, Vec::new(), Vec::new());
    for maturity in DAYS.map(|days| f64::from(days) / 365.0) {
        let expiry = market.expiry(maturity)?;
        payoffs.push(Payoff::asset(maturity)?);
        prices.push(expiry.discounted_forward() / SPOT);
        for step in -4..=4 {
            let strike = expiry.forward() * (0.1 * f64::from(step) * maturity.sqrt()).exp();
            let option = EuropeanOption::new(
                OptionType::out_of_the_money(expiry.forward(), strike),
                strike,
                maturity,
            )?;
            payoffs.push(Payoff::european(&option));
            prices.push(Pricer::default().price(&option, &grid::bates()?, &market)?.value() / SPOT);
        }
    }
    Ok((
        Simulator::default()
            .with_paths(paths)
            .plan(&payoffs, &BlackScholes::new(0.22)?, &market)?
            .values()?
            / SPOT,
        prices,
    ))
}

pub(super) fn run(peers: Option<&Peers>) -> Outcome<Table> {
    let (payoffs, prices) = instruments(100_000)?;
    let targets: Vec<Target> =
        prices.iter().map(|&price| Target::new("", price)).collect::<Result<_, _>>()?;
    let accuracy = |label: &str, weights: ArrayView1<'_, f64>, limit| -> Outcome<String> {
        let entropy: f64 =
            weights.iter().map(|weight| weight * (weight * weights.len() as f64).ln()).sum();
        Ok(format!(
            "{}, relative entropy {entropy:.6}",
            largest_error(label, &weights.dot(&payoffs).to_vec(), &prices, limit)?
        ))
    };
    let (mut table, (fit, seconds)) =
        (Table::default(), fastest(|| Ok(Reweighter::default().fit(&payoffs, &targets)?))?);
    table.add_ours("jd", seconds, accuracy("jd", fit.weights(), TOLERANCE)?);
    table.remarks.push(format!("jd takes {} iterations", fit.iterations()));

    if let Some(peers) = peers {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(
            &file,
            payoffs.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>(),
        )?;
        for peer in peers.python(
            "numpy_peer.py",
            &json!({ "workload": "entropy", "file": file.path(), "prices": prices }),
        )? {
            let limit = if peer.label.starts_with("numpy") { TOLERANCE } else { PEER_TOLERANCE };
            table.add_peer(
                &peer.label,
                peer.seconds,
                accuracy(&peer.label, ArrayView1::from(&peer.values), limit)?,
            );
        }
    }
    Ok(table)
}
