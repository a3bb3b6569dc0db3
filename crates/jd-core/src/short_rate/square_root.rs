//! The formulas of Cox, Ingersoll and Ross, with or without exponential jumps.
//!
//! With `γ = √(κ² + 2σ²)`, `q = (γ − κ)/2` and `β(s) = (1 − e^(−γs))/γ`, the loading is
//! `B = β / (1 − qβ)`. Jumps of mean `η` bring `B / (1 + ηB) = β / (1 + (η − q)β)`. So one integral,
//! of `β / (1 + mβ)`, serves both, and it has no division by `σ`.

use jd_math::simd::{Complex, Decay, Real, ln_remainder};

use super::affine::Terms;
use super::{RateJumps, ShortRateParameters};
use crate::Complex64;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct SquareRoot {
    fields: ShortRateParameters,
    /// `h η`.
    jump_drift: f64,
    /// `η`.
    jump_mean: f64,
    gamma: f64,
    q: f64,
}

impl SquareRoot {
    pub(super) fn new(fields: ShortRateParameters, jumps: Option<RateJumps>) -> Self {
        let ShortRateParameters { kappa, sigma, .. } = fields;
        let gamma = libm::hypot(kappa, std::f64::consts::SQRT_2 * sigma);
        Self {
            fields,
            jump_drift: jumps.map_or(0.0, |jumps| jumps.drift()),
            jump_mean: jumps.map_or(0.0, |jumps| jumps.drift() / jumps.intensity()),
            gamma,
            q: if gamma == 0.0 { 0.0 } else { sigma * (sigma / (gamma + kappa)) },
        }
    }

    /// One over the limit of `B`.
    pub(super) fn long_speed(&self) -> f64 {
        self.gamma - self.q
    }

    #[inline(always)]
    pub(super) fn terms<R: Real>(&self, maturity: R) -> Terms<R> {
        let decay = Decay::of(maturity * self.gamma);
        let (beta, beta_integral) =
            (maturity * decay.average, maturity * maturity * decay.integral);
        let mut log_level =
            self.integral(-self.q, beta, beta_integral) * -(self.fields.kappa * self.fields.theta);
        if self.jump_drift > 0.0 {
            log_level = log_level
                - self.integral(self.jump_mean - self.q, beta, beta_integral) * self.jump_drift;
        }
        let ratio = maturity.splat(1.0) / (beta * -self.q + 1.0);
        Terms { log_level, loading: beta * ratio, slope: decay.left * ratio * ratio }
    }

    /// `∫ β / (1 + mβ) ds`, for `m ≥ −γ/2`.
    #[inline(always)]
    fn integral<R: Real>(&self, m: f64, beta: R, beta_integral: R) -> R {
        let share = if m == 0.0 { 0.0 } else { m / (self.gamma + m) };
        beta_integral * (1.0 - share) + beta * beta * ln_remainder(beta * m) * share
    }

    /// Without jumps the rate is a noncentral chi-square number.
    pub(super) fn laplace_exponent(&self, w: Complex64, time: f64) -> Complex64 {
        let ShortRateParameters { r0, kappa, theta, sigma } = self.fields;
        let Terms { loading, slope, .. } = self.terms(time);
        let scaled = w * (0.5 * sigma * sigma * loading);
        let diffusion =
            -w * (kappa * theta * loading * log_ratio(scaled) + r0 * slope / (1.0 + scaled));
        let eta = self.jump_mean;
        let z = w * loading / ((1.0 + eta * w) * (1.0 + eta * loading));
        if self.jump_drift == 0.0 {
            return diffusion;
        }
        diffusion - self.jump_drift * z * log_ratio(z * (0.5 * sigma * sigma - eta * (kappa + eta)))
    }

    /// `ln E[exp(−w ∫r dt)]` up to `time`: the bond of the rate `w r`, so `σ²` and `η` scale by `w`.
    pub(super) fn integral_exponent(&self, w: Complex64, time: f64) -> Complex64 {
        let ShortRateParameters { r0, kappa, theta, sigma } = self.fields;
        // The floor changes no digit, and keeps `γ + κ` from 0.
        let (kappa, variance) = (kappa.max(1e-60), w * (sigma * sigma));
        let gamma = Complex64::from(Complex::from(2.0 * variance + kappa * kappa).sqrt());
        let q = variance / (gamma + kappa);
        let [_, average, double] =
            Complex::from(-gamma * time).exp_remainders().map(Complex64::from);
        let (beta, beta_integral) = (average * time, double * (time * time));
        let integral = |m: Complex64| {
            let remainder = Complex64::from(Complex::from(m * beta).ln_remainders()[1]);
            (beta_integral * gamma + beta * beta * remainder * m) / (gamma + m)
        };
        let diffusion = r0 * beta / (1.0 - q * beta) + self.fields.kappa * theta * integral(-q);
        if self.jump_drift == 0.0 {
            return -w * diffusion;
        }
        -w * (diffusion + self.jump_drift * integral(self.jump_mean * w - q))
    }

    /// An order up to which the exponential moments of `∫r dt` are finite, though not the highest.
    pub(super) fn safe_integral_order(&self, time: f64) -> f64 {
        let ShortRateParameters { kappa, sigma, .. } = self.fields;
        let at_any_time = 0.45 * (kappa.max(1e-60) / sigma).powi(2);
        if self.jump_drift > 0.0 {
            at_any_time.min(0.45 * kappa / self.jump_mean)
        } else {
            at_any_time.max((sigma * time).powi(-2))
        }
    }

    /// Of the rate's finite exponential moments.
    pub(super) fn highest_order(&self, time: f64) -> f64 {
        let (loading, eta) = (self.terms(time).loading, self.jump_mean);
        let scale = 0.5 * self.fields.sigma.powi(2) * loading;
        let after_a_jump =
            (eta * (1.0 - self.fields.kappa * loading) + scale) / (1.0 + eta * loading);
        1.0 / scale.max(eta).max(after_a_jump)
    }
}

/// `ln(1 + x) / x`.
fn log_ratio(x: Complex64) -> Complex64 {
    let x = Complex::from(x);
    let [log, remainder] = x.ln_remainders();
    Complex::select(x.is_near_zero(), -(x * remainder) + 1.0, log * x.recip()).into()
}
