//! `jd credit passage`.

use clap::Args;
use jd_core::{BlackScholes, Estimate};
use jd_credit::{FirstPassage, SurvivalCurve};
use serde_json::{Value, json};

use super::firm::{FirmFlags, Subject};
use super::swap::SwapFlags;
use crate::arguments::doubt;
use crate::charts;
use crate::commands::model_json;
use crate::market::horizon;
use crate::output::Report;
use crate::table::{columns, measurable};
use crate::{Common, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Passage {
    #[command(flatten)]
    firm: FirmFlags,

    /// How many times a year the barrier is watched [default: continuously under black-scholes, else 252]
    #[arg(long, value_name = "N")]
    monitoring: Option<u32>,

    /// The yearly growth rate of the barrier, which starts at the default point
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, default_value_t = 0.0)]
    barrier_growth: f64,

    /// The largest absolute error of a probability, unless the barrier is watched continuously [default: 1e-6, or else up to 1e-4]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    #[command(flatten)]
    swap: SwapFlags,
}

impl Passage {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let Subject { file, firm, maturities, mut warnings } = self.firm.read(common)?;
        let swaps = maturities
            .iter()
            .map(|&maturity| self.swap.swap(maturity))
            .collect::<Outcome<Vec<_>>>()?;
        let (checks, horizon) = (self.monitoring.unwrap_or(252), horizon(&maturities));
        let passage = FirstPassage::default()
            .with_barrier_growth(self.barrier_growth)
            .with_checks_per_year(checks);
        let passage = self.tolerance.into_iter().try_fold(passage, FirstPassage::with_tolerance)?;
        let model = file.model()?;
        let lognormal = model.downcast_ref::<BlackScholes>().filter(|_| self.monitoring.is_none());
        let has_flat_rates = firm.rates().is_flat_until(horizon);
        if lognormal.is_some() && !has_flat_rates {
            warnings.push(format!("the formula for a barrier that is watched continuously needs one rate, so on this curve it is watched {checks} times a year"));
        }
        let lognormal = lognormal.filter(|_| has_flat_rates);
        // One induction serves every maturity. The formula is exact at its horizon, so each has its own.
        let (induced, really) = match lognormal {
            Some(_) => (None, None),
            None => {
                let real = || {
                    self.firm.in_real_world(&file, |world| {
                        Ok(passage.real_world_curve(&firm, world, horizon)?)
                    })
                };
                let (neutral, real) =
                    rayon::join(|| passage.survival_curve(&firm, model, horizon), real);
                (Some(neutral?), real?)
            }
        };
        let curve = |induced: &Option<SurvivalCurve>, drift: Option<f64>, maturity: f64| {
            lognormal.zip(drift).map_or(Ok(induced.clone()), |(model, drift)| {
                passage.black_cox(&firm, model, drift, maturity).map(Some)
            })
        };
        let (mut rows, mut cells) = (Vec::<Value>::new(), Vec::new());
        for (&maturity, swap) in maturities.iter().zip(swaps) {
            let Some(neutral) = curve(&induced, Some(firm.rates().short_rate()), maturity)? else {
                continue;
            };
            let at = |curve: &SurvivalCurve| {
                curve.default_probability(maturity).map(|value| Estimate::new(value, curve.error()))
            };
            let (probability, spread) = (at(&neutral)?, swap.par_spread(&neutral, firm.rates())?);
            let real =
                curve(&really, self.firm.drift(&file), maturity)?.as_ref().map(at).transpose()?;
            let mut row = json!({ "maturity": maturity, "default_probability": probability.value(), "error_estimate": probability.error(), "cds_spread": spread });
            real.iter()
                .for_each(|real| row["real_world_default_probability"] = real.value().into());
            rows.push(row);
            let shown = [
                Estimate::new(spread, probability.error() / maturity + 1e-6 * spread).scaled(1e4),
                probability,
            ]
            .into_iter()
            .chain(real);
            cells.push(
                [maturity.to_string()]
                    .into_iter()
                    .chain(shown.map(|found| measurable(found, 6)))
                    .collect::<Vec<_>>(),
            );
        }
        let titles =
            ["maturity", "CDS spread (bp)", "risk-neutral default probability", "real-world"];
        let table =
            columns(titles[..cells[0].len()].iter().map(ToString::to_string).collect(), cells);
        let watched =
            lognormal.map_or(format!("{checks} times a year"), |_| "continuously".to_owned());
        let heading = format!(
            "{} assets of {}, default on reaching {:#}, watched {watched}\n{}",
            file.name(),
            firm.assets(),
            jd_math::text::Readable(firm.default_point()),
            self.swap.words()
        );
        let json = json!({
            "model": model_json(&file)?, "measure": "risk-neutral", "default_point": firm.default_point(),
            "monitoring": lognormal.map_or(json!(checks), |_| json!("continuous")), "recovery": self.swap.recovery, "rows": rows,
        });
        common.draw(|| charts::credit::swaps(&rows));
        warnings.extend(doubt("--barrier-growth", self.barrier_growth));
        let is_between = |maturity: &&f64| {
            let count = **maturity * checks as f64;
            lognormal.is_none() && (count - count.round()).abs() > 1e-9
        };
        warnings.extend(maturities.iter().find(is_between).map(|maturity| {
            format!("the maturity {maturity} falls between two checks of the barrier, so its values take a constant hazard rate from one to the next, which their error leaves out")
        }));
        Report { text: format!("{heading}\n\n{table}"), json, warnings }.deliver_rows(&rows, common)
    }
}
