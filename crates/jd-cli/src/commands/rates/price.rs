//! `jd rates price`.

use clap::{Args, ValueEnum};
use jd_core::{Domain, ShortRate};
use jd_io::{ModelFile, Source, Term};
use jd_rates::{RateMethod, RatePricer, ZeroBond};
use serde_json::{Value, json};

use super::curve;
use super::instrument::InstrumentFlags;
use crate::charts;
use crate::commands::model_json;
use crate::market::CurveFlags;
use crate::output::Report;
use crate::table::Align::Right;
use crate::table::{Table, reliable, rounded_up};
use crate::{Common, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Price {
    /// A model file in JSON or TOML, or inline: cir:r0=0.05,kappa=0.1,theta=0.1,sigma=0.5
    model: String,

    /// The last payments, separated by commas: years, tenors such as 6M, or dates
    #[arg(
        long,
        value_name = "LIST",
        required = true,
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    maturity: Vec<Term>,

    #[arg(long, help = format!("Shift the model to reprice this curve. {}", curve::HELP))]
    curve: Option<String>,

    /// How to price
    #[arg(long, default_value = "auto", ignore_case = true)]
    method: MethodName,

    /// The largest error, as a fraction of the notional [default: 1e-10 by formula, 1e-7 on the lattice]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    #[command(flatten)]
    instrument: InstrumentFlags,

    #[command(flatten)]
    curve_flags: CurveFlags,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum MethodName {
    /// A formula where there is one, and otherwise the lattice
    Auto,
    /// Closed forms, with Jamshidian's method and a transform for options
    Formula,
    /// Finite differences
    Lattice,
}

impl Price {
    pub(super) fn run(self, common: &Common) -> Outcome {
        common.protect(&Source::from_argument(&self.model))?;
        let file = ModelFile::from_argument(&self.model)?;
        let pricer = RatePricer::default().with_method(match self.method {
            MethodName::Auto => RateMethod::Auto,
            MethodName::Formula => RateMethod::Formula,
            MethodName::Lattice => RateMethod::Lattice,
        });
        let pricer = self.tolerance.into_iter().try_fold(pricer, RatePricer::with_tolerance)?;
        Domain::between(1.0, 10_000.0)
            .check("the number of maturities", self.maturity.len() as f64)?;
        let checked = |latest: f64, &maturity| {
            ShortRate::MATURITIES.check("maturity", maturity).map(|time| latest.max(time))
        };
        let terms: Vec<Term> = self.maturity.iter().copied().chain(self.instrument.start).collect();
        let interest = curve::read(self.curve.as_deref(), &self.curve_flags, &terms, common)?;
        let maturities = interest.years(&self.maturity)?;
        let horizon = maturities.iter().try_fold(0.0, checked)?;
        let instrument = self.instrument.checked(interest.today.as_deref())?;
        let shifted =
            curve::shift(file.short_rate()?, &interest, self.curve.as_deref(), &pricer, horizon)?;

        common.draw(|| charts::rates::curve(&shifted.model, horizon));
        let bonds = pricer.zero_bonds(&maturities, &shifted.model)?;
        let titles =
            ["maturity", "price", "zero yield", "forward rate", "yield volatility", "price error"];
        let table = Table::new(titles.map(|title| (title, Right)), bonds.iter().map(bond_row));
        let mut report = Report {
            text: format!("Zero-coupon bonds under {}{}\n\n{table}", file.name(), shifted.words),
            json: json!({ "model": model_json(&file)?, "curve": shifted.json, "bonds": bonds.iter().map(bond_json).collect::<Value>() }),
            warnings: shifted.warnings,
        };
        if self.curve.is_none() {
            add_long_yield(&mut report, &pricer, &shifted.model);
        }
        if let Some(instrument) = instrument {
            instrument.add_to(&mut report, &maturities, &pricer, &shifted.model, horizon)?;
        }
        let rows =
            report.json["instruments"].as_array().or(report.json["bonds"].as_array()).cloned();
        report.deliver_rows(&rows.unwrap_or_default(), common)
    }
}

fn bond_row(bond: &ZeroBond) -> [String; 6] {
    [
        bond.maturity().to_string(),
        reliable(bond.price(), 10),
        reliable(bond.zero_yield(), 7),
        reliable(bond.forward_rate(), 7),
        reliable(bond.yield_volatility(), 5),
        rounded_up(bond.price().error()),
    ]
}

fn bond_json(bond: &ZeroBond) -> Value {
    json!({
        "maturity": bond.maturity(),
        "price": bond.price().value(),
        "zero_yield": bond.zero_yield().value(),
        "forward_rate": bond.forward_rate().value(),
        "yield_volatility": bond.yield_volatility().value(),
        "error_estimate": bond.price().error(),
        "zero_yield_error": bond.zero_yield().error(),
        "forward_rate_error": bond.forward_rate().error(),
        "yield_volatility_error": bond.yield_volatility().error(),
    })
}

/// It was not asked for, so its failure is only a warning.
fn add_long_yield(report: &mut Report, pricer: &RatePricer, model: &ShortRate) {
    let found = pricer.long_yield(model);
    report.json["long_yield"] =
        found.as_ref().ok().and_then(|rate| rate.map(|rate| rate.value())).into();
    match found {
        Ok(Some(rate)) => report.text += &format!("\nLong yield {}\n", reliable(rate, 7)),
        Ok(None) => report
            .warnings
            .push("the long yield is infinite, since the rate hardly reverts".to_owned()),
        Err(error) => report.warnings.push(format!("there is no long yield: {error}")),
    }
}
