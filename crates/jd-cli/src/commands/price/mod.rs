//! `jd price`.

mod batch;
mod contract;
mod method;
mod rows;

use std::ffi::OsString;

use clap::Args;
use jd_io::{ModelFile, Source, Term};
use rayon::prelude::*;
use serde_json::{Value, json};

use contract::ContractFlags;
use method::MethodFlags;
use rows::{Job, Row};

use super::model_json;
use crate::arguments::number_list;
use crate::charts;
use crate::market::{MarketFlags, horizon};
use crate::output::Report;
use crate::{Common, Failure, Outcome};

const MOST_PRICES: usize = 1_000_000;

#[derive(Debug, Args)]
pub(crate) struct Price {
    /// A model file in JSON or TOML, or inline: heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7
    #[arg(required_unless_present = "batch")]
    model: Option<String>,

    /// Maturities, separated by commas: years, tenors such as 3M, or dates
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required_unless_present = "batch"
    )]
    maturity: Vec<Term>,

    /// Strikes, separated by commas; each is priced at every maturity
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, required_unless_present = "batch")]
    strike: Vec<f64>,

    #[command(flatten)]
    contract: ContractFlags,

    #[command(flatten)]
    method: MethodFlags,

    /// Also give delta, gamma, theta, rho and the derivative by each parameter of European options
    #[arg(long)]
    greeks: bool,

    /// Price one JSON object a line, each with model, spot, strike, maturity and optionally id, rate
    /// and dividend; prints one JSON line for each
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model", "spot", "maturity", "strike", "rate", "dividend", "curve", "market", "date", "greeks", "exercise", "barrier", "digital"])]
    batch: Option<OsString>,

    #[command(flatten)]
    market: MarketFlags,
}

impl Price {
    pub(super) fn run(self, common: &Common) -> Outcome {
        if let Some(path) = &self.batch {
            return batch::run(&Source::from_argument(path), &self.method.pricer()?, common);
        }
        let Some(model) = &self.model else {
            return Err(Failure::bad_input("give a model, or --batch"));
        };
        if self.maturity.len().saturating_mul(self.strike.len()) > MOST_PRICES {
            return Err(Failure::bad_input(format!(
                "maturities times strikes is over the limit of {MOST_PRICES}"
            )));
        }
        common.protect(&Source::from_argument(model))?;
        let file = ModelFile::from_argument(model)?;
        let setting = self.market.read(common)?;
        let maturities: Vec<f64> =
            self.maturity.iter().map(|term| setting.years(term)).collect::<Outcome<_>>()?;
        let job = Job::new(
            file.model()?,
            setting.market.clone(),
            self.contract.contract()?,
            &self.method,
            self.greeks,
        )?;
        let job = if self.market.market.is_some() { job.with_wings_of_a_fit()? } else { job };
        let smiles: Vec<_> =
            maturities.par_iter().map(|&maturity| job.rows(maturity, &self.strike)).collect();
        let rows: Vec<Row> =
            smiles.into_iter().collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect();

        let warnings =
            [setting.warnings(horizon(&maturities)), job.warnings(&rows, common.wants_json())]
                .concat();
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
