//! The chain over one step. Matrices are stored by rows.

use jd_core::RegimeSwitching;
use jd_math::simd::{Complex, MatrixExponential};

/// `exp(Q Δt)`.
pub(super) fn transitions(chain: &RegimeSwitching, step: f64) -> Vec<f64> {
    let (exponential, scale) = exponential(chain, step, &[]);
    exponential.value.iter().map(|entry| (scale * entry.re).max(0.0)).collect()
}

/// The derivatives of a function by each entry of `Q`, given those by each entry of `exp(Q Δt)`.
///
/// For a log-likelihood, a diagonal entry is the expected time in its regime, and another times its
/// rate the expected number of such switches.
pub(super) fn by_generator(chain: &RegimeSwitching, step: f64, by_transition: &[f64]) -> Vec<f64> {
    let size = chain.sigmas().len();
    let transposed = |matrix: &[f64]| -> Vec<f64> {
        (0..size * size).map(|place| matrix[place % size * size + place / size]).collect()
    };
    let (exponential, scale) = exponential(chain, step, &transposed(by_transition));
    transposed(
        &exponential.derivative.iter().map(|entry| step * scale * entry.re).collect::<Vec<_>>(),
    )
}

fn exponential(
    chain: &RegimeSwitching,
    step: f64,
    direction: &[f64],
) -> (MatrixExponential<f64>, f64) {
    let mut exponential = MatrixExponential::new(0.0, chain.sigmas().len(), !direction.is_empty());
    exponential.matrix =
        chain.generator().flatten().map(|rate| Complex::new(rate * step, 0.0)).collect();
    exponential.direction = direction.iter().map(|&entry| Complex::new(entry, 0.0)).collect();
    let scale = libm::exp(exponential.compute().re);
    (exponential, scale)
}
