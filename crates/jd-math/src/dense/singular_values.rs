//! The singular value decomposition.

use super::{Matrix, dot, norm};

/// A singular value with its right singular vector.
#[derive(Clone, Debug)]
pub struct SingularDirection {
    /// The length of the matrix times `direction`.
    pub value: f64,
    /// A unit vector, with one entry per column.
    pub direction: Vec<f64>,
}

impl Matrix {
    /// One singular direction per column, in no particular order.
    ///
    /// Hestenes' one-sided Jacobi method never forms `AᵀA`, so small values keep their accuracy.
    pub fn singular_directions(mut self) -> Vec<SingularDirection> {
        // Convergence is quadratic: ten sweeps are usual.
        const MOST_SWEEPS: usize = 60;
        let size = self.columns();
        let mut basis = Self::from_fn(size, size, |row, column| f64::from(row == column));
        for _ in 0..MOST_SWEEPS {
            let mut rotated = false;
            for (left, right) in
                (0..size).flat_map(|right| (0..right).map(move |left| (left, right)))
            {
                let (first, second) = (self.column(left), self.column(right));
                let (cross, lengths) = (dot(first, second), [norm(first), norm(second)]);
                if cross.abs() > f64::EPSILON * lengths[0] * lengths[1] {
                    let angle =
                        0.5 * libm::atan2(2.0 * cross, lengths[0].powi(2) - lengths[1].powi(2));
                    self.rotate(left, right, angle);
                    basis.rotate(left, right, angle);
                    rotated = true;
                }
            }
            if !rotated {
                break;
            }
        }
        let direction = |index| SingularDirection {
            value: norm(self.column(index)),
            direction: basis.column(index).to_vec(),
        };
        (0..size).map(direction).collect()
    }

    fn rotate(&mut self, left: usize, right: usize, angle: f64) {
        let (sin, cos) = libm::sincos(angle);
        let (left, right) = self.column_pair(left, right);
        for (left, right) in left.iter_mut().zip(right) {
            (*left, *right) = (cos * *left + sin * *right, cos * *right - sin * *left);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn laeuchli_matrix_keeps_its_small_values() {
        // Its singular values are √(3 + ε²), ε and ε, and AᵀA rounds to rank one.
        let epsilon = 1e-9;
        let entry =
            |row, column| if row == 0 { 1.0 } else { epsilon * f64::from(row == column + 1) };
        let matrix = Matrix::from_fn(4, 3, entry);
        let mut found = matrix.clone().singular_directions();
        found.sort_by(|left, right| left.value.total_cmp(&right.value));
        for (found, expected) in found.iter().zip([epsilon, epsilon, 3f64.sqrt()]) {
            assert!((found.value / expected - 1.0).abs() < 1e-12, "{found:?}");
            assert!((norm(&matrix.times(&found.direction)) / expected - 1.0).abs() < 1e-6);
        }
    }
}
