//! One vertical line of integration: its period and its length.

use jd_core::Complex64;
use jd_math::simd::LANES;

use crate::bounds::terms;
use crate::law::Law;

/// The lowest and the highest log strike.
#[derive(Clone, Copy)]
pub(super) struct Strikes([f64; 2]);

impl Strikes {
    pub(super) fn of(log_strikes: &[f64]) -> Self {
        Self(
            log_strikes
                .iter()
                .fold([f64::MAX, f64::MIN], |[low, high], &k| [low.min(k), high.max(k)]),
        )
    }

    /// The largest `(1 − order) k`.
    fn worst(self, order: f64) -> f64 {
        ((1.0 - order) * self.0[0]).max((1.0 - order) * self.0[1])
    }
}

pub(super) struct Line {
    pub(super) order: f64,
    /// The least period at which each side's copies add at most the budget.
    pub(super) period: f64,
    /// The logarithm of the factor that removes the damping, at the worst strike.
    log_undamping: f64,
}

impl Line {
    /// `None` if the integrand on this line is so large that rounding would exceed the budget.
    ///
    /// For any order `s` up to the next singularity, the copy one period `P` away is below
    /// `exp(K(s) + (1 − s) k − |s − p| P)`.
    pub(super) fn plan(law: &Law<'_>, order: f64, strikes: Strikes, budget: f64) -> Option<Self> {
        let height = law.log_moments([order])[0] + strikes.worst(order);
        let clearance = order.abs().min((order - 1.0).abs());
        if clearance < 1e-6 || libm::exp(height) * f64::EPSILON > budget * clearance.min(1.0) {
            return None;
        }
        let far = |end: f64| {
            order + (0.98 * (end - order)).clamp(-8.0 / law.deviation(), 8.0 / law.deviation())
        };
        let ends = match order {
            ..0.0 => [far(law.moments.lower()), 0.0],
            ..1.0 => [0.0, 1.0],
            _ => [1.0, far(law.moments.upper())],
        };
        let period = |end: f64| {
            let orders: [f64; 6 * LANES] =
                std::array::from_fn(|step| order + 0.75f64.powi(step as i32) * (end - order));
            let needed = |(s, moment): (f64, f64)| {
                (moment + strikes.worst(s) - libm::log(0.5 * budget)).max(1.0) / (s - order).abs()
            };
            orders
                .into_iter()
                .zip(law.log_moments(orders))
                .map(needed)
                .fold(f64::INFINITY, f64::min)
        };
        let period = period(ends[0]).max(period(ends[1]));
        period.is_finite().then_some(Self { order, period, log_undamping: strikes.worst(order) })
    }

    /// The nodes after which the rest is within the budget.
    pub(super) fn nodes(
        &self,
        law: &Law<'_>,
        spacing: f64,
        budget: f64,
        most_nodes: usize,
    ) -> Option<usize> {
        let budget = budget * libm::exp(-self.log_undamping);
        terms::choose(
            law,
            Complex64::new(0.0, -self.order),
            law.deviation(),
            spacing,
            budget,
            most_nodes,
        )
        .map(|cut| cut.terms)
    }

    /// The integral on this line less the time value: the residues and the intrinsic value.
    pub(super) fn excess_over_time_value(&self, log_strike: f64) -> f64 {
        match self.order {
            ..0.0 => libm::expm1(log_strike.max(0.0)),
            ..1.0 => -libm::exp(log_strike.min(0.0)),
            _ => -libm::expm1(log_strike.min(0.0)),
        }
    }
}
