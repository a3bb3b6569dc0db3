//! One Newton step, which is a quadratic programme when there are bands.

use jd_math::dense::{Cholesky, Matrix, dot};

use super::problem::Column;

/// The model of `W` round `start`: quadratic, but for the bands' `half_width |λ|`.
pub(super) struct Quadratic<'a> {
    pub(super) columns: &'a [Column],
    pub(super) start: &'a [f64],
    /// Of the smooth terms.
    pub(super) gradient: &'a [f64],
    pub(super) hessian: &'a Matrix,
}

/// The slope of `W` on its way down, given that of its smooth terms; 0 if no way leads down.
pub(super) fn slope(column: &Column, multiplier: f64, smooth: f64) -> f64 {
    match column.half_width {
        _ if !column.is_free => 0.0,
        half if multiplier == 0.0 => smooth - smooth.clamp(-half, half),
        half => smooth + half.copysign(multiplier),
    }
}

/// The factor of the Hessian in the chosen variables.
pub(super) fn factor(hessian: &Matrix, chosen: &[bool], tolerance: f64) -> Cholesky {
    let entry = |row: usize, column: usize| {
        if chosen[row] && chosen[column] { hessian[(row, column)] } else { 0.0 }
    };
    Cholesky::new(&Matrix::from_fn(chosen.len(), chosen.len(), entry), tolerance)
}

impl Quadratic<'_> {
    /// The minimum, by Newton's steps within the signs that the multipliers have or are about to take.
    pub(super) fn minimum(&self) -> Vec<f64> {
        // Every round lowers the model, so a point short of the minimum is still a step down.
        const MOST_ROUNDS: usize = 100;
        let (mut point, mut is_face_minimum) = (self.start.to_vec(), false);
        for _ in 0..MOST_ROUNDS {
            let slopes = self.slopes(&point);
            let is_entering =
                |index: usize| point[index] == 0.0 && self.has_band(index) && slopes[index] != 0.0;
            if is_face_minimum && !(0..point.len()).any(is_entering) {
                break;
            }
            let direction = self.direction(&point, &slopes);
            // The length at which each multiplier of a band would change its sign.
            let crossings: Vec<f64> = (0..point.len())
                .map(|index| -point[index] / direction[index])
                .enumerate()
                .map(
                    |(index, length)| {
                        if self.has_band(index) && length > 0.0 { length } else { f64::INFINITY }
                    },
                )
                .collect();
            let first = crossings.iter().fold(1.0, |first, &length| length.min(first));
            let moved = |length: f64| -> Vec<f64> {
                let stopped = |index: usize| {
                    if length >= crossings[index] {
                        0.0
                    } else {
                        point[index] + length * direction[index]
                    }
                };
                (0..point.len()).map(stopped).collect()
            };
            let (value, lengths) = (self.value(&point), (0..20).map(|power| 0.5f64.powi(power)));
            let longer = lengths
                .take_while(|&length| length > first)
                .map(moved)
                .find(|trial| self.value(trial) < value);
            let next = longer.unwrap_or_else(|| moved(first));
            let is_stalled = is_face_minimum && self.value(&next) >= value;
            (point, is_face_minimum) = (next, first == 1.0);
            if is_stalled {
                break;
            }
        }
        point
    }

    /// The model's first-order change from the start to `point`.
    pub(super) fn linear_change(&self, point: &[f64]) -> f64 {
        let change = |index: usize| {
            let (new, old) = (point[index], self.start[index]);
            self.gradient[index] * (new - old)
                + self.columns[index].half_width * (new.abs() - old.abs())
        };
        (0..point.len()).map(change).sum()
    }

    fn has_band(&self, index: usize) -> bool {
        self.columns[index].half_width > 0.0
    }

    fn step_to(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(self.start).map(|(new, old)| new - old).collect()
    }

    fn value(&self, point: &[f64]) -> f64 {
        let step = self.step_to(point);
        self.linear_change(point) + 0.5 * dot(&step, &self.hessian.times(&step))
    }

    fn slopes(&self, point: &[f64]) -> Vec<f64> {
        let change = self.hessian.times(&self.step_to(point));
        (0..point.len())
            .map(|index| {
                slope(&self.columns[index], point[index], self.gradient[index] + change[index])
            })
            .collect()
    }

    /// Newton's direction, without the multipliers at 0 that it would send uphill.
    fn direction(&self, point: &[f64], slopes: &[f64]) -> Vec<f64> {
        let is_resting = |index: usize| self.has_band(index) && point[index] == 0.0;
        let mut moves: Vec<bool> = (0..point.len())
            .map(|index| {
                self.columns[index].is_free && (!is_resting(index) || slopes[index] != 0.0)
            })
            .collect();
        let downhill: Vec<f64> = slopes.iter().map(|slope| -slope).collect();
        loop {
            let direction = factor(self.hessian, &moves, 0.0).solve(&downhill);
            let mut is_consistent = true;
            for index in (0..point.len())
                .filter(|&index| is_resting(index) && direction[index] * slopes[index] > 0.0)
            {
                (moves[index], is_consistent) = (false, false);
            }
            if is_consistent {
                return direction;
            }
        }
    }
}
