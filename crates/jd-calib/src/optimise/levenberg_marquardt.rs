//! The Levenberg–Marquardt method inside a box.
//!
//! Each step solves the damped linear problem with its bounds exactly, so every trial point is
//! feasible and an active bound is met to the bit. The damping follows Nielsen (1999).

use std::fmt;
use std::ops::RangeInclusive;

use jd_math::dense::{LeastSquares, Matrix, dot, norm};

use super::Valley;

/// Why an optimiser stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// No step inside the bounds improves the objective measurably.
    Minimum,
    /// The residuals are as small as the error of the model's own values.
    ExactFit,
    /// The objective still slopes, but every step along the slope failed or could not be priced.
    Stalled,
    /// The limit on iterations came first.
    IterationLimit,
    /// The limit on work came first, since the models on the way were unusually dear to price.
    WorkLimit,
}

impl StopReason {
    /// Whether the result is an optimum, local at least.
    pub fn is_converged(self) -> bool {
        matches!(self, Self::Minimum | Self::ExactFit)
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Minimum => "no step improves the fit further",
            Self::ExactFit => "the model matches the data to numerical accuracy",
            Self::Stalled => "every step towards a better fit failed",
            Self::IterationLimit => "the iteration limit was reached",
            Self::WorkLimit => "the search led to models that take too long to price",
        })
    }
}

/// The residuals and their derivatives at one point.
#[derive(Clone, Debug)]
pub(crate) struct Evaluation {
    pub(crate) residuals: Vec<f64>,
    pub(crate) jacobian: Matrix,
    /// The length below which the residuals count as 0.
    pub(crate) resolution: f64,
}

impl Evaluation {
    /// The sum of squares.
    pub(crate) fn cost(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    fn is_finite(&self) -> bool {
        let columns = (0..self.jacobian.columns()).map(|index| self.jacobian.column(index));
        columns.map(|column| dot(column, column)).sum::<f64>().is_finite()
            && self.cost().is_finite()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) iterations: usize,
    /// The share of the cost below which a decrease no longer counts.
    pub(crate) tolerance: f64,
    /// The first damping, as a share of the curvature: small if the start is near the minimum.
    pub(crate) caution: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) point: Vec<f64>,
    pub(crate) evaluation: Evaluation,
    pub(crate) stop_reason: StopReason,
    /// The trial points evaluated.
    pub(crate) iterations: usize,
}

/// The farthest that a coordinate moves in one step: a factor of about 2.7 in a parameter.
pub(super) const LONGEST_STEP: f64 = 1.0;

/// A coordinate this close to a bound is near it.
const NEAR: f64 = 0.01;

/// Minimises the sum of squares from `start`, which is inside `bounds`.
///
/// A trial point where `evaluate` fails or is not finite is a rejected step. A failure at the start
/// is returned.
pub(crate) fn minimise<E>(
    start: Vec<f64>,
    bounds: &[RangeInclusive<f64>],
    limits: Limits,
    evaluate: impl FnMut(&[f64]) -> Result<Evaluation, E>,
) -> Result<Solution, E> {
    minimise_with(start, bounds, limits, None, evaluate)
}

/// The same, with help for problems whose minimum lies in a long valley.
pub(crate) fn minimise_with<E>(
    start: Vec<f64>,
    bounds: &[RangeInclusive<f64>],
    limits: Limits,
    mut valley: Option<Valley<'_>>,
    mut evaluate: impl FnMut(&[f64]) -> Result<Evaluation, E>,
) -> Result<Solution, E> {
    let evaluation = evaluate(&start)?;
    let mut at =
        Solution { point: start, evaluation, stop_reason: StopReason::Stalled, iterations: 0 };
    let mut damping = None;
    while at.evaluation.is_finite() {
        match at.advance(bounds, limits, &mut valley, &mut damping, &mut evaluate) {
            Some(StopReason::Minimum) if at.leave_saddle(bounds, limits, &mut evaluate) => {
                damping = None
            }
            Some(stop_reason) => return Ok(Solution { stop_reason, ..at }),
            None => {}
        }
    }
    Ok(at)
}

