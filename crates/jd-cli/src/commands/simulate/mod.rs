//! `jd simulate`.

mod contract;
mod method;
mod plain;
mod rates;
mod report;
mod weighted;

use std::path::PathBuf;

use clap::Args;
use jd_calib::ndarray::ArrayView1;
use jd_io::{ModelFile, Source, Term};
use jd_mc::{Dynamics, Simulable, Simulation};

use contract::ContractFlags;
use method::MethodFlags;
use rates::RateFlags;
use weighted::QuoteFlags;

use crate::common::protect;
use crate::market::MarketFlags;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Simulate {
    /// A model file in JSON or TOML, or inline: heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7
    model: String,

    /// Years to expiry, a tenor such as 3M, or a date [default: the longest of --calibrate-to]. Under a short
    /// rate, a list of the bonds' maturities
    #[arg(
        long,
        value_delimiter = ',',
        allow_hyphen_values = true,
        required_unless_present = "calibrate_to"
    )]
    maturity: Vec<Term>,

    /// Let the price grow at the model file's own drift, not the risk-neutral one
    #[arg(long, conflicts_with_all = ["calibrate_to", "control"])]
    real_world: bool,

    /// The same with this expected growth rate a year
    #[arg(long, allow_hyphen_values = true, conflicts_with_all = ["calibrate_to", "control"])]
    drift: Option<f64>,

    /// Write each path's prices or short rates as CSV: at each of --steps if given, and at the payoff's dates
    #[arg(long, value_name = "FILE", conflicts_with = "target_error")]
    save_paths: Option<PathBuf>,

    #[command(flatten)]
    market: MarketFlags,

    #[command(flatten)]
    contract: ContractFlags,

    #[command(flatten)]
    method: MethodFlags,

    #[command(flatten)]
    quotes: QuoteFlags,

    #[command(flatten)]
    rates: RateFlags,
}

impl Simulate {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let quotes = self.quotes.source();
        let saved = [
            ("--save-paths", self.save_paths.as_deref()),
            ("--save-discounts", self.rates.save_discounts.as_deref()),
        ];
        for input in
            self.market.sources().chain(quotes.clone()).chain([Source::from_argument(&self.model)])
        {
            let input = &input;
            common.protect(input)?;
            saved.iter().try_for_each(|&(flag, path)| protect(input, flag, path))?;
        }
        for (flag, path) in saved.iter().filter(|(_, path)| path.is_some()) {
            if path.is_some_and(|path| path == "-")
                || *path == common.out.as_deref()
                || saved[0].1 == saved[1].1
            {
                return Err(Failure::bad_input(format!("{flag} needs a file of its own")));
            }
        }
        let file = ModelFile::from_argument(&self.model)?;
        if let Ok(model) = file.short_rate() {
            return rates::run(&self, &file, model, common)?.deliver(common);
        }
        if self.quotes.chain.is_used() && quotes.is_none() {
            return Err(Failure::bad_input(
                "--expiry, --root, --exercise, --settlement and --min-delta describe quotes; give --calibrate-to",
            ));
        }
        if self.rates.is_used() || self.maturity.len() > 1 {
            let flags = "a list of maturities, --mirror-sizes and --save-discounts";
            return Err(Failure::bad_input(format!(
                "{} is a model of an asset; {flags} are for short rates",
                file.name()
            )));
        }
        if let Some(source) = quotes {
            return weighted::run(&self, &file, &source, common)?.deliver(common);
        }
        let (true, Some(term)) =
            (self.market.spot.is_some() || self.market.market.is_some(), self.maturity.first())
        else {
            return Err(Failure::bad_input("give --spot and --maturity, or --calibrate-to"));
        };
        let setting = self.market.read(common)?;
        let maturity = setting.years(term)?;
        let mut report = plain::run(&self, &file, setting.market.clone(), maturity, common)?;
        report.warnings.splice(..0, setting.warnings(maturity));
        report.deliver(common)
    }

    fn dynamics(&self, file: &ModelFile) -> Outcome<Dynamics> {
        match (self.drift, self.real_world) {
            (Some(drift), _) => Ok(file.dynamics()?.with_drift(drift)?),
            (None, true) => file
                .real_world()
                .map_err(|error| Failure::from(error).with_hints(["give --drift".to_owned()])),
            (None, false) => Ok(file.dynamics()?),
        }
    }

    fn save(&self, simulation: &Simulation, weights: Option<ArrayView1<'_, f64>>) -> Outcome {
        let Some(path) = &self.save_paths else { return Ok(()) };
        Ok(jd_io::write_paths(path, simulation.dates(), simulation.paths()?.view(), weights)?)
    }
}
