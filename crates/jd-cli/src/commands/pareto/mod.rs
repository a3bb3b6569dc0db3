//! `jd pareto`.

mod describe;
mod fit;
mod report;

use clap::Subcommand;

use crate::{Common, Outcome};

#[derive(Debug, Subcommand)]
pub(crate) enum ParetoCommand {
    /// Fit the shape and the maximum possible loss to a list of large losses
    #[command(
        after_help = "Examples:\n  jd pareto fit example:earthquakes --threshold 20000 --out severity.json\n  jd pareto fit example:weather --threshold 5e6 --upper 1e9"
    )]
    Fit(fit::Fit),

    /// Show the moments, quantiles and layers of a Pareto law, and the largest of N losses
    #[command(
        after_help = "Example:\n  jd pareto describe --alpha 1.05 --threshold 1e6 --upper 25e6 --count 30 --layer 5e6xs5e6"
    )]
    Describe(describe::Describe),
}

impl ParetoCommand {
    pub(super) fn run(self, common: &Common) -> Outcome {
        match self {
            Self::Fit(command) => command.run(common),
            Self::Describe(command) => command.run(common),
        }
    }
}
