//! A configuration that is fitted and planned.

use std::ops::Range;
use std::path::Path;

use jd_esg::{AssetFit, Scenarios};

use super::record::Record;
use crate::{Error, stored};

/// The result of [`ScenarioConfig::plan`](crate::ScenarioConfig::plan), which writes scenarios and tests
/// written ones.
#[derive(Debug)]
pub struct ScenarioRun {
    pub(super) scenarios: Scenarios,
    pub(super) record: Record,
    pub(super) fits: Vec<AssetFit>,
    pub(super) strikes: Vec<f64>,
    pub(super) warnings: Vec<String>,
}

impl ScenarioRun {
    /// The plan.
    pub fn scenarios(&self) -> &Scenarios {
        &self.scenarios
    }

    /// The trials that it writes.
    pub fn trials(&self) -> Range<u64> {
        self.record.trials.clone()
    }

    /// The rows of those, one for each trial and time.
    pub fn rows(&self) -> u64 {
        self.record.count() * self.scenarios.times().len() as u64
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.record.seed
    }

    /// The fits, in the order in which they ran. All have converged.
    pub fn fits(&self) -> &[AssetFit] {
        &self.fits
    }

    /// What to tell the user of the configuration and its files. Each fit has its own.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the configuration so that it stands alone and gives the same numbers: with its defaults, the
    /// contents of its files, and the results of its fits. It is TOML if the path ends in `.toml`, and
    /// otherwise JSON.
    ///
    /// # Errors
    /// If the file cannot be written. Any earlier one is then left as it was.
    pub fn save_config(&self, path: &Path) -> Result<(), Error> {
        stored::write(&self.record.configuration, path)
    }
}
