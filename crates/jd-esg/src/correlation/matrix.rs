//! Factors of a correlation matrix, and the nearest valid one.

use jd_math::dense::{Matrix, add_multiple, dot};

/// The rows of Cholesky's factor; `None` unless the matrix is positive semi-definite, to 1e-6 in each
/// entry. There is no pivoting, so a shock depends only on those before it, and smoothly on the entries.
pub(crate) fn loadings(matrix: &Matrix) -> Option<Vec<Vec<f64>>> {
    const SINGULAR: f64 = 1e-12;
    const TOLERANCE: f64 = 1e-6;
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for shock in 0..matrix.rows() {
        let mut row = Vec::with_capacity(shock + 1);
        for (earlier, other) in rows.iter().enumerate() {
            let rest = matrix[(earlier, shock)] - dot(&row, other);
            if other[earlier] == 0.0 && rest.abs() > TOLERANCE {
                return None;
            }
            row.push(if other[earlier] == 0.0 { 0.0 } else { rest / other[earlier] });
        }
        let explained = dot(&row, &row);
        if explained > 1.0 + TOLERANCE {
            return None;
        }
        if explained > 1.0 - SINGULAR {
            // The martingales need a variance of exactly 1.
            row.iter_mut().for_each(|loading| *loading /= explained.sqrt());
        }
        row.push(if explained > 1.0 - SINGULAR { 0.0 } else { (1.0 - explained).sqrt() });
        rows.push(row);
    }
    Some(rows)
}

/// The nearest correlation matrix with 0 at these pairs of places, by alternating projections with
/// Dykstra's correction (Higham 2002). It stays valid when rounded to six decimals.
pub(super) fn nearest(matrix: &Matrix, zeros: &[[usize; 2]]) -> Matrix {
    let size = matrix.rows();
    let (floor, most_rounds) =
        (1e-6 * size as f64, (2e8 / (size as f64).powi(3)).clamp(3.0, 2000.0));
    let identity = Matrix::from_fn(size, size, |row, column| f64::from(row == column));
    let (mut found, mut correction, mut axes) =
        (matrix.clone(), Matrix::zeros(size, size), identity.clone());
    for _ in 0..most_rounds as usize {
        let shifted = Matrix::from_fn(size, size, |row, column| {
            found[(row, column)] - correction[(row, column)]
        });
        correction = Matrix::zeros(size, size);
        for (index, value) in eigenvalues(&shifted, &mut axes)
            .into_iter()
            .enumerate()
            .filter(|(_, value)| *value < floor)
        {
            let axis = axes.column(index);
            (0..size).for_each(|column| {
                add_multiple(correction.column_mut(column), (floor - value) * axis[column], axis)
            });
        }
        found = Matrix::from_fn(size, size, |row, column| {
            let place = (row.min(column), row.max(column));
            shifted[place] + correction[place]
        });
        let fixed = (0..size).map(|place| [place; 2]).chain(zeros.iter().copied());
        let gaps = fixed.map(|[row, column]| {
            let gap = (found[(row, column)] - identity[(row, column)]).abs();
            (found[(row, column)], found[(column, row)]) =
                (identity[(row, column)], identity[(row, column)]);
            gap
        });
        if gaps.fold(0.0, f64::max) < 1e-9 {
            break;
        }
    }
    // Whatever the rounds have left is mended by a move towards the identity.
    let lowest = eigenvalues(&found, &mut axes).into_iter().fold(floor, f64::min);
    let kept = (1.0 - floor) / (1.0 - lowest);
    Matrix::from_fn(
        size,
        size,
        |row, column| if row == column { 1.0 } else { kept * found[(row, column)] },
    )
}

/// Of a symmetric matrix. `axes` holds a guess at the eigenvectors, and then those.
fn eigenvalues(matrix: &Matrix, axes: &mut Matrix) -> Vec<f64> {
    let size = matrix.rows();
    // With this on its diagonal the matrix is positive, and its singular values are its eigenvalues.
    let lift = (0..size)
        .map(|column| matrix.column(column).iter().map(|entry| entry.abs()).sum())
        .fold(0.0, f64::max);
    let mut turned = Matrix::zeros(size, size);
    for column in 0..size {
        turned.column_mut(column).copy_from_slice(&matrix.times(axes.column(column)));
        add_multiple(turned.column_mut(column), lift, axes.column(column));
    }
    let (found, guess) = (turned.singular_directions(), axes.clone());
    for (column, own) in found.iter().enumerate() {
        axes.column_mut(column).copy_from_slice(&guess.times(&own.direction));
    }
    found.iter().map(|own| own.value - lift).collect()
}
