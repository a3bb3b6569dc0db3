//! What is left of `exp` and `ln` after their first Taylor terms, without cancellation near 0.

use super::complex::Complex;
use super::real::{Mask, Real};

/// Below this modulus a series replaces a difference.
const SERIES_RADIUS: f64 = 0.125;

/// `1 / (n + 3)!`.
const EXPONENTIAL: [f64; 9] = {
    let mut coefficients = [1.0 / 6.0; 9];
    let mut n = 1;
    while n < coefficients.len() {
        coefficients[n] = coefficients[n - 1] / (n + 3) as f64;
        n += 1;
    }
    coefficients
};

/// `(−1)ⁿ / (n + 2)`.
const LOGARITHM: [f64; 16] = {
    let mut coefficients = [0.0; 16];
    let mut n = 0;
    while n < coefficients.len() {
        coefficients[n] = if n % 2 == 0 { 1.0 } else { -1.0 } / (n + 2) as f64;
        n += 1;
    }
    coefficients
};

impl<R: Real> Complex<R> {
    /// The lanes in which the two series below hold to rounding.
    #[inline(always)]
    pub fn is_near_zero(self) -> R::Mask {
        self.norm_sqr().below(SERIES_RADIUS * SERIES_RADIUS)
    }

    /// `(eˣ − 1 − x − x²/2) / x³`, near 0.
    #[inline(always)]
    pub fn exp_remainder_series(self) -> Self {
        self.polynomial(&EXPONENTIAL)
    }

    /// `(x − ln(1 + x)) / x²`, near 0.
    #[inline(always)]
    pub fn ln_remainder_series(self) -> Self {
        self.polynomial(&LOGARITHM)
    }

    /// `eˣ`, `(eˣ − 1) / x` and `(eˣ − 1 − x) / x²`, for any `x`.
    #[inline(always)]
    pub fn exp_remainders(self) -> [Self; 3] {
        let (exp, inverse, near) = (self.exp(), self.recip(), self.is_near_zero());
        let first = (exp - 1.0) * inverse;
        let second = (first - 1.0) * inverse;
        if !near.any() {
            return [exp, first, second];
        }
        let series = self * self.exp_remainder_series() + 0.5;
        [exp, Self::select(near, self * series + 1.0, first), Self::select(near, series, second)]
    }

    /// `ln(1 + x)` and `(x − ln(1 + x)) / x²`, for any `x`.
    #[inline(always)]
    pub fn ln_remainders(self) -> [Self; 2] {
        let (log, inverse, near) = ((self + 1.0).ln(), self.recip(), self.is_near_zero());
        let remainder = (self - log) * inverse * inverse;
        if !near.any() {
            return [log, remainder];
        }
        let series = self.ln_remainder_series();
        [
            Self::select(near, self - self * self * series, log),
            Self::select(near, series, remainder),
        ]
    }
}
