//! An asset's `fit` table.

use jd_calib::{ReturnStatistic, ReturnTarget};
use jd_esg::{AssetCalibrator, AssetFit, AssetTargets, Economy};
use serde_json::{Value, json};

use super::links::Links;
use super::section::{NUMBER, NUMBERS, Section, TEXT, TEXTS};
use crate::error::quoted;
use crate::{Error, SurfaceReader};

#[derive(Clone, Debug)]
pub(super) struct PlannedFit {
    asset: String,
    calibrator: AssetCalibrator,
    targets: AssetTargets,
}

impl PlannedFit {
    pub(super) fn run(&self, economy: &Economy) -> Result<AssetFit, Error> {
        let part = format!("the fit of {}", quoted(&self.asset));
        let fit = self
            .calibrator
            .fit(economy, &self.asset, &self.targets)
            .map_err(|error| Error::from(error).within(&part))?;
        if fit.stop_reason().is_converged() {
            return Ok(fit);
        }
        let problem = format!(
            "it did not converge: {}; list fewer parameters under `free`, or start from other values",
            fit.stop_reason()
        );
        Err(Error::new(problem).unanswered().within(part))
    }
}

pub(super) fn read(
    mut table: Section<'_>,
    asset: &str,
    links: &mut Links,
) -> Result<PlannedFit, Error> {
    table.allow(&["forward_vols", "surface", "returns", "free"])?;
    if let Some(file) = table.get("surface").and_then(Value::as_str) {
        table.set("surface", json!({ "file": file }));
    }
    let returns = table.tables("returns", returns)?.concat();
    let given = [
        table.table("forward_vols", forward_vols)?,
        table.table("surface", |table| surface(&table, links))?,
        (!returns.is_empty()).then(|| AssetTargets::returns(returns)),
    ];
    let Ok([targets]) = <[_; 1]>::try_from(given.into_iter().flatten().collect::<Vec<_>>()) else {
        return Err(Error::new("give just one of forward_vols, surface and returns"));
    };
    let calibrator = table.optional("free", TEXTS)?.iter().fold(
        AssetCalibrator::default(),
        |calibrator, free| {
            // A constant volatility is held as a variance that does not revert.
            calibrator.with_free(
                &free
                    .iter()
                    .map(|name| if name == "sigma" { "v0" } else { name })
                    .collect::<Vec<_>>(),
            )
        },
    );
    Ok(PlannedFit { asset: asset.to_owned(), calibrator, targets })
}

fn forward_vols(table: Section<'_>) -> Result<AssetTargets, Error> {
    table.allow(&["maturities", "vols"])?;
    Ok(AssetTargets::forward_vols(
        &table.required("maturities", NUMBERS)?,
        &table.required("vols", NUMBERS)?,
    )?)
}

fn surface(table: &Section<'_>, links: &mut Links) -> Result<AssetTargets, Error> {
    table.allow(&["file", "spot", "rate", "dividend", "date", "expiry", "root", "exercise"])?;
    let reader = table
        .optional("spot", NUMBER)?
        .into_iter()
        .fold(SurfaceReader::default(), SurfaceReader::with_spot);
    let reader = table.optional("rate", NUMBER)?.into_iter().fold(reader, SurfaceReader::with_rate);
    let reader =
        table.optional("dividend", NUMBER)?.into_iter().fold(reader, SurfaceReader::with_dividend);
    let reader =
        table.optional("date", TEXT)?.as_deref().into_iter().fold(reader, SurfaceReader::with_date);
    let reader = table
        .optional("expiry", TEXT)?
        .as_deref()
        .into_iter()
        .fold(reader, SurfaceReader::with_expiry);
    let reader =
        table.optional("root", TEXT)?.as_deref().into_iter().fold(reader, SurfaceReader::with_root);
    let reader = match table.optional("exercise", TEXT)?.as_deref() {
        None => reader,
        Some("european") => reader.with_exercise(jd_calib::Exercise::European),
        Some("american") => reader.with_exercise(jd_calib::Exercise::American),
        Some(other) => {
            let given = crate::error::quoted(other);
            return Err(Error::new(format!("exercise must be european or american, got {given}")));
        }
    };
    let read = reader.read(&links.follow(&table.required("file", TEXT)?)?.read()?);
    let file = links.adopt(read, |file| file.warnings())?;
    links.accounts.push(file.account().clone());
    Ok(AssetTargets::surface(file.surface().clone()))
}

/// The targets at one horizon.
fn returns(table: Section<'_>) -> Result<Vec<ReturnTarget>, Error> {
    use ReturnStatistic::{ExcessKurtosis, Mean, Quantile, Skewness, Volatility};
    table.allow(&[
        "horizon",
        "mean",
        "volatility",
        "skewness",
        "excess_kurtosis",
        "level",
        "quantile",
        "weight",
    ])?;
    let mut wanted = Vec::new();
    for (key, statistic) in [
        ("mean", Mean),
        ("volatility", Volatility),
        ("skewness", Skewness),
        ("excess_kurtosis", ExcessKurtosis),
    ] {
        wanted.extend(table.optional(key, NUMBER)?.map(|value| (statistic, value)));
    }
    if table.get("level").or(table.get("quantile")).is_some() {
        wanted.push((
            Quantile(table.required("level", NUMBER)?),
            table.required("quantile", NUMBER)?,
        ));
    }
    if wanted.is_empty() {
        return Err(Error::new(
            "give a mean, a volatility, a skewness, an excess_kurtosis, or a level with its quantile",
        ));
    }
    let horizon = table.required("horizon", NUMBER)?;
    let target = |(statistic, value)| {
        table.apply(
            "weight",
            ReturnTarget::new(statistic, horizon, value)?,
            ReturnTarget::with_weight,
        )
    };
    wanted.into_iter().map(target).collect()
}
