//! The paths between their steps, as Brownian bridges.
//!
//! A step with jumps is cut at their times, and the diffusion is drawn there (Metwally and Atiya
//! 2002). Barriers and extremes are then exact wherever the drift and volatility are constant.

use jd_math::simd::{Real, Vector, normal_quantile};

use super::record::Jump;
use super::{Outline, Row, VECTORS};
use crate::grid::Grid;
use crate::random::{Draws, Source};

/// The side of a path on which a barrier or an extreme lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Below,
    Above,
}

impl Side {
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Above { 1.0 } else { -1.0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Bridges {
    /// The coordinates today and at the end of each slot.
    ends: Vec<Row>,
    /// Each slot's variance, or 0 where pieces stand for it.
    variances: Vec<Row>,
    pieces: Vec<Piece>,
}

/// One path between two jumps, or between a jump and the edge of its slot.
#[derive(Clone, Copy, Debug)]
struct Piece {
    lane: usize,
    slot: usize,
    ends: [f64; 2],
    variance: f64,
    /// Decides its extremes.
    uniform: f64,
}

impl Bridges {
    pub(super) fn start(&mut self, coordinate: f64) {
        self.ends.clear();
        self.variances.clear();
        self.pieces.clear();
        self.ends.push(Row::of(coordinate));
    }

    pub(super) fn push(&mut self, coordinates: Row, variances: Row) {
        self.ends.push(coordinates);
        self.variances.push(variances);
    }

    pub(super) fn split_at_jumps(&mut self, jumps: &mut [Vec<Jump>], grid: &Grid, draws: &Draws) {
        for (lane, jumps) in jumps.iter_mut().enumerate() {
            // Each part has noted its own jumps in order.
            jumps.sort_by(|left, right| left.time.total_cmp(&right.time));
            let mut generator = draws.generator(Source::BRIDGES, lane);
            for jumps in jumps.chunk_by(|left, right| left.slot == right.slot) {
                let slot = jumps[0].slot;
                let span = grid.slot_span(slot);
                let rate =
                    std::mem::take(&mut self.variances[slot][lane]) / (span.end - span.start);
                let (mut time, mut here, last) =
                    (span.start, self.ends[slot][lane], self.ends[slot + 1][lane]);
                let mut to_go = jumps.iter().fold(last - here, |to_go, jump| to_go - jump.size);
                for jump in jumps.iter().chain([&Jump { slot, time: span.end, size: 0.0 }]) {
                    let [for_shock, uniform] = generator.uniforms();
                    let variance = rate * (jump.time - time);
                    let mut change = to_go;
                    if jump.time < span.end {
                        let share = (jump.time - time) / (span.end - time);
                        let shock = draws.sign(lane) * normal_quantile(for_shock);
                        change = share * to_go + (variance * (1.0 - share)).sqrt() * shock;
                    }
                    let ends = [here, here + change];
                    self.pieces.push(Piece { lane, slot, ends, variance, uniform });
                    (time, here, to_go) = (jump.time, here + change + jump.size, to_go - change);
                }
            }
        }
    }

    fn pieces_to(&self, last_slot: usize) -> impl Iterator<Item = &Piece> {
        self.pieces.iter().filter(move |piece| piece.slot <= last_slot)
    }

    /// The probability that each path has not reached `price` by the end of a slot.
    pub(crate) fn survival(&self, side: Side, price: f64, slot: usize, outline: &Outline) -> Row {
        let level = outline.coordinate(price);
        let mut chances =
            survival_of_steps(&self.ends, &self.variances[..=slot], level, side.sign());
        for piece in self.pieces_to(slot) {
            if chances[piece.lane] > 0.0 {
                chances[piece.lane] *= survival(piece.ends, piece.variance, level, side.sign());
            }
        }
        chances
    }

    /// A draw of each path's lowest or highest price up to the end of a slot.
    pub(crate) fn extreme(&self, side: Side, slot: usize, outline: &Outline, draws: &Draws) -> Row {
        let (sign, mut uniforms) = (side.sign(), [Row::ZERO; 2]);
        let mut peaks = self.ends[0].map(|start| sign * start);
        for (slot, variances) in self.variances[..=slot].iter().enumerate() {
            draws.uniforms(Source::BRIDGES.side_stream(0), slot, &mut uniforms);
            draws.mirror_uniforms(&mut uniforms[0]);
            raise_peaks(&mut peaks, &self.ends[slot..], variances, &uniforms[0], sign);
        }
        for piece in self.pieces_to(slot) {
            let found = peak(piece.ends, piece.variance, piece.uniform, sign);
            peaks[piece.lane] = peaks[piece.lane].max(found);
        }
        outline.prices(&peaks.map(|peak| sign * peak))
    }
}

/// `1 − exp(−2 d₀ d₁ / variance)`, for the distances of the ends from the level.
#[inline(always)]
fn survival<R: Real>([start, end]: [R; 2], variance: R, level: f64, sign: f64) -> R {
    let zero = start.splat(0.0);
    let product = ((start - level) * -sign).larger(zero) * ((end - level) * -sign).larger(zero);
    -(product * -2.0 / variance.larger(start.splat(1e-300))).exp_m1()
}

/// The inverse of [`survival`] as a function of the level, times `sign`.
#[inline(always)]
fn peak<R: Real>([start, end]: [R; 2], variance: R, uniform: R, sign: f64) -> R {
    let spread = ((end - start) * (end - start) - variance * uniform.ln() * 2.0).sqrt();
    ((start + end) * sign + spread) * 0.5
}

jd_math::vectorised!(
    fn survival_of_steps<V: Vector>(
        zero: V,
        ends: &[Row],
        variances: &[Row],
        level: f64,
        sign: f64,
    ) -> Row {
        let mut chances = Row::of(1.0);
        for (ends, variances) in ends.windows(2).zip(variances) {
            for index in 0..VECTORS {
                let ends = [ends[0].vector(zero, index), ends[1].vector(zero, index)];
                let chance = survival(ends, variances.vector(zero, index), level, sign);
                chances.set(index, chances.vector(zero, index) * chance);
            }
        }
        chances
    }
);

jd_math::vectorised!(
    fn raise_peaks<V: Vector>(
        zero: V,
        peaks: &mut Row,
        ends: &[Row],
        variances: &Row,
        uniforms: &Row,
        sign: f64,
    ) {
        for index in 0..VECTORS {
            let ends = [ends[0].vector(zero, index), ends[1].vector(zero, index)];
            let found =
                peak(ends, variances.vector(zero, index), uniforms.vector(zero, index), sign);
            peaks.set(index, peaks.vector(zero, index).larger(found));
        }
    }
);
