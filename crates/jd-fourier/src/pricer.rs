//! The entry point, and the choice between methods.

use jd_core::{
    CharacteristicFunction, Domain, Estimate, EuropeanOption, Expiry, Market, OptionPrices,
    Quantity,
};

use crate::contour::Contour;
use crate::cos::{self, Cos};
use crate::damped::Damped;
use crate::law::{Derivatives, Law};
use crate::target::{Target, unknown};
use crate::{Distribution, Error, Method, fft};

/// Prices European options under any model with a characteristic function.
///
/// A pricer keeps its buffers, so reuse one for many calls. Its results do not depend on earlier
/// calls.
///
/// # Accuracy
/// Each price is within the tolerance times the spot, or the call fails. The error returned is the
/// method's own estimate plus the rounding of the intrinsic value, which can alone exceed the
/// tolerance when the strike exceeds the spot times 1e15 times the tolerance. Prices respect the no-arbitrage bounds.
///
/// ```
/// use jd_core::{EuropeanOption, Heston, HestonParameters, Market, OptionType};
/// use jd_fourier::Pricer;
///
/// let model = Heston::new(HestonParameters { v0: 0.04, kappa: 0.5, theta: 0.04, xi: 1.0, rho: -0.9 })?;
/// let option = EuropeanOption::new(OptionType::Call, 100.0, 10.0)?;
/// let price = Pricer::default().with_tolerance(1e-12)?.price(&option, &model, &Market::new(100.0)?)?;
/// assert!((price.value() - 13.0846701370).abs() < 2e-10);
/// # Ok::<(), jd_fourier::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Pricer {
    pub(crate) method: Method,
    tolerance: f64,
    relative_tolerance: Option<f64>,
    cos: Cos,
    damped: Damped,
    pub(crate) contour: Contour,
    log_strikes: Vec<f64>,
    time_values: Vec<Estimate>,
}

impl Default for Pricer {
    /// [`Method::Auto`], to 1e-10 of spot.
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: Self::DEFAULT_TOLERANCE,
            relative_tolerance: None,
            cos: Cos::default(),
            damped: Damped::default(),
            contour: Contour::default(),
            log_strikes: Vec::new(),
            time_values: Vec::new(),
        }
    }
}

impl Pricer {
    /// The default tolerance, as a fraction of spot.
    pub const DEFAULT_TOLERANCE: f64 = 1e-10;

