//! The grids of one model.
//!
//! Under a heavy tail no one grid resolves both the median and a far quantile. But the law up to an amount
//! depends only on the claims up to that amount, so each question gets a grid that ends soon after it. Rung `k`
//! spans `2^k` units above the floor.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use jd_core::Domain;

use super::aggregator::FixedGrid;
use super::floor::Floors;
use super::grid::{Layout, LossGrid};
use super::transform::Transform;
use super::{AggregateModel, Aggregator, GridMethod};
use crate::Error;
use crate::count::Form;
use crate::severity::{Unit, Weight};

/// The most nodes kept for later questions.
const MOST_KEPT: usize = 1 << 23;
/// The mass that may lie beyond the overview of a heavy tail.
const HEAVY_TAIL: f64 = 1e-6;
/// It ends about here whatever lies beyond, so that its squares stay finite.
const LONGEST_OVERVIEW: f64 = 1e140;

#[derive(Debug)]
pub(super) struct Ladder {
    rungs: Rungs,
    /// The caller's own grid, or one that holds about all of the mass.
    pub(super) overview: Arc<LossGrid>,
    /// A grid depends only on its layout, so no answer depends on earlier questions.
    kept: Mutex<HashMap<[u64; 3], Arc<LossGrid>>>,
    claim_spread: OnceLock<f64>,
}

#[derive(Debug)]
struct Rungs {
    settings: Aggregator,
    model: AggregateModel,
    floors: Floors,
    unit: Unit,
}

impl Rungs {
    /// The lowest rung that reaches an amount.
    fn reaching(&self, amount: f64) -> i32 {
        let floor = self.floors.at(0.0);
        let least = if let Unit::Lattice(unit) = self.unit { 8.0 * unit } else { 1e-200 };
        let span = (amount - floor.amount).max(least).max(8.0 * floor.decay).min(1e300);
        (libm::log2(span) - libm::log2(self.unit.amount())).ceil() as i32
    }

    /// The rung in `2^bits` steps, with a transform that is `padding` times as long.
    fn layout(&self, rung: i32, bits: i32, padding: usize) -> Result<Layout, Error> {
        let most_exact = if self.settings.method == GridMethod::Fft { 20 } else { 15 };
        let is_exact = matches!(self.unit, Unit::Lattice(_)) && rung <= bits.max(most_exact);
        let [span, step] = [rung, if is_exact { 0 } else { rung - bits }]
            .map(|exponent| libm::ldexp(self.unit.amount(), exponent));
        if span > 1e150 {
            return Err(Error::Overflow { quantity: "aggregate loss" });
        }
        let floor = self.floors.at(if is_exact { 0.0 } else { step });
        let origin = (floor.amount / step).floor();
        // The tilt must not outgrow the fall of the probability below the floor.
        let cells = ((self.floors.at(0.0).amount + span) / step - origin)
            .max(0.25 * Transform::MOST_TILT * floor.decay / step)
            .ceil();
        if cells * padding as f64 > Aggregator::MOST_BUCKETS as f64 {
            return Err(Error::GridTooLarge { buckets: cells as u64 * padding as u64 });
        }
        let length = quick_length(cells as usize * padding);
        Ok(Layout {
            step,
            origin,
            cells: if padding > 1 { cells as usize + 2 } else { length },
            length,
        })
    }

    fn compute(&self, layout: Layout) -> Result<LossGrid, Error> {
        LossGrid::new(&self.settings, &self.model, layout)
    }

    /// Starts from the moments and the claim's tail, and doubles the span until little enough is lost.
    fn overview(&self) -> Result<LossGrid, Error> {
        let (severity, count, is_heavy) =
            (&self.model.severity, self.model.count.mean(), self.model.severity.is_heavy());
        let (mean, bits) = (
            severity.estimated_mean().value(),
            if self.settings.method == GridMethod::Fft { 16 } else { 14 },
        );
        let is_too_short = |&end: &f64| {
            let chance = count * severity.survival(end);
            end < LONGEST_OVERVIEW
                && if is_heavy {
                    chance > HEAVY_TAIL
                } else {
                    chance > 1e-13
                        || severity.integral(Weight::One, end, f64::INFINITY).value() > 1e-10 * mean
                }
        };
        let mut ends = (0..).map(|doublings| libm::ldexp(self.unit.amount(), doublings));
        let mut largest = ends.find(|end| !is_too_short(end)).unwrap_or(f64::INFINITY);
        while matches!(self.unit, Unit::Limit(_))
            && largest > 1e-50
            && mean > 0.0
            && !is_too_short(&(0.5 * largest))
        {
            largest *= 0.5;
        }
        let [first, second] = [Weight::One, Weight::TwiceFrom(0.0)]
            .map(|weight| severity.integral(weight, 0.0, largest).value());
        let variance =
            (count * second + (self.model.count.variance() - count) * first * first).max(0.0);
        let mut rung = self.reaching(
            (count * first + if is_heavy { 5.0 } else { 8.0 } * variance.sqrt()).max(largest),
        );
        loop {
            let grid = self.compute(self.layout(rung, bits, if is_heavy { 4 } else { 1 })?)?;
            let allowed =
                if is_heavy { HEAVY_TAIL } else { (1e-10 * count * mean / grid.end()).min(1e-12) };
            if grid.mass_lost() <= allowed.max(grid.rounding) || grid.end() > LONGEST_OVERVIEW {
                return Ok(grid);
            }
            rung += 1;
        }
    }
}

