//! `jd rates`.

mod compare;
pub(super) mod curve;
mod fit;
mod instrument;
mod parabola;
mod price;
mod report;

use clap::{Subcommand, ValueEnum};
use jd_core::{Frequency, ShortRate};

use crate::arguments::doubt;
use crate::{Common, Outcome};

#[derive(Debug, Subcommand)]
pub(crate) enum Rates {
    /// Price zero-coupon bonds, and coupon bonds, swaps, caps, swaptions or callable bonds
    #[command(
        after_help = "Examples:\n  jd rates price cir:r0=0.05,kappa=0.1,theta=0.1,sigma=0.5 --maturity 1,5,10\n  jd rates price vasicek:r0=0,kappa=0.1,theta=0,sigma=0.01 --curve example:treasury --instrument swaption --start 2 --maturity 10 --bermudan"
    )]
    Price(price::Price),

    /// Fit a short-rate model, or a parabola, to a yield curve
    #[command(
        after_help = "Examples:\n  jd rates fit cir example:treasury --fix r0=0.001 --out model.json\n  jd rates fit vasicek daily-treasury-rates.csv --date 2023-10-10 --objective yield"
    )]
    Fit(fit::Fit),

    /// Fit Vasicek and CIR, with and without jumps, and show them side by side
    #[command(
        after_help = "Example:\n  jd rates compare example:treasury --fix r0=0.001,jump_intensity=10,jump_mean=0"
    )]
    Compare(compare::Compare),
}

impl Rates {
    pub(super) fn run(self, common: &Common) -> Outcome {
        match self {
            Self::Price(command) => command.run(common),
            Self::Fit(command) => command.run(common),
            Self::Compare(command) => command.run(common),
        }
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum FrequencyName {
    #[value(alias = "1")]
    Annual,
    #[value(alias = "2")]
    Semiannual,
    #[value(alias = "4")]
    Quarterly,
    #[value(alias = "12")]
    Monthly,
}

impl From<FrequencyName> for Frequency {
    fn from(name: FrequencyName) -> Self {
        match name {
            FrequencyName::Annual => Self::Annual,
            FrequencyName::Semiannual => Self::Semiannual,
            FrequencyName::Quarterly => Self::Quarterly,
            FrequencyName::Monthly => Self::Monthly,
        }
    }
}

/// A remark on each of a model's own rates that is more likely a percentage than a decimal.
pub(super) fn doubts(model: &ShortRate) -> Vec<String> {
    // A level far off is plausible if it is approached slowly.
    let level = doubt("theta", model.fields().theta).filter(|_| model.drift(0.0).abs() > 0.03);
    doubt("r0", model.fields().r0).into_iter().chain(level).collect()
}
