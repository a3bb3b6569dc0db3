//! Correlated shocks, for each part of a step.

use jd_math::simd::Vector;

use crate::random::{Draws, Source, split};
use crate::tile::{Row, VECTORS};

/// Each motion has a pair of shocks. The first ones are correlated, and the second stay independent.
#[derive(Debug)]
pub(super) struct Mixing {
    /// `None` for a motion that nothing reads.
    sources: Vec<Option<Source>>,
    /// For each motion that needs mixing, the earlier ones and itself with their weights.
    rows: Vec<(usize, Vec<(usize, f64)>)>,
}

impl Mixing {
    pub(super) fn new(
        sources: impl Iterator<Item = Source>,
        loadings: &[Vec<f64>],
        has_rate: bool,
    ) -> Self {
        let is_read = has_rate || loadings[1..].iter().any(|row| row[0] != 0.0);
        let mut sources: Vec<_> = sources.take(loadings.len()).map(Some).collect();
        sources[0] = sources[0].filter(|_| is_read);
        let rows = loadings.iter().enumerate().map(|(motion, row)| {
            let weights = row.iter().copied().enumerate().filter(|&(_, weight)| weight != 0.0);
            (motion, weights.collect::<Vec<_>>())
        });
        // From the last, so that each reads shocks that are still independent.
        let rows = rows.rev().filter(|(motion, weights)| weights[..] != [(*motion, 1.0)]).collect();
        Self { sources, rows }
    }
}

#[derive(Debug)]
pub(super) struct Shocks {
    /// Of the present part.
    pub(super) pairs: Vec<[Row; 2]>,
    /// Of what is left of the step, before mixing. Empty without subdivisions.
    rest: Vec<[Row; 2]>,
}

impl Shocks {
    pub(super) fn new(mixing: &Mixing, subdivisions: usize) -> Self {
        let pairs = vec![[Row::ZERO; 2]; mixing.sources.len()];
        Self { rest: if subdivisions > 1 { pairs.clone() } else { Vec::new() }, pairs }
    }

    /// Draws the shocks of the part of this number, counted over all steps. The sum over a step does not
    /// depend on the number of its parts.
    pub(super) fn draw(&mut self, mixing: &Mixing, draws: &Draws<'_>, number: usize, parts: usize) {
        let (step, left) = (number / parts, parts - number % parts);
        let normals = |stream, index, pair: &mut [Row; 2]| draws.quick_normals(stream, index, pair);
        for (motion, source) in mixing.sources.iter().enumerate() {
            let Some(source) = source else { continue };
            let pair = &mut self.pairs[motion];
            let Some(rest) = self.rest.get_mut(motion) else {
                normals(source.stream(), step, pair);
                continue;
            };
            if left == parts {
                normals(source.stream(), step, rest);
            }
            if left == 1 {
                *pair = *rest;
                continue;
            }
            normals(source.side_stream(0), number, pair);
            for (rest, fresh) in rest.iter_mut().zip(pair) {
                split(rest, fresh, 1.0 - 1.0 / left as f64);
            }
        }
        correlate(mixing, &mut self.pairs);
    }
}

jd_math::vectorised!(
    fn correlate<V: Vector>(zero: V, mixing: &Mixing, pairs: &mut [[Row; 2]]) {
        /// As many sums as stay in the registers of any instruction set.
        const GROUP: usize = 4;
        for (motion, weights) in &mixing.rows {
            for first in (0..VECTORS).step_by(GROUP) {
                let mut sums = [zero; GROUP];
                for &(other, weight) in weights {
                    let (shocks, weight) = (&pairs[other][0], zero.splat(weight));
                    for (index, sum) in (first..).zip(&mut sums) {
                        *sum = shocks.vector(zero, index).mul_add(weight, *sum);
                    }
                }
                for (index, sum) in (first..).zip(sums) {
                    pairs[*motion][0].set(index, sum);
                }
            }
        }
    }
);
