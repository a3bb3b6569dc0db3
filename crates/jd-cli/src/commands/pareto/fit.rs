//! `jd pareto fit`.

use clap::{Args, ValueEnum};
use jd_actuarial::{Bootstrap, FitMethod, LargeLosses, UpperPoint};
use jd_core::Domain;
use jd_io::{SeverityFile, Source};

use super::report::Findings;
use crate::charts;
use crate::commands::losses::{amount, loss_reader};
use crate::output;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Fit {
    /// A table with a column of losses
    losses: String,

    /// The least loss that the law is to describe; smaller ones are counted and left out
    #[arg(long, allow_hyphen_values = true)]
    threshold: f64,

    /// How to find the shape and the upper point [default: log-moments, or with --upper, mle]
    #[arg(long, ignore_case = true)]
    method: Option<MethodName>,

    /// A known maximum possible loss, for mle
    #[arg(long, allow_hyphen_values = true)]
    upper: Option<f64>,

    /// The number of bootstrap samples, or 0 for no intervals [default: 1999, or 199 for over 20,000 losses]
    #[arg(long, value_name = "N")]
    bootstrap: Option<usize>,

    /// The level of the intervals
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true, default_value_t = 0.9)]
    confidence: f64,

    /// Higher thresholds at which to fit again [default: up to 8, down to the 10 largest losses]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = amount, allow_hyphen_values = true)]
    thresholds: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum MethodName {
    /// Match the mean log loss and the log of the largest
    LogMoments,
    /// Match the mean and the variance
    Moments,
    /// Match the mean and the largest loss
    MeanMax,
    /// The likeliest shape, with the upper point of --upper or with none
    Mle,
    /// The likeliest shape and upper point, which is the largest loss
    Aban,
}

impl Fit {
    fn method(&self) -> Outcome<FitMethod> {
        Ok(match (self.method, self.upper) {
            (None | Some(MethodName::Mle), Some(f64::INFINITY)) | (Some(MethodName::Mle), None) => {
                FitMethod::Untruncated
            }
            (None | Some(MethodName::Mle), Some(upper)) => FitMethod::KnownUpper(upper),
            (Some(_), Some(_)) => {
                return Err(Failure::bad_input(
                    "this --method estimates the upper point; with --upper, use --method mle",
                ));
            }
            (None | Some(MethodName::LogMoments), None) => FitMethod::LogMoments,
            (Some(MethodName::Moments), None) => FitMethod::Moments,
            (Some(MethodName::MeanMax), None) => FitMethod::MeanMax,
            (Some(MethodName::Aban), None) => FitMethod::Aban,
        })
    }

    pub(super) fn run(self, common: &Common) -> Outcome {
        let (method, source) = (self.method()?, Source::from_argument(&self.losses));
        common.refuse_csv("a fit writes its severity")?;
        common.protect(&source)?;
        Domain::between(0.0, 1000.0)
            .check("the number of --thresholds", self.thresholds.len() as f64)?;
        let document = common.read(&source)?;
        let file = loss_reader(common)?.read(&document)?;
        common.note(file.account());
        let losses = LargeLosses::new(file.losses(), self.threshold)
            .map_err(|error| Failure::from(error).about(document.name()))?;
        let fit = losses.fit(method)?;

        let bootstrap = self
            .bootstrap
            .into_iter()
            .fold(Bootstrap::default(), Bootstrap::with_samples)
            .with_confidence(self.confidence)
            .with_seed(common.seed());
        let uncertainty =
            (self.bootstrap != Some(0)).then(|| bootstrap.run(&losses, method)).transpose()?;
        let mut methods = vec![
            FitMethod::LogMoments,
            FitMethod::Moments,
            FitMethod::MeanMax,
            FitMethod::Aban,
            FitMethod::Untruncated,
        ];
        methods.extend(Some(method).filter(|own| !methods.contains(own)));
        let thresholds = if self.thresholds.is_empty() {
            losses.higher_thresholds(8)
        } else {
            self.thresholds.clone()
        };
        let again = |&threshold: &f64| {
            losses.above(threshold).and_then(|higher| Ok((higher.fit(method)?, higher)))
        };
        let findings = Findings {
            methods: methods.into_iter().map(|method| (method, losses.fit(method))).collect(),
            higher: thresholds.iter().map(again).collect::<Result<_, _>>()?,
            origin: document.name(),
            confidence: self.confidence,
            file: &file,
            losses: &losses,
            method,
            fit: &fit,
            uncertainty,
        };

        common.draw(|| charts::losses::pareto(&losses, &fit, &findings.higher));
        let (report, severity) = (findings.report()?, SeverityFile::from(fit.pareto()));
        match common.out.as_deref() {
            Some(path) if fit.upper_point() == UpperPoint::BelowLargest => {
                report.print(common)?;
                Err(Failure::no_answer(format!(
                    "{} was not written, as this law cannot give the largest loss; choose another --method",
                    path.display()
                )))
            }
            Some(path) if path == "-" => {
                report.conclude(common)?;
                output::write(&severity.to_json(), None)
            }
            out => {
                report.print(common)?;
                Ok(out.map_or(Ok(()), |path| severity.write(path))?)
            }
        }
    }
}
