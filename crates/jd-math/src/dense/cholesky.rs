//! The Cholesky factor of a covariance matrix that may be singular.

use super::{Matrix, add_multiple, dot};

/// `A = L Lᵀ` on a largest set of variables that are independent to a tolerance.
///
/// Each pivot is the variable with the largest share of its variance still unexplained, and the
/// earliest of equals, so the result does not depend on the variables' units.
#[derive(Clone, Debug)]
pub struct Cholesky {
    /// A column for each pivot, and a row for each variable in its original place.
    factor: Matrix,
    pivots: Vec<usize>,
    unexplained: Vec<f64>,
}

impl Cholesky {
    /// Factors a symmetric matrix, until no variable has more than the share `tolerance` of its
    /// variance left.
    pub fn new(matrix: &Matrix, tolerance: f64) -> Self {
        let size = matrix.columns();
        let variances: Vec<f64> = (0..size).map(|index| matrix[(index, index)]).collect();
        let (mut factor, mut pivots) = (Matrix::zeros(size, size), Vec::new());
        let mut unexplained = variances.clone();
        let mut remaining: Vec<usize> = (0..size).filter(|&index| variances[index] > 0.0).collect();
        loop {
            let share = |place: usize| unexplained[remaining[place]] / variances[remaining[place]];
            let best = (0..remaining.len()).rev().max_by(|&a, &b| share(a).total_cmp(&share(b)));
            let Some(place) = best.filter(|&place| share(place) > tolerance) else { break };
            let (pivot, rank) = (remaining.remove(place), pivots.len());
            let mut column = matrix.column(pivot).to_vec();
            for earlier in 0..rank {
                add_multiple(&mut column, -factor[(pivot, earlier)], factor.column(earlier));
            }
            let root = std::mem::take(&mut unexplained[pivot]).sqrt();
            factor[(pivot, rank)] = root;
            for &row in &remaining {
                factor[(row, rank)] = column[row] / root;
                unexplained[row] -= factor[(row, rank)].powi(2);
            }
            pivots.push(pivot);
        }
        Self { factor, pivots, unexplained }
    }

    /// The independent variables, in the order chosen.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// The variance of a variable that the independent ones do not explain.
    pub fn unexplained(&self, variable: usize) -> f64 {
        self.unexplained[variable].max(0.0)
    }

    /// Solves `A x = right` in the independent variables, with the others at 0.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut rest = right.to_vec();
        let mut forward = Vec::with_capacity(self.pivots.len());
        for (rank, &pivot) in self.pivots.iter().enumerate() {
            forward.push(rest[pivot] / self.factor[(pivot, rank)]);
            add_multiple(&mut rest, -forward[rank], self.factor.column(rank));
        }
        let mut solution = vec![0.0; right.len()];
        for (rank, &pivot) in self.pivots.iter().enumerate().rev() {
            let known = dot(self.factor.column(rank), &solution);
            solution[pivot] = (forward[rank] - known) / self.factor[(pivot, rank)];
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dependent_and_constant_variables_are_left_out() {
        // x, a constant, y in other units, and x + y.
        let loadings = [[1.0, 0.0], [0.0, 0.0], [3e8, 4e8], [4.0, 4.0]];
        let matrix = Matrix::from_fn(4, 4, |row, column| dot(&loadings[row], &loadings[column]));
        let factor = Cholesky::new(&matrix, 1e-12);
        assert_eq!(factor.pivots(), [0, 2]);
        assert!(factor.unexplained(3) < 1e-13);
        let solution = factor.solve(matrix.column(3));
        for (found, expected) in solution.iter().zip([1.0, 0.0, 1e-8, 0.0]) {
            assert!((found - expected).abs() <= 1e-14 * expected, "{solution:?}");
        }
    }
}
