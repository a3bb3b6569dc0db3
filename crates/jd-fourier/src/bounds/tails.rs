//! The tails of a law, from Chernoff bounds.
//!
//! With `M(s) = E[e^(sX)]`, the call at log strike `k` is below `M(s) e^((1−s)k) min(1, 1/e(s−1))` for
//! any `s ≥ 1`, and the put below `M(−s) e^((1+s)k) min(1, 1/es)` for any `s ≥ 0`. Every order gives a
//! valid bound, so a coarse search for the best one is enough.

use std::array::from_fn;
use std::f64::consts::{E, LN_2};

use jd_math::simd::LANES;

use crate::law::Law;

/// An interval that leaves a probability of at most `budget` on each side.
pub(crate) fn support(law: &Law<'_>, deviation: f64, budget: f64) -> std::ops::Range<f64> {
    let [left, right] =
        Tail::both(law, deviation, -libm::log(budget)).map(|tail| tail.least(|s, cost| cost / s));
    -left..right
}

/// A number not above `ln max(1, e s)`, by the chord of the logarithm over each power of two.
pub(crate) fn log_gain(s: f64) -> f64 {
    const MANTISSA_UNIT: f64 = (1u64 << 52) as f64;
    ((E * s).max(1.0).to_bits() - 1f64.to_bits()) as f64 / MANTISSA_UNIT * LN_2
}

/// The highest order tried, as a share of the last finite one.
const NEAR_EDGE: f64 = 0.98;
/// The orders tried at once, as shares of the highest.
const SHARES: [f64; LANES] = [1.0, 0.94, 0.85, 0.74, 0.62, 0.5, 0.39, 0.3];

/// Orders `s` near the best one on one side, each with `ln M(±s) − ln budget`.
pub(crate) struct Tail {
    orders: [f64; LANES],
    costs: [f64; LANES],
}

impl Tail {
    /// The left and the right one.
    pub(crate) fn both(law: &Law<'_>, deviation: f64, depth: f64) -> [Self; 2] {
        let gaussian_order = (2.0 * depth).sqrt() / deviation + 1.0;
        let [left, right] = [-law.moments.lower(), law.moments.upper()]
            .map(|room| gaussian_order.min(NEAR_EDGE * room));
        // One batch for both sides takes little longer than one for each.
        let orders: [f64; 2 * LANES] =
            from_fn(|lane| SHARES[lane % LANES] * if lane < LANES { -left } else { right });
        let moments = law.log_moments(orders);
        [(0, -1.0), (LANES, 1.0)].map(|(first, direction)| {
            let tail = Self {
                orders: from_fn(|lane| orders[first + lane].abs()),
                costs: from_fn(|lane| moments[first + lane] + depth),
            };
            tail.lowered(law, direction, depth)
        })
    }

    /// Looks lower while the lowest order is the best so far: cost / order has one minimum.
    fn lowered(mut self, law: &Law<'_>, direction: f64, depth: f64) -> Self {
        loop {
            let [second, lowest] =
                [LANES - 2, LANES - 1].map(|lane| self.costs[lane] / self.orders[lane]);
            if second < lowest || self.orders[0] < 1e-9 {
                return self;
            }
            self.orders = SHARES.map(|share| share * self.orders[LANES - 2]);
            self.costs = law
                .log_moments(self.orders.map(|order| direction * order))
                .map(|moment| moment + depth);
        }
    }

    /// Each order with its cost.
    pub(crate) fn probes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.orders.into_iter().zip(self.costs)
    }

    /// Of the right tail: the log strike from which calls are within the budget of 0.
    pub(crate) fn negligible_calls(&self) -> f64 {
        self.least(
            |s, cost| {
                if s > 1.0 { (cost - log_gain(s - 1.0)) / (s - 1.0) } else { f64::INFINITY }
            },
        )
    }

    /// Of the left tail: the log strike up to which puts are within the budget of 0.
    pub(crate) fn negligible_puts(&self) -> f64 {
        -self.least(|s, cost| (cost - log_gain(s)) / (1.0 + s))
    }

    pub(crate) fn least(&self, bound: impl Fn(f64, f64) -> f64) -> f64 {
        self.probes().map(|(order, cost)| bound(order, cost)).fold(f64::INFINITY, f64::min)
    }
}
