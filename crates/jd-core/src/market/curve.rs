//! Term structures of rates and yields.

use crate::{Domain, Error};

/// A term structure of continuously compounded zero rates or dividend yields.
///
/// Between given maturities the log of the discount factor is linear, so forward rates are
/// constant. The first and last forward rates continue outwards. The default curve is flat at 0.
///
/// ```
/// let curve = jd_core::Curve::from_zero_rates(&[1.0, 3.0], &[0.02, 0.04])?;
/// assert!((curve.zero_rate(2.0)? - 0.035).abs() < 1e-16);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Never empty, in increasing order of maturity.
    pillars: Vec<Pillar>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Pillar {
    maturity: f64,
    rate: f64,
}

impl Default for Curve {
    fn default() -> Self {
        Self { pillars: vec![Pillar { maturity: 1.0, rate: 0.0 }] }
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
        Error::check_length("the list of rates", maturities.len(), rates.len())?;
        Domain::POSITIVE.check("the number of maturities", maturities.len() as f64)?;
        let mut previous = 0.0;
        let pillar = |(&maturity, &rate)| {
            previous = Domain::strictly_between(previous, f64::INFINITY)
                .check("the next maturity", maturity)?;
            Ok(Pillar { maturity, rate: Domain::FINITE.check("rate", rate)? })
        };
        Ok(Self {
            pillars: maturities.iter().zip(rates).map(pillar).collect::<Result<_, Error>>()?,
        })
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

    /// The zero rate to `maturity`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `maturity` is finite and above 0.
    pub fn zero_rate(&self, maturity: f64) -> Result<f64, Error> {
        Domain::POSITIVE.check("maturity", maturity)?;
        let next = self.pillars.partition_point(|pillar| pillar.maturity < maturity);
        let next = next.min(self.pillars.len() - 1);
        let after = self.pillars[next];
        let Some(before) = self.pillars[..next].last() else { return Ok(after.rate) };
        // In this form a pillar's own rate comes back exactly.
        let share = (after.maturity - maturity) / (after.maturity - before.maturity);
        Ok(after.rate + (before.rate - after.rate) * share * before.maturity / maturity)
    }

    /// The times at which the forward rate changes, in years.
    pub fn change_times(&self) -> impl Iterator<Item = f64> {
        self.pillars.iter().take(self.pillars.len() - 1).map(|pillar| pillar.maturity)
    }

    /// Today's instantaneous rate.
    pub fn short_rate(&self) -> f64 {
        self.pillars[0].rate
    }

    /// Today's value of 1 paid at `maturity`.
    ///
    /// # Errors
    /// As [`Self::zero_rate`].
    pub fn discount(&self, maturity: f64) -> Result<f64, Error> {
        Ok(libm::exp(-self.zero_rate(maturity)? * maturity))
    }
}
