//! `jd simulate`.

mod contract;
mod method;
mod plain;
mod report;
mod weighted;

use std::path::PathBuf;

use clap::Args;
use jd_calib::ndarray::ArrayView1;
use jd_io::{ModelFile, Source};
use jd_mc::{Dynamics, Simulable, Simulation};

use contract::ContractFlags;
use method::MethodFlags;
use weighted::QuoteFlags;

use crate::arguments::{Carry, protect};
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Simulate {
    /// A model file in JSON or TOML, or inline: heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7
    model: String,

    /// The asset's price today [default: that of --calibrate-to]
    #[arg(long, allow_hyphen_values = true, required_unless_present = "calibrate_to")]
    spot: Option<f64>,

    /// Years to expiry [default: the longest of --calibrate-to]
    #[arg(long, allow_hyphen_values = true, required_unless_present = "calibrate_to")]
    maturity: Option<f64>,

    #[command(flatten)]
    carry: Carry,

    /// Let the price grow at the model file's own drift, not the risk-neutral one
    #[arg(long, conflicts_with_all = ["calibrate_to", "control"])]
    real_world: bool,

    /// The same with this expected growth rate a year
    #[arg(long, allow_hyphen_values = true, conflicts_with_all = ["calibrate_to", "control"])]
    drift: Option<f64>,

    /// Write each path's prices as CSV: at each of --steps if given, and at the payoff's dates
    #[arg(long, value_name = "FILE", conflicts_with = "target_error")]
    save_paths: Option<PathBuf>,

    #[command(flatten)]
    contract: ContractFlags,

    #[command(flatten)]
    method: MethodFlags,

    #[command(flatten)]
    quotes: QuoteFlags,
}

impl Simulate {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let quotes = self.quotes.source();
        for input in quotes.iter().chain([&Source::from_argument(&self.model)]) {
            common.protect(input)?;
            protect(input, "--save-paths", self.save_paths.as_deref())?;
        }
        if self
            .save_paths
            .as_ref()
            .is_some_and(|path| path == "-" || Some(path) == common.out.as_ref())
        {
            return Err(Failure::bad_input("--save-paths needs a file of its own"));
        }
        let file = ModelFile::from_argument(&self.model)?;
        let mut report = match (quotes, self.spot, self.maturity) {
            (Some(source), ..) => weighted::run(&self, &file, &source, common)?,
            (None, Some(spot), Some(maturity)) => {
                plain::run(&self, &file, self.carry.market(spot)?, maturity, common)?
            }
            _ => return Err(Failure::bad_input("give --spot and --maturity, or --calibrate-to")),
        };
        report.warnings.splice(..0, self.carry.doubts());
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
