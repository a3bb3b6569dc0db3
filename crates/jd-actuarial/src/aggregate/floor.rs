//! An amount that the sum of many claims all but surely exceeds, so that a grid need not start at 0.

use super::AggregateModel;
use crate::count::{Form, Recursive};
use crate::severity::Weight;

/// The sum is below its floor with a probability of at most `e^(−DEPTH)`, which the strongest tilt leaves negligible.
const DEPTH: f64 = 69.0;

/// Chernoff's bound `P(S ≤ x) ≤ e^(ux) E[e^(−uS)]`, at orders `u` that are a factor of 2 apart.
#[derive(Clone, Debug, Default)]
pub(super) struct Floors {
    count: Option<Recursive>,
    orders: Vec<Order>,
}

/// The first two moments of a claim that is capped at `1/u`.
#[derive(Clone, Copy, Debug)]
struct Order {
    cap: f64,
    mean: f64,
    square: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Floor {
    pub(super) amount: f64,
    /// Below the floor, the probability falls by a factor of e over this amount at most.
    pub(super) decay: f64,
}

impl Floors {
    pub(super) fn of(model: &AggregateModel) -> Self {
        let (severity, paid) = (&model.severity, model.severity.survival(0.0));
        let (Form::Recursive(count), Ok(median)) =
            (&model.count.form, severity.quantile((1.0 - 0.5 * paid).min(1.0 - 1e-16)))
        else {
            return Self::default();
        };
        if count.ln_none(paid) > -4.0 * DEPTH || median == 0.0 {
            return Self::default();
        }
        let (mut floors, mut last) = (
            Self { count: Some(*count), orders: Vec::new() },
            Order { cap: 0.0, mean: 0.0, square: 0.0 },
        );
        // Coarse grids have their best order beyond that of the claims themselves.
        let mut past_best = 0;
        while past_best < 8 && last.cap < 1e100 {
            let cap = (2.0 * last.cap).max(0.125 * median);
            let [mean, square] = [Weight::One, Weight::TwiceFrom(0.0)]
                .map(|weight| severity.integral(weight, last.cap, cap).value());
            last = Order { cap, mean: last.mean + mean, square: last.square + square };
            floors.orders.push(last);
            past_best += usize::from(floors.at(0.0).decay < cap);
        }
        floors
    }

    /// For claims on a grid with this step, which adds to their variance.
    pub(super) fn at(&self, step: f64) -> Floor {
        let Some(count) = self.count else { return Floor::default() };
        let floor = |&Order { cap, mean, square }: &Order| {
            // 1 − e^(−y) is at least y − y²/2 up to y = 1, and a half beyond.
            let chance =
                (mean - 0.5 * (square + (0.25 * step * step).min(step * mean)) / cap) / cap;
            Floor { amount: (-count.ln_none(chance.max(0.0)) - DEPTH) * cap, decay: cap }
        };
        self.orders.iter().map(floor).fold(Floor::default(), |best, next| {
            if next.amount > best.amount { next } else { best }
        })
    }
}
