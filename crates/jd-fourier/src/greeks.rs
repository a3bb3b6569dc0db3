//! The sensitivities of a European option.

use jd_core::{
    CharacteristicFunction, Complex64, Domain, Market, MomentRange, NormalMixture, OptionPrices,
    OptionType, Parameter, ParameterGradient, Parameters,
};

use crate::{Error, Pricer};

/// The plain derivatives of one option's price: per unit of each input, and per year.
#[derive(Clone, Debug, PartialEq)]
pub struct Greeks {
    delta: f64,
    gamma: f64,
    theta: f64,
    rho: f64,
    parameters: Vec<f64>,
}

impl Greeks {
    /// By the spot.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// Twice by the spot.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// As time passes, with the spot and the model's state held, and curves and time buckets fixed
    /// in the calendar.
    pub fn theta(&self) -> f64 {
        self.theta
    }

    /// By a parallel shift of the interest rates.
    pub fn rho(&self) -> f64 {
        self.rho
    }

    /// By each of the model's parameters, in their order.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }
}

/// The [`Greeks`] of the call and the put of one strike.
#[derive(Clone, Debug, PartialEq)]
pub struct OptionGreeks {
    prices: OptionPrices,
    call: Greeks,
    put: Greeks,
}

impl OptionGreeks {
    /// The prices.
    pub fn prices(&self) -> &OptionPrices {
        &self.prices
    }

    /// The Greeks of the call or the put.
    pub fn of(&self, option_type: OptionType) -> &Greeks {
        if option_type == OptionType::Call { &self.call } else { &self.put }
    }
}

impl Pricer {
    /// The Greeks at one strike and maturity, by contour integrals whatever the pricer's method.
    ///
    /// # Accuracy
    /// Delta, gamma and rho come from the tail and the density of [`Self::distribution`], and have
    /// its tolerance. Theta and the parameters' derivatives are as in [`Self::price_gradients`].
    ///
    /// # Errors
    /// As those two, and [`Error::NoGreeks`] if the law has an atom at the strike.
    ///
    /// ```
    /// use jd_core::{BlackScholes, Market, OptionType};
    ///
    /// let greeks = jd_fourier::Pricer::default().greeks(100.0, 1.0, &BlackScholes::new(0.2)?, &Market::new(100.0)?)?;
    /// assert!((greeks.of(OptionType::Call).delta() - 0.539827837277029).abs() < 1e-10); // N(0.1)
    /// # Ok::<(), jd_fourier::Error>(())
    /// ```
    pub fn greeks(
        &self,
        strike: f64,
        maturity: f64,
        model: &impl ParameterGradient,
        market: &Market,
    ) -> Result<OptionGreeks, Error> {
        let (expiry, spot) = (market.expiry(maturity)?, market.spot());
        let mut pricer = self.for_derivatives();
        let by_parameters = pricer.price_gradients(&[strike], model, &expiry)?;
        let later = Later { model: model.after(0.0)?, elapsed: 0.0, maturity };
        let by_time = pricer.gradients(&[strike], &later, &expiry, vec![false])?;
        let prices = by_parameters.prices()[0];
        let mut law = pricer.distribution(model, &expiry)?;
        let density = law.density(strike)?.value();
        if law.has_atom(strike, density)? {
            return Err(Error::NoGreeks { strike });
        }
        let gamma = prices.expiry().discount() * density * (strike / spot).powi(2);

        let mut greeks = |option_type| -> Result<Greeks, Error> {
            // The price is homogeneous in the asset and the cash, so it splits into those two legs.
            let sign = if option_type == OptionType::Call { -1.0 } else { 1.0 };
            let cash_leg = sign * strike * law.digital(option_type, strike)?.value();
            let asset_leg = prices.price(option_type).value() - cash_leg;
            let carry = market.dividends().short_rate() * asset_leg
                + market.rates().short_rate() * cash_leg;
            Ok(Greeks {
                delta: asset_leg / spot,
                gamma,
                theta: carry + by_time.gradients(option_type).flatten().sum::<f64>(),
                rho: -maturity * cash_leg,
                parameters: by_parameters.gradients(option_type).flatten().copied().collect(),
            })
        };
        Ok(OptionGreeks { prices, call: greeks(OptionType::Call)?, put: greeks(OptionType::Put)? })
    }
}

/// A model some time from now, with that time as its one parameter.
struct Later<M> {
    model: M,
    elapsed: f64,
    maturity: f64,
}

impl<M: CharacteristicFunction> CharacteristicFunction for Later<M> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.model.log_cf(u, maturity - self.elapsed)
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.model.moment_range(maturity - self.elapsed)
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.model.add_log_cf(u, maturity - self.elapsed, sums);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.model.add_log_envelope(u, maturity - self.elapsed, sums);
    }

    fn contour_angle(&self) -> f64 {
        self.model.contour_angle()
    }

    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        self.model.discount_adjustment(maturity - self.elapsed)
    }

    fn normal_mixture(&self, maturity: f64, tail: f64) -> Option<NormalMixture<'_>> {
        self.model.normal_mixture(maturity - self.elapsed, tail)
    }
}

impl<M: Parameters> Parameters for Later<M> {
    fn parameters(&self) -> Vec<Parameter> {
        // Differences step by 1e-7 of the range, and so by 1e-5 of the maturity.
        vec![Parameter::new("elapsed", self.elapsed, 0.0..=100.0 * self.maturity)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, jd_core::Error> {
        let step = Domain::NON_NEGATIVE.check("elapsed", values[0] - self.elapsed)?;
        Ok(Self { model: self.model.after(step)?, elapsed: values[0], maturity: self.maturity })
    }
}

impl<M: ParameterGradient> ParameterGradient for Later<M> {}
