//! `jd rates fit`.

use clap::{Args, ValueEnum};
use jd_calib::{CurveCalibrator, CurveObjective, SimulatedObjective};
use jd_core::Parameters;
use jd_io::ModelFile;
use jd_math::text::suggestion;

use super::report::Fitted;
use super::{FrequencyName, curve, doubt, parabola};
use crate::charts;
use crate::commands::fitting::{self, Constraints};
use crate::market::{CurveFlags, Purpose};
use crate::output::Report;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Fit {
    /// What to fit: vasicek, cir, jump-vasicek, jump-cir, affine-jump-cir or parabola
    name: String,

    #[arg(help = curve::HELP)]
    curve: String,

    /// Start from this model alone (a file, or inline), instead of from several starts
    #[arg(long, value_name = "MODEL", conflicts_with = "starts")]
    start: Option<String>,

    /// Go on to minimise the errors of simulated prices, with the same random numbers at every trial
    #[arg(long)]
    monte_carlo: bool,

    /// The paths of --monte-carlo [default: 2000]
    #[arg(long, value_name = "N", requires = "monte_carlo", value_parser = clap::value_parser!(u64).range(4..=1_000_000))]
    paths: Option<u64>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    curve_flags: CurveFlags,
}

#[derive(Debug, Args)]
pub(super) struct SearchFlags {
    /// The errors to minimise
    #[arg(long, default_value = "price", ignore_case = true)]
    objective: ObjectiveName,

    #[command(flatten)]
    pub(super) constraints: Constraints,

    /// The number of starts [default: four for each free parameter; for jump-cir, one for each]
    #[arg(long, value_name = "N")]
    starts: Option<usize>,

    /// The most iterations of one descent [default: 5000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,

    /// How often the swaps in the report pay
    #[arg(long, default_value = "semiannual", ignore_case = true)]
    pub(super) frequency: FrequencyName,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum ObjectiveName {
    /// Squared errors of zero-coupon prices
    Price,
    /// Squared errors of zero yields
    Yield,
}

impl SearchFlags {
    pub(super) fn objective(&self) -> &'static str {
        if self.objective == ObjectiveName::Price { "price" } else { "yield" }
    }

    /// With the constraints on the parameters that `applies` to.
    pub(super) fn calibrator(&self, applies: impl Fn(&str) -> bool) -> Outcome<CurveCalibrator> {
        self.constraints.check_distinct()?;
        let mut calibrator = CurveCalibrator::default().with_objective(match self.objective {
            ObjectiveName::Price => CurveObjective::Price,
            ObjectiveName::Yield => CurveObjective::Yield,
        });
        calibrator = self.starts.into_iter().fold(calibrator, CurveCalibrator::with_starts);
        calibrator =
            self.max_iterations.into_iter().fold(calibrator, CurveCalibrator::with_iteration_limit);
        for setting in self.constraints.fix.iter().filter(|setting| applies(&setting.key)) {
            calibrator = calibrator.with_fixed(&setting.key, setting.value);
        }
        for setting in self.constraints.bound.iter().filter(|setting| applies(&setting.key)) {
            calibrator = calibrator.with_bounds(&setting.key, setting.value.clone());
        }
        Ok(calibrator)
    }

    pub(super) fn doubts(&self) -> impl Iterator<Item = String> {
        let rates =
            self.constraints.fix.iter().filter(|setting| matches!(&*setting.key, "r0" | "theta"));
        rates.filter_map(|setting| doubt(&setting.key, setting.value))
    }

    fn is_default(&self) -> bool {
        self.objective == ObjectiveName::Price
            && self.constraints.keys().next().is_none()
            && self.starts.or(self.max_iterations).is_none()
    }
}

impl Fit {
    pub(super) fn run(self, common: &Common) -> Outcome {
        if self.name.eq_ignore_ascii_case("parabola") {
            if !self.search.is_default() || self.start.is_some() || self.monte_carlo {
                return Err(Failure::bad_input(
                    "a parabola is a plain regression on prices, and takes no flags of a search",
                ));
            }
            return parabola::report(
                &self.curve_flags.read(&self.curve, Purpose::Subject, common)?,
                &self.curve,
                common,
            )?
            .deliver(common);
        }
        let template = self.template()?;
        let mut calibrator = self.search.calibrator(|_| true)?;
        if self.monte_carlo {
            let objective = self
                .paths
                .into_iter()
                .fold(SimulatedObjective::default(), SimulatedObjective::with_paths);
            calibrator = calibrator.with_simulation(objective.with_seed(common.seed()));
        }
        let file = self.curve_flags.read(&self.curve, Purpose::Subject, common)?;
        let fit = match self.start {
            Some(_) => calibrator.fit_from(template.short_rate()?, file.quotes())?,
            None => calibrator.fit(template.short_rate()?, file.quotes())?,
        };
        let fitted = Fitted::new(
            template.with_values(&fit.model().values())?,
            fit,
            self.search.frequency.into(),
        )?;

        common.draw(|| charts::rates::fits(file.quotes(), &[(fitted.file.name(), &fitted.fit)]));
        let simulated = if self.monte_carlo { "simulated " } else { "" };
        let heading = format!(
            "{} fitted on {simulated}{}s to {}",
            fitted.file.name(),
            self.search.objective(),
            curve::words(&file, &self.curve)
        );
        let mut report = Report {
            text: format!("{heading}\n\n{}", fitted.text()),
            json: fitted.json()?,
            warnings: file.warnings().to_vec(),
        };
        report.json["objective"] = self.search.objective().into();
        report.json["curve"] = curve::json(&file);
        report.warnings.extend(self.search.doubts());
        report.warnings.extend(fitted.fit.warnings().iter().map(ToString::to_string));
        fitting::deliver(report, &fitted.file, fitted.fit.stop_reason(), common)
    }

    fn template(&self) -> Outcome<ModelFile> {
        let named = ModelFile::named(&self.name).ok().filter(|file| file.short_rate().is_ok()).ok_or_else(|| {
            let (name, guess) = (self.name.escape_debug(), suggestion(&self.name, ModelFile::names().filter(|&name| name != self.name).chain(["parabola"])));
            Failure::bad_input(format!("cannot fit `{name}` to a curve{guess}; give vasicek, cir, jump-vasicek, jump-cir, affine-jump-cir or parabola"))
        })?;
        match self.start.as_deref().map(ModelFile::from_argument).transpose()? {
            Some(start) if start.name() != named.name() => Err(Failure::bad_input(format!(
                "--start is a {} model, but {} is to be fitted",
                start.name(),
                named.name()
            ))),
            start => Ok(start.unwrap_or(named)),
        }
    }
}
