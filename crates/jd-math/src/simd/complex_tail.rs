//! The normal law's tail at a complex argument.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::complex::Complex;
use super::real::Real;

const TERMS: usize = 36;

/// `(1 − Φ(z)) exp(z²/2)` for `Re z ≥ 0`, to 1e-13 relative.
///
/// This is half the Faddeeva function at `iz/√2`, by Weideman's (1994) rational series.
#[derive(Clone, Debug)]
pub struct ComplexTail {
    centre: f64,
    coefficients: [f64; TERMS],
}

impl Default for ComplexTail {
    /// The coefficients are the Fourier series of `(L² + t²) exp(−t²)`, with `t = L tan(θ/2)`.
    fn default() -> Self {
        const SAMPLES: i32 = 2 * TERMS as i32;
        let centre = (TERMS as f64 * FRAC_1_SQRT_2).sqrt();
        let coefficient = |place: usize| {
            let sample = |index: i32| {
                let angle = PI * f64::from(index) / f64::from(SAMPLES);
                let square = (centre * libm::tan(0.5 * angle)).powi(2);
                (centre * centre + square)
                    * libm::exp(-square)
                    * libm::cos((place + 1) as f64 * angle)
            };
            (1 - SAMPLES..SAMPLES).map(sample).sum::<f64>() / f64::from(2 * SAMPLES)
        };
        Self { centre, coefficients: std::array::from_fn(coefficient) }
    }
}

impl ComplexTail {
    /// The function at `z`.
    #[inline(always)]
    pub fn at<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        let inverse = (z * FRAC_1_SQRT_2 + self.centre).recip();
        let series = (inverse * (2.0 * self.centre) - 1.0).polynomial(&self.coefficients);
        (series * inverse + 0.5 / PI.sqrt()) * inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_mpmath() {
        let tail = ComplexTail::default();
        for [re, im, real, imaginary] in [
            [0.0, 3.0, 0.005554498269121153, -0.1568508913531457],
            [0.0, -7.5, 3.050968338802662e-13, 0.05419353246346246],
            [0.3, 0.7, 0.32980532272386776, -0.1709648377657278],
            [2.0, -5.0, 0.030099530114696762, 0.06970865100332774],
            [9.0, 1.0, 0.04329433458071696, -0.004699617991527407],
            [0.01, 400.0, 2.4934360034600074e-08, -0.0009973619339702236],
        ] {
            let expected = Complex::new(real, imaginary);
            let error = (tail.at(Complex::new(re, im)) - expected).norm_sqr() / expected.norm_sqr();
            assert!(error < 1e-26, "{re} {im} {error:e}");
        }
    }
}
