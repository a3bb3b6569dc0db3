//! The buffers of one thread, and the making of a tile of rates in them.

use jd_math::simd::exp_in_place;

use super::RateSimulation;
use super::chi_square::ChiSquare;
use super::jumps::{Ledger, Queue};
use super::schemes::{State, Steps};
use crate::Error;
use crate::random::{Brownian, Draws, Source};
use crate::run::Tiles;
use crate::tile::{Row, TILE};

const DIFFUSION: Source = Source(0);
/// A chi-square step has no mirror, so the second path of a pair is independent.
const MIRRORS: Source = Source(2);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Rates,
    Discounts,
    /// For each date, that of the jump-free twin and then the model's own.
    DiscountsWithTwins,
}

pub(super) struct Workspace<'a> {
    brownian: Brownian,
    ledger: Ledger,
    reader: Reader<'a>,
}

struct Reader<'a> {
    simulation: &'a RateSimulation,
    wanted: Wanted,
    rows: Vec<Row>,
}

impl<'a> Workspace<'a> {
    pub(super) fn new(simulation: &'a RateSimulation, wanted: Wanted) -> Self {
        Self {
            brownian: Brownian::default(),
            ledger: Ledger::default(),
            reader: Reader { simulation, wanted, rows: Vec::new() },
        }
    }
}

impl Tiles for Workspace<'_> {
    fn rows(&mut self, number: u64) -> Result<&mut [Row], Error> {
        let RateSimulation { settings, model, grid, steps, jumps, edges, sobol, .. } =
            self.reader.simulation;
        let draws =
            Draws::new(settings.seed, number, settings.sampling.is_antithetic, sobol.as_ref());
        let start = State { rates: Row::of(model.fields().r0), integrals: Row::ZERO };
        let mut states = [start.clone(), start];
        // The model's own state is the last.
        let states = &mut states[usize::from(self.reader.wanted != Wanted::DiscountsWithTwins)..];
        let own = states.len() - 1;
        self.reader.rows.clear();

        let mut queue = None;
        match (jumps, edges) {
            (Some(sizes), Some(edges)) => self.ledger.fill(sizes, edges, &draws),
            _ => queue = jumps.as_ref().map(|sizes| Queue::new(sizes, draws)),
        }
        if let Steps::ChiSquare(scheme) = steps {
            walk_exactly(scheme, &draws, queue, states, &mut self.reader);
        } else {
            let mut jump = |until: Option<f64>, state: &mut State| match (until, &mut queue) {
                (Some(time), Some(queue)) => queue.apply(time, &mut state.rates),
                (Some(_), None) if edges.is_some() => self.ledger.apply(state),
                _ => {}
            };
            self.brownian.walk(DIFFUSION, steps.factors(), grid, &draws, |index, step, shocks| {
                let [before, after] = steps.jump_times(grid, index);
                jump(before, &mut states[own]);
                states
                    .iter_mut()
                    .for_each(|state| steps.advance(index, step.length, shocks, state));
                jump(after, &mut states[own]);
                if grid.ends_slot(index) {
                    self.reader.read(step.slot, states);
                }
            });
        }
        let is_finite = self.reader.rows.iter().all(Row::is_finite);
        let failure =
            Error::NotFinite { name: "discount factor", first_path: number * TILE as u64 };
        if is_finite { Ok(&mut self.reader.rows) } else { Err(failure) }
    }
}

/// Path by path, from each step or jump to the next.
fn walk_exactly(
    scheme: &ChiSquare,
    draws: &Draws,
    mut queue: Option<Queue<'_>>,
    states: &mut [State],
    reader: &mut Reader<'_>,
) {
    let generator =
        |lane| draws.generator(if draws.sign(lane) > 0.0 { DIFFUSION } else { MIRRORS }, lane);
    let mut generators = [(); 2].map(|()| std::array::from_fn::<_, TILE, _>(generator));
    let (grid, own) = (&reader.simulation.grid, states.len() - 1);
    for (index, step) in grid.steps().iter().enumerate() {
        let (whole, end) = (scheme.stretch(step.length), step.start + step.length);
        for (place, (State { rates, integrals }, generators)) in
            states.iter_mut().zip(&mut generators).enumerate()
        {
            for (lane, generator) in generators.iter_mut().enumerate() {
                let (rate, integral, mut time) = (&mut rates[lane], &mut integrals[lane], None);
                while let Some(queue) =
                    queue.as_mut().filter(|queue| place == own && queue.next_time(lane) < end)
                {
                    let from = time.replace(queue.next_time(lane)).unwrap_or(step.start);
                    scheme
                        .stretch((queue.next_time(lane) - from).max(0.0))
                        .advance(rate, integral, generator);
                    *rate += queue.take(lane, *rate);
                }
                let rest = time.map(|time| scheme.stretch(end - time));
                rest.as_ref().unwrap_or(&whole).advance(rate, integral, generator);
            }
        }
        if grid.ends_slot(index) {
            reader.read(step.slot, states);
        }
    }
}

impl Reader<'_> {
    fn read(&mut self, date: usize, states: &[State]) {
        let (shift, floor) = (self.simulation.shifts[date], self.simulation.steps.floor());
        for state in states {
            self.rows.push(if self.wanted == Wanted::Rates {
                state.rates.map(|rate| rate.max(floor) + shift.rate)
            } else {
                let mut row = state.integrals.map(|integral| -integral - shift.integral);
                exp_in_place(&mut *row);
                row
            });
        }
    }
}
