//! `jd price`.

mod batch;
mod contract;
mod method;
mod rows;

use std::ffi::OsString;

use clap::Args;
use jd_io::{ModelFile, Source};
use rayon::prelude::*;
use serde_json::{Value, json};

use contract::ContractFlags;
use method::MethodFlags;
use rows::{Job, Row};

use super::model_json;
use crate::arguments::{Carry, number_list};
use crate::charts;
use crate::output::Report;
use crate::{Common, Failure, Outcome};

const MOST_PRICES: usize = 1_000_000;

#[derive(Debug, Args)]
pub(crate) struct Price {
    /// A model file in JSON or TOML, or inline: heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7
    #[arg(required_unless_present = "batch")]
    model: Option<String>,

    /// The asset's price today
    #[arg(long, allow_hyphen_values = true, required_unless_present = "batch")]
    spot: Option<f64>,

    /// Years to expiry, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, required_unless_present = "batch")]
    maturity: Vec<f64>,

    /// Strikes, separated by commas; each is priced at every maturity
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, required_unless_present = "batch")]
    strike: Vec<f64>,

    #[command(flatten)]
    carry: Carry,

    #[command(flatten)]
    contract: ContractFlags,

    #[command(flatten)]
    method: MethodFlags,

    /// Also give delta, gamma, theta, rho and the derivative by each parameter of European options
    #[arg(long)]
    greeks: bool,

    /// Price one JSON object a line, each with model, spot, strike, maturity and optionally id, rate
    /// and dividend; prints one JSON line for each
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model", "spot", "maturity", "strike", "rate", "dividend", "greeks", "exercise", "barrier", "digital"])]
    batch: Option<OsString>,
}

impl Price {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let (model, spot) = match (&self.batch, &self.model, self.spot) {
            (Some(path), ..) => {
                return batch::run(&Source::from_argument(path), &self.method.pricer()?, common);
            }
            (None, Some(model), Some(spot)) => (model, spot),
            _ => return Err(Failure::bad_input("give a model and --spot, or --batch")),
        };
        if self.maturity.len().saturating_mul(self.strike.len()) > MOST_PRICES {
            return Err(Failure::bad_input(format!(
                "maturities times strikes is over the limit of {MOST_PRICES}"
            )));
        }
        common.protect(&Source::from_argument(model))?;
        let file = ModelFile::from_argument(model)?;
        let job = Job::new(
            file.model()?,
            self.carry.market(spot)?,
            self.contract.contract()?,
            &self.method,
            self.greeks,
        )?;
        let smiles: Vec<_> =
            self.maturity.par_iter().map(|&maturity| job.rows(maturity, &self.strike)).collect();
        let rows: Vec<Row> =
            smiles.into_iter().collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect();

        let warnings = self
            .carry
            .doubts()
            .into_iter()
            .chain(job.warnings(&rows, common.wants_json()))
            .collect();
        let entries: Vec<Value> = rows.iter().map(|row| job.json(row)).collect();
        common.draw(|| charts::options::prices(&entries));
        Report {
            text: job.text(&rows),
            json: json!({ "model": model_json(&file)?, "prices": entries }),
            warnings,
        }
        .deliver_rows(&entries, common)
    }
}
