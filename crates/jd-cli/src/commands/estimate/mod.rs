//! `jd estimate`.

mod compare;

use clap::{Args, ValueEnum};
use jd_calib::{
    EstimationMethod, Estimator, HistoryFit, JumpDensity, RateHistory, Returns, StopReason, Warning,
};
use jd_core::Parameters;
use jd_io::{ModelFile, SeriesFile, SeriesKind, SeriesReader};
use serde_json::{Value, json};

use super::fitting;
use super::history::{Estimated, Form, SearchFlags, SeriesFlags, regime_remark};
use crate::arguments::UnitName;
use crate::charts;
use crate::charts::history::States;
use crate::output::Report;
use crate::table::counted;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Estimate {
    /// black-scholes, merton, kou, regime-switching, rsjd, variance-gamma, cgmy, meixner, vasicek, cir,
    /// jump-vasicek or jump-cir; `compare`, or names with commas, for a table; or a whole model, to evaluate it
    name: String,

    /// A table with the columns date and close, or date and rate
    series: String,

    /// How to climb the likelihood
    #[arg(long, default_value = "mle", ignore_case = true)]
    method: MethodName,

    /// The density of jump-cir [default: truncated]
    #[arg(long, ignore_case = true)]
    jump_density: Option<DensityName>,

    /// The unit of a series of rates, if the file does not state it
    #[arg(long, ignore_case = true)]
    unit: Option<UnitName>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    flags: SeriesFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum MethodName {
    /// Maximise it directly
    Mle,
    /// Expectation-maximisation, for normal jumps and regimes
    Em,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum DensityName {
    /// The model's own jumps, which are smaller than the rate
    Truncated,
    /// The approximation of Aggarwal et al. (2021): normal jumps
    Normal,
}

/// One model's estimate, whatever its kind.
struct Finding {
    file: ModelFile,
    /// The model's name and what was done with it.
    title: String,
    report: Report,
    stop_reason: StopReason,
    states: States,
    /// Those of its warnings that are about the series, whatever the model.
    shared: Vec<String>,
}

fn kind(file: &ModelFile) -> SeriesKind {
    if file.short_rate().is_ok() { SeriesKind::Rates } else { SeriesKind::Prices }
}

impl Estimate {
    pub(super) fn run(self, common: &Common) -> Outcome {
        if compare::is_asked_for(&self.name) {
            return compare::run(&self, common);
        }
        common.refuse_csv("a fit writes its model (--path takes the table of dates)")?;
        self.flags.protect(&self.name, common)?;
        let form = self.search.form(&self.name)?;
        if self.jump_density.is_some() && form.file.name() != "jump-cir" {
            return Err(Failure::bad_input("--jump-density is for jump-cir"));
        }
        let document = self.flags.read(&self.series, common)?;
        let series = self.reader(kind(&form.file), common)?.read(&document, kind(&form.file))?;
        common.note(series.account());
        let estimator = self.estimator(&form, |_| true)?;
        let Finding { file, title, mut report, stop_reason, states, .. } =
            self.find(form, &estimator, &series)?;
        common.draw(|| {
            charts::history::estimate(&series, self.flags.steps_per_year(), &[(&file, &states)])
        });
        report.text =
            format!("{title} {}\n\n{}", self.words(&series, document.name()), report.text);
        report.json["series"] = self.flags.json(&series);
        report
            .warnings
            .splice(..0, self.flags.warnings(&series).into_iter().chain(self.search.doubts()));
        let crawls = self.method == MethodName::Em && stop_reason == StopReason::IterationLimit;
        let hint = crawls.then(|| "EM crawls along a flat ridge, so try --method mle".to_owned());
        fitting::deliver(report, &file, stop_reason, common)
            .map_err(|failure| failure.with_hints(hint))
    }

    fn reader(&self, kind: SeriesKind, common: &Common) -> Outcome<SeriesReader> {
        if self.unit.is_some() && kind == SeriesKind::Prices {
            return Err(Failure::bad_input(
                "--unit is for a series of rates, and this model takes prices",
            ));
        }
        Ok(self
            .unit
            .into_iter()
            .map(Into::into)
            .fold(self.flags.reader(common)?, SeriesReader::with_unit))
    }

    fn words(&self, series: &SeriesFile, origin: &str) -> String {
        format!(
            "{} of {}",
            counted(series.values().len() - 1, "step"),
            self.flags.words(series, origin)
        )
    }

    fn estimator(&self, form: &Form, applies: impl Fn(&str) -> bool) -> Outcome<Estimator> {
        let method = if self.method == MethodName::Em {
            EstimationMethod::ExpectationMaximisation
        } else {
            EstimationMethod::Direct
        };
        let density = if self.jump_density == Some(DensityName::Normal) {
            JumpDensity::Normal
        } else {
            JumpDensity::Truncated
        };
        Ok(self.search.estimator(form, applies)?.with_method(method).with_jump_density(density))
    }

    fn find(&self, form: Form, estimator: &Estimator, series: &SeriesFile) -> Outcome<Finding> {
        let (values, per_year) = (series.values(), self.flags.steps_per_year());
        if let Ok(model) = form.file.short_rate() {
            let history = RateHistory::new(values, per_year)?;
            let fit = if form.is_start {
                estimator.fit_rates_from(model, &history)
            } else {
                estimator.fit_rates(model, &history)
            }?;
            return self.finding(
                form.file.with_values(&fit.model().values())?,
                &fit,
                "the rates",
                series,
            );
        }
        let (model, returns) = (form.file.model()?, Returns::from_prices(values, per_year)?);
        let fit = if form.is_start {
            estimator.fit_from(model, &returns)
        } else {
            estimator.fit(model, &returns)
        }?;
        self.finding(form.file.with_estimate(&fit)?, &fit, "the log returns", series)
    }

    fn finding<M: Parameters>(
        &self,
        file: ModelFile,
        fit: &HistoryFit<M>,
        subject: &str,
        series: &SeriesFile,
    ) -> Outcome<Finding> {
        let estimated = Estimated { file: &file, fit };
        let mut report = Report {
            text: estimated.text(subject),
            json: estimated.json()?,
            warnings: estimated.warnings().collect(),
        };
        report.json["method"] = if self.method == MethodName::Em { "em" } else { "mle" }.into();
        report.warnings.extend(regime_remark(fit, &report.json["model"]));
        if fit.converged() {
            self.flags.write_path(|| path(fit, series))?;
        }
        let title = format!("{} {}", file.name(), estimated.verb());
        let shared =
            fit.warnings().iter().filter(|warning| matches!(warning, Warning::ManyTies { .. }));
        Ok(Finding {
            file,
            title,
            report,
            stop_reason: fit.stop_reason(),
            states: States::of(fit),
            shared: shared.map(ToString::to_string).collect(),
        })
    }
}

/// A row for each step, under the date on which it ends.
fn path<M>(fit: &HistoryFit<M>, series: &SeriesFile) -> Vec<Value> {
    let row = |step: usize| {
        let mut row = json!({ "step": step + 1, "date": series.date(step + 1), "value": series.values()[step + 1] });
        if let Some(probabilities) = fit.jump_probabilities() {
            row["jump_probability"] = probabilities[step].into();
        }
        for (key, all) in
            [("filtered", fit.filtered_probabilities()), ("smoothed", fit.smoothed_probabilities())]
        {
            if all.ncols() > 1 {
                row[key] = all.row(step).to_vec().into();
            }
        }
        row
    };
    (0..fit.observations()).map(row).collect()
}
