//! Linear least squares with damping and bounds.

use std::ops::RangeInclusive;

use super::{Matrix, add_multiple, dot, norm};

/// The problem of making `|A x + r|²` small, reduced to a triangle by Householder reflections so
/// that later work does not depend on the number of rows.
#[derive(Clone, Debug)]
pub struct LeastSquares {
    triangle: Matrix,
    residuals: Vec<f64>,
}

impl LeastSquares {
    /// Reduces the matrix `A` and the residuals `r`.
    pub fn new(mut matrix: Matrix, mut residuals: Vec<f64>) -> Self {
        let size = matrix.rows().min(matrix.columns());
        for pivot in 0..size {
            let mut normal = matrix.column(pivot)[pivot..].to_vec();
            let length = norm(&normal).copysign(normal[0]);
            normal[0] += length;
            let half_square = length * normal[0];
            if !half_square.is_normal() {
                continue;
            }
            let reflect = |vector: &mut [f64]| {
                add_multiple(vector, -dot(&normal, vector) / half_square, &normal);
            };
            for column in pivot..matrix.columns() {
                reflect(&mut matrix.column_mut(column)[pivot..]);
            }
            reflect(&mut residuals[pivot..]);
        }
        residuals.truncate(size);
        let upper = |row, column| if row <= column { matrix.column(column)[row] } else { 0.0 };
        Self { triangle: Matrix::from_fn(size, matrix.columns(), upper), residuals }
    }

    /// `|r|² − |A x + r|²`, without the cancellation of that difference.
    pub fn decrease(&self, step: &[f64]) -> f64 {
        let change = self.triangle.times(step);
        -2.0 * dot(&change, &self.residuals) - dot(&change, &change)
    }

    /// The largest squared length of a column of `A`: the scale of a damping term.
    pub fn curvature(&self) -> f64 {
        let columns = (0..self.triangle.columns()).map(|index| self.triangle.column(index));
        columns.map(|column| dot(column, column)).fold(0.0, f64::max)
    }

    /// The `x` inside `bounds` that minimises `|A x + r|² + damping |x|²`, by an active-set method
    /// (Stark and Parker 1995). `damping` must be positive, and each range must hold 0. An entry
    /// that a bound stops equals that bound exactly.
    pub fn solve(&self, damping: f64, bounds: &[RangeInclusive<f64>]) -> Vec<f64> {
        let mut step = vec![0.0; bounds.len()];
        let mut held = vec![false; bounds.len()];
        // Each pass lowers the objective, so the limit only guards against cycling by rounding.
        for _ in 0..8 * bounds.len() {
            let target = self.solve_free(damping, &step, &held);
            let inside =
                |index: usize| target[index].max(*bounds[index].start()).min(*bounds[index].end());
            let blocker = (0..step.len())
                .filter(|&index| inside(index) != target[index])
                .map(|index| (index, (inside(index) - step[index]) / (target[index] - step[index])))
                .min_by(|left, right| left.1.total_cmp(&right.1));
            if let Some((blocker, share)) = blocker {
                for (index, entry) in step.iter_mut().enumerate() {
                    *entry += share * (target[index] - *entry);
                }
                (step[blocker], held[blocker]) = (inside(blocker), true);
                continue;
            }
            step = target;
            let mut fitted = self.triangle.times(&step);
            add_multiple(&mut fitted, 1.0, &self.residuals);
            let pulls_inward = |&index: &usize| {
                let slope = dot(self.triangle.column(index), &fitted) + damping * step[index];
                (slope < 0.0 && step[index] < *bounds[index].end())
                    || (slope > 0.0 && step[index] > *bounds[index].start())
            };
            match (0..step.len()).filter(|&index| held[index]).find(pulls_inward) {
                Some(index) => held[index] = false,
                None => break,
            }
        }
        step
    }

    /// The damped minimum with the held entries kept at their values in `step`.
    fn solve_free(&self, damping: f64, step: &[f64], held: &[bool]) -> Vec<f64> {
        let free: Vec<usize> = (0..step.len()).filter(|&index| !held[index]).collect();
        let mut solution = step.to_vec();
        free.iter().for_each(|&index| solution[index] = 0.0);

        let rows = self.triangle.rows();
        let mut residuals = self.triangle.times(&solution);
        add_multiple(&mut residuals, 1.0, &self.residuals);
        residuals.resize(rows + free.len(), 0.0);
        let stacked = Matrix::from_fn(rows + free.len(), free.len(), |row, column| {
            let penalty = if row == rows + column { damping.sqrt() } else { 0.0 };
            self.triangle.column(free[column]).get(row).copied().unwrap_or(penalty)
        });

        let Self { triangle, mut residuals } = Self::new(stacked, residuals);
        for (place, &index) in free.iter().enumerate().rev() {
            solution[index] = -residuals[place] / triangle.column(place)[place];
            add_multiple(&mut residuals, solution[index], triangle.column(place));
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The line through (0, 1), (1, 2), (2, 2), (3, 5): intercept 0.7, slope 1.2.
    fn line() -> LeastSquares {
        let matrix = Matrix::from_fn(4, 2, |row, column| (row as f64).powi(column as i32));
        LeastSquares::new(matrix, vec![-1.0, -2.0, -2.0, -5.0])
    }

    #[test]
    fn matches_the_regression_line() {
        let step = line().solve(1e-30, &[-9.0..=9.0, -9.0..=9.0]);
        assert!((step[0] - 0.7).abs() < 1e-14 && (step[1] - 1.2).abs() < 1e-14, "{step:?}");
        assert!((line().decrease(&step) - (34.0 - 1.8)).abs() < 1e-13);
    }

    #[test]
    fn a_bound_moves_the_other_unknown() {
        let step = line().solve(1e-30, &[-9.0..=9.0, -1.0..=1.0]);
        assert!((step[0] - 1.0).abs() < 1e-14 && step[1] == 1.0, "{step:?}");
    }

    #[test]
    fn a_bound_met_on_the_way_is_released() {
        // Free, the minimum is at (-1, 3). With the second at most 1, the first turns positive.
        let matrix = Matrix::from_fn(2, 2, |row, column| [[1.0, 1.0], [0.0, 1.0]][row][column]);
        let step =
            LeastSquares::new(matrix, vec![-2.0, -3.0]).solve(1e-30, &[0.0..=9.0, 0.0..=1.0]);
        assert!((step[0] - 1.0).abs() < 1e-14 && step[1] == 1.0, "{step:?}");
    }

    #[test]
    fn damping_picks_the_shortest_of_many_solutions() {
        let problem = LeastSquares::new(Matrix::from_fn(1, 2, |_, _| 1.0), vec![-2.0]);
        let step = problem.solve(1e-12, &[-9.0..=9.0, -9.0..=9.0]);
        assert!(step.iter().all(|entry| (entry - 1.0).abs() < 1e-9), "{step:?}");
    }
}
