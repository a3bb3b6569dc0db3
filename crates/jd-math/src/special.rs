//! Special functions.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// `Φ(z)`, with its relative accuracy in the lower tail.
pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// `ln Φ(z)`, for any `z`.
pub fn ln_normal_cdf(z: f64) -> f64 {
    match z {
        ..-20.0 => libm::log(crate::simd::scaled_normal_tail(-z)) - 0.5 * z * z,
        ..0.0 => libm::log(normal_cdf(z)),
        _ => libm::log1p(-normal_cdf(-z)),
    }
}

/// `ln(e^(−mean) meanⁿ / n!)` for a positive mean.
///
/// Loader's (2000) saddle-point form avoids the cancellation between `n ln(mean)` and `ln n!`.
/// Near the mode the absolute error is about `2e-16 (|n − mean| + 20)`.
pub fn ln_poisson_probability(count: u64, mean: f64) -> f64 {
    ln_poisson_term(count as f64, mean)
}

/// The same for any real `n ≥ 0`, and any mean from 0.
pub fn ln_poisson_term(n: f64, mean: f64) -> f64 {
    if n == 0.0 {
        return -mean;
    } else if n < 16.0 || mean < 1.0 || mean > 1e6 * n {
        return n * libm::log(mean) - mean - libm::lgamma(n + 1.0);
    }
    const STIRLING: [f64; 5] =
        [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    let stirling_error = crate::simd::polynomial(1.0 / (n * n), &STIRLING) / n;
    let deviance = n * libm::log1p((n - mean) / mean) - (n - mean);
    -0.5 * libm::log(TAU * n) - stirling_error - deviance
}

/// `(1 − e⁻ˣ) / x`, which is 1 at 0.
pub fn average_decay(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { -libm::expm1(-x) / x }
}

/// `1 − (1 − e⁻ˣ) / x`, accurate near 0.
pub fn average_decay_complement(x: f64) -> f64 {
    if x.abs() >= 0.5 {
        return 1.0 - average_decay(x);
    }
    (2..17).rev().fold(0.0, |rest, n| x * (1.0 - rest) / f64::from(n))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_of_the_normal_cdf_holds_in_both_tails() {
        // From mpmath.
        for (z, expected) in [
            (-100.0, -5005.524208694205),
            (-9.0, -43.62814911333212),
            (9.0, -1.1285884059538405e-19),
        ] {
            assert!((ln_normal_cdf(z) / expected - 1.0).abs() < 3e-14, "{z}");
        }
    }

    #[test]
    fn poisson_probabilities_have_unit_mass_and_the_right_mean() {
        for mean in [1e-3, 0.9, 15.5, 1e3, 1e6] {
            let probability = |count| ln_poisson_probability(count, mean).exp();
            let counts = || 0..(2.0 * mean) as u64 + 100;
            let mass: f64 = counts().map(probability).sum();
            let first_moment: f64 = counts().map(|count| count as f64 * probability(count)).sum();
            assert!((mass - 1.0).abs() < 1e-13, "{mean}: {mass}");
            assert!((first_moment / mean - 1.0).abs() < 1e-13, "{mean}: {first_moment}");
        }
    }
}
