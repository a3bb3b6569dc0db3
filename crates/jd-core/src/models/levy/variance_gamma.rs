//! Brownian motion on a gamma clock.

use jd_math::simd::{Complex, Real};

use super::{LevyMeasure, levy_model};
use crate::interface::fixed_values;
use crate::models::formula::{Compensated, GammaMixed, GradientFormula};
use crate::{Domain, Error, MomentRange, Parameter, Parameters, Scaling};

/// The variance gamma process of Madan, Carr and Chang (1998): `θ G + σ W(G)`, where the clock `G`
/// is a gamma process with mean 1 and variance `ν` a year.
///
/// Before its martingale drift, `ln φ(u) = −(T/ν) ln(1 − iuθν + σ²νu²/2)`. The formula keeps its
/// accuracy as `ν` shrinks to 0, where the model is Black-Scholes.
///
/// ```
/// use jd_core::{CharacteristicFunction, VarianceGamma, VarianceGammaParameters};
///
/// let model = VarianceGamma::new(VarianceGammaParameters { sigma: 0.12, nu: 0.2, theta: -0.14 })?;
/// assert!((model.cumulants(1.0).variance() - 0.01832).abs() < 1e-16); // σ² + νθ²
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct VarianceGamma {
    exponent: Compensated<VarianceGammaParameters, 3>,
}

/// The three numbers of a [`VarianceGamma`] model, before they are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VarianceGammaParameters {
    /// The volatility per √year of the clock, at least 0.
    pub sigma: f64,
    /// The clock's variance a year, at least 0. It sets the kurtosis.
    pub nu: f64,
    /// The drift a year of the clock. It sets the skew.
    pub theta: f64,
}

impl VarianceGamma {
    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if one is outside its range, or unless `ν (θ + σ²/2) < 1`,
    /// without which the price has no mean.
    pub fn new(parameters: VarianceGammaParameters) -> Result<Self, Error> {
        let VarianceGammaParameters { sigma, nu, theta } = parameters;
        Domain::NON_NEGATIVE.check("sigma", sigma)?;
        Domain::NON_NEGATIVE.check("nu", nu)?;
        Domain::FINITE.check("theta", theta)?;
        Domain::strictly_between(f64::NEG_INFINITY, 1.0)
            .check("nu × (theta + sigma² / 2)", nu * (theta + 0.5 * sigma * sigma))?;
        Ok(Self { exponent: Compensated::new(parameters) })
    }

    /// The parameters, by name.
    pub fn fields(&self) -> VarianceGammaParameters {
        self.exponent.formula
    }

    /// The roots of `ν (θp + σ²p²/2) = 1`, which are also the rates at which the two tails decay.
    fn range(&self) -> MomentRange {
        let VarianceGammaParameters { sigma, nu, theta } = self.fields();
        let (half_drift, product) = (0.5 * theta * nu, 0.5 * sigma * sigma * nu);
        let larger = (half_drift * half_drift + product).sqrt() + half_drift.abs();
        let [near, far] =
            if larger > 0.0 { [1.0 / larger, larger / product] } else { [f64::INFINITY; 2] };
        if theta >= 0.0 { MomentRange::new(-far, near) } else { MomentRange::new(-near, far) }
    }

    fn jump_cumulants(&self) -> [f64; 4] {
        let VarianceGammaParameters { sigma, nu, theta } = self.fields();
        GammaMixed::cumulants([theta, sigma * sigma, 0.0, 0.0], nu)
    }
}

impl Default for VarianceGamma {
    /// `σ = 0.2`, `ν = 0.2` and `θ = −0.15`.
    fn default() -> Self {
        Self {
            exponent: Compensated::new(VarianceGammaParameters {
                sigma: 0.2,
                nu: 0.2,
                theta: -0.15,
            }),
        }
    }
}

impl GradientFormula<3> for VarianceGammaParameters {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 3]) {
        let mixed = GammaMixed::of(z * (z * (0.5 * self.sigma * self.sigma) + self.theta), self.nu);
        let by_theta = z * mixed.by_exponent;
        (mixed.value, [z * by_theta * self.sigma, mixed.by_variance, by_theta])
    }
}

levy_model!(VarianceGamma);

impl LevyMeasure for VarianceGamma {
    /// `exp(−η|x|) / (ν|x|)`, with a rate `η` for each side. It is 0 at `ν = 0`.
    fn levy_density(&self, jump: f64) -> f64 {
        let rate = if jump > 0.0 { self.range().upper() } else { self.range().lower() };
        if rate.is_finite() {
            libm::exp(-rate * jump) / (self.fields().nu * jump.abs())
        } else {
            0.0
        }
    }

    fn small_jump_variance(&self, threshold: f64) -> f64 {
        let VarianceGammaParameters { sigma, nu, .. } = self.fields();
        let side =
            |rate: f64| super::tempered_stable::small_variance(1.0 / nu, rate, 0.0, threshold);
        if nu > 0.0 {
            side(self.range().upper()) + side(-self.range().lower())
        } else {
            sigma * sigma
        }
    }
}

impl Parameters for VarianceGamma {
    fn parameters(&self) -> Vec<Parameter> {
        let VarianceGammaParameters { sigma, nu, theta } = self.fields();
        vec![
            Parameter::new("sigma", sigma, 1e-4..=10.0)
                .with_typical(0.1..=0.25, Scaling::Volatility),
            Parameter::new("nu", nu, 1e-6..=20.0).with_typical(0.03..=0.6, Scaling::None),
            Parameter::new("theta", theta, -50.0..=50.0)
                .with_typical(-0.4..=0.1, Scaling::Volatility),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [sigma, nu, theta] = fixed_values(values)?;
        Self::new(VarianceGammaParameters { sigma, nu, theta })
    }
}
