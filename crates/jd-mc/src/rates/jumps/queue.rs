//! Jumps that are taken one at a time, in order.
//!
//! A path reads the rounds at its own pace, and only those between the slowest path and the fastest are
//! kept.

use std::collections::VecDeque;

use jd_math::simd::{LANES, Vector, decayed_time};

use super::{JumpSizes, Law, Round};
use crate::random::Draws;
use crate::rates::State;
use crate::tile::{Row, TILE, VECTORS};

#[derive(Debug)]
pub(crate) struct Queue<'a> {
    sizes: &'a JumpSizes,
    draws: Draws<'a>,
    rounds: VecDeque<Round>,
    /// The number of the first round that is kept.
    first: usize,
    /// The number and the time of each path's next jump.
    numbers: [usize; TILE],
    times: Row,
}

impl<'a> Queue<'a> {
    pub(crate) fn new(sizes: &'a JumpSizes, draws: Draws<'a>) -> Self {
        let rounds = VecDeque::new();
        let mut queue =
            Self { sizes, draws, rounds, first: 0, numbers: [0; TILE], times: Row::ZERO };
        queue.draw_round();
        queue.times = queue.rounds[0].times;
        queue
    }

    #[inline(never)]
    fn draw_round(&mut self) {
        let (number, mut round) =
            (self.first + self.rounds.len(), *self.rounds.back().unwrap_or(&Round::START));
        self.sizes.draw(&self.draws, number, &mut round);
        // Looking for the slowest path costs as much as drawing a few vectors.
        if number.is_multiple_of(8) {
            let slowest = self.numbers.iter().copied().min().unwrap_or(0);
            self.rounds.drain(..slowest - self.first);
            self.first = slowest;
        }
        self.rounds.push_back(round);
    }

    /// The time of this path's next jump.
    pub(in crate::rates) fn next_time(&self, lane: usize) -> f64 {
        self.times[lane]
    }

    /// Takes that jump, from this rate.
    pub(in crate::rates) fn take(&mut self, lane: usize, rate: f64) -> f64 {
        let drawn = self.pop(lane);
        if let Law::Conditioned(law) = self.sizes.law { law.size(rate, drawn) } else { drawn }
    }

    /// Adds every jump before `time` to the rates, as if it happened now.
    pub(crate) fn apply(&mut self, time: f64, rates: &mut Row) {
        apply(self, time, rates);
    }

    /// The same for sizes that do not depend on what they are added to. It is quicker where jumps are rare.
    pub(crate) fn add_rare(&mut self, time: f64, sums: &mut Row) {
        let mut due = due(&self.times, time);
        while due != 0 {
            // No path waits to learn whether the one before has another jump.
            let mut lanes = std::mem::take(&mut due);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % TILE;
                sums[lane] += self.pop(lane);
                (lanes, due) =
                    (lanes & (lanes - 1), due | u64::from(self.times[lane] < time) << lane);
            }
        }
    }

    /// Adds what is left at `time` of every jump before it to a Gaussian rate that reverts at the speed
    /// `kappa`, and the rest to its integral.
    pub(crate) fn apply_faded(&mut self, time: f64, kappa: f64, state: &mut State) {
        for lane in 0..TILE {
            while self.times[lane] < time {
                let (loading, size) =
                    (decayed_time(kappa, time - self.times[lane]), self.pop(lane));
                state.rates[lane] += size * (1.0 - kappa * loading);
                state.integrals[lane] += size * loading;
            }
        }
    }

    /// The jumps taken so far on each path.
    pub(crate) fn counts(&self) -> Row {
        let mut counts = Row::ZERO;
        counts.iter_mut().zip(self.numbers).for_each(|(count, number)| *count = number as f64);
        counts
    }

    #[inline(always)]
    fn pop(&mut self, lane: usize) -> f64 {
        if self.numbers[lane] + 1 == self.first + self.rounds.len() {
            self.draw_round();
        }
        let place = self.numbers[lane] - self.first;
        self.numbers[lane] += 1;
        self.times[lane] = self.rounds[place + 1].times[lane];
        self.rounds[place].sizes[lane]
    }
}

/// A bit for each.
#[inline(always)]
fn lanes_below<V: Vector>(zero: V, times: &Row, time: f64) -> u64 {
    let mut lanes = 0;
    for index in 0..VECTORS {
        lanes |= u64::from(V::bits(times.vector(zero, index).below(time))) << (index * LANES);
    }
    lanes
}

jd_math::vectorised!(
    fn due<V: Vector>(zero: V, times: &Row, time: f64) -> u64 {
        lanes_below(zero, times, time)
    }
);

jd_math::vectorised!(
    /// Each pass packs one jump of each path that has any to the front of a row, to fill the vectors.
    fn apply<V: Vector>(zero: V, queue: &mut Queue<'_>, time: f64, rates: &mut Row) {
        let (mut lanes, mut before, mut sizes) = ([0_u8; TILE], Row::ZERO, Row::ZERO);
        loop {
            let mut due = lanes_below(zero, &queue.times, time);
            let count = due.count_ones() as usize;
            if count == 0 {
                return;
            }
            for place in 0..count {
                let lane = due.trailing_zeros() as usize % TILE;
                due &= due - 1;
                (lanes[place], before[place], sizes[place]) =
                    (lane as u8, rates[lane].max(0.0), queue.pop(lane));
            }
            if let Law::Conditioned(law) = queue.sizes.law {
                sizes[count..count.next_multiple_of(LANES)].fill(0.5);
                for index in 0..count.div_ceil(LANES) {
                    sizes.set(
                        index,
                        law.size(before.vector(zero, index), sizes.vector(zero, index)),
                    );
                }
            }
            for (&lane, size) in lanes[..count].iter().zip(sizes.iter()) {
                rates[usize::from(lane)] += size;
            }
        }
    }
);
