//! What the payoffs read.

use jd_math::simd::Vector;

use super::bridges::Bridges;
use super::{Record, Row, VECTORS};
use crate::grid::Grid;
use crate::random::Draws;

/// The coordinate in which a model moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    /// The logarithm of the price over today's.
    Log,
    /// The price itself.
    Level,
}

/// What is the same on every path.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) scale: Scale,
    /// Today's price.
    pub(crate) start: f64,
    /// The logarithm of the expected growth up to each slot.
    pub(crate) log_growths: Vec<f64>,
    /// The market's discount factor to each date.
    pub(crate) discounts: Vec<f64>,
}

impl Outline {
    pub(super) fn coordinate(&self, price: f64) -> f64 {
        match self.scale {
            Scale::Log => libm::log(price / self.start),
            Scale::Level => price,
        }
    }

    pub(crate) fn prices(&self, coordinates: &Row) -> Row {
        match self.scale {
            Scale::Log => grown(coordinates, self.start),
            Scale::Level => *coordinates,
        }
    }
}

/// The paths of a tile, with a row for each date of the grid.
#[derive(Debug)]
pub(crate) struct Observed {
    pub(crate) prices: Vec<Row>,
    pub(crate) discounts: Vec<Row>,
    pub(crate) bridges: Bridges,
}

impl Observed {
    pub(crate) fn new(outline: &Outline) -> Self {
        Self {
            prices: vec![Row::ZERO; outline.discounts.len()],
            discounts: outline.discounts.iter().map(|&discount| Row::of(discount)).collect(),
            bridges: Bridges::default(),
        }
    }

    /// Adds up a record. Returns whether every price is finite.
    pub(crate) fn read(
        &mut self,
        record: &mut Record,
        outline: &Outline,
        grid: &Grid,
        draws: &Draws,
    ) -> bool {
        let (mut total, mut spread, mut date) = (Row::ZERO, Row::ZERO, 0);
        let mut is_finite = true;
        self.bridges.start(outline.coordinate(outline.start));
        for (slot, values) in record.values.iter().enumerate() {
            let coordinates = match outline.scale {
                Scale::Log => {
                    total.update(values, |total, change| total + change);
                    total.map(|total| total + outline.log_growths[slot])
                }
                Scale::Level => *values,
            };
            if let Some(variances) = record.variances.get(slot) {
                self.bridges.push(coordinates, *variances);
            }
            if let Some(spreads) = record.spreads.get(slot) {
                spread.update(spreads, |total, spread| total - spread);
            }
            if grid.slot_of_date(date) == slot {
                self.prices[date] = outline.prices(&coordinates);
                is_finite &= self.prices[date].is_finite();
                if !record.spreads.is_empty() {
                    self.discounts[date] = grown(&spread, outline.discounts[date]);
                }
                date += 1;
            }
        }
        self.bridges.split_at_jumps(&mut record.jumps, grid, draws);
        is_finite
    }
}

jd_math::vectorised!(
    /// `factor × exp(logs)`.
    fn grown<V: Vector>(zero: V, logs: &Row, factor: f64) -> Row {
        let mut values = Row::ZERO;
        for index in 0..VECTORS {
            values.set(index, logs.vector(zero, index).exp() * factor);
        }
        values
    }
);
