//! A fit as text and as JSON.

use jd_calib::{ExpiryFit, Fit, ParameterFit, ParameterStatus, QuoteFit, StopReason};
use jd_core::{AnyModel, Diagnostic, Parameters};
use jd_io::{ModelFile, Source, SurfaceFile};
use serde_json::{Map, Value, json};

use crate::Outcome;
use crate::commands::{dropped, model_json};
use crate::table::Align::{Left, Right};
use crate::table::{Table, counted, significant};

pub(super) fn text(
    file: &ModelFile,
    fit: &Fit<AnyModel>,
    quotes: &SurfaceFile,
    source: &Source,
) -> String {
    let reasons: Vec<String> = dropped(quotes)
        .iter()
        .map(|(reason, count)| format!("{count} {}", reason.replace('_', " ")))
        .collect();
    let dropped = if reasons.is_empty() {
        String::new()
    } else {
        format!("\nRows dropped: {}", reasons.join(", "))
    };
    let heading = format!(
        "{} fitted to {} from {source}{dropped}",
        file.name(),
        counted(fit.quotes().len(), "quote")
    );
    let parameters = Table::new(
        [("parameter", Left), ("value", Right), ("std. error", Right), ("", Left)],
        fit.parameters().iter().map(parameter_row),
    );
    let titles =
        ["maturity", "forward", "discount", "quotes", "RMS vol error", "worst (model - market)"];
    let expiries =
        Table::new(titles.map(|title| (title, Right)), fit.expiries().iter().map(expiry_row));

    let error =
        format!("RMS vol error {:.7} ({:.3} vol points)", fit.rmse_vol(), 100.0 * fit.rmse_vol());
    let spreads = fit.spread_fit().map_or(String::new(), |spreads| {
        let verdict = if spreads.is_accepted() { "inside" } else { "outside" };
        let (share, ratio) = (100.0 * spreads.share_inside(), significant(spreads.error_ratio(), 3));
        format!("\n{share:.1}% of model prices are between bid and ask; on average the model is {verdict} the spreads (ratio {ratio})")
    });
    let verdict = if fit.converged() { "Converged" } else { "NOT CONVERGED" };
    let (iterations, starts) =
        (counted(fit.iterations(), "iteration"), counted(fit.starts(), "start"));
    let met = fit.model().diagnostics().into_iter().filter(Diagnostic::holds);
    let conditions: String = met.map(|condition| format!("Note: {condition}\n")).collect();
    format!(
        "{heading}\n\n{parameters}\n{expiries}\n{error}{spreads}\n{verdict} after {iterations}, from {starts}: {}\n{conditions}",
        fit.stop_reason()
    )
}

fn parameter_row(parameter: &ParameterFit) -> [String; 4] {
    let remark = match (parameter.status(), parameter.standard_error()) {
        (ParameterStatus::Free, Some(_)) => String::new(),
        (ParameterStatus::Free, None) => "see the warnings".to_owned(),
        (status, _) => status.to_string(),
    };
    let error = parameter.standard_error().map_or("-".to_owned(), |error| significant(error, 2));
    [parameter.name().to_owned(), significant(parameter.value(), 5), error, remark]
}

fn expiry_row(fit: &ExpiryFit) -> [String; 6] {
    [
        format!("{:.4}", fit.expiry().maturity()),
        significant(fit.expiry().forward(), 6),
        format!("{:.6}", fit.expiry().discount()),
        fit.quote_count().to_string(),
        format!("{:.5}", fit.rmse_vol()),
        format!("{:+.5}", fit.worst_residual()),
    ]
}

pub(super) fn json(file: &ModelFile, fit: &Fit<AnyModel>, quotes: &SurfaceFile) -> Outcome<Value> {
    let by_name = |value: fn(&ParameterFit) -> Option<Value>| -> Map<String, Value> {
        fit.parameters()
            .iter()
            .filter_map(|parameter| Some((parameter.name().to_owned(), value(parameter)?)))
            .collect()
    };
    let mut report = json!({
        "model": model_json(file)?,
        "rmse_vol": fit.rmse_vol(),
        "quotes_used": fit.quotes().len(),
        "quotes_dropped": dropped(quotes),
        "converged": fit.converged(),
        "stop_reason": stop_key(fit.stop_reason()),
        "iterations": fit.iterations(),
        "starts": fit.starts(),
        "standard_errors": by_name(|parameter| (parameter.status() != ParameterStatus::Fixed).then(|| parameter.standard_error().into())),
        "active_bounds": by_name(|parameter| match parameter.status() {
            ParameterStatus::AtLowerBound => Some("lower".into()),
            ParameterStatus::AtUpperBound => Some("upper".into()),
            _ => None,
        }),
        "expiries": fit.expiries().iter().map(expiry_json).collect::<Value>(),
        "residuals": fit.quotes().iter().map(quote_json).collect::<Value>(),
    });
    if let Some(spreads) = fit.spread_fit() {
        report["inside_spread"] = json!({ "share": spreads.share_inside(), "error_ratio": spreads.error_ratio(), "accepted": spreads.is_accepted() });
    }
    for diagnostic in fit.model().diagnostics() {
        if let Diagnostic::Feller { margin, .. } = diagnostic {
            report["feller"] = json!({ "holds": diagnostic.holds(), "margin": margin });
        }
    }
    Ok(report)
}

fn stop_key(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Minimum => "minimum",
        StopReason::ExactFit => "exact_fit",
        StopReason::IterationLimit => "iteration_limit",
        _ => "stalled",
    }
}

fn expiry_json(fit: &ExpiryFit) -> Value {
    json!({
        "maturity": fit.expiry().maturity(),
        "forward": fit.expiry().forward(),
        "discount": fit.expiry().discount(),
        "quotes": fit.quote_count(),
        "rmse_vol": fit.rmse_vol(),
        "worst_vol_error": fit.worst_residual(),
    })
}

fn quote_json(fit: &QuoteFit) -> Value {
    json!({
        "maturity": fit.quote().expiry().maturity(),
        "strike": fit.quote().strike(),
        "market_vol": fit.quote().implied_vol(),
        "model_vol": fit.model_vol(),
        "residual": fit.residual(),
    })
}
