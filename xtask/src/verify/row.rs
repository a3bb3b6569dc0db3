//! One row of an exhibit table.

use serde::Deserialize;

use crate::Outcome;

#[derive(Debug, Deserialize)]
pub(super) struct Row {
    pub(super) id: String,
    exhibit: String,
    pub(super) quantity: String,
    /// `name=value` pairs, separated by semicolons.
    inputs: String,
    /// Computed independently, to about 15 digits.
    #[serde(rename = "true")]
    pub(super) truth: f64,
    tolerance: f64,
    status: Status,
    pub(super) note: String,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    /// The paper prints no value; ours is held to the true one.
    Derived,
}

/// A value of ours beside the one that it must match.
pub(super) struct Comparison {
    pub(super) exhibit: String,
    pub(super) found: f64,
    pub(super) expected: f64,
    pub(super) tolerance: f64,
}

impl Row {
    pub(super) fn all(table: &str) -> Outcome<Vec<Self>> {
        Ok(csv::Reader::from_reader(table.as_bytes()).deserialize().collect::<Result<_, _>>()?)
    }

    pub(super) fn input(&self, name: &str) -> Outcome<f64> {
        let value =
            self.inputs.split(';').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        Ok(value.ok_or_else(|| format!("no input `{name}`"))?.parse()?)
    }

    pub(super) fn compare(&self, found: f64) -> Comparison {
        match self.status {
            Status::Derived => Comparison {
                exhibit: self.exhibit.clone(),
                found,
                expected: self.truth,
                tolerance: self.tolerance,
            },
        }
    }
}
