//! The orders at which Heston's moments explode (Andersen and Piterbarg 2007).

use std::ops::ControlFlow::{self, Break, Continue};

use jd_math::roots::Bracket;

use super::HestonParameters;
use crate::MomentRange;

/// Past this order a range is as good as infinite, and the formulas would overflow.
const FARTHEST: f64 = 1e60;
const TOLERANCE: f64 = 1e-12;

/// The ends are within 1e-12 of the true ones, on the finite side.
pub(super) fn range(parameters: &HestonParameters, maturity: f64) -> MomentRange {
    if parameters.is_deterministic() {
        return MomentRange::ALL;
    }
    let ends = [-1.0, 1.0].map(|direction| End { parameters, maturity, direction });
    // Newton's rule takes four steps on most models, and the two ends in turn hide each other's latency.
    let mut searches = ends.map(|end| Continue(end.edge() + end.direction * end.first_distance()));
    for _ in 0..7 {
        for (search, end) in searches.iter_mut().zip(ends) {
            if let Continue(order) = *search {
                *search = end.newton_step(order);
            }
        }
    }
    let [lower, upper] = [0, 1].map(|side| {
        searches[side].break_value().flatten().unwrap_or_else(|| ends[side].by_bracket())
    });
    MomentRange::new(lower, upper)
}

/// The last finite order above 1 (`direction = 1`) or below 0 (`direction = −1`).
#[derive(Clone, Copy)]
struct End<'a> {
    parameters: &'a HestonParameters,
    maturity: f64,
    direction: f64,
}

impl End<'_> {
    fn edge(self) -> f64 {
        self.direction.max(0.0)
    }

    fn first_distance(self) -> f64 {
        let HestonParameters { kappa, xi, rho, .. } = *self.parameters;
        ((kappa + 3.0 / self.maturity) / (xi * (1.0 + 0.8 * self.direction * rho)))
            .clamp(1e-100, FARTHEST)
    }

    /// The next order to try, or else the end, or `None` if the rule has gone astray.
    fn newton_step(self, order: f64) -> ControlFlow<Option<f64>, f64> {
        let rate = explosion_rate(self.parameters, order);
        let excess = self.maturity * rate - 1.0;
        let step = excess / (self.maturity * rate_slope(self.parameters, order, rate));
        if (-TOLERANCE * 1e3..0.0).contains(&excess) && step.abs() <= TOLERANCE * order.abs() {
            return Break(Some(order));
        }
        // Aim just inside, so as to end on the finite side.
        let next = (order - step) * (1.0 - 0.5 * TOLERANCE);
        let distance = self.direction * (next - self.edge());
        if distance > 0.0 && distance < FARTHEST { Continue(next) } else { Break(None) }
    }

    fn by_bracket(self) -> f64 {
        // Far out the rate is close to linear in the order, which suits the secant rule.
        let excess = |order| self.maturity * explosion_rate(self.parameters, order) - 1.0;
        let (mut finite, mut finite_excess) = (self.edge(), -1.0);
        let mut distance = self.first_distance();
        loop {
            let order = self.edge() + self.direction * distance;
            let value = excess(order);
            if value >= 0.0 || value.is_nan() {
                let bracket = Bracket { negative: finite, positive: order };
                return bracket.shrink([finite_excess, value], TOLERANCE, excess).negative;
            }
            if distance >= FARTHEST {
                return self.direction * f64::INFINITY;
            }
            (finite, finite_excess) = (order, value);
            distance *= if value > -0.3 { 1.5 } else { 3.0 };
        }
    }
}

/// The derivative of [`explosion_rate`] by the order. It cancels where the discriminant is near 0.
fn rate_slope(parameters: &HestonParameters, order: f64, rate: f64) -> f64 {
    let HestonParameters { kappa, xi, rho, .. } = *parameters;
    let growth = rho * xi * order - kappa;
    let log_slope =
        xi * (2.0 * rho * growth - xi * (2.0 * order - 1.0)) / parameters.discriminant(order);
    rate * (0.5 * log_slope
        - rate * (growth * log_slope - 2.0 * rho * xi) / (xi * xi * order * (order - 1.0)))
}

/// One over the time at which the moment of this order, outside `[0, 1]`, becomes infinite.
fn explosion_rate(parameters: &HestonParameters, order: f64) -> f64 {
    let HestonParameters { kappa, xi, rho, .. } = *parameters;
    let growth = rho * xi * order - kappa;
    let discriminant = parameters.discriminant(order);
    let root = discriminant.abs().sqrt();
    if discriminant < 0.0 {
        0.5 * root / libm::atan2(root, growth)
    } else if growth <= 0.0 {
        0.0
    } else if root == 0.0 {
        0.5 * growth
    } else {
        root / libm::log1p(2.0 * root * (growth + root) / (xi * xi * order * (order - 1.0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn newtons_rule_ends_where_the_bracket_does() {
        for kappa in [0.0, 1e-6, 0.5, 3.0, 40.0] {
            for xi in [1e-8, 0.05, 0.6, 5.0] {
                for rho in [-1.0, -0.99, -0.7, 0.0, 0.5, 0.99, 1.0] {
                    let parameters = &HestonParameters { v0: 0.04, kappa, theta: 0.04, xi, rho };
                    for maturity in [1e-6, 0.02, 0.3, 1.0, 4.0, 30.0, 100.0] {
                        let found = range(parameters, maturity);
                        for (direction, found) in [(-1.0, found.lower()), (1.0, found.upper())] {
                            let expected = End { parameters, maturity, direction }.by_bracket();
                            assert!(
                                found == expected
                                    || (found / expected - 1.0).abs() <= 2.0 * TOLERANCE,
                                "{parameters:?} at {maturity}: {found} for {expected}"
                            );
                        }
                    }
                }
            }
        }
    }
}
