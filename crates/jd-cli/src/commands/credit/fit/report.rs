//! One firm's fit, or many, as text and as JSON.

use jd_calib::ParameterStatus;
use jd_core::AnyModel;
use jd_credit::FirmFit;
use jd_io::{FirmFile, FirmSeries, ModelFile};
use serde_json::{Value, json};

use super::{Fit, HORIZON};
use crate::commands::history::{Estimated, regime_remark};
use crate::output::Report;
use crate::table::Align::{Left, Right};
use crate::table::{Table, columns, counted, significant};
use crate::{Common, Failure, Outcome};

pub(super) struct Fitted<'a> {
    pub(super) command: &'a Fit,
    /// The zero rate to the horizon.
    pub(super) rate: f64,
    pub(super) series: &'a FirmSeries,
    pub(super) file: ModelFile,
    pub(super) fit: FirmFit<AnyModel>,
}

fn percent(probability: f64) -> String {
    format!("{}%", significant(100.0 * probability, if probability < 1e-6 { 2 } else { 3 }))
}

impl Fitted<'_> {
    fn estimated(&self) -> Estimated<'_, AnyModel> {
        Estimated { file: &self.file, fit: self.fit.history_fit() }
    }

    fn last(&self) -> usize {
        self.fit.days().len() - 1
    }

    fn date(&self, day: usize) -> String {
        self.series.prices().date(day).unwrap_or_default()
    }

    fn interval(&self, day: usize) -> String {
        let (low, high) = self.fit.days()[day].interval().into_inner();
        if self.fit.history_fit().free_parameters() == 0 {
            "-".to_owned()
        } else {
            format!("{} to {}", percent(low), percent(high))
        }
    }

    fn day(&self, place: usize) -> Value {
        let (day, history) = (&self.fit.days()[place], self.series.history());
        json!({
            "date": self.date(place), "equity_value": history.equity()[place], "liabilities": history.liabilities()[place],
            "asset_value": day.asset_value(), "default_probability": day.default_probability(),
            "default_probability_low": day.interval().start(), "default_probability_high": day.interval().end(),
            "regime_probabilities": day.regime_probabilities(),
        })
    }

    pub(super) fn path(&self) -> Vec<Value> {
        (0..=self.last()).map(|place| self.day(place)).collect()
    }

    /// About a dozen even dates, and the peak.
    fn table(&self) -> Table {
        let mut places: Vec<usize> =
            (0..=12).map(|twelfth| self.last() * twelfth / 12).chain([self.fit.peak()]).collect();
        places.sort_unstable();
        places.dedup();
        let has_regimes = self.fit.history_fit().drifts().len() > 1;
        let row = |place: usize| {
            let (day, history) = (&self.fit.days()[place], self.series.history());
            let amounts =
                [history.equity()[place], history.liabilities()[place], day.asset_value()]
                    .map(|amount| significant(amount, 5));
            let regimes = day
                .regime_probabilities()
                .iter()
                .map(|share| format!("{share:.2}"))
                .collect::<Vec<_>>()
                .join(" ");
            let outlook = [
                percent(day.default_probability()),
                self.interval(place),
                if place == self.fit.peak() { "peak" } else { "" }.to_owned(),
            ];
            [self.date(place)]
                .into_iter()
                .chain(amounts)
                .chain(has_regimes.then_some(regimes))
                .chain(outlook)
                .collect()
        };
        let level =
            format!("{:#}% interval", jd_math::text::Readable(100.0 * self.command.confidence));
        let titles = ["date", "market value", "liabilities", "asset value"]
            .into_iter()
            .chain(has_regimes.then_some("regimes"))
            .chain(["default", &level, ""]);
        columns(titles.map(str::to_owned).collect(), places.into_iter().map(row))
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.command.flags.warnings(self.series.prices());
        warnings.extend(self.estimated().warnings());
        warnings.extend(self.fit.doubts().iter().map(ToString::to_string));
        let (low, high) = self.fit.days()[self.fit.peak()].interval().into_inner();
        let is_free = |one: &jd_calib::ParameterFit| {
            one.name().starts_with("drift") && one.status() != ParameterStatus::Fixed
        };
        if high > (4.0 * low).max(1e-3) && self.fit.history_fit().parameters().iter().any(is_free) {
            warnings.push(format!("the peak probability may be anywhere from {}, as it leans on a drift that a few years hardly identify; --fix drift=VALUE takes one from elsewhere", self.interval(self.fit.peak())));
        }
        warnings
    }

    fn json(&self) -> Outcome<Value> {
        let (command, mut report) = (self.command, self.estimated().json()?);
        let more = json!({
            "measure": "real-world", "horizon": HORIZON, "rate": self.rate, "default_point": command.default_point,
            "debt_face": command.debt_face, "confidence": command.confidence, "series": command.flags.json(self.series.prices()),
            "peak": self.day(self.fit.peak()), "path": self.path(),
        });
        more.as_object().into_iter().flatten().for_each(|(key, value)| report[key] = value.clone());
        Ok(report)
    }

    pub(super) fn report(&self, origin: &str) -> Outcome<Report> {
        let (estimated, prices, json) = (self.estimated(), self.series.prices(), self.json()?);
        let heading = format!(
            "{} assets {} {} of {}",
            self.file.name(),
            estimated.verb(),
            counted(prices.values().len(), "price"),
            self.command.flags.words(prices, origin)
        );
        let mut warnings = self.warnings();
        warnings.extend(regime_remark(self.fit.history_fit(), &json["model"]));
        let text = format!(
            "{heading}\n\n{}\n{}\n\n{}",
            estimated.text("the log equity"),
            meaning(self.command),
            self.table()
        );
        Ok(Report { text, json, warnings })
    }
}

