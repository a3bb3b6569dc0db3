//! The random numbers of one tile.
//!
//! Philox's key is the seed. Its counter holds an index (the step, or the jump's number), a stream,
//! and the number of the draw. A draw is one path, or an antithetic pair.

use jd_math::simd::{LANES, PhiloxKeys, Vector, normal_quantile};

use super::{Philox, Sobol};
use crate::tile::{Row, TILE, VECTORS};

/// One independent source of randomness in a model, such as a Brownian motion or a kind of jump.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source(pub(crate) u16);

/// A sequence of pairs of numbers for each draw.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stream {
    source: Source,
    branch: u16,
}

const MAIN: u16 = 0;
const SCALAR: u16 = 1;
const FIRST_SIDE: u16 = 2;

impl Source {
    /// The paths between their steps.
    pub(crate) const BRIDGES: Self = Self(u16::MAX);
    /// The keys of Sobol's scrambles.
    pub(super) const SCRAMBLES: Self = Self(u16::MAX - 1);

    /// The numbers that matter most, in order of importance. Sobol points can stand for these.
    pub(crate) fn stream(self) -> Stream {
        Stream { source: self, branch: MAIN }
    }

    /// Further numbers, which are always pseudo-random.
    pub(crate) fn side_stream(self, number: u16) -> Stream {
        Stream { source: self, branch: FIRST_SIDE + number }
    }
}

impl Stream {
    pub(super) fn counter(self, index: usize, draw: u64) -> [u64; 2] {
        [u64::from(self.source.0) << 48 | u64::from(self.branch) << 32 | index as u64, draw]
    }
}

/// With antithetic pairs, the second half of a row mirrors the first. Every method gives both
/// halves the same numbers, and the caller mirrors those that should be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Draws<'a> {
    seed: u64,
    keys: PhiloxKeys,
    first: u64,
    /// The draws of a tile: all its lanes, or half of them.
    count: usize,
    sobol: Option<&'a Sobol>,
}

impl<'a> Draws<'a> {
    pub(crate) fn new(seed: u64, tile: u64, is_antithetic: bool, sobol: Option<&'a Sobol>) -> Self {
        let count = if is_antithetic { TILE / 2 } else { TILE };
        Self { seed, keys: PhiloxKeys::new(seed), first: tile * count as u64, count, sobol }
    }

    /// The lane of the tile's path `offset`. A mirror is the path after its original.
    pub(crate) fn lane(&self, offset: usize) -> usize {
        if self.count == TILE { offset } else { offset / 2 + offset % 2 * self.count }
    }

    /// −1 for a mirror, and otherwise 1.
    pub(crate) fn sign(&self, lane: usize) -> f64 {
        if lane < self.count { 1.0 } else { -1.0 }
    }

    pub(super) fn is_quasi_random(&self) -> bool {
        self.sobol.is_some()
    }

    /// Two independent numbers strictly between 0 and 1.
    pub(crate) fn uniforms(&self, stream: Stream, index: usize, rows: &mut [Row; 2]) {
        if !self.quasi_random(stream, index, rows) {
            uniforms(&self.keys, stream.counter(index, self.first), self.count, rows);
        }
        self.share(rows);
    }

    /// Two independent standard normal numbers.
    pub(crate) fn normals(&self, stream: Stream, index: usize, rows: &mut [Row; 2]) {
        if self.quasi_random(stream, index, rows) {
            rows.iter_mut().for_each(|row| quantiles(row, self.count));
        } else {
            uniforms(&self.keys, stream.counter(index, self.first), self.count, rows);
            box_muller(rows, self.count);
        }
        self.share(rows);
    }

    /// The same from half the bits, already mirrored, and never quasi-random. The radius has 40 bits and the angle
    /// 24, so a number is on average within 1e-7 of an exact one, and the tails end at 7.5. One counter serves
    /// two draws of a tile.
    pub(crate) fn quick_normals(&self, stream: Stream, index: usize, rows: &mut [Row; 2]) {
        quick_normals(&self.keys, stream.counter(index, self.first / 2), self.count, rows);
    }

    /// A generator of one lane's own, for work that does not suit vectors.
    pub(crate) fn generator(&self, source: Source, lane: usize) -> Philox {
        let draw = self.first + (lane % self.count) as u64;
        Philox::at(self.seed, Stream { source, branch: SCALAR }.counter(0, draw))
    }

    pub(crate) fn mirror_normals(&self, row: &mut Row) {
        row[self.count..].iter_mut().for_each(|normal| *normal = -*normal);
    }

    pub(crate) fn mirror_uniforms(&self, row: &mut Row) {
        row[self.count..].iter_mut().for_each(|uniform| *uniform = 1.0 - *uniform);
    }

    /// Fills the rows from Sobol's points if they reach this far, and says whether they do.
    fn quasi_random(&self, stream: Stream, index: usize, rows: &mut [Row; 2]) -> bool {
        let sobol = self.sobol.filter(|_| stream.branch == MAIN);
        let Some((sobol, dimension)) =
            sobol.and_then(|sobol| Some((sobol, sobol.dimension(stream.source, index)?)))
        else {
            return false;
        };
        for (dimension, row) in (dimension..).zip(rows) {
            sobol.fill(dimension, self.first, &mut row[..self.count]);
        }
        true
    }

    fn share(&self, rows: &mut [Row; 2]) {
        if self.count < TILE {
            rows.iter_mut().for_each(|row| row.copy_within(..TILE / 2, TILE / 2));
        }
    }
}

