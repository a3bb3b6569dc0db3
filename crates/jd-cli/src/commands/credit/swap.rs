//! `jd credit cds`, and the terms of a swap.

use clap::Args;
use jd_core::{Domain, Schedule};
use jd_credit::{CreditDefaultSwap, SurvivalCurve};
use jd_io::Term;
use serde_json::{Value, json};

use crate::arguments::number_list;
use crate::charts;
use crate::commands::rates::FrequencyName;
use crate::market::{InterestFlags, Purpose, horizon};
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
    /// Increasing maturities, separated by commas: years, tenors such as 6M, or dates
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required = true
    )]
    maturity: Vec<Term>,

    /// The risk-neutral probability of default by each; the hazard rate is constant in between
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number_list, allow_hyphen_values = true, required = true)]
    default_probability: Vec<f64>,

    #[command(flatten)]
    swap: SwapFlags,

    #[command(flatten)]
    interest: InterestFlags,
}

impl Cds {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let interest = self.interest.read(Purpose::Discounting, common)?;
        let maturities = interest.years(&self.maturity)?;
        if !maturities.is_sorted_by(|earlier, later| earlier < later) {
            return Err(Failure::bad_input("--maturity must increase"));
        }
        // Certain default has no finite hazard rate.
        for &probability in &self.default_probability {
            Domain::between(0.0, 1.0)
                .without_high()
                .check("--default-probability, as a decimal,", probability)?;
        }
        let survival = SurvivalCurve::new(&Schedule::new(&maturities)?, &self.default_probability)?;
        let value = |(&maturity, probability): (&f64, &f64)| {
            let spread = self.swap.swap(maturity)?.par_spread(&survival, &interest.rates)?;
            let row = json!({ "maturity": maturity, "default_probability": probability, "cds_spread": spread });
            Ok((
                row,
                vec![maturity.to_string(), probability.to_string(), significant(1e4 * spread, 8)],
            ))
        };
        let (rows, cells): (Vec<Value>, Vec<_>) =
            maturities.iter().zip(&self.default_probability).map(value).collect::<Outcome<_>>()?;
        let table = columns(
            ["maturity", "default probability", "par spread (bp)"].map(str::to_owned).into(),
            cells,
        );
        common.draw(|| charts::credit::swaps(&rows));
        let json = json!({ "recovery": self.swap.recovery, "rows": rows });
        Report {
            text: format!("{}\n\n{table}", self.swap.words()),
            json,
            warnings: interest.warnings(horizon(&maturities)),
        }
        .deliver_rows(&rows, common)
    }
}
