//! Users' files in, checked values out: model and market files, quote tables, yield curves, histories of prices and
//! rates, balance sheets, losses and their laws, batches, tables of payoffs and targets, and scenarios
//! with their configurations. The feature `parquet` adds that format for scenarios.
//!
//! ```
#![doc = include_str!("../examples/read_quotes.rs")]
//! ```
//!
//! A [`Source`] is read and decoded into a [`Document`], and each reader takes a document. Every
//! [`Error`] names the file, and the line and field where it has them.

mod batch;
mod curve;
mod draft;
mod error;
mod examples;
mod json;
mod losses;
mod market;
mod model;
mod output;
mod paths;
mod scenarios;
mod series;
mod source;
mod stored;
mod surface;
mod table;
mod term;

pub use ndarray;
pub use {jd_actuarial, jd_calib, jd_core, jd_credit, jd_esg, jd_mc};

pub use batch::{BatchLine, CreditRequest, PriceRequest, read_credit_batch, read_price_batch};
pub use curve::{CurveFile, CurveKind, CurveReader, RateUnit};
pub use error::Error;
pub use examples::Example;
pub use losses::{LossFile, LossReader, SeverityFile, read_claim_count};
pub use market::MarketFile;
pub use model::ModelFile;
#[doc(hidden)]
pub use output::{csv_text, write_whole};
pub use paths::{PayoffFile, TargetFile, read_weights, weights_csv, write_paths};
pub use scenarios::{ScenarioConfig, ScenarioRun, ValidatedFiles};
pub use series::{FirmFile, FirmSeries, SeriesFile, SeriesKind, SeriesReader};
pub use source::{DateOrder, Document, ReadOptions, Source};
pub use surface::{DropReason, DroppedRow, QuoteUnit, SurfaceFile, SurfaceReader};
pub use table::{Account, UsedColumn};
pub use term::Term;
