//! Svensson's parameters on the command line.

use jd_calib::CurveQuotes;
use jd_core::{Curve, SvenssonParameters};

use super::points::IMPLAUSIBLE_RATE;
use super::{CurveFile, RateUnit};
use crate::Error;
use crate::error::quoted;
use crate::json::Fields;
use crate::model::inline;

pub(super) fn read(argument: &str, unit: Option<RateUnit>) -> Result<CurveFile, Error> {
    let mut fields = Fields::new(inline::parse(argument)?, "a curve")?;
    fields.take("model");
    let mut number = |key: &str| {
        fields.optional_number(key)?.ok_or_else(|| {
            Error::new(format!(
                "no value for {key}; a Svensson curve has beta0 to beta3, tau1 and tau2"
            ))
        })
    };
    let (divisor, stated) =
        if unit == Some(RateUnit::Percent) { (100.0, "in percent") } else { (1.0, "as decimals") };
    let [beta0, beta1, beta2, beta3] =
        [number("beta0")?, number("beta1")?, number("beta2")?, number("beta3")?]
            .map(|beta| beta / divisor);
    let parameters = SvenssonParameters {
        beta0,
        beta1,
        beta2,
        beta3,
        tau1: number("tau1")?,
        tau2: number("tau2")?,
    };
    if let Some(key) = fields.keys().next() {
        return Err(Error::new(format!("unknown key {}", quoted(key))));
    }
    let (curve, maturities) =
        (Curve::from_svensson(parameters)?, (1..=30).map(f64::from).collect::<Vec<_>>());
    if unit.is_none()
        && maturities
            .iter()
            .any(|&time| curve.zero_rate(time).is_ok_and(|rate| rate.abs() > IMPLAUSIBLE_RATE))
    {
        return Err(Error::new(
            "the betas look like percentages; give --unit percent or --unit decimal",
        ));
    }
    let description = format!("30 zero rates from Svensson's parameters, with betas {stated}");
    Ok(CurveFile {
        quotes: CurveQuotes::new(curve, &maturities)?,
        description,
        date: None,
        account: None,
        warnings: Vec::new(),
    })
}
