//! The Meixner process.

use std::f64::consts::PI;

use jd_math::simd::{Complex, Real};

use super::{LevyMeasure, levy_model};
use crate::interface::fixed_values;
use crate::models::formula::{Compensated, GradientFormula};
use crate::{Domain, Error, MomentRange, Parameter, Parameters, Scaling};

/// The Meixner process of Schoutens (2002).
///
/// Before its martingale drift, `φ(u) = (cos(β/2) / cosh((αu − iβ)/2))^(2δT)`. The Lévy density is
/// `δ exp(βx/α) / (x sinh(πx/α))`; McKean prints it without the `1/x`.
#[derive(Clone, Debug, PartialEq)]
pub struct Meixner {
    exponent: Compensated<Exponent, 3>,
}

/// The three numbers of a [`Meixner`] model, before they are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeixnerParameters {
    /// The scale of the jumps, above 0.
    pub alpha: f64,
    /// The skew, above −π and below `π − α`.
    pub beta: f64,
    /// The activity a year, at least 0.
    pub delta: f64,
}

#[derive(Clone, Debug, PartialEq)]
struct Exponent {
    parameters: MeixnerParameters,
    /// `tan(β/2)`.
    tangent: f64,
}

impl Meixner {
    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if one is outside its range. The price has a mean only if
    /// `α + β < π`.
    pub fn new(parameters: MeixnerParameters) -> Result<Self, Error> {
        let MeixnerParameters { alpha, beta, delta } = parameters;
        Domain::POSITIVE.check("alpha", alpha)?;
        Domain::strictly_between(-PI, PI).check("beta", beta)?;
        Domain::NON_NEGATIVE.check("delta", delta)?;
        Domain::strictly_between(-PI, PI).check("alpha + beta", alpha + beta)?;
        Ok(Self::unchecked(parameters))
    }

    fn unchecked(parameters: MeixnerParameters) -> Self {
        Self {
            exponent: Compensated::new(Exponent {
                parameters,
                tangent: libm::tan(0.5 * parameters.beta),
            }),
        }
    }

    /// The parameters, by name.
    pub fn fields(&self) -> MeixnerParameters {
        self.exponent.formula.parameters
    }

    fn range(&self) -> MomentRange {
        let MeixnerParameters { alpha, beta, .. } = self.fields();
        MomentRange::new((-PI - beta) / alpha, (PI - beta) / alpha)
    }

    fn jump_cumulants(&self) -> [f64; 4] {
        let (MeixnerParameters { alpha, delta, .. }, tangent) =
            (self.fields(), self.exponent.formula.tangent);
        let variance = 0.5 * alpha * alpha * delta * (1.0 + tangent * tangent);
        [
            alpha * delta * tangent,
            variance,
            variance * alpha * tangent,
            0.5 * variance * alpha * alpha * (1.0 + 3.0 * tangent * tangent),
        ]
    }
}

impl Default for Meixner {
    /// `α = 0.3`, `β = −0.5` and `δ = 1`.
    fn default() -> Self {
        Self::unchecked(MeixnerParameters { alpha: 0.3, beta: -0.5, delta: 1.0 })
    }
}

impl GradientFormula<3> for Exponent {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 3]) {
        let MeixnerParameters { alpha, delta, .. } = self.parameters;
        // With j = ±i on the side where exp(jαz) decays, the ratio of the cosines is
        // exp(−jαz/2) (1 + (1 + j tan(β/2)) (exp(jαz) − 1) / 2), whose logarithm crosses no cut.
        let side = z.re.splat(1.0).copysign(z.im);
        let turn = z.times_i().scale(side) * alpha;
        let excess = turn.exp_m1() * Complex::new(side.splat(0.5), side * (0.5 * self.tangent));
        let by_delta = turn - excess.ln_remainders()[0] * 2.0;
        // tan((αz + β)/2) − tan(β/2).
        let change =
            excess * (excess + 1.0).recip() * Complex::new(side.splat(-self.tangent), -side);
        (by_delta * delta, [z * (change + self.tangent) * delta, change * delta, by_delta])
    }
}

levy_model!(Meixner);

impl LevyMeasure for Meixner {
    fn levy_density(&self, jump: f64) -> f64 {
        let MeixnerParameters { alpha, beta, delta } = self.fields();
        let size = PI * jump.abs() / alpha;
        2.0 * delta * libm::exp(beta * jump / alpha - size)
            / (jump.abs() * -libm::expm1(-2.0 * size))
    }
}

impl Parameters for Meixner {
    fn parameters(&self) -> Vec<Parameter> {
        let MeixnerParameters { alpha, beta, delta } = self.fields();
        vec![
            Parameter::new("alpha", alpha, 1e-4..=6.0)
                .with_typical(0.08..=0.5, Scaling::Volatility),
            Parameter::new("beta", beta, -3.13..=3.13).with_typical(-2.0..=0.5, Scaling::None),
            Parameter::new("delta", delta, 1e-4..=1e4).with_typical(0.3..=5.0, Scaling::None),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [alpha, beta, delta] = fixed_values(values)?;
        Self::new(MeixnerParameters { alpha, beta, delta })
    }
}
