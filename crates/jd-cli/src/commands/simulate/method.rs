//! The flags that say how paths are drawn.

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use jd_core::Schedule;
use jd_math::text::list;
use jd_mc::{Scheme, Simulator};

use super::Simulate;
use crate::{Common, Outcome};

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub(super) struct MethodFlags {
    /// The number of paths, such as 50000 or 1e6; an antithetic pair is two [default: 100000]
    #[arg(long, value_name = "N", value_parser = whole_number, allow_hyphen_values = true)]
    paths: Option<u64>,

    /// Run until the standard error is this, in money; --paths is then a limit [default limit: 1e9]
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true, conflicts_with = "calibrate_to")]
    target_error: Option<f64>,

    /// The number of steps up to maturity [default: enough to keep the bias below the standard error of
    /// 100000 paths]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100_000))]
    pub(super) steps: Option<usize>,

    /// Cut each step into this many, keeping its shocks; the change in the value shows the bias
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) subdivisions: usize,

    /// How to step [default: exact where the model allows it; qe for Heston's variance, and for CIR with jumps, --antithetic or --sobol]
    #[arg(long, ignore_case = true)]
    scheme: Option<SchemeName>,

    /// Pair each path with its mirror
    #[arg(long)]
    pub(super) antithetic: bool,

    /// Use control variates: the asset, and plain options under the model and its jump-free twin;
    /// under a short rate, each bond without the jumps
    #[arg(long)]
    pub(super) control: bool,

    /// Use scrambled Sobol points; best with a power of two for --paths
    #[arg(long)]
    pub(super) sobol: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SchemeName {
    /// Euler's steps, with full truncation for Heston's variance and CIR
    Euler,
    /// Andersen's quadratic-exponential steps for Heston's variance and CIR
    Qe,
    /// Steps without bias, or an error if the model has none
    Exact,
    /// A diffusion in place of the small jumps of a Lévy model
    Truncated,
}

fn whole_number(text: &str) -> Result<u64, &'static str> {
    let number = text
        .replace('_', "")
        .parse()
        .ok()
        .filter(|number: &f64| number.fract() == 0.0 && *number >= 0.0);
    number.map(|number| number as u64).ok_or("expected a whole number, such as 50000 or 1e6")
}

impl MethodFlags {
    /// The ways of reducing variance that are in use, for the end of a line.
    pub(super) fn words(&self, is_controlled: bool) -> String {
        let means = [
            (self.antithetic, "antithetic pairs"),
            (self.sobol, "Sobol points"),
            (is_controlled, "control variates"),
        ];
        let means = list(means.iter().filter(|(is_used, _)| *is_used).map(|(_, name)| name));
        if means.is_empty() { means } else { format!(", with {means}") }
    }

    pub(super) fn scheme(&self) -> Option<Scheme> {
        self.scheme.map(|name| match name {
            SchemeName::Euler => Scheme::Euler,
            SchemeName::Qe => Scheme::Qe,
            SchemeName::Exact => Scheme::Exact,
            SchemeName::Truncated => Scheme::Truncated,
        })
    }
}

impl Simulate {
    pub(super) fn simulator(&self, maturity: f64, common: &Common) -> Outcome<Simulator> {
        Ok(self
            .method
            .target_error
            .into_iter()
            .fold(self.fixed_simulator(maturity, common)?, Simulator::with_target_error))
    }

    /// The same without a target for the error.
    pub(super) fn fixed_simulator(&self, maturity: f64, common: &Common) -> Outcome<Simulator> {
        let flags = &self.method;
        let mut simulator = Simulator::default()
            .with_seed(common.seed())
            .with_subdivisions(flags.subdivisions)
            .with_antithetic(flags.antithetic)
            .with_sobol(flags.sobol);
        simulator = flags.paths.into_iter().fold(simulator, Simulator::with_paths);
        simulator = flags.scheme().into_iter().fold(simulator, Simulator::with_scheme);
        let Some(steps) = flags.steps else { return Ok(simulator) };
        if self.save_paths.is_some() || self.rates.save_discounts.is_some() {
            simulator = simulator.with_times(Schedule::evenly(steps, maturity)?);
        }
        Ok(simulator.with_step_length(maturity / steps as f64))
    }
}
