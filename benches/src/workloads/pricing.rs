//! W1. Our time includes the choice of range and terms. Each peer gets its cheapest setting that
//! meets the tolerance, found beforehand against the answer.

use jd_fourier::Pricer;
use serde_json::json;

use super::grid::{self, DIVIDEND, Grid, RATE, SPOT};
use super::{largest_error, named_values};
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

const TOLERANCE: f64 = 1e-8;

pub(super) fn run(peers: Option<&Peers>) -> Outcome<Table> {
    let (grid, model) = (Grid::new()?, grid::bates()?);
    let expected: Vec<f64> =
        grid.reference(&model)?.iter().map(|prices| prices.call().value()).collect();
    let mut table = Table::default();

    let mut pricer = Pricer::default().with_tolerance(TOLERANCE / SPOT)?;
    let (calls, seconds) =
        fastest(|| grid.price(&mut pricer, &model, |prices| prices.call().value()))?;
    table.add_ours("jd", seconds, largest_error("jd", &calls, &expected, TOLERANCE)?);

    if let Some(peers) = peers {
        let job = json!({
            "workload": "pricing", "model": named_values(&model), "spot": SPOT, "rate": RATE, "dividend": DIVIDEND,
            "smiles": grid.smiles, "expected": expected, "tolerance": TOLERANCE,
        });
        for peer in
            peers.python("quantlib_peer.py", &job)?.into_iter().chain(peers.fang_oost(&job)?)
        {
            table.add_peer(
                &peer.label,
                peer.seconds,
                largest_error(&peer.label, &peer.values, &expected, TOLERANCE)?,
            );
        }
    }
    Ok(table)
}
