//! Spread curves, and a firm's path.

use jd_core::AnyModel;
use jd_credit::{Claims, FirmFit};
use jd_io::FirmSeries;
use jd_math::statistics::evenly;
use jd_math::text::Readable;
use serde_json::Value;

use super::{maturity_axis, points, timeline};
use crate::page::{Axis, Chart, Ink};

fn spreads() -> Chart {
    Chart::new(
        "Spread curve",
        maturity_axis(),
        Axis::basis_points("spread (basis points a year)").with_zero(),
    )
}

fn probabilities() -> Chart {
    Chart::new(
        "Default probability",
        maturity_axis(),
        Axis::percent("probability up to maturity (%)").with_zero(),
    )
}

/// The curves up to the last of `maturities`, with those marked.
pub(crate) fn term_structure(
    maturities: &[f64],
    value: impl Fn(f64) -> Option<Claims>,
) -> Vec<Chart> {
    let last = maturities.iter().copied().fold(0.0, f64::max);
    let at = |times: &[f64]| {
        times.iter().filter_map(|&time| Some((time, value(time)?))).collect::<Vec<_>>()
    };
    let (curve, marked) = (at(&evenly(last / 60.0, last, 59)), at(maturities));
    let add = |chart: Chart, label: &str, of: fn(&Claims) -> f64| {
        let [curve, marked] = [&curve, &marked]
            .map(|found| found.iter().map(move |(time, claims)| [*time, of(claims)]));
        chart.line(label, Ink::Own(0), curve).dots("as listed", Ink::Data, marked)
    };
    vec![
        add(spreads(), "zero-coupon debt", |claims| claims.spread().value()),
        add(probabilities(), "risk-neutral", |claims| claims.default_probability().value()),
    ]
}

/// From rows with a `cds_spread`.
pub(crate) fn swaps(rows: &[Value]) -> Vec<Chart> {
    let add = |chart: Chart, label, number, key| {
        let own = points(rows, ["maturity", key]);
        chart.line(label, Ink::Own(number), own.clone()).dots("", Ink::Own(number), own)
    };
    let risk_neutral = add(probabilities(), "risk-neutral", 0, "default_probability");
    vec![
        add(spreads(), "default swap at par", 0, "cds_spread"),
        add(risk_neutral, "real-world", 1, "real_world_default_probability"),
    ]
}

pub(crate) fn default_path(
    title: &str,
    series: &FirmSeries,
    fit: &FirmFit<AnyModel>,
    confidence: f64,
) -> Chart {
    let (time, places) = timeline(series.prices());
    let days = || places.iter().zip(fit.days());
    let interval = days()
        .filter(|_| fit.history_fit().free_parameters() > 0)
        .map(|(&place, day)| [place, *day.interval().start(), *day.interval().end()]);
    Chart::new(title, time, Axis::percent("real-world probability within a year (%)").with_zero())
        .band(&format!("{:#}% interval", Readable(100.0 * confidence)), Ink::Own(0), 0.2, interval)
        .line(
            "default probability",
            Ink::Own(0),
            days().map(|(&place, day)| [place, day.default_probability()]),
        )
}

pub(crate) fn firm(series: &FirmSeries, fit: &FirmFit<AnyModel>, confidence: f64) -> Vec<Chart> {
    let (time, places) = timeline(series.prices());
    let dated = |values: Vec<f64>| {
        places.iter().zip(values).map(|(&place, value)| [place, value]).collect::<Vec<_>>()
    };
    let values = Chart::new(
        "Assets, equity and liabilities",
        time.clone(),
        Axis::new("value (in the balance sheet's unit)").with_zero(),
    )
    .line(
        "assets, inferred",
        Ink::Own(0),
        dated(fit.days().iter().map(|day| day.asset_value()).collect()),
    )
    .line("market value of equity", Ink::Data, dated(series.history().equity().to_vec()))
    .dashes("liabilities", Ink::Own(1), dated(series.history().liabilities().to_vec()));
    let count = fit.history_fit().drifts().len();
    let regimes = (1..count).fold(
        Chart::new("Regimes", time, Axis::percent("probability (%)").with_zero()),
        |chart, number| {
            chart.line(
                &format!("regime {number}"),
                Ink::Own(number),
                dated(fit.days().iter().map(|day| day.regime_probabilities()[number]).collect()),
            )
        },
    );
    vec![default_path("Default probability", series, fit, confidence), values, regimes]
}
