//! What every command that fits a model shares.

use std::ops::RangeInclusive;

use clap::Args;
use jd_calib::{ParameterFit, ParameterStatus, StopReason};
use jd_core::Diagnostic;
use jd_io::ModelFile;
use serde_json::{Map, Value, json};

use crate::output::{self, Report};
use crate::table::Align::{Left, Right};
use crate::table::{Table, counted, significant};
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(super) struct Constraints {
    /// Hold a parameter at a value; repeat the flag, or separate by commas
    #[arg(long, value_name = "KEY=VALUE", value_delimiter = ',', value_parser = fixed)]
    pub(super) fix: Vec<Setting<f64>>,

    /// Keep a parameter inside a range; repeat the flag, or separate by commas
    #[arg(long, value_name = "KEY=LOW..HIGH", value_delimiter = ',', value_parser = bounded)]
    pub(super) bound: Vec<Setting<RangeInclusive<f64>>>,
}

impl Constraints {
    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.fix
            .iter()
            .map(|setting| &*setting.key)
            .chain(self.bound.iter().map(|setting| &*setting.key))
    }

    pub(super) fn check_distinct(&self) -> Outcome {
        match self
            .keys()
            .enumerate()
            .find(|&(place, key)| self.keys().take(place).any(|earlier| earlier == key))
        {
            Some((_, key)) => Err(Failure::bad_input(format!(
                "{} is given twice in --fix and --bound; keep one",
                key.escape_debug()
            ))),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Setting<T> {
    pub(super) key: String,
    pub(super) value: T,
}

fn setting<T>(
    text: &str,
    form: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Setting<T>, String> {
    let parsed = text.split_once('=').and_then(|(key, value)| {
        Some(Setting { key: key.trim().to_owned(), value: parse(value)? })
    });
    parsed.ok_or_else(|| format!("expected the form {form}"))
}

fn fixed(text: &str) -> Result<Setting<f64>, String> {
    setting(text, "kappa=2", |value| value.trim().parse().ok())
}

fn bounded(text: &str) -> Result<Setting<RangeInclusive<f64>>, String> {
    setting(text, "kappa=0.5..10", |range| {
        let (low, high) = range.split_once("..").filter(|(_, high)| !high.starts_with('.'))?;
        Some(low.trim().parse().ok()?..=high.trim().parse().ok()?)
    })
}

/// How a fit ended.
pub(super) struct Ending<'a> {
    pub(super) parameters: &'a [ParameterFit],
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) stop_reason: StopReason,
    pub(super) iterations: usize,
    pub(super) starts: usize,
}

pub(super) fn parameter_table(parameters: &[ParameterFit]) -> Table {
    Table::new(
        [("parameter", Left), ("value", Right), ("std. error", Right), ("", Left)],
        parameters.iter().map(parameter_row),
    )
}

fn parameter_row(parameter: &ParameterFit) -> [String; 4] {
    let remark = match (parameter.status(), parameter.standard_error()) {
        (ParameterStatus::Free, Some(_)) => String::new(),
        (ParameterStatus::Free, None) => "see the warnings".to_owned(),
        (status, _) => status.to_string(),
    };
    let error = parameter.standard_error().map_or("-".to_owned(), |error| significant(error, 2));
    [parameter.name().to_owned(), significant(parameter.value(), 5), error, remark]
}

/// The closing lines of a report.
pub(super) fn verdict(ending: &Ending<'_>) -> String {
    let verdict = if ending.stop_reason.is_converged() { "Converged" } else { "NOT CONVERGED" };
    let (iterations, starts) =
        (counted(ending.iterations, "iteration"), counted(ending.starts, "start"));
    let met = ending.diagnostics.iter().filter(|condition| condition.holds());
    let conditions: String = met.map(|condition| format!("Note: {condition}\n")).collect();
    format!("{verdict} after {iterations}, from {starts}: {}\n{conditions}", ending.stop_reason)
}

pub(super) fn add_json(report: &mut Value, ending: &Ending<'_>) {
    let by_name = |value: fn(&ParameterFit) -> Option<Value>| -> Value {
        let entries = ending
            .parameters
            .iter()
            .filter_map(|parameter| Some((parameter.name().to_owned(), value(parameter)?)));
        entries.collect::<Map<_, _>>().into()
    };
    report["converged"] = ending.stop_reason.is_converged().into();
    report["stop_reason"] = stop_key(ending.stop_reason).into();
    report["iterations"] = ending.iterations.into();
    report["starts"] = ending.starts.into();
    report["standard_errors"] = by_name(|parameter| {
        (parameter.status() != ParameterStatus::Fixed).then(|| parameter.standard_error().into())
    });
    report["active_bounds"] = by_name(|parameter| match parameter.status() {
        ParameterStatus::AtLowerBound => Some("lower".into()),
        ParameterStatus::AtUpperBound => Some("upper".into()),
        _ => None,
    });
    for diagnostic in &ending.diagnostics {
        if let Diagnostic::Feller { margin, .. } | Diagnostic::RateFeller { margin, .. } =
            diagnostic
        {
            report["feller"] = json!({ "holds": diagnostic.holds(), "margin": margin });
        }
    }
}

fn stop_key(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Minimum => "minimum",
        StopReason::ExactFit => "exact_fit",
        StopReason::IterationLimit => "iteration_limit",
        StopReason::WorkLimit => "work_limit",
        _ => "stalled",
    }
}

/// Prints the report, and writes the model to `--out` if the fit converged.
pub(super) fn deliver(
    report: Report,
    fitted: &ModelFile,
    stop_reason: StopReason,
    common: &Common,
) -> Outcome {
    let out = common.out.as_deref();
    if out.is_some_and(|path| path == "-") && stop_reason.is_converged() {
        report.conclude(common)?;
        return output::write(&fitted.to_json(), None);
    }
    report.print(common)?;
    if stop_reason.is_converged() {
        return Ok(out.map_or(Ok(()), |path| fitted.write(path))?);
    }
    let remedy = if stop_reason == StopReason::IterationLimit {
        "raise --max-iterations"
    } else {
        "check the data that fit worst"
    };
    let failure = Failure::no_answer(format!(
        "the fit did not converge; {remedy}, fix a parameter, or give another --start"
    ));
    Err(failure.with_hints(out.map(|path| format!("{} was not written", path.display()))))
}
