//! Heston's cumulants, from the Riccati equation expanded in powers of its argument.
//!
//! With `B = Σ bₙ zⁿ`, the equation `B' = (z² − z)/2 − (κ − ρξz) B + ξ²B²/2` becomes a triangular
//! system for `b₁` to `b₄`. Its closed form divides by up to `κ⁷` and cancels as `κT` shrinks, so
//! it is summed here as a power series in time, over steps short enough to converge to rounding.

use super::HestonParameters;
use crate::Cumulants;

/// The coefficients of `z` to `z⁴`.
type Series = [f64; 4];

/// The fastest component decays like `exp(−4κt)`, so 26 terms leave 2²⁶/26! < 1e-18 of it.
const TIME_TERMS: usize = 26;
const LONGEST_STEP: f64 = 0.5;
/// After this many reversion times every `bₙ` has reached its limit.
const SETTLED: f64 = 50.0;

pub(super) fn cumulants(parameters: &HestonParameters, maturity: f64) -> Cumulants {
    let HestonParameters { v0, kappa, theta, .. } = *parameters;
    let moving_time = maturity.min(SETTLED / kappa.abs());
    let steps = (kappa * moving_time / LONGEST_STEP).ceil().max(1.0);
    let (mut b, mut integral) = ([0.0; 4], [0.0; 4]);
    for _ in 0..steps as usize {
        advance(parameters, moving_time / steps, &mut b, &mut integral);
    }
    Cumulants::from_taylor_coefficients(std::array::from_fn(|n| {
        v0 * b[n] + kappa * theta * (integral[n] + (maturity - moving_time) * b[n])
    }))
}

fn advance(parameters: &HestonParameters, step: f64, b: &mut Series, integral: &mut Series) {
    let HestonParameters { kappa, xi, rho, .. } = *parameters;
    // terms[m] is the coefficient of (t / step)ᵐ.
    let mut terms = [*b; TIME_TERMS];
    for m in 0..TIME_TERMS - 1 {
        for n in 0..4 {
            let source = if m == 0 { [-0.5, 0.5, 0.0, 0.0][n] } else { 0.0 };
            let coupling = if n > 0 { rho * xi * terms[m][n - 1] } else { 0.0 };
            let pairs = (0..=m).flat_map(|time| (0..n).map(move |power| (time, power)));
            let square: f64 = pairs
                .map(|(time, power)| terms[time][power] * terms[m - time][n - 1 - power])
                .sum();
            let slope = source - kappa * terms[m][n] + coupling + 0.5 * xi * xi * square;
            terms[m + 1][n] = slope * step / (m + 1) as f64;
        }
    }
    for n in 0..4 {
        b[n] = terms.iter().rev().map(|term| term[n]).sum();
        integral[n] +=
            step * terms.iter().zip(1..).map(|(term, m)| term[n] / f64::from(m)).sum::<f64>();
    }
}
