//! The model and the 500 options of W1 and W4.

use jd_core::{Bates, CharacteristicFunction, Curve, Market, OptionPrices, Parameters};
use jd_fourier::{Method, Pricer};

use crate::Outcome;

pub(super) const SPOT: f64 = 100.0;
pub(super) const RATE: f64 = 0.02;
pub(super) const DIVIDEND: f64 = 0.01;
const DAYS: [u32; 10] = [30, 60, 91, 182, 273, 365, 730, 1095, 1825, 3650];

pub(super) struct Grid {
    pub(super) market: Market,
    pub(super) smiles: Vec<Smile>,
}

#[derive(serde::Serialize)]
pub(super) struct Smile {
    days: u32,
    strikes: Vec<f64>,
}

pub(super) fn bates() -> Outcome<Bates> {
    Ok(Bates::default().with_values(&[0.04, 1.5, 0.05, 0.6, -0.7, 0.3, -0.12, 0.15])?)
}

impl Grid {
    /// At each maturity, 50 strikes within 2.5 standard deviations at a volatility of 0.2.
    pub(super) fn new() -> Outcome<Self> {
        Self::with_strikes(50)
    }

    pub(super) fn with_strikes(count: u32) -> Outcome<Self> {
        let market = Market::new(SPOT)?
            .with_rates(Curve::flat(RATE)?)
            .with_dividends(Curve::flat(DIVIDEND)?);
        let smile = |days: u32| -> Outcome<Smile> {
            let expiry = market.expiry(f64::from(days) / 365.0)?;
            let strike = |index| {
                expiry.forward()
                    * (0.2
                        * expiry.maturity().sqrt()
                        * (5.0 * f64::from(index) / f64::from(count - 1) - 2.5))
                        .exp()
            };
            Ok(Smile { days, strikes: (0..count).map(strike).collect() })
        };
        let smiles = DAYS.into_iter().map(smile).collect::<Outcome<_>>()?;
        Ok(Self { market, smiles })
    }

    /// Something from each price, starting from the market and the model alone.
    pub(super) fn price<T>(
        &self,
        pricer: &mut Pricer,
        model: &impl CharacteristicFunction,
        take: impl Fn(&OptionPrices) -> T,
    ) -> Outcome<Vec<T>> {
        let mut all = Vec::with_capacity(self.smiles.len() * self.smiles[0].strikes.len());
        for smile in &self.smiles {
            let expiry = self.market.expiry(f64::from(smile.days) / 365.0)?;
            all.extend(pricer.price_strikes(&smile.strikes, model, &expiry)?.iter().map(&take));
        }
        Ok(all)
    }

    /// The prices by a method that is not the one timed, to 1e-13 of spot.
    pub(super) fn reference(
        &self,
        model: &impl CharacteristicFunction,
    ) -> Outcome<Vec<OptionPrices>> {
        self.price(
            &mut Pricer::default().with_method(Method::Contour).with_tolerance(1e-13)?,
            model,
            |prices| *prices,
        )
    }
}
