//! The curvature of a log-likelihood, from differences of its gradient.

use std::ops::RangeInclusive;

use jd_math::dense::{Matrix, dot};

use super::Slope;
use crate::Error;

/// How good a gradient is, and so how to difference it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Differences {
    /// It is exact to rounding, so one short step will do.
    Forward,
    /// It has about nine digits.
    Central,
}

/// The Hessian with its sign changed, in the coordinates of a space.
#[derive(Clone, Debug)]
pub(crate) struct Curvature(Matrix);

/// A direction along which the others do not bend.
struct Principal {
    curvature: f64,
    /// Of unit length in scaled coordinates.
    direction: Vec<f64>,
}

/// Coordinates span about 20, so a flatter function does not depend on them in any way that counts.
const FLAT: f64 = 1e-6;

impl Curvature {
    pub(crate) fn at(
        here: &Slope,
        bounds: &[RangeInclusive<f64>],
        differences: Differences,
        evaluate: impl Fn(Vec<f64>) -> Result<Slope, Error>,
    ) -> Self {
        let size = bounds.len();
        let mut falls = Matrix::zeros(size, size);
        for (column, bounds) in bounds.iter().enumerate() {
            let at = |step: f64| {
                let mut point = here.point.clone();
                point[column] += step;
                bounds.contains(&point[column]).then(|| evaluate(point).ok()).flatten()
            };
            let ends = match differences {
                Differences::Forward => [at(1e-6).or_else(|| at(-1e-6)), None],
                Differences::Central => [at(1e-3), at(-1e-3)],
            };
            let [one, other] = ends.each_ref().map(|end| end.as_ref().unwrap_or(here));
            let step = one.point[column] - other.point[column];
            for row in (0..size).filter(|_| step != 0.0) {
                falls[(row, column)] = (other.gradient[row] - one.gradient[row]) / step;
            }
        }
        Self(Matrix::from_fn(size, size, |row, column| {
            0.5 * (falls[(row, column)] + falls[(column, row)])
        }))
    }

    /// The square root of each diagonal entry, and the principal directions in those units. The
    /// coordinates that are not `free` are cut loose from the others.
    fn principals(&self, free: &[bool]) -> (Vec<f64>, Vec<Principal>) {
        let size = free.len();
        let units: Vec<f64> =
            (0..size).map(|place| self.0[(place, place)].abs().max(FLAT).sqrt()).collect();
        let scaled = Matrix::from_fn(size, size, |row, column| match free[row] && free[column] {
            true => self.0[(row, column)] / (units[row] * units[column]),
            false => f64::from(row == column),
        });
        // Shifted to be positive, its singular directions are its principal ones.
        let shift = (0..size)
            .map(|column| scaled.column(column).iter().map(|entry| entry.abs()).sum())
            .fold(0.0, f64::max);
        let shifted = Matrix::from_fn(size, size, |row, column| {
            scaled[(row, column)] + shift * f64::from(row == column)
        });
        let principals = shifted.singular_directions().into_iter().map(|singular| Principal {
            curvature: dot(&scaled.times(&singular.direction), &singular.direction),
            direction: singular.direction,
        });
        (units, principals.collect())
    }

    /// `R`, such that `RᵀR` has the same principal directions and the curvatures that `adjust` gives.
    fn root(&self, free: &[bool], adjust: impl Fn(f64) -> f64) -> Matrix {
        let (units, principals) = self.principals(free);
        Matrix::from_fn(free.len(), free.len(), |row, column| {
            adjust(principals[row].curvature).sqrt()
                * principals[row].direction[column]
                * units[column]
        })
    }

    /// A root of full rank, along whose Newton steps the function rises.
    pub(crate) fn for_ascent(&self, free: &[bool]) -> Matrix {
        self.root(free, |curvature| curvature.abs().max(1e-8))
    }

    /// A root of the observed information. A coordinate that changes nothing has a column of zeros.
    pub(crate) fn information(&self, free: &[bool]) -> Matrix {
        let mut root = self.root(&self.effective(free), |curvature| curvature.max(0.0));
        (0..free.len())
            .filter(|&place| self.0[(place, place)] <= FLAT)
            .for_each(|place| root.column_mut(place).fill(0.0));
        root
    }

    fn effective(&self, free: &[bool]) -> Vec<bool> {
        (0..free.len()).map(|place| free[place] && self.0[(place, place)] > FLAT).collect()
    }

    /// Independent moves of one standard deviation, whose outer products add up to the covariance of
    /// the `free` coordinates. Where the data say nothing, a move is as long as a coordinate's range.
    pub(crate) fn deviations(&self, free: &[bool]) -> Vec<Vec<f64>> {
        const WIDEST: f64 = 20.0;
        let (units, principals) = self.principals(free);
        let deviation = |Principal { curvature, direction }: Principal| {
            let shift: Vec<f64> = (0..free.len())
                .map(|place| f64::from(free[place]) * direction[place] / units[place])
                .collect();
            let scale = curvature.max(dot(&shift, &shift) / (WIDEST * WIDEST)).sqrt();
            shift
                .iter()
                .any(|&entry| entry != 0.0)
                .then(|| shift.iter().map(|entry| entry / scale).collect())
        };
        principals.into_iter().filter_map(deviation).collect()
    }
}
