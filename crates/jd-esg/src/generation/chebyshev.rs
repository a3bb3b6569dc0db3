//! A smooth function on an interval, from few of its values.

use std::f64::consts::PI;

/// A series of Chebyshev polynomials on `[0, 1]`.
#[derive(Debug)]
pub(super) struct Chebyshev(Vec<f64>);

impl Chebyshev {
    /// Doubles the degree until the last terms are below `tolerance`; `None` if 64 is not enough, or the
    /// function has no value somewhere.
    pub(super) fn of(function: impl Fn(f64) -> Option<f64>, tolerance: f64) -> Option<Self> {
        let mut values: Vec<f64> = Vec::new();
        for degree in [8, 16, 32, 64] {
            let cosine = |product: usize| libm::cos(PI * product as f64 / degree as f64);
            let value = |node: usize| {
                values
                    .get(node / 2)
                    .copied()
                    .filter(|_| node.is_multiple_of(2))
                    .or_else(|| function(0.5 + 0.5 * cosine(node)))
            };
            values = (0..=degree).map(value).collect::<Option<_>>()?;
            let weight = |place: usize| if place.is_multiple_of(degree) { 0.5 } else { 1.0 };
            let coefficient = |order: usize| {
                let terms = values
                    .iter()
                    .enumerate()
                    .map(|(node, value)| weight(node) * value * cosine(node * order));
                2.0 * weight(order) * terms.sum::<f64>() / degree as f64
            };
            let coefficients: Vec<f64> = (0..=degree).map(coefficient).collect();
            if coefficients[degree - degree / 4..].iter().all(|term| term.abs() < tolerance) {
                return Some(Self(coefficients));
            }
        }
        None
    }

    pub(super) fn at(&self, point: f64) -> f64 {
        let x = 2.0 * point - 1.0;
        let [last, before] = self
            .0
            .iter()
            .rev()
            .fold([0.0; 2], |[last, before], term| [term + 2.0 * x * last - before, last]);
        last - x * before
    }
}
