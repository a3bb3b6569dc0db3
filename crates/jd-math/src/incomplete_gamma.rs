//! The regularised incomplete gamma functions.

use crate::special::ln_poisson_term;

/// `[P(a, x), Q(a, x)]`: the two tails of the gamma law of shape `a`, from 0.01 to 10⁵, at `x ≥ 0`.
///
/// Each is good to about 1e-12 of itself. The lower one is a series, and the upper one Legendre's continued fraction.
pub fn gamma_tails(shape: f64, x: f64) -> [f64; 2] {
    if shape == 1.0 {
        return [-libm::expm1(-x), libm::exp(-x)];
    }
    let factor = if x < 1e300 { libm::exp(ln_poisson_term(shape, x)) } else { 0.0 };
    if x < shape + 1.0 {
        let (mut term, mut sum, mut divisor) = (1.0, 1.0, shape);
        while term > 1e-17 * sum {
            divisor += 1.0;
            term *= x / divisor;
            sum += term;
        }
        return [factor * sum, 1.0 - factor * sum];
    } else if factor == 0.0 {
        return [1.0, 0.0];
    }
    // Lentz's method. Beyond the mode no denominator vanishes.
    let (mut b, mut c) = (x + 1.0 - shape, f64::INFINITY);
    let (mut d, mut fraction) = (b.recip(), b.recip());
    for n in (1..10_000).map(f64::from) {
        let a = n * (shape - n);
        b += 2.0;
        (c, d) = (b + a / c, (b + a * d).recip());
        fraction *= c * d;
        if (c * d - 1.0).abs() <= 2.0 * f64::EPSILON {
            break;
        }
    }
    [1.0 - shape * factor * fraction, shape * factor * fraction]
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_tails_are_those_of_mpmath() {
        for (shape, x, expected) in [
            (0.01, 1e-30, [0.5040472728599954, 0.49595272714000455]),
            (0.01, 1.0, [0.997783765376772, 0.00221623462322799]),
            (0.01, 1.02, [0.9978563126487557, 0.0021436873512442806]),
            (0.5, 7.8543928955e-05, [0.010000000000009486, 0.9899999999999906]),
            (2.080522, 6.0, [0.9804087832166299, 0.01959121678337003]),
            (3.0, 600.0, [1.0, 4.786642678691315e-256]),
            (40.0, 0.001, [1.22442229823491e-168, 1.0]),
            (100000.0, 98500.0, [9.382554994077996e-07, 0.9999990617445006]),
            (100000.0, 100001.5, [0.5023128486363091, 0.49768715136369085]),
            (100000.0, 103000.0, [1.0, 2.8706236917814667e-21]),
        ] {
            let found = super::gamma_tails(shape, x);
            assert!(
                (0..2).all(|side| (found[side] / expected[side] - 1.0).abs() < 1e-12),
                "{shape} {x}: {found:?}"
            );
        }
        assert_eq!(
            [0.0, f64::INFINITY].map(|x| super::gamma_tails(2.5, x)),
            [[0.0, 1.0], [1.0, 0.0]]
        );
    }
}
