//! One module a command.

mod aggregate;
mod batch;
mod calibrate;
mod completions;
mod credit;
mod distribution;
mod estimate;
mod example;
mod fitting;
mod history;
mod implied_vol;
mod losses;
mod pareto;
mod price;
mod rates;
mod reweight;
mod scenarios;
mod simulate;
mod validate;

use std::collections::BTreeMap;

use clap::Subcommand;
use jd_io::{ModelFile, SurfaceFile};
use serde_json::Value;

use crate::{Common, Failure, Outcome};

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Fit a model to a surface of option quotes
    #[command(
        after_help = "Examples:\n  jd calibrate bates example:dax --out model.json\n  jd calibrate bates example:chain --weights vega --out model.json --save-market market.json\n  jd calibrate heston spx_quotedata.csv --root SPX --date 2022-02-04 --report fit.html"
    )]
    Calibrate(calibrate::Calibrate),

    /// Price calls and puts: European, American, Bermudan, barrier or digital
    #[command(
        after_help = "Examples:\n  jd price example:dax-bates --spot 4468.17 --rate 0.036 --maturity 0.5,1 --strike 4000,4500\n  jd price black-scholes:sigma=0.2 --spot 100 --maturity 1 --strike 100\n  jd price black-scholes:sigma=0.2 --spot 100 --rate 0.05 --maturity 1 --strike 100 --exercise american\n  jd price --batch options.jsonl"
    )]
    Price(price::Price),

    /// Price a path-dependent option, or a short rate's bonds, by Monte Carlo, with its standard error
    #[command(
        after_help = "Examples:\n  jd simulate example:dax-bates --spot 4468.17 --maturity 1 --strike 4500 --payoff asian --monitoring 12\n  jd simulate example:dax-bates --calibrate-to example:dax --maturity 1 --barrier down-and-out:3500\n  jd simulate cir:r0=0.05,kappa=0.1,theta=0.1,sigma=0.5 --maturity 1,5,10"
    )]
    Simulate(Box<simulate::Simulate>),

    /// Price bonds, swaps and rate options under a short-rate model, or fit one to a yield curve
    #[command(subcommand, after_help = "Example:\n  jd rates fit vasicek example:treasury")]
    Rates(Box<rates::Rates>),

    /// Estimate a model from a history of prices or of short rates, or compare several
    #[command(
        after_help = "Examples:\n  jd estimate merton example:sp500 --out model.json\n  jd estimate rsjd example:sp500 --regimes 2 --method em --path days.csv\n  jd estimate compare example:short-rate --steps-per-year 52"
    )]
    Estimate(Box<estimate::Estimate>),

    /// Value a firm's debt, and find its default probability from its assets or its share price
    #[command(
        subcommand,
        after_help = "Example:\n  jd credit fit merton example:firm --balance-sheet example:firm-sheets --rate 0.03"
    )]
    Credit(Box<credit::Credit>),

    /// Fit a Pareto law and its maximum possible loss to large losses, or describe one
    #[command(
        subcommand,
        after_help = "Example:\n  jd pareto fit example:earthquakes --threshold 20000"
    )]
    Pareto(Box<pareto::ParetoCommand>),

    /// Find the law of a year's total claims: quantiles, tail means and stop-loss premiums
    #[command(
        after_help = "Examples:\n  jd aggregate --frequency poisson:mean=100 --severity truncated-pareto:alpha=1.5,threshold=1,upper=1000\n  jd aggregate --frequency negative-binomial:mean=1,variance=1.2 --severity severity.json --layer 50000xs50000"
    )]
    Aggregate(Box<aggregate::Aggregate>),

    /// Write economic scenarios of many assets on stochastic rates, as CSV or Parquet
    #[command(
        after_help = "Examples:\n  jd example esg --out esg.toml\n  jd scenarios esg.toml --out scenarios.parquet\n  jd scenarios esg.toml --trials 1000..2000 --out shard-1.csv"
    )]
    Scenarios(scenarios::Scenarios),

    /// Test written scenarios: martingales, implied volatilities and correlations
    #[command(
        after_help = "Example:\n  jd scenarios example:esg --out scenarios.parquet\n  jd validate example:esg scenarios.parquet"
    )]
    Validate(validate::Validate),

    /// Find the path weights of least relative entropy that price some instruments
    #[command(
        after_help = "Example:\n  jd reweight example:payoffs example:targets --out weights.csv"
    )]
    Reweight(reweight::Reweight),

    /// Show the quantiles, density and tails of the price under a model
    #[command(
        after_help = "Example:\n  jd distribution example:dax-bates --spot 4468.17 --maturity 1 --at 3000,4500"
    )]
    Distribution(distribution::Distribution),

    /// Find the Black-Scholes volatility of one price
    #[command(
        after_help = "Example:\n  jd implied-vol --price 10.45 --type call --spot 100 --strike 100 --maturity 1 --rate 0.05"
    )]
    ImpliedVol(implied_vol::ImpliedVol),

    /// List the built-in files, or print one
    #[command(after_help = "Example:\n  jd example dax --out quotes.csv")]
    Example(example::Example),

    /// Print a script that completes jd's commands and flags in a shell
    #[command(
        after_help = "Examples:\n  jd completions bash --out ~/.local/share/bash-completion/completions/jd\n  jd completions fish --out ~/.config/fish/completions/jd.fish"
    )]
    Completions(completions::Completions),
}

impl Command {
    fn title(&self) -> &'static str {
        match self {
            Self::Calibrate(_) => "A model fitted to option quotes",
            Self::Price(_) => "Option prices",
            Self::Simulate(_) => "A Monte Carlo price",
            Self::Rates(_) => "Interest rates",
            Self::Estimate(_) => "A model estimated from history",
            Self::Credit(_) => "Credit risk",
            Self::Pareto(_) => "Large losses",
            Self::Aggregate(_) => "The aggregate loss",
            Self::Scenarios(_) => "Economic scenarios",
            Self::Validate(_) => "A validation of scenarios",
            Self::Reweight(_) => "Reweighted paths",
            Self::Distribution(_) => "The distribution of a price",
            Self::ImpliedVol(_) => "An implied volatility",
            Self::Example(_) | Self::Completions(_) => "Built-in files",
        }
    }

    pub(crate) fn run(self, common: &Common) -> Outcome {
        common.journal().title = self.title();
        match self {
            Self::Calibrate(command) => command.run(common),
            Self::Price(command) => command.run(common),
            Self::Simulate(command) => command.run(common),
            Self::Rates(command) => command.run(common),
            Self::Estimate(command) => command.run(common),
            Self::Credit(command) => command.run(common),
            Self::Pareto(command) => command.run(common),
            Self::Aggregate(command) => command.run(common),
            Self::Scenarios(command) => command.run(common),
            Self::Validate(command) => command.run(common),
            Self::Reweight(command) => command.run(common),
            Self::Distribution(command) => command.run(common),
            Self::ImpliedVol(command) => command.run(common),
            Self::Example(command) => command.run(common),
            Self::Completions(command) => command.run(common),
        }
    }
}

/// The model as its file holds it, so that the object can be saved as one.
pub(crate) fn model_json(file: &ModelFile) -> Outcome<Value> {
    serde_json::from_str(&file.to_json()).map_err(Failure::bad_input)
}

/// The rows left out of a file of quotes, by reason.
fn dropped(quotes: &SurfaceFile) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    quotes.dropped().iter().for_each(|row| *counts.entry(row.reason().key()).or_default() += 1);
    counts
}
