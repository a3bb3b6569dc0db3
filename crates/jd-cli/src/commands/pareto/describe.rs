//! `jd pareto describe`.

use clap::Args;
use jd_actuarial::{Layer, Pareto};
use jd_core::Domain;
use jd_io::{LossReader, SeverityFile, Source};
use jd_math::text::Readable;
use serde_json::{Value, json};

use crate::arguments::number_list;
use crate::commands::losses::{amount, layer, layer_words, missing_moments, shown};
use crate::output::Report;
use crate::table::{columns, labelled};
use crate::{Common, Failure, Outcome};

const DIGITS: i32 = 10;

#[derive(Debug, Args)]
pub(crate) struct Describe {
    /// The file of a fit, in place of the three parameters
    #[arg(conflicts_with_all = ["alpha", "threshold", "upper"])]
    severity: Option<String>,

    /// The shape; with --upper, any real number
    #[arg(long, allow_hyphen_values = true, required_unless_present = "severity")]
    alpha: Option<f64>,

    /// The least loss
    #[arg(long, allow_hyphen_values = true, required_unless_present = "severity")]
    threshold: Option<f64>,

    /// The maximum possible loss [default: none]
    #[arg(long, allow_hyphen_values = true)]
    upper: Option<f64>,

    /// The number of losses whose largest is described
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u64,

    /// Levels, as decimals separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, default_value = "0.5,0.9,0.99")]
    quantile: Vec<f64>,

    /// Amounts at which to show the density, the tails and the limited expected value
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = amount, allow_hyphen_values = true)]
    at: Vec<f64>,

    /// Layers of one loss, each as LIMITxsATTACHMENT
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = layer, allow_hyphen_values = true)]
    layer: Vec<Layer>,
}

/// Rows as JSON and as a table, from the same numbers. The first column is a label.
fn section<const N: usize>(
    titles: [&str; N],
    keys: [&str; N],
    rows: Vec<(String, Value, Vec<f64>)>,
) -> (Vec<Value>, String) {
    let entry = |(_, label, numbers): &(String, Value, Vec<f64>)| {
        keys.into_iter()
            .zip([label.clone()].into_iter().chain(numbers.iter().map(|&number| number.into())))
            .collect()
    };
    let cells = rows.iter().map(|(label, _, numbers)| {
        [label.clone()]
            .into_iter()
            .chain(numbers.iter().map(|&number| shown(number, DIGITS)))
            .collect()
    });
    let table = if rows.is_empty() {
        String::new()
    } else {
        format!("\n{}", columns(titles.map(str::to_owned).into(), cells))
    };
    (rows.iter().map(entry).collect(), table)
}

impl Describe {
    fn pareto(&self, common: &Common) -> Outcome<Pareto> {
        let Some((alpha, threshold)) = self.alpha.zip(self.threshold) else {
            let argument = self.severity.as_deref().unwrap_or_default();
            common.protect(&Source::from_argument(argument))?;
            let file = SeverityFile::from_argument(
                argument,
                &LossReader::default(),
                &common.tables.options()?,
            )?;
            return file.pareto().ok_or_else(|| {
                Failure::bad_input(format!(
                    "{argument} is no Pareto law; `jd pareto fit --out` writes one"
                ))
            });
        };
        Ok(match self.upper.filter(|&upper| upper != f64::INFINITY) {
            Some(upper) => Pareto::truncated(alpha, threshold..=upper),
            None => Pareto::new(alpha, threshold),
        }?)
    }

    pub(super) fn run(self, common: &Common) -> Outcome {
        let pareto = self.pareto(common)?;
        let (largest, of_count) =
            (pareto.largest_of(self.count)?, format!("largest of {}", self.count));
        let values = [
            ("mean", "mean".to_owned(), pareto.mean()),
            ("sd", "standard deviation".to_owned(), pareto.standard_deviation()),
            ("expected_max", format!("expected {of_count}"), largest.mean()),
            (
                "expected_log_max",
                format!("expected ln({of_count} / threshold)"),
                largest.mean_log(),
            ),
            ("mode_max", format!("likeliest {of_count}"), largest.mode()?),
        ];
        let row =
            |label: f64, numbers: Vec<f64>| (Readable(label).to_string(), label.into(), numbers);
        let quantile = |&level: &f64| {
            Domain::between(0.0, 1.0).without_high().check("--quantile, as a decimal,", level)?;
            Ok(row(level, vec![pareto.quantile(level)?, largest.quantile(level)?]))
        };
        let point = |&amount: &f64| {
            Domain::between(1e-50, 1e100).check("--at", amount)?;
            Ok(row(
                amount,
                vec![
                    pareto.density(amount),
                    pareto.cdf(amount),
                    pareto.survival(amount),
                    pareto.limited_expected_value(amount)?,
                    largest.cdf(amount),
                ],
            ))
        };
        let paid = |&layer: &Layer| {
            (
                layer_words(layer),
                layer_words(layer).into(),
                vec![
                    pareto.survival(layer.attachment()),
                    pareto.layer_mean(layer),
                    pareto.layer_standard_deviation(layer),
                ],
            )
        };
        let sections = [
            (
                "quantiles",
                section(
                    ["level", "one loss", &of_count],
                    ["level", "value", "max"],
                    self.quantile.iter().map(quantile).collect::<Outcome<_>>()?,
                ),
            ),
            (
                "points",
                section(
                    [
                        "amount",
                        "density",
                        "cdf",
                        "survival",
                        "limited mean",
                        &format!("cdf of the {of_count}"),
                    ],
                    ["amount", "density", "cdf", "survival", "limited_expected_value", "max_cdf"],
                    self.at.iter().map(point).collect::<Outcome<_>>()?,
                ),
            ),
            (
                "layers",
                section(
                    ["layer", "chance of paying", "mean a loss", "standard deviation"],
                    ["layer", "probability", "mean", "sd"],
                    self.layer.iter().map(paid).collect(),
                ),
            ),
        ];

        let mut json = json!({ "alpha": pareto.alpha(), "threshold": pareto.threshold(), "upper": pareto.upper(), "count": self.count });
        values.iter().for_each(|(key, _, value)| json[key] = (*value).into());
        let (summary, warnings) =
            (json.clone(), missing_moments(values[0].2, values[1].2).into_iter().collect());
        let upper = pareto
            .upper()
            .map_or("with no upper point".to_owned(), |upper| format!("to {}", Readable(upper)));
        let mut text = format!(
            "Pareto losses of shape {} from {} {upper}\n\n{}",
            Readable(pareto.alpha()),
            Readable(pareto.threshold()),
            labelled(values.map(|(_, label, value)| [label, shown(value, DIGITS)]))
        );
        for (key, (entries, table)) in sections {
            json[key] = entries.into();
            text += &table;
        }
        Report { text, json, warnings }.deliver_rows(&[summary], common)
    }
}
