//! Written scenarios, read as a stream into their validation.

mod csv;
mod decoding;
#[cfg(feature = "parquet")]
mod parquet;
mod trials;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use jd_esg::{Validation, Verdict};

use trials::Trials;

use super::config::MOST_MEBIBYTES;
use super::record::Record;
use super::{KEY_COLUMNS, ScenarioRun};
use crate::error::quoted;
use crate::{Error, Source, stored};

/// The result of [`ScenarioRun::validate`].
#[derive(Clone, Debug)]
pub struct ValidatedFiles {
    verdict: Verdict,
    warnings: Vec<String>,
}

impl ValidatedFiles {
    /// The tests.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// What to tell the user: files without a record or from another configuration, and missing trials.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl ScenarioRun {
    /// Tests the scenarios in these CSV or Parquet files against this run's economy. They may be shards,
    /// come from another program, and have their rows in any order. `progress` gets the trials read.
    ///
    /// # Errors
    /// If a file is malformed or lacks one of [`Validation::columns`]; a row comes twice or is missing; the
    /// files' records tell of different runs; or as [`Validation::add_trial`] and [`Validation::verdict`].
    pub fn validate(
        &self,
        files: &[Source],
        mut progress: impl FnMut(u64),
    ) -> Result<ValidatedFiles, Error> {
        let mut trials =
            Trials::new(Validation::new(&self.scenarios, &self.strikes)?, &mut progress);
        let (mut warnings, mut first, mut unrecorded) =
            (Vec::new(), None::<(&Source, Record)>, Vec::new());
        for file in files {
            let (named, rows) = (|error: Error| error.in_origin(file), trials.rows());
            let Some(record) = find_record(file, &mut warnings).map_err(named)? else {
                read(file, &mut trials).map_err(named)?;
                unrecorded.push(file);
                continue;
            };
            let (earlier, other) = first.get_or_insert_with(|| (file, record.clone()));
            if let Some(key) =
                record.difference(other).or((record.seed != other.seed).then(|| "seed".to_owned()))
            {
                return Err(named(Error::new(format!(
                    "it is of another run than {earlier}: they differ in {key}"
                ))));
            }
            read(file, &mut trials).map_err(|error| named(self.explain(error, &record)))?;
            let (found, expected) = (
                trials.rows() - rows,
                record.count().saturating_mul(self.scenarios.times().len() as u64),
            );
            warnings.extend(
                (found != expected)
                    .then(|| format!("{file} has {found} rows, but was written with {expected}")),
            );
        }
        if let Some((file, key)) =
            first.and_then(|(file, record)| Some((file, record.difference(&self.record)?)))
        {
            warnings.push(format!(
                "{file} was made from another configuration, which differs in {key}"
            ));
        }
        if let [file, others @ ..] = &unrecorded[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            warnings.push(format!("{file}{more}: there is no record of the run, so `antithetic` is taken from the configuration"));
        }
        let verdict = trials.finish()?.verdict()?;
        if verdict.trials() < self.record.count() {
            warnings.push(format!(
                "the files hold {} of the configuration's {} trials",
                verdict.trials(),
                self.record.count()
            ));
        }
        if verdict.unpaired_trials() > 0 {
            warnings.push(format!(
                "trials without their antithetic mirrors count only in the correlations: {}",
                verdict.unpaired_trials()
            ));
        }
        Ok(ValidatedFiles { verdict, warnings })
    }

    fn explain(&self, error: Error, record: &Record) -> Error {
        match record.difference(&self.record) {
            Some(key) => Error::new(format!(
                "{error}; the file is from another configuration, which differs in {key}"
            )),
            None => error,
        }
    }
}

fn read(source: &Source, trials: &mut Trials<'_>) -> Result<(), Error> {
    match source {
        Source::Path(path) if is_parquet(path) => parquet::read(open(path)?, trials),
        Source::Path(path)
            if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx")) =>
        {
            csv::read(open(path)?, trials)
        }
        Source::StandardInput => csv::read(io::stdin().lock(), trials),
        whole => csv::read(whole.read()?.text().as_bytes(), trials),
    }
}

/// The record in a Parquet file, or beside a CSV file; `None` for any other kind of source.
pub(super) fn stored_record(source: &Source) -> Result<Option<Record>, Error> {
    let Source::Path(path) = source else { return Ok(None) };
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv")) {
        let beside = Source::Path(Record::path_beside(path));
        return parse_record(beside.read()?.text())
            .map(Some)
            .map_err(|error| error.in_origin(&beside));
    }
    let read =
        || record_in(path)?.ok_or_else(|| Error::new("this Parquet file holds no record of a run"));
    is_parquet(path).then(read).transpose().map_err(|error| error.in_origin(source))
}

fn record_in(path: &Path) -> Result<Option<Record>, Error> {
    parquet::record(open(path)?)?.as_deref().map(parse_record).transpose()
}

fn parse_record(text: &str) -> Result<Record, Error> {
    Record::from_value(stored::parse_as(text, "record of a run", MOST_MEBIBYTES)?)
}

fn find_record(source: &Source, warnings: &mut Vec<String>) -> Result<Option<Record>, Error> {
    let Source::Path(path) = source else { return Ok(None) };
    if is_parquet(path) {
        return record_in(path);
    }
    let Some(beside) =
        Some(Record::path_beside(path)).filter(|path| path.is_file()).map(Source::Path)
    else {
        return Ok(None);
    };
    let record = beside
        .read()
        .and_then(|document| parse_record(document.text()))
        .map_err(|error| error.in_origin(&beside));
    Ok(record.inspect_err(|error| warnings.push(format!("{error}; it was ignored"))).ok())
}

/// By its first bytes. A pipe would lose them, and cannot hold Parquet.
fn is_parquet(path: &Path) -> bool {
    let mut start = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && &start == b"PAR1"
}

fn open(path: &Path) -> Result<File, Error> {
    if path.is_dir() {
        return Err(Error::new("this is a folder; name the files in it"));
    }
    File::open(path).map_err(cannot_read)
}

fn cannot_read(error: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot read it: {error}"))
}

/// The places, among a file's titles, of the trial, the time and the columns that are tested.
fn places(titles: &[&str], trials: &Trials<'_>) -> Result<Vec<usize>, Error> {
    let place = |wanted: &str| {
        // A title may have the mark that keeps it from being a formula.
        let is_wanted = |title: &str| {
            [title, title.trim_start_matches('\'')]
                .iter()
                .any(|title| title.to_lowercase() == wanted.to_lowercase())
        };
        match (0..titles.len()).filter(|&place| is_wanted(titles[place].trim())).collect::<Vec<_>>()
            [..]
        {
            [place] => Ok(place),
            [] => Err(Error::new(format!(
                "there is no column {}, which the configuration asks for",
                quoted(wanted)
            ))),
            _ => Err(Error::new(format!("the column {} comes twice", quoted(wanted)))),
        }
    };
    KEY_COLUMNS.into_iter().chain(trials.columns().iter().map(String::as_str)).map(place).collect()
}

#[cfg(not(feature = "parquet"))]
mod parquet {
    use super::{Error, File, Trials};
    use crate::scenarios::no_parquet;

    pub(super) fn read(_: File, _: &mut Trials<'_>) -> Result<(), Error> {
        no_parquet()
    }

    pub(super) fn record(_: File) -> Result<Option<String>, Error> {
        no_parquet()
    }
}
