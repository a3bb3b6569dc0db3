//! The standard normal shocks of Brownian motions, step by step.

use std::collections::VecDeque;

use jd_math::simd::Vector;

use super::{Draws, Source};
use crate::grid::{Grid, Step};
use crate::tile::{Row, VECTORS};

/// The independent motions of one source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Factors {
    One = 1,
    Two = 2,
}

/// Halving an interval, whose shock is stored at its first step.
#[derive(Clone, Copy, Debug)]
struct Split {
    start: usize,
    middle: usize,
    /// The first part's share of the time.
    share: f64,
}

/// The buffers that one thread needs.
#[derive(Debug, Default)]
pub(crate) struct Brownian {
    /// From the longest interval to the shortest. Empty for pseudo-random numbers.
    splits: Vec<Split>,
    /// The shocks of every coarse step, with Sobol's points.
    bridged: Vec<Row>,
}

impl Brownian {
    /// Calls `advance` with each step and its shocks. With one factor the second row means nothing.
    pub(crate) fn walk(
        &mut self,
        source: Source,
        factors: Factors,
        grid: &Grid,
        draws: &Draws,
        mut advance: impl FnMut(usize, &Step, &[Row; 2]),
    ) {
        if draws.is_quasi_random() {
            self.bridge(source, factors, grid, draws);
        }
        let (count, parts) = (factors as usize, grid.subdivisions());
        let (mut shocks, mut fine) = ([Row::ZERO; 2], [Row::ZERO; 2]);
        for (coarse, steps) in grid.steps().chunks(parts).enumerate() {
            if draws.is_quasi_random() {
                shocks[..count].copy_from_slice(&self.bridged[coarse * count..][..count]);
            } else if coarse * count % 2 == 0 {
                draws.quick_normals(source.stream(), coarse * count / 2, &mut shocks);
            } else {
                shocks[0] = shocks[1];
            }
            // Each fine step is split off what is left of the coarse shock.
            for (index, left) in (coarse * parts..).zip((2..=parts).rev()) {
                draws.normals(source.side_stream(0), index, &mut fine);
                for (rest, fine) in shocks.iter_mut().zip(&mut fine).take(count) {
                    draws.mirror_normals(fine);
                    split(rest, fine, 1.0 - 1.0 / left as f64);
                }
                advance(index, &steps[parts - left], &fine);
            }
            advance((coarse + 1) * parts - 1, &steps[parts - 1], &shocks);
        }
    }

    /// Builds the paths from their ends inwards, so that the first dimensions decide the most.
    fn bridge(&mut self, source: Source, factors: Factors, grid: &Grid, draws: &Draws) {
        let (count, steps) = (factors as usize, grid.steps().len() / grid.subdivisions());
        if self.splits.len() + 1 != steps {
            self.splits = splits(grid);
        }
        self.bridged.resize(count * steps, Row::ZERO);
        let mut normals = [Row::ZERO; 2];
        for number in 0..count * steps {
            if number % 2 == 0 {
                draws.normals(source.stream(), number / 2, &mut normals);
            }
            let (normal, factor) = (&mut normals[number % 2], number % count);
            draws.mirror_normals(normal);
            match (number / count).checked_sub(1).map(|rank| self.splits[rank]) {
                None => self.bridged[factor] = *normal,
                Some(Split { start, middle, share }) => {
                    split(&mut self.bridged[start * count + factor], normal, share);
                    self.bridged[middle * count + factor] = *normal;
                }
            }
        }
    }
}

fn splits(grid: &Grid) -> Vec<Split> {
    let starts = grid.steps().iter().step_by(grid.subdivisions()).map(|step| step.start);
    let times: Vec<f64> = starts.chain([grid.horizon()]).collect();
    let (mut splits, mut intervals) = (Vec::new(), VecDeque::from([(0, times.len() - 1)]));
    while let Some((start, end)) = intervals.pop_front() {
        if end - start > 1 {
            let centre = 0.5 * (times[start] + times[end]);
            let middle =
                start + 1 + times[start + 1..end - 1].partition_point(|&time| time < centre);
            let share = (times[middle] - times[start]) / (times[end] - times[start]);
            splits.push(Split { start, middle, share });
            intervals.extend([(start, middle), (middle, end)]);
        }
    }
    splits
}

jd_math::vectorised!(
    /// Turns the shock of an interval and a fresh normal number into the shocks of its two parts, of
    /// which the one left in `whole` has this share of the time. It is a rotation, so they are
    /// independent and standard, and nothing cancels however uneven the parts are.
    pub(crate) fn split<V: Vector>(zero: V, whole: &mut Row, fresh: &mut Row, share: f64) {
        let (cos, sin) = (share.sqrt(), (1.0 - share).sqrt());
        for index in 0..VECTORS {
            let (old, new) = (whole.vector(zero, index), fresh.vector(zero, index));
            whole.set(index, old * cos + new * sin);
            fresh.set(index, old * sin - new * cos);
        }
    }
);

jd_math::vectorised!(
    /// Multiplies a pair of shocks by a matrix, given by rows.
    pub(crate) fn mix<V: Vector>(
        zero: V,
        shocks: &[Row; 2],
        matrix: [[f64; 2]; 2],
        mixed: &mut [Row; 2],
    ) {
        for index in 0..VECTORS {
            let (first, second) = (shocks[0].vector(zero, index), shocks[1].vector(zero, index));
            for (row, [of_first, of_second]) in mixed.iter_mut().zip(matrix) {
                row.set(index, first.mul_add(zero.splat(of_first), second * of_second));
            }
        }
    }
);
