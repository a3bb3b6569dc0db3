//! The readers and writers, on files as people save them.

mod chains;
mod curves;
mod losses;
mod mangled;
mod markets;
mod matrices;
mod models;
mod paths;
mod scenario_configs;
mod scenario_files;
mod series;
mod surfaces;
mod workbooks;

use jd_io::{Document, Error};
use proptest::test_runner::{Config, RngSeed};

fn document(bytes: impl AsRef<[u8]>) -> Result<Document, Error> {
    Document::from_bytes("input", bytes.as_ref())
}

fn seeded() -> Config {
    Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Config::default()
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, expected: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(expected), "`{message}` lacks `{expected}`");
}
