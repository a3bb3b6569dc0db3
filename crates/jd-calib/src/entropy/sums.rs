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

/// A vector of a row. Past the row's end it holds numbers of the next, which is quicker than padding.
#[inline(always)]
fn load<V: Vector>(zero: V, payoffs: &[f64], offset: usize) -> V {
    // Out of line, or the compiler loads every vector one number at a time.
    #[cold]
    #[inline(never)]
    fn padded(payoffs: &[f64], offset: usize) -> [f64; LANES] {
        std::array::from_fn(|lane| payoffs.get(offset + lane).copied().unwrap_or_default())
    }
    match payoffs.get(offset..).and_then(<[f64]>::first_chunk) {
        Some(whole) => zero.with_lanes(*whole),
        None => zero.with_lanes(padded(payoffs, offset)),
    }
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
                    let offset = row * count + vector * LANES;
                    let value = load(zero, payoffs, offset);
                    zero.prefetch(&payoffs[(offset + BLOCK * count).min(payoffs.len() - 1)]);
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
    /// Of the products; a multiple of [`BAND`].
    first_row: usize,
    vectors: Vec<Terms>,
}

#[derive(Clone, Copy, Default)]
struct Terms {
    offset: Lanes,
    factor: Lanes,
    one: Lanes,
    multiplier: Lanes,
}

/// One part's `Σ exp(exponent − top) x xᵀ`, by rows up to the diagonal.
struct Products {
    top: f64,
    rows: Vec<Lanes>,
}

impl Problem<'_> {
    /// A `known` covariance is taken as it is, which saves over half of the work.
    pub(super) fn moments(&self, multipliers: &[f64], known: Option<&Matrix>) -> Moments {
        let (count, paths) = (self.columns.len(), self.log_prior.len());
        let width = (count + 1).div_ceil(LANES);
        let first_row = if known.is_some() { count / BAND * BAND } else { 0 };
        let mut layout = Layout { count, first_row, vectors: vec![Terms::default(); width] };
        layout.vectors[count / LANES].one.0[count % LANES] = 1.0;
        for (index, (column, &multiplier)) in self.columns.iter().zip(multipliers).enumerate() {
            let (terms, lane) = (&mut layout.vectors[index / LANES], index % LANES);
            terms.offset.0[lane] = column.mean;
            terms.factor.0[lane] = column.factor;
            terms.multiplier.0[lane] = multiplier;
        }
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
        let entry = |row, column| sum(row, column) / total - means[row] * means[column];
        let covariance = known.cloned().unwrap_or_else(|| Matrix::from_fn(count, count, entry));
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
        let width = layout.vectors.len();
        let mut sums =
            Products { top: f64::MIN, rows: vec![Lanes::default(); width * width * LANES] };
        // By vectors of columns, so that the products run along memory.
        let mut block = vec![[Lanes::default(); BLOCK]; width];
        for (number, (exponents, log_prior)) in
            exponents.chunks_mut(BLOCK).zip(log_prior.chunks(BLOCK)).enumerate()
        {
            let (mut roots, mut totals) = ([f64::NEG_INFINITY; BLOCK], [zero; BLOCK]);
            for (vector, columns) in block.iter_mut().enumerate() {
                let Terms { offset, factor, one, multiplier } = layout.vectors[vector];
                let (factor, one) = (zero.with_lanes(factor.0), zero.with_lanes(one.0));
                let mut start = number * BLOCK * layout.count + vector * LANES;
                for (column, total) in columns.iter_mut().zip(&mut totals).take(exponents.len()) {
                    let x = (load(zero, payoffs, start) - zero.with_lanes(offset.0))
                        .mul_add(factor, one);
                    *total = x.mul_add(zero.with_lanes(multiplier.0), *total);
                    (column.0, start) = (x.lanes(), start + layout.count);
                }
            }
            for (row, exponent) in exponents.iter_mut().enumerate() {
                *exponent = totals[row].sum();
                roots[row] = *exponent + log_prior[row];
            }
            weigh(zero, &mut sums, &mut roots, &mut block);
            let next =
                payoffs.chunks(BLOCK * layout.count).nth(number + 1).unwrap_or(&payoffs[..1]);
            let mut bands = Bands { block: &block, sums: &mut sums.rows, ahead: next, fetched: 0 };
            for row in (layout.first_row..=layout.count).step_by(BAND) {
                let (needed, mut done) = (row / LANES + 1, 0);
                while V::FITS_ONE_REGISTER && done + 3 <= needed {
                    done += bands.add::<V, 3>(zero, row, done);
                }
                if V::FITS_ONE_REGISTER && done + 2 <= needed {
                    done += bands.add::<V, 2>(zero, row, done);
                }
                while done < needed {
                    done += bands.add::<V, 1>(zero, row, done);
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

/// The products of one block of weighted rows.
struct Bands<'a> {
    block: &'a [[Lanes; BLOCK]],
    sums: &'a mut [Lanes],
    /// The next block's payoffs, which are fetched while this one's are multiplied.
    ahead: &'a [f64],
    fetched: usize,
}

impl Bands<'_> {
    /// Adds the band from `row`, in `N` vectors of columns from `first`. Returns `N`.
    #[inline(always)]
    fn add<V: Vector, const N: usize>(&mut self, zero: V, row: usize, first: usize) -> usize {
        let (ahead, fetched) = (self.ahead, self.fetched);
        self.fetched += BLOCK * 2 * N;
        let (right, mut totals) = (&self.block[first..][..N], [[zero; N]; BAND]);
        for (path, left) in self.block[row / LANES].iter().enumerate() {
            // A little at a time: a burst would fill the queue, and wait after all.
            zero.prefetch(&ahead[(fetched + path * 2 * N).min(ahead.len() - 1)]);
            let factors = &left.0.as_chunks::<BAND>().0[row % LANES / BAND];
            for (totals, &factor) in totals.iter_mut().zip(factors) {
                for (total, right) in totals.iter_mut().zip(right) {
                    *total = zero.with_lanes(right[path].0).mul_add(zero.splat(factor), *total);
                }
            }
        }
        for (row, totals) in (row..).zip(totals) {
            for (sum, total) in self.sums[row * self.block.len() + first..].iter_mut().zip(totals) {
                sum.0 = (zero.with_lanes(sum.0) + total).lanes();
            }
        }
        N
    }
}
