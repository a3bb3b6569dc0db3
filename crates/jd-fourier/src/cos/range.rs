//! The interval of the expansion, from Chernoff bounds.
//!
//! The cosine series of the put's payoff is exact on `[a, b]` and its mirror image outside. With
//! `M(s) = E[e^(sX)]` and `k` the log strike, that costs
//!
//! - on the left, a loss of at most `E[min(e^k, e^(2a−X) − e^X); X < a]`, which is below
//!   `e^((1+s)a) M(−s) min(1, 2/e(s−1))` for `s ≥ 1`, and `e^((1−s)k + 2sa) M(−s)` for `s < 1`;
//! - on the right, a gain of at most `E[(e^k − e^(2b−X))⁺] ≤ e^(k − s(2b−k)) M(s) min(1, 1/es)`.
//!
//! The two have opposite signs, so each may take the whole budget.

use super::series::Interval;
use crate::bounds::tails::{Tail, log_gain};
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
        let negligible_calls = right.negligible_calls();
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
