//! Paths reweighted to a surface.

use jd_mc::Simulation;

use super::{WeightedPrice, Weights};
use crate::Quote;

/// The result of [`SurfaceReweighter::fit`](crate::SurfaceReweighter::fit).
#[derive(Debug)]
pub struct WeightedSurface {
    pub(super) simulation: Simulation,
    pub(super) weights: Weights<'static>,
    pub(super) quotes: Vec<WeightedQuote>,
    pub(super) maturities: Vec<f64>,
    pub(super) prices: Vec<WeightedPrice>,
}

/// One quote, beside the volatility that the paths give it.
#[derive(Clone, Debug, PartialEq)]
pub struct WeightedQuote {
    pub(super) quote: Quote,
    pub(super) prior_vol: Option<f64>,
    pub(super) model_vol: Option<f64>,
    pub(super) is_benchmark: bool,
}

impl WeightedSurface {
    /// The price of each payoff. Its sensitivities are in units of the instrument: one for each of
    /// [`Self::quotes`], and then one for the asset delivered at each of [`Self::maturities`].
    pub fn prices(&self) -> &[WeightedPrice] {
        &self.prices
    }

    /// The weights. Their targets are the benchmarks over their vegas, and then the forwards.
    pub fn weights(&self) -> &Weights<'static> {
        &self.weights
    }

    /// The plan, which gives the same paths again.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Every quote, in the surface's order.
    pub fn quotes(&self) -> &[WeightedQuote] {
        &self.quotes
    }

    /// The maturities at which the forward is held, in increasing order.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// The root mean square of the errors in implied volatility under the weights, as a decimal. It
    /// covers every quote that has a [`WeightedQuote::model_vol`], benchmark or not.
    pub fn rmse_vol(&self) -> f64 {
        self.rmse(WeightedQuote::model_vol)
    }

    /// The same under equal weights: the model's own error, with the paths' noise.
    pub fn prior_rmse_vol(&self) -> f64 {
        self.rmse(WeightedQuote::prior_vol)
    }

    fn rmse(&self, vol: fn(&WeightedQuote) -> Option<f64>) -> f64 {
        let errors: Vec<f64> = self
            .quotes
            .iter()
            .filter_map(|fit| Some(vol(fit)? - fit.quote.implied_vol()))
            .collect();
        jd_math::dense::norm(&errors) / (errors.len().max(1) as f64).sqrt()
    }
}

impl WeightedQuote {
    /// The market's quote.
    pub fn quote(&self) -> &Quote {
        &self.quote
    }

    /// The implied volatility under the weights. There is none if no path ends beyond the strike, or
    /// the paths' price is outside the bounds of no arbitrage.
    pub fn model_vol(&self) -> Option<f64> {
        self.model_vol
    }

    /// The same under equal weights.
    pub fn prior_vol(&self) -> Option<f64> {
        self.prior_vol
    }

    /// Whether the weights were fitted to it.
    pub fn is_benchmark(&self) -> bool {
        self.is_benchmark
    }
}
