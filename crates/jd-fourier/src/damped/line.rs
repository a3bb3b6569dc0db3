//! The choice of the order and the period.
//!
//! By the bounds of [`tails`](crate::bounds::tails), the first copy on the right is within its budget once
//! `(s − α) L` reaches a number `A` that depends on the order `s` and the lowest strike. On the left,
//! `(t + α) L` must reach a like `B`. The shortest period is then `(A + B) / (s + t)`.

use std::f64::consts::TAU;

use jd_math::simd::LANES;

use crate::bounds::tails::{Tail, log_gain};
use crate::law::Law;

/// Each copy is at most `exp(−LEAST_DECAY)` of the one before.
const LEAST_DECAY: f64 = 1.5;
/// So the copies of both sides add up to at most this many times the larger first one.
const COPIES: f64 = 2.6;
/// A line whose integrand has a larger logarithm loses more in terms than it gains in period.
const HIGHEST: f64 = 4.0;

/// The line `Re z = order`.
pub(super) struct Line {
    pub(super) order: f64,
    pub(super) period: f64,
    /// The largest `(1 − order) k` of the strikes served.
    pub(super) log_undamping: f64,
}

impl Line {
    /// The distance between nodes.
    pub(super) fn spacing(&self) -> f64 {
        TAU / self.period
    }
}

/// Bounds on the puts and calls far from the forward.
pub(super) struct Wings {
    left: Tail,
    right: Tail,
    /// Minus the logarithm of the budget of a first copy.
    depth: f64,
    deviation: f64,
    negligible_puts: f64,
    negligible_calls: f64,
}

/// The condition `(reach ∓ α) L ≥ decay` of one order on one side.
#[derive(Clone, Copy)]
struct Condition {
    reach: f64,
    decay: f64,
}

type Side = [Condition; LANES + 1];

impl Wings {
    pub(super) fn new(law: &Law<'_>, deviation: f64, budget: f64) -> Self {
        let depth = -libm::log(budget / COPIES);
        let [left, right] = Tail::both(law, deviation, depth);
        let (negligible_puts, negligible_calls) =
            (left.negligible_puts(), right.negligible_calls());
        Self { left, right, depth, deviation, negligible_puts, negligible_calls }
    }

    /// Whether the out-of-the-money price is within the budget of 0.
    pub(super) fn is_negligible(&self, log_strike: f64) -> bool {
        log_strike <= self.negligible_puts || log_strike >= self.negligible_calls
    }

    /// A line for the strikes that are not negligible; `None` if there are none.
    pub(super) fn line(&self, log_strikes: &[f64]) -> Option<Line> {
        let served = log_strikes.iter().filter(|&&k| !self.is_negligible(k));
        let [lowest, highest] = served.fold([f64::MAX, f64::MIN], |[low, high], &k| {
            [if k < low { k } else { low }, if k > high { k } else { high }]
        });
        if lowest > highest {
            return None;
        }
        let left = self.side(&self.left, 0.0, |t| (1.0 + t) * highest);
        let right = self.side(&self.right, 1.0, |s| (1.0 - s) * lowest);
        let log_undamping = |order: f64| (1.0 - order) * if order < 1.0 { highest } else { lowest };
        let period = |order: f64| least_period(&left, -order).max(least_period(&right, order));

        // Nothing is magnified at order 1, so retreat towards it while the integrand is too large. A
        // normal law's moment will do for that: the rounding is measured afterwards.
        let ceiling = (-self.depth - libm::log(100.0 * f64::EPSILON)).clamp(0.5, HIGHEST);
        let height = |order: f64| {
            0.5 * self.deviation.powi(2) * order * (order - 1.0) + log_undamping(order)
        };
        let mut order = balanced_order(&left, &right);
        while height(order) > ceiling {
            order = 1.0 + 0.85 * (order - 1.0);
        }

        // Near a pole the first term and the residue would cancel.
        let mut length = period(order);
        let clearance = 1.0 / length;
        if order.abs().min((order - 1.0).abs()) < clearance {
            let inside =
                if clearance < 0.5 { order.clamp(clearance, 1.0 - clearance) } else { -clearance };
            (order, length) = [inside, -clearance, 1.0 + clearance]
                .map(|order| (order, period(order).max(length)))
                .into_iter()
                .min_by(|one, other| one.1.total_cmp(&other.1))?;
        }
        length.is_finite().then(|| Line {
            order,
            period: length,
            log_undamping: log_undamping(order),
        })
    }

    /// The conditions of a tail's orders beyond `edge`, and of `edge` itself, whose moment is 1.
    fn side(&self, tail: &Tail, edge: f64, by_strike: impl Fn(f64) -> f64) -> Side {
        let condition = |reach: f64, cost: f64| Condition {
            reach,
            decay: (cost - log_gain(reach - edge) + by_strike(reach)).max(LEAST_DECAY),
        };
        let mut side = [condition(edge, self.depth); LANES + 1];
        for (place, (order, cost)) in side.iter_mut().zip(tail.probes()) {
            if order > edge && cost.is_finite() {
                *place = condition(order, cost);
            }
        }
        side
    }
}

/// The least period that meets one of a side's conditions, at an order counted towards that side.
fn least_period(side: &Side, order: f64) -> f64 {
    let rate = |condition: &Condition| (condition.reach - order) / condition.decay;
    1.0 / side.iter().map(rate).fold(0.0, |best, rate| if rate > best { rate } else { best })
}

/// The order with the shortest period. For a given period each side has a best condition, and those
/// two give a shorter period, until neither changes (Dinkelbach 1967).
fn balanced_order(left: &Side, right: &Side) -> f64 {
    let rate_of =
        |[left, right]: [Condition; 2]| (left.reach + right.reach) / (left.decay + right.decay);
    // The lowest probes are safe, where the highest may have moments that are next to infinite.
    let mut pair = [left[LANES - 1], right[LANES - 1]];
    loop {
        let rate = rate_of(pair);
        let room = |condition: Condition| condition.reach - condition.decay * rate;
        let mut next = pair;
        for (best, side) in next.iter_mut().zip([left, right]) {
            let mut most = room(*best);
            for &condition in side {
                if room(condition) > most {
                    (*best, most) = (condition, room(condition));
                }
            }
        }
        if rate_of(next) > rate { pair = next } else { return room(pair[1]) }
    }
}
