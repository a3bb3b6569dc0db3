//! The `[rates]` table.

use jd_calib::CurveQuotes;
use jd_core::{Curve, Frequency, RateDiffusion};
use jd_esg::Rates;
use jd_math::text::Readable;
use serde_json::{Value, json};

use super::links::Links;
use super::model;
use super::section::{NUMBER, NUMBERS, Section, TEXT};
use crate::curve::{DOUBTFUL_RATE, IMPLAUSIBLE_RATE};
use crate::{CurveKind, CurveReader, Error, ModelFile, RateUnit, ReadOptions};

const KEYS: [&str; 4] = ["curve", "model", "real_world_kappa", "real_world_theta"];

pub(super) fn read(
    mut section: Section<'_>,
    years: f64,
    links: &mut Links,
) -> Result<Rates, Error> {
    // A shift undoes whatever these two are, unless the real world has another level.
    let is_undone = section.get("curve").is_some() && section.get("real_world_theta").is_none();
    if section.get("real_world_theta").is_some()
        && section.get("kappa").is_some()
        && section.get("theta").is_none()
    {
        return Err(Error::new(
            "real_world_theta needs r0 and theta: on a curve, the long-run rate moves by real_world_theta − theta",
        ));
    }
    let may_omit = |file: &ModelFile, name: &str| {
        let is_gaussian =
            file.short_rate().is_ok_and(|model| model.diffusion() == RateDiffusion::Gaussian);
        is_undone && is_gaussian && ["r0", "theta"].contains(&name)
    };
    let file = match section.get("model") {
        Some(_) => Some(model::take(&mut section, &KEYS, may_omit, links)?),
        None if section.get("kappa").or(section.get("sigma")).is_some() => {
            return Err(Error::new("these parameters need a `model`, such as \"vasicek\""));
        }
        None => section.allow(&KEYS).map(|()| None)?,
    };
    let model = file.as_ref().map(ModelFile::short_rate).transpose()?;
    if let Some((file, model)) = file.as_ref().zip(model) {
        model::put(&mut section, file.name(), model);
        let fields = model.fields();
        let usual_sigma = if model.diffusion() == RateDiffusion::Gaussian { 0.05 } else { 0.7 };
        let sizes = [
            ("r0", fields.r0, DOUBTFUL_RATE),
            ("theta", fields.theta, DOUBTFUL_RATE),
            ("sigma", fields.sigma, usual_sigma),
        ];
        let doubtful = sizes.into_iter().filter(|(_, value, usual)| value.abs() > *usual);
        links.warnings.extend(doubtful.map(|(name, value, _)| {
            format!("the rates' {name} of {} looks like a percentage: 1% is 0.01", Readable(value))
        }));
    }
    let rates = match (model.cloned(), curve(&mut section, years, links)?) {
        (Some(model), Some(curve)) => Rates::shifted(model, curve),
        (Some(model), None) => Rates::unshifted(model)?,
        (None, Some(curve)) => Rates::fixed(curve),
        (None, None) => return Err(Error::new("give a `curve`, a `model`, or both")),
    };
    let rates = section.apply("real_world_kappa", rates, Rates::with_real_world_kappa)?;
    section.apply("real_world_theta", rates, Rates::with_real_world_theta)
}

