//! American options under Black and Scholes's model.

mod boundary;
mod equation;
mod grid;
mod inverse;
mod premium;
mod terms;

pub use inverse::invert_american;

use premium::ExerciseRegion;
use terms::{Region, UnitPut};

use super::black_prices;
use crate::{Domain, Error, Estimate, Expiry, OptionType};

/// Prices American calls and puts at a constant volatility, rate and dividend yield, and inverts
/// such prices. The rate and the yield may have any sign, and are those that lead from the
/// [`Expiry`]'s spot to its forward and discount factor.
///
/// The price is Black's plus an integral along the exercise boundary, which is a Chebyshev
/// polynomial that solves an integral equation (Andersen, Lake and Offengelden 2016). A put with
/// `q < r < 0`, or a call with `r < q < 0`, has two boundaries (Andersen and Lake 2021).
///
/// # Accuracy
/// By default a price is within 1e-6 of the spot or of the strike, whichever is lower. The boundary is
/// refined until the price misses the payoff on it by less than that, which bounds its error everywhere.
///
/// ```
/// use jd_core::{AmericanPricer, Curve, Market, OptionType};
///
/// let expiry = Market::new(36.0)?.with_rates(Curve::flat(0.06)?).expiry(1.0)?;
/// let pricer = AmericanPricer::default();
///
/// let put = pricer.price(OptionType::Put, 40.0, 0.2, &expiry)?;
/// assert!((put.value() - 4.486674).abs() < 4e-5);
///
/// let vol = pricer.implied_vol(OptionType::Put, 40.0, 4.486674, &expiry)?;
/// assert!((vol.value() - 0.2).abs() < 1e-6);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct AmericanPricer {
    tolerance: Option<f64>,
}

/// As a fraction of the lower of spot and strike.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// Deep in the money the default asks for no more than this, as a fraction of the higher of the two.
const FINEST_DEFAULT: f64 = 1e-9;

impl AmericanPricer {
    /// Sets the largest error allowed in a price, as a fraction of spot.
    ///
    /// # Errors
    /// Unless it is between 1e-12 and 0.1.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { tolerance: Some(Domain::between(1e-12, 0.1).check("tolerance", tolerance)?) })
    }

    /// Today's price in money, at a `volatility` per √year. The option can be exercised today too.
    ///
    /// # Errors
    /// As [`black_prices`]; [`Error::AmericanNotConverged`] if the finest grid misses the tolerance.
    pub fn price(
        &self,
        option_type: OptionType,
        strike: f64,
        volatility: f64,
        expiry: &Expiry,
    ) -> Result<Estimate, Error> {
        let allowed = self.allowed_error(DEFAULT_TOLERANCE, strike, expiry);
        let price = best_price(option_type, strike, volatility, expiry, allowed)?;
        if price.error() <= allowed {
            return Ok(price);
        }
        Err(Error::AmericanNotConverged {
            tolerance: allowed / expiry.spot(),
            reached: price.error() / expiry.spot(),
        })
    }

    /// In money.
    fn allowed_error(&self, default: f64, strike: f64, expiry: &Expiry) -> f64 {
        let spot = expiry.spot();
        match self.tolerance {
            Some(tolerance) => tolerance * spot,
            None => (default * spot.min(strike))
                .max(FINEST_DEFAULT * spot.max(strike))
                .min(default * spot.max(strike)),
        }
    }
}

/// The price that aims at an error of `allowed`, in money. The caller checks the error reached.
fn best_price(
    option_type: OptionType,
    strike: f64,
    volatility: f64,
    expiry: &Expiry,
    allowed: f64,
) -> Result<Estimate, Error> {
    let european = black_prices(strike, volatility, expiry)?.price(option_type);
    let put = UnitPut::new(option_type, strike, volatility * expiry.maturity().sqrt(), expiry);
    let payoff = option_type.payoff(expiry.spot(), strike);
    let tolerance = (allowed / put.unit).min(1e-3);
    let without_noise = put.value_on_known_path() * put.unit;
    // What exercise pays is a difference of the spot and the strike, and has their rounding.
    let scale = if without_noise > 0.0 { strike.max(expiry.spot()) } else { european.value() };
    let rounding = european.error() + 8.0 * f64::EPSILON * scale * put.highest_discount();
    if put.region() == Region::Empty {
        return Ok(european);
    }
    // Rounding alone can turn a rate or yield of 0 into a tiny one.
    if put.highest_premium() < 1e-14 {
        let error = rounding + put.highest_premium() * put.unit * put.chance_of_exercise();
        return Ok(Estimate::new(european.value().max(payoff), error));
    }

    // By Doob's inequality, the noise can add at most this to the value of a known path.
    let noise = 2.0 * put.deviation * libm::exp(put.log_spot - put.dividend.min(0.0));
    if put.deviation < 1e-6 && noise < 0.01 * tolerance {
        return Ok(Estimate::new(without_noise.max(european.value()), rounding + noise * put.unit));
    }

    let Some(region) = ExerciseRegion::new(put, 0.7 * tolerance / put.highest_discount()) else {
        return Ok(Estimate::new(european.value().max(payoff), put.highest_premium() * put.unit));
    };
    if region.holds_spot() {
        return Ok(Estimate::new(payoff, rounding + region.error() * put.unit));
    }
    let premium = region.premium(0.1 * tolerance * put.chance_of_exercise()).scaled(put.unit);
    Ok(Estimate::new(
        (european.value() + premium.value().max(0.0)).max(without_noise),
        rounding + premium.error() + region.error() * put.unit,
    ))
}
