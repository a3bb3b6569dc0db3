//! `jd distribution`.

use clap::Args;
use jd_core::Estimate;
use jd_fourier::Pricer;
use jd_io::{ModelFile, Source, Term};
use jd_math::text::Readable;
use serde_json::{Value, json};

use crate::arguments::number_list;
use crate::charts;
use crate::market::MarketFlags;
use crate::output::Report;
use crate::table::Align::Right;
use crate::table::{Table, reliable};
use crate::{Common, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Distribution {
    /// A model file in JSON or TOML, or inline
    model: String,

    /// How far ahead: years, a tenor such as 3M, or a date
    #[arg(long, allow_hyphen_values = true)]
    maturity: Term,

    /// Prices at which to give the density and both tails, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true)]
    at: Vec<f64>,

    /// Levels at which to give quantiles, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, default_value = "0.005,0.05,0.25,0.5,0.75,0.95,0.995")]
    quantile: Vec<f64>,

    /// The largest error allowed in a probability
    #[arg(long, default_value = "1e-10", allow_hyphen_values = true)]
    tolerance: f64,

    #[command(flatten)]
    market: MarketFlags,
}

impl Distribution {
    pub(super) fn run(self, common: &Common) -> Outcome {
        common.protect(&Source::from_argument(&self.model))?;
        let file = ModelFile::from_argument(&self.model)?;
        let setting = self.market.read(common)?;
        let maturity = setting.years(&self.maturity)?;
        let mut law = Pricer::default()
            .with_tolerance(self.tolerance)?
            .distribution(file.model()?, &setting.market.expiry(maturity)?)?;
        let quantiles: Vec<(f64, Estimate)> = self
            .quantile
            .iter()
            .map(|&level| Ok((level, law.quantile(level)?)))
            .collect::<Outcome<_>>()?;
        let point = |&price: &f64| {
            Ok((price, [law.density(price)?, law.cdf(price)?, law.survival(price)?]))
        };
        let points: Vec<(f64, [Estimate; 3])> =
            self.at.iter().map(point).collect::<Outcome<_>>()?;

        common.draw(|| charts::options::density(&mut law));
        let rows = quantiles
            .iter()
            .map(|&(level, value)| [Readable(level).to_string(), reliable(value, 8)]);
        let mut text = format!(
            "The price at maturity, under the risk-neutral forward measure\n\n{}",
            Table::new([("level", Right), ("quantile", Right)], rows)
        );
        if !points.is_empty() {
            let rows = points.iter().map(|&(price, [density, cdf, survival])| {
                [
                    Readable(price).to_string(),
                    reliable(density, 8),
                    reliable(cdf, 8),
                    reliable(survival, 8),
                ]
            });
            text += &format!(
                "\n{}",
                Table::new(
                    ["price", "density", "cdf", "survival"].map(|title| (title, Right)),
                    rows
                )
            );
        }
        let quantile = |(level, value): &(f64, Estimate)| json!({ "level": level, "value": value.value(), "error_estimate": value.error() });
        let point = |(price, [density, cdf, survival]): &(f64, [Estimate; 3])| json!({ "price": price, "density": density.value(), "cdf": cdf.value(), "survival": survival.value() });
        let json = json!({ "quantiles": quantiles.iter().map(quantile).collect::<Value>(), "points": points.iter().map(point).collect::<Value>() });
        Report { text, json, warnings: setting.warnings(maturity) }.deliver(common)
    }
}
