//! Estimates from a history of returns, and of a firm's equity.

use jd_calib::{Estimator, HistoryFit, Returns};
use jd_core::{BlackScholes, Market, Merton, Parameters, Rsjd, Schedule};
use jd_credit::{EquityHistory, FirmEstimator};
use jd_io::{ModelFile, SeriesReader, Source};
use jd_mc::Simulator;
use serde_json::json;

use super::largest_error;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

const RATE: f64 = 0.03;

pub(super) const MERTON_START: [f64; 4] = [0.2, 10.0, 0.0, 0.02];

/// So many runs of 5,000 daily returns, end to end.
pub(super) fn returns(runs: u32) -> Outcome<Returns> {
    let truth = ModelFile::from_argument(
        "merton:sigma=0.15,jump_intensity=25,jump_mean=-0.01,jump_vol=0.025,drift=0.08",
    )?;
    let dates = Schedule::evenly(5000, 5000.0 / 252.0)?;
    let paths = Simulator::default().with_paths(u64::from(runs) + 1).paths(
        &dates,
        &truth.real_world()?,
        &Market::new(1.0)?,
    )?;
    let mut log_returns = Vec::new();
    for run in 0..runs as usize {
        let prices = [vec![1.0], paths.row(run).to_vec()].concat();
        log_returns.extend(Returns::from_prices(&prices, 252.0)?.log_returns());
    }
    Ok(Returns::new(&log_returns, 252.0)?)
}

pub(super) fn merton(peers: Option<&Peers>) -> Outcome<Table> {
    let (returns, start) = (returns(1)?, Merton::default().with_values(&MERTON_START)?);

    let mut table = Table::default();
    let best = Estimator::default().with_starts(50).fit(&start, &returns)?.log_likelihood();
    let accuracy = |label: &str, found: &[f64]| {
        largest_error(label, found, &[best], 1e-6)
            .map(|error| format!("log-likelihood {best:.6}, {error}"))
    };
    let (fit, seconds) = fastest(|| Ok(Estimator::default().fit_from(&start, &returns)?))?;
    table.add_ours(
        "jd from one start, with standard errors",
        seconds,
        accuracy("jd", &[fit.log_likelihood()])?,
    );
    let (fit, seconds) = fastest(|| Ok(Estimator::default().fit(&start, &returns)?))?;
    table.add_ours(
        &format!("jd from its default {} starts", fit.starts()),
        seconds,
        accuracy("jd", &[fit.log_likelihood()])?,
    );
    let job = json!({ "workload": "merton_returns", "returns": returns.log_returns(), "step": 1.0 / 252.0, "start": start.values() });
    for peer in
        peers.map(|peers| peers.python("history_peer.py", &job)).transpose()?.unwrap_or_default()
    {
        table.add_peer(&peer.label, peer.seconds, accuracy(&peer.label, &peer.values)?);
    }
    Ok(table)
}

/// The simulated firm's first year.
fn firm() -> Outcome<EquityHistory> {
    let [prices, sheets] =
        ["example:firm", "example:firm-sheets"].map(|name| Source::from_argument(name).read());
    let firms = SeriesReader::default().read_firms(&prices?, &sheets?)?;
    let history = firms[0].series().map_err(Clone::clone)?.history();
    Ok(EquityHistory::new(&history.equity()[..253], &history.liabilities()[..253])?)
}

fn peak<M>(fit: &HistoryFit<M>) -> Outcome<String> {
    if fit.converged() {
        Ok(format!("log-likelihood {:.6}", fit.log_likelihood()))
    } else {
        Err("the fit did not converge".into())
    }
}

pub(super) fn duan(peers: Option<&Peers>) -> Outcome<Table> {
    // The peer takes one debt for all days, and stops at an absolute error, so the amounts are in millions.
    const DEBT: f64 = 1000.0;
    let equity: Vec<f64> = firm()?.equity().iter().map(|value| value / 1e6).collect();
    let history = EquityHistory::new(&equity, &vec![DEBT; equity.len()])?;
    let (fit, seconds) =
        fastest(|| Ok(FirmEstimator::new(RATE).fit(&BlackScholes::default(), &history)?))?;
    let (mut table, sigma) = (Table::default(), fit.history_fit().model().sigma());
    table.add_ours(
        "jd, with each day's probability and interval",
        seconds,
        format!("sigma {sigma:.6}, {}", peak(fit.history_fit())?),
    );
    let job = json!({ "workload": "duan", "equity": equity, "debt": DEBT, "rate": RATE });
    for peer in
        peers.map(|peers| peers.python("history_peer.py", &job)).transpose()?.unwrap_or_default()
    {
        // The peer's Jacobian has a term for the first day too, which moves its peak a little.
        table.add_peer(
            &peer.label,
            peer.seconds,
            format!("sigma: {}", largest_error(&peer.label, &peer.values, &[sigma], 1e-4)?),
        );
    }
    Ok(table)
}

pub(super) fn regimes(_peers: Option<&Peers>) -> Outcome<Table> {
    let (history, mut table) = (firm()?, Table::default());
    let (fit, seconds) = fastest(|| Ok(FirmEstimator::new(RATE).fit(&Rsjd::default(), &history)?))?;
    table.add_ours(
        &format!("jd from its default {} starts", fit.history_fit().starts()),
        seconds,
        peak(fit.history_fit())?,
    );
    Ok(table)
}