/// The next length with no prime factor above 5 and few above 2.
fn quick_length(least: usize) -> usize {
    let eighth = least.max(16).next_power_of_two() / 8;
    [5, 6]
        .map(|eighths| eighths * eighth)
        .into_iter()
        .find(|&length| length >= least.max(16))
        .unwrap_or(8 * eighth)
}

impl FixedGrid {
    fn layout(self, coarseness: usize) -> Layout {
        let cells = self.buckets.div_ceil(coarseness) + (coarseness - 1);
        Layout {
            step: self.step * coarseness as f64,
            origin: 0.0,
            cells,
            length: if coarseness > 1 { quick_length(cells) } else { cells },
        }
    }
}

impl Ladder {
    pub(super) fn new(settings: Aggregator, model: AggregateModel) -> Result<Self, Error> {
        if let Form::Table(table) = &model.count.form {
            Domain::between(0.0, 20_000.0).check(
                "the most claims from an urn on a grid (else take its limit, or simulate)",
                table.survivals.len() as f64,
            )?;
        }
        let has_floor = settings.grid.is_none() && settings.method == GridMethod::Fft;
        let floors = if has_floor { Floors::of(&model) } else { Floors::default() };
        let rungs = Rungs { unit: model.severity.unit(), settings, model, floors };
        let overview = rungs
            .settings
            .grid
            .map_or_else(|| rungs.overview(), |grid| rungs.compute(grid.layout(1)))?;
        if rungs.settings.grid.is_some()
            && overview.mass_lost() > rungs.settings.most_lost + overview.noise
        {
            return Err(too_short(&overview));
        }
        Ok(Self {
            rungs,
            overview: Arc::new(overview),
            kept: Mutex::default(),
            claim_spread: OnceLock::new(),
        })
    }

    pub(super) fn model(&self) -> &AggregateModel {
        &self.rungs.model
    }

    pub(super) fn tolerance(&self) -> f64 {
        self.rungs.settings.tolerance
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.rungs.settings.grid.is_some()
    }

    /// Whether a claim may have amounts with a probability of their own, other than 0 and a limit.
    pub(super) fn has_stray_points(&self) -> bool {
        matches!(self.rungs.unit, Unit::Lattice(_) | Unit::Scattered(_))
    }

    pub(super) fn claim_spread(&self) -> f64 {
        *self.claim_spread.get_or_init(|| self.model().severity.spread())
    }

    /// A rung, at this many halvings of the step that the tolerance asks for.
    fn grid(&self, rung: i32, halvings: i32) -> Result<Arc<LossGrid>, Error> {
        let layout = match self.rungs.settings.grid {
            Some(grid) if halvings < 0 && !self.overview.is_exact => grid.layout(2),
            Some(_) => return Ok(self.overview.clone()),
            None => self.rungs.layout(
                rung,
                libm::log2(2.0 / self.tolerance()).ceil() as i32 + halvings,
                4,
            )?,
        };
        let (key, kept) =
            ([layout.step.to_bits(), layout.origin.to_bits(), layout.cells as u64], || {
                self.kept.lock().unwrap_or_else(PoisonError::into_inner)
            });
        if let Some(grid) = kept().get(&key) {
            return Ok(grid.clone());
        }
        let (grid, mut kept) = (Arc::new(self.rungs.compute(layout)?), kept());
        if kept.values().map(|grid| grid.survivals().len()).sum::<usize>() > MOST_KEPT {
            kept.clear();
        }
        kept.insert(key, grid.clone());
        Ok(grid)
    }

    /// A grid that resolves the law up to an amount.
    pub(super) fn up_to(&self, amount: f64, halvings: i32) -> Result<Arc<LossGrid>, Error> {
        if self.is_fixed() && amount > self.overview.end() && self.overview.mass_lost() > 1e-12 {
            return Err(too_short(&self.overview));
        }
        self.grid(self.rungs.reaching(amount), halvings)
    }

    /// The rung that resolves the amount with this survival.
    pub(super) fn rung_of(&self, survival: f64) -> Result<Rung, Error> {
        let place = |grid: &LossGrid| {
            grid.amount(survival + grid.noise)
                .map(|amount| self.rungs.reaching(amount + grid.step()))
        };
        if self.is_fixed() {
            return place(&self.overview).map(Rung).ok_or_else(|| too_short(&self.overview));
        }
        let mut rung =
            place(&self.overview).unwrap_or(self.rungs.reaching(2.0 * self.overview.end()));
        let (mut lowest, mut leap) = (i32::MIN, 1);
        loop {
            let grid = self.grid(rung, 0)?;
            match place(&grid).map(|wanted| wanted.max(lowest)) {
                Some(wanted) if wanted >= rung || grid.is_exact => return Ok(Rung(rung)),
                Some(wanted) => rung = wanted,
                None => (lowest, rung, leap) = (rung + 1, rung + leap, (2 * leap).min(8)),
            }
        }
    }

    /// A grid with the step of that rung, and long enough: two grids compare only if their steps are as asked.
    pub(super) fn down_to(
        &self,
        survival: f64,
        Rung(rung): Rung,
        halvings: i32,
    ) -> Result<Arc<LossGrid>, Error> {
        let mut longer = 0;
        loop {
            let grid = self.grid(rung + longer, halvings + longer)?;
            if grid.mass_lost() <= survival + grid.noise || self.is_fixed() {
                return Ok(grid);
            }
            longer += 1;
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rung(i32);

fn too_short(grid: &LossGrid) -> Error {
    Error::GridTooShort { end: grid.end(), mass_lost: grid.mass_lost() }
}
