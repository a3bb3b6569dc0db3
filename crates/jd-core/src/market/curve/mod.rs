//! Term structures of rates and yields.

mod bootstrap;
mod pillars;
mod spline;
mod svensson;

use std::sync::Arc;

pub use svensson::SvenssonParameters;

use pillars::Pillars;
use spline::Spline;

use crate::{AffineRate, Domain, Error, Frequency};

/// A term structure of continuously compounded zero rates or dividend yields.
///
/// Between given maturities the log of the discount factor is linear, so forward rates are
/// constant. The first and last forward rates continue outwards. Curves from Svensson's parameters,
/// from forward rates and from a model are smooth instead. The default curve is flat at 0.
///
/// ```
/// let curve = jd_core::Curve::from_zero_rates(&[1.0, 3.0], &[0.02, 0.04])?;
/// assert!((curve.zero_rate(2.0)? - 0.035).abs() < 1e-16);
/// assert!((curve.forward_rate(2.0)? - 0.05).abs() < 1e-16);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Pillars(Pillars),
    Spline(Arc<Spline>),
    Svensson(SvenssonParameters),
    Model(Arc<AffineRate>),
    /// The first curve's rates plus this multiple of the second's.
    Sum(Arc<[Curve; 2]>, f64),
}

impl Default for Shape {
    fn default() -> Self {
        Self::Pillars(Pillars::default())
    }
}

impl Curve {
    /// One rate for every maturity, as a decimal per year. It may be negative.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if `rate` is not finite.
    pub fn flat(rate: f64) -> Result<Self, Error> {
        Self::from_zero_rates(&[1.0], &[rate])
    }

    /// The curve through these zero rates, at maturities in years.
    ///
    /// # Errors
    /// [`Error::WrongLength`] if the lists differ in length; [`Error::InvalidParameter`] if they
    /// are empty, a rate is not finite, or the maturities do not increase from above 0.
    pub fn from_zero_rates(maturities: &[f64], rates: &[f64]) -> Result<Self, Error> {
        Ok(Self(Shape::Pillars(Pillars::new(maturities, rates)?)))
    }

    /// The curve through these discount factors, at maturities in years.
    ///
    /// # Errors
    /// As [`Self::from_zero_rates`], and if a factor is not above 0.
    pub fn from_discount_factors(maturities: &[f64], factors: &[f64]) -> Result<Self, Error> {
        Error::check_length("the list of discount factors", maturities.len(), factors.len())?;
        let rate = |(maturity, &factor)| {
            Ok(-libm::log(Domain::POSITIVE.check("discount factor", factor)?) / maturity)
        };
        let rates: Vec<f64> =
            maturities.iter().zip(factors).map(rate).collect::<Result<_, Error>>()?;
        Self::from_zero_rates(maturities, &rates)
    }

    /// The curve on which a bond with each of these coupon rates and maturities is worth its face
    /// value, to rounding. Coupons are counted back from maturity, and a short first period pays in
    /// proportion. So a yield for up to one period is simple interest, as for a Treasury bill.
    ///
    /// ```
    /// use jd_core::{Curve, Frequency};
    ///
    /// let curve = Curve::from_par_yields(&[1.0, 2.0], &[0.03, 0.04], Frequency::Annual)?;
    /// assert!((curve.discount(2.0)? - (1.0 - 0.04 / 1.03) / 1.04).abs() < 1e-15);
    /// # Ok::<(), jd_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::from_zero_rates`] and [`Schedule::periodic`](crate::Schedule::periodic);
    /// [`Error::NoParBond`] if a yield cannot follow those before it.
    pub fn from_par_yields(
        maturities: &[f64],
        yields: &[f64],
        frequency: Frequency,
    ) -> Result<Self, Error> {
        Ok(Self(Shape::Pillars(bootstrap::pillars(maturities, yields, frequency)?)))
    }

    /// Svensson's (1994) curve.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if a number is not finite, or a time scale is not above 0.
    pub fn from_svensson(parameters: SvenssonParameters) -> Result<Self, Error> {
        Ok(Self(Shape::Svensson(parameters.checked()?)))
    }

    /// The curve with these zero rates and instantaneous forward rates, and a cubic log discount
    /// factor between them. It is flat up to the first maturity, and ends at the last.
    ///
    /// # Errors
    /// As [`Self::from_zero_rates`].
    pub fn from_zero_and_forward_rates(
        maturities: &[f64],
        zero_rates: &[f64],
        forward_rates: &[f64],
    ) -> Result<Self, Error> {
        let spline = Spline::new(Pillars::new(maturities, zero_rates)?, forward_rates)?;
        Ok(Self(Shape::Spline(Arc::new(spline))))
    }

