//! The flags that describe a firm and the model of its assets.

use clap::Args;
use jd_core::Domain;
use jd_credit::{Firm, RealWorld};
use jd_io::{ModelFile, Source, Term};

use crate::arguments::doubt_drift;
use crate::market::{InterestFlags, Purpose, horizon};
use crate::{Common, Failure, Outcome};

const MOST_MATURITIES: f64 = 10_000.0;

#[derive(Debug, Args)]
pub(super) struct FirmFlags {
    /// The model of the assets: a file in JSON or TOML, or inline, such as black-scholes:sigma=0.25
    #[arg(required = true)]
    model: Option<String>,

    /// The market value of the assets today
    #[arg(long, allow_hyphen_values = true, required = true)]
    assets: Option<f64>,

    /// The face value of the debt
    #[arg(long, allow_hyphen_values = true, required = true)]
    debt: Option<f64>,

    /// Maturities, separated by commas: years, tenors such as 6M, or dates
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required = true
    )]
    maturity: Vec<Term>,

    /// The asset value that counts as default, as a fraction of the debt
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, default_value_t = 1.0)]
    default_point: f64,

    /// The real-world growth rate of the assets, for real-world probabilities [default: the model's own, if any]
    #[arg(long, allow_hyphen_values = true)]
    drift: Option<f64>,

    #[command(flatten)]
    interest: InterestFlags,
}

/// What those flags gave.
pub(super) struct Subject {
    pub(super) file: ModelFile,
    pub(super) firm: Firm,
    pub(super) maturities: Vec<f64>,
    pub(super) warnings: Vec<String>,
}

impl FirmFlags {
    pub(super) fn read(&self, common: &Common) -> Outcome<Subject> {
        let (Some(model), Some(assets), Some(debt)) = (&self.model, self.assets, self.debt) else {
            return Err(Failure::bad_input("give a model, --assets and --debt"));
        };
        Domain::between(1.0, MOST_MATURITIES)
            .check("the number of maturities", self.maturity.len() as f64)?;
        common.protect(&Source::from_argument(model))?;
        let firm = Firm::new(assets, debt)?.with_default_fraction(self.default_point)?;
        let (file, interest) =
            (ModelFile::from_argument(model)?, self.interest.read(Purpose::Discounting, common)?);
        let maturities = interest.years(&self.maturity)?;
        let mut warnings = interest.warnings(horizon(&maturities));
        warnings.extend(self.drift.and_then(doubt_drift));
        Ok(Subject { file, firm: firm.with_rates(interest.rates), maturities, warnings })
    }

    /// The one real-world drift, of the flag or of the file.
    pub(super) fn drift(&self, file: &ModelFile) -> Option<f64> {
        self.drift.or(file.drift())
    }

    /// The result of `action` in the real world, if there is a drift.
    pub(super) fn in_real_world<T>(
        &self,
        file: &ModelFile,
        action: impl FnOnce(&RealWorld<'_>) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        match (file.real_world_regimes().filter(|_| self.drift.is_none()), self.drift(file)) {
            (Some(model), _) => action(&RealWorld::by_regime(&model)).map(Some),
            _ if self.drift.is_none() && file.drifts().is_some() => Err(Failure::bad_input(
                "a drift for each regime needs rsjd or regime-switching; give --drift",
            )),
            (None, Some(drift)) => action(&RealWorld::new(file.model()?, drift)?).map(Some),
            (None, None) => Ok(None),
        }
    }
}
