//! A Pareto fit as text and as JSON.

use std::ops::RangeInclusive;

use jd_actuarial::{Error, FitMethod, FitUncertainty, LargeLosses, ParetoFit, UpperPoint};
use jd_io::{LossFile, SeverityFile};
use jd_math::text::Readable;
use serde_json::{Value, json};

use crate::commands::losses::{missing_moments, shown};
use crate::output::Report;
use crate::table::Align::{Left, Right};
use crate::table::{Table, labelled, magnitude, significant};
use crate::{Failure, Outcome};

pub(super) struct Findings<'a> {
    pub(super) origin: &'a str,
    pub(super) file: &'a LossFile,
    pub(super) losses: &'a LargeLosses,
    pub(super) method: FitMethod,
    pub(super) fit: &'a ParetoFit,
    pub(super) confidence: f64,
    pub(super) uncertainty: Option<FitUncertainty>,
    pub(super) methods: Vec<(FitMethod, Result<ParetoFit, Error>)>,
    pub(super) higher: Vec<(ParetoFit, LargeLosses)>,
}

fn name(method: FitMethod) -> &'static str {
    match method {
        FitMethod::LogMoments => "log-moments",
        FitMethod::Moments => "moments",
        FitMethod::MeanMax => "mean-max",
        FitMethod::Aban => "aban",
        _ => "mle",
    }
}

fn status(fit: &ParetoFit) -> &'static str {
    match fit.upper_point() {
        UpperPoint::BelowLargest => "below_largest",
        UpperPoint::Unbounded => "unbounded",
        UpperPoint::Assumed => "assumed",
        _ => "estimated",
    }
}

fn remark(fit: &ParetoFit) -> String {
    match fit.upper_point() {
        UpperPoint::BelowLargest => "below the largest loss",
        UpperPoint::Unbounded => "no finite solution",
        UpperPoint::Assumed => "upper point assumed",
        _ => "",
    }
    .to_owned()
}

fn amount(value: Option<f64>) -> String {
    value.filter(|value| value.is_finite()).map_or("none".to_owned(), |value| significant(value, 6))
}

fn summary(fit: &ParetoFit) -> Value {
    let pareto = fit.pareto();
    json!({
        "alpha": pareto.alpha(), "upper": pareto.upper(), "upper_status": status(fit), "mean": pareto.mean(), "sd": pareto.standard_deviation(),
        "log_likelihood": fit.log_likelihood(), "kolmogorov_smirnov": fit.goodness().kolmogorov_smirnov(), "cramer_von_mises": fit.goodness().cramer_von_mises(),
    })
}

fn joined(first: Value, second: Value) -> Value {
    [first, second].into_iter().filter_map(|part| part.as_object().cloned()).flatten().collect()
}