fn curve(section: &mut Section<'_>, years: f64, links: &mut Links) -> Result<Option<Curve>, Error> {
    match section.get("curve").cloned() {
        None => return Ok(None),
        Some(Value::String(file)) if file.trim().trim_end_matches('%').parse::<f64>().is_err() => {
            section.set("curve", json!({ "file": file }));
        }
        Some(Value::Object(_)) => {}
        Some(_) => {
            let rate = section.required("curve", NUMBER)?;
            check_decimals(&[rate], links)?;
            return Ok(Some(Curve::flat(rate)?));
        }
    }
    section.table("curve", |mut table| {
        let is_listed = table.get("file").is_none();
        if !is_listed {
            inline_file(&mut table, links)?;
        }
        let unit = unit(&mut table)?;
        table.allow(&["maturities", "zero_rates", "unit", "type", "file"])?;
        let (maturities, mut rates) =
            (table.required("maturities", NUMBERS)?, table.required("zero_rates", NUMBERS)?);
        match unit {
            Some(RateUnit::Percent) => rates.iter_mut().for_each(|rate| *rate /= 100.0),
            Some(_) => {}
            None => check_decimals(&rates, links)?,
        }
        if table.choice("type", &[("zero", false), ("zero-annual", true)])? == Some(true) {
            rates.iter_mut().for_each(|rate| *rate = libm::log1p(*rate));
        }
        let quotes = CurveQuotes::new(Curve::from_zero_rates(&maturities, &rates)?, &maturities)?;
        if let Some(&last) = maturities.last().filter(|&&last| last < years) {
            links.warnings.push(format!(
                "the curve ends at {:.4} years, and its last forward rate is kept from there on",
                Readable(last)
            ));
        }
        Ok(quotes.curve().clone())
    })
}

fn unit(table: &mut Section<'_>) -> Result<Option<RateUnit>, Error> {
    table.choice("unit", &[("decimal", RateUnit::Decimal), ("percent", RateUnit::Percent)])
}

/// Replaces a file by its zero rates.
fn inline_file(table: &mut Section<'_>, links: &mut Links) -> Result<(), Error> {
    const KEYS: [&str; 4] = ["file", "date", "unit", "type"];
    const KINDS: [(&str, CurveKind); 6] = [
        ("zero", CurveKind::Zero),
        ("zero-annual", CurveKind::AnnualZero),
        ("discount", CurveKind::Discount),
        ("par", CurveKind::Par(Frequency::Semiannual)),
        ("par-annual", CurveKind::Par(Frequency::Annual)),
        ("par-quarterly", CurveKind::Par(Frequency::Quarterly)),
    ];
    table.allow(&KEYS)?;
    let reader = table
        .choice("type", &KINDS)?
        .into_iter()
        .fold(CurveReader::default(), CurveReader::with_kind);
    let reader = unit(table)?.into_iter().fold(reader, CurveReader::with_unit);
    let reader =
        table.optional("date", TEXT)?.iter().fold(reader, |reader, date| reader.with_date(date));
    let name = table.required("file", TEXT)?;
    let read = if name.starts_with("svensson:") {
        reader.read_argument(&name, &ReadOptions::default())
    } else {
        reader.read(&links.follow(&name)?.read()?)
    };
    let file = links.adopt(read, |file| file.warnings())?;
    links.accounts.extend(file.account().cloned());
    if let Some(date) = file.date().filter(|_| table.get("date").is_none()) {
        links.warnings.push(format!(
            "{name}: took the curve of {date}, the latest; the key `date` chooses another"
        ));
    }

    let (curve, mut maturities) = (file.quotes().curve(), file.quotes().maturities().to_vec());
    maturities.extend(curve.change_times(maturities[maturities.len() - 1]));
    maturities.sort_by(f64::total_cmp);
    maturities.dedup_by(|later, earlier| *later - *earlier < 1e-9);
    let rates = maturities
        .iter()
        .map(|&maturity| curve.zero_rate(maturity))
        .collect::<Result<Vec<_>, _>>()?;
    KEYS.iter().for_each(|key| drop(table.take(key)));
    table.set("maturities", maturities);
    table.set("zero_rates", rates);
    table.set("unit", "decimal");
    Ok(())
}

fn check_decimals(rates: &[f64], links: &mut Links) -> Result<(), Error> {
    let largest = rates
        .iter()
        .copied()
        .max_by(|left, right| left.abs().total_cmp(&right.abs()))
        .unwrap_or(0.0);
    let problem = format!(
        "the rate {} looks like a percentage; write decimals, or a table of maturities and zero_rates with its `unit`",
        Readable(largest)
    );
    if largest.abs() > IMPLAUSIBLE_RATE {
        return Err(Error::new(problem));
    }
    links.warnings.extend((largest.abs() > DOUBTFUL_RATE).then_some(problem));
    Ok(())
}
