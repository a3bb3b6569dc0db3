//! The exact density of a step of CIR, a noncentral chi-square law.

use jd_math::bessel::ln_scaled_bessel;
use jd_math::special::average_decay;

/// With `c = 2κ / (σ²(1 − e^(−κΔt)))`, `u = c r₀ e^(−κΔt)`, `v = c r₁` and `ν = 2κθ/σ² − 1`, the density
/// is `c e^(−u−v) (v/u)^(ν/2) I_ν(2√(uv))` (Cox, Ingersoll and Ross 1985).
pub(super) struct Transition {
    scale: f64,
    remaining: f64,
    /// `ν + 1`.
    shape: f64,
}

impl Transition {
    pub(super) fn new([kappa, theta, sigma]: [f64; 3], step: f64) -> Self {
        Self {
            scale: 2.0 / (sigma * sigma * step * average_decay(kappa * step)),
            remaining: libm::exp(-kappa * step),
            shape: (2.0 * kappa * theta / (sigma * sigma)).max(1e-100),
        }
    }

    /// Both rates are above 0.
    pub(super) fn log_density(&self, start: f64, end: f64) -> f64 {
        let left = start * self.remaining;
        let (before, after) = (left.sqrt(), end.sqrt());
        libm::log(self.scale) - self.scale * ((end - left) / (before + after)).powi(2)
            + 0.5 * (self.shape - 1.0) * libm::log(end / left)
            + ln_scaled_bessel(self.shape, 2.0 * self.scale * before * after)
    }
}
