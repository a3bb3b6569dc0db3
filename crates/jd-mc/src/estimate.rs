//! A simulated value with its sampling error.

use std::fmt;
use std::ops::RangeInclusive;

use jd_core::{CharacteristicFunction, Complex64, Domain};
use jd_math::simd::normal_quantile;
use jd_math::text::Readable;
use statrs::function::beta::inv_beta_reg;

use crate::Error;

/// The variance of the asset's price, beside a number of paths.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PriceVariance {
    /// The paths can measure it.
    Measured,
    /// It rests on outcomes too rare for the paths.
    TooLarge,
    /// The second moment does not exist.
    Infinite,
}

/// A mean over paths, with its sampling error. The bias of a scheme is not part of that error.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct SampleMean {
    value: f64,
    standard_error: f64,
    degrees_of_freedom: u64,
    paths: u64,
    paying_paths: u64,
    carrying_samples: f64,
}

impl SampleMean {
    /// A value with its standard error, which has these degrees of freedom; they count as at least 1.
    #[doc(hidden)]
    pub fn new(value: f64, standard_error: f64, degrees_of_freedom: u64) -> Self {
        Self {
            value,
            standard_error,
            degrees_of_freedom: degrees_of_freedom.max(1),
            paths: 0,
            paying_paths: 0,
            carrying_samples: 0.0,
        }
    }

    /// Sets the number of paths, and of those on which the payoff is not 0.
    #[doc(hidden)]
    pub fn with_paths(self, paths: u64, paying_paths: u64) -> Self {
        Self { paths, paying_paths, ..self }
    }

    /// Sets [`Self::carrying_samples`].
    #[doc(hidden)]
    pub fn with_carrying_samples(self, carrying_samples: f64) -> Self {
        Self { carrying_samples, ..self }
    }

    /// The estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// One standard error, in the units of the value. It comes from the spread of the independent
    /// samples: paths, antithetic pairs, or Sobol's scrambles.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The independent samples, less one and less the coefficients fitted.
    pub fn degrees_of_freedom(&self) -> u64 {
        self.degrees_of_freedom
    }

    /// The paths simulated. An antithetic pair is two.
    pub fn paths(&self) -> u64 {
        self.paths
    }

    /// The paths on which the payoff is not 0.
    pub fn paying_paths(&self) -> u64 {
        self.paying_paths
    }

    /// About how many paths or pairs carry the variance that controls leave: the number of equal ones
    /// whose sum of squares would be as uncertain. It is 0 if nothing varies.
    pub fn carrying_samples(&self) -> f64 {
        self.carrying_samples
    }

    /// Whether at least 100 paths pay, and at least 15 carry the variance. Otherwise a rare outcome
    /// decides the error, and the standard error is most often too small. A payoff that is certain
    /// cannot be told from one whose other outcomes were never drawn.
    pub fn is_well_sampled(&self) -> bool {
        self.paying_paths >= 100 && self.carrying_samples >= 15.0
    }

    /// Whether the model's price at `maturity` has a variance that these paths can measure. If not, the standard error of a
    /// payoff without a ceiling is too small.
    #[doc(hidden)]
    pub fn price_variance(
        &self,
        model: &impl CharacteristicFunction,
        maturity: f64,
    ) -> PriceVariance {
        if model.moment_range(maturity).upper() <= 2.0 {
            PriceVariance::Infinite
        } else if model.cf(Complex64::new(0.0, -2.0), maturity).re
            < 2.0 + 1e-3 * self.paths() as f64
        {
            PriceVariance::Measured
        } else {
            PriceVariance::TooLarge
        }
    }

    /// The point beyond which both tails of Student's law together have the probability `tails`.
    #[doc(hidden)]
    pub fn two_sided_point(tails: f64, degrees_of_freedom: u64) -> f64 {
        student_quantile(tails, degrees_of_freedom as f64)
    }

    /// Student's interval that covers the true value with probability `level`, such as 0.95.
    ///
    /// # Errors
    /// Unless `level` is between 0.001 and 0.999999.
    pub fn interval(&self, level: f64) -> Result<RangeInclusive<f64>, Error> {
        let tails = 1.0 - Domain::between(1e-3, 0.999_999).check("level", level)?;
        let reach = student_quantile(tails, self.degrees_of_freedom as f64) * self.standard_error;
        Ok(self.value - reach..=self.value + reach)
    }
}

impl fmt::Display for SampleMean {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        jd_math::text::write_with_error(
            formatter,
            self.value,
            format_args!("{:#}", Readable(self.value)),
            self.standard_error,
        )
    }
}

/// The point beyond which both tails together have this probability, to 1e-8 relative.
fn student_quantile(tails: f64, freedom: f64) -> f64 {
    // The incomplete beta function loses its accuracy as the freedom grows, and Fisher's series gains.
    if freedom <= 1000.0 {
        let x = inv_beta_reg(0.5 * freedom, 0.5, tails);
        return (freedom * (1.0 - x) / x).sqrt();
    }
    let z = -normal_quantile(0.5 * tails);
    let s = z * z;
    let terms = [
        (s + 1.0) / 4.0,
        ((5.0 * s + 16.0) * s + 3.0) / 96.0,
        (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0,
    ];
    z * (1.0 + terms.iter().rev().fold(0.0, |rest, term| (term + rest) / freedom))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_scipy() {
        for (tails, freedom, expected) in [
            (0.05, 1.0, 12.706204736174694),
            (0.05, 31.0, 2.039513446396408),
            (0.05, 999.0, 1.9623414611334493),
            (0.05, 1001.0, 1.9623367052808798),
            (0.05, 1e6, 1.959966356814107),
            (1e-6, 1001.0, 4.922258736480107),
        ] {
            let found = student_quantile(tails, freedom);
            assert!((found / expected - 1.0).abs() < 1e-8, "{freedom}: {found}");
        }
    }
}
