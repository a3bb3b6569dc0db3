//! The sums over all paths, which are nearly all of the work.
//!
//! One pass over the payoffs gives the exponents, `ln Z`, its gradient and its Hessian. The paths are
//! cut into parts by their number alone, so no bit depends on the threads.

use jd_math::dense::Matrix;
use jd_math::simd::{LANES, Vector, exp_in_place};
use rayon::prelude::*;

use super::problem::Problem;

/// The paths whose rows are in the cache together.
const BLOCK: usize = 64;
/// The rows of the Hessian that one loop keeps in registers.
const BAND: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

fn part_length(paths: usize) -> usize {
    paths.div_ceil(16).max(4096).next_multiple_of(BLOCK)
}

fn packed(values: impl Iterator<Item = f64>, width: usize) -> Vec<Lanes> {
    let mut vectors = vec![Lanes::default(); width];
    values.enumerate().for_each(|(index, value)| vectors[index / LANES].0[index % LANES] = value);
    vectors
}

/// A vector of a row. Past the row's end it holds numbers of the next, which is quicker than padding.
#[inline(always)]
fn load<V: Vector>(zero: V, payoffs: &[f64], offset: usize) -> V {
    zero.load(&payoffs[offset.min(payoffs.len() - 1)..])
}

/// Each column's prior mean, and its least and greatest value on the paths of the prior.
pub(super) fn summaries(payoffs: &[f64], log_prior: &[f64]) -> Vec<[f64; 3]> {
    let count = payoffs.len() / log_prior.len();
    let mut prior = log_prior.to_vec();
    exp_in_place(&mut prior);
    let empty = [0.0, f64::INFINITY, f64::NEG_INFINITY].map(|value| Lanes([value; LANES]));
    let mut totals = vec![empty; count.div_ceil(LANES)];
    summarise(payoffs, &prior, &mut totals);
    (0..count).map(|column| totals[column / LANES].map(|total| total.0[column % LANES])).collect()
}

jd_math::vectorised!(
    fn summarise<V: Vector>(zero: V, payoffs: &[f64], prior: &[f64], totals: &mut [[Lanes; 3]]) {
        let count = payoffs.len() / prior.len();
        for (block, prior) in prior.chunks(BLOCK).enumerate() {
            for (vector, [mean, least, most]) in totals.iter_mut().enumerate() {
                let (mut sum, mut low, mut high) =
                    (zero, zero.with_lanes(least.0), zero.with_lanes(most.0));
                for (row, &probability) in (block * BLOCK..).zip(prior) {
                    let value = load(zero, payoffs, row * count + vector * LANES);
                    sum = value.mul_add(zero.splat(probability), sum);
                    if probability > 0.0 {
                        (low, high) = (low.smaller(value), high.larger(value));
                    }
                }
                (mean.0, least.0, most.0) =
                    ((zero.with_lanes(mean.0) + sum).lanes(), low.lanes(), high.lanes());
            }
        }
    }
);

/// The moments of `x` under the weights of some multipliers.
#[derive(Clone, Debug)]
pub(super) struct Moments {
    /// `λ·xᵢ` for each path.
    pub(super) exponents: Vec<f64>,
    pub(super) log_normaliser: f64,
    pub(super) means: Vec<f64>,
    pub(super) covariance: Matrix,
}

/// How a row of payoffs becomes `x` followed by a 1, whose products give the sums of `x` too.
struct Layout {
    count: usize,
    offsets: Vec<Lanes>,
    factors: Vec<Lanes>,
    one: Vec<Lanes>,
    multipliers: Vec<Lanes>,
}

/// One part's `Σ exp(exponent − top) x xᵀ`, by rows up to the diagonal.
struct Products {
    top: f64,
    rows: Vec<Lanes>,
}

impl Problem<'_> {
    pub(super) fn moments(&self, multipliers: &[f64]) -> Moments {
        let (count, paths) = (self.columns.len(), self.log_prior.len());
        let width = (count + 1).div_ceil(LANES);
        let layout = Layout {
            count,
            offsets: packed(self.columns.iter().map(|column| column.mean), width),
            factors: packed(self.columns.iter().map(|column| column.factor), width),
            one: packed((0..=count).map(|index| f64::from(index == count)), width),
            multipliers: packed(multipliers.iter().copied(), width),
        };
        let (mut exponents, length) = (vec![0.0; paths], part_length(paths));
        let parts = (exponents.par_chunks_mut(length).zip(self.log_prior.par_chunks(length)))
            .zip(self.payoffs.par_chunks(length * count))
            .map(|((exponents, log_prior), payoffs)| {
                products(&layout, payoffs, log_prior, exponents)
            });
        let parts: Vec<Products> = parts.collect();

        let top = parts.iter().map(|part| part.top).fold(f64::MIN, f64::max);
        let scales: Vec<f64> = parts.iter().map(|part| libm::exp(part.top - top)).collect();
        let sum = |row: usize, column: usize| -> f64 {
            let (row, column) = (row.max(column), row.min(column));
            let entry = |part: &Products| part.rows[row * width + column / LANES].0[column % LANES];
            parts.iter().zip(&scales).map(|(part, scale)| entry(part) * scale).sum()
        };
        let total = sum(count, count);
        let means: Vec<f64> = (0..count).map(|column| sum(count, column) / total).collect();
        let covariance = Matrix::from_fn(count, count, |row, column| {
            sum(row, column) / total - means[row] * means[column]
        });
        Moments { exponents, log_normaliser: top + libm::log(total), means, covariance }
    }

    /// The weights of these exponents, and `ln Z`.
    pub(super) fn weights(&self, exponents: impl Iterator<Item = f64>) -> (Vec<f64>, f64) {
        let mut weights: Vec<f64> = exponents
            .zip(self.log_prior)
            .map(|(exponent, log_prior)| exponent + log_prior)
            .collect();
        let top = weights.iter().fold(f64::MIN, |top, &exponent| top.max(exponent));
        weights.iter_mut().for_each(|exponent| *exponent -= top);
        exp_in_place(&mut weights);
        let total = sum(weights.iter().copied());
        weights.iter_mut().for_each(|weight| *weight /= total);
        (weights, top + libm::log(total))
    }
}

