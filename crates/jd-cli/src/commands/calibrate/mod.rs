//! `jd calibrate`.

mod report;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use jd_calib::{Calibrator, Objective, Optimizer, Weighting};
use jd_core::{AnyModel, Parameters};
use jd_io::{ModelFile, Source};

use crate::charts;
use crate::commands::fitting::{self, Constraints};
use crate::common::protect;
use crate::market::{MarketFlags, Quotes};
use crate::output::Report;
use crate::reading::ChainFlags;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Calibrate {
    #[arg(help = format!("The model to fit: {}", fitted_names().join(", ")))]
    name: String,

    /// A chain from an exchange or a vendor; a matrix of volatilities; or a table with the columns maturity, strike,
    /// implied_vol, rate and spot
    quotes: OsString,

    /// Start from this model alone (a file, or inline), instead of from several starts. With
    /// --starts or a global --optimizer it gives only the form, as a composite needs
    #[arg(long, value_name = "MODEL")]
    start: Option<String>,

    /// The number of starts [default: three for each free parameter; four after a global search]
    #[arg(long, value_name = "N")]
    starts: Option<usize>,

    #[command(flatten)]
    constraints: Constraints,

    /// For rsjd and regime-switching: this many regimes, up to 6, with a free generator [default: two, the
    /// second absorbing]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=6))]
    regimes: Option<usize>,

    /// Regularise towards this model, of the same form: by relative entropy for its jumps
    #[arg(long, value_name = "MODEL")]
    prior: Option<String>,

    /// The weight of the distance from the prior, against the mean of the objective's terms
    #[arg(
        long,
        value_name = "WEIGHT",
        default_value = "1e-5",
        requires = "prior",
        allow_hyphen_values = true
    )]
    prior_weight: f64,

    /// The errors to minimise
    #[arg(long, default_value = "vol")]
    objective: ObjectiveName,

    /// How much each quote counts
    #[arg(long, default_value = "equal", ignore_case = true)]
    weights: WeightingName,

    /// The method of search
    #[arg(long, default_value = "lm")]
    optimizer: OptimizerName,

    /// The most iterations of one descent [default: 1000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,

    /// Write the spot, the date, the forwards and the discount factors of the fit, for --market
    #[arg(long, value_name = "FILE")]
    save_market: Option<PathBuf>,

    #[command(flatten)]
    market: MarketFlags,

    #[command(flatten)]
    chain: ChainFlags,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ObjectiveName {
    /// Squared implied volatility errors
    Vol,
    /// Squared price errors
    Price,
    /// Squared price errors over the bid-ask spread
    BidAsk,
    /// Absolute price errors
    Absolute,
    /// Absolute price errors over the market's price
    Relative,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum WeightingName {
    /// All alike
    Equal,
    /// By vega, as a share of that at the money of the same expiry
    Vega,
    /// By one over the squared bid-ask spread in volatility
    Spread,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum OptimizerName {
    /// Levenberg-Marquardt inside the bounds
    Lm,
    /// Simulated annealing, then Levenberg-Marquardt
    Annealing,
    /// Differential evolution, then Levenberg-Marquardt
    Evolution,
    /// Particle swarms, then Levenberg-Marquardt
    Swarm,
}

/// Every model but those that can only be simulated. A composite has no default form to look at.
fn fitted_names() -> Vec<&'static str> {
    let is_fitted = |name: &&str| ModelFile::named(name).map_or(true, |file| file.model().is_ok());
    ModelFile::names().filter(is_fitted).collect()
}

impl Calibrate {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let template = self.template()?;
        template.model()?;
        let calibrator = self.calibrator(&template)?.with_seed(common.seed());
        let source = Source::from_argument(&self.quotes);
        let models = [&self.start, &self.prior].into_iter().flatten().map(Source::from_argument);
        for model in models {
            protect(&model, "--save-market", self.save_market.as_deref())?;
        }
        for input in self.market.sources().chain([source.clone()]) {
            common.protect_beside(&input, "--save-market", self.save_market.as_deref())?;
        }
        let Quotes { file: quotes, mut warnings } =
            self.chain.read(&source, &self.market, common)?;

        let fit = match (self.optimizer, &self.start) {
            (OptimizerName::Lm, Some(_)) if self.starts.is_none() => {
                calibrator.fit_from(template.model()?, quotes.surface())?
            }
            _ => calibrator.fit(template.model()?, quotes.surface())?,
        };
        let fitted = template.with_values(&fit.model().values())?;
        warnings.extend(fit.warnings().iter().map(ToString::to_string));
        if let Some(path) = &self.save_market {
            // The market does not depend on the model, so it is written whether or not the fit converged.
            quotes.market().write(path)?;
            if fit.expiries().len() > quotes.market().expiries().len() {
                warnings.push("quotes of one maturity have several forwards or discount factors, and the saved market has only those of most quotes".to_owned());
            }
        }
        common.draw(|| {
            charts::options::smiles(
                fit.quotes().iter().map(|fitted| (fitted.quote(), fitted.model_vol())),
                fitted.name(),
            )
        });
        let report = Report {
            text: report::text(&fitted, &fit, &quotes, &source),
            json: report::json(&fitted, &fit, &quotes)?,
            warnings,
        };

        fitting::deliver(report, &fitted, fit.stop_reason(), common)
    }

    fn template(&self) -> Outcome<ModelFile> {
        match &self.start {
            Some(start) => self.model_argument("--start", start),
            None => Ok(self
                .regimes
                .into_iter()
                .try_fold(ModelFile::named(&self.name)?, ModelFile::with_regimes)?),
        }
    }

    /// The model of a flag, which must be of the kind that is fitted.
    fn model_argument(&self, flag: &str, argument: &str) -> Outcome<ModelFile> {
        let file = ModelFile::from_argument(argument)?;
        if !self.name.eq_ignore_ascii_case(file.name())
            && ModelFile::named(&self.name)?.name() != file.name()
        {
            return Err(Failure::bad_input(format!(
                "{flag} is a {} model, but the fit is of {}",
                file.name(),
                self.name
            )));
        }
        Ok(self.regimes.into_iter().try_fold(file, ModelFile::with_regimes)?)
    }

    fn calibrator(&self, template: &ModelFile) -> Outcome<Calibrator> {
        self.constraints.check_distinct()?;
        let mut calibrator = Calibrator::default().with_objective(match self.objective {
            ObjectiveName::Vol => Objective::Vol,
            ObjectiveName::Price => Objective::Price,
            ObjectiveName::BidAsk => Objective::BidAsk,
            ObjectiveName::Absolute => Objective::AbsolutePrice,
            ObjectiveName::Relative => Objective::RelativePrice,
        });
        calibrator = calibrator.with_weighting(match self.weights {
            WeightingName::Equal => Weighting::Equal,
            WeightingName::Vega => Weighting::Vega,
            WeightingName::Spread => Weighting::Spread,
        });
        calibrator = calibrator.with_optimizer(match self.optimizer {
            OptimizerName::Lm => Optimizer::LevenbergMarquardt,
            OptimizerName::Annealing => Optimizer::Annealing,
            OptimizerName::Evolution => Optimizer::Evolution,
            OptimizerName::Swarm => Optimizer::Swarm,
        });
        if let Some(prior) = &self.prior {
            let prior = self.model_argument("--prior", prior)?;
            let names = |model: &AnyModel| {
                model
                    .parameters()
                    .iter()
                    .map(|parameter| parameter.name().to_owned())
                    .collect::<Vec<_>>()
            };
            if names(prior.model()?) != names(template.model()?) {
                return Err(Failure::bad_input(format!(
                    "--prior must have the parameters of the fit: {}",
                    names(template.model()?).join(", ")
                )));
            }
            calibrator = calibrator.with_prior(prior.model()?, self.prior_weight);
        }
        calibrator = self
            .constraints
            .fix
            .iter()
            .fold(calibrator, |calibrator, fix| calibrator.with_fixed(&fix.key, fix.value));
        calibrator = self.constraints.bound.iter().fold(calibrator, |calibrator, bound| {
            calibrator.with_bounds(&bound.key, bound.value.clone())
        });
        calibrator = self.starts.into_iter().fold(calibrator, Calibrator::with_starts);
        Ok(self.max_iterations.into_iter().fold(calibrator, Calibrator::with_iteration_limit))
    }
}
