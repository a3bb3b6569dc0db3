//! One tile of paths, on its way.

use jd_math::simd::{Mask, Pair, Real, Vector};

use super::Joint;
use super::shocks::Shocks;
use crate::random::{Draws, mix};
use crate::rates::{JumpSizes, Queue, State};
use crate::samplers::StepScratch;
use crate::tile::{Row, TILE, VECTORS};

/// The state of [`TILE`] paths. Each [`Self::advance`] takes one subdivision of a step.
#[derive(Debug)]
pub struct Walk<'a> {
    plan: &'a Joint,
    draws: Draws<'a>,
    /// The subdivisions taken.
    taken: usize,
    shocks: Shocks,
    scratch: StepScratch,
    /// By leg.
    variances: Vec<Row>,
    changes: Vec<Row>,
    /// By driver.
    queues: Vec<Option<Queue<'a>>>,
    jumps: Vec<Row>,
    rate: State,
    rate_queue: Option<Queue<'a>>,
}

impl<'a> Walk<'a> {
    /// The paths of the tile of this number, today.
    pub fn new(plan: &'a Joint, tile: u64) -> Self {
        let draws = Draws::new(plan.settings.seed, tile, plan.settings.is_antithetic, None);
        let queue = |sizes: &'a Option<JumpSizes>| Some(Queue::new(sizes.as_ref()?, draws));
        let start = plan.rate.as_ref().map_or(0.0, |rate| rate.start);
        Self {
            plan,
            draws,
            taken: 0,
            shocks: Shocks::new(&plan.mixing, plan.settings.subdivisions),
            scratch: StepScratch::EMPTY,
            variances: plan.legs.iter().map(|(leg, _)| Row::of(leg.variance.fields().v0)).collect(),
            changes: vec![Row::ZERO; plan.legs.len()],
            queues: plan.jumps.iter().map(queue).collect(),
            jumps: vec![Row::ZERO; plan.jumps.len()],
            rate: State { rates: Row::of(start), integrals: Row::ZERO },
            rate_queue: plan.rate.as_ref().and_then(|rate| queue(&rate.jumps)),
        }
    }

    /// Copies a row in the order of the paths, where a mirror follows its original, and says whether
    /// every number is finite.
    pub fn store(&self, row: &Row, paths: &mut [f64; TILE]) -> bool {
        store(row, self.plan.settings.is_antithetic, paths)
    }

    /// The same for the exponential of the sum of two rows.
    pub fn store_exp_of_sum(&self, left: &Row, right: &Row, paths: &mut [f64; TILE]) -> bool {
        store_exp_of_sum(left, right, self.plan.settings.is_antithetic, paths)
    }

    /// Takes the next subdivision. The first of a step clears [`Self::changes`] and [`Self::jumps`].
    pub fn advance(&mut self) {
        let (plan, number) = (self.plan, self.taken);
        let (step, parts) = (plan.grid.steps()[number], plan.settings.subdivisions);
        self.taken += 1;
        if number.is_multiple_of(parts) {
            self.changes.fill(Row::ZERO);
            self.jumps.fill(Row::ZERO);
        }
        self.shocks.draw(&plan.mixing, &self.draws, number, parts);
        let legs = plan.legs.iter().zip(&mut self.variances).zip(&mut self.changes);
        for (((leg, scheme), variances), changes) in legs {
            let shocks = &self.shocks.pairs[1 + leg.driver];
            if leg.is_reversed {
                let reversed = [shocks[0].map(|shock| -shock), shocks[1]];
                scheme.advance(&reversed, variances, &mut self.scratch, changes);
            } else {
                scheme.advance(shocks, variances, &mut self.scratch, changes);
            }
        }
        for (queue, sums) in self.queues.iter_mut().zip(&mut self.jumps) {
            queue.iter_mut().for_each(|queue| queue.add_rare(step.start + step.length, sums));
        }
        self.advance_rate(number);
    }

