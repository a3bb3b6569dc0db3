//! `jd price`.

use std::ffi::OsString;

use clap::{Args, ValueEnum};
use jd_core::{Estimate, OptionPrices};
use jd_fourier::{FixedCos, Method, Pricer};
use jd_io::{ModelFile, Source};
use jd_math::text::Readable;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::{batch, model_json};
use crate::arguments::Carry;
use crate::output::{self, Report};
use crate::table::Align::Right;
use crate::table::{Table, reliable};
use crate::{Common, Failure, Outcome};

const MOST_PRICES: usize = 1_000_000;

#[derive(Debug, Args)]
pub(crate) struct Price {
    /// A model file in JSON or TOML, or inline: heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7
    #[arg(required_unless_present = "batch")]
    model: Option<String>,

    /// The asset's price today
    #[arg(long, allow_hyphen_values = true, required_unless_present = "batch")]
    spot: Option<f64>,

    /// Years to expiry, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = trimmed, allow_hyphen_values = true, required_unless_present = "batch")]
    maturity: Vec<f64>,

    /// Strikes, separated by commas; each is priced at every maturity
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = trimmed, allow_hyphen_values = true, required_unless_present = "batch")]
    strike: Vec<f64>,

    #[command(flatten)]
    carry: Carry,

    /// How to compute the prices
    #[arg(long, default_value = "auto")]
    method: MethodName,

    /// The largest error allowed, as a fraction of spot
    #[arg(long, default_value = "1e-10", allow_hyphen_values = true)]
    tolerance: f64,

    /// With fixed-cos: the number of terms [default: 128]
    #[arg(long, value_name = "N")]
    terms: Option<usize>,

    /// With fixed-cos: the half-width of the range in standard deviations [default: sqrt(pi N / 2)]
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    width: Option<f64>,

    /// Price one JSON object a line, each with model, spot, strike, maturity and optionally id, rate
    /// and dividend; prints one JSON line for each
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model", "spot", "maturity", "strike", "rate", "dividend"])]
    batch: Option<OsString>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum MethodName {
    /// COS where it is cheap, and the contour elsewhere
    Auto,
    /// The cosine series, to the tolerance
    Cos,
    /// A contour integral for each strike; keeps the relative accuracy of tiny prices
    Contour,
    /// Merton's series; for black-scholes and merton
    Series,
    /// The cosine series with the fixed setting of Moody's SVJD model; ignores the tolerance
    FixedCos,
}

fn trimmed(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.trim().parse()
}

/// The prices at one strike and maturity, and their volatility if they determine one.
struct Row {
    prices: OptionPrices,
    vol: Result<Estimate, jd_core::Error>,
}

impl Price {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let pricer =
            Pricer::default().with_method(self.method()?).with_tolerance(self.tolerance)?;
        let (model, spot) = match (&self.batch, &self.model, self.spot) {
            (Some(path), ..) => return batch::run(&Source::from_argument(path), &pricer, common),
            (None, Some(model), Some(spot)) => (model, spot),
            _ => return Err(Failure::bad_input("give a model and --spot, or --batch")),
        };
        if self.maturity.len().saturating_mul(self.strike.len()) > MOST_PRICES {
            return Err(Failure::bad_input(format!(
                "maturities times strikes is over the limit of {MOST_PRICES}"
            )));
        }
        common.protect(&Source::from_argument(model))?;
        let file = ModelFile::from_argument(model)?;
        let market = self.carry.market(spot)?;
        let smiles: Vec<_> = (self.maturity.par_iter())
            .map_with(pricer, |pricer, &maturity| {
                pricer.price_strikes(&self.strike, file.model(), &market.expiry(maturity)?)
            })
            .collect();
        let prices = smiles.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        let rows: Vec<Row> =
            prices.into_iter().map(|prices| Row { prices, vol: prices.implied_vol() }).collect();

        let warnings = self.carry.doubts().into_iter().chain(vol_warning(&rows)).collect();
        let entries: Vec<Value> = rows.iter().map(Row::json).collect();
        let wants_csv =
            common.out.as_deref().is_some_and(|path| output::has_extension(path, "csv"));
        let text = if wants_csv { csv(&entries) } else { self.table(&rows) };
        Report { text, json: json!({ "model": model_json(&file)?, "prices": entries }), warnings }
            .deliver(common)
    }

    fn method(&self) -> Outcome<Method> {
        if self.method != MethodName::FixedCos && (self.terms.is_some() || self.width.is_some()) {
            return Err(Failure::bad_input(
                "--terms and --width need --method fixed-cos; the other methods follow --tolerance",
            ));
        }
        Ok(match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Cos => Method::Cos,
            MethodName::Contour => Method::Contour,
            MethodName::Series => Method::Series,
            MethodName::FixedCos => {
                let setting = self.terms.map_or(Ok(FixedCos::default()), FixedCos::new)?;
                Method::FixedCos(
                    self.width.map_or(Ok(setting.clone()), |width| setting.with_width(width))?,
                )
            }
        })
    }

    fn table(&self, rows: &[Row]) -> String {
        // A fixed setting is there to be compared with another system, digit for digit.
        let shown = |estimate: Estimate, digits| match self.method {
            MethodName::FixedCos => reliable(Estimate::new(estimate.value(), 0.0), digits),
            _ => reliable(estimate, digits),
        };
        let cells = rows.iter().map(|Row { prices, vol }| {
            [
                Readable(prices.expiry().maturity()).to_string(),
                Readable(prices.strike()).to_string(),
                shown(prices.call(), 12),
                shown(prices.put(), 12),
                vol.as_ref().map_or("-".to_owned(), |&vol| shown(vol, 6)),
                format!("{:.1e}", prices.error()),
            ]
        });
        Table::new(
            ["maturity", "strike", "call", "put", "implied vol", "price error"]
                .map(|title| (title, Right)),
            cells,
        )
        .to_string()
    }
}

impl Row {
    fn json(&self) -> Value {
        let vol = self.vol.as_ref().ok();
        json!({
            "maturity": self.prices.expiry().maturity(),
            "strike": self.prices.strike(),
            "call": self.prices.call().value(),
            "put": self.prices.put().value(),
            "implied_vol": vol.map(Estimate::value),
            "error_estimate": self.prices.error(),
            "implied_vol_error": vol.map(Estimate::error),
        })
    }
}

fn vol_warning(rows: &[Row]) -> Option<String> {
    let mut failures = rows.iter().filter_map(|row| Some((row.prices, row.vol.as_ref().err()?)));
    let (prices, reason) = failures.next()?;
    let (maturity, strike) = (Readable(prices.expiry().maturity()), Readable(prices.strike()));
    let others = match failures.count() {
        0 => String::new(),
        count => format!(" and at {count} more"),
    };
    Some(format!("no implied vol at maturity {maturity}, strike {strike}{others}: {reason}"))
}

/// Objects of numbers with the same keys, as rows; a missing number is an empty cell.
fn csv(entries: &[Value]) -> String {
    let objects = || entries.iter().filter_map(Value::as_object);
    let header = objects().take(1).map(|object| object.keys().cloned().collect::<Vec<_>>());
    let cell = |value: &Value| if value.is_null() { String::new() } else { value.to_string() };
    header
        .chain(objects().map(|object| object.values().map(cell).collect()))
        .map(|cells| cells.join(",") + "\n")
        .collect()
}
