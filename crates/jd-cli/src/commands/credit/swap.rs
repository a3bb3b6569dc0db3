//! `jd credit cds`, and the terms of a swap.

use clap::Args;
use jd_core::{Curve, Domain, Schedule};
use jd_credit::{CreditDefaultSwap, SurvivalCurve};
use serde_json::{Value, json};

use crate::arguments::{doubt, number_list};
use crate::charts;
use crate::commands::rates::FrequencyName;
use crate::output::Report;
use crate::table::{columns, significant};
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(super) struct SwapFlags {
    /// What a CDS's bond recovers at default, as a fraction
    #[arg(long, allow_hyphen_values = true, default_value_t = 0.4)]
    pub(super) recovery: f64,

    /// How often a CDS's premium is paid
    #[arg(long, default_value = "quarterly", ignore_case = true)]
    frequency: FrequencyName,
}

impl SwapFlags {
    pub(super) fn swap(&self, maturity: f64) -> Outcome<CreditDefaultSwap> {
        Ok(CreditDefaultSwap::new(maturity, self.recovery)?.with_frequency(self.frequency.into()))
    }

    pub(super) fn words(&self) -> String {
        format!(
            "CDS with {} premiums and a recovery of {}",
            jd_core::Frequency::from(self.frequency),
            self.recovery
        )
    }
}

#[derive(Debug, Args)]
pub(crate) struct Cds {
    /// Increasing years, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, required = true)]
    maturity: Vec<f64>,

    /// The risk-neutral probability of default by each; the hazard rate is constant in between
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, required = true)]
    default_probability: Vec<f64>,

    /// Interest rate, continuously compounded, as a decimal
    #[arg(long, allow_hyphen_values = true, default_value_t = 0.0)]
    rate: f64,

    #[command(flatten)]
    swap: SwapFlags,
}

impl Cds {
    pub(super) fn run(self, common: &Common) -> Outcome {
        if !self.maturity.is_sorted_by(|earlier, later| earlier < later) {
            return Err(Failure::bad_input("--maturity must increase"));
        }
        // Certain default has no finite hazard rate.
        for &probability in &self.default_probability {
            Domain::between(0.0, 1.0)
                .without_high()
                .check("--default-probability, as a decimal,", probability)?;
        }
        let survival =
            SurvivalCurve::new(&Schedule::new(&self.maturity)?, &self.default_probability)?;
        let rates = Curve::flat(Domain::FINITE.check("rate", self.rate)?)?;
        let value = |(&maturity, probability): (&f64, &f64)| {
            let spread = self.swap.swap(maturity)?.par_spread(&survival, &rates)?;
            let row = json!({ "maturity": maturity, "default_probability": probability, "cds_spread": spread });
            Ok((
                row,
                vec![maturity.to_string(), probability.to_string(), significant(1e4 * spread, 8)],
            ))
        };
        let (rows, cells): (Vec<Value>, Vec<_>) = self
            .maturity
            .iter()
            .zip(&self.default_probability)
            .map(value)
            .collect::<Outcome<_>>()?;
        let table = columns(
            ["maturity", "default probability", "par spread (bp)"].map(str::to_owned).into(),
            cells,
        );
        common.draw(|| charts::credit::swaps(&rows));
        let json = json!({ "recovery": self.swap.recovery, "rows": rows });
        Report {
            text: format!("{}\n\n{table}", self.swap.words()),
            json,
            warnings: doubt("--rate", self.rate).into_iter().collect(),
        }
        .deliver_rows(&rows, common)
    }
}
