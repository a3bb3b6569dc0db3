//! Black's formula.

use std::f64::consts::TAU;

use implied_vol::{DefaultSpecialFn, PriceBlackScholesNormalised};

use crate::{Domain, Error, Estimate, Expiry, OptionPrices};

/// Black's (1976) prices at a constant `volatility` per √year.
///
/// The call is `D (F N(d₊) − K N(d₋))` with `d± = ln(F/K)/s ± s/2` and `s = σ√T`.
///
/// # Accuracy
/// The time value comes from Jäckel's (2015) expansions, which avoid that difference. Its relative
/// error is about `2e-15 (1 + d±²)`, however small it is.
///
/// # Errors
/// [`Error::InvalidParameter`] if `strike` is not above 0, or `volatility` is negative or not finite.
///
/// ```
/// let expiry = jd_core::Expiry::new(1.0, 100.0)?;
/// let call = jd_core::black_prices(100.0, 0.2, &expiry)?.call();
/// assert!((call.value() - 7.965567455405804).abs() < 1e-13);
/// # Ok::<(), jd_core::Error>(())
/// ```
pub fn black_prices(strike: f64, volatility: f64, expiry: &Expiry) -> Result<OptionPrices, Error> {
    let time_value = black_time_value(expiry.log_strike(strike)?, deviation(volatility, expiry)?);
    Ok(OptionPrices::from_time_value(expiry, strike, time_value))
}

/// The derivative of Black's call or put with respect to the volatility, `D F n(d₊) √T`, in money
/// per unit of volatility (not per point).
///
/// # Errors
/// As [`black_prices`].
pub fn black_vega(strike: f64, volatility: f64, expiry: &Expiry) -> Result<f64, Error> {
    let slope = time_value_slope(expiry.log_strike(strike)?, deviation(volatility, expiry)?);
    Ok(slope * expiry.discounted_forward() * expiry.maturity().sqrt())
}

fn deviation(volatility: f64, expiry: &Expiry) -> Result<f64, Error> {
    Ok(Domain::NON_NEGATIVE.check("volatility", volatility)? * expiry.maturity().sqrt())
}

/// The out-of-the-money price over the discounted forward, for a log price with this standard
/// deviation.
pub(crate) fn black_time_value(log_strike: f64, deviation: f64) -> Estimate {
    // From this deviation on, the price equals its upper bound for every valid strike.
    let deviation = deviation.min(1e3);
    let distance = standardised(log_strike, deviation).abs();
    if distance > 40.0 {
        return Estimate::new(0.0, 0.0);
    }
    let symmetric = PriceBlackScholesNormalised::builder()
        .log_moneyness(-log_strike)
        .total_volatility(deviation)
        .build_unchecked()
        .calculate::<DefaultSpecialFn>();
    let value = symmetric * libm::exp(0.5 * log_strike);
    let rounding = 8.0 * f64::EPSILON * value * (1.0 + distance * distance + log_strike.abs());
    // A bound on the derivative by the log strike, which is far above the value if the deviation is small.
    let slope = (value * (1.5 + (2.0 + distance) / deviation)).min(1.0);
    Estimate::new(value, rounding + slope * Expiry::LOG_STRIKE_ROUNDING)
}

/// The derivative of [`black_time_value`] with respect to the deviation.
pub(super) fn time_value_slope(log_strike: f64, deviation: f64) -> f64 {
    let upper = 0.5 * deviation - standardised(log_strike, deviation);
    libm::exp(-0.5 * upper * upper) / TAU.sqrt()
}

fn standardised(log_strike: f64, deviation: f64) -> f64 {
    if log_strike == 0.0 { 0.0 } else { log_strike / deviation }
}