impl Findings<'_> {
    pub(super) fn report(&self) -> Outcome<Report> {
        let expected_max = self.fit.pareto().largest_of(self.losses.losses().len() as u64)?.mean();
        let mut text = format!(
            "{}\n\n{}\n{}\n{}\n{}",
            self.heading(),
            self.estimates(),
            self.moments(expected_max),
            self.tests(),
            self.by_method()
        );
        if !self.higher.is_empty() {
            text += &format!("\n{}", self.by_threshold());
        }
        Ok(Report { text, json: self.json(expected_max)?, warnings: self.warnings() })
    }

    fn heading(&self) -> String {
        let losses = self.losses;
        format!(
            "Pareto fitted by {} to {} losses of {} or more, from `{}` in {}\n{} equal the threshold, and {} below it are left out",
            name(self.method),
            losses.losses().len(),
            Readable(losses.threshold()),
            self.file.column().escape_debug(),
            self.origin,
            losses.at_threshold(),
            losses.below_threshold()
        )
    }

    fn estimates(&self) -> Table {
        let (pareto, found) = (self.fit.pareto(), self.uncertainty.as_ref());
        let span = |range: Option<RangeInclusive<f64>>| match range.map(RangeInclusive::into_inner)
        {
            None => "-".to_owned(),
            Some((f64::INFINITY, _)) => "none fits".to_owned(),
            Some((low, f64::INFINITY)) => format!("{} or more", shown(low, 3)),
            Some((low, high)) => {
                let digits = (2 + magnitude(high) - magnitude(high - low)).clamp(3, 8);
                format!("{} to {}", shown(low, digits), shown(high, digits))
            }
        };
        let level = format!("{:#}% interval", Readable(100.0 * self.confidence));
        Table::new(
            [("", Left), ("estimate", Right), (&level, Right), ("", Left)],
            [
                [
                    "alpha".to_owned(),
                    significant(pareto.alpha(), 6),
                    span(found.map(FitUncertainty::alpha)),
                    String::new(),
                ],
                [
                    "upper point".to_owned(),
                    amount(pareto.upper()),
                    span(found.and_then(FitUncertainty::upper)),
                    remark(self.fit),
                ],
            ],
        )
    }

    fn moments(&self, expected_max: f64) -> Table {
        let (losses, pareto) = (self.losses, self.fit.pareto());
        let rows = [
            ("mean", losses.mean(), pareto.mean()),
            ("standard deviation", losses.standard_deviation(), pareto.standard_deviation()),
            ("largest", losses.largest(), expected_max),
        ];
        Table::new(
            [("", Left), ("losses", Right), ("expected", Right)],
            rows.map(|(label, seen, expected)| {
                [label.to_owned(), shown(seen, 6), shown(expected, 6)]
            }),
        )
    }

    fn tests(&self) -> Table {
        let test = self.losses.truncation_test();
        let verdict = if test.p_value() < 0.05 {
            "evidence of an upper point"
        } else {
            "the losses do not demand one"
        };
        let distance = |value: f64, p_value: fn(&FitUncertainty) -> f64| {
            let p_value = self
                .uncertainty
                .as_ref()
                .map(|found| format!(", p = {}", significant(p_value(found), 2)));
            significant(value, 3) + &p_value.unwrap_or_default()
        };
        labelled([
            [
                "test of no upper point".to_owned(),
                format!(
                    "p = {} (Fréchet {}): {verdict}",
                    significant(test.p_value(), 3),
                    significant(test.frechet_p_value(), 3)
                ),
            ],
            [
                "Kolmogorov-Smirnov".to_owned(),
                distance(
                    self.fit.goodness().kolmogorov_smirnov(),
                    FitUncertainty::kolmogorov_smirnov_p_value,
                ),
            ],
            [
                "Cramér-von Mises".to_owned(),
                distance(
                    self.fit.goodness().cramer_von_mises(),
                    FitUncertainty::cramer_von_mises_p_value,
                ),
            ],
        ])
    }

    fn by_method(&self) -> Table {
        let row = |(method, fit): &(FitMethod, Result<ParetoFit, Error>)| {
            let Ok(fit) = fit else {
                return [name(*method), "-", "-", "-", "-", "FAILED"].map(str::to_owned);
            };
            let likelihood = if fit.log_likelihood().is_finite() {
                format!("{:.3}", fit.log_likelihood())
            } else {
                "-".to_owned()
            };
            [
                name(*method).to_owned(),
                significant(fit.pareto().alpha(), 6),
                amount(fit.pareto().upper()),
                shown(fit.pareto().mean(), 6),
                likelihood,
                remark(fit),
            ]
        };
        Table::new(
            [
                ("method", Left),
                ("alpha", Right),
                ("upper point", Right),
                ("mean", Right),
                ("log-likelihood", Right),
                ("", Left),
            ],
            self.methods.iter().map(row),
        )
    }

    fn by_threshold(&self) -> Table {
        let row = |(fit, losses): &(ParetoFit, LargeLosses)| {
            let test = losses.truncation_test();
            [
                Readable(losses.threshold()).to_string(),
                losses.losses().len().to_string(),
                significant(fit.pareto().alpha(), 4),
                amount(fit.pareto().upper()),
                significant(test.alpha(), 4),
                significant(test.p_value(), 3),
                remark(fit),
            ]
        };
        Table::new(
            [
                ("threshold", Right),
                ("losses", Right),
                ("alpha", Right),
                ("upper point", Right),
                ("alpha without one", Right),
                ("p", Right),
                ("", Left),
            ],
            self.higher.iter().map(row),
        )
    }

    fn json(&self, expected_max: f64) -> Outcome<Value> {
        let sample = |losses: &LargeLosses| {
            let test = losses.truncation_test();
            json!({
                "threshold": losses.threshold(), "count": losses.losses().len(), "below_threshold": losses.below_threshold(), "at_threshold": losses.at_threshold(),
                "alpha_untruncated": test.alpha(), "p_value": test.p_value(), "p_value_frechet": test.frechet_p_value(),
            })
        };
        let ends = |range: RangeInclusive<f64>| [*range.start(), *range.end()];
        let bootstrap = self.uncertainty.as_ref().map(|found| {
            json!({
                "samples": found.samples(), "confidence": self.confidence, "alpha": ends(found.alpha()), "upper": found.upper().map(ends),
                "kolmogorov_smirnov_p_value": found.kolmogorov_smirnov_p_value(), "cramer_von_mises_p_value": found.cramer_von_mises_p_value(),
            })
        });
        let method = |(method, fit): &(FitMethod, Result<ParetoFit, Error>)| {
            joined(
                json!({ "method": name(*method) }),
                fit.as_ref().map_or_else(|error| json!({ "error": error.to_string() }), summary),
            )
        };
        let model: Value = serde_json::from_str(&SeverityFile::from(self.fit.pareto()).to_json())
            .map_err(Failure::bad_input)?;
        let rest = json!({
            "expected_max": expected_max, "method": name(self.method), "model": model, "bootstrap": bootstrap,
            "losses": { "column": self.file.column(), "rows_missing": self.file.missing(), "mean": self.losses.mean(), "sd": self.losses.standard_deviation(), "largest": self.losses.largest() },
            "methods": self.methods.iter().map(method).collect::<Value>(),
            "thresholds": self.higher.iter().map(|(fit, losses)| joined(sample(losses), summary(fit))).collect::<Value>(),
        });
        Ok(joined(joined(summary(self.fit), sample(self.losses)), rest))
    }

    fn warnings(&self) -> Vec<String> {
        let (pareto, losses, mut warnings) =
            (self.fit.pareto(), self.losses, self.file.warnings().to_vec());
        warnings.extend(match self.fit.upper_point() {
            UpperPoint::Unbounded => Some("no finite upper point solves this method's equations, as the largest losses are as large as a law without one expects; the fit has none, and a known one can be given with --upper".to_owned()),
            UpperPoint::BelowLargest => Some(format!("the upper point {} is below the largest loss, {}, which this law therefore cannot give; choose another --method", amount(pareto.upper()), Readable(losses.largest()))),
            UpperPoint::Assumed if pareto.upper().is_none() => Some("mle without --upper takes it that there is no upper point".to_owned()),
            _ => None,
        });
        warnings.extend(missing_moments(pareto.mean(), pareto.variance()));
        if let Some(found) = &self.uncertainty {
            warnings.extend(found.upper().filter(|upper| upper.end().is_infinite() && pareto.upper().is_some()).map(|_| "the interval of the upper point has no end: these losses would also suit a law without one".to_owned()));
            warnings.extend((found.cramer_von_mises_p_value() <= 0.01).then(|| "the losses are far from this law (p is 0.01 or less), so the intervals mean little; try a higher --threshold".to_owned()));
        }
        let count = losses.losses().len();
        let capped =
            losses.losses().iter().rev().take_while(|&&loss| loss == losses.largest()).count();
        warnings.extend((capped > 1).then(|| format!("{capped} losses equal the largest; if that is a policy limit, the losses are censored and not truncated, and this fit does not suit them")));
        warnings.extend((self.method == FitMethod::Aban).then(|| "this method's upper point is the largest loss, which the true one exceeds, so it lies below its own interval".to_owned()));
        warnings
            .extend((count < 10).then(|| format!("{count} losses say very little about a tail")));
        warnings.extend(self.methods.iter().filter_map(|(method, fit)| {
            Some(format!("{}: {}", name(*method), fit.as_ref().err()?))
        }));
        warnings
    }
}
