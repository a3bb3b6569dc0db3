//! What `jd scenarios` prints.

use std::path::{Path, PathBuf};

use jd_calib::ParameterStatus;
use jd_esg::{AssetFit, Residual, ReturnCorrelation};
use jd_io::ScenarioRun;
use jd_math::text::Readable;
use serde_json::{Map, Value, json};

use crate::output::Report;
use crate::table::Align::{Left, Right};
use crate::table::{Table, counted, labelled, significant};

/// A longer table shows only this many rows. JSON has them all.
const MOST_ROWS: usize = 20;

pub(super) fn of(run: &ScenarioRun, files: &[PathBuf], saved: Option<&Path>) -> Report {
    let (scenarios, trials) = (run.scenarios(), run.trials());
    let solved: Vec<&ReturnCorrelation> = scenarios.solved_correlations().collect();
    let written = |count: u64| if files.is_empty() { 0 } else { count };
    let correlation = |own: &&ReturnCorrelation| json!({ "between": own.between(), "target": own.value(), "shock_correlation": own.shock_correlation(), "standard_error": own.standard_error() });
    let json = json!({
        "trials": written(trials.end - trials.start),
        "rows": written(run.rows()),
        "first_trial": trials.start,
        "seed": run.seed(),
        "measure": scenarios.economy().measure().to_string(),
        "subdivisions": scenarios.subdivisions(),
        "columns": scenarios.columns(),
        "files": files.iter().map(|path| path.display().to_string()).collect::<Vec<_>>(),
        "fits": run.fits().iter().map(fit_json).collect::<Vec<_>>(),
        "correlations": solved.iter().map(correlation).collect::<Vec<_>>(),
    });
    let mut parts: Vec<String> = run.fits().iter().map(fit_text).collect();
    parts.extend((!solved.is_empty()).then(|| correlation_text(&solved)));
    parts.push(summary(run, files, saved));
    let warnings =
        run.warnings().iter().cloned().chain(run.fits().iter().flat_map(fit_warnings)).collect();
    Report { text: parts.join("\n"), json, warnings }
}

fn summary(run: &ScenarioRun, files: &[PathBuf], saved: Option<&Path>) -> String {
    let (scenarios, trials) = (run.scenarios(), run.trials());
    let (times, economy) = (scenarios.times(), scenarios.economy());
    let pairing = if scenarios.is_antithetic() { ", in antithetic pairs" } else { "" };
    let steps = format!(
        "{} to {:#} years, of {} each",
        counted(times.len() - 1, "step"),
        Readable(times[times.len() - 1]),
        counted(scenarios.subdivisions(), "subdivision")
    );
    let mut lines = vec![
        [
            "economy".to_owned(),
            format!("{}, {}", counted(economy.assets().len(), "asset"), economy.measure()),
        ],
        ["times".to_owned(), steps],
    ];
    if let Some(path) = files.first() {
        lines.push(["trials".to_owned(), format!("{trials:?}{pairing}, seed {}", run.seed())]);
        lines.push([
            "wrote".to_owned(),
            format!(
                "{}: {} of {} columns",
                path.display(),
                counted(run.rows(), "row"),
                2 + scenarios.columns().len()
            ),
        ]);
    }
    lines.extend(files.get(1).map(|path| ["record".to_owned(), path.display().to_string()]));
    lines.extend(saved.map(|path| ["configuration".to_owned(), path.display().to_string()]));
    labelled(lines).to_string()
}

fn correlation_text(solved: &[&ReturnCorrelation]) -> String {
    let row = |own: &&ReturnCorrelation| {
        [
            own.between().join(", "),
            format!("{:.4}", own.value()),
            format!("{:.4}", own.shock_correlation()),
        ]
    };
    let table = Table::new(
        [("correlation", Left), ("of returns", Right), ("of shocks", Right)],
        solved.iter().take(MOST_ROWS).map(row),
    );
    format!("{table}{}", rest(solved.len()))
}

fn rest(count: usize) -> String {
    if count > MOST_ROWS {
        format!("and {} more, which --json lists\n", count - MOST_ROWS)
    } else {
        String::new()
    }
}

fn miss(residual: &Residual) -> f64 {
    (residual.model() - residual.target()).abs()
}

fn fit_text(fit: &AssetFit) -> String {
    let values: Vec<String> = fit
        .parameters()
        .iter()
        .filter(|own| own.status() != ParameterStatus::Fixed)
        .map(|own| format!("{} {:.5}", own.name(), Readable(own.value())))
        .collect();
    let mut residuals: Vec<&Residual> = fit.residuals().iter().collect();
    if residuals.len() > MOST_ROWS {
        residuals.sort_by(|left, right| miss(right).total_cmp(&miss(left)));
    }
    let row = |own: &&Residual| {
        [
            own.label().to_owned(),
            format!("{:.4}", Readable(own.maturity())),
            significant(own.target(), 4),
            significant(own.model(), 4),
        ]
    };
    let title = if residuals.len() > MOST_ROWS { "largest misses" } else { "target" };
    let table = Table::new(
        [(title, Left), ("years", Right), ("wanted", Right), ("model", Right)],
        residuals.iter().take(MOST_ROWS).map(row),
    );
    let error = fit.rmse();
    format!(
        "Fit of {}: {}; RMS error {error:.5}\n{table}{}",
        fit.asset(),
        values.join(", "),
        rest(residuals.len())
    )
}

fn fit_json(fit: &AssetFit) -> Value {
    let residual = |own: &Residual| json!({ "label": own.label(), "maturity": own.maturity(), "target": own.target(), "model": own.model() });
    json!({
        "asset": fit.asset(),
        "parameters": fit.parameters().iter().map(|own| (own.name().to_owned(), own.value().into())).collect::<Map<_, _>>(),
        "residuals": fit.residuals().iter().map(residual).collect::<Vec<_>>(),
        "exact_prices": fit.is_exact(),
    })
}

fn fit_warnings(fit: &AssetFit) -> Vec<String> {
    let mut warnings: Vec<String> = fit.warnings().iter().map(ToString::to_string).collect();
    let share = |own: &&Residual| miss(own) / own.target().abs().max(0.05);
    let missed = || fit.residuals().iter().filter(|own| share(own) > 0.05);
    if let Some(worst) = missed().max_by(|left, right| share(left).total_cmp(&share(right))) {
        let [years, model, target] =
            [worst.maturity(), worst.model(), worst.target()].map(Readable);
        warnings.push(format!(
            "{} missed by over 5%; the {} at {years:.4} years is {model:.4}, for {target:.4}",
            counted(missed().count(), "target"),
            worst.label()
        ));
    }
    if !fit.is_exact() {
        warnings.push(
            "with these rates its option prices are approximate; `jd validate` measures the error"
                .to_owned(),
        );
    }
    warnings.into_iter().map(|warning| format!("fit of {}: {warning}", fit.asset())).collect()
}
