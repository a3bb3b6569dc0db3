//! Means and sums of centred products, and the regression on the controls.

use std::ops::Range;

use jd_math::dense::{Cholesky, Matrix, dot};
use jd_math::simd::Vector;

use crate::SampleMean;
use crate::tile::{Row, VECTORS};

/// Of independent samples of several outputs, of which the first are the controls.
#[derive(Clone, Debug)]
pub(super) struct Moments {
    count: f64,
    controls: usize,
    means: Vec<f64>,
    /// For each output, its products with each control and then with itself.
    products: Vec<f64>,
}

impl Moments {
    pub(super) fn new(outputs: usize, controls: usize) -> Self {
        Self {
            count: 0.0,
            controls,
            means: vec![0.0; outputs],
            products: vec![0.0; outputs * (controls + 1)],
        }
    }

    /// Becomes the moments of these lanes of the rows, which are left centred.
    pub(super) fn measure(&mut self, rows: &mut [Row], lanes: Range<usize>) {
        let mut included = Row::ZERO;
        included[lanes.clone()].fill(1.0);
        self.count = lanes.len() as f64;
        measure(self, rows, &included);
    }

    /// Joins two sets of samples without cancellation (Chan, Golub and LeVeque 1983).
    pub(super) fn merge(&mut self, other: &Self) {
        let share = other.count / (self.count + other.count);
        let gap = |output: usize| other.means[output] - self.means[output];
        let both = self
            .products
            .chunks_mut(self.controls + 1)
            .zip(other.products.chunks(self.controls + 1));
        for (output, (products, added)) in both.enumerate() {
            for ((product, added), partner) in
                products.iter_mut().zip(added).zip((0..self.controls).chain([output]))
            {
                *product += added + gap(output) * gap(partner) * self.count * share;
            }
        }
        self.means
            .iter_mut()
            .zip(&other.means)
            .for_each(|(mean, other)| *mean += (other - *mean) * share);
        self.count += other.count;
    }

    /// Each further output's least-squares line, at the controls' known prices.
    pub(super) fn estimates(&self, prices: &[f64]) -> Vec<SampleMean> {
        let (count, controls) = (self.count, self.controls);
        let products = |output: usize| &self.products[output * (controls + 1)..][..=controls];
        // A control that varies only by rounding would get a huge coefficient.
        let varies = |control: usize| {
            products(control)[control] > 1e-24 * count * self.means[control].powi(2)
        };
        let entry =
            |row, column| if varies(row) && varies(column) { products(row)[column] } else { 0.0 };
        let factor = Cholesky::new(&Matrix::from_fn(controls, controls, entry), 1e-10);

        let misses: Vec<f64> =
            self.means.iter().zip(prices).map(|(mean, price)| mean - price).collect();
        let leverage = 1.0 / count + dot(&misses, &factor.solve(&misses));
        let freedom = count - 1.0 - factor.pivots().len() as f64;
        let estimate = |output: usize| {
            let (crosses, square) = (&products(output)[..controls], products(output)[controls]);
            let coefficients = factor.solve(crosses);
            let unexplained = (square - dot(&coefficients, crosses)).max(f64::EPSILON * square);
            let value = self.means[output] - dot(&coefficients, &misses);
            SampleMean::new(value, (unexplained / freedom * leverage).sqrt(), freedom as u64)
        };
        (controls..self.means.len()).map(estimate).collect()
    }
}

#[inline(always)]
fn product<V: Vector>(zero: V, left: &Row, right: &Row) -> f64 {
    let mut sums = zero;
    for index in 0..VECTORS {
        sums = left.vector(zero, index).mul_add(right.vector(zero, index), sums);
    }
    sums.sum()
}

jd_math::vectorised!(
    fn measure<V: Vector>(zero: V, moments: &mut Moments, rows: &mut [Row], included: &Row) {
        for (row, mean) in rows.iter_mut().zip(&mut moments.means) {
            *mean = product(zero, row, included) / moments.count;
            for index in 0..VECTORS {
                row.set(index, (row.vector(zero, index) - *mean) * included.vector(zero, index));
            }
        }
        for (row, products) in rows.iter().zip(moments.products.chunks_mut(moments.controls + 1)) {
            for (partner, target) in rows[..moments.controls].iter().chain([row]).zip(products) {
                *target = product(zero, row, partner);
            }
        }
    }
);
