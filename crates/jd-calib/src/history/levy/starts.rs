//! Starts that match a model's characteristic function to that of the data.
//!
//! This needs no density, so it works from values that are far from the scale of one step.

use jd_core::{Complex64, ParameterGradient};
use jd_math::dense::Matrix;

use crate::Error;
use crate::history::series::Scale;
use crate::optimise::{Evaluation, Limits, Space, minimise};

/// Over the standard deviation. The third is twice the second, so their phases show the skew.
const FREQUENCIES: [f64; 5] = [0.15, 0.4, 0.8, 1.3, 1.9];

/// The values at `count` starts, best first. The last value of each, the drift, stays as it is.
pub(super) fn matching(
    template: &impl ParameterGradient,
    space: &Space,
    moves: &[f64],
    scale: &Scale,
    step: f64,
    count: usize,
) -> Vec<Vec<f64>> {
    let u = FREQUENCIES.map(|frequency| Complex64::from(frequency / scale.deviation));
    let observed = u.map(|u| {
        let mean = moves
            .iter()
            .map(|change| Complex64::cis(u.re * (change - scale.mean)))
            .sum::<Complex64>()
            / moves.len() as f64;
        Complex64::new(libm::log(mean.norm().clamp(0.05, 1.0 - 1e-9)), mean.arg())
    });
    let skew = |exponents: &[Complex64]| 5.0 * (exponents[2].im - 2.0 * exponents[1].im);
    let evaluate = |point: &[f64]| {
        let values = space.values(point);
        let own = values.len() - 1;
        let (mut exponents, mut gradient) =
            ([Complex64::ZERO; FREQUENCIES.len()], vec![Complex64::ZERO; values.len() * u.len()]);
        template.with_values(&values[..own])?.add_log_cf_and_gradient(
            &u,
            step,
            &mut exponents,
            &mut gradient[..own * u.len()],
        )?;
        let widths =
            exponents.iter().zip(&observed).map(|(own, observed)| libm::log(own.re / observed.re));
        let jacobian = Matrix::from_fn(u.len() + 1, point.len(), |row, column| {
            let axis = &space.axes[column];
            let slopes = &gradient[axis.index * u.len()..][..u.len()];
            axis.slope(point[column])
                * slopes.get(row).map_or_else(|| skew(slopes), |slope| slope.re / exponents[row].re)
        });
        let residuals = widths.chain([skew(&exponents) - skew(&observed)]).collect();
        // A closer match than the sample's own noise would only lead to extremes.
        Ok::<_, Error>(Evaluation { residuals, jacobian, resolution: 0.1 })
    };
    let limits = Limits { iterations: 60, tolerance: 1e-2, caution: 1e-2 };
    let given = space.values(&space.given_start());
    let descend = |start| minimise(start, &space.limits(), limits, evaluate).ok();
    let mut solutions: Vec<_> = space
        .typical_starts()
        .take(2 * count)
        .filter_map(descend)
        .filter(|found| found.evaluation.cost().is_finite())
        .collect();
    solutions.sort_by(|left, right| left.evaluation.cost().total_cmp(&right.evaluation.cost()));
    let with_drift = |mut values: Vec<f64>| {
        values[given.len() - 1] = given[given.len() - 1];
        values
    };
    solutions
        .iter()
        .map(|solution| with_drift(space.values(&solution.point)))
        .chain([given.clone()])
        .take(count)
        .collect()
}