impl Solution {
    /// Tries a finite step off each bound where the derivative vanishes, and says if one gained.
    /// Otherwise it settles on that bound. A parameter that acts through its square, like a
    /// volatility, has no slope at 0, so steps neither leave that point nor reach it.
    fn leave_saddle<E>(
        &mut self,
        bounds: &[RangeInclusive<f64>],
        limits: Limits,
        evaluate: &mut impl FnMut(&[f64]) -> Result<Evaluation, E>,
    ) -> bool {
        let length = |column: usize| norm(self.evaluation.jacobian.column(column));
        let longest = (0..bounds.len()).map(length).fold(0.0, f64::max);
        let flat = (0..bounds.len()).filter(|&column| {
            self.point[column] < bounds[column].start() + NEAR && length(column) < 1e-3 * longest
        });
        let trials: Vec<_> = flat
            .flat_map(|column| [1.0, 0.3, 0.1, 0.0].map(|distance| (column, distance)))
            .collect();
        let (cost, margin) =
            (self.evaluation.cost(), 10.0 * limits.tolerance * self.evaluation.cost());
        for (column, distance) in trials.into_iter().take(limits.iterations - self.iterations) {
            let mut point = self.point.clone();
            point[column] = bounds[column].end().min(bounds[column].start() + distance);
            self.iterations += 1;
            let enough = if distance > 0.0 { cost - margin } else { cost + margin };
            if let Some(evaluation) =
                evaluate(&point).ok().filter(|trial| trial.is_finite() && trial.cost() < enough)
            {
                (self.point, self.evaluation) = (point, evaluation);
                if distance > 0.0 {
                    return true;
                }
            }
        }
        false
    }

    /// The Jacobian, with each column of a cliff shortened to the longest of the rest. Near a rate of 0 the first jumps
    /// move a wing's volatility without limit, and damping in proportion to that would freeze every other parameter.
    /// A shorter column has the same minima.
    fn tamed_jacobian(&self, bounds: &[RangeInclusive<f64>]) -> Matrix {
        const CLIFF: f64 = 100.0;
        let mut jacobian = self.evaluation.jacobian.clone();
        let (near, far): (Vec<_>, Vec<_>) = (0..bounds.len()).partition(|&column| {
            (self.point[column] - bounds[column].start())
                .min(bounds[column].end() - self.point[column])
                < NEAR
        });
        let longest = far.iter().map(|&column| norm(jacobian.column(column))).fold(0.0, f64::max);
        for column in near {
            let length = norm(jacobian.column(column));
            if longest > 0.0 && length > CLIFF * longest {
                jacobian.column_mut(column).iter_mut().for_each(|entry| *entry *= longest / length);
            }
        }
        jacobian
    }

    /// Moves to a better point, or says why to stop.
    fn advance<E>(
        &mut self,
        bounds: &[RangeInclusive<f64>],
        limits: Limits,
        valley: &mut Option<Valley<'_>>,
        damping: &mut Option<f64>,
        evaluate: &mut impl FnMut(&[f64]) -> Result<Evaluation, E>,
    ) -> Option<StopReason> {
        let (cost, resolution) = (self.evaluation.cost(), self.evaluation.resolution);
        if cost <= resolution * resolution {
            return Some(StopReason::ExactFit);
        }
        let linear = valley.as_ref().map_or_else(
            || LeastSquares::new(self.tamed_jacobian(bounds), self.evaluation.residuals.clone()),
            |valley| valley.linear_model(&self.evaluation),
        );
        let curvature = linear.curvature();
        if curvature == 0.0 {
            return Some(if bounds.is_empty() { StopReason::Minimum } else { StopReason::Stalled });
        }
        let room = |(x, bounds): (&f64, &RangeInclusive<f64>)| {
            (bounds.start() - x).max(-LONGEST_STEP)..=(bounds.end() - x).min(LONGEST_STEP)
        };
        let room: Vec<_> = self.point.iter().zip(bounds).map(room).collect();
        let negligible = limits.tolerance * cost;
        // Steps also vanish at a wall of failures, so a stop needs a cautious step to gain nothing.
        let verdict = || {
            let gain = linear.decrease(&linear.solve(1e-3 * curvature, &room));
            let flat = gain <= 1e3 * negligible + 2.0 * resolution * cost.sqrt();
            Some(if flat { StopReason::Minimum } else { StopReason::Stalled })
        };

        let damping = damping.get_or_insert(limits.caution * curvature);
        let mut growth = 2.0;
        loop {
            let step = linear.solve(*damping, &room);
            let predicted = linear.decrease(&step);
            if predicted <= negligible || predicted.is_nan() {
                return verdict();
            }
            if self.iterations >= limits.iterations {
                return Some(StopReason::IterationLimit);
            }
            self.iterations += 1;
            let trial = match valley {
                Some(valley) => valley.bend(self, &step, *damping, bounds),
                None => Some(moved(&self.point, &step, bounds)),
            };
            let better = trial.and_then(|trial| Some((evaluate(&trial).ok()?, trial)));
            if let Some((evaluation, trial)) =
                better.filter(|(found, _)| found.is_finite() && found.cost() < cost)
            {
                let agreement = (cost - evaluation.cost()) / predicted;
                *damping = (*damping * (1.0 - (2.0 * agreement - 1.0).powi(3)).max(0.2))
                    .max(1e-20 * curvature);
                valley.iter_mut().for_each(|valley| valley.learn(self, &trial, &evaluation));
                (self.point, self.evaluation) = (trial, evaluation);
                return None;
            }
            *damping *= growth;
            growth *= 2.0;
        }
    }
}

