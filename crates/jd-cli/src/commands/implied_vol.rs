//! `jd implied-vol`.

use clap::Args;
use jd_core::{Domain, Error, OptionType};
use serde_json::json;

use crate::arguments::{Carry, Kind};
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

    /// The asset's price today
    #[arg(long, allow_hyphen_values = true)]
    spot: f64,

    /// The strike
    #[arg(long, allow_hyphen_values = true)]
    strike: f64,

    /// Years to expiry
    #[arg(long, allow_hyphen_values = true)]
    maturity: f64,

    #[command(flatten)]
    carry: Carry,
}

impl ImpliedVol {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let option_type = OptionType::from(self.kind);
        Domain::NON_NEGATIVE.check("price", self.price)?;
        let expiry = self.carry.market(self.spot)?.expiry(self.maturity)?;
        let mut warnings = self.carry.doubts();
        let vol = match jd_core::implied_vol(option_type, self.strike, self.price, &expiry) {
            Ok(vol) => Some(vol),
            Err(error @ Error::NoTimeValue { .. }) => {
                warnings.push(error.to_string());
                None
            }
            Err(error) => {
                let may_be_swapped =
                    matches!(error, Error::PriceTooHigh { .. }) && self.price > self.spot;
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
