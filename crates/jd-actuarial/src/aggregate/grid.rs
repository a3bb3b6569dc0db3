//! The sum of the claims on one grid.

use std::sync::OnceLock;

use jd_core::Estimate;

use super::transform::Transform;
use super::{AggregateModel, Aggregator, GridMethod, panjer};
use crate::Error;
use crate::severity::{Unit, Weight, node_at};

/// The sum of the claims on evenly spaced nodes, without the linear part and the aggregate layer.
#[derive(Clone, Debug)]
pub struct LossGrid {
    layout: Layout,
    /// `P(S > node)`. It never rises, and is between 0 and 1.
    survivals: Vec<f64>,
    /// The most by which one is off, given the claims on this grid.
    pub(super) noise: f64,
    /// The part of that which a longer grid would not lower.
    pub(super) rounding: f64,
    /// Every how many nodes from 0 there is an amount with a probability of its own, and not just a bucket.
    period: Option<f64>,
    /// Whether the nodes hold every claim as it is.
    pub(super) is_exact: bool,
    /// The first two moments of a claim on the grid, if it is capped at `claim_end`.
    pub(super) claim_moments: [f64; 2],
    claim_end: f64,
    added_variance: OnceLock<Estimate>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub(super) step: f64,
    /// The first node, as a whole number of steps.
    pub(super) origin: f64,
    pub(super) cells: usize,
    /// The length of the transform.
    pub(super) length: usize,
}

/// What an engine gives.
pub(super) struct Survivals {
    pub(super) values: Vec<f64>,
    pub(super) noise: f64,
    /// The part of that which is not from mass that wraps round.
    pub(super) rounding: f64,
}

/// `Σ weight(j) value(j)`, in blocks so that rounding does not pile up.
fn weighted_sum(values: &[f64], weight: impl Fn(f64) -> f64) -> f64 {
    const BLOCK: usize = 512;
    let block = |(block, first): (&[f64], usize)| {
        block.iter().zip(first..).map(|(value, j)| value * weight(j as f64)).sum::<f64>()
    };
    values.chunks(BLOCK).zip((0..).step_by(BLOCK)).map(block).sum()
}

impl LossGrid {
    pub(super) fn new(
        settings: &Aggregator,
        model: &AggregateModel,
        layout: Layout,
    ) -> Result<Self, Error> {
        let Layout { step, origin, cells, length } = layout;
        // A claim longer than the grid takes the sum beyond it, whatever its size.
        let claim = model.severity.bucket_survivals(step, cells);
        let Survivals { values: mut survivals, noise, rounding } = match settings.method {
            GridMethod::Fft => {
                Transform { count: &model.count, claim: &claim, origin, cells, length }
                    .run(&settings.plans)
            }
            GridMethod::Panjer => panjer::survivals(&model.count, &claim, cells)?,
        };
        let mut lowest = 1.0;
        for survival in &mut survivals {
            lowest = if *survival < lowest { *survival } else { lowest };
            *survival = if lowest > 0.0 { lowest } else { 0.0 };
        }
        let (period, is_exact) = match model.severity.unit() {
            Unit::Lattice(unit) if node_at(unit / step).is_some() => (Some(1.0), true),
            Unit::Limit(limit) => (node_at(limit / step), false),
            _ => (None, false),
        };
        let claim_moments = [
            step * weighted_sum(&claim, |_| 1.0),
            step * step * weighted_sum(&claim, |j| 2.0 * j + 1.0),
        ];
        Ok(Self {
            layout,
            survivals,
            noise,
            rounding,
            period,
            is_exact,
            claim_moments,
            claim_end: step * claim.len() as f64,
            added_variance: OnceLock::new(),
        })
    }

    /// The first node, in money. It is above 0 where many claims make a small sum less likely than 1e-30.
    pub fn start(&self) -> f64 {
        self.layout.origin * self.layout.step
    }

    /// The distance between two nodes.
    pub fn step(&self) -> f64 {
        self.layout.step
    }

    /// The last node.
    pub fn end(&self) -> f64 {
        (self.layout.origin + (self.layout.cells - 1) as f64) * self.layout.step
    }

    /// The probability of a sum above each node.
    pub fn survivals(&self) -> &[f64] {
        &self.survivals
    }

    /// The probability of each node. None is negative, and each is good to about 1e-14 absolutely, or to
    /// 1e-11 if much mass lies beyond the grid.
    pub fn probabilities(&self) -> Vec<f64> {
        let rest = self.survivals.windows(2).map(|pair| pair[0] - pair[1]);
        [1.0 - self.survivals[0]].into_iter().chain(rest).collect()
    }

