//! Keeping a number for each path.

use std::ops::Range;

use ndarray::{Array2, Axis};

use super::Simulation;
use super::blocks::{BLOCK, cut, tiles};
use super::workspace::Workspace;
use crate::tile::Row;
use crate::{Error, Progress};

/// 2 GiB of doubles.
const MOST_CELLS: f64 = (1u64 << 28) as f64;

impl Simulation {
    /// The asset's prices, with a row for each path and a column for each of [`Self::dates`]. A target
    /// error plays no part.
    ///
    /// # Errors
    /// [`Error::OverLimit`] past 2²⁸ numbers, which are 2 GiB; [`Error::NotFinite`].
    pub fn paths(&self) -> Result<Array2<f64>, Error> {
        self.keep(self.dates().len(), |workspace| &workspace.observed.prices)
    }

    /// The discounted payments, with a row for each path and a column for each payoff. Controls and a
    /// target error play no part.
    ///
    /// # Errors
    /// As [`Self::paths`].
    pub fn values(&self) -> Result<Array2<f64>, Error> {
        let controls = self.settings.controls.len();
        self.keep(self.outputs.len() - controls, |workspace| &workspace.values[controls..])
    }

    fn keep(
        &self,
        columns: usize,
        rows_of: impl for<'a> Fn(&'a Workspace<'_>) -> &'a [Row] + Sync,
    ) -> Result<Array2<f64>, Error> {
        let (first, total) = (self.settings.first_path, self.path_count());
        Error::check_limit(
            "values kept in memory",
            total as f64 * columns.max(1) as f64,
            MOST_CELLS,
        )?;
        let mut array = Array2::zeros((total as usize, columns));
        let (mut rest, mut blocks) = (array.view_mut(), Vec::new());
        for paths in cut(first..first + total, BLOCK) {
            let block;
            (block, rest) = rest.split_at(Axis(0), (paths.end - paths.start) as usize);
            blocks.push((paths, block));
        }
        self.run_blocks(
            blocks,
            Progress { done: 0, total },
            |workspace, paths: Range<u64>, mut block| {
                let mut targets = block.rows_mut().into_iter();
                for (number, offsets) in tiles(paths) {
                    let draws = workspace.run(number)?;
                    for (offset, mut target) in offsets.zip(&mut targets) {
                        let lane = draws.lane(offset);
                        target
                            .iter_mut()
                            .zip(rows_of(workspace))
                            .for_each(|(cell, row)| *cell = row[lane]);
                    }
                }
                Ok(())
            },
        )?;
        Ok(array)
    }
}
