//! Option quotes.

use std::ops::RangeInclusive;

use jd_core::{Curve, Domain, Estimate, Expiry, Market, OptionPrices, OptionType};
use jd_math::statistics::median;

use crate::Error;

/// The market's implied volatility for one European option, with its weight in a fit.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Quote {
    expiry: Expiry,
    strike: f64,
    implied_vol: f64,
    /// The option that was quoted; for a volatility, the one out of the money.
    option_type: OptionType,
    /// Its time value.
    price: f64,
    spread: Option<f64>,
    weight: f64,
}

impl Quote {
    /// A quote of Black volatility per √year, as a decimal, with a weight of 1.
    ///
    /// # Errors
    /// Unless `strike` is above 0, and `implied_vol` is above 0 and below 100;
    /// [`Error::WorthlessQuote`] if its price underflows.
    pub fn from_vol(strike: f64, implied_vol: f64, expiry: &Expiry) -> Result<Self, Error> {
        let implied_vol = Domain::strictly_between(0.0, 100.0).check("implied_vol", implied_vol)?;
        let price = jd_core::black_prices(strike, implied_vol, expiry)?.time_value().value();
        if price < 1e-250 * expiry.discounted_forward() {
            return Err(Error::WorthlessQuote);
        }
        let option_type = OptionType::out_of_the_money(expiry.forward(), strike);
        Ok(Self {
            expiry: *expiry,
            strike,
            implied_vol,
            option_type,
            price,
            spread: None,
            weight: 1.0,
        })
    }

    /// A quote of today's price in money, with a weight of 1.
    ///
    /// # Errors
    /// [`Error::Core`] with the status from [`jd_core::implied_vol`] if the price has no implied
    /// volatility; [`Error::ImpreciseQuote`] if rounding leaves that uncertain by more than 1e-6.
    pub fn from_price(
        option_type: OptionType,
        strike: f64,
        price: f64,
        expiry: &Expiry,
    ) -> Result<Self, Error> {
        let vol = jd_core::implied_vol(option_type, strike, price, expiry)?;
        if vol.error() > 1e-6 {
            return Err(Error::ImpreciseQuote { error: vol.error() });
        }
        Ok(Self { option_type, ..Self::from_vol(strike, vol.value(), expiry)? })
    }

    /// A quote at the middle of `bid..=ask`, in money. A spread below 0.1% of the ask counts as that, so that
    /// a locked quote cannot take all the weight.
    ///
    /// # Errors
    /// As [`Self::from_price`], and if the ask is below the bid.
    pub fn from_bid_ask(
        option_type: OptionType,
        strike: f64,
        prices: RangeInclusive<f64>,
        expiry: &Expiry,
    ) -> Result<Self, Error> {
        let (bid, ask) = prices.into_inner();
        let spread = Domain::NON_NEGATIVE.check("ask − bid", ask - bid)?.max(1e-3 * ask);
        Ok(Self {
            spread: Some(spread),
            ..Self::from_price(option_type, strike, 0.5 * (bid + ask), expiry)?
        })
    }

    /// Sets the weight of this quote's squared error. Only the ratios of weights matter.
    ///
    /// # Errors
    /// Unless `weight` is finite and above 0.
    pub fn with_weight(self, weight: f64) -> Result<Self, Error> {
        Ok(Self { weight: Domain::POSITIVE.check("weight", weight)?, ..self })
    }

    /// The maturity, forward and discount factor.
    pub fn expiry(&self) -> &Expiry {
        &self.expiry
    }

    /// The strike, in money.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// The Black volatility per √year.
    pub fn implied_vol(&self) -> f64 {
        self.implied_vol
    }

    /// The price of the out-of-the-money option, in money.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// The ask less the bid, if the quote has them.
    pub fn spread(&self) -> Option<f64> {
        self.spread
    }

    /// The weight of the squared error.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The option that was quoted; for a volatility, the one out of the money.
    pub fn option_type(&self) -> OptionType {
        self.option_type
    }

    /// A model's counterpart of [`Self::price`]: its price of the quoted option, less the market's
    /// intrinsic value. A model with rates of its own has another intrinsic value.
    pub(super) fn model_price(&self, prices: &OptionPrices) -> Estimate {
        if *prices.expiry() == self.expiry {
            return prices.time_value();
        }
        let (price, intrinsic) = (
            prices.price(self.option_type),
            self.expiry.intrinsic_value(self.option_type, self.strike),
        );
        Estimate::new(price.value() - intrinsic.value(), price.error() + intrinsic.error())
    }
}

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
            let Quote { expiry, strike, implied_vol, weight, .. } = quotes[place];
            [
                expiry.maturity(),
                expiry.forward(),
                expiry.discount(),
                expiry.spot(),
                strike,
                implied_vol,
                weight,
            ]
            .map(f64::to_bits)
        });
        let smile = |places: &[usize]| Smile {
            expiry: quotes[places[0]].expiry,
            strikes: places.iter().map(|&place| quotes[place].strike).collect(),
            places: places.to_vec(),
        };
        let smiles = places
            .chunk_by(|&left, &right| quotes[left].expiry == quotes[right].expiry)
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

    /// The market whose curves pass through each maturity's forward and discount factor. The spot is
    /// that of the first expiry; of expiries with one maturity, the one with most quotes counts.
    ///
    /// # Errors
    /// If a rate that they imply is not finite.
    pub fn market(&self) -> Result<Market, Error> {
        let maturities =
            self.smiles.chunk_by(|left, right| left.expiry.maturity() == right.expiry.maturity());
        let expiries: Vec<Expiry> = maturities
            .filter_map(|smiles| Some(smiles.iter().max_by_key(|smile| smile.places.len())?.expiry))
            .collect();
        let (spot, times) =
            (expiries[0].spot(), expiries.iter().map(Expiry::maturity).collect::<Vec<_>>());
        let curve = |factor: &dyn Fn(&Expiry) -> f64| {
            Curve::from_discount_factors(&times, &expiries.iter().map(factor).collect::<Vec<_>>())
        };
        Ok(Market::new(spot)?
            .with_rates(curve(&Expiry::discount)?)
            .with_dividends(curve(&|expiry| expiry.discounted_forward() / spot)?))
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
