//! Whether the far wings of a surface decide some parameters alone.

use super::problem::Problem;
use crate::optimise::Solution;
use crate::{ParameterFit, Warning};

/// The wings decide a parameter if they hold this share of what the quotes say of it.
const DECISIVE_SHARE: f64 = 0.9;

/// A parameter's column of the Jacobian shows what each quote says of it.
pub(super) fn warning<M>(
    problem: &Problem<'_, M>,
    solution: &Solution,
    parameters: &[ParameterFit],
) -> Option<Warning> {
    let surface = problem.surface;
    let places = surface.smiles.iter().flat_map(|smile| &smile.places);
    let is_wing: Vec<bool> = places.map(|&place| !surface.quotes()[place].is_core()).collect();
    let quotes = is_wing.iter().filter(|&&is_wing| is_wing).count();

    let mut names = Vec::new();
    for (column, axis) in problem.space.axes.iter().enumerate() {
        let (mut wings, mut total) = (0.0, 0.0);
        for (slope, &is_wing) in solution.evaluation.jacobian.column(column).iter().zip(&is_wing) {
            total += slope * slope;
            wings += if is_wing { slope * slope } else { 0.0 };
        }
        let parameter = &parameters[axis.index];
        if wings > DECISIVE_SHARE * total {
            names.push(parameter.name().to_owned());
        }
    }
    (!names.is_empty() && quotes < is_wing.len()).then_some(Warning::WingsDecide { names, quotes })
}
