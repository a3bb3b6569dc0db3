//! What quoted options pay on simulated paths.

use jd_core::OptionType;
use ndarray::Array2;

use super::sums::sum;
use crate::{Error, Quote};

/// The discounted asset and cash on each path at one maturity, over their prices in the market.
pub(super) struct Delivery {
    pub(super) maturity: f64,
    pub(super) discounted_forward: f64,
    pub(super) assets: Vec<f64>,
    pub(super) cash: Vec<f64>,
}

/// A quote on the paths. Expiries of one maturity share them, each at its own forward.
pub(super) struct Claim<'a> {
    pub(super) quote: &'a Quote,
    pub(super) delivery: &'a Delivery,
}

impl Claim<'_> {
    fn pays(&self, path: usize) -> f64 {
        let (expiry, Delivery { assets, cash, .. }) = (self.quote.expiry(), self.delivery);
        expiry.discount()
            * self
                .quote
                .option_type()
                .payoff(expiry.forward() * assets[path], self.quote.strike() * cash[path])
    }

    pub(super) fn market_price(&self) -> f64 {
        let quote = self.quote;
        quote.price() + quote.expiry().intrinsic_value(quote.option_type(), quote.strike()).value()
    }

    /// Whether some path ends on the far side of the strike. If none does, no weights move its price
    /// off the intrinsic value.
    pub(super) fn is_reached(&self) -> bool {
        let (forward, strike) = (self.quote.expiry().forward(), self.quote.strike());
        let side = OptionType::out_of_the_money(forward, strike);
        self.delivery
            .assets
            .iter()
            .zip(&self.delivery.cash)
            .any(|(asset, cash)| side.payoff(forward * asset, strike * cash) > 0.0)
    }

    pub(super) fn vol(&self, weight: impl Fn(usize) -> f64) -> Option<f64> {
        let (quote, paths) = (self.quote, 0..self.delivery.assets.len());
        let price = sum(paths.map(|path| weight(path) * self.pays(path)));
        jd_core::implied_vol(quote.option_type(), quote.strike(), price, quote.expiry())
            .ok()
            .map(|vol| vol.value())
    }

    pub(super) fn vega(&self) -> Result<f64, Error> {
        Ok(jd_core::black_vega(self.quote.strike(), self.quote.implied_vol(), self.quote.expiry())?)
    }
}

/// A row for each path: the options over their vegas, and then the assets.
pub(super) fn table(
    benchmarks: &[&Claim<'_>],
    vegas: &[f64],
    deliveries: &[Delivery],
) -> Array2<f64> {
    let shape = (deliveries[0].assets.len(), benchmarks.len() + deliveries.len());
    Array2::from_shape_fn(shape, |(path, column)| match benchmarks.get(column) {
        Some(claim) => claim.pays(path) / vegas[column],
        None => deliveries[column - benchmarks.len()].assets[path],
    })
}
