//! Economic scenarios: their configuration, and the files that hold them.

mod config;
mod reading;
mod record;
mod run;
mod writing;

pub use config::ScenarioConfig;
pub use reading::ValidatedFiles;
pub use run::ScenarioRun;

/// The columns before those of the outputs.
const KEY_COLUMNS: [&str; 2] = ["trial", "time"];

#[cfg(not(feature = "parquet"))]
fn no_parquet<T>() -> Result<T, crate::Error> {
    Err(crate::Error::new("Parquet needs the feature `parquet` of jd-io"))
}
