//! The modified Bessel function of the first kind, as the noncentral chi-square law needs it.

use std::f64::consts::TAU;
use std::sync::LazyLock;

/// From this value of `√(ν² + z²)` on, Debye's expansion is good to 1e-15.
const LARGE: f64 = 40.0;
const DEBYE_TERMS: usize = 13;

/// Debye's polynomials `uₖ(t) / tᵏ` in powers of `t²`, by their recurrence (DLMF 10.41.9).
static DEBYE: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
    let mut polynomials = vec![vec![1.0]];
    for k in 0..DEBYE_TERMS - 1 {
        let mut next = vec![0.0; k + 2];
        for (place, coefficient) in polynomials[k].iter().enumerate() {
            let power = (k + 2 * place) as f64;
            next[place] += coefficient * (0.5 * power + 0.125 / (power + 1.0));
            next[place + 1] -= coefficient * (0.5 * power + 0.625 / (power + 3.0));
        }
        polynomials.push(next);
    }
    polynomials
});

/// `ln(e⁻ᶻ I_ν(z))` for `z > 0` and the order `ν = shape − 1`, with `shape > 0`.
///
/// The error is about 1e-15 times the larger of 40 and the result.
pub fn ln_scaled_bessel(shape: f64, z: f64) -> f64 {
    let order = shape - 1.0;
    let radius = (order * order + z * z).sqrt();
    if radius < LARGE {
        let (mut term, mut sum, mut k) = (1.0, 1.0, 0.0);
        while term > 1e-17 * sum || k < 2.0 {
            term *= 0.25 * z * z / ((k + 1.0) * (k + shape));
            (sum, k) = (sum + term, k + 1.0);
        }
        return order * libm::log(0.5 * z) - libm::lgamma(shape) + libm::log(sum) - z;
    }
    // A negative order has a large z here, where its sign changes the result by e^(−2z).
    let square = (order / radius).powi(2);
    let (mut sum, mut power) = (0.0, 1.0);
    for polynomial in DEBYE.iter() {
        sum += power * polynomial.iter().rev().fold(0.0, |rest, entry| rest * square + entry);
        power /= radius;
        if power < 1e-19 {
            break;
        }
    }
    order * order / (radius + z) - order * libm::asinh(order / z)
        + libm::log(sum / (TAU * radius).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_branches_match_mpmath() {
        for (shape, z, expected) in [
            (1e-06, 0.001, -5.992471545795623),
            (0.3, 39.0, -2.7538367357836226),
            (0.3, 40.5, -2.772589962429825),
            (2.5, 7.0, -2.0460431788552436),
            (30.0, 28.0, -16.741264481950765),
            (41.5, 0.01, -326.76622978596373),
            (900.0, 20000.0, -26.072805737602415),
            (4.0, 100000000.0, -10.129278948930855),
        ] {
            let found = ln_scaled_bessel(shape, z);
            assert!(
                (found - expected).abs() < 2e-15 * f64::abs(expected).max(40.0),
                "{shape} {z} {found}"
            );
        }
    }
}
