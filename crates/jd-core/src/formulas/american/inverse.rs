//! The volatility that gives an American price.

use std::ops::Range;

use super::terms::{Region, UnitPut};
use super::{AmericanPricer, best_price};
use crate::{Domain, Error, Estimate, Expiry, OptionType, black_vega, implied_vol};

/// The aim of the prices behind a volatility, as a fraction of the lower of spot and strike.
const DEFAULT_TOLERANCE: f64 = 1e-8;
/// The secant rule needs about four steps. Bisection alone would be done after this many.
const MOST_STEPS: usize = 100;
/// The highest standard deviation of the log price that is tried.
const HIGHEST_DEVIATION: f64 = 20.0;

/// A volatility, with its price less the one that is sought.
#[derive(Clone, Copy)]
struct Trial {
    vol: f64,
    excess: Estimate,
}

impl AmericanPricer {
    /// The volatility per √year at which [`Self::price`] gives `price`, today's price in money.
    ///
    /// # Accuracy
    /// The prices aim at the tolerance, which here is 1e-8 by default. The error returned is theirs
    /// over the vega, so it grows without limit as the price nears what exercise pays today.
    ///
    /// # Errors
    /// As [`implied_vol()`], with the bounds of an American option. The lower one is the best that
    /// exercise can pay without volatility, and on it the error is [`Error::NoTimeValue`].
    pub fn implied_vol(
        &self,
        option_type: OptionType,
        strike: f64,
        price: f64,
        expiry: &Expiry,
    ) -> Result<Estimate, Error> {
        Domain::FINITE.check("price", price)?;
        expiry.log_strike(strike)?;
        let put = UnitPut::new(option_type, strike, 0.0, expiry);
        if put.region() == Region::Empty {
            return implied_vol(option_type, strike, price, expiry);
        }
        let bounds = put.value_on_known_path() * put.unit..put.highest_discount() * put.unit;
        let allowed = self.allowed_error(DEFAULT_TOLERANCE, strike, expiry);
        invert_american(option_type, strike, price, expiry, bounds, |vol| {
            best_price(option_type, strike, vol, expiry, allowed)
        })
    }
}

/// The volatility at which `price_at` gives `price`. `bounds` are its values at no volatility and at an infinite one.
///
/// # Errors
/// As [`AmericanPricer::implied_vol`], and those of `price_at`.
pub fn invert_american<E: From<Error>>(
    option_type: OptionType,
    strike: f64,
    price: f64,
    expiry: &Expiry,
    bounds: Range<f64>,
    price_at: impl Fn(f64) -> Result<Estimate, E>,
) -> Result<Estimate, E> {
    let floor = bounds.start;
    let rounding = if floor > 0.0 { 16.0 * f64::EPSILON * strike.max(expiry.spot()) } else { 0.0 };
    if price < floor - rounding {
        return Err(Error::PriceTooLow { price, bound: floor }.into());
    } else if price <= floor + rounding {
        return Err(Error::NoTimeValue.into());
    } else if price >= bounds.end {
        return Err(Error::PriceTooHigh { price, bound: bounds.end }.into());
    }

    let try_vol = |vol: f64| -> Result<Trial, E> {
        let found = price_at(vol)?;
        Ok(Trial { vol, excess: Estimate::new(found.value() - price, found.error() + rounding) })
    };
    // The premium is never negative, so the European volatility is an upper limit.
    let highest = match implied_vol(option_type, strike, price, expiry) {
        Ok(vol) => try_vol(vol.value())?,
        Err(Error::PriceTooHigh { .. }) => {
            let highest = try_vol(HIGHEST_DEVIATION / expiry.maturity().sqrt())?;
            if highest.excess.value() < 0.0 {
                return Err(
                    Error::PriceTooHigh { price, bound: price + highest.excess.value() }.into()
                );
            }
            highest
        }
        Err(error) => return Err(error.into()),
    };
    let (found, slope) = secant(highest, black_vega(strike, highest.vol, expiry)?, try_vol)?;

    // Near the floor the price flattens, so the error is confirmed by a price on that side.
    let price_error = found.excess.error() + found.excess.value().abs();
    let mut distance = (4.0 * price_error / slope).max(1e-14 * found.vol);
    while distance < found.vol && price - floor > 2.0 * price_error {
        let below = try_vol(found.vol - distance)?.excess;
        if below.value() + below.error() < 0.0 {
            return Ok(Estimate::new(found.vol, distance));
        }
        distance *= 2.0;
    }
    Err(Error::NoTimeValue.into())
}

/// The secant rule from above the root, with a bisection wherever it leaves the bracket. Returns the last slope too.
fn secant<E>(
    mut last: Trial,
    mut slope: f64,
    try_vol: impl Fn(f64) -> Result<Trial, E>,
) -> Result<(Trial, f64), E> {
    let (mut low, mut high) = (0.0, last.vol);
    for _ in 0..MOST_STEPS {
        if last.excess.value().abs() <= 0.25 * last.excess.error() || high - low <= 1e-12 * high {
            break;
        }
        let secant = last.vol - last.excess.value() / slope;
        let is_inside = low < secant && secant < high;
        let next = try_vol(if is_inside { secant } else { 0.5 * (low + high) })?;
        if next.excess.value() < 0.0 {
            low = next.vol;
        } else {
            high = next.vol;
        }
        // A change that is within the prices' errors says nothing of the slope.
        let change = next.excess.value() - last.excess.value();
        if change.abs() > 4.0 * (next.excess.error() + last.excess.error()) || !is_inside {
            slope = change / (next.vol - last.vol);
        }
        last = next;
    }
    Ok((last, slope))
}
