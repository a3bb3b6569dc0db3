//! The fits of Aggarwal et al. to the Treasury curve of 5 February 2021, inside their bounds.

use jd_calib::CurveCalibrator;
use jd_core::Parameters;
use jd_io::{CurveReader, ModelFile};
use serde_json::json;

use super::named_values;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

/// The free parameters, with their upper bounds.
const FREE: [(&str, f64); 4] = [("kappa", 1.0), ("theta", 0.2), ("sigma", 0.2), ("jump_vol", 0.1)];

pub(super) fn vasicek(peers: Option<&Peers>) -> Outcome<Table> {
    run("vasicek:r0=0.001,kappa=0.05,theta=0.08,sigma=0.02", 0.004928, peers)
}

pub(super) fn cir(peers: Option<&Peers>) -> Outcome<Table> {
    run("cir:r0=0.001,kappa=0.05,theta=0.08,sigma=0.1", 0.004813, peers)
}

pub(super) fn jump_vasicek(peers: Option<&Peers>) -> Outcome<Table> {
    run(
        "jump-vasicek:r0=0.001,kappa=0.05,theta=0.08,sigma=0.01,jump_intensity=10,jump_mean=0,jump_vol=0.005",
        0.004927,
        peers,
    )
}

/// Both sides descend from `start`, which leads to the best minimum.
fn run(start: &str, limit: f64, peers: Option<&Peers>) -> Outcome<Table> {
    let (file, curve) = (
        ModelFile::from_argument(start)?,
        CurveReader::default().read_argument("example:treasury", &Default::default())?,
    );
    let (start, quotes) = (file.short_rate()?, curve.quotes());
    let free: Vec<_> = FREE.into_iter().filter(|(name, _)| start.index_of(name).is_ok()).collect();
    let held = start
        .parameters()
        .into_iter()
        .fold(CurveCalibrator::default(), |held, one| held.with_fixed(one.name(), one.value()));
    let calibrator = free
        .iter()
        .fold(held, |calibrator, &(name, high)| calibrator.with_bounds(name, 0.0..=high));
    let accuracy = |label: &str, rmse: f64| -> Outcome<String> {
        if rmse <= limit {
            Ok(format!("RMSE {rmse:.8}"))
        } else {
            Err(format!("{label} ends at an RMSE of {rmse}").into())
        }
    };

    let mut table = Table::default();
    let (fit, seconds) = fastest(|| Ok(calibrator.fit_from(start, quotes)?))?;
    table.add_ours("jd from one start", seconds, accuracy("jd", fit.rmse_price())?);
    let (fit, seconds) = fastest(|| Ok(calibrator.fit(start, quotes)?))?;
    table.add_ours(
        &format!("jd from its default {} starts", fit.starts()),
        seconds,
        accuracy("jd", fit.rmse_price())?,
    );

    let job = json!({
        "workload": "curve_fit", "name": file.name(), "start": named_values(start), "free": free,
        "maturities": quotes.maturities(), "prices": quotes.prices(),
    });
    for peer in
        peers.map(|peers| peers.python("rates_peer.py", &job)).transpose()?.unwrap_or_default()
    {
        // Our own formula judges the peer's result.
        let model = start.with_values(&peer.values)?;
        let bonds = jd_rates::RatePricer::default().zero_bonds(quotes.maturities(), &model)?;
        let errors: Vec<f64> = bonds
            .iter()
            .zip(quotes.prices())
            .map(|(bond, price)| bond.price().value() - price)
            .collect();
        let rmse = jd_calib::ErrorSummary::of(&errors).ok_or("no prices")?.rmse();
        table.add_peer(&peer.label, peer.seconds, accuracy(&peer.label, rmse)?);
    }
    Ok(table)
}
