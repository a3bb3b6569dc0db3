//! Heston's characteristic exponent and its gradient.
//!
//! With `q = z − z²` and `β = κ − ρξz`, the exponent is `v0 B + κθ I`, where `B` solves
//! `B' = −q/2 − βB + ξ²B²/2` from 0 and `I` is its integral. Let
//!
//! ```text
//! D = √(β² + ξ²q)    e = exp(−DT)    f = (1 − e) / 2D    y = (β − D) / ξ² = −q / (β + D)
//! w = e + (β + D) f = 1 + (β − D) f
//! ```
//!
//! Then `B = −q f / w` and `I = yT − 2 ln(w) / ξ²`. This is equation 14 of the Moody's Analytics
//! SVJD definition (2013), with the decaying exponential that keeps `ln w` on its principal branch
//! (Lord and Kahl 2010), rearranged so that nothing is divided by `ξ²` or cancels near a limit.

use std::ops::{Add, Mul};

use jd_math::simd::{Complex, Mask, Real};

use super::HestonParameters;
use crate::models::formula::{Formula, GradientFormula, brownian};

impl HestonParameters {
    /// `D²` in powers of `z`, where its two `z²` terms do not cancel at `|ρ| = 1`.
    #[inline(always)]
    pub(super) fn discriminant<Z>(&self, z: Z) -> Z
    where
        Z: Copy + Mul<Output = Z> + Mul<f64, Output = Z> + Add<f64, Output = Z>,
    {
        let Self { kappa, xi, rho, .. } = *self;
        (z * (-xi * xi * (1.0 - rho) * (1.0 + rho)) + xi * (xi - 2.0 * kappa * rho)) * z
            + kappa * kappa
    }
}

pub(super) struct Exponent {
    parameters: HestonParameters,
    maturity: f64,
}

/// The functions of `D` alone.
#[derive(Clone, Copy)]
struct Decay<R> {
    e: Complex<R>,
    f: Complex<R>,
    /// `T − 2f`.
    lag: Complex<R>,
    /// `(T (1 + e) / 4 − f) / 2D²`: the derivative of `sinh(DT/2) / D` by `D²`, times `√e`.
    f_slope: Complex<R>,
}

/// The solution at one `z`, with what its derivatives reuse.
struct Solution<R> {
    q: Complex<R>,
    beta: Complex<R>,
    beta_plus_d: Complex<R>,
    y: Complex<R>,
    decay: Decay<R>,
    inverse_w: Complex<R>,
    /// `(w − 1 − ln w) / (w − 1)²`.
    log_remainder: Complex<R>,
    b: Complex<R>,
    integral: Complex<R>,
}

impl Exponent {
    pub(super) fn new(parameters: HestonParameters, maturity: f64) -> Self {
        // The floor changes no digit of the result, and keeps β + D from 0 when κ = ξ = 0.
        let kappa = parameters.kappa.max(1e-60);
        Self { parameters: HestonParameters { kappa, ..parameters }, maturity }
    }

    #[inline(always)]
    fn decay<R: Real>(&self, d: Complex<R>) -> Decay<R> {
        let t = self.maturity;
        let x = d * t;
        let near = x.is_near_zero();
        let e = (-x).exp();
        let half_inverse = d.recip() * 0.5;
        let f = (-e + 1.0) * half_inverse;
        let f_slope = ((e + 1.0) * (0.5 * t) - f * 2.0) * half_inverse * half_inverse;
        let far = Decay { e, f, lag: f * -2.0 + t, f_slope };
        if !near.any() {
            return far;
        }
        let third = (-x).exp_remainder_series();
        let second = -(x * third) + 0.5;
        let lag = x * second * t;
        Decay {
            e,
            f: Complex::select(near, (-lag + t) * 0.5, far.f),
            lag: Complex::select(near, lag, far.lag),
            f_slope: Complex::select(
                near,
                (second - third * 2.0) * (0.125 * t * t * t),
                far.f_slope,
            ),
        }
    }

