//! Monte Carlo: its convergence, and the weights of its paths.

use jd_calib::ndarray::ArrayView1;
use jd_math::statistics::{evenly, shares_below};
use jd_mc::SampleMean;

use crate::page::{Axis, Chart, Ink};

/// `again` repeats the run on its first paths. All those runs together cost less than two and a half of it.
pub(crate) fn convergence(
    whole: &SampleMean,
    exact: Option<f64>,
    again: impl Fn(u64) -> Option<SampleMean>,
) -> Vec<Chart> {
    let counts = (1..=14).rev().map(|halvings| {
        (whole.paths() as f64 * 0.5_f64.powf(0.5 * f64::from(halvings))) as u64 / 64 * 64
    });
    let mut runs: Vec<SampleMean> =
        counts.filter(|&paths| paths >= 128).filter_map(again).chain([whole.clone()]).collect();
    runs.dedup_by_key(|run| run.paths());
    let band = runs.iter().filter_map(|run| {
        run.interval(0.95).ok().map(|ends| [run.paths() as f64, *ends.start(), *ends.end()])
    });
    let values = || runs.iter().map(|run| [run.paths() as f64, run.value()]);
    let level = exact
        .into_iter()
        .flat_map(|price| [runs[0].paths(), whole.paths()].map(|paths| [paths as f64, price]));
    let chart = Chart::new(
        "Convergence",
        Axis::new("paths (log scale)").logarithmic(),
        Axis::new("value (money)"),
    )
    .band("95% interval", Ink::Own(0), 0.2, band)
    .line("estimate", Ink::Own(0), values())
    .dots("", Ink::Own(0), values());
    vec![chart.dashes("without simulation", Ink::Own(1), level)]
}

pub(crate) fn weights(weights: ArrayView1<'_, f64>) -> Vec<Chart> {
    const LEAST: f64 = 1e-4;
    let count = weights.len() as f64;
    let mut logs: Vec<f64> =
        weights.iter().map(|weight| (weight * count).max(LEAST).log10()).collect();
    logs.sort_by(f64::total_cmp);
    let edges =
        evenly(logs[0] - 0.01, logs[logs.len() - 1] + 0.01, (2 + logs.len().isqrt()).min(60));
    let (shares, ratios) = (
        shares_below(&logs, &edges),
        edges.iter().map(|&log| 10_f64.powf(log)).collect::<Vec<_>>(),
    );
    let label =
        if logs[0] > LEAST.log10() { "paths" } else { "paths; the first bar holds all below it" };
    let chart = Chart::new(
        "Distribution of the weights",
        Axis::new("weight over an equal share (log scale)").logarithmic(),
        Axis::percent("share of the paths (%)").with_zero(),
    );
    vec![chart.bars(label, Ink::Own(0), &ratios, shares.windows(2).map(|pair| pair[1] - pair[0]))]
}
