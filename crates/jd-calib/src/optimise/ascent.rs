//! A quasi-Newton ascent inside a box.
//!
//! The curvature is kept as `RᵀR`, so each step is a bounded least-squares problem, and meets an
//! active bound to the bit. `R` follows the BFGS rule with Powell's damping.

use std::ops::RangeInclusive;

use jd_math::dense::{LeastSquares, Matrix, add_multiple, dot};

use super::levenberg_marquardt::{LONGEST_STEP, moved};
use crate::{Error, StopReason};

/// A function's value and gradient at one point. Both are finite.
#[derive(Clone, Debug)]
pub(crate) struct Slope {
    pub(crate) point: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) gradient: Vec<f64>,
}

/// The highest point so far.
#[derive(Clone, Debug)]
pub(crate) struct Peak {
    pub(crate) at: Slope,
    /// `R`, square and of full rank.
    pub(crate) root: Matrix,
    pub(crate) iterations: usize,
}

impl Peak {
    /// The best step of the quadratic model, and the gain that it promises.
    pub(crate) fn newton_step(&self, bounds: &[RangeInclusive<f64>]) -> (Vec<f64>, f64) {
        const UNDAMPED: f64 = 1e-30;
        let size = bounds.len();
        // |R s + r|² is twice the model's loss, plus a constant, if Rᵀ r = −gradient.
        let transposed = Matrix::from_fn(size, size, |row, column| self.root[(column, row)]);
        let residuals = LeastSquares::new(transposed, self.at.gradient.clone())
            .solve(UNDAMPED, &vec![f64::MIN..=f64::MAX; size]);
        let room = |(bounds, x): (&RangeInclusive<f64>, &f64)| {
            (bounds.start() - x).max(-LONGEST_STEP)..=(bounds.end() - x).min(LONGEST_STEP)
        };
        let room: Vec<_> = bounds.iter().zip(&self.at.point).map(room).collect();
        let step = LeastSquares::new(self.root.clone(), residuals).solve(UNDAMPED, &room);
        let bent = self.root.times(&step);
        let gain = dot(&self.at.gradient, &step) - 0.5 * dot(&bent, &bent);
        (step, gain)
    }

    /// Climbs until the next step promises less than `tolerance`, or the iterations reach `limit`.
    /// A point where `evaluate` fails is a rejected step.
    pub(crate) fn ascend(
        &mut self,
        bounds: &[RangeInclusive<f64>],
        tolerance: f64,
        limit: usize,
        evaluate: impl Fn(Vec<f64>) -> Result<Slope, Error>,
    ) -> StopReason {
        const SHARES: [f64; 8] = [1.0, 0.4, 0.15, 0.04, 1e-2, 1e-3, 1e-4, 1e-6];
        loop {
            let (step, promised) = self.newton_step(bounds);
            if promised < tolerance {
                return StopReason::Minimum;
            } else if self.iterations >= limit {
                return StopReason::IterationLimit;
            }
            let trial = |share: f64| {
                let step: Vec<f64> = step.iter().map(|entry| share * entry).collect();
                let next = evaluate(moved(&self.at.point, &step, bounds)).ok()?;
                (next.value - self.at.value > 1e-4 * share * promised).then_some(next)
            };
            let Some(next) = SHARES.into_iter().find_map(trial) else { return StopReason::Stalled };
            self.learn(&next);
            (self.at, self.iterations) = (next, self.iterations + 1);
        }
    }

    /// Changes `R` by rank one, so that the curvature explains the change of the gradient.
    fn learn(&mut self, next: &Slope) {
        let minus = |left: &[f64], right: &[f64]| -> Vec<f64> {
            left.iter().zip(right).map(|(left, right)| left - right).collect()
        };
        let (step, mut fall) =
            (minus(&next.point, &self.at.point), minus(&self.at.gradient, &next.gradient));
        let bent = self.root.times(&step);
        let expected: Vec<f64> =
            (0..step.len()).map(|column| dot(self.root.column(column), &bent)).collect();
        let (modelled, found) = (dot(&bent, &bent), dot(&fall, &step));
        if found < 0.2 * modelled {
            let share = 0.8 * modelled / (modelled - found);
            fall.iter_mut()
                .zip(&expected)
                .for_each(|(fall, expected)| *fall = share * *fall + (1.0 - share) * expected);
        }
        let ratio = (dot(&fall, &step) / modelled).sqrt();
        for (column, (fall, expected)) in
            fall.iter().zip(expected).enumerate().filter(|_| ratio.is_normal())
        {
            add_multiple(self.root.column_mut(column), (fall / ratio - expected) / modelled, &bent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn climb(bounds: &[RangeInclusive<f64>], limit: usize, wall: f64) -> (Vec<f64>, StopReason) {
        let rosenbrock = |point: Vec<f64>| {
            let (x, gap) = (point[0], point[1] - point[0] * point[0]);
            let gradient = vec![400.0 * x * gap + 2.0 * (1.0 - x), -200.0 * gap];
            let value = -100.0 * gap * gap - (1.0 - x).powi(2);
            (x < wall).then_some(Slope { point, value, gradient }).ok_or(Error::NoLikelihood)
        };
        let root = Matrix::from_fn(2, 2, |row, column| f64::from(row == column));
        let mut peak = Peak { at: rosenbrock(vec![-1.2, 1.0]).unwrap(), root, iterations: 0 };
        let reason = peak.ascend(bounds, 1e-16, limit, rosenbrock);
        (peak.at.point, reason)
    }

    #[test]
    fn it_ends_at_the_top_or_on_a_bound() {
        let (point, reason) = climb(&[-5.0..=5.0, -5.0..=5.0], 200, 9.0);
        assert!(reason.is_converged() && (point[0] - 1.0).abs() < 1e-6, "{point:?}");
        let (point, _) = climb(&[-5.0..=0.5, -5.0..=5.0], 200, 9.0);
        assert!(point[0] == 0.5 && (point[1] - 0.25).abs() < 1e-7, "{point:?}");
    }

    #[test]
    fn a_limit_or_a_wall_of_failures_is_not_convergence() {
        assert_eq!(climb(&[-5.0..=5.0, -5.0..=5.0], 3, 9.0).1, StopReason::IterationLimit);
        assert_eq!(climb(&[-5.0..=5.0, -5.0..=5.0], 999, 0.0).1, StopReason::Stalled);
    }
}
