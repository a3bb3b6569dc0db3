//! `jd credit`.

mod firm;
mod fit;
mod implied;
mod passage;
mod price;
mod swap;

use clap::Subcommand;

use crate::{Common, Outcome};

#[derive(Debug, Subcommand)]
pub(crate) enum Credit {
    /// Find the one-year default probability on each day, from a share price and balance sheets
    #[command(
        after_help = "Examples:\n  jd credit fit rsjd example:firm --balance-sheet example:firm-sheets --rate 0.03 --path days.csv\n  jd credit fit merton example:firm --balance-sheet example:firm-sheets --rate 0.03 --fix drift=0.03"
    )]
    Fit(Box<fit::Fit>),

    /// Value the debt and the equity, with the spread and the default probability at each maturity
    #[command(
        after_help = "Examples:\n  jd credit price merton:sigma=0.2,jump_intensity=0.5,jump_mean=-0.1,jump_vol=0.2 --assets 150 --debt 100 --rate 0.05 --maturity 0.25,1,5\n  jd credit price --batch firms.jsonl"
    )]
    Price(price::Price),

    /// Find the asset value and volatility from the equity's value and volatility (KMV)
    #[command(
        after_help = "Example:\n  jd credit implied --equity 45.63 --equity-vol 0.73 --debt 100 --rate 0.05 --maturity 1"
    )]
    Implied(implied::Implied),

    /// Let the firm default when its assets first reach the default point, and price CDS on that
    #[command(
        after_help = "Example:\n  jd credit passage black-scholes:sigma=0.25 --assets 150 --debt 100 --default-point 0.8 --rate 0.05 --maturity 1,3,5"
    )]
    Passage(passage::Passage),

    /// Find CDS par spreads from default probabilities
    #[command(
        after_help = "Example:\n  jd credit cds --maturity 1,3,5 --default-probability 0.01,0.04,0.09 --rate 0.03"
    )]
    Cds(swap::Cds),
}

impl Credit {
    pub(super) fn run(self, common: &Common) -> Outcome {
        match self {
            Self::Fit(command) => command.run(common),
            Self::Price(command) => command.run(common),
            Self::Implied(command) => command.run(common),
            Self::Passage(command) => command.run(common),
            Self::Cds(command) => command.run(common),
        }
    }
}
