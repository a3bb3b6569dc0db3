//! Exact steps of a square-root rate, with a discount factor free of bias.
//!
//! The next rate is a gamma number whose shape holds a Poisson count `N`. Given `N` and both ends, the
//! step's integral has an elementary Laplace transform (Glasserman and Kim 2011; Choi and Kwok 2024):
//!
//! ```text
//! E[exp(−∫r)] = exp(−a (r + r′)) (S₀ / S₁)^(2κθ/σ² + 2N),    a = (2/(σ²Δ)) (C₁/S₁ − C₀/S₀)
//! ```
//!
//! Here `C = cosh x` and `S = sinh x / x`, at `x₀ = κΔ/2` and `x₁ = √(κ² + 2σ²) Δ/2`. Their differences
//! are taken by hand, so nothing cancels as `σ` goes to 0.

use jd_core::ShortRateParameters;
use jd_math::simd::ln_remainder;
use jd_math::special::average_decay;
use rand::Rng;
use rand_distr::{Gamma, Poisson};

use crate::random::Philox;

/// Above this shape the noise is below a millionth of the rate, and is left out.
const LARGEST_SHAPE: f64 = 1e12;

#[derive(Debug)]
pub(crate) struct ChiSquare(pub(super) ShortRateParameters);

/// A step of one length.
pub(super) struct Stretch {
    decay: f64,
    /// The gamma law's scale, and that times its shape without `N`.
    scale: f64,
    pull: f64,
    /// `a`, and `ln(S₁ / S₀)` over the scale.
    end_weight: f64,
    shape_weight: f64,
}

impl ChiSquare {
    pub(super) fn stretch(&self, length: f64) -> Stretch {
        let ShortRateParameters { kappa, theta, sigma, .. } = self.0;
        let (low, gap) = ((0.5 * kappa * length).powi(2), 0.5 * (sigma * length).powi(2));
        let [of_ratio, of_log] =
            if low + gap <= 4.0 { short_slopes(low, gap) } else { long_slopes(low, gap) };
        let average = average_decay(kappa * length);
        Stretch {
            decay: libm::exp(-kappa * length),
            scale: 0.5 * sigma * sigma * length * average,
            pull: kappa * theta * length * average,
            end_weight: length * of_ratio,
            shape_weight: length * of_log / average,
        }
    }
}

/// The divided differences of `C/S` and of `ln S`, in `x²` from `low` to `low + gap`.
fn short_slopes(low: f64, gap: f64) -> [f64; 2] {
    let ([cosh, cosh_slope], [sinh, sinh_slope]) =
        (series(0.0, low, low + gap), series(1.0, low, low + gap));
    let of_ratio = (cosh_slope * sinh - cosh * sinh_slope) / (sinh * (sinh + gap * sinh_slope));
    [of_ratio, log_ratio(gap * sinh_slope / sinh) * sinh_slope / sinh]
}

/// The same from `e⁻²ˣ`, where the series would be long.
fn long_slopes(low: f64, gap: f64) -> [f64; 2] {
    let (start, end) = (low.sqrt(), (low + gap).sqrt());
    let (distance, left) = (gap / (start + end), libm::exp(-2.0 * end));
    let overlap =
        libm::exp(-2.0 * start) * average_decay(2.0 * distance) / average_decay(2.0 * start);
    let shrinkage = (overlap - 1.0) / end;
    [(1.0 + left - 2.0 * overlap) / (1.0 - left), 1.0 + shrinkage * log_ratio(distance * shrinkage)]
        .map(|slope| slope / (start + end))
}

/// `ln(1 + x) / x`.
fn log_ratio(x: f64) -> f64 {
    1.0 - x * ln_remainder(x)
}

/// `Σ yⁿ / (2n + offset)!` at `low`, and its divided difference from there to `high`, for `y ≤ 4`.
fn series(offset: f64, low: f64, high: f64) -> [f64; 2] {
    (1..14).rev().map(f64::from).fold([1.0, 0.0], |[value, slope], n| {
        let factor = 1.0 / ((2.0 * n + offset) * (2.0 * n + offset - 1.0));
        [1.0 + factor * low * value, factor * (value + high * slope)]
    })
}

impl Stretch {
    pub(super) fn advance(&self, rate: &mut f64, integral: &mut f64, generator: &mut Philox) {
        // `N` times the scale, and the next rate. The laws refuse a mean or a shape of 0.
        let mut carried = *rate * self.decay;
        let mut next = carried + self.pull;
        if next < LARGEST_SHAPE * self.scale {
            let count = Poisson::new(carried / self.scale).map_or(0.0, |law| generator.sample(law));
            carried = count * self.scale;
            next = Gamma::new(self.pull / self.scale + count, self.scale)
                .map_or(0.0, |law| generator.sample(law));
        }
        *integral +=
            self.end_weight * (*rate + next) + self.shape_weight * (self.pull + 2.0 * carried);
        *rate = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_are_the_plain_differences() {
        let plain = |square: f64| {
            [square.sqrt() / square.sqrt().tanh(), (square.sqrt().sinh() / square.sqrt()).ln()]
        };
        for (low, gap) in [(1e-12, 3.9), (3.0, 0.9), (0.5, 0.1), (1e-12, 400.0), (30.0, 2.0)] {
            let slopes = if low + gap > 4.0 {
                vec![long_slopes(low, gap)]
            } else {
                vec![short_slopes(low, gap), long_slopes(low, gap)]
            };
            for (place, found) in slopes.into_iter().flat_map(|pair| pair.into_iter().enumerate()) {
                assert!(
                    (found * gap / (plain(low + gap)[place] - plain(low)[place]) - 1.0).abs()
                        < 1e-13,
                    "{low} and {gap}"
                );
            }
        }
    }
}
