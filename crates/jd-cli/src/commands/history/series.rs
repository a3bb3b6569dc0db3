//! The flags that say how to read a series, and where its rows go.

use std::path::PathBuf;

use clap::Args;
use jd_io::{Document, SeriesFile, SeriesReader, Source};
use serde_json::{Value, json};

use crate::{Common, Outcome, output};

#[derive(Debug, Args)]
#[command(next_help_heading = "Series")]
pub(crate) struct SeriesFlags {
    /// The number of rows a year [default: 252]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    steps_per_year: Option<f64>,

    /// Leave out the rows before this date
    #[arg(long, value_name = "YYYY-MM-DD")]
    from: Option<String>,

    /// Leave out the rows after this date
    #[arg(long, value_name = "YYYY-MM-DD")]
    to: Option<String>,

    /// Write what the fit says of each date to this file: JSON if its name says so, and otherwise CSV
    #[arg(long, value_name = "FILE")]
    pub(crate) path: Option<PathBuf>,
}

impl SeriesFlags {
    pub(crate) fn steps_per_year(&self) -> f64 {
        self.steps_per_year.unwrap_or(252.0)
    }

    pub(crate) fn reader(&self, common: &Common) -> Outcome<SeriesReader> {
        let reader = common
            .tables
            .title()?
            .into_iter()
            .fold(SeriesReader::default(), SeriesReader::with_column);
        let reader = self.from.as_deref().into_iter().fold(reader, SeriesReader::with_first_date);
        Ok(self.to.as_deref().into_iter().fold(reader, SeriesReader::with_last_date))
    }

    /// Refuses outputs that would replace this input, or each other.
    pub(crate) fn protect(&self, argument: &str, common: &Common) -> Outcome<Source> {
        let source = Source::from_argument(argument);
        common.protect_beside(&source, "--path", self.path.as_deref())?;
        Ok(source)
    }

    pub(crate) fn read(&self, argument: &str, common: &Common) -> Outcome<Document> {
        common.read(&self.protect(argument, common)?)
    }

    /// The file's warnings, and one if its dates speak against the step.
    pub(crate) fn warnings(&self, file: &SeriesFile) -> Vec<String> {
        // A week without its weekend runs at 365 a year.
        let leeway = 1.15 + 3.0 / file.values().len() as f64;
        let is_odd =
            |&shown: &f64| !(leeway.recip()..leeway).contains(&(shown / self.steps_per_year()));
        let odd = file.steps_per_year().filter(is_odd).map(|shown| {
            format!("the dates show about {shown:.0} rows a year, but {} were taken, so every yearly value is off; check --steps-per-year", self.steps_per_year())
        });
        file.warnings().iter().cloned().chain(odd).collect()
    }

    /// "`close` in prices.csv, 1999-01-04 to 2018-12-31, at 252 steps a year".
    pub(crate) fn words(&self, file: &SeriesFile, origin: &str) -> String {
        let unit = if file.is_percent() { " (in percent)" } else { "" };
        let span = file.date(0).zip(file.date(file.values().len() - 1));
        let span = span.map_or(String::new(), |(first, last)| format!(", {first} to {last}"));
        format!(
            "`{}`{unit} in {origin}{span}, at {} steps a year",
            file.column().escape_debug(),
            self.steps_per_year()
        )
    }

    pub(crate) fn json(&self, file: &SeriesFile) -> Value {
        let rows = file.values().len();
        json!({
            "column": file.column(), "in_percent": file.is_percent(), "rows_used": rows, "rows_missing": file.missing(),
            "first_date": file.date(0), "last_date": file.date(rows - 1), "steps_per_year": self.steps_per_year(),
        })
    }

    /// Writes the rows to `--path`, if it is given.
    pub(crate) fn write_path(&self, rows: impl FnOnce() -> Vec<Value>) -> Outcome {
        let Some(path) = &self.path else { return Ok(()) };
        let text = if output::has_extension(path, "json") {
            format!("{:#}\n", Value::from(rows()))
        } else {
            output::csv(&rows())
        };
        output::write(&text, Some(path))
    }
}