    #[inline(always)]
    fn solve<R: Real>(&self, z: Complex<R>) -> Solution<R> {
        let HestonParameters { kappa, xi, rho, .. } = self.parameters;
        let q = -brownian(z);
        let beta = z * (-rho * xi) + kappa;
        let d = self.parameters.discriminant(z).sqrt();

        // The smaller of β ± D comes from their product, −ξ²q.
        let mut beta_plus_d = beta + d;
        let mut y = -q * beta_plus_d.recip();
        let opposed = beta.re.mul_add(d.re, beta.im * d.im).below(0.0);
        if opposed.any() {
            let other_y = (beta - d) * (1.0 / (xi * xi));
            beta_plus_d = Complex::select(opposed, -q * other_y.recip(), beta_plus_d);
            y = Complex::select(opposed, other_y, y);
        }

        let decay = self.decay(d);
        let w = beta_plus_d.mul_add(decay.f, decay.e);
        let excess = y * decay.f * (xi * xi);
        let near = excess.is_near_zero();
        let (mut integral, mut log_remainder) = (z, z);
        if !near.all() {
            let log_w = w.ln();
            integral = y * self.maturity - log_w * (2.0 / (xi * xi));
            let inverse = excess.recip();
            log_remainder = (excess - log_w) * inverse * inverse;
        }
        if near.any() {
            let series = excess.ln_remainder_series();
            log_remainder = Complex::select(near, series, log_remainder);
            integral = Complex::select(
                near,
                y * (decay.f * 2.0).mul_add(excess * series, decay.lag),
                integral,
            );
        }
        let inverse_w = w.recip();
        let b = -q * decay.f * inverse_w;
        Solution { q, beta, beta_plus_d, y, decay, inverse_w, log_remainder, b, integral }
    }

    /// `v0 b + κθ integral`: the exponent from `B` and `I`, or a derivative from theirs.
    #[inline(always)]
    fn combine<R: Real>(&self, b: Complex<R>, integral: Complex<R>) -> Complex<R> {
        let HestonParameters { v0, kappa, theta, .. } = self.parameters;
        b * v0 + integral * (kappa * theta)
    }
}

impl<R: Real> Solution<R> {
    /// 0 at `z = 0` and `z = 1`, where the exponent vanishes but `w` may underflow.
    #[inline(always)]
    fn pinned(&self, value: Complex<R>) -> Complex<R> {
        Complex::select(self.q.re.is_zero() & self.q.im.is_zero(), value.splat(0.0), value)
    }
}

impl Formula for Exponent {
    const IS_PAIRED: bool = true;

    #[inline(always)]
    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        let solution = self.solve(z);
        solution.pinned(self.combine(solution.b, solution.integral))
    }
}

impl GradientFormula<5> for Exponent {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 5]) {
        let HestonParameters { kappa, theta, xi, rho, .. } = self.parameters;
        let solution = self.solve(z);
        let Solution { q, beta, beta_plus_d, y, inverse_w, log_remainder, b, integral, .. } =
            solution;
        let Decay { e, f, f_slope, .. } = solution.decay;
        let f_squared = f * f;

        // B and I depend on κ, ξ and ρ through β and ξ² alone, and B through D² = β² + ξ²q.
        let q_over_w = q * inverse_w;
        let scale = q_over_w * inverse_w;
        let b_by_d_squared =
            scale * (f_squared * (0.25 * self.maturity) - f_slope * (e + 1.0) * 0.5);
        let b_by_beta = (beta * 2.0).mul_add(b_by_d_squared, scale * f_squared);
        let by_beta = self.combine(b_by_beta, q_over_w * f_slope * 4.0);

        // ∂I/∂ξ² = y² ((e (T − 2f) / 2D + 2 (β + D) f_slope) / w − 2f² log_remainder), where
        // (T − 2f) / 2D = T f / 2 + 2D f_slope needs no division.
        let lag_ratio = ((beta_plus_d - beta) * 2.0).mul_add(f_slope, f * (0.5 * self.maturity));
        let bracket = lag_ratio.mul_add(e, beta_plus_d * f_slope * 2.0) * inverse_w
            - f_squared * log_remainder * 2.0;
        let by_xi_squared = self.combine(q * b_by_d_squared, y * y * bracket);

        let by_correlated_xi = -(z * by_beta);
        let gradient = [
            solution.pinned(b),
            solution.pinned(integral * theta + by_beta),
            solution.pinned(integral * kappa),
            solution.pinned(by_correlated_xi * rho + by_xi_squared * (2.0 * xi)),
            solution.pinned(by_correlated_xi * xi),
        ];
        (solution.pinned(self.combine(b, integral)), gradient)
    }
}
