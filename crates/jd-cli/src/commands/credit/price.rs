//! `jd credit price`.

use std::ffi::OsString;

use clap::Args;
use jd_credit::{Claims, CreditPricer};
use jd_io::{CreditRequest, Source};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::firm::{FirmFlags, Subject};
use crate::arguments::DOUBTFUL_RATE;
use crate::charts;
use crate::commands::{batch, model_json};
use crate::output::Report;
use crate::table::{columns, reliable};
use crate::{Common, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Price {
    #[command(flatten)]
    firm: FirmFlags,

    /// The largest error of each value, as a fraction of that value [default: 1e-9]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Value one JSON object a line, each with model, asset_value, debt, maturity and optionally id, rate
    /// and default_point; prints one JSON line for each
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model", "assets", "debt", "maturity", "rate", "curve", "date", "default_point", "drift"])]
    batch: Option<OsString>,
}

fn claims_json(mut row: Value, claims: &Claims) -> Value {
    row["debt_value"] = claims.debt().value().into();
    row["equity_value"] = claims.equity().value().into();
    row["spread"] = claims.spread().value().into();
    row["default_probability"] = claims.default_probability().value().into();
    row
}

impl Price {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let pricer = self
            .tolerance
            .into_iter()
            .try_fold(CreditPricer::default(), CreditPricer::with_tolerance)?;
        if let Some(source) = self.batch.as_ref().map(Source::from_argument) {
            common.protect(&source)?;
            common.refuse_report("a batch")?;
            let document = source.read()?;
            let answer = |pricer: &mut CreditPricer, request: &CreditRequest| {
                let mut row = claims_json(
                    json!({}),
                    &pricer.price(request.firm(), request.model(), request.maturity())?,
                );
                row["measure"] = "risk-neutral".into();
                Ok(row)
            };
            let is_doubtful =
                |request: &CreditRequest| request.firm().rates().short_rate().abs() > DOUBTFUL_RATE;
            return batch::run(
                &document,
                jd_io::read_credit_batch(&document),
                pricer,
                answer,
                is_doubtful,
                common,
            );
        }
        let Subject { file, firm, maturities, warnings } = self.firm.read(common)?;
        let value = |&maturity: &f64| {
            let claims = pricer.price(&firm, file.model()?, maturity)?;
            let real = self.firm.in_real_world(&file, |world| {
                Ok(pricer.default_probability(&firm, world, maturity)?)
            })?;
            let mut row = claims_json(json!({ "maturity": maturity }), &claims);
            real.iter()
                .for_each(|real| row["real_world_default_probability"] = real.value().into());
            let shown = [
                claims.debt(),
                claims.equity(),
                claims.spread().scaled(1e4),
                claims.default_probability(),
            ];
            let cells = shown.into_iter().chain(real).map(|estimate| reliable(estimate, 8));
            Ok((row, [maturity.to_string()].into_iter().chain(cells).collect()))
        };
        let results: Vec<Outcome<(Value, Vec<String>)>> =
            maturities.par_iter().map(value).collect();
        let (rows, cells): (Vec<Value>, Vec<Vec<String>>) =
            results.into_iter().collect::<Outcome<_>>()?;
        let titles = [
            "maturity",
            "debt",
            "equity",
            "spread (bp)",
            "risk-neutral default probability",
            "real-world",
        ];
        let table =
            columns(titles[..cells[0].len()].iter().map(ToString::to_string).collect(), cells);
        let heading = format!(
            "{} assets of {}, debt of {}, default at maturity at or below {:#}",
            file.name(),
            firm.assets(),
            firm.face(),
            jd_math::text::Readable(firm.default_point())
        );
        common.draw(|| {
            charts::credit::term_structure(&maturities, |maturity| {
                pricer.price(&firm, file.model().ok()?, maturity).ok()
            })
        });
        let json = json!({ "model": model_json(&file)?, "measure": "risk-neutral", "default_point": firm.default_point(), "rows": rows });
        Report { text: format!("{heading}\n\n{table}"), json, warnings }.deliver_rows(&rows, common)
    }
}
