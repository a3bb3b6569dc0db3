//! Constant volatility.

use std::f64::consts::FRAC_PI_4;

use jd_math::simd::{Complex, Real};

use super::formula::{Formula, GradientFormula, brownian};
use crate::interface::fixed_values;
use crate::{
    CharacteristicFunction, Complex64, Cumulants, Domain, Error, Markov, MomentRange,
    NormalMixture, Parameter, ParameterGradient, Parameters, Scaling,
};

/// The lognormal diffusion `dS/S = (r − q) dt + σ dW` of Black and Scholes (1973).
///
/// `ln φ(u) = −σ² T (u² + i u) / 2`. The parameter is named `sigma`; the default is 0.2.
#[derive(Clone, Debug, PartialEq)]
pub struct BlackScholes {
    sigma: f64,
}

impl BlackScholes {
    pub(crate) const UNIT: Self = Self { sigma: 1.0 };

    /// The model with volatility `sigma` per √year, as a decimal: 0.2 means 20%.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if `sigma` is negative or not finite.
    pub fn new(sigma: f64) -> Result<Self, Error> {
        Ok(Self { sigma: Domain::NON_NEGATIVE.check("sigma", sigma)? })
    }

    /// The volatility per √year.
    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    fn exponent(&self, maturity: f64) -> Exponent {
        Exponent { sigma: self.sigma, maturity }
    }

    fn variance(&self, maturity: f64) -> f64 {
        self.sigma * self.sigma * maturity
    }
}

impl Default for BlackScholes {
    fn default() -> Self {
        Self { sigma: 0.2 }
    }
}

struct Exponent {
    sigma: f64,
    maturity: f64,
}

impl Formula for Exponent {
    #[inline(always)]
    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        self.value_and_gradient(z).0
    }
}

impl GradientFormula<1> for Exponent {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 1]) {
        let by_sigma = brownian(z) * (self.sigma * self.maturity);
        (by_sigma * (0.5 * self.sigma), [by_sigma])
    }
}

impl CharacteristicFunction for BlackScholes {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.exponent(maturity).at(u)
    }

    fn moment_range(&self, _maturity: f64) -> MomentRange {
        MomentRange::ALL
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.exponent(maturity).add_to(u, sums);
    }

    fn contour_angle(&self) -> f64 {
        FRAC_PI_4
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        Cumulants::new([-0.5 * self.variance(maturity), self.variance(maturity), 0.0, 0.0])
    }

    fn normal_mixture(&self, maturity: f64, _tail: f64) -> Option<NormalMixture<'_>> {
        Some(NormalMixture::single(self.variance(maturity)))
    }

    fn markov(&self) -> Option<Markov<'_>> {
        Some(Markov::brownian(self))
    }
}

impl Parameters for BlackScholes {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("sigma", self.sigma, 1e-4..=10.0)
                .with_typical(0.08..=0.25, Scaling::Volatility),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [sigma] = fixed_values(values)?;
        Self::new(sigma)
    }
}

impl ParameterGradient for BlackScholes {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        self.exponent(maturity).add_with_gradient(u, sums, gradient);
        Ok(())
    }
}
