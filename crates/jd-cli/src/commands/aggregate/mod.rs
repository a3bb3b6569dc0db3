//! `jd aggregate`.

mod answers;
mod report;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use jd_actuarial::{AggregateModel, Aggregator, GridMethod, Layer, LossGrid, LossSimulator};
use jd_core::Domain;
use jd_io::{SeverityFile, Source};

use answers::Engine;

use super::losses::{amount, layer};
use crate::arguments::number_list;
use crate::charts;
use crate::{Common, Failure, Outcome, output};

const MOST_QUESTIONS: f64 = 10_000.0;

#[derive(Debug, Args)]
pub(crate) struct Aggregate {
    /// The claims in a year: poisson:mean=, negative-binomial:mean=,variance=, binomial:trials=,probability=,
    /// or polya or polya-limit with draws=,black=,red=,added=
    #[arg(long, value_name = "SPEC")]
    frequency: String,

    /// The size of one: pareto:alpha=,threshold=, truncated-pareto with upper= too, lognormal:mu=,sigma= or mean=,sd=,
    /// gamma:shape=,scale=, exponential:mean=, discrete:values=[],probabilities=[]; a fit's file; or a table of losses
    #[arg(long, value_name = "SPEC")]
    severity: String,

    /// A layer on each claim, as LIMITxsATTACHMENT or FROM..TO
    #[arg(long, value_parser = layer, allow_hyphen_values = true)]
    layer: Option<Layer>,

    /// A certain amount that is added to the claims
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, default_value_t = 0.0)]
    linear: f64,

    /// A layer on the year's total
    #[arg(long, value_name = "LAYER", value_parser = layer, allow_hyphen_values = true)]
    aggregate_layer: Option<Layer>,

    /// Levels of the quantiles and tail means, as decimals separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, default_value = "0.5,0.9,0.99,0.995,0.999")]
    quantile: Vec<f64>,

    /// Amounts at which to show the cdf and the stop-loss premium
    #[arg(long, visible_alias = "stop-loss", value_name = "LIST", value_delimiter = ',', value_parser = amount, allow_hyphen_values = true)]
    at: Vec<f64>,

    #[command(flatten)]
    method: MethodFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
struct MethodFlags {
    /// How to add the claims up
    #[arg(long, default_value = "fft", ignore_case = true)]
    method: MethodName,

    /// The largest error of each value, as a fraction of it, from 1e-6 to 0.01 [default: 1e-4]
    #[arg(long, allow_hyphen_values = true, conflicts_with = "step")]
    tolerance: Option<f64>,

    /// Use one grid of your own, with this distance between its nodes
    #[arg(long, allow_hyphen_values = true, requires = "buckets")]
    step: Option<f64>,

    /// The number of its nodes
    #[arg(long, value_name = "N", requires = "step")]
    buckets: Option<usize>,

    /// The most probability that may lie beyond it [default: 1e-6]
    #[arg(long, value_name = "MASS", allow_hyphen_values = true, requires = "step")]
    max_mass_lost: Option<f64>,

    /// Write the probability of each node to this CSV file, for the sum of the claims alone
    #[arg(long, value_name = "FILE")]
    grid: Option<PathBuf>,

