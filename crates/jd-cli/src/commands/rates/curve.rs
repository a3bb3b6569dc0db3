//! A yield curve as the subject of a command: a model shifted to it, and how it was read.

use jd_core::ShortRate;
use jd_io::{CurveFile, Source, Term};
use jd_rates::RatePricer;
use serde_json::{Value, json};

use crate::market::{CurveFlags, Interest, Purpose};
use crate::{Common, Failure, Outcome};

pub(super) const HELP: &str = "A table with the columns maturity and zero_rate, discount or par_yield; a US Treasury or Federal Reserve download; or svensson:beta0=..,beta1=..,beta2=..,beta3=..,tau1=..,tau2=..";

/// A model that may have been shifted to a curve, and what to say about that.
pub(crate) struct Shifted {
    pub(crate) model: ShortRate,
    /// For the end of a heading.
    pub(crate) words: String,
    pub(crate) json: Value,
    pub(crate) warnings: Vec<String>,
}

/// The curve of `--curve`, if there is one, with today's date for `terms`.
pub(crate) fn read(
    curve: Option<&str>,
    flags: &CurveFlags,
    terms: &[Term],
    common: &Common,
) -> Outcome<Interest> {
    let needs_today = terms.iter().any(Term::is_date);
    if curve.is_none() && flags.date.is_some() && !needs_today {
        return Err(Failure::bad_input(
            "--date, --curve-type and --unit describe a curve; give --curve",
        ));
    }
    let purpose = if needs_today { Purpose::Discounting } else { Purpose::Subject };
    Interest::new(curve, flags, 0.0, purpose, common)
}

/// The model, shifted to the curve that was read from `argument` if there is one.
pub(crate) fn shift(
    model: &ShortRate,
    interest: &Interest,
    argument: Option<&str>,
    pricer: &RatePricer,
    horizon: f64,
) -> Outcome<Shifted> {
    let warnings = [super::doubts(model), interest.warnings(horizon)].concat();
    let Some((file, argument)) = interest.file.as_ref().zip(argument) else {
        return Ok(Shifted {
            model: model.clone(),
            words: String::new(),
            json: Value::Null,
            warnings,
        });
    };
    Ok(Shifted {
        model: pricer.shifted_to(&interest.rates, model, horizon)?,
        words: format!(", shifted to reprice {}", words(file, argument)),
        json: json(file),
        warnings,
    })
}

/// How the curve was read.
pub(super) fn words(file: &CurveFile, argument: &str) -> String {
    let date = file.date().map_or(String::new(), |date| format!(", of {date},"));
    format!("{}{date} from {}", file.description(), Source::from_argument(argument))
}

pub(super) fn json(file: &CurveFile) -> Value {
    json!({ "read_as": file.description(), "date": file.date(), "maturities": file.quotes().maturities().len() })
}
