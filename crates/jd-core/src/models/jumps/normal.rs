//! Normal jumps of the log price.

use std::f64::consts::FRAC_PI_4;

use jd_math::simd::{Complex, Real};

use super::law::{JumpLaw, Transform, divergence};
use crate::interface::fixed_values;
use crate::models::formula::{Formula, GradientFormula};
use crate::{Complex64, Domain, Error, MomentRange, Parameter, Parameters, Scaling};

/// Jumps `J ~ N(μ, δ²)` of the log price, so that the price is multiplied by a lognormal factor.
///
/// The parameters are named `jump_mean` and `jump_vol`; the defaults are −0.1 and 0.15.
#[derive(Clone, Debug, PartialEq)]
pub struct NormalJump {
    mean: f64,
    vol: f64,
    /// `E[e^J − 1]`, which every batch of the transform needs.
    compensator: f64,
}

impl NormalJump {
    /// Jumps with this mean and standard deviation. With `vol = 0` every jump has the same size.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `mean` is between −100 and 100 and `vol` between 0 and
    /// 20, which keeps the expected jump of the price finite.
    pub fn new(mean: f64, vol: f64) -> Result<Self, Error> {
        let mean = Domain::between(-100.0, 100.0).check("jump_mean", mean)?;
        Ok(Self::unchecked(mean, Domain::between(0.0, 20.0).check("jump_vol", vol)?))
    }

    fn unchecked(mean: f64, vol: f64) -> Self {
        let law = Self { mean, vol, compensator: 0.0 };
        Self { compensator: libm::expm1(law.log_growth()), ..law }
    }

    /// The mean `μ` of the log jump.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation `δ` of the log jump.
    pub fn vol(&self) -> f64 {
        self.vol
    }

    /// `ln E[e^J] = μ + δ²/2`.
    pub(super) fn log_growth(&self) -> f64 {
        self.mean + 0.5 * self.vol * self.vol
    }

    fn weighted(&self, weight: f64) -> Weighted<'_> {
        Weighted { law: self, weight, compensator: self.compensator }
    }
}

impl Default for NormalJump {
    fn default() -> Self {
        Self::unchecked(-0.1, 0.15)
    }
}

/// `weight (exp(μz + δ²z²/2) − 1 − z E[e^J − 1])`.
struct Weighted<'a> {
    law: &'a NormalJump,
    weight: f64,
    compensator: f64,
}

impl Weighted<'_> {
    #[inline(always)]
    fn log_moment<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        z * (z * (0.5 * self.law.vol * self.law.vol) + self.law.mean)
    }
}

impl Formula for Weighted<'_> {
    #[inline(always)]
    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        self.value_and_gradient(z).0
    }
}

impl GradientFormula<3> for Weighted<'_> {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 3]) {
        let growth = self.log_moment(z).exp_m1();
        let transform = growth - z * self.compensator;
        let by_mean = z * (growth - self.compensator) * self.weight;
        let by_vol =
            z * (z * (growth + 1.0) - (self.compensator + 1.0)) * (self.weight * self.law.vol);
        (transform * self.weight, [transform, by_mean, by_vol])
    }
}

/// The transform with the jump's own moment replaced by its modulus.
struct Envelope<'a>(Weighted<'a>);

impl Formula for Envelope<'_> {
    #[inline(always)]
    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        let Weighted { weight, compensator, .. } = self.0;
        Complex::new((self.0.log_moment(z).re.exp_m1() - z.re * compensator) * weight, z.im)
    }
}

impl JumpLaw for NormalJump {
    fn mean_relative_jump(&self) -> f64 {
        self.compensator
    }
}

impl Transform for NormalJump {
    fn transform(&self, u: Complex64) -> Complex64 {
        self.weighted(1.0).at(u)
    }

    fn add_transform(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]) {
        self.weighted(weight).add_to(u, sums);
    }

    fn add_envelope(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]) {
        Envelope(self.weighted(weight)).add_to(u, sums);
    }

    fn add_transform_and_gradient(
        &self,
        u: &[Complex64],
        weight: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) {
        self.weighted(weight).add_with_gradient(u, sums, gradient);
    }

    fn moment_range(&self) -> MomentRange {
        MomentRange::ALL
    }

    fn contour_angle(&self) -> f64 {
        FRAC_PI_4
    }

    fn raw_moments(&self) -> [f64; 4] {
        let (mean, variance) = (self.mean, self.vol * self.vol);
        let square = mean * mean;
        let fourth = square * (square + 6.0 * variance) + 3.0 * variance * variance;
        [mean, square + variance, mean * (square + 3.0 * variance), fourth]
    }

    fn normal_components(&self) -> Option<Vec<(f64, NormalJump)>> {
        Some(vec![(1.0, self.clone())])
    }
}

impl Parameters for NormalJump {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("jump_mean", self.mean, -5.0..=2.0)
                .with_typical(-0.3..=0.15, Scaling::Volatility),
            Parameter::new("jump_vol", self.vol, 0.0..=3.0)
                .with_typical(0.03..=0.25, Scaling::Volatility),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [mean, vol] = fixed_values(values)?;
        Self::new(mean, vol)
    }

    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        match *prior {
            // The floor keeps the entropy of jumps of one size large but finite.
            [mean, vol] if vol > 0.0 => vec![
                Some(0.5 * ((self.mean - mean) / vol).powi(2)),
                Some(0.5 * divergence(1.0, (self.vol / vol).powi(2).max(1e-12))),
            ],
            _ => vec![None; 2],
        }
    }
}
