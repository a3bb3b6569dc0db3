//! The volatility that gives an American price.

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
    /// As [`implied_vol`], with the bounds of an American option. The lower one is the best that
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
        let european_vol = implied_vol(option_type, strike, price, expiry);
        let put = UnitPut::new(option_type, strike, 0.0, expiry);
        if put.region() == Region::Empty {
            return european_vol;
        }
        let floor = put.value_on_known_path() * put.unit;
        let rounding =
            if floor > 0.0 { 16.0 * f64::EPSILON * strike.max(expiry.spot()) } else { 0.0 };
        if price < floor - rounding {
            return Err(Error::PriceTooLow { price, bound: floor });
        } else if price <= floor + rounding {
            return Err(Error::NoTimeValue);
        } else if price >= put.highest_discount() * put.unit {
            return Err(Error::PriceTooHigh { price, bound: put.highest_discount() * put.unit });
        }

        let allowed = self.allowed_error(DEFAULT_TOLERANCE, strike, expiry);
        let try_vol = |vol: f64| -> Result<Trial, Error> {
            let found = best_price(option_type, strike, vol, expiry, allowed)?;
            Ok(Trial { vol, excess: Estimate::new(found.value() - price, found.error()) })
        };
        // The premium is never negative, so the European volatility is an upper limit.
        let mut last = match european_vol {
            Ok(vol) => try_vol(vol.value())?,
            Err(Error::PriceTooHigh { .. }) => {
                let highest = try_vol(HIGHEST_DEVIATION / expiry.maturity().sqrt())?;
                if highest.excess.value() < 0.0 {
                    return Err(Error::PriceTooHigh {
                        price,
                        bound: price + highest.excess.value(),
                    });
                }
                highest
            }
            Err(error) => return Err(error),
        };

        let (mut low, mut high) = (0.0, last.vol);
        let mut slope = black_vega(strike, last.vol, expiry)?;
        for _ in 0..MOST_STEPS {
            if last.excess.value().abs() <= 0.1 * last.excess.error() || high - low <= 1e-12 * high
            {
                break;
            }
            let secant = last.vol - last.excess.value() / slope;
            let is_inside = low < secant && secant < high;
            let next = try_vol(if is_inside { secant } else { 0.5 * (low + high) })?;
            if next.excess.value() < 0.0 {
                low = next.vol
            } else {
                high = next.vol
            }
            // A change that is within the prices' errors says nothing of the slope.
            let change = next.excess.value() - last.excess.value();
            if change.abs() > 4.0 * (next.excess.error() + last.excess.error()) || !is_inside {
                slope = change / (next.vol - last.vol);
            }
            last = next;
        }

        // Near the floor the price flattens, so the slope is measured on that side, over the error itself.
        let price_error = last.excess.error() + last.excess.value().abs() + rounding;
        if price - floor <= 2.0 * price_error {
            return Err(Error::NoTimeValue);
        }
        let mut distance = (4.0 * price_error / slope).max(1e-14 * last.vol);
        while distance < last.vol {
            let below = try_vol(last.vol - distance)?;
            if below.excess.value() + below.excess.error() + rounding < 0.0 {
                return Ok(Estimate::new(last.vol, distance));
            }
            distance *= 2.0;
        }
        Err(Error::NoTimeValue)
    }
}