/// Kahan's sum, whose rounding does not grow with the number of paths.
pub(super) fn sum(values: impl Iterator<Item = f64>) -> f64 {
    let add = |(total, lost): (f64, f64), value: f64| {
        let next = total + (value - lost);
        (next, (next - total) - (value - lost))
    };
    values.fold((0.0, 0.0), add).0
}

jd_math::vectorised!(
    fn products<V: Vector>(
        zero: V,
        layout: &Layout,
        payoffs: &[f64],
        log_prior: &[f64],
        exponents: &mut [f64],
    ) -> Products {
        let width = layout.offsets.len();
        let mut sums =
            Products { top: f64::MIN, rows: vec![Lanes::default(); width * width * LANES] };
        // By vectors of columns, so that the products run along memory.
        let mut block = vec![[Lanes::default(); BLOCK]; width];
        for (number, (exponents, log_prior)) in
            exponents.chunks_mut(BLOCK).zip(log_prior.chunks(BLOCK)).enumerate()
        {
            let mut roots = [f64::NEG_INFINITY; BLOCK];
            for (row, (exponent, root)) in exponents.iter_mut().zip(&mut roots).enumerate() {
                let (start, mut total) = ((number * BLOCK + row) * layout.count, zero);
                for (vector, columns) in block.iter_mut().enumerate() {
                    let centred = load(zero, payoffs, start + vector * LANES)
                        - zero.with_lanes(layout.offsets[vector].0);
                    let x = centred.mul_add(
                        zero.with_lanes(layout.factors[vector].0),
                        zero.with_lanes(layout.one[vector].0),
                    );
                    total = x.mul_add(zero.with_lanes(layout.multipliers[vector].0), total);
                    columns[row].0 = x.lanes();
                }
                *exponent = total.sum();
                *root = *exponent + log_prior[row];
            }
            weigh(zero, &mut sums, &mut roots, &mut block);
            for row in (0..=layout.count).step_by(BAND) {
                let (left, sums) = (&block[row / LANES], &mut sums.rows[row * width..]);
                let (lane, needed, mut done) = (row % LANES, row / LANES + 1, 0);
                while V::FITS_ONE_REGISTER && done + 3 <= needed {
                    done += add_band::<V, 3>(
                        zero,
                        left,
                        lane,
                        &block[done..],
                        &mut sums[done..],
                        width,
                    );
                }
                if V::FITS_ONE_REGISTER && done + 2 <= needed {
                    done += add_band::<V, 2>(
                        zero,
                        left,
                        lane,
                        &block[done..],
                        &mut sums[done..],
                        width,
                    );
                }
                while done < needed {
                    done += add_band::<V, 1>(
                        zero,
                        left,
                        lane,
                        &block[done..],
                        &mut sums[done..],
                        width,
                    );
                }
            }
        }
        sums
    }
);

/// Multiplies each path's row by the square root of its weight, given the weight's logarithm.
#[inline(always)]
fn weigh<V: Vector>(
    zero: V,
    sums: &mut Products,
    roots: &mut [f64; BLOCK],
    block: &mut [[Lanes; BLOCK]],
) {
    let mut tops = zero.splat(sums.top);
    for logs in roots.as_chunks().0 {
        tops = zero.with_lanes(*logs).larger(tops);
    }
    let top = tops.lanes().into_iter().fold(sums.top, f64::max);
    if top > sums.top {
        let scale = libm::exp(std::mem::replace(&mut sums.top, top) - top);
        for entries in &mut sums.rows {
            entries.0 = (zero.with_lanes(entries.0) * scale).lanes();
        }
    }
    for logs in roots.as_chunks_mut().0 {
        let half = (zero.with_lanes(*logs) - top) * 0.5;
        // Subnormal products are slow, and as good as 0.
        *logs = V::select(half.below(-250.0), zero.splat(-1e3), half).exp().lanes();
    }
    for columns in block {
        for (x, &root) in columns.iter_mut().zip(&*roots) {
            x.0 = (zero.with_lanes(x.0) * root).lanes();
        }
    }
}

/// Adds the products of the columns from `lane` of `left` with `N` vectors of columns. Returns `N`.
#[inline(always)]
fn add_band<V: Vector, const N: usize>(
    zero: V,
    left: &[Lanes; BLOCK],
    lane: usize,
    right: &[[Lanes; BLOCK]],
    sums: &mut [Lanes],
    width: usize,
) -> usize {
    let (right, mut totals) = (&right[..N], [[zero; N]; BAND]);
    for (path, left) in left.iter().enumerate() {
        for (totals, &factor) in totals.iter_mut().zip(&left.0.as_chunks::<BAND>().0[lane / BAND]) {
            for (total, right) in totals.iter_mut().zip(right) {
                *total = zero.with_lanes(right[path].0).mul_add(zero.splat(factor), *total);
            }
        }
    }
    for (row, totals) in totals.into_iter().enumerate() {
        for (sum, total) in sums[row * width..].iter_mut().zip(totals) {
            sum.0 = (zero.with_lanes(sum.0) + total).lanes();
        }
    }
    N
}