/// `point + step`, exactly on a bound where the step goes up to it.
pub(super) fn moved(point: &[f64], step: &[f64], bounds: &[RangeInclusive<f64>]) -> Vec<f64> {
    let coordinate = |((&x, &step), bounds): ((&f64, &f64), &RangeInclusive<f64>)| match step {
        _ if step <= bounds.start() - x => *bounds.start(),
        _ if step >= bounds.end() - x => *bounds.end(),
        _ => (x + step).clamp(*bounds.start(), *bounds.end()),
    };
    point.iter().zip(step).zip(bounds).map(coordinate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits = Limits { iterations: 200, tolerance: 1e-12, caution: 1e-2 };

    fn rosenbrock(point: &[f64]) -> Result<Evaluation, ()> {
        let (x, y) = (point[0], point[1]);
        let jacobian =
            Matrix::from_fn(2, 2, |row, column| [[-20.0 * x, 10.0], [-1.0, 0.0]][row][column]);
        Ok(Evaluation { residuals: vec![10.0 * (y - x * x), 1.0 - x], jacobian, resolution: 1e-13 })
    }

    fn scalar(residual: f64, slope: f64) -> Result<Evaluation, ()> {
        Ok(Evaluation {
            residuals: vec![residual],
            jacobian: Matrix::from_fn(1, 1, |_, _| slope),
            resolution: 1e-13,
        })
    }

    #[test]
    fn finds_the_end_of_rosenbrocks_valley() {
        let found =
            minimise(vec![-1.2, 1.0], &[-9.0..=9.0, -9.0..=9.0], LIMITS, rosenbrock).unwrap();
        assert_eq!(found.stop_reason, StopReason::ExactFit);
        assert!(found.point.iter().all(|x| (x - 1.0).abs() < 1e-12), "{found:?}");
    }

    #[test]
    fn stays_inside_the_box_and_ends_on_its_side() {
        let checked = |point: &[f64]| {
            assert!(point[0] <= 0.3);
            rosenbrock(point)
        };
        let found = minimise(vec![-1.2, 1.0], &[-9.0..=0.3, -9.0..=9.0], LIMITS, checked).unwrap();
        assert_eq!((found.stop_reason, found.point[0]), (StopReason::Minimum, 0.3));
        assert!((found.point[1] - 0.09).abs() < 1e-6);
    }

    #[test]
    fn a_nan_at_a_trial_point_rejects_that_step() {
        let mut rejected = 0;
        let logarithm = |point: &[f64]| {
            rejected += usize::from(point[0] < 0.0);
            scalar(point[0].ln() + 5.0, 1.0 / point[0])
        };
        let found = minimise(vec![0.5], &[-9.0..=9.0], LIMITS, logarithm).unwrap();
        assert!(rejected > 0 && found.stop_reason.is_converged());
        assert!((found.point[0] - (-5f64).exp()).abs() < 1e-14);
    }

    #[test]
    fn a_wall_of_failures_is_not_convergence() {
        let walled = |point: &[f64]| if point[0] < 1.0 { Err(()) } else { scalar(point[0], 1.0) };
        let found = minimise(vec![3.0], &[-9.0..=9.0], LIMITS, walled).unwrap();
        assert!(!found.stop_reason.is_converged() && found.point[0] < 1.01, "{found:?}");
    }

    #[test]
    fn a_start_without_slope_on_a_bound_is_left() {
        let squared = |point: &[f64]| {
            let jacobian = Matrix::from_fn(2, 2, |row, column| {
                [[2.0 * point[0], 0.0], [0.0, 1.0]][row][column]
            });
            Ok::<_, ()>(Evaluation {
                residuals: vec![point[0] * point[0] - 4.0, point[1]],
                jacobian,
                resolution: 1e-13,
            })
        };
        let found = minimise(vec![0.0, 1.0], &[0.0..=9.0, -9.0..=9.0], LIMITS, squared).unwrap();
        assert!((found.point[0] - 2.0).abs() < 1e-12, "{found:?}");
    }

    #[test]
    fn running_out_of_steps_is_not_convergence() {
        let limits = Limits { iterations: 3, ..LIMITS };
        let found =
            minimise(vec![-1.2, 1.0], &[-9.0..=9.0, -9.0..=9.0], limits, rosenbrock).unwrap();
        assert_eq!((found.stop_reason, found.iterations), (StopReason::IterationLimit, 3));
    }
}
