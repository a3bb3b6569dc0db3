//! A price on paths that are reweighted to quotes.

use std::ffi::OsString;

use clap::Args;
use jd_calib::{Quote, SurfaceReweighter, WeightedQuote, WeightedSurface};
use jd_io::{ModelFile, Source};
use jd_math::text::Readable;
use serde_json::{Value, json};

use super::Simulate;
use super::report::{self, Run};
use crate::charts;
use crate::commands::dropped;
use crate::commands::reweight::{concentration, weight_lines};
use crate::market::Quotes;
use crate::output::Report;
use crate::progress::Bar;
use crate::reading::ChainFlags;
use crate::table::Align::{Left, Right};
use crate::table::{Table, counted, labelled, significant};
use crate::{Common, Failure, Outcome};

/// The instruments of the hedge that the text shows.
const SHOWN: usize = 6;

#[derive(Debug, Args)]
#[command(next_help_heading = "Reweighting")]
pub(super) struct QuoteFlags {
    /// Reweight the paths to these option quotes, whose forwards are held exactly
    #[arg(long, value_name = "QUOTES")]
    calibrate_to: Option<OsString>,

    /// How loosely quotes are met, in squared volatility; 0 is an exact fit
    #[arg(long, default_value = "1e-3", requires = "calibrate_to", allow_hyphen_values = true)]
    softness: f64,

    /// Let each price lie anywhere between its bid and its ask
    #[arg(long, requires = "calibrate_to")]
    bid_ask: bool,

    /// The most quotes to fit; of more, an even sample is taken
    #[arg(long, value_name = "N", default_value_t = 400, requires = "calibrate_to")]
    benchmarks: usize,

    #[command(flatten)]
    pub(super) chain: ChainFlags,
}

impl QuoteFlags {
    pub(super) fn source(&self) -> Option<Source> {
        self.calibrate_to.as_ref().map(Source::from_argument)
    }
}

