//! `jd credit implied`.

use clap::Args;
use jd_credit::{Debt, Equity, Firm, ImpliedAssets};
use serde_json::json;

use crate::arguments::doubt;
use crate::output::Report;
use crate::table::{labelled, significant};
use crate::{Common, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Implied {
    /// The market value of all shares
    #[arg(long, allow_hyphen_values = true)]
    equity: f64,

    /// Its yearly volatility, as a decimal
    #[arg(long, allow_hyphen_values = true)]
    equity_vol: f64,

    /// The face value of the debt
    #[arg(long, allow_hyphen_values = true)]
    debt: f64,

    /// Interest rate, continuously compounded, as a decimal
    #[arg(long, allow_hyphen_values = true, default_value_t = 0.0)]
    rate: f64,

    /// Years until the debt is due
    #[arg(long, allow_hyphen_values = true)]
    maturity: f64,

    /// The real-world growth rate of the assets [default: the rate, for a risk-neutral probability]
    #[arg(long, allow_hyphen_values = true)]
    drift: Option<f64>,

    /// The asset value that counts as default, as a fraction of the debt
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, default_value_t = 1.0)]
    default_point: f64,
}

impl Implied {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let Self { equity: value, equity_vol: volatility, debt, rate, maturity, .. } = self;
        let warnings: Vec<String> = [
            doubt("--rate", rate),
            doubt("--equity-vol", volatility).filter(|_| volatility > 5.0),
            self.drift.filter(|drift| drift.abs() >= 1.0).and_then(|drift| doubt("--drift", drift)),
        ]
        .into_iter()
        .flatten()
        .collect();
        let assets = Equity::new(value, volatility)
            .and_then(|equity| ImpliedAssets::new(&equity, &Debt::new(debt, maturity)?, rate))
            .map_err(|error| crate::Failure::from(error).with_hints(warnings.clone()))?;
        let point =
            Firm::new(debt, debt)?.with_default_fraction(self.default_point)?.default_point();
        let (drift, measure) =
            self.drift.map_or((rate, "risk-neutral"), |drift| (drift, "real-world"));
        let (distance, probability) =
            (assets.distance_to_default(point, drift)?, assets.default_probability(point, drift)?);
        let lines = [
            ("asset value", assets.value()),
            ("asset volatility", assets.volatility()),
            ("distance to default", distance),
            (&format!("{measure} default probability"), probability),
        ];
        let row = json!({
            "asset_value": assets.value(), "asset_vol": assets.volatility(), "distance_to_default": distance,
            "default_probability": probability, "measure": measure, "drift": drift, "default_point": point,
        });
        let text = labelled(lines.map(|(label, value)| [label.to_owned(), significant(value, 8)]))
            .to_string();
        Report { text, json: row.clone(), warnings }.deliver_rows(&[row], common)
    }
}
