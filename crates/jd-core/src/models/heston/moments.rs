//! The orders at which Heston's moments explode (Andersen and Piterbarg 2007).

use jd_math::roots::Bracket;

use super::HestonParameters;
use crate::MomentRange;

/// The ends are within 1e-12 of the true ones, on the finite side.
pub(super) fn range(parameters: &HestonParameters, maturity: f64) -> MomentRange {
    if parameters.is_deterministic() {
        return MomentRange::ALL;
    }
    MomentRange::new(last_order(parameters, maturity, -1.0), last_order(parameters, maturity, 1.0))
}

/// The last finite order above 1 (`direction = 1`) or below 0 (`direction = −1`).
fn last_order(parameters: &HestonParameters, maturity: f64, direction: f64) -> f64 {
    // Past this order a range is as good as infinite, and the formulas would overflow.
    const FARTHEST: f64 = 1e60;
    let HestonParameters { kappa, xi, rho, .. } = *parameters;
    let edge = direction.max(0.0);
    // Far out the rate is close to linear in the order, which suits the secant rule.
    let excess = |order| maturity * explosion_rate(parameters, order) - 1.0;
    let (mut finite, mut finite_excess) = (edge, -1.0);
    let mut distance =
        ((kappa + 3.0 / maturity) / (xi * (1.0 + 0.8 * direction * rho))).clamp(1e-100, FARTHEST);
    loop {
        let order = edge + direction * distance;
        let value = excess(order);
        if value >= 0.0 || value.is_nan() {
            let bracket = Bracket { negative: finite, positive: order };
            return bracket.shrink([finite_excess, value], 1e-12, excess).negative;
        }
        if distance >= FARTHEST {
            return direction * f64::INFINITY;
        }
        (finite, finite_excess) = (order, value);
        distance *= if value > -0.3 { 1.5 } else { 3.0 };
    }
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
