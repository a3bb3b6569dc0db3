//! The `[[assets]]` and `[[factors]]` tables.

use jd_core::Parameters;
use jd_esg::{Asset, Dividends, Measure, Output};
use serde_json::{Value, json};

use super::fit::{self, PlannedFit};
use super::links::Links;
use super::model;
use super::section::{NUMBER, Section, TEXT, TEXTS};
use crate::Error;
use crate::error::quoted;

const KEYS: [&str; 9] = [
    "name",
    "model",
    "risk_premium",
    "risk_neutral_kappa",
    "risk_neutral_theta",
    "exposures",
    "dividend",
    "outputs",
    "fit",
];

pub(super) struct Member {
    pub(super) asset: Asset,
    pub(super) outputs: Vec<Output>,
    pub(super) fit: Option<PlannedFit>,
}

pub(super) fn read(mut section: Section<'_>, links: &mut Links) -> Result<Member, Error> {
    let is_fitted = section.get("fit").is_some();
    let file = model::take(&mut section, &KEYS, |_, _| is_fitted, links)?;
    let (name, model) = (section.required("name", TEXT)?, model::as_bates(&file)?);
    model::put(&mut section, "bates", &model);
    if file.drift().is_some() {
        links.warnings.push(format!(
            "the drift in the model of {} is not used; its growth over cash is its risk_premium",
            quoted(&name)
        ));
    }
    let fields = model.continuous().fields();
    if let Some(variance) = Some(fields.v0.max(fields.theta)).filter(|&variance| variance > 4.0) {
        links.warnings.push(format!(
            "{} has a volatility of {:.0}%; a volatility of 20% is the variance 0.04",
            quoted(&name),
            100.0 * variance.sqrt()
        ));
    }

    let mut asset =
        section.apply("risk_premium", Asset::new(&name, model)?, Asset::with_risk_premium)?;
    asset = section.apply("risk_neutral_kappa", asset, Asset::with_risk_neutral_kappa)?;
    asset = section.apply("risk_neutral_theta", asset, Asset::with_risk_neutral_theta)?;
    let exposures = section.table("exposures", |table| {
        table
            .keys()
            .map(|factor| Ok((factor.to_owned(), table.required(factor, NUMBER)?)))
            .collect::<Result<Vec<_>, _>>()
    })?;
    for (factor, exposure) in exposures.into_iter().flatten() {
        asset = asset.with_exposure(&factor, exposure)?;
    }
    if let Some(constant) = section.get("dividend").and_then(Value::as_f64) {
        section.set("dividend", json!({ "initial_yield": constant, "volatility": 0 }));
    }
    let asset = section
        .table("dividend", |table| dividends(&table, &name, links))?
        .into_iter()
        .fold(asset, Asset::with_dividends);
    let fit = section.table("fit", |table| fit::read(table, &name, links))?;
    Ok(Member { asset, outputs: outputs(&section)?, fit })
}

pub(super) fn outputs(section: &Section<'_>) -> Result<Vec<Output>, Error> {
    let names = section.optional("outputs", TEXTS)?.unwrap_or_default();
    Ok(names
        .iter()
        .filter(|&name| name != "cash_index")
        .map(|name| name.parse())
        .collect::<Result<_, _>>()?)
}

fn dividends(table: &Section<'_>, name: &str, links: &mut Links) -> Result<Dividends, Error> {
    table.allow(&["initial_yield", "long_run_yield", "speed", "volatility", "payout_ratio"])?;
    if table.get("speed").is_none() && table.get("long_run_yield").is_some() {
        return Err(Error::new(
            "a long_run_yield needs the `speed` at which the yield reverts to it",
        ));
    } else if table.get("speed").is_none() && table.optional("volatility", NUMBER)? != Some(0.0) {
        links.warnings.push(format!("the dividend yield of {} wanders without limit; give it a `speed`, or write `dividend = 0.03` for a constant one", quoted(name)));
    }
    let dividends = Dividends::new(table.required("initial_yield", NUMBER)?)?;
    let dividends = table.apply("long_run_yield", dividends, Dividends::with_long_run_yield)?;
    let dividends = table.apply("speed", dividends, Dividends::with_speed)?;
    let dividends = table.apply("volatility", dividends, Dividends::with_volatility)?;
    table.apply("payout_ratio", dividends, Dividends::with_payout_ratio)
}

/// Replaces the targets of a fit by its result.
pub(super) fn put_fitted(mut section: Section<'_>, asset: &Asset) {
    if section.take("fit").is_none() {
        return;
    }
    model::put(&mut section, "bates", &asset.model(Measure::RealWorld));
    if asset.risk_premium() != 0.0 || section.get("risk_premium").is_some() {
        section.set("risk_premium", asset.risk_premium());
    }
    for parameter in asset.model(Measure::RiskNeutral).parameters() {
        let key = format!("risk_neutral_{}", parameter.name());
        if section.get(&key).is_some() {
            section.set(&key, parameter.value());
        }
    }
}