#[inline(always)]
fn fill<V: Vector, const N: usize>(
    zero: V,
    keys: &PhiloxKeys,
    [low, high]: [u64; 2],
    lanes: usize,
    rows: &mut [Row; 2],
) {
    for group in 0..lanes.min(TILE) / (N * LANES) {
        let uniforms = zero.philox_uniforms::<N>(keys, [low, high + (group * N * LANES) as u64]);
        for (index, [first, second]) in (group * N..).zip(uniforms) {
            rows[0].set(index, first);
            rows[1].set(index, second);
        }
    }
}

#[inline(always)]
fn fill_short<V: Vector, const N: usize>(
    zero: V,
    keys: &PhiloxKeys,
    [low, high]: [u64; 2],
    lanes: usize,
    rows: &mut [Row; 2],
) {
    for group in 0..lanes.min(TILE) / (2 * N * LANES) {
        let uniforms =
            zero.philox_short_uniforms::<N>(keys, [low, high + (group * N * LANES) as u64]);
        for (index, [first, second]) in (2 * group * N..).zip(uniforms.as_flattened()) {
            rows[0].set(index, *first);
            rows[1].set(index, *second);
        }
    }
}

/// Box and Muller (1958), in two short loops, whose vectors the processor overlaps better than in one.
#[inline(always)]
fn make_normal<V: Vector, const IS_ROUGH: bool>(zero: V, lanes: usize, rows: &mut [Row; 2]) {
    for index in 0..lanes.min(TILE) / LANES {
        rows[0].set(index, rows[0].vector(zero, index).ln_in_range::<IS_ROUGH>() * -2.0);
    }
    for index in 0..lanes.min(TILE) / LANES {
        let [first, second] =
            rows[0].vector(zero, index).sqrt().on_circle::<IS_ROUGH>(rows[1].vector(zero, index));
        rows[0].set(index, first);
        rows[1].set(index, second);
    }
}

jd_math::vectorised!(
    fn uniforms<V: Vector>(
        zero: V,
        keys: &PhiloxKeys,
        counter: [u64; 2],
        lanes: usize,
        rows: &mut [Row; 2],
    ) {
        if V::FITS_ONE_REGISTER {
            fill::<V, 4>(zero, keys, counter, lanes, rows);
        } else {
            fill::<V, 1>(zero, keys, counter, lanes, rows);
        }
    }
);

jd_math::vectorised!(
    fn box_muller<V: Vector>(zero: V, rows: &mut [Row; 2], lanes: usize) {
        make_normal::<V, false>(zero, lanes, rows);
    }
);

jd_math::vectorised!(
    fn quick_normals<V: Vector>(
        zero: V,
        keys: &PhiloxKeys,
        counter: [u64; 2],
        lanes: usize,
        rows: &mut [Row; 2],
    ) {
        match (V::FITS_ONE_REGISTER, lanes) {
            (true, TILE) => fill_short::<V, 4>(zero, keys, counter, TILE, rows),
            (true, _) => fill_short::<V, 2>(zero, keys, counter, TILE / 2, rows),
            (false, _) => fill_short::<V, 1>(zero, keys, counter, lanes, rows),
        }
        make_normal::<V, true>(zero, lanes, rows);
        for row in rows.iter_mut().filter(|_| lanes < TILE) {
            for index in 0..VECTORS / 2 {
                row.set(index + VECTORS / 2, -row.vector(zero, index));
            }
        }
    }
);

jd_math::vectorised!(
    fn quantiles<V: Vector>(zero: V, row: &mut Row, lanes: usize) {
        for index in 0..lanes.min(TILE) / LANES {
            row.set(index, normal_quantile(row.vector(zero, index)));
        }
    }
);

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use jd_math::simd::philox;

    use super::*;

    #[test]
    fn quick_normals_are_box_and_mullers_on_their_bits() {
        let (stream, mut rows, mut total) = (Source(3).stream(), [Row::ZERO; 2], 0.0);
        for (index, is_antithetic) in (0..2000).zip([false, true].into_iter().cycle()) {
            let draws = Draws::new(9, 5, is_antithetic, None);
            draws.quick_normals(stream, index, &mut rows);
            for lane in 0..TILE {
                let own = lane % draws.count;
                let draw = draws.first / 2 + (own / (2 * LANES) * LANES + own % LANES) as u64;
                let bits = philox(9, stream.counter(index, draw))[own / LANES % 2];
                let radius = (-2.0 * (((bits >> 24) as f64 + 0.5) / 2_f64.powi(40)).ln()).sqrt();
                let turn = ((bits % (1 << 24)) as f64 + 0.5) / 2_f64.powi(24);
                // Some quarters of the circle are reflected.
                let sizes =
                    [(TAU * turn).cos(), (TAU * turn).sin()].map(|side| (radius * side).abs());
                (0..2).for_each(|row| {
                    assert!((rows[row][lane].abs() - sizes[row]).abs() < 2e-8 * radius)
                });
                assert_eq!(rows[0][lane], draws.sign(lane) * rows[0][own]);
                total += rows[0][own] + rows[1][own] + rows[0][own] * rows[1][own];
            }
        }
        // The signs are fair. Half of the terms come twice.
        assert!(total.abs() < 4.0 * (3.0 * 1.5 * 2000.0 * TILE as f64).sqrt());
    }
}
