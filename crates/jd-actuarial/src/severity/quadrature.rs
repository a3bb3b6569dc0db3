//! Integrals of a function that is mostly smooth, but may have a steep stretch or a jump anywhere.

use jd_math::dense::dot;
use jd_math::simd::LANES;

use super::Weight;

/// Lobatto's eight-point rule on `[0, 1]`. It has a node on each end, so that no jump can hide there.
const NODES: [f64; LANES] = [
    0.0,
    0.0641299257451967,
    0.20414990928342885,
    0.3953503910487606,
    0.6046496089512394,
    0.7958500907165711,
    0.9358700742548033,
    1.0,
];
const WEIGHTS: [f64; LANES] = [
    1.0 / 56.0,
    0.10535211357175302,
    0.17056134624175218,
    0.20622939732935194,
    0.20622939732935194,
    0.17056134624175218,
    0.10535211357175302,
    1.0 / 56.0,
];

/// A running integral of a weight times a monotone function.
pub(super) struct Quadrature<F> {
    /// Replaces each point by the function there.
    function: F,
    weight: Weight,
    /// A point is rounded as if this were added to it.
    offset: f64,
    /// Of the function alone, and with the weight. The first must settle too, as the weight may be 0 at the one
    /// node that sees a steep stretch.
    sums: [f64; 2],
    /// The part of the error that comes from running out of panels.
    pub(super) shortfall: f64,
    panels_left: usize,
}

struct Panel {
    start: f64,
    end: f64,
    values: [f64; 2],
    /// What the rounding of its points may do to the first.
    rounding: f64,
}

impl<F: Fn(&mut [f64; LANES])> Quadrature<F> {
    /// The weight counts by its size.
    pub(super) fn new(offset: f64, weight: Weight, function: F) -> Self {
        Self { function, weight, offset, sums: [0.0; 2], shortfall: 0.0, panels_left: 200_000 }
    }

    pub(super) fn sum(&self) -> f64 {
        self.sums[1]
    }

    fn panel(&self, start: f64, end: f64) -> Panel {
        let points = NODES.map(|node| start + node * (end - start));
        let mut plain = points;
        (self.function)(&mut plain);
        let weighted: [f64; LANES] =
            std::array::from_fn(|node| self.weight.at(points[node]).abs() * plain[node]);
        let rounding =
            4.0 * f64::EPSILON * (self.offset + end) * (plain[0] - plain[LANES - 1]).abs();
        Panel {
            start,
            end,
            values: [plain, weighted].map(|values| (end - start) * dot(&values, &WEIGHTS)),
            rounding,
        }
    }

    /// Adds the integral over a range, on which the function has an absolute error of `noise`.
    pub(super) fn add(&mut self, start: f64, end: f64, noise: f64) {
        let whole = self.panel(start, end);
        self.split(&whole, whole.values, noise);
    }

    /// `rough` is a first guess at the integrals over the whole range.
    fn split(&mut self, whole: &Panel, rough: [f64; 2], noise: f64) {
        let middle = 0.5 * (whole.start + whole.end);
        let halves = [self.panel(whole.start, middle), self.panel(middle, whole.end)];
        let values = [0, 1].map(|kind| halves[0].values[kind] + halves[1].values[kind]);
        let changes = [0, 1].map(|kind| (values[kind] - whole.values[kind]).abs());
        let [first, last] = [whole.start, whole.end].map(|point| self.weight.at(point));
        let plain = whole.rounding + noise * (whole.end - whole.start);
        let of_weight =
            if first == last { 0.0 } else { 8.0 * f64::EPSILON * whole.end * values[0] };
        let inherent = [plain, plain * first.abs().max(last.abs()) + of_weight];
        // Where the integrand is smooth, the halves are thousands of times better than the change.
        let is_settled = (0..2).all(|kind| {
            changes[kind]
                <= 1e-12 * values[kind] + 1e-17 * (self.sums[kind] + rough[kind]) + inherent[kind]
        });
        if !is_settled && self.panels_left > 0 && whole.start < middle && middle < whole.end {
            self.panels_left -= 1;
            halves.iter().for_each(|half| self.split(half, rough, noise));
        } else {
            self.sums = [0, 1].map(|kind| self.sums[kind] + values[kind]);
            self.shortfall += if is_settled { 0.0 } else { changes[1] };
        }
    }
}