fn meaning(command: &Fit) -> String {
    format!(
        "Default is the real-world probability that the assets are below {} of the liabilities a year later; --path FILE has every day",
        command.default_point
    )
}

/// A row for each firm. One that failed has its reason, and makes the command fail after the report.
pub(super) fn deliver_many(
    command: &Fit,
    firms: &[FirmFile],
    results: &[Outcome<Fitted<'_>>],
    doubts: Vec<String>,
    common: &Common,
) -> Outcome {
    let (mut entries, mut rows, mut cells, mut days) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut warnings, mut failed): (Vec<String>, _) = (doubts, 0);
    for (firm, result) in firms.iter().zip(results) {
        let (name, shown) = (
            firm.name().unwrap_or_default(),
            firm.name().unwrap_or_default().escape_debug().to_string(),
        );
        let with_name = |object: Value| -> Value {
            [("firm".to_owned(), name.into())]
                .into_iter()
                .chain(object.as_object().cloned().unwrap_or_default())
                .collect()
        };
        let fitted = match result {
            Ok(fitted) if fitted.fit.history_fit().converged() => fitted,
            other => {
                let message = other.as_ref().map_or_else(
                    |failure| &*failure.message,
                    |_| "the fit did not converge; fix a parameter, or raise --max-iterations",
                );
                failed += 1;
                warnings.push(format!("{shown}: {message}"));
                entries.push(with_name(json!({ "error": message })));
                rows.push(with_name(json!({ "date": null, "default_probability": null, "default_probability_low": null, "default_probability_high": null, "error": message })));
                cells.push(std::array::from_fn(|column| {
                    if column < 2 { [&*shown, "FAILED"][column].to_owned() } else { String::new() }
                }));
                continue;
            }
        };
        let (mut entry, last, peak) = (fitted.json()?, fitted.last(), fitted.fit.peak());
        entry["warnings"] = fitted.warnings().into();
        entries.push(with_name(entry));
        warnings.extend(fitted.warnings().iter().map(|warning| format!("{shown}: {warning}")));
        days.extend(fitted.path().into_iter().map(with_name));
        let today = &fitted.fit.days()[last];
        rows.push(with_name(json!({ "date": fitted.date(last), "default_probability": today.default_probability(), "default_probability_low": today.interval().start(), "default_probability_high": today.interval().end(), "error": null })));
        let [now, highest] =
            [last, peak].map(|day| percent(fitted.fit.days()[day].default_probability()));
        cells.push([
            shown,
            fitted.date(last),
            significant(fitted.series.history().equity()[last], 5),
            now,
            fitted.interval(last),
            highest,
            fitted.date(peak),
        ]);
    }
    command.flags.write_path(|| days)?;
    let titles = [
        ("firm", Left),
        ("last date", Right),
        ("market value", Right),
        ("default", Right),
        ("interval", Right),
        ("peak", Right),
        ("on", Right),
    ];
    let text = format!("{}\n\n{}", meaning(command), Table::new(titles, cells));
    Report { text, json: json!({ "firms": entries }), warnings }.deliver_rows(&rows, common)?;
    if failed > 0 {
        Err(Failure::no_answer(format!("{failed} of {} firms failed", firms.len())))
    } else {
        Ok(())
    }
}
