//! What one quote adds to the objective.

use jd_core::{Estimate, OptionPrices};

use super::Quote;
use crate::Error;

/// The weighted sum that a fit minimises. The price objectives are Radnev's (2012, section 4.3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Squared errors of implied volatility.
    #[default]
    Vol,
    /// Squared errors of price. It favours long maturities and strikes near the forward.
    Price,
    /// Squared errors of price, each divided by its quote's bid-ask spread.
    BidAsk,
    /// Absolute errors of price, smoothed below 1e-6 of the discounted forward. It resists a few bad
    /// quotes, and gives no standard errors.
    AbsolutePrice,
    /// Absolute errors of price over the market's price, smoothed below 1e-4. It gives no standard
    /// errors.
    RelativePrice,
}

/// A volatility error this small is no error, whatever the pricer reaches.
const EXACT_VOL: f64 = 1e-10;
/// The smallest model price that is inverted, as a fraction of the discounted forward.
const SMALLEST_PRICE: f64 = 1e-280;

/// A model's price of a quote, as a volatility.
#[derive(Clone, Copy, Debug)]
pub(super) enum ModelVol {
    Measured(f64),
    /// The price cannot be told from 0. This is the volatility of the least price that could be, or
    /// the market's if that is lower.
    AtMost(f64),
}

impl ModelVol {
    pub(super) fn of(prices: &OptionPrices, quote: &Quote) -> Result<Self, Error> {
        // On the market's forward and discount factor, which a model with random rates changes.
        let expiry = quote.expiry();
        let price = quote.model_price(prices).scaled(1.0 / expiry.discounted_forward());
        let invert = |price| {
            let vol = OptionPrices::from_time_value(expiry, quote.strike(), price).implied_vol();
            vol.map(|vol| vol.value()).map_err(|_| Error::NoModelVolatility)
        };
        let floor = SMALLEST_PRICE.max(3.0 * price.error());
        if price.value() > floor {
            return invert(price).map(Self::Measured);
        }
        Ok(Self::AtMost(invert(Estimate::new(floor, 0.0))?.min(quote.implied_vol())))
    }

    pub(super) fn value(self) -> f64 {
        let (Self::Measured(vol) | Self::AtMost(vol)) = self;
        vol
    }
}

/// The number whose square a quote adds, before its weight.
pub(super) struct Residual {
    pub(super) value: f64,
    /// The derivative with respect to the model's price.
    pub(super) slope: f64,
    /// The size below which it counts as 0.
    pub(super) resolution: f64,
}

impl Objective {
    /// Whether this is a sum of squared errors, so that least squares gives standard errors.
    pub(super) fn is_squared(self) -> bool {
        !matches!(self, Self::AbsolutePrice | Self::RelativePrice)
    }

    pub(super) fn residual(self, prices: &OptionPrices, quote: &Quote) -> Result<Residual, Error> {
        let vega = |vol| jd_core::black_vega(quote.strike(), vol, quote.expiry());
        let (unit, smoothing) = match self {
            Self::Vol => {
                let vol = ModelVol::of(prices, quote)?;
                let slope = if let ModelVol::Measured(vol) = vol { 1.0 / vega(vol)? } else { 0.0 };
                return Ok(Residual {
                    value: vol.value() - quote.implied_vol(),
                    slope,
                    resolution: EXACT_VOL,
                });
            }
            Self::Price => (1.0, None),
            Self::BidAsk => (quote.spread().ok_or(Error::NoSpreads)?.sqrt(), None),
            Self::AbsolutePrice => (1.0, Some(1e-6 * quote.expiry().discounted_forward())),
            Self::RelativePrice => (quote.price(), Some(1e-4)),
        };
        let error = (quote.model_price(prices).value() - quote.price()) / unit;
        let resolution = EXACT_VOL * vega(quote.implied_vol())? / unit;
        let Some(smoothing) = smoothing else {
            return Ok(Residual { value: error, slope: 1.0 / unit, resolution });
        };
        // The square of this is √(error² + smoothing²) − smoothing.
        let size = libm::hypot(error, smoothing);
        let root = (size + smoothing).sqrt();
        Ok(Residual {
            value: error / root,
            slope: 0.5 * root / (size * unit),
            resolution: resolution / (2.0 * smoothing).sqrt(),
        })
    }
}
