//! Option quotes, grouped by expiry.

use jd_core::{Expiry, Market};
use jd_math::statistics::median;

use super::{Quote, Weighting};
use crate::Error;

/// Quotes on one asset at one time, in any order.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    quotes: Vec<Quote>,
    /// By maturity, and within one by strike, so that a fit does not depend on the quotes' order.
    pub(crate) smiles: Vec<Smile>,
}

/// The quotes that share an expiry, and so one characteristic function.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Smile {
    pub(crate) expiry: Expiry,
    pub(super) strikes: Vec<f64>,
    /// The place of each among the surface's quotes.
    pub(crate) places: Vec<usize>,
}

impl Surface {
    /// Groups the quotes by expiry.
    ///
    /// # Errors
    /// [`Error::NoQuotes`] if there are none.
    pub fn new(quotes: Vec<Quote>) -> Result<Self, Error> {
        if quotes.is_empty() {
            return Err(Error::NoQuotes);
        }
        let mut places: Vec<usize> = (0..quotes.len()).collect();
        // Positive numbers sort like their bits.
        places.sort_by_key(|&place| {
            let (quote, expiry) = (&quotes[place], quotes[place].expiry());
            [
                expiry.maturity(),
                expiry.forward(),
                expiry.discount(),
                expiry.spot(),
                quote.strike(),
                quote.implied_vol(),
                quote.weight(),
            ]
            .map(f64::to_bits)
        });
        let smile = |places: &[usize]| Smile {
            expiry: *quotes[places[0]].expiry(),
            strikes: places.iter().map(|&place| quotes[place].strike()).collect(),
            places: places.to_vec(),
        };
        let smiles = places
            .chunk_by(|&left, &right| quotes[left].expiry() == quotes[right].expiry())
            .map(smile)
            .collect();
        Ok(Self { quotes, smiles })
    }

    /// The quotes, in the order given.
    pub fn quotes(&self) -> &[Quote] {
        &self.quotes
    }

    /// The median implied volatility: the level at which fits start.
    pub fn median_vol(&self) -> f64 {
        // A surface is never empty.
        median(self.quotes.iter().map(Quote::implied_vol)).unwrap_or_default()
    }

    /// The expiry of each maturity, nearest first. Of several with one maturity, it is that with most quotes.
    pub fn expiries(&self) -> Vec<Expiry> {
        self.smiles
            .chunk_by(|left, right| left.expiry.maturity() == right.expiry.maturity())
            .filter_map(|smiles| Some(smiles.iter().max_by_key(|smile| smile.places.len())?.expiry))
            .collect()
    }

    /// The market whose curves pass through the forward and discount factor of each of [`Self::expiries`].
    /// The spot is that of the first.
    ///
    /// # Errors
    /// If a rate that they imply is not finite.
    pub fn market(&self) -> Result<Market, Error> {
        let expiries = self.expiries();
        Ok(Market::from_expiries(expiries[0].spot(), &expiries)?)
    }

    /// The same quotes, with each weight multiplied by its factor.
    pub(super) fn weighted(&self, weighting: Weighting) -> Result<Self, Error> {
        let weigh = |quote: &Quote| {
            let weight = quote.weight() * weighting.factor(quote)?;
            quote.clone().with_weight(weight.clamp(f64::MIN_POSITIVE, f64::MAX))
        };
        Self::new(self.quotes.iter().map(weigh).collect::<Result<_, _>>()?)
    }

    /// An even sample of about 200 quotes, if there are many more: enough to find the right valley.
    pub(super) fn thinned(&self) -> Option<Self> {
        let stride = self.quotes.len() / 200;
        let places = self.smiles.iter().flat_map(|smile| &smile.places).skip(stride / 2);
        (stride > 1)
            .then(|| {
                Self::new(places.step_by(stride).map(|&place| self.quotes[place].clone()).collect())
                    .ok()
            })
            .flatten()
    }

    pub(super) fn has_one_maturity(&self) -> bool {
        self.smiles.iter().all(|smile| smile.expiry.maturity() == self.smiles[0].expiry.maturity())
    }
}
