//! One exercise boundary, by Newton's method on ever finer grids.

use std::f64::consts::PI;

use jd_math::dense::{Lu, Matrix};
use jd_math::simd::{LANES, Real, Vector};

use super::equation::{Edge, Equation};
use super::grid::{Grid, chebyshev, point_of, root_life};

/// Newton's method needs about four steps. One that needs this many has lost its way.
const MOST_STEPS: usize = 30;
/// The midpoints may miss the peak of the imbalance, by less than this factor.
const SAFETY: f64 = 1.5;

/// A boundary as a function of the remaining life. Past its horizon it is constant.
pub(super) struct Boundary {
    pub(super) horizon: f64,
    log_start: f64,
    sign: f64,
    /// The Chebyshev coefficients of the squared depth, which is much smoother than the depth.
    coefficients: Vec<f64>,
    /// The most by which a put that is valued with this boundary misses its payoff on it. By the
    /// maximum principle, its value is no further off anywhere else, before discounting.
    pub(super) error: f64,
}

impl Boundary {
    /// The boundary from the first grid that meets `tolerance`, or else the best found.
    pub(super) fn solve(equation: &Equation, tolerance: f64) -> Option<Self> {
        let mut best: Option<Self> = None;
        for grid in Grid::all() {
            let mut guesses = first_guesses(equation, &grid.nodes.points);
            if let Some(coarser) = &best {
                // Next to maturity a coarser polynomial can dip to 0, from where Newton's method cannot leave.
                for (guess, depth) in guesses.iter_mut().zip(depths_at(coarser, &grid.nodes.points))
                {
                    *guess = depth.max(0.5 * *guess);
                }
            }
            let found = Self::on_grid(equation, grid, guesses, tolerance);
            if found.error < best.as_ref().map_or(f64::INFINITY, |best| best.error) {
                best = Some(found);
            }
            if best.as_ref().is_some_and(|best| best.error <= tolerance) {
                break;
            }
        }
        best
    }

    fn on_grid(equation: &Equation, grid: &Grid, guesses: Vec<f64>, tolerance: f64) -> Self {
        let squares = squares(&newton(equation, grid, guesses, tolerance));
        let mut boundary = Self {
            horizon: equation.horizon,
            log_start: equation.log_start(),
            sign: equation.edge.sign(),
            coefficients: grid.coefficients(&squares),
            error: 0.0,
        };
        let between = depths_at(&boundary, &grid.midpoints.points);
        boundary.error =
            SAFETY * equation.imbalance(&grid.midpoints, &squares, &between, None).largest;
        boundary
    }

    #[inline(always)]
    fn depth<R: Real>(&self, point: R) -> R {
        chebyshev(&self.coefficients, point).larger(point.splat(0.0)).sqrt()
    }

    /// The log of the boundary, at the square root of the remaining life.
    #[inline(always)]
    pub(super) fn log_level<R: Real>(&self, root_life: R) -> R {
        let point =
            point_of((root_life * (1.0 / self.horizon.sqrt())).smaller(root_life.splat(1.0)));
        self.depth(point) * -self.sign + self.log_start
    }
}

fn squares(depths: &[f64]) -> Vec<f64> {
    depths.iter().map(|depth| depth * depth).collect()
}

/// The depths at the nodes that solve the equation there, or the last ones tried.
fn newton(equation: &Equation, grid: &Grid, mut depths: Vec<f64>, tolerance: f64) -> Vec<f64> {
    for _ in 0..MOST_STEPS {
        let mut jacobian = Matrix::zeros(depths.len(), depths.len());
        let imbalance =
            equation.imbalance(&grid.nodes, &squares(&depths), &depths, Some(&mut jacobian));
        let mut steps = imbalance.log_ratios;
        Lu::new(jacobian).solve(&mut steps);
        if !steps.iter().all(|step| step.is_finite()) {
            break;
        }
        let mut largest_share: f64 = 0.0;
        for (depth, step) in depths.iter_mut().zip(steps) {
            largest_share = largest_share.max(step.abs() / *depth);
            *depth = (*depth - step).clamp(0.5 * *depth, 2.0 * *depth);
        }
        // Convergence is quadratic, so a step shrinks the imbalance by about its own relative size.
        if imbalance.largest * largest_share.min(1.0) < 0.05 * tolerance {
            break;
        }
    }
    depths
}

jd_math::vectorised!(
    fn depths_at<V: Vector>(zero: V, boundary: &Boundary, points: &[f64]) -> Vec<f64> {
        let mut depths = Vec::with_capacity(points.len());
        for points in points.chunks_exact(LANES) {
            depths.extend(boundary.depth(zero.load(points)).lanes());
        }
        depths
    }
);

jd_math::vectorised!(
    /// The depths for a short life (Evans, Kuske and Keller 2002), bent towards that of the perpetual put.
    fn first_guesses<V: Vector>(zero: V, equation: &Equation, points: &[f64]) -> Vec<f64> {
        /// The depth in standard deviations, where the boundary starts away from the strike.
        const AWAY_FROM_STRIKE: f64 = 0.64;
        let (put, log_start) = (&equation.put, equation.log_start());
        let limit =
            put.perpetual().map_or(f64::INFINITY, |perpetual| log_start - perpetual.log_upper);
        let mut depths = Vec::with_capacity(points.len());
        for points in points.chunks_exact(LANES) {
            let root_life = root_life(zero.load(points)) * equation.horizon.sqrt();
            let deviation = root_life * put.deviation;
            let mut depth = deviation * AWAY_FROM_STRIKE;
            if equation.edge == Edge::Upper {
                // From the strike, the boundary falls until the call's time value is down to the gain from exercise.
                let gain = deviation * put.rate.min(put.dividend).max(0.0)
                    + (put.rate - put.dividend).max(0.0);
                let ratio = deviation / (gain * root_life * root_life);
                let deviations = (ratio * ratio * (0.125 / PI) + 4.0).ln().sqrt();
                depth = depth.larger(deviations.mul_add(deviation, zero.splat(log_start)));
                let share_of_limit = (depth / zero.splat(limit.abs())).smaller(zero.splat(1e15));
                depth = depth / (share_of_limit * share_of_limit + 1.0).sqrt();
            }
            depths.extend(depth.lanes());
        }
        depths
    }
);
