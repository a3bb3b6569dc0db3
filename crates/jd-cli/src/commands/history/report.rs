//! An estimate as text and as JSON.

use jd_calib::HistoryFit;
use jd_core::Parameters;
use jd_io::ModelFile;
use serde_json::{Value, json};

use crate::Outcome;
use crate::commands::fitting::{self, Ending};
use crate::commands::model_json;
use crate::table::{labelled, significant};

/// A fit with the file that holds its model.
pub(crate) struct Estimated<'a, M> {
    pub(crate) file: &'a ModelFile,
    pub(crate) fit: &'a HistoryFit<M>,
}

impl<M: Parameters> Estimated<'_, M> {
    fn ending(&self) -> Ending<'_> {
        let fit = self.fit;
        Ending {
            parameters: fit.parameters(),
            diagnostics: fit.model().diagnostics(),
            stop_reason: fit.stop_reason(),
            iterations: fit.iterations(),
            starts: fit.starts(),
        }
    }

    pub(crate) fn verb(&self) -> &'static str {
        if self.fit.free_parameters() == 0 { "evaluated on" } else { "fitted to" }
    }

    /// `subject` is what the log-likelihood is of.
    pub(crate) fn text(&self, subject: &str) -> String {
        let fit = self.fit;
        let line = |label: &str, value: f64| [label.to_owned(), format!("{value:.4}")];
        let mut lines = vec![line(&format!("log-likelihood of {subject}"), fit.log_likelihood())];
        lines.extend(fit.penalised_log_likelihood().map(|value| line("with the penalty", value)));
        lines.extend([line("AIC", fit.aic()), line("BIC", fit.bic())]);
        let smoothed = fit.smoothed_probabilities();
        if smoothed.ncols() > 1 {
            let shares = smoothed
                .columns()
                .into_iter()
                .map(|column| format!("{:.3}", column.sum() / column.len() as f64));
            lines.push([
                "share of time in each regime".to_owned(),
                shares.collect::<Vec<_>>().join(", "),
            ]);
            lines.extend(
                fit.drift().map(|drift| ["average drift".to_owned(), significant(drift, 5)]),
            );
        }
        let likely = fit
            .jump_probabilities()
            .map(|all| all.iter().filter(|&&probability| probability > 0.5).count());
        lines.extend(likely.map(|count| {
            ["steps more likely than not to have a jump".to_owned(), count.to_string()]
        }));
        let verdict = if fit.free_parameters() == 0 {
            String::new()
        } else {
            fitting::verdict(&self.ending())
        };
        format!("{}\n{}{verdict}", fitting::parameter_table(fit.parameters()), labelled(lines))
    }

    pub(crate) fn json(&self) -> Outcome<Value> {
        let fit = self.fit;
        let mut report = json!({
            "model": model_json(self.file)?, "drift": fit.drift(), "log_likelihood": fit.log_likelihood(),
            "observations": fit.observations(), "free_parameters": fit.free_parameters(), "aic": fit.aic(), "bic": fit.bic(),
            "volatility_floor": fit.volatility_floor(), "on_floor": fit.is_on_floor(),
        });
        if let Some(drifts) = self.file.drifts() {
            report["drifts"] = drifts.into();
        }
        if let Some(penalised) = fit.penalised_log_likelihood() {
            report["penalised_log_likelihood"] = penalised.into();
        }
        if !fit.trace().is_empty() {
            report["trace"] = fit.trace().into();
        }
        fitting::add_json(&mut report, &self.ending());
        Ok(report)
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        self.fit.warnings().iter().map(ToString::to_string)
    }
}

/// A remark if a model's file would price from a regime that the series has left.
pub(crate) fn regime_remark<M>(fit: &HistoryFit<M>, model: &Value) -> Option<String> {
    let (initial, filtered) = (model["initial_regime"].as_u64()?, fit.filtered_probabilities());
    let last = (0..).zip(filtered.row(filtered.nrows() - 1).to_vec());
    let (regime, probability) = last.max_by(|left, right| left.1.total_cmp(&right.1))?;
    (regime != initial).then(|| format!("the model's initial_regime is {initial}, as at the start of the series; by its end regime {regime} has a probability of {probability:.2}, so set initial_regime to {regime} to price from there"))
}
