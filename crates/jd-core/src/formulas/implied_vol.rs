//! The inverse of Black's formula.

use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatilityNormalised};

use super::black::time_value_slope;
use crate::{Domain, Error, Estimate, Expiry, OptionType};

/// The volatility per √year at which Black's formula gives `price`, today's price in money.
///
/// # Accuracy
/// The inversion (Jäckel 2015, by the `implied-vol` crate) is good to a few units in the last
/// place. The error returned adds the rounding of the intrinsic value, which dominates deep in the
/// money.
///
/// # Errors
/// The error is the quote's status, so a list of quotes maps to a list of statuses:
/// [`Error::PriceTooLow`] and [`Error::PriceTooHigh`] outside the no-arbitrage bounds,
/// [`Error::NoTimeValue`] on the lower one, and [`Error::InvalidParameter`] if `price` is not
/// finite or `strike` is not above 0.
///
/// ```
/// use jd_core::{Error, Expiry, OptionType, implied_vol};
///
/// let expiry = Expiry::new(1.0, 100.0)?;
/// let [low, fair, high] = [9.0, 13.589108116054796, 101.0]
///     .map(|price| implied_vol(OptionType::Call, 90.0, price, &expiry));
/// assert!(matches!(low, Err(Error::PriceTooLow { .. })));
/// assert!((fair?.value() - 0.2).abs() < 1e-14);
/// assert!(matches!(high, Err(Error::PriceTooHigh { .. })));
/// # Ok::<(), Error>(())
/// ```
pub fn implied_vol(
    option_type: OptionType,
    strike: f64,
    price: f64,
    expiry: &Expiry,
) -> Result<Estimate, Error> {
    Domain::FINITE.check("price", price)?;
    Domain::POSITIVE.check("strike", strike)?;
    let intrinsic = expiry.intrinsic_value(option_type, strike);
    let time_value = Estimate::new(price - intrinsic.value(), intrinsic.error());
    if time_value.value() < -time_value.error() {
        return Err(Error::PriceTooLow { price, bound: intrinsic.value() });
    }
    invert_time_value(time_value, strike, expiry).map_err(|error| match error {
        Error::PriceTooHigh { bound, .. } => {
            Error::PriceTooHigh { price, bound: bound + intrinsic.value() }
        }
        other => other,
    })
}

/// The volatility of an out-of-the-money price in money.
pub(crate) fn invert_time_value(
    time_value: Estimate,
    strike: f64,
    expiry: &Expiry,
) -> Result<Estimate, Error> {
    let log_strike = expiry.log_strike(strike)?;
    let price = time_value.value();
    let error = time_value.error() + 4.0 * f64::EPSILON * price.abs();
    let bound = expiry.discount() * expiry.forward().min(strike);
    let symmetric = price / (expiry.discount() * (expiry.forward() * strike).sqrt());
    if price <= 2.0 * error || symmetric < f64::MIN_POSITIVE {
        return Err(Error::NoTimeValue);
    }
    let deviation = (price < bound - 2.0 * error)
        .then(|| {
            ImpliedBlackVolatilityNormalised::builder()
                .log_moneyness(-log_strike)
                .normalised_price(symmetric)
                .build_unchecked()
                .calculate::<DefaultSpecialFn>()
        })
        .flatten()
        .filter(|deviation| deviation.is_finite())
        .ok_or(Error::PriceTooHigh { price, bound })?;

    // The slope flattens towards either bound, by no more than the distance to it shrinks.
    let flattening = 1.0 - error / price.min(bound - price);
    let slope = time_value_slope(log_strike, deviation) * expiry.discounted_forward() * flattening;
    let error = error / slope + 8.0 * f64::EPSILON * deviation;
    Ok(Estimate::new(deviation, error).scaled(1.0 / expiry.maturity().sqrt()))
}