pub(super) fn run(
    flags: &Simulate,
    file: &ModelFile,
    source: &Source,
    common: &Common,
) -> Outcome<Report> {
    let Quotes { file: quotes, warnings } =
        flags.quotes.chain.read(source, &flags.market, common)?;
    let surface = quotes.surface();
    if flags.quotes.bid_ask && surface.quotes().iter().all(|quote| quote.spread().is_none()) {
        return Err(Failure::bad_input(format!(
            "--bid-ask needs quotes with a bid and an ask, and {source} has none"
        )));
    }
    let longest =
        surface.quotes().iter().map(|quote| quote.expiry().maturity()).fold(0.0, f64::max);
    let maturity =
        flags.maturity.first().map_or(Ok(longest), |term| quotes.market().years(term))?;
    let contract =
        flags.contract.contract(surface.market()?.spot(), maturity, flags.method.steps)?;
    let (simulator, _bar) = Bar::attach(flags.simulator(maturity, common)?);
    let reweighter = SurfaceReweighter::default()
        .with_simulator(simulator)
        .with_softness(flags.quotes.softness)
        .with_bands(flags.quotes.bid_ask)
        .with_most_benchmarks(flags.quotes.benchmarks);
    let fit =
        reweighter.fit(std::slice::from_ref(&contract.payoff), file, surface).map_err(|error| {
            let is_infeasible = matches!(error, jd_calib::Error::Infeasible { .. });
            Failure::from(error)
                .with_hints(is_infeasible.then(|| "raise --softness or --paths".to_owned()))
        })?;
    flags.save(fit.simulation(), Some(fit.weights().weights()))?;

    common.draw(|| charts::paths::weights(fit.weights().weights()));
    common.draw(|| {
        charts::options::smiles(
            fit.quotes().iter().filter_map(|own| Some((own.quote(), own.model_vol()?))),
            "reweighted paths",
        )
    });
    let run = Run {
        file,
        contract: &contract,
        simulation: fit.simulation(),
        estimate: fit.prices()[0].estimate(),
        is_risk_neutral: true,
    };
    let mut report = report::build(flags, &run, None)?;
    report.text += &text(&fit, source);
    let count = |is_counted: fn(&WeightedQuote) -> bool| {
        fit.quotes().iter().filter(|quote| is_counted(quote)).count()
    };
    let (benchmarks, measured) =
        (count(WeightedQuote::is_benchmark), count(|quote| quote.model_vol().is_some()));
    let (by_quote, by_forward) = fit.prices()[0].sensitivities().split_at(fit.quotes().len());
    let quote = |(fit, sensitivity): (&WeightedQuote, &f64)| {
        let quote = fit.quote();
        json!({
            "maturity": quote.expiry().maturity(), "strike": quote.strike(), "type": quote.option_type().to_string(),
            "market_vol": quote.implied_vol(), "prior_vol": fit.prior_vol(), "model_vol": fit.model_vol(),
            "benchmark": fit.is_benchmark(), "sensitivity": sensitivity,
        })
    };
    let forward =
        |(maturity, sensitivity)| json!({ "maturity": maturity, "sensitivity": sensitivity });
    let additions = [
        ("rmse_vol", json!(fit.rmse_vol())),
        ("prior_rmse_vol", json!(fit.prior_rmse_vol())),
        ("effective_paths", json!(fit.weights().effective_paths())),
        ("relative_entropy", json!(fit.weights().relative_entropy())),
        ("support", json!(fit.weights().support())),
        ("quotes_used", json!(benchmarks)),
        ("quotes_dropped", json!(dropped(&quotes))),
        ("quotes", fit.quotes().iter().zip(by_quote).map(quote).collect()),
        ("forwards", fit.maturities().iter().zip(by_forward).map(forward).collect::<Value>()),
    ];
    additions.into_iter().for_each(|(key, value)| report.json[key] = value);

    let unmeasured = fit.quotes().len() - measured;
    let remarks = [
        (unmeasured > 0).then(|| format!("the paths give no implied volatility for {}, most often as none ends beyond the strike; the RMS error leaves them out", counted(unmeasured, "quote"))),
        (maturity > longest).then(|| format!("the quotes end at maturity {:#}; beyond it the paths follow the model alone", Readable(longest))),
        flags.method.control.then(|| "--control adds nothing to --calibrate-to, whose benchmarks act as controls".to_owned()),
        concentration(fit.weights()),
    ];
    report.warnings.extend(warnings.into_iter().chain(remarks.into_iter().flatten()));
    Ok(report)
}

fn text(fit: &WeightedSurface, source: &Source) -> String {
    let benchmarks = fit.quotes().iter().filter(|quote| quote.is_benchmark()).count();
    let all = counted(fit.quotes().len(), "quote");
    let used =
        if benchmarks == fit.quotes().len() { all } else { format!("{benchmarks} of the {all}") };
    let error = format!(
        "{:.3} vol points, from {:.3}",
        100.0 * fit.rmse_vol(),
        100.0 * fit.prior_rmse_vol()
    );
    let lines = labelled(
        [["RMS vol error".to_owned(), error]].into_iter().chain(weight_lines(fit.weights())),
    );

    let options = fit.quotes().iter().map(WeightedQuote::quote);
    let mut hedge: Vec<_> = options.zip(fit.prices()[0].sensitivities()).collect();
    let worth = |(quote, amount): &(&Quote, &f64)| (quote.price() * *amount).abs();
    hedge.sort_by(|left, right| worth(right).total_cmp(&worth(left)));
    let rows = hedge.into_iter().take(SHOWN).map(|(quote, &amount)| {
        let name = format!("{} {:#}", quote.option_type(), Readable(quote.strike()));
        [name, significant(quote.expiry().maturity(), 4), significant(amount, 3)]
    });
    let table = Table::new([("option", Left), ("maturity", Right), ("sensitivity", Right)], rows);
    format!(
        "\nReweighted to {used} from {source}, and {}\n\n{lines}\nThe options that are worth most in its hedge (--json has all, and the forwards)\n\n{table}",
        counted(fit.maturities().len(), "forward")
    )
}
