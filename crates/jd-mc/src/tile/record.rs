//! What the samplers write.

use super::{Row, TILE};
use crate::grid::Grid;

/// The sum of the parts simulated so far, with a row for each slot of the grid.
#[derive(Debug)]
pub(crate) struct Record {
    /// The change of the log price over each slot; for an SDE in levels, the value at its end.
    pub(crate) values: Vec<Row>,
    /// The Brownian variance of each slot. Empty unless a payoff watches continuously.
    pub(crate) variances: Vec<Row>,
    /// The integral of the model's own spread over each slot. Empty unless it has one.
    pub(crate) spreads: Vec<Row>,
    /// Each path's jumps. Empty unless a payoff watches continuously.
    pub(super) jumps: Vec<Vec<Jump>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    pub(super) slot: usize,
    pub(super) time: f64,
    pub(super) size: f64,
}

impl Record {
    pub(crate) fn new(grid: &Grid, has_spreads: bool) -> Self {
        let rows = |wanted: bool| vec![Row::ZERO; if wanted { grid.slots().len() } else { 0 }];
        Self {
            values: rows(true),
            variances: rows(grid.is_watched()),
            spreads: rows(has_spreads),
            jumps: vec![Vec::new(); if grid.is_watched() { TILE } else { 0 }],
        }
    }

    pub(crate) fn clear(&mut self) {
        for rows in [&mut self.values, &mut self.variances, &mut self.spreads] {
            rows.fill(Row::ZERO);
        }
        self.jumps.iter_mut().for_each(Vec::clear);
    }

    /// Notes a jump that is already part of [`Self::values`].
    #[inline]
    pub(crate) fn note_jump(&mut self, lane: usize, slot: usize, time: f64, size: f64) {
        if let Some(jumps) = self.jumps.get_mut(lane) {
            jumps.push(Jump { slot, time, size });
        }
    }
}
