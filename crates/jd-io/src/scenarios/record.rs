//! What a file of scenarios says of the run that made it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use jd_esg::Scenarios;
use serde_json::{Value, json};

use super::KEY_COLUMNS;
use crate::Error;
use crate::json::{Fields, wrong_type};
use crate::stored::{FORMAT, check_format};

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) version: String,
    pub(super) seed: u64,
    pub(super) trials: Range<u64>,
    /// It stands alone.
    pub(super) configuration: Value,
}

impl Record {
    pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");
    /// Its key in Parquet's metadata.
    #[cfg(feature = "parquet")]
    pub(super) const KEY: &str = "jd";

    pub(super) fn new(configuration: Value, seed: u64, trials: Range<u64>) -> Self {
        Self { version: Self::VERSION.to_owned(), seed, trials, configuration }
    }

    /// Where that of a CSV file is.
    pub(super) fn path_beside(csv: &Path) -> PathBuf {
        csv.with_added_extension("json")
    }

    pub(super) fn is_in(value: &Value) -> bool {
        value.get("configuration").is_some()
    }

    pub(super) fn from_value(value: Value) -> Result<Self, Error> {
        let mut fields = Fields::new(value, "the record of a run")?;
        check_format(&mut fields)?;
        let mut whole = |key| {
            fields.require(key).and_then(|value| {
                value.as_u64().ok_or_else(|| wrong_type(key, "a whole number", &value))
            })
        };
        let (seed, first, count) = (whole("seed")?, whole("first_trial")?, whole("trials")?);
        Ok(Self {
            version: fields.require("version")?.as_str().unwrap_or_default().to_owned(),
            seed,
            trials: first..first.saturating_add(count),
            configuration: fields.require("configuration")?,
        })
    }

    pub(super) fn count(&self) -> u64 {
        self.trials.end - self.trials.start
    }

    pub(super) fn to_value(&self, scenarios: &Scenarios) -> Value {
        let columns: Vec<&str> =
            KEY_COLUMNS.into_iter().chain(scenarios.columns().iter().map(String::as_str)).collect();
        json!({
            "format": FORMAT,
            "program": "jd",
            "version": self.version,
            "seed": self.seed,
            "first_trial": self.trials.start,
            "trials": self.count(),
            "rows": self.count() * scenarios.times().len() as u64,
            "columns": columns,
            "configuration": self.configuration,
        })
    }

    /// The path of the first key at which the two would draw from different laws.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        difference(&self.configuration, &other.configuration)
            .map(|path| path.trim_start_matches('.').to_owned())
    }
}

fn difference(left: &Value, right: &Value) -> Option<String> {
    const WITHOUT_EFFECT: [&str; 4] = ["seed", "trials", "outputs", "validation"];
    match (left, right) {
        (Value::Object(own), Value::Object(other)) => {
            let mut keys = own.keys().chain(other.keys().filter(|&key| !own.contains_key(key)));
            keys.find_map(|key| {
                let rest = difference(&left[key], &right[key])
                    .filter(|_| !WITHOUT_EFFECT.contains(&&**key))?;
                Some(format!(".{}{rest}", key.escape_debug()))
            })
        }
        (Value::Array(own), Value::Array(other)) if own.len() == other.len() => {
            own.iter().zip(other).enumerate().find_map(|(place, (own, other))| {
                Some(format!("[{place}]{}", difference(own, other)?))
            })
        }
        (Value::Number(own), Value::Number(other)) => {
            (own.as_f64() != other.as_f64()).then(String::new)
        }
        _ => (left != right).then(String::new),
    }
}