    /// The number of years to simulate [default: 1000000, or fewer for over 30 claims a year, down to 100000]
    #[arg(long, visible_alias = "paths", value_name = "N")]
    years: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum MethodName {
    /// The fast Fourier transform
    Fft,
    /// Panjer's recursion
    Panjer,
    /// Simulate each claim
    #[value(alias = "monte-carlo")]
    Simulation,
}

impl MethodFlags {
    fn solve(&self, model: &AggregateModel, common: &Common) -> Outcome<Engine> {
        let method = match self.method {
            MethodName::Simulation
                if self.tolerance.or(self.step).is_some() || self.grid.is_some() =>
            {
                return Err(Failure::bad_input(
                    "a simulation has no --tolerance and no grid; --years sets its error",
                ));
            }
            MethodName::Simulation => {
                let affordable = (3e7 / model.count().mean()).clamp(1e5, 1e6) as u64;
                let simulator =
                    LossSimulator::default().with_years(self.years.unwrap_or(affordable));
                return Ok(Engine::Simulation(simulator.with_seed(common.seed()).simulate(model)?));
            }
            _ if self.years.is_some() => {
                return Err(Failure::bad_input("--years is for --method simulation"));
            }
            MethodName::Fft => GridMethod::Fft,
            MethodName::Panjer => GridMethod::Panjer,
        };
        let mut aggregator = self
            .tolerance
            .into_iter()
            .try_fold(Aggregator::default().with_method(method), Aggregator::with_tolerance)?;
        if let Some((step, buckets)) = self.step.zip(self.buckets) {
            aggregator = self
                .max_mass_lost
                .into_iter()
                .try_fold(aggregator.with_grid(step, buckets)?, Aggregator::with_most_mass_lost)?;
        }
        Ok(Engine::Grid(aggregator.distribution(model)?))
    }
}

impl Aggregate {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let source = Source::from_argument(&self.severity);
        common.protect_beside(&source, "--grid", self.method.grid.as_deref())?;
        Domain::between(0.0, MOST_QUESTIONS).check(
            "the number of levels and amounts",
            (self.quantile.len() + self.at.len()) as f64,
        )?;
        for &level in &self.quantile {
            Domain::strictly_between(0.0, 1.0).check("--quantile, as a decimal,", level)?;
        }
        let count = jd_io::read_claim_count(&self.frequency)
            .map_err(|error| Failure::from(error).about("--frequency"))?;
        let file = SeverityFile::from_argument(
            &self.severity,
            &super::losses::loss_reader(common)?,
            &common.tables.options()?,
        )
        .map_err(|error| Failure::from(error).about("--severity"))?;
        file.account().into_iter().for_each(|account| common.note(account));
        let model =
            AggregateModel::new(count, file.severity().in_layer(self.layer.unwrap_or_default()))
                .with_linear_part(self.linear)?
                .with_aggregate_layer(self.aggregate_layer.unwrap_or_default());

        let engine = self.method.solve(&model, common)?;
        let answers = engine.answer(&self.quantile, &self.at)?;
        let (mut report, rows) = report::of(&self, &model, &engine, &answers)?;
        report.warnings.splice(..0, file.warnings().iter().cloned());
        let below = self.layer.zip(file.pareto()).filter(|(layer, pareto)| {
            layer.attachment() > 0.0 && layer.attachment() < pareto.threshold()
        });
        report.warnings.extend(below.map(|_| "the layer starts below the severity's threshold, so the smaller claims that would reach it are missing".to_owned()));
        if let (Some(path), Engine::Grid(law)) = (&self.method.grid, &engine) {
            output::write(&grid_csv(law.grid()), Some(path))?;
        }
        let quantiles: Vec<[f64; 2]> = self
            .quantile
            .iter()
            .zip(&answers.levels)
            .map(|(&level, [value, _])| [level, value.value()])
            .collect();
        common.draw(|| {
            charts::losses::aggregate(
                |amount| engine.survival(amount),
                |level| engine.quantile(level),
                &quantiles,
            )
        });
        report.deliver_rows(&rows, common)
    }
}

fn grid_csv(grid: &LossGrid) -> String {
    let row = |(place, (probability, survival)): (usize, (f64, &f64))| {
        let [amount, probability, survival] =
            [grid.start() + place as f64 * grid.step(), probability, *survival]
                .map(jd_math::text::Readable);
        format!("{amount:.15},{probability},{survival}\n")
    };
    ["amount,probability,survival\n".to_owned()]
        .into_iter()
        .chain(grid.probabilities().into_iter().zip(grid.survivals()).enumerate().map(row))
        .collect()
}
