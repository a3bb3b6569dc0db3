//! The keys above the first table, and the `[correlation]` and `[validation]` tables.

use jd_core::Domain;
use jd_esg::{Correlations, Economy, Generator, Measure, Scenarios, Scheme, Validation};
use jd_math::text::list;

use super::assets;
use super::section::{FLAG, NUMBER, NUMBERS, ROWS, Section, TEXTS, WHOLE};
use crate::Error;
use crate::error::quoted;
use crate::stored::{FORMAT, check_format_number};

pub(super) const KEYS: [&str; 15] = [
    "format",
    "measure",
    "years",
    "steps_per_year",
    "subdivisions",
    "scheme",
    "trials",
    "antithetic",
    "seed",
    "outputs",
    "rates",
    "factors",
    "assets",
    "correlation",
    "validation",
];

pub(super) struct Settings {
    pub(super) generator: Generator,
    pub(super) measure: Measure,
    pub(super) years: f64,
    pub(super) trials: u64,
    pub(super) seed: u64,
}

pub(super) fn read(top: &mut Section<'_>) -> Result<Settings, Error> {
    check_format_number(top.optional("format", NUMBER)?)?;
    top.allow(&KEYS)?;
    top.set("format", FORMAT);
    top.set_default("measure", "risk-neutral");
    top.set_default("steps_per_year", 12);
    top.set_default("scheme", "qe");
    top.set_default("trials", 1000);
    top.set_default("antithetic", false);
    top.set_default("seed", 0);
    let measure = top.choice(
        "measure",
        &[("risk-neutral", Measure::RiskNeutral), ("real-world", Measure::RealWorld)],
    )?;
    let scheme = top.choice("scheme", &[("qe", Scheme::Qe), ("euler", Scheme::Euler)])?;
    let count = |key, most: u64| {
        Ok::<_, Error>(
            Domain::between(1.0, most as f64).check(key, top.required(key, WHOLE)? as f64)? as u64,
        )
    };
    let (years, seed) = (top.required("years", NUMBER)?, top.required("seed", WHOLE)?);
    let mut generator = scheme
        .into_iter()
        .fold(Generator::default(), Generator::with_scheme)
        .with_years(years)
        .with_steps_per_year(count("steps_per_year", 10_000)? as u32)
        .with_antithetic(top.required("antithetic", FLAG)?)
        .with_seed(seed);
    if top.get("subdivisions").is_some() {
        generator = generator.with_subdivisions(count("subdivisions", 100_000)? as usize);
    }
    Ok(Settings {
        generator: assets::outputs(top)?.into_iter().fold(generator, Generator::with_output),
        measure: measure.unwrap_or_default(),
        years,
        trials: count("trials", Scenarios::MOST_TRIALS)?,
        seed,
    })
}

pub(super) fn correlate(mut table: Section<'_>, economy: Economy) -> Result<Economy, Error> {
    table.allow(&["shocks", "matrix", "between_assets"])?;
    table.set_default("between_assets", "shocks");
    let targets_returns =
        table.choice("between_assets", &[("shocks", false), ("returns", true)])? == Some(true);
    let known = economy.shocks();
    let names: Vec<String> = known.iter().map(ToString::to_string).collect();
    let shock = |name: &String| {
        names.iter().position(|own| own == name).map(|place| known[place].clone()).ok_or_else(
            || {
                Error::new(format!(
                    "there is no shock {}; the shocks here are {}",
                    quoted(name),
                    list(names.iter().take(40))
                ))
            },
        )
    };
    let shocks = table.required("shocks", TEXTS)?.iter().map(shock).collect::<Result<_, _>>()?;
    let correlations = Correlations::new(shocks, &table.required("matrix", ROWS)?)?;
    Ok(economy.with_correlations(correlations.with_return_targets(targets_returns))?)
}

pub(super) fn strikes(top: &mut Section<'_>) -> Result<Vec<f64>, Error> {
    let given = top.table("validation", |table| {
        table.allow(&["strikes"]).and_then(|()| table.optional("strikes", NUMBERS))
    })?;
    Ok(given.flatten().unwrap_or_else(|| Validation::DEFAULT_STRIKES.to_vec()))
}
