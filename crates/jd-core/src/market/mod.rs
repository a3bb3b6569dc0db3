//! The spot and the curves.

mod curve;
mod expiry;

pub use curve::{Curve, SvenssonParameters};
pub use expiry::Expiry;

use crate::{Domain, Error};

/// An asset's price today, with the curves of interest rates and of its dividend yield.
///
/// ```
/// use jd_core::{Curve, Market};
///
/// let market = Market::new(100.0)?.with_rates(Curve::flat(0.03)?).with_dividends(Curve::flat(0.01)?);
/// assert!((market.expiry(2.0)?.forward() - 100.0 * 0.04f64.exp()).abs() < 1e-12);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Market {
    spot: f64,
    rates: Curve,
    dividends: Curve,
}

impl Market {
    /// A market with this spot, no interest and no dividends.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `spot` is finite and above 0.
    pub fn new(spot: f64) -> Result<Self, Error> {
        let spot = Domain::POSITIVE.check("spot", spot)?;
        Ok(Self { spot, rates: Curve::default(), dividends: Curve::default() })
    }

    /// The market that gives back the forward and the discount factor of each of `expiries`, which are
    /// in order of maturity. Between them the forward rates of interest and of dividends are constant.
    ///
    /// The last of those rates continue outwards. If the last two expiries are less than a month apart,
    /// the rates between them are mostly noise, and the last zero rates continue instead.
    ///
    /// ```
    /// use jd_core::{Expiry, Market};
    ///
    /// let expiries = [Expiry::new(1.0, 102.0)?.with_discount(0.97)?, Expiry::new(2.0, 105.0)?.with_discount(0.93)?];
    /// let market = Market::from_expiries(100.0, &expiries)?;
    /// assert!((market.expiry(1.5)?.forward() - (102.0f64 * 105.0).sqrt()).abs() < 1e-12);
    /// # Ok::<(), jd_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::new`] and [`Curve::from_zero_rates`].
    pub fn from_expiries(spot: f64, expiries: &[Expiry]) -> Result<Self, Error> {
        const MONTH: f64 = 1.0 / 12.0;
        let market = Self::new(spot)?;
        let curve = |factor: &dyn Fn(&Expiry) -> f64| {
            let mut maturities: Vec<f64> = expiries.iter().map(Expiry::maturity).collect();
            let mut rates: Vec<f64> = expiries
                .iter()
                .map(|expiry| -libm::log(factor(expiry)) / expiry.maturity())
                .collect();
            if let ([.., before, last], [.., rate]) = (&maturities[..], &rates[..])
                && last - before < MONTH
            {
                let (beyond, rate) = (2.0 * last, *rate);
                maturities.push(beyond);
                rates.push(rate);
            }
            Curve::from_zero_rates(&maturities, &rates)
        };
        Ok(market
            .with_rates(curve(&Expiry::discount)?)
            .with_dividends(curve(&|expiry| expiry.discounted_forward() / spot)?))
    }

    /// Sets the curve that discounts cash.
    pub fn with_rates(self, rates: Curve) -> Self {
        Self { rates, ..self }
    }

    /// Sets the curve of the dividend yield (for a currency, the foreign rate).
    pub fn with_dividends(self, dividends: Curve) -> Self {
        Self { dividends, ..self }
    }

    /// The asset's price today.
    pub fn spot(&self) -> f64 {
        self.spot
    }

    /// The curve that discounts cash.
    pub fn rates(&self) -> &Curve {
        &self.rates
    }

    /// The curve of the dividend yield.
    pub fn dividends(&self) -> &Curve {
        &self.dividends
    }

    /// The market at one maturity: the forward `S exp((r − q) T)` and the discount `exp(−r T)`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `maturity` is finite and above 0, or if a rate or yield
    /// times the maturity exceeds 100 in size.
    pub fn expiry(&self, maturity: f64) -> Result<Expiry, Error> {
        const GROWTH: Domain = Domain::between(-100.0, 100.0);
        let interest =
            GROWTH.check("rate × maturity", self.rates.zero_rate(maturity)? * maturity)?;
        let income =
            GROWTH.check("dividend × maturity", self.dividends.zero_rate(maturity)? * maturity)?;
        Expiry::new(maturity, self.spot * libm::exp(interest - income))?
            .with_discount(libm::exp(-interest))?
            .with_spot(self.spot)
    }
}
