//! One option quote.

use std::ops::RangeInclusive;

use jd_core::{AmericanPricer, Domain, Estimate, Expiry, OptionPrices, OptionType};
use jd_math::special::normal_cdf;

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
    /// What was taken out of an American price.
    premium: Option<f64>,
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
            premium: None,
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

    /// The European option with the volatility of an American one, from that one's price in money.
    ///
    /// The volatility is Black and Scholes's, with the constant rate and dividend yield that lead from the
    /// expiry's spot to its forward and discount factor. Its prices are within 1e-6 of spot.
    ///
    /// # Errors
    /// [`Error::Core`] with the status from [`AmericanPricer::implied_vol`];
    /// [`Error::ImpreciseQuote`] if the price is so near what exercise pays that its volatility is uncertain by over 1e-3.
    pub fn from_american_price(
        option_type: OptionType,
        strike: f64,
        price: f64,
        expiry: &Expiry,
    ) -> Result<Self, Error> {
        let pricer = AmericanPricer::default().with_tolerance(1e-6)?;
        let vol = pricer.implied_vol(option_type, strike, price, expiry)?;
        if vol.error() > 1e-3 {
            return Err(Error::ImpreciseQuote { error: vol.error() });
        }
        let quote = Self::from_vol(strike, vol.value(), expiry)?;
        let european = quote.price + expiry.intrinsic_value(option_type, strike).value();
        // Where early exercise never pays, only rounding is left.
        let premium = if price - european > 1e-12 * expiry.spot() { price - european } else { 0.0 };
        Ok(Self { option_type, premium: Some(premium), ..quote })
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
        Domain::NON_NEGATIVE.check("ask − bid", ask - bid)?;
        Ok(Self::from_price(option_type, strike, 0.5 * (bid + ask), expiry)?
            .with_spread_of(bid, ask))
    }

    pub(super) fn with_spread_of(self, bid: f64, ask: f64) -> Self {
        Self { spread: Some((ask - bid).max(1e-3 * ask)), ..self }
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

    /// For an American quote, its price less that of the European option with the same volatility, in money.
    pub fn early_exercise_premium(&self) -> Option<f64> {
        self.premium
    }

    /// Black's forward delta of the out-of-the-money option: `Φ(d₁)` for a call, and `Φ(d₁) − 1` for a put.
    pub fn forward_delta(&self) -> f64 {
        match OptionType::out_of_the_money(self.expiry.forward(), self.strike) {
            OptionType::Call => normal_cdf(self.d1()),
            OptionType::Put => -normal_cdf(-self.d1()),
        }
    }

    /// Whether the forward delta is at least 0.05 in size. The other quotes are the far wings.
    pub fn is_core(&self) -> bool {
        self.forward_delta().abs() >= 0.05
    }

    pub(super) fn d1(&self) -> f64 {
        let deviation = self.implied_vol * self.expiry.maturity().sqrt();
        libm::log(self.expiry.forward() / self.strike) / deviation + 0.5 * deviation
    }

    /// The implied volatility if the out-of-the-money option had this price.
    pub(super) fn vol_at(&self, price: f64) -> Option<f64> {
        let option_type = OptionType::out_of_the_money(self.expiry.forward(), self.strike);
        Some(jd_core::implied_vol(option_type, self.strike, price, &self.expiry).ok()?.value())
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