    /// Sets the method.
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the largest error allowed in a price, as a fraction of spot.
    ///
    /// # Errors
    /// Unless it is between 1e-14 and 0.1.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { tolerance: Domain::between(1e-14, 0.1).check("tolerance", tolerance)?, ..self })
    }

    /// Sets the relative accuracy that [`Method::Auto`] and [`Method::Contour`] aim for in each
    /// out-of-the-money price, which is what its implied volatility needs. The default is the
    /// square root of the tolerance. Missing it shows in the error returned, and is no failure.
    ///
    /// # Errors
    /// Unless it is between 1e-12 and 1.
    pub fn with_relative_tolerance(self, relative_tolerance: f64) -> Result<Self, Error> {
        let checked =
            Domain::between(1e-12, 1.0).check("relative tolerance", relative_tolerance)?;
        Ok(Self { relative_tolerance: Some(checked), ..self })
    }

    /// Today's price of one option, in money.
    ///
    /// # Errors
    /// As [`Self::price_strikes`] and [`Market::expiry`].
    pub fn price(
        &mut self,
        option: &EuropeanOption,
        model: &impl CharacteristicFunction,
        market: &Market,
    ) -> Result<Estimate, Error> {
        let prices =
            self.price_strikes(&[option.strike()], model, &market.expiry(option.maturity())?)?;
        Ok(prices[0].price(option.option_type()))
    }

    /// Today's calls and puts at these strikes, in their order. This is much faster than pricing
    /// them one by one.
    ///
    /// # Errors
    /// [`Error::Core`] if a strike is not above 0, or [`Method::Series`] meets a model without a
    /// series; [`Error::NotConverged`] if a price misses the tolerance.
    pub fn price_strikes(
        &mut self,
        strikes: &[f64],
        model: &impl CharacteristicFunction,
        expiry: &Expiry,
    ) -> Result<Vec<OptionPrices>, Error> {
        self.prices(strikes, model, expiry)
    }

    /// The law of the price at one maturity, to this pricer's tolerances.
    ///
    /// # Errors
    /// If the model's own discount factor is out of range.
    pub fn distribution<'a>(
        &self,
        model: &'a impl CharacteristicFunction,
        expiry: &Expiry,
    ) -> Result<Distribution<'a>, Error> {
        Distribution::new(model, expiry, Target { absolute: self.tolerance, ..self.target(expiry) })
    }

    /// Lets the default method take about this many more values of the transform, over all later
    /// calls. After that they fail with [`Error::TooMuchWork`].
    #[doc(hidden)]
    pub fn allow_work(&mut self, values: u64) {
        self.contour.work.allow(values);
    }

    /// About how many values of the transform the default method has taken so far.
    #[doc(hidden)]
    pub fn work_done(&self) -> u64 {
        self.contour.work.done()
    }

    /// Runs `action` on another pricer, whose work counts as this one's.
    pub(crate) fn delegate<T>(
        &mut self,
        mut other: Self,
        action: impl FnOnce(&mut Self) -> T,
    ) -> T {
        other.contour.work = self.contour.work;
        let outcome = action(&mut other);
        self.contour.work = other.contour.work;
        outcome
    }

    /// The same tolerance, by the contour and to ten digits of each time value.
    pub(crate) fn for_derivatives(&self) -> Self {
        Self {
            method: Method::Contour,
            tolerance: self.tolerance,
            relative_tolerance: Some(1e-10),
            ..Self::default()
        }
    }

    /// The same method, to a hundredth of the tolerance.
    pub(crate) fn finer(&self) -> Self {
        Self {
            method: self.method.clone(),
            tolerance: (0.01 * self.tolerance).max(1e-14),
            relative_tolerance: Some(self.relative_tolerance()),
            ..Self::default()
        }
    }

    /// Prices by a transform, and writes the derivatives of the time values. `None` if the method cannot.
    pub(crate) fn differentiate(
        &mut self,
        strikes: &[f64],
        model: &dyn CharacteristicFunction,
        expiry: &Expiry,
        derivatives: &mut Derivatives<'_>,
    ) -> Result<Option<Vec<OptionPrices>>, Error> {
        let is_complete = matches!(self.method, Method::Auto | Method::Cos | Method::Contour)
            && model.discount_adjustment(expiry.maturity()).is_none()
            && self.solve(self.method.clone(), strikes, model, expiry, Some(derivatives))?;
        Ok(is_complete.then(|| self.collect(strikes, expiry)))
    }

    fn prices(
        &mut self,
        strikes: &[f64],
        model: &dyn CharacteristicFunction,
        market: &Expiry,
    ) -> Result<Vec<OptionPrices>, Error> {
        let expiry = &market.under(model)?;
        match self.method.clone() {
            Method::Series => {
                self.time_values.clear();
                for &strike in strikes {
                    let time_value = jd_core::series_prices(strike, model, market)?.time_value();
                    self.time_values.push(time_value.scaled(1.0 / expiry.discounted_forward()));
                }
                self.check(strikes, expiry)?;
            }
            Method::FixedCos(setting) => {
                self.solve(Method::Auto, strikes, model, expiry, None)?;
                let law = Law::new(model, expiry.maturity());
                let fixed = self.cos.fixed_time_values(&law, &setting, &self.log_strikes)?;
                for ((exact, value), &strike) in self.time_values.iter_mut().zip(fixed).zip(strikes)
                {
                    if !value.is_finite() {
                        return Err(not_converged(
                            &self.method,
                            self.tolerance,
                            strike,
                            expiry,
                            f64::INFINITY,
                        ));
                    }
                    *exact = Estimate::new(value, (value - exact.value()).abs() + exact.error());
                }
            }
            method => _ = self.solve(method, strikes, model, expiry, None)?,
        }
        Ok(self.collect(strikes, expiry))
    }

    /// Fills `time_values` by a transform. Says whether the derivatives are complete.
    fn solve(
        &mut self,
        method: Method,
        strikes: &[f64],
        model: &dyn CharacteristicFunction,
        expiry: &Expiry,
        mut derivatives: Option<&mut Derivatives<'_>>,
    ) -> Result<bool, Error> {
        expiry.log_strikes(strikes, &mut self.log_strikes)?;
        self.time_values.clear();
        self.time_values.resize(strikes.len(), unknown());
        let law = Law::new(model, expiry.maturity());
        let target = self.target(expiry);

        let (log_strikes, request) = (&self.log_strikes[..], derivatives.as_deref_mut());
        let (time_values, tolerance) = (&mut self.time_values, target.absolute);
        let most_terms =
            if method == Method::Cos { cos::MOST_TERMS } else { affordable_terms(strikes.len()) };
        match &method {
            Method::Contour => {}
            Method::Fft(setting) => {
                *time_values = fft::time_values(&law, setting, log_strikes, tolerance)?
            }
            Method::Auto => {
                let terms = self.damped.time_values(
                    &law,
                    log_strikes,
                    tolerance,
                    most_terms,
                    time_values,
                    request,
                )?;
                let sums = terms + terms * strikes.len() / STRIKES_PER_VALUE;
                let work = derivatives.as_ref().map_or(sums, |derivatives| derivatives.work(sums));
                self.contour.work.add(SMILE_WORK + work);
            }
            _ => self.cos.time_values(
                &law,
                log_strikes,
                tolerance,
                most_terms,
                time_values,
                request,
            )?,
        }
        let mut complete = true;
        for (strike, (time_value, &log_strike)) in
            self.time_values.iter_mut().zip(&self.log_strikes).enumerate()
        {
            if matches!(method, Method::Auto | Method::Contour) && !target.is_met_by(*time_value) {
                let integral = self.contour.evaluate(&law, Quantity::TimeValue, log_strike, target);
                if integral.error() < time_value.error() {
                    *time_value = integral;
                    if let Some(derivatives) = &mut derivatives {
                        complete &= self.contour.differentiate(derivatives, strike)?;
                    }
                }
            }
            if self.contour.work.is_spent() {
                return Err(Error::TooMuchWork { maturity: expiry.maturity() });
            }
            // The true value is inside the no-arbitrage bounds, so this can only reduce the error.
            let (value, ceiling) = (time_value.value(), strikes[strike].min(expiry.forward()));
            if value < 0.0 || value * expiry.forward() > ceiling {
                *time_value =
                    Estimate::new(value.clamp(0.0, ceiling / expiry.forward()), time_value.error());
            }
        }
        self.check(strikes, expiry)?;
        Ok(complete)
    }

    fn target(&self, expiry: &Expiry) -> Target {
        Target {
            // A loose tolerance on a forward far below the spot would otherwise ask for nothing.
            absolute: (self.tolerance * expiry.spot() / expiry.discounted_forward()).min(0.1),
            relative: self.relative_tolerance(),
        }
    }

    fn relative_tolerance(&self) -> f64 {
        self.relative_tolerance.unwrap_or(self.tolerance.sqrt())
    }

    fn check(&self, strikes: &[f64], expiry: &Expiry) -> Result<(), Error> {
        let allowed = self.target(expiry).absolute;
        match self
            .time_values
            .iter()
            .zip(strikes)
            .find(|(time_value, _)| time_value.error() > allowed || time_value.error().is_nan())
        {
            Some((missed, &strike)) => {
                let reached = missed.error() * expiry.discounted_forward() / expiry.spot();
                Err(not_converged(&self.method, self.tolerance, strike, expiry, reached))
            }
            None => Ok(()),
        }
    }

    fn collect(&self, strikes: &[f64], expiry: &Expiry) -> Vec<OptionPrices> {
        let pairs = strikes.iter().zip(&self.time_values);
        pairs
            .map(|(&strike, &time_value)| OptionPrices::from_time_value(expiry, strike, time_value))
            .collect()
    }
}

fn not_converged(
    method: &Method,
    tolerance: f64,
    strike: f64,
    expiry: &Expiry,
    reached: f64,
) -> Error {
    Error::NotConverged {
        method: method.clone(),
        strike,
        maturity: expiry.maturity(),
        tolerance,
        reached,
    }
}

/// Summing a term at this many strikes takes as long as one value of the transform.
const STRIKES_PER_VALUE: usize = 60;
/// The values of the transform that go into choosing a line and its number of terms.
const SMILE_WORK: usize = 100;

/// The number of terms of a series that costs as much as a contour for each strike. A contour costs
/// about 1,000 values of the transform.
fn affordable_terms(strikes: usize) -> usize {
    (1000.0 * strikes as f64 / (1.0 + strikes as f64 / STRIKES_PER_VALUE as f64)) as usize
}
