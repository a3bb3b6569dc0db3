//! How much each quote counts in a fit.

use jd_math::simd::NormalLaw;

use super::Quote;
use crate::Error;

/// A factor on each quote's term of the objective, beside its own weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weighting {
    /// 1 for every quote. A chain lists many far strikes, so its wings then count for most.
    #[default]
    Equal,
    /// `φ(d₁)`: the vega as a share of that at the money, so that every expiry counts alike.
    Vega,
    /// One over the square of the bid-ask spread in volatility.
    Spread,
}

impl Weighting {
    pub(super) fn factor(self, quote: &Quote) -> Result<f64, Error> {
        Ok(match self {
            Self::Equal => 1.0,
            Self::Vega => NormalLaw::at(quote.d1()).density,
            Self::Spread => spread_in_vol(quote)?.powi(-2),
        })
    }
}

fn spread_in_vol(quote: &Quote) -> Result<f64, Error> {
    let spread = quote.spread().ok_or(Error::NoSpreads)?;
    let [bid, ask] = [-0.5, 0.5].map(|share| quote.vol_at(quote.price() + share * spread));
    Ok(match ask {
        // A bid without time value is one at a volatility of 0.
        Some(ask) => ask - bid.unwrap_or(0.0),
        None => spread / jd_core::black_vega(quote.strike(), quote.implied_vol(), quote.expiry())?,
    })
}
