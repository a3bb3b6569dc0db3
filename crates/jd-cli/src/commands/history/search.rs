//! The flags that say what to estimate, and how.

use clap::Args;
use jd_calib::{Estimator, Penalty};
use jd_io::ModelFile;

use crate::arguments::doubt;
use crate::commands::fitting::Constraints;
use crate::{Failure, Outcome};

#[derive(Debug, Args)]
#[command(next_help_heading = "Estimation")]
pub(crate) struct SearchFlags {
    /// The number of regimes, with every rate of switching free [default: two, and one switch]
    #[arg(long, value_name = "N")]
    pub(crate) regimes: Option<usize>,

    #[command(flatten)]
    pub(in crate::commands) constraints: Constraints,

    /// The lowest volatility [default: 0.15 of the series' ordinary volatility]
    #[arg(long, value_name = "SIGMA", allow_hyphen_values = true)]
    vol_floor: Option<f64>,

    /// Add -2 B ln(sigma) - A / sigma^2 to the log-likelihood for each volatility; A > 0, B > 1
    #[arg(long, value_name = "A,B", value_parser = penalty, allow_hyphen_values = true)]
    penalty: Option<Penalty>,

    /// Start from this model alone (a file, or inline), instead of from several starts
    #[arg(long, value_name = "MODEL", conflicts_with = "starts")]
    pub(crate) start: Option<String>,

    /// The number of starts [default: from 1 to 27 by the model, and 32 more with constraints]
    #[arg(long, value_name = "N")]
    starts: Option<usize>,

    /// The most iterations of one climb [default: 5000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
}

fn penalty(text: &str) -> Result<Penalty, String> {
    let numbers =
        text.split_once(',').and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
    let (a, b) = numbers.ok_or("expected two numbers, such as 0.08,2")?;
    Penalty::new(a, b).map_err(|error| error.to_string())
}

/// A model to estimate, and what its values are for.
pub(crate) struct Form {
    pub(crate) file: ModelFile,
    /// Whether they are the one start.
    pub(crate) is_start: bool,
    /// Whether they stay as they are.
    pub(crate) is_given: bool,
}

impl SearchFlags {
    /// The form of a name, or of a whole model whose values are only to be evaluated.
    pub(crate) fn form(&self, argument: &str) -> Outcome<Form> {
        let is_name =
            argument.bytes().all(|byte| byte.is_ascii_alphabetic() || b"-_ ".contains(&byte))
                && argument != "-";
        let (file, is_given) = match ModelFile::named(argument) {
            Ok(file) => (file, false),
            Err(error)
                if is_name
                    && !std::path::Path::new(argument).is_file()
                    && !(argument == "composite" && self.start.is_some()) =>
            {
                return Err(error.into());
            }
            Err(_) if argument == "composite" => {
                (ModelFile::from_argument(self.start.as_deref().unwrap_or(argument))?, false)
            }
            Err(_) => (ModelFile::from_argument(argument)?, true),
        };
        let file = match self.start.as_deref().map(ModelFile::from_argument).transpose()? {
            Some(_) if is_given => {
                return Err(Failure::bad_input(
                    "a whole model is only evaluated; to climb from one, give its name and --start",
                ));
            }
            Some(start) if start.name() != file.name() => {
                return Err(Failure::bad_input(format!(
                    "--start is a {} model, but {} is to be fitted",
                    start.name(),
                    file.name()
                )));
            }
            start => start.unwrap_or(file),
        };
        if is_given && self.regimes.is_some() {
            return Err(Failure::bad_input(
                "a whole model has its own regimes; leave out --regimes",
            ));
        }
        let file = self.regimes.into_iter().try_fold(file, ModelFile::with_regimes)?;
        Ok(Form { file, is_start: is_given || self.start.is_some(), is_given })
    }

    /// A remark on each fixed drift that is more likely a percentage than a decimal.
    pub(crate) fn doubts(&self) -> impl Iterator<Item = String> {
        let drifts = self
            .constraints
            .fix
            .iter()
            .filter(|fixed| fixed.key.starts_with("drift") && fixed.value.abs() >= 1.0);
        drifts.filter_map(|fixed| doubt(&fixed.key, fixed.value))
    }

    /// With the constraints on the parameters that `applies` to, after any given values.
    pub(crate) fn estimator(
        &self,
        form: &Form,
        applies: impl Fn(&str) -> bool,
    ) -> Outcome<Estimator> {
        self.constraints.check_distinct()?;
        let mut estimator =
            if form.is_given { form.file.evaluator()? } else { Estimator::default() };
        estimator = self.vol_floor.into_iter().fold(estimator, Estimator::with_volatility_floor);
        estimator = self.penalty.into_iter().fold(estimator, Estimator::with_penalty);
        estimator = self.starts.into_iter().fold(estimator, Estimator::with_starts);
        estimator =
            self.max_iterations.into_iter().fold(estimator, Estimator::with_iteration_limit);
        for setting in self.constraints.fix.iter().filter(|setting| applies(&setting.key)) {
            estimator = estimator.with_fixed(&setting.key, setting.value);
        }
        for setting in self.constraints.bound.iter().filter(|setting| applies(&setting.key)) {
            estimator = estimator.with_bounds(&setting.key, setting.value.clone());
        }
        Ok(estimator)
    }
}
