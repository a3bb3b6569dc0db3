//! W6: Poisson(100) claims of a Pareto law of shape 1.5 from 1 to 1,000, on a grid over [0, 8192).

use jd_actuarial::{AggregateModel, Aggregator, ClaimCount, Pareto};
use serde_json::json;

use super::largest_error;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

pub(super) const END: f64 = 8192.0;
const LEVEL: f64 = 0.995;

pub(super) fn coarse(peers: Option<&Peers>) -> Outcome<Table> {
    run(1 << 16, peers)
}

pub(super) fn fine(peers: Option<&Peers>) -> Outcome<Table> {
    run(1 << 20, peers)
}

pub(super) fn model() -> Outcome<AggregateModel> {
    Ok(AggregateModel::new(
        ClaimCount::poisson(100.0)?,
        Pareto::truncated(1.5, 1.0..=1000.0)?.into(),
    ))
}

/// Each side goes from the parameters to the probability of every node.
fn run(buckets: usize, peers: Option<&Peers>) -> Outcome<Table> {
    let exact = Aggregator::default().with_tolerance(1e-6)?.distribution(&model()?)?;
    let (mean, quantile, step) =
        (exact.mean()?.value(), exact.quantile(LEVEL)?.value(), END / buckets as f64);
    let accuracy = |label: &str, probabilities: &[f64]| {
        let found_mean: f64 = probabilities
            .iter()
            .zip(0..)
            .map(|(probability, node)| probability * step * f64::from(node))
            .sum();
        let mut below = 0.0;
        let node = probabilities.iter().position(|probability| {
            below += probability;
            below >= LEVEL
        });
        let error =
            largest_error(label, &[step * node.unwrap_or(0) as f64], &[quantile], 2.0 * step)?;
        Outcome::Ok(format!(
            "mean off by {:.1e} of itself; quantile: {error}",
            found_mean / mean - 1.0
        ))
    };

    let (mut table, aggregator) =
        (Table::default(), Aggregator::default().with_grid(step, buckets)?);
    let (probabilities, seconds) =
        fastest(|| Ok(aggregator.distribution(&model()?)?.grid().probabilities()))?;
    table.add_ours("jd", seconds, accuracy("jd", &probabilities)?);
    let job = json!({ "workload": "compound", "step": step, "buckets": buckets });
    for peer in
        peers.map(|peers| peers.python("losses_peer.py", &job)).transpose()?.unwrap_or_default()
    {
        table.add_peer(&peer.label, peer.seconds, accuracy(&peer.label, &peer.values)?);
    }
    Ok(table)
}
