//! Integrals of a function that is mostly smooth, but may have a steep stretch or a jump anywhere.

use jd_math::simd::LANES;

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

/// A running integral.
pub(super) struct Quadrature<F> {
    /// Replaces each point by the integrand there.
    function: F,
    /// A point is rounded as if this were added to it.
    offset: f64,
    pub(super) sum: f64,
    /// The part of the error that comes from running out of panels.
    pub(super) shortfall: f64,
    panels_left: usize,
}

struct Panel {
    start: f64,
    end: f64,
    value: f64,
    /// What the rounding of its points may do to that.
    rounding: f64,
}

impl<F: Fn(&mut [f64; LANES])> Quadrature<F> {
    pub(super) fn new(offset: f64, function: F) -> Self {
        Self { function, offset, sum: 0.0, shortfall: 0.0, panels_left: 200_000 }
    }

    fn panel(&self, start: f64, end: f64) -> Panel {
        let mut values = NODES.map(|node| start + node * (end - start));
        (self.function)(&mut values);
        let rounding =
            4.0 * f64::EPSILON * (self.offset + end) * (values[0] - values[LANES - 1]).abs();
        Panel {
            start,
            end,
            value: (end - start) * jd_math::dense::dot(&values, &WEIGHTS),
            rounding,
        }
    }

    /// Adds the integral over a range, on which the integrand has an absolute error of `noise`.
    pub(super) fn add(&mut self, start: f64, end: f64, noise: f64) {
        let whole = self.panel(start, end);
        self.split(&whole, 1e-17 * (self.sum + whole.value), noise);
    }

    fn split(&mut self, whole: &Panel, negligible: f64, noise: f64) {
        let middle = 0.5 * (whole.start + whole.end);
        let halves = [self.panel(whole.start, middle), self.panel(middle, whole.end)];
        let value = halves[0].value + halves[1].value;
        let change = (value - whole.value).abs();
        // Where the integrand is smooth, the halves are thousands of times better than the change.
        let allowed =
            1e-12 * value + negligible + whole.rounding + noise * (whole.end - whole.start);
        if change > allowed && self.panels_left > 0 {
            self.panels_left -= 1;
            halves.iter().for_each(|half| self.split(half, negligible, noise));
        } else {
            self.sum += value;
            self.shortfall += if change > allowed { change } else { 0.0 };
        }
    }
}
