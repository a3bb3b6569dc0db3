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
        if other.count == 0.0 {
            return;
        }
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
        let factor = self.factor();
        let misses: Vec<f64> =
            self.means.iter().zip(prices).map(|(mean, price)| mean - price).collect();
        let leverage = 1.0 / self.count + dot(&misses, &factor.solve(&misses));
        let freedom = self.count - 1.0 - factor.pivots().len() as f64;
        let estimate = |output: usize| {
            let coefficients = factor.solve(self.crosses(output));
            let unexplained =
                self.unexplained(output, &coefficients).max(f64::EPSILON * self.square(output));
            let value = self.means[output] - dot(&coefficients, &misses);
            SampleMean::new(value, (unexplained / freedom * leverage).sqrt(), freedom as u64)
        };
        (self.controls..self.means.len()).map(estimate).collect()
    }

    /// For each further output, about how many samples carry what the controls leave of its variance:
    /// one over the relative variance of that sum of squares, as seen across `groups` of the samples.
    pub(super) fn carrying_samples(&self, groups: &[Self]) -> Vec<f64> {
        let (factor, groups) = (self.factor(), groups.iter().filter(|group| group.count > 0.0));
        let count = groups.clone().count() as f64;
        let carrying = |output: usize| {
            let coefficients = factor.solve(self.crosses(output));
            let total = self.unexplained(output, &coefficients);
            if total <= 1e-13 * self.square(output) || !self.varies(output) {
                return 0.0;
            }
            let excess = |group: &Self| {
                group.unexplained(output, &coefficients) / total - group.count / self.count
            };
            let scatter: f64 = groups.clone().map(|group| excess(group).powi(2)).sum();
            // One group shows no scatter.
            if count > 1.0 {
                ((count - 1.0) / (count * scatter)).min(self.count)
            } else {
                self.count
            }
        };
        (self.controls..self.means.len()).map(carrying).collect()
    }

    fn crosses(&self, output: usize) -> &[f64] {
        &self.products[output * (self.controls + 1)..][..self.controls]
    }

    fn square(&self, output: usize) -> f64 {
        self.products[output * (self.controls + 1) + self.controls]
    }

    /// By more than rounding.
    fn varies(&self, output: usize) -> bool {
        self.square(output) > 1e-24 * self.count * self.means[output].powi(2)
    }

    /// Of the controls. One that hardly varies, or hardly differs from the others, would get a huge
    /// coefficient and is left out.
    fn factor(&self) -> Cholesky {
        let entry = |row, column| {
            if self.varies(row) && self.varies(column) { self.crosses(row)[column] } else { 0.0 }
        };
        Cholesky::new(&Matrix::from_fn(self.controls, self.controls, entry), 1e-7)
    }

    /// The centred sum of squares of an output less these multiples of the controls.
    fn unexplained(&self, output: usize, coefficients: &[f64]) -> f64 {
        let terms = coefficients.iter().zip(self.crosses(output)).enumerate();
        let change = terms.map(|(control, (own, cross))| {
            own * (dot(self.crosses(control), coefficients) - 2.0 * cross)
        });
        self.square(output) + change.sum::<f64>()
    }
}

jd_math::vectorised!(
    fn measure<V: Vector>(zero: V, moments: &mut Moments, rows: &mut [Row], included: &Row) {
        for (row, mean) in rows.iter_mut().zip(&mut moments.means) {
            *mean = row.dot(zero, included) / moments.count;
            for index in 0..VECTORS {
                row.set(index, (row.vector(zero, index) - *mean) * included.vector(zero, index));
            }
        }
        for (row, products) in rows.iter().zip(moments.products.chunks_mut(moments.controls + 1)) {
            for (partner, target) in rows[..moments.controls].iter().chain([row]).zip(products) {
                *target = row.dot(zero, partner);
            }
        }
    }
);