    /// The probability beyond the last node.
    pub fn mass_lost(&self) -> f64 {
        self.survivals[self.survivals.len() - 1]
    }

    /// The mean on the grid, with the mass lost counted at the last node.
    pub fn mean(&self) -> f64 {
        self.limited(Weight::One, self.end()).value()
    }

    /// The survival just before node `place`.
    fn before(&self, place: usize) -> f64 {
        place.checked_sub(1).map_or(1.0, |last| self.survivals[last])
    }

    fn is_point(&self, place: usize) -> bool {
        let node = self.layout.origin + place as f64;
        node == 0.0 || self.period.is_some_and(|period| node % period == 0.0)
    }

    /// `P(S > amount)`. A bucket's mass is spread evenly round its node.
    pub(super) fn survival(&self, amount: f64) -> f64 {
        let position =
            node_at(amount / self.step()).unwrap_or(amount / self.step()) - self.layout.origin;
        let place = (position.round() as usize).min(self.survivals.len() - 1);
        let past = position - place as f64;
        let share = if self.is_point(place) {
            f64::from(past >= 0.0)
        } else {
            (past + 0.5).clamp(0.0, 1.0)
        };
        self.survivals[place] + (1.0 - share) * (self.before(place) - self.survivals[place])
    }

    /// The probability of a sum within `reach` of an amount.
    pub(super) fn mass_near(&self, amount: f64, reach: f64) -> f64 {
        self.survival(amount - reach) - self.survival(amount + reach)
    }

    /// What sharing each claim between two nodes adds to the variance of the sum.
    pub(super) fn added_variance(&self, model: &AggregateModel) -> Estimate {
        *self.added_variance.get_or_init(|| {
            let square = model.severity.integral(Weight::TwiceFrom(0.0), 0.0, self.claim_end);
            model.compound_mean(Estimate::new(
                self.claim_moments[1] - square.value(),
                square.error() + 1e-14 * self.claim_moments[1],
            ))
        })
    }

    /// The least amount whose survival is at most this, if the grid reaches it.
    pub(super) fn amount(&self, survival: f64) -> Option<f64> {
        let place = self.survivals.partition_point(|&own| own > survival);
        let (before, after) = (self.before(place), *self.survivals.get(place)?);
        let past = if self.is_point(place) || survival >= 1.0 {
            0.0
        } else {
            (before - survival) / (before - after) - 0.5
        };
        Some((self.layout.origin + place as f64 + past) * self.step())
    }

    /// The integral of the weight times the survival from 0 to `amount`, which may be negative. Beyond the
    /// grid the survival is taken as 0.
    pub(super) fn limited(&self, weight: Weight, amount: f64) -> Estimate {
        let (start, step) = (self.start(), self.step());
        if amount <= start {
            return Estimate::new(weight.over(0.0, amount), 0.0);
        }
        let whole = (((amount - start) / step) as usize).min(self.survivals.len());
        let edge = start + whole as f64 * step;
        let last =
            self.survivals.get(whole).map_or(0.0, |survival| survival * weight.over(edge, amount));
        let value = weight.over(0.0, start)
            + step
                * weighted_sum(&self.survivals[..whole], |j| weight.at(start + (j + 0.5) * step))
            + last;
        Estimate::new(
            value,
            self.noise * weight.over(start, amount.min(self.end())).abs() + 1e-14 * value.abs(),
        )
    }

    /// The same to infinity, with the part of a claim that is beyond the grid taken from its own law.
    pub(super) fn unlimited(&self, weight: Weight, model: &AggregateModel) -> Estimate {
        let moment = |order: usize, weight: Weight| {
            let beyond = model.severity.integral(weight, self.claim_end, f64::INFINITY);
            Estimate::new(
                self.claim_moments[order] + beyond.value(),
                beyond.error() + 1e-14 * self.claim_moments[order],
            )
        };
        let (each, count) = (moment(0, Weight::One), &model.count);
        let mean = model.compound_mean(each);
        let Weight::TwiceFrom(centre) = weight else { return mean };
        let squares = model.compound_mean(moment(1, Weight::TwiceFrom(0.0)));
        let pairs =
            each.scaled(each.value() * (count.variance() + count.mean() * (count.mean() - 1.0)));
        Estimate::new(
            squares.value() + pairs.value() - 2.0 * centre * mean.value(),
            squares.error() + 2.0 * (pairs.error() + centre.abs() * mean.error()),
        )
    }
}
