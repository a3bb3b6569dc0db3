//! `jd implied-vol`.

use clap::Args;
use jd_core::{Domain, Error, EuropeanOption, OptionType};
use jd_fourier::InductionPricer;
use jd_io::Term;
use serde_json::json;

use crate::arguments::{ExerciseName, Kind};
use crate::market::MarketFlags;
use crate::output::Report;
use crate::table::reliable;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct ImpliedVol {
    /// The option's price today
    #[arg(long, allow_hyphen_values = true)]
    price: f64,

    /// The kind of option
    #[arg(long = "type", value_name = "TYPE", ignore_case = true)]
    kind: Kind,

    /// The strike
    #[arg(long, allow_hyphen_values = true)]
    strike: f64,

    /// Years to expiry, a tenor such as 3M, or a date
    #[arg(long, allow_hyphen_values = true)]
    maturity: Term,

    /// When the option can be exercised
    #[arg(long, value_name = "STYLE", default_value = "european", ignore_case = true)]
    exercise: ExerciseName,

    #[command(flatten)]
    market: MarketFlags,
}

impl ImpliedVol {
    pub(super) fn run(self, common: &Common) -> Outcome {
        Domain::NON_NEGATIVE.check("price", self.price)?;
        let setting = self.market.read(common)?;
        let (market, maturity) = (&setting.market, setting.years(&self.maturity)?);
        let (option_type, expiry) = (OptionType::from(self.kind), market.expiry(maturity)?);
        let mut warnings = setting.warnings(maturity);
        let found = match self.exercise {
            ExerciseName::European => {
                jd_core::implied_vol(option_type, self.strike, self.price, &expiry)
            }
            ExerciseName::American => {
                let option = EuropeanOption::new(option_type, self.strike, maturity)?;
                match InductionPricer::default().american_implied_vol(&option, self.price, market) {
                    Err(jd_fourier::Error::Core(error)) => Err(error),
                    outcome => Ok(outcome?),
                }
            }
        };
        let vol = match found {
            Ok(vol) => Some(vol),
            Err(error @ Error::NoTimeValue { .. }) => {
                warnings.push(error.to_string());
                None
            }
            Err(error) => {
                let may_be_swapped =
                    matches!(error, Error::PriceTooHigh { .. }) && self.price > market.spot();
                warnings
                    .extend(may_be_swapped.then(|| "are --price and --spot swapped?".to_owned()));
                return Err(Failure::from(error).with_hints(warnings));
            }
        };
        Report {
            text: format!("implied vol  {}\n", vol.map_or("not determined".to_owned(), |vol| reliable(vol, 10))),
            json: json!({ "implied_vol": vol.map(|vol| vol.value()), "error_estimate": vol.map(|vol| vol.error()) }),
            warnings,
        }
        .deliver(common)
    }
}
