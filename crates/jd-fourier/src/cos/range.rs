//! The interval of the expansion, from Chernoff bounds.
//!
//! The cosine series of the put's payoff is exact on `[a, b]` and its mirror image outside. With
//! `M(s) = E[e^(sX)]` and `k` the log strike, that costs
//!
//! - on the left, a loss of at most `E[min(e^k, e^(2a−X) − e^X); X < a]`, which is below
//!   `e^((1+s)a) M(−s) min(1, 2/e(s−1))` for `s ≥ 1`, and `e^((1−s)k + 2sa) M(−s)` for `s < 1`;
//! - on the right, a gain of at most `E[(e^k − e^(2b−X))⁺] ≤ e^(k − s(2b−k)) M(s) min(1, 1/es)`.
//!
//! The two have opposite signs, so each may take the whole budget. Any order `s` gives a valid
//! bound, so a coarse search for the best one is enough.

use std::f64::consts::{E, LN_2};

use jd_math::simd::LANES;

use super::series::Interval;
use crate::law::Law;

pub(super) struct Range {
    /// `a`. Puts up to here are within the budget of 0.
    low: f64,
    high: f64,
    /// Calls from here on are within the budget of 0.
    negligible_calls: f64,
    /// The highest log strike that the interval serves.
    pub(super) highest_strike: f64,
}

impl Range {
    /// `None` if a tail has no finite moment to bound it.
    pub(super) fn choose(
        law: &Law<'_>,
        deviation: f64,
        log_strikes: &[f64],
        budget: f64,
    ) -> Option<Self> {
        let depth = -libm::log(budget);
        // Above this strike the rounding of the put alone would exceed the budget.
        let rounding_limit = libm::log(budget / (32.0 * f64::EPSILON));
        let [left, right] = Tail::both(law, deviation, depth);
        let negligible_calls = right.least(|s, cost| {
            if s > 1.0 { (cost - log_gain(s - 1.0)) / (s - 1.0) } else { f64::INFINITY }
        });
        let served = log_strikes.iter().filter(|&&k| k < negligible_calls && k <= rounding_limit);
        let k = served.fold(-1e3, |highest: f64, &k| highest.max(k));
        let high = right.least(|s, cost| 0.5 * (k + (k + cost - log_gain(s)) / s));

        let low = -left.least(|s, cost| {
            if s >= 1.0 {
                (cost - log_gain(0.5 * (s - 1.0))) / (1.0 + s)
            } else {
                (cost + (1.0 - s) * k) / (2.0 * s)
            }
        });

        // Clenshaw's recurrence loses accuracy at the very end of the interval.
        let high = high.max(k + 0.02 * (k - low));
        (high - low).is_finite().then_some(Self { low, high, negligible_calls, highest_strike: k })
    }

    /// Whether the out-of-the-money price is within the budget of 0.
    pub(super) fn is_negligible(&self, log_strike: f64) -> bool {
        log_strike <= self.low.min(self.highest_strike) || log_strike >= self.negligible_calls
    }

    /// `None` if no strike needs the series.
    pub(super) fn interval(&self) -> Option<Interval> {
        (self.low < self.highest_strike).then_some(Interval { low: self.low, high: self.high })
    }
}

/// An interval that leaves a probability of at most `budget` on each side.
pub(crate) fn support(law: &Law<'_>, deviation: f64, budget: f64) -> std::ops::Range<f64> {
    let [left, right] =
        Tail::both(law, deviation, -libm::log(budget)).map(|tail| tail.least(|s, cost| cost / s));
    -left..right
}

/// A number not above `ln max(1, e s)`, by the chord of the logarithm over each power of two.
fn log_gain(s: f64) -> f64 {
    const MANTISSA_UNIT: f64 = (1u64 << 52) as f64;
    ((E * s).max(1.0).to_bits() - 1f64.to_bits()) as f64 / MANTISSA_UNIT * LN_2
}

/// The highest order tried, as a share of the last finite one.
const NEAR_EDGE: f64 = 0.98;

/// Orders `s` near the best one on one side, each with `ln M(±s) − ln budget`.
struct Tail {
    orders: [f64; LANES],
    costs: [f64; LANES],
}

impl Tail {
    /// The left and the right one.
    fn both(law: &Law<'_>, deviation: f64, depth: f64) -> [Self; 2] {
        let gaussian_order = (2.0 * depth).sqrt() / deviation + 1.0;
        [(-1.0, -law.moments.lower()), (1.0, law.moments.upper())].map(|(direction, room)| {
            Self::probe(law, direction, gaussian_order.min(NEAR_EDGE * room), depth)
        })
    }

    fn probe(law: &Law<'_>, direction: f64, mut top: f64, depth: f64) -> Self {
        const SHARES: [f64; LANES] = [1.0, 0.94, 0.85, 0.74, 0.62, 0.5, 0.39, 0.3];
        loop {
            let orders = SHARES.map(|share| share * top);
            let costs =
                law.log_moments(orders.map(|order| direction * order)).map(|moment| moment + depth);
            // cost / order has one minimum: look lower while the lowest order is the best so far.
            let [.., second, lowest] =
                std::array::from_fn::<_, LANES, _>(|lane| costs[lane] / orders[lane]);
            if second < lowest || top < 1e-9 {
                return Self { orders, costs };
            }
            top = orders[LANES - 2];
        }
    }

    fn least(&self, bound: impl Fn(f64, f64) -> f64) -> f64 {
        self.orders
            .iter()
            .zip(self.costs)
            .map(|(&order, cost)| bound(order, cost))
            .fold(f64::INFINITY, f64::min)
    }
}
