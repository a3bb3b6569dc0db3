//! A scenario configuration.

mod assets;
mod fit;
mod links;
mod model;
mod rates;
mod section;
mod settings;

use std::ops::Range;

use jd_esg::{Asset, AssetFit, Economy, Generator, Measure};
use serde_json::Value;

use fit::PlannedFit;
use links::Links;
use section::Section;

use super::ScenarioRun;
use super::reading::stored_record;
use super::record::Record;
use crate::error::quoted;
use crate::{Account, Document, Error, Source, stored};

/// A checked configuration of economic scenarios, from TOML or JSON. `example:esg` shows its keys.
///
/// ```
/// use jd_io::{ScenarioConfig, Source};
///
/// let run = ScenarioConfig::from_source(&Source::from_argument("example:esg"))?.with_trials(0..500)?.plan()?;
/// # let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("scenarios.csv");
/// run.write(&path, |_trials_done| {})?;
/// assert!(run.validate(&[Source::Path(path)], |_trials_read| {})?.verdict().passed());
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ScenarioConfig {
    name: String,
    /// With defaults filled in, and models and curves in place of their files.
    content: Value,
    economy: Economy,
    generator: Generator,
    fits: Vec<PlannedFit>,
    trials: Range<u64>,
    seed: u64,
    strikes: Vec<f64>,
    links: Links,
}

pub(super) const MOST_MEBIBYTES: usize = 32;

impl ScenarioConfig {
    /// Reads a configuration, and the files that it names, whose paths start at its own folder. It may
    /// also be the record of an earlier run: a Parquet file, a CSV file with its JSON beside it, or that JSON.
    ///
    /// # Errors
    /// If a file cannot be read, the text is over 32 MiB or malformed, its format is newer than this
    /// crate, a key is unknown, repeated or missing, or a value is outside its domain.
    pub fn from_source(source: &Source) -> Result<Self, Error> {
        match stored_record(source)? {
            Some(record) => Self::from_record(record, source),
            None => Self::parse(&source.read()?, source),
        }
        .map_err(|error| error.in_origin(source))
    }

    /// The same for text at hand. Its paths start at the working folder.
    ///
    /// # Errors
    /// As [`Self::from_source`].
    pub fn read(document: &Document) -> Result<Self, Error> {
        let config = Self::parse(document, &Source::StandardInput)
            .map_err(|error| error.in_origin(document.name()))?;
        Ok(Self { name: document.name().to_owned(), ..config })
    }

    fn parse(document: &Document, source: &Source) -> Result<Self, Error> {
        let content = stored::parse_as(document.text(), "scenario configuration", MOST_MEBIBYTES)?;
        if Record::is_in(&content) {
            Self::from_record(Record::from_value(content)?, source)
        } else {
            Self::from_value(content, source)
        }
    }

    fn from_record(record: Record, source: &Source) -> Result<Self, Error> {
        let mut config =
            Self::from_value(record.configuration, source)?.with_trials(record.trials)?;
        if record.version != Record::VERSION {
            config.links.warnings.push(format!(
                "{source} was made by jd {}, and this is jd {}",
                quoted(&record.version),
                Record::VERSION
            ));
        }
        Ok(config)
    }