    fn advance_rate(&mut self, number: usize) {
        let (Some(rate), grid) = (&self.plan.rate, &self.plan.grid) else { return };
        let (step, tie, mut shocks) =
            (grid.steps()[number], rate.steps.tie_to_motion(), [Row::ZERO; 2]);
        let rest = ((1.0 - tie) * (1.0 + tie)).sqrt();
        mix(&self.shocks.pairs[0], [[tie, rest], [rest, -tie]], &mut shocks);
        let [before, after] = rate.steps.jump_times(grid, number);
        if let Some((queue, time)) = self.rate_queue.as_mut().zip(before) {
            queue.apply(time, &mut self.rate.rates);
        }
        rate.steps.advance(number, step.length, &shocks, &mut self.rate);
        match (self.rate_queue.as_mut().zip(after), rate.fading) {
            (Some((queue, time)), Some(kappa)) => queue.apply_faded(time, kappa, &mut self.rate),
            (Some((queue, time)), None) => queue.apply(time, &mut self.rate.rates),
            (None, _) => {}
        }
    }

    /// The last subdivision's shock of a row of the loadings.
    pub fn shocks(&self, motion: usize) -> &Row {
        &self.shocks.pairs[motion][0]
    }

    /// A leg's variance, which Euler's steps may take below 0.
    pub fn variances(&self, leg: usize) -> &Row {
        &self.variances[leg]
    }

    /// The change of a leg's log price in this step. Its exponential has the mean 1.
    pub fn changes(&self, leg: usize) -> &Row {
        &self.changes[leg]
    }

    /// The sum of a driver's jumps in this step, not compensated.
    pub fn jumps(&self, driver: usize) -> &Row {
        &self.jumps[driver]
    }

    /// The number of a driver's jumps since today.
    pub fn jump_counts(&self, driver: usize) -> Row {
        self.queues[driver].as_ref().map_or(Row::ZERO, Queue::counts)
    }

    /// The short rate, without its shift.
    pub fn rates(&self) -> Row {
        let floor = self.plan.rate.as_ref().map_or(0.0, |rate| rate.steps.floor());
        self.rate.rates.map(|rate| rate.max(floor))
    }

    /// Its integral since today.
    pub fn rate_integrals(&self) -> &Row {
        &self.rate.integrals
    }
}

/// The numbers of the two vectors that make this pair of vectors in the order of the paths.
#[inline(always)]
fn sources(pair: usize, is_antithetic: bool) -> [usize; 2] {
    if is_antithetic { [pair, pair + VECTORS / 2] } else { [2 * pair, 2 * pair + 1] }
}

/// Writes those two, and says in which lanes both are finite.
#[inline(always)]
fn put<V: Vector>(
    Pair(first, second): Pair<V>,
    pair: usize,
    is_antithetic: bool,
    paths: &mut [f64; TILE],
) -> V::Mask {
    let ((first, second), targets) = (
        if is_antithetic { first.interleave(second) } else { (first, second) },
        paths.as_chunks_mut().0,
    );
    (targets[2 * pair], targets[2 * pair + 1]) = (first.lanes(), second.lanes());
    first.abs().below(f64::INFINITY) & second.abs().below(f64::INFINITY)
}

jd_math::vectorised!(
    fn store<V: Vector>(zero: V, row: &Row, is_antithetic: bool, paths: &mut [f64; TILE]) -> bool {
        let mut is_finite = zero.is_zero();
        for pair in 0..VECTORS / 2 {
            let [first, second] = sources(pair, is_antithetic);
            is_finite = is_finite
                & put(
                    Pair(row.vector(zero, first), row.vector(zero, second)),
                    pair,
                    is_antithetic,
                    paths,
                );
        }
        is_finite.all()
    }
);

jd_math::vectorised!(
    fn store_exp_of_sum<V: Vector>(
        zero: V,
        left: &Row,
        right: &Row,
        is_antithetic: bool,
        paths: &mut [f64; TILE],
    ) -> bool {
        let mut is_finite = zero.is_zero();
        for pair in 0..VECTORS / 2 {
            let [first, second] = sources(pair, is_antithetic);
            let sums = Pair(
                left.vector(zero, first) + right.vector(zero, first),
                left.vector(zero, second) + right.vector(zero, second),
            );
            is_finite = is_finite & put(sums.exp(), pair, is_antithetic, paths);
        }
        is_finite.all()
    }
);
