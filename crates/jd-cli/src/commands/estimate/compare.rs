//! `jd estimate compare`: several models on one series.

use jd_core::Parameters;
use jd_io::{ModelFile, SeriesKind};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::{Estimate, Finding, kind};
use crate::charts;
use crate::commands::history::Form;
use crate::output::Report;
use crate::table::Align::{Left, Right};
use crate::table::Table;
use crate::{Common, Failure, Outcome};

const OF_PRICES: &str =
    "black-scholes,merton,kou,variance-gamma,cgmy,meixner,regime-switching,rsjd";
const OF_RATES: &str = "vasicek,cir,jump-vasicek,jump-cir";

pub(super) fn is_asked_for(name: &str) -> bool {
    name.eq_ignore_ascii_case("compare")
        || (name.contains(',') && !name.contains([':', '{', '.', '/']))
}

fn has_parameter(file: &ModelFile, key: &str) -> bool {
    let of_prices = |model: &jd_core::AnyModel| {
        model.index_of(key).is_ok()
            || key == "drift"
            || (key.starts_with("drifts[") && model.index_of("sigmas[1]").is_ok())
    };
    file.short_rate()
        .map_or_else(|_| file.model().is_ok_and(of_prices), |model| model.index_of(key).is_ok())
}

pub(super) fn run(command: &Estimate, common: &Common) -> Outcome {
    if command.search.start.is_some() || command.flags.path.is_some() {
        return Err(Failure::bad_input("--start and --path are for one model"));
    }
    let document = command.flags.read(&command.series, common)?;
    let names = match command.name.contains(',') {
        true => &command.name,
        false
            if command.reader(SeriesKind::Rates, common)?.kind_of(&document)?
                == SeriesKind::Rates =>
        {
            OF_RATES
        }
        false => OF_PRICES,
    };
    let template = |name: &str| {
        let file = ModelFile::named(name)?;
        command
            .search
            .regimes
            .filter(|_| has_parameter(&file, "sigmas[0]"))
            .into_iter()
            .try_fold(file, ModelFile::with_regimes)
    };
    let mut files = names.split(',').map(template).collect::<Result<Vec<_>, _>>()?;
    if files.iter().any(|file| kind(file) != kind(&files[0])) {
        return Err(Failure::bad_input(
            "models of prices and of rates have likelihoods of different things, which cannot be compared",
        ));
    }
    if let Some(key) = command
        .search
        .constraints
        .keys()
        .find(|key| !files.iter().any(|file| has_parameter(file, key)))
    {
        return Err(Failure::bad_input(format!(
            "none of these models has a parameter `{}`",
            key.escape_debug()
        )));
    }
    let series = command.reader(kind(&files[0]), common)?.read(&document, kind(&files[0]))?;
    common.note(series.account());
    let mut warnings = command.flags.warnings(&series);
    if !command.name.contains(',') && series.values().iter().any(|&rate| rate < 0.0) {
        files.retain(|file| !file.name().ends_with("cir"));
        warnings.push("cir and jump-cir are left out, as some rates are negative".to_owned());
    }
    let find = |file: &ModelFile| {
        let form = Form { file: file.clone(), is_start: false, is_given: false };
        let estimator = command.estimator(&form, |key| has_parameter(file, key))?;
        command.find(form, &estimator, &series).map_err(|failure| failure.about(file.name()))
    };
    // One model that cannot be fitted does not cost the others' results.
    let (mut found, mut failures) = (Vec::new(), Vec::new());
    for result in files.par_iter().map(find).collect::<Vec<_>>() {
        result.map_or_else(|failure| failures.push(failure), |finding| found.push(finding));
    }
    if found.is_empty() {
        return Err(failures.swap_remove(0));
    }
    found.sort_by(|left, right| number(left, "bic").total_cmp(&number(right, "bic")));

    warnings.extend(found[0].shared.iter().cloned().chain(command.search.doubts()));
    for Finding { file, report, shared, .. } in &mut found {
        report.json["warnings"] = report.warnings.clone().into();
        // The rest is for one who goes on with that model.
        let is_shown = report.json["on_floor"] == true || report.json["converged"] == false;
        warnings.extend(
            report
                .warnings
                .iter()
                .filter(|warning| is_shown && !shared.contains(warning))
                .map(|warning| format!("{}: {warning}", file.name())),
        );
    }
    warnings.extend(failures.iter().map(|failure| failure.message.clone()));
    let heading =
        format!("Models fitted to {}, best first by BIC", command.words(&series, document.name()));
    let level = if kind(&files[0]) == SeriesKind::Rates {
        "Each model's theta is its real-world level, not the one that prices bonds.\n"
    } else {
        ""
    };
    common.draw(|| {
        charts::history::estimate(
            &series,
            command.flags.steps_per_year(),
            &found.iter().map(|own| (&own.file, &own.states)).collect::<Vec<_>>(),
        )
    });
    let rows: Vec<Value> = found.iter().map(row).collect();
    let fits: Vec<&Value> = found.iter().map(|finding| &finding.report.json).collect();
    let json = json!({ "series": command.flags.json(&series), "fits": fits });
    Report { text: format!("{heading}\n\n{}{level}", table(&found)), json, warnings }
        .deliver_rows(&rows, common)?;
    match failures.len()
        + found.iter().filter(|finding| !finding.stop_reason.is_converged()).count()
    {
        0 => Ok(()),
        count => Err(Failure::no_answer(format!(
            "{count} of the {} models could not be fitted; see the warnings",
            files.len()
        ))),
    }
}

fn number(finding: &Finding, key: &str) -> f64 {
    finding.report.json[key].as_f64().unwrap_or(f64::INFINITY)
}

fn row(finding: &Finding) -> Value {
    let mut row = json!({ "model": finding.file.name() });
    for key in ["free_parameters", "log_likelihood", "aic", "bic", "on_floor", "converged"] {
        row[key] = finding.report.json[key].clone();
    }
    row
}

fn table(found: &[Finding]) -> Table {
    let row = |finding: &Finding| {
        let remark =
            match finding.report.json["active_bounds"].as_object().into_iter().flatten().next() {
                _ if !finding.stop_reason.is_converged() => "NOT CONVERGED".to_owned(),
                _ if finding.report.json["on_floor"] == true => {
                    "on the volatility floor".to_owned()
                }
                Some((name, _)) => format!("{name} is on a bound"),
                None => String::new(),
            };
        let [likelihood, aic, bic] =
            ["log_likelihood", "aic", "bic"].map(|key| format!("{:.2}", number(finding, key)));
        let behind = format!("{:.2}", number(finding, "bic") - number(&found[0], "bic"));
        [
            finding.file.name().to_owned(),
            number(finding, "free_parameters").to_string(),
            likelihood,
            aic,
            bic,
            behind,
            remark,
        ]
    };
    let titles = [
        ("model", Left),
        ("parameters", Right),
        ("log-likelihood", Right),
        ("AIC", Right),
        ("BIC", Right),
        ("BIC over the best", Right),
        ("", Left),
    ];
    Table::new(titles, found.iter().map(row))
}