    fn from_value(mut content: Value, source: &Source) -> Result<Self, Error> {
        let (mut top, mut links) =
            (Section::new(&mut content, "a configuration")?, Links::new(source));
        let settings = settings::read(&mut top)?;
        let rates = top.table("rates", |table| rates::read(table, settings.years, &mut links))?;
        let rates = rates.ok_or_else(|| {
            Error::new("the table [rates] is missing; the simplest has `curve = 0.03`")
        })?;

        let (mut generator, mut fits, mut members) =
            (settings.generator, Vec::new(), [Vec::new(), Vec::new()]);
        for (key, found) in ["factors", "assets"].into_iter().zip(&mut members) {
            for member in top.tables(key, |table| assets::read(table, &mut links))? {
                for output in member.outputs {
                    generator = generator.with_asset_output(member.asset.name(), output);
                }
                fits.extend(member.fit);
                found.push(member.asset);
            }
        }
        let [factors, assets] = members;
        let economy =
            Economy::new_with_factors(rates, assets, factors)?.with_measure(settings.measure);
        let economy = top
            .table("correlation", |table| settings::correlate(table, economy.clone()))?
            .unwrap_or(economy);
        let strikes = settings::strikes(&mut top)?;
        let (trials, seed) = (0..settings.trials, settings.seed);
        Ok(Self {
            name: source.to_string(),
            content,
            economy,
            generator,
            fits,
            trials,
            seed,
            strikes,
            links,
        })
    }

    /// Replaces the seed.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.content["seed"] = section::whole(seed);
        Self { generator: self.generator.with_seed(seed), seed, ..self }
    }

    /// Chooses the trials to write, as for a shard. They may go past the configuration's own.
    ///
    /// # Errors
    /// If there are none, or they go past [`Scenarios::MOST_TRIALS`](jd_esg::Scenarios::MOST_TRIALS).
    pub fn with_trials(self, trials: Range<u64>) -> Result<Self, Error> {
        const MOST: u64 = jd_esg::Scenarios::MOST_TRIALS;
        if trials.is_empty() || trials.end > MOST {
            return Err(Error::new(format!(
                "the trials A..B, which leave out B, need A < B ≤ {MOST}; got {trials:?}"
            )));
        }
        Ok(Self { trials, ..self })
    }

    /// The configuration itself, and each file that it names.
    pub fn sources(&self) -> &[Source] {
        &self.links.sources
    }

    /// How each table that it names was read.
    pub fn accounts(&self) -> &[Account] {
        &self.links.accounts
    }

    /// Fits the factors and then the assets that have a `fit` table, and plans the run.
    ///
    /// # Errors
    /// If a fit fails or does not converge; or as [`Generator::plan`].
    pub fn plan(&self) -> Result<ScenarioRun, Error> {
        self.plan_unnamed().map_err(|error| error.in_origin(&self.name))
    }

    fn plan_unnamed(&self) -> Result<ScenarioRun, Error> {
        let mut fits: Vec<AssetFit> = Vec::new();
        for fit in &self.fits {
            fits.push(fit.run(fits.last().map_or(&self.economy, AssetFit::economy))?);
        }
        let (economy, mut content) =
            (fits.last().map_or(&self.economy, AssetFit::economy), self.content.clone());
        let scenarios = self.generator.plan(economy)?;
        let mut top = Section::new(&mut content, "a configuration")?;
        top.set("subdivisions", scenarios.subdivisions());
        for (key, members) in [("factors", economy.factors()), ("assets", economy.assets())] {
            let mut members = members.iter();
            top.tables(key, |table| {
                members
                    .next()
                    .into_iter()
                    .zip([table])
                    .for_each(|(asset, table)| assets::put_fitted(table, asset));
                Ok(())
            })?;
        }
        let configuration =
            settings::KEYS.iter().filter_map(|&key| Some((key, top.take(key)?))).collect();

        let mut warnings = self.links.warnings.clone();
        let has_premium = |asset: &Asset| asset.risk_premium() != 0.0;
        let has_own_rates = economy.rates().model(Measure::RealWorld)
            != economy.rates().model(Measure::RiskNeutral);
        if economy.measure() == Measure::RiskNeutral
            && (has_own_rates || economy.factors().iter().chain(economy.assets()).any(has_premium))
        {
            warnings.push(r#"the run is risk-neutral, so no risk_premium or real_world key is used; for those, set measure = "real-world""#.to_owned());
        }
        let record = Record::new(configuration, self.seed, self.trials.clone());
        Ok(ScenarioRun { scenarios, record, fits, strikes: self.strikes.clone(), warnings })
    }
}
