//! Vasicek's formulas, with or without normal jumps. Here `B(s) = (1 − e^(−κs)) / κ`.

use jd_math::quadrature::{Integrand, adaptive};
use jd_math::simd::{Complex, Decay, Real, Vector, decayed_time};

use super::affine::Terms;
use super::{RateJumpLaw, RateJumps, ShortRateParameters};
use crate::Complex64;

/// After this many times `1/κ`, `B` is constant to rounding.
const SETTLED: f64 = 40.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Gaussian {
    pub(super) fields: ShortRateParameters,
    pub(super) jumps: Option<RateJumps>,
}

/// What stands for a jump's complex moment.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    Itself,
    Modulus,
}

impl Moment {
    #[inline(always)]
    fn exp_m1<V: Vector>(self, exponent: Complex<V>) -> Complex<V> {
        match self {
            Self::Itself => exponent.exp_m1(),
            Self::Modulus => Complex::new(exponent.re.exp_m1(), exponent.re.splat(0.0)),
        }
    }
}

impl Gaussian {
    #[inline(always)]
    pub(super) fn terms<R: Real>(&self, maturity: R) -> Terms<R> {
        let ShortRateParameters { kappa, theta, sigma, .. } = self.fields;
        let decay = Decay::of(maturity * kappa);
        let convexity = maturity * decay.square_integral * (0.5 * sigma * sigma);
        Terms {
            log_level: maturity * maturity * (convexity - decay.integral * (kappa * theta)),
            loading: maturity * decay.average,
            slope: decay.left,
        }
    }

    /// `∫ h E[e^(−B(s) J) − 1] ds` from `start` to `end`.
    #[inline(always)]
    pub(super) fn jump_integral<V: Vector>(&self, zero: V, start: f64, end: f64) -> f64 {
        let (Some(jumps), kappa) = (self.jumps, self.fields.kappa) else { return 0.0 };
        let settled = (SETTLED / kappa).clamp(start, end);
        let rest =
            if settled < end { (end - settled) * jumps.bond_return(1.0 / kappa) } else { 0.0 };
        adaptive(zero, &BondReturn { jumps, kappa }, start, settled).re + rest
    }

    pub(super) fn laplace_exponent(&self, w: Complex64, time: f64) -> Complex64 {
        self.exponent(w, time, Moment::Itself)
    }

    /// Without jumps the rate is normal, with this mean and variance.
    pub(super) fn exponent(&self, w: Complex64, time: f64, moment: Moment) -> Complex64 {
        let ShortRateParameters { r0, kappa, theta, sigma } = self.fields;
        let Terms { loading, slope, .. } = self.terms(time);
        let mean = r0 * slope + loading * (kappa * theta - 0.5 * sigma * sigma * loading);
        let normal = w * (0.5 * self.variance(time) * w - mean);
        let Some((intensity, RateJumpLaw::Normal { mean, vol })) =
            self.jumps.map(|jumps| (jumps.intensity(), jumps.law()))
        else {
            return normal;
        };
        let settled = (SETTLED + libm::log1p(w.norm() * (mean.abs() + vol))) / kappa;
        let tilt = Tilt { w, kappa, mean, half_variance: 0.5 * vol * vol, moment };
        normal + intensity * Complex64::from(integrate(&tilt, time.min(settled)))
    }

    /// `ln E[exp(−w ∫r dt)]` up to `time`, but for terms in proportion to `w`.
    pub(super) fn integral_exponent(&self, w: Complex64, time: f64, moment: Moment) -> Complex64 {
        let normal = 0.5 * self.integral_variance(time) * w * w;
        let Some((intensity, RateJumpLaw::Normal { mean, vol })) =
            self.jumps.map(|jumps| (jumps.intensity(), jumps.law()))
        else {
            return normal;
        };
        let (kappa, half_variance) = (self.fields.kappa, 0.5 * vol * vol);
        let jumps = ScaledBondReturn { w, kappa, mean, half_variance, moment };
        normal + intensity * Complex64::from(integrate_scaled(&jumps, time))
    }

    /// Of the diffusion's integral up to this time.
    pub(super) fn integral_variance(&self, time: f64) -> f64 {
        self.fields.sigma.powi(2)
            * time.powi(3)
            * Decay::of(self.fields.kappa * time).square_integral
    }

    /// Of the diffusion, at this time.
    pub(super) fn variance(&self, time: f64) -> f64 {
        self.fields.sigma.powi(2) * time * Decay::of(2.0 * self.fields.kappa * time).average
    }
}

struct BondReturn {
    jumps: RateJumps,
    kappa: f64,
}

impl Integrand for BondReturn {
    #[inline(always)]
    fn at<V: Vector>(&self, times: V) -> Complex<V> {
        Complex::new(self.jumps.bond_return(decayed_time(self.kappa, times)), times.splat(0.0))
    }
}

/// `M(B + w e^(−κs)) − M(B)`, where `M(B) = E[e^(−BJ)]`.
struct Tilt {
    w: Complex64,
    kappa: f64,
    mean: f64,
    half_variance: f64,
    moment: Moment,
}

impl Integrand for Tilt {
    #[inline(always)]
    fn at<V: Vector>(&self, times: V) -> Complex<V> {
        let (loading, left) = (decayed_time(self.kappa, times), (times * -self.kappa).exp());
        let added = Complex::new(left * self.w.re, left * self.w.im);
        let slope = loading * self.half_variance - self.mean;
        let change = added
            * Complex::new(
                (added.re + loading) * self.half_variance + slope,
                added.im * self.half_variance,
            );
        self.moment.exp_m1(change).scale((loading * slope).exp())
    }
}

jd_math::vectorised!(
    fn integrate<V: Vector>(zero: V, tilt: &Tilt, end: f64) -> Complex<f64> {
        adaptive(zero, tilt, 0.0, end)
    }
);

/// `M(w B) − 1`.
struct ScaledBondReturn {
    w: Complex64,
    kappa: f64,
    mean: f64,
    half_variance: f64,
    moment: Moment,
}

impl Integrand for ScaledBondReturn {
    #[inline(always)]
    fn at<V: Vector>(&self, times: V) -> Complex<V> {
        let loading = decayed_time(self.kappa, times);
        let scaled = Complex::new(loading * self.w.re, loading * self.w.im);
        self.moment.exp_m1(scaled * (scaled * self.half_variance - self.mean))
    }
}

jd_math::vectorised!(
    fn integrate_scaled<V: Vector>(zero: V, jumps: &ScaledBondReturn, end: f64) -> Complex<f64> {
        adaptive(zero, jumps, 0.0, end)
    }
);
