//! The flags that say how to read a yield curve.

use clap::{Args, ValueEnum};
use jd_core::{Frequency, ShortRate};
use jd_io::{CurveFile, CurveKind, CurveReader, RateUnit, Source};
use jd_rates::RatePricer;
use serde_json::{Value, json};

use crate::arguments::UnitName;
use crate::{Common, Failure, Outcome};

pub(super) const HELP: &str = "A table with the columns maturity and zero_rate, discount or par_yield; a US Treasury or Federal Reserve download; or svensson:beta0=..,beta1=..,beta2=..,beta3=..,tau1=..,tau2=..";

#[derive(Debug, Args)]
#[command(next_help_heading = "Yield curve")]
pub(crate) struct CurveFlags {
    /// The date of the curve, in a table with several [default: the latest]; or that of option quotes
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub(crate) date: Option<String>,

    /// What the curve's numbers are [default: what the titles say, or else zero]
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    curve_type: Option<KindName>,

    /// The unit of the numbers, if the file does not state it: percent or decimal; for option quotes, as in `jd calibrate`
    #[arg(long, value_delimiter = ',')]
    pub(crate) unit: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum KindName {
    /// Continuously compounded zero rates
    Zero,
    /// Annually compounded zero rates
    ZeroAnnual,
    /// Discount factors
    Discount,
    /// Par yields or swap rates, with two payments a year
    Par,
    /// The same with one payment a year
    ParAnnual,
    /// The same with four
    ParQuarterly,
}

/// A model that may have been shifted to a curve, and what to say about that.
pub(crate) struct Shifted {
    pub(crate) model: ShortRate,
    /// For the end of a heading.
    pub(crate) words: String,
    pub(crate) json: Value,
    pub(crate) warnings: Vec<String>,
}

impl CurveFlags {
    pub(crate) fn is_used(&self) -> bool {
        self.date.is_some() || self.has_type() || !self.unit.is_empty()
    }

    pub(crate) fn has_type(&self) -> bool {
        self.curve_type.is_some()
    }

    pub(super) fn read(&self, argument: &str, common: &Common) -> Outcome<CurveFile> {
        common.protect(&Source::from_argument(argument))?;
        let kind = self.curve_type.map(|name| match name {
            KindName::Zero => CurveKind::Zero,
            KindName::ZeroAnnual => CurveKind::AnnualZero,
            KindName::Discount => CurveKind::Discount,
            KindName::Par => CurveKind::Par(Frequency::Semiannual),
            KindName::ParAnnual => CurveKind::Par(Frequency::Annual),
            KindName::ParQuarterly => CurveKind::Par(Frequency::Quarterly),
        });
        let unit =
            match &self.unit[..] {
                [] => None,
                words => Some(RateUnit::from(UnitName::from_str(&words.join(","), true).map_err(
                    |_| Failure::bad_input("the --unit of a curve is percent or decimal"),
                )?)),
            };
        let reader = kind.into_iter().fold(CurveReader::default(), CurveReader::with_kind);
        let reader = unit.into_iter().fold(reader, CurveReader::with_unit);
        let field = match kind {
            Some(CurveKind::Discount) => "discount",
            Some(CurveKind::Par(_)) => "par_yield",
            _ => "zero_rate",
        };
        let options = common
            .tables
            .title()?
            .into_iter()
            .try_fold(common.tables.options()?, |options, title| {
                options.with_column(field, title)
            })?;
        let file = self
            .date
            .as_deref()
            .into_iter()
            .fold(reader, CurveReader::with_date)
            .read_argument(argument, &options)?;
        file.account().into_iter().for_each(|account| common.note(account));
        Ok(file)
    }

    /// The model, shifted to the curve of `--curve` if there is one.
    pub(crate) fn shift(
        &self,
        model: &ShortRate,
        curve: Option<&str>,
        pricer: &RatePricer,
        horizon: f64,
        common: &Common,
    ) -> Outcome<Shifted> {
        let mut warnings = super::doubts(model);
        let Some(argument) = curve else {
            if self.is_used() {
                return Err(Failure::bad_input(
                    "--date, --curve-type and --unit describe a curve; give --curve",
                ));
            }
            return Ok(Shifted {
                model: model.clone(),
                words: String::new(),
                json: Value::Null,
                warnings,
            });
        };
        let file = self.read(argument, common)?;
        warnings.extend_from_slice(file.warnings());
        let end = file.quotes().maturities().last().filter(|&&end| end < horizon);
        warnings.extend(
            end.map(|end| format!("the curve ends at {end} years, and is extrapolated from there")),
        );
        let model = pricer.shifted_to(file.quotes().curve(), model, horizon)?;
        Ok(Shifted {
            model,
            words: format!(", shifted to reprice {}", words(&file, argument)),
            json: json(&file),
            warnings,
        })
    }
}

/// How the curve was read.
pub(super) fn words(file: &CurveFile, argument: &str) -> String {
    let date = file.date().map_or(String::new(), |date| format!(", of {date},"));
    format!("{}{date} from {}", file.description(), Source::from_argument(argument))
}

pub(super) fn json(file: &CurveFile) -> Value {
    json!({ "read_as": file.description(), "date": file.date(), "maturities": file.quotes().maturities().len() })
}
