//! `jd credit implied`.

use clap::Args;
use jd_credit::{Debt, Equity, Firm, ImpliedAssets};
use jd_io::Term;
use serde_json::json;

use crate::arguments::{doubt, doubt_drift};
use crate::market::{InterestFlags, Purpose};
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

    /// When the debt is due: years, a tenor such as 6M, or a date
    #[arg(long, allow_hyphen_values = true)]
    maturity: Term,

    /// The real-world growth rate of the assets [default: the rate, for a risk-neutral probability]
    #[arg(long, allow_hyphen_values = true)]
    drift: Option<f64>,

    /// The asset value that counts as default, as a fraction of the debt
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, default_value_t = 1.0)]
    default_point: f64,

    #[command(flatten)]
    interest: InterestFlags,
}

impl Implied {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let Self { equity: value, equity_vol: volatility, debt, .. } = self;
        let interest = self.interest.read(Purpose::Discounting, common)?;
        let maturity = self.maturity.years(interest.today.as_deref())?;
        let rate = interest.rates.zero_rate(maturity)?;
        let mut warnings = interest.warnings(maturity);
        let doubts = [
            doubt("--equity-vol", volatility).filter(|_| volatility > 5.0),
            self.drift.and_then(doubt_drift),
        ];
        warnings.extend(doubts.into_iter().flatten());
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
