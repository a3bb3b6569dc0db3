//! A fit as text and as JSON.

use jd_calib::{Exercise, ExpiryFit, Fit, Premiums, QuoteFit};
use jd_core::{AnyModel, Parameters};
use jd_io::{ModelFile, Source, SurfaceFile};
use serde_json::{Value, json};

use crate::commands::fitting::{self, Ending};
use crate::commands::{dropped, model_json};
use crate::table::Align::Right;
use crate::table::{Table, counted, significant};
use crate::{Failure, Outcome};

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
        counted(fit.quotes().len(), if is_american(quotes) { "American quote" } else { "quote" })
    );
    let parameters = fitting::parameter_table(fit.parameters());
    let titles =
        ["maturity", "forward", "discount", "quotes", "RMS vol error", "worst (model - market)"];
    let expiries =
        Table::new(titles.map(|title| (title, Right)), fit.expiries().iter().map(expiry_row));

    let error =
        format!("RMS vol error {:.7} ({:.3} vol points)", fit.rmse_vol(), 100.0 * fit.rmse_vol());
    let has_wings = fit.quotes().iter().any(|fitted| !fitted.quote().is_core());
    let core = fit.rmse_vol_core().filter(|_| has_wings).map_or(String::new(), |core| {
        format!("; {:.3} points over the quotes of 5 delta or more", 100.0 * core)
    });
    let spreads = fit.spread_fit().map_or(String::new(), |spreads| {
        let verdict = if spreads.is_accepted() { "inside" } else { "outside" };
        let (share, ratio) = (100.0 * spreads.share_inside(), significant(spreads.error_ratio(), 3));
        format!("\n{share:.1}% of model prices are between bid and ask; on average the model is {verdict} the spreads (ratio {ratio})")
    });
    let verdict = fitting::verdict(&ending(fit));
    format!("{heading}\n\n{parameters}\n{expiries}\n{error}{core}{spreads}\n{verdict}")
}

fn is_american(quotes: &SurfaceFile) -> bool {
    quotes.exercise() == Exercise::American
}

fn ending(fit: &Fit<AnyModel>) -> Ending<'_> {
    Ending {
        parameters: fit.parameters(),
        diagnostics: fit.model().diagnostics(),
        stop_reason: fit.stop_reason(),
        iterations: fit.iterations(),
        starts: fit.starts(),
    }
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
    let mut report = json!({
        "model": model_json(file)?,
        "rmse_vol": fit.rmse_vol(),
        "rmse_vol_core": fit.rmse_vol_core(),
        "exercise": if is_american(quotes) { "american" } else { "european" },
        "quotes_used": fit.quotes().len(),
        "quotes_dropped": dropped(quotes),
    });
    fitting::add_json(&mut report, &ending(fit));
    report["expiries"] = fit.expiries().iter().map(expiry_json).collect();
    report["residuals"] = fit.quotes().iter().map(quote_json).collect();
    report["market"] =
        serde_json::from_str(&quotes.market().to_json()).map_err(Failure::no_answer)?;
    if let Some(premiums) = Premiums::of(quotes.surface().quotes()) {
        report["early_exercise_premium"] = json!({
            "median": premiums.median(),
            "largest": premiums.largest(),
            "median_vol": premiums.median_vol(),
            "largest_vol": premiums.largest_vol(),
        });
    }
    if let Some(spreads) = fit.spread_fit() {
        report["inside_spread"] = json!({ "share": spreads.share_inside(), "error_ratio": spreads.error_ratio(), "accepted": spreads.is_accepted() });
    }
    Ok(report)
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