    pub(crate) fn of_model(model: AffineRate) -> Self {
        Self(Shape::Model(Arc::new(model)))
    }

    /// The curve of the sum of the two rates, such as a base rate and a spread.
    pub fn plus(&self, other: &Self) -> Self {
        Self(Shape::Sum(Arc::new([self.clone(), other.clone()]), 1.0))
    }

    /// The curve of the difference of the two rates.
    pub fn minus(&self, other: &Self) -> Self {
        Self(Shape::Sum(Arc::new([self.clone(), other.clone()]), -1.0))
    }

    /// The zero rate to `maturity`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `maturity` is finite and above 0, and not past the end of
    /// a curve that has one; [`Error::BondOverflow`] from a model's curve.
    pub fn zero_rate(&self, maturity: f64) -> Result<f64, Error> {
        Domain::POSITIVE.check("maturity", maturity)?;
        Ok(match &self.0 {
            Shape::Pillars(pillars) => pillars.zero_rate(maturity),
            Shape::Spline(spline) => spline.rates(maturity)?.zero,
            Shape::Svensson(parameters) => parameters.rates(maturity).zero,
            Shape::Model(model) => model.zero_yields(&[maturity])?[0],
            Shape::Sum(both, sign) => {
                both[0].zero_rate(maturity)? + sign * both[1].zero_rate(maturity)?
            }
        })
    }

    /// The instantaneous forward rate at `time`, which may be 0. Where it jumps, this is the rate
    /// just before.
    ///
    /// # Errors
    /// As [`Self::zero_rate`].
    pub fn forward_rate(&self, time: f64) -> Result<f64, Error> {
        Domain::NON_NEGATIVE.check("maturity", time)?;
        Ok(match &self.0 {
            Shape::Pillars(pillars) => pillars.forward_rate(time),
            Shape::Spline(spline) => spline.rates(time)?.forward,
            Shape::Svensson(parameters) => parameters.rates(time).forward,
            Shape::Model(model) => model.forward_rate(time)?,
            Shape::Sum(both, sign) => {
                both[0].forward_rate(time)? + sign * both[1].forward_rate(time)?
            }
        })
    }

    /// The continuously compounded forward rate from `start`, which may be 0, to `end`.
    ///
    /// # Errors
    /// As [`Self::zero_rate`], and unless `end` is after `start`.
    pub fn forward_rate_between(&self, start: f64, end: f64) -> Result<f64, Error> {
        Domain::strictly_between(start, f64::INFINITY).check("the end of the period", end)?;
        Ok((self.log_discount(start)? - self.log_discount(end)?) / (end - start))
    }

    /// The times before `horizon` that cut the curve into pieces with a constant forward rate, in
    /// years and in no order. A smooth curve is cut into months, for up to 1,000 years.
    #[doc(hidden)]
    pub fn change_times(&self, horizon: f64) -> Vec<f64> {
        let mut times: Vec<f64> = match &self.0 {
            Shape::Pillars(pillars) => pillars.change_times().collect(),
            Shape::Sum(both, _) => {
                both.iter().flat_map(|curve| curve.change_times(horizon)).collect()
            }
            _ => (1..12_000)
                .map(|month| f64::from(month) / 12.0)
                .take_while(|&time| time < horizon)
                .collect(),
        };
        times.retain(|&time| time < horizon);
        times
    }

    /// Whether one rate holds from today to `horizon`, to rounding.
    #[doc(hidden)]
    pub fn is_flat_until(&self, horizon: f64) -> bool {
        let today = self.short_rate();
        let mut times = self.change_times(horizon).into_iter().chain([horizon]);
        times
            .all(|time| self.zero_rate(time).is_ok_and(|rate| (rate - today).abs() * time <= 1e-13))
    }

    /// Today's instantaneous rate.
    pub fn short_rate(&self) -> f64 {
        // Every curve has a rate at time 0.
        self.forward_rate(0.0).unwrap_or_default()
    }

    /// Today's value of 1 paid at `maturity`, which may be 0.
    ///
    /// # Errors
    /// As [`Self::zero_rate`].
    pub fn discount(&self, maturity: f64) -> Result<f64, Error> {
        self.log_discount(maturity).map(libm::exp)
    }

    fn log_discount(&self, maturity: f64) -> Result<f64, Error> {
        Ok(if maturity == 0.0 { 0.0 } else { -self.zero_rate(maturity)? * maturity })
    }
}

/// At one maturity.
struct Rates {
    zero: f64,
    forward: f64,
}
