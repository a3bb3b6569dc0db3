//! Standard errors, and what the data cannot determine, from the Jacobian at the solution.

use jd_core::Parameter;
use jd_math::dense::{Matrix, SingularDirection, norm};

use super::{Evaluation, Solution, Space};
use crate::{ParameterFit, ParameterStatus, Warning};

/// A column this much shorter than the longest is within the error of the derivatives.
const NO_EFFECT: f64 = 1e-7;
/// A combination of unit columns shorter than this is within the error of the derivatives.
const SINGULAR: f64 = 1e-7;
/// Parameters are inseparable when others imitate their effect to this share or better.
const IMITATED: f64 = 3e-3;

/// The fitted parameters with their standard errors, and the warnings about them.
///
/// The covariance is `s² (JᵀJ)⁻¹` over the parameters off their bounds, where `s²` is the sum of
/// squares over the degrees of freedom.
pub(crate) fn describe(
    parameters: &[Parameter],
    space: &Space,
    solution: &Solution,
) -> (Vec<ParameterFit>, Vec<Warning>) {
    let Evaluation { jacobian, .. } = &solution.evaluation;
    let has_spare = jacobian.rows() > jacobian.columns();
    let scatter = |used: usize| {
        has_spare.then(|| (solution.evaluation.cost() / (jacobian.rows() - used) as f64).sqrt())
    };
    let (fits, mut warnings) = describe_at(parameters, space, &solution.point, jacobian, scatter);
    if !has_spare {
        warnings.push(Warning::TooFewObservations {
            observations: jacobian.rows(),
            parameters: jacobian.columns(),
        });
    }
    (fits, warnings)
}

/// The same at the peak of a log-likelihood whose observed information is `RᵀR`.
pub(crate) fn describe_peak(
    parameters: &[Parameter],
    space: &Space,
    point: &[f64],
    root: &Matrix,
) -> (Vec<ParameterFit>, Vec<Warning>) {
    describe_at(parameters, space, point, root, |_| Some(1.0))
}

/// `scatter` gives `s` from the number of parameters that the data decide.
fn describe_at(
    parameters: &[Parameter],
    space: &Space,
    point: &[f64],
    jacobian: &Matrix,
    scatter: impl Fn(usize) -> Option<f64>,
) -> (Vec<ParameterFit>, Vec<Warning>) {
    let mut fits: Vec<ParameterFit> = parameters.iter().map(ParameterFit::fixed).collect();
    let name = |column: usize| parameters[space.axes[column].index].name().to_owned();
    let status = |column: usize| space.axes[column].status(point[column]);
    let mut warnings = Vec::new();

    let lengths: Vec<f64> =
        (0..jacobian.columns()).map(|column| norm(jacobian.column(column))).collect();
    let longest = lengths.iter().copied().fold(0.0, f64::max);
    let (effective, idle): (Vec<usize>, Vec<usize>) =
        (0..lengths.len()).partition(|&column| lengths[column] > NO_EFFECT * longest);
    for (column, axis) in space.axes.iter().enumerate() {
        let fit = &mut fits[axis.index];
        fit.status = status(column);
        if fit.status != ParameterStatus::Free {
            warnings.push(Warning::ActiveBound {
                name: name(column),
                status: fit.status,
                bound: fit.value,
            });
        }
    }
    let idle: Vec<String> = idle
        .into_iter()
        .filter(|&column| status(column) == ParameterStatus::Free)
        .map(name)
        .collect();
    if !idle.is_empty() {
        warnings.push(Warning::NoEffect { names: idle });
    }

    let decompose = |columns: &[usize]| {
        let unit =
            |row, place: usize| jacobian.column(columns[place])[row] / lengths[columns[place]];
        Matrix::from_fn(jacobian.rows(), columns.len(), unit).singular_directions()
    };
    let directions = decompose(&effective);
    let imitated = effective.iter().enumerate().filter(|&(place, _)| {
        inflation(&directions, place).is_none_or(|factor| factor * IMITATED > 1.0)
    });
    let names: Vec<String> = imitated.map(|(_, &column)| name(column)).collect();
    if !names.is_empty() {
        warnings.push(Warning::Inseparable { names });
    }

    let interior: Vec<usize> =
        effective.into_iter().filter(|&column| status(column) == ParameterStatus::Free).collect();
    let Some(scatter) = scatter(interior.len()) else { return (fits, warnings) };
    let directions = decompose(&interior);
    for (place, &column) in interior.iter().enumerate() {
        let axis = &space.axes[column];
        let alone = scatter * axis.slope(point[column]) / lengths[column];
        fits[axis.index].standard_error =
            inflation(&directions, place).map(|factor| alone * factor);
    }
    (fits, warnings)
}

/// The factor by which the other parameters widen this one's standard error: one over the part of
/// its unit column that they cannot imitate. `None` if they imitate all of it.
fn inflation(directions: &[SingularDirection], place: usize) -> Option<f64> {
    let parts = directions
        .iter()
        .map(|singular| singular.direction[place] / singular.value.max(1e-3 * SINGULAR));
    Some(norm(&parts.collect::<Vec<_>>())).filter(|factor| factor * SINGULAR < 1.0)
}
