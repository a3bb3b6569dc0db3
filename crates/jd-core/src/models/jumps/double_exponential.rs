//! Kou's jumps.

use std::f64::consts::FRAC_PI_4;

use jd_math::simd::{Complex, Real};

use super::law::{JumpLaw, Transform, divergence};
use crate::interface::fixed_values;
use crate::models::formula::{Compensated, Formula, GradientFormula};
use crate::{Complex64, Domain, Error, MomentRange, NormalJump, Parameter, Parameters, Scaling};

/// Kou's (2002) jumps of the log price: exponential upwards with probability `p`, and otherwise
/// exponential downwards. `E[e^(zJ)] = p η₊ / (η₊ − z) + (1 − p) η₋ / (η₋ + z)`.
#[derive(Clone, Debug, PartialEq)]
pub struct DoubleExponential(Compensated<DoubleExponentialParameters, 4>);

/// The three numbers of a [`DoubleExponential`] law, before they are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleExponentialParameters {
    /// The probability `p` that a jump is upward.
    pub up_probability: f64,
    /// `η₊`: one over the mean upward jump, above 1.
    pub up_rate: f64,
    /// `η₋`: one over the mean size of a downward jump, above 0.
    pub down_rate: f64,
}

impl DoubleExponential {
    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for the first that is outside its range.
    pub fn new(parameters: DoubleExponentialParameters) -> Result<Self, Error> {
        Domain::between(0.0, 1.0).check("up_probability", parameters.up_probability)?;
        Domain::strictly_between(1.0, f64::INFINITY).check("up_rate", parameters.up_rate)?;
        Domain::POSITIVE.check("down_rate", parameters.down_rate)?;
        Ok(Self(Compensated::new(parameters)))
    }

    /// The parameters, by name.
    pub fn fields(&self) -> DoubleExponentialParameters {
        self.0.formula
    }
}

impl Default for DoubleExponential {
    /// `p = 0.3`, `η₊ = 15` and `η₋ = 8`.
    fn default() -> Self {
        Self(Compensated::new(DoubleExponentialParameters {
            up_probability: 0.3,
            up_rate: 15.0,
            down_rate: 8.0,
        }))
    }
}

impl GradientFormula<4> for DoubleExponentialParameters {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 4]) {
        let (p, q) = (self.up_probability, 1.0 - self.up_probability);
        let (up_pole, down_pole) = ((-z + self.up_rate).recip(), (z + self.down_rate).recip());
        let (up, down) = (z * up_pole, z * down_pole);
        let value = up * p - down * q;
        (value, [value, up + down, up * up_pole * -p, down * down_pole * q])
    }
}

impl JumpLaw for DoubleExponential {
    fn mean_relative_jump(&self) -> f64 {
        self.0.compensator()
    }
}

impl Transform for DoubleExponential {
    fn transform(&self, u: Complex64) -> Complex64 {
        self.0.times(1.0).at(u)
    }

    fn add_transform(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]) {
        self.0.times(weight).add_to(u, sums);
    }

    fn add_envelope(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]) {
        self.add_transform(u, weight, sums);
    }

    fn add_transform_and_gradient(
        &self,
        u: &[Complex64],
        weight: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) {
        self.0.times(weight).with_plain_first_row().add_with_gradient(u, sums, gradient);
    }

    fn moment_range(&self) -> MomentRange {
        MomentRange::new(-self.fields().down_rate, self.fields().up_rate)
    }

    fn contour_angle(&self) -> f64 {
        FRAC_PI_4
    }

    fn raw_moments(&self) -> [f64; 4] {
        let DoubleExponentialParameters { up_probability: p, up_rate, down_rate } = self.fields();
        [(1, 1.0), (2, 2.0), (3, 6.0), (4, 24.0)].map(|(order, factorial)| {
            factorial * (p / up_rate.powi(order) + (1.0 - p) / (-down_rate).powi(order))
        })
    }

    fn normal_components(&self) -> Option<Vec<(f64, NormalJump)>> {
        None
    }
}

impl Parameters for DoubleExponential {
    fn parameters(&self) -> Vec<Parameter> {
        let DoubleExponentialParameters { up_probability, up_rate, down_rate } = self.fields();
        vec![
            Parameter::new("up_probability", up_probability, 0.0..=1.0)
                .with_typical(0.1..=0.6, Scaling::None),
            Parameter::new("up_rate", up_rate, 1.01..=500.0)
                .with_typical(5.0..=30.0, Scaling::None),
            Parameter::new("down_rate", down_rate, 0.05..=500.0)
                .with_typical(2.5..=20.0, Scaling::None),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [up_probability, up_rate, down_rate] = fixed_values(values)?;
        Self::new(DoubleExponentialParameters { up_probability, up_rate, down_rate })
    }

    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        let DoubleExponentialParameters { up_probability: p, up_rate, down_rate } = self.fields();
        let &[prior_p, prior_up, prior_down] = prior else { return vec![None; 3] };
        let direction = divergence(p, prior_p) + divergence(1.0 - p, 1.0 - prior_p);
        let terms = [
            direction,
            p * divergence(1.0, prior_up / up_rate),
            (1.0 - p) * divergence(1.0, prior_down / down_rate),
        ];
        terms.map(|term| Some(term).filter(|_| 0.0 < prior_p && prior_p < 1.0)).into()
    }
}
