//! `jd validate`.

use std::ffi::OsString;
use std::ops::RangeInclusive;

use clap::Args;
use jd_esg::{Test, TestKind, Verdict};
use jd_io::{ScenarioConfig, Source};
use jd_math::text::Readable;
use serde_json::{Value, json};

use crate::output::Report;
use crate::progress::Bar;
use crate::table::Align::{Left, Right};
use crate::table::{Table, counted};
use crate::{Common, Failure, Outcome, charts};

#[derive(Debug, Args)]
pub(crate) struct Validate {
    /// The configuration that the scenarios should follow
    config: OsString,

    /// The scenarios, in CSV or Parquet; shards are tested together
    #[arg(required = true)]
    files: Vec<OsString>,

    /// Print every test, and not only the worst of each kind and subject
    #[arg(long)]
    all: bool,
}

impl Validate {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let config = ScenarioConfig::from_source(&Source::from_argument(&self.config))?;
        config.accounts().iter().for_each(|account| common.note(account));
        let files: Vec<Source> = self.files.iter().map(Source::from_argument).collect();
        config.sources().iter().chain(&files).try_for_each(|source| common.protect(source))?;
        let (run, (bar, progress)) = (config.plan()?, Bar::of_trials(None));
        quieten_parquet();
        let found = run.validate(&files, progress)?;
        drop(bar);

        let verdict = found.verdict();
        common.draw(|| charts::scenarios::bands(verdict));
        let rows: Vec<Value> = verdict.tests().iter().map(test_json).collect();
        let json = json!({
            "passed": verdict.passed(),
            "trials": verdict.trials(),
            "samples": verdict.samples(),
            "measure": run.scenarios().economy().measure().to_string(),
            "simultaneous_reach": verdict.simultaneous_reach(),
            "tests": rows,
        });
        let warnings =
            [run.warnings(), found.warnings(), &remarks(verdict, common.wants_json())].concat();
        Report { text: text(verdict, self.all), json, warnings }.deliver_rows(&rows, common)?;
        match verdict.tests().iter().filter(|test| test.fails()).count() {
            0 => Ok(()),
            count => {
                Err(Failure::no_answer(format!("the scenarios fail {}", counted(count, "test"))))
            }
        }
    }
}

/// The Parquet reader panics on some damaged files. `jd-io` makes that an error, which says enough.
fn quieten_parquet() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| {
            ["parquet-", "bytes-"].iter().any(|name| place.file().contains(name))
        }) {
            usual(panic);
        }
    }));
}

fn test_json(test: &Test) -> Value {
    let ends = |band: RangeInclusive<f64>| [*band.start(), *band.end()];
    json!({
        "kind": test.kind().to_string(),
        "subject": test.subjects()[0],
        "other": test.subjects().get(1),
        "time": test.time(),
        "strike": test.strike(),
        "expected": test.expected(),
        "estimate": test.estimate(),
        "standard_error": test.standard_error(),
        "band": ends(test.band()),
        "simultaneous_band": ends(test.simultaneous_band()),
        "passed": test.holds(),
        "decisive": test.is_decisive(),
        "exact": test.is_exact(),
    })
}

fn remarks(verdict: &Verdict, is_json: bool) -> Vec<String> {
    let tests = || verdict.tests().iter();
    let is_unbounded = |test: &Test| {
        test.simultaneous_band().end().is_infinite() || test.standard_error().is_infinite()
    };
    let remarks = [
        (
            tests().any(|test| !test.is_exact()),
            "with these rates the expected implied_vol is approximate, and its band allows for that; excess_implied_vol is exact",
        ),
        (
            is_json && tests().any(is_unbounded),
            "a null among the numbers is unbounded, as a band can be with few trials over a long time",
        ),
    ];
    remarks
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, remark)| remark.to_owned())
        .collect()
}

/// The share of the way from the estimate to the end of its simultaneous band at which the model's value lies.
fn strain(test: &Test) -> f64 {
    let (band, gap) = (test.simultaneous_band(), test.expected() - test.estimate());
    let share = gap / (if gap < 0.0 { band.start() } else { band.end() } - test.estimate());
    if share.is_nan() { f64::from(!test.holds()) } else { share }
}

fn text(verdict: &Verdict, shows_all: bool) -> String {
    let groups = if shows_all {
        verdict.tests().iter().map(|test| vec![test]).collect()
    } else {
        verdict.groups()
    };
    let table = Table::new(
        [
            ("test", Left),
            ("of", Left),
            ("years", Right),
            ("strike", Right),
            ("expected", Right),
            ("found", Right),
            ("95% band", Right),
            ("simultaneous", Right),
            ("", Left),
        ],
        groups
            .iter()
            .filter(|group| shows_all || group[0].kind() != TestKind::Extreme || group[0].fails())
            .filter_map(|group| row(group)),
    );
    let decisive = verdict.tests().iter().filter(|test| test.is_decisive()).count();
    let pairs = if verdict.samples() < verdict.trials() {
        format!(" ({})", counted(verdict.samples(), "antithetic pair"))
    } else {
        String::new()
    };
    let choice = if shows_all {
        ""
    } else {
        "Each row is the worst test of its kind; --all prints every one.\n"
    };
    format!(
        "{table}\n{choice}{}: {} on {}{pairs}, in bands that hold together 95% of the time.\n",
        if verdict.passed() { "PASSED" } else { "FAILED" },
        counted(decisive, "test"),
        counted(verdict.trials(), "trial"),
    )
}

/// Of the worst test of a group.
fn row(group: &[&Test]) -> Option<[String; 9]> {
    let rank = |test: &Test| (test.fails(), test.is_decisive(), strain(test));
    let test = group.iter().max_by(|left, right| {
        rank(left).partial_cmp(&rank(right)).unwrap_or(std::cmp::Ordering::Equal)
    })?;
    let shown = |number: f64| {
        if number.abs() < 1e4 { format!("{number:.4}") } else { format!("{number:.1e}") }
    };
    let band = |band: RangeInclusive<f64>| match test.kind() {
        TestKind::Extreme => String::new(),
        _ => format!("{} to {}", shown(*band.start()), shown(*band.end())),
    };
    let optional = |number: Option<f64>| {
        number.map_or_else(String::new, |number| format!("{:.4}", Readable(number)))
    };
    let result = match (group.iter().filter(|test| test.fails()).count(), group.len()) {
        (0, _) if !test.is_decisive() => "too few events".to_owned(),
        (0, _) if !test.is_exact() => "ok, approximate".to_owned(),
        (0, _) => "ok".to_owned(),
        (_, 1) => "FAILS".to_owned(),
        (failed, count) => format!("{failed} of {count} FAIL"),
    };
    let subject = if test.kind() != TestKind::CashVol && test.subjects()[0] == "cash_index" {
        "1 / cash".to_owned()
    } else {
        test.subjects().join(", ")
    };
    Some([
        test.kind().to_string(),
        subject,
        optional(test.time()),
        optional(test.strike()),
        shown(test.expected()),
        shown(test.estimate()),
        band(test.band()),
        band(test.simultaneous_band()),
        result,
    ])
}
