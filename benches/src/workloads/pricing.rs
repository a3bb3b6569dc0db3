//! W1. Our time includes the choice of range and terms. Each peer gets its cheapest setting that
//! meets the tolerance, found beforehand against the answer.

use jd_core::{Cgmy, ParameterGradient, Parameters, Rsjd};
use jd_fourier::{Method, Pricer};
use serde_json::{Value, json};

use super::grid::{self, DIVIDEND, Grid, RATE, SPOT};
use super::{largest_error, named_values};
use crate::Outcome;
use crate::peers::{PeerResult, Peers};
use crate::table::Table;
use crate::timing::fastest;

const TOLERANCE: f64 = 1e-8;

pub(super) fn bates(peers: Option<&Peers>) -> Outcome<Table> {
    run(grid::bates()?, peers, |peers, job| {
        Ok(peers
            .python("quantlib_peer.py", job)?
            .into_iter()
            .chain(peers.fang_oost(job)?)
            .collect())
    })
}

pub(super) fn rsjd(peers: Option<&Peers>) -> Outcome<Table> {
    run(Rsjd::default().with_values(&[0.15, 0.35, 1.0, 0.3, -0.12, 0.15])?, peers, |peers, job| {
        peers.python("foureng_peer.py", job)
    })
}

pub(super) fn cgmy(peers: Option<&Peers>) -> Outcome<Table> {
    run(Cgmy::default().with_values(&[0.1, 5.0, 10.0, 1.2])?, peers, |peers, job| {
        peers.python("foureng_peer.py", job)
    })
}

fn run(
    model: impl ParameterGradient,
    peers: Option<&Peers>,
    ask: fn(&Peers, &Value) -> Outcome<Vec<PeerResult>>,
) -> Outcome<Table> {
    let grid = Grid::new()?;
    let expected: Vec<f64> =
        grid.reference(&model)?.iter().map(|prices| prices.call().value()).collect();
    let mut table = Table::default();

    for (label, method) in [("jd", Method::Auto), ("jd by COS", Method::Cos)] {
        let mut pricer = Pricer::default().with_method(method).with_tolerance(TOLERANCE / SPOT)?;
        let (calls, seconds) =
            fastest(|| grid.price(&mut pricer, &model, |prices| prices.call().value()))?;
        table.add_ours(label, seconds, largest_error(label, &calls, &expected, TOLERANCE)?);
    }

    if let Some(peers) = peers {
        let job = json!({
            "workload": "pricing", "model": named_values(&model), "spot": SPOT, "rate": RATE, "dividend": DIVIDEND,
            "smiles": grid.smiles, "expected": expected, "tolerance": TOLERANCE,
        });
        for peer in ask(peers, &job)? {
            table.add_peer(
                &peer.label,
                peer.seconds,
                largest_error(&peer.label, &peer.values, &expected, TOLERANCE)?,
            );
        }
    }
    Ok(table)
}
