//! Making trials on many threads, and handing them over in order.

use std::ops::Range;

use jd_core::Domain;
use jd_mc::joint::TILE;
use ndarray::{Array3, ArrayView3, Axis, Slice};
use rayon::prelude::*;

use super::Scenarios;
use super::state::State;
use crate::Error;

/// Up to 64 trials in a row.
#[derive(Clone, Debug)]
pub struct Block {
    trials: Range<u64>,
    /// By time, column and path of the tile, which is the order in which they are made.
    values: Array3<f64>,
}

impl Block {
    /// The numbers of its trials.
    pub fn trials(&self) -> Range<u64> {
        self.trials.clone()
    }

    /// Its numbers, by trial, time and column. In memory the trials lie side by side.
    pub fn values(&self) -> ArrayView3<'_, f64> {
        let first = (self.trials.start % TILE as u64) as usize;
        let lanes = first..first + (self.trials.end - self.trials.start) as usize;
        self.values.slice_axis(Axis(2), Slice::from(lanes)).permuted_axes([2, 0, 1])
    }
}

/// For the blocks that are made at one time. As many again may be waiting their turn.
const BATCH_BYTES: usize = 16 << 20;
/// The same where a batch is a single block for each thread, which may leave threads idle. Prepared blocks get a
/// quarter, since their text takes about three times their room and one thread writes it.
const MOST_BATCH_BYTES: usize = 80 << 20;

impl Scenarios {
    /// One past the highest number of a trial.
    pub const MOST_TRIALS: u64 = 1_000_000_000_000;

    /// These trials, by trial, time and column.
    ///
    /// # Errors
    /// Past 2²⁸ numbers, which are 2 GiB; or as [`Self::for_each_block`].
    pub fn values(&self, trials: Range<u64>) -> Result<Array3<f64>, Error> {
        let (count, times, columns) =
            (trials.end.saturating_sub(trials.start), self.times().len(), self.columns().len());
        Domain::between(0.0, f64::from(1 << 28))
            .check("the number of values kept", count as f64 * (times * columns) as f64)?;
        let (first, mut values) = (trials.start, Array3::zeros((count as usize, times, columns)));
        self.for_each_block(trials, |block| {
            let [start, end] =
                [block.trials.start, block.trials.end].map(|trial| (trial - first) as usize);
            values.slice_axis_mut(Axis(0), Slice::from(start..end)).assign(&block.values());
            Ok::<_, Error>(())
        })?;
        Ok(values)
    }

    /// Shows `visit` these trials in order, while the next are made on `rayon`'s current pool. Memory
    /// does not follow the number of trials.
    ///
    /// # Errors
    /// The first of `visit`; unless the range is not empty and ends by [`Self::MOST_TRIALS`];
    /// [`Error::NoValue`].
    ///
    /// ```
    /// use jd_esg::{Asset, Economy, Error, Generator, Rates};
    ///
    /// let asset = Asset::new("equity", jd_core::Bates::default())?;
    /// let economy = Economy::new(Rates::fixed(jd_core::Curve::flat(0.0)?), vec![asset])?;
    /// let mut total = 0.0;
    /// Generator::default().with_years(1.0).plan(&economy)?.for_each_block(0..10_000, |block| {
    ///     total += block.values().outer_iter().map(|trial| trial[[12, 1]]).sum::<f64>();
    ///     Ok::<_, Error>(())
    /// })?;
    /// assert!((total / 10_000.0 - 1.0).abs() < 0.01);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn for_each_block<E: From<Error> + Send>(
        &self,
        trials: Range<u64>,
        mut visit: impl FnMut(&Block) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.for_each_prepared(trials, |_, _: &mut ()| {}, |block, ()| visit(block))
    }

    /// The same, where `prepare` first sees each block on the thread that made it, and fills a buffer for
    /// `visit`. Buffers are used again, and come as the last block left them.
    ///
    /// # Errors
    /// As [`Self::for_each_block`].
    #[doc(hidden)]
    pub fn for_each_prepared<T: Default + Send, E: From<Error> + Send>(
        &self,
        trials: Range<u64>,
        prepare: impl Fn(&Block, &mut T) + Sync,
        mut visit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        check(&trials)?;
        let shape = (self.times().len(), self.columns().len(), TILE);
        let (bytes, threads) =
            (shape.0 * shape.1 * TILE * size_of::<f64>(), rayon::current_num_threads());
        let per_thread = (BATCH_BYTES / (bytes * threads)).clamp(1, 16);
        let most = MOST_BATCH_BYTES / bytes / if size_of::<T>() == 0 { 1 } else { 4 };
        let size = if threads == 1 { 1 } else { (threads * per_thread).min(most).max(1) };
        let mut tiles = trials.start / TILE as u64..trials.end.div_ceil(TILE as u64);
        let (mut making, mut made) = (Vec::new(), Vec::<(Block, T)>::new());
        while !(tiles.is_empty() && made.is_empty()) {
            let batch: Vec<u64> = tiles.by_ref().take(size).collect();
            making.resize_with(batch.len(), || {
                (Block { trials: 0..0, values: Array3::zeros(shape) }, T::default())
            });
            let make = |((block, buffer), tile): (&mut (Block, T), u64)| {
                block.trials = (tile * TILE as u64).max(trials.start)
                    ..((tile + 1) * TILE as u64).min(trials.end);
                self.fill(tile, block).map(|()| prepare(block, buffer))
            };
            let (visited, results): (_, Vec<_>) = rayon::join(
                || made.iter_mut().try_for_each(|(block, buffer)| visit(block, buffer)),
                || making.par_iter_mut().zip(batch).with_max_len(1).map(make).collect(),
            );
            visited?;
            results.into_iter().collect::<Result<(), Error>>()?;
            std::mem::swap(&mut making, &mut made);
        }
        Ok(())
    }

    fn fill(&self, tile: u64, block: &mut Block) -> Result<(), Error> {
        let (mut state, times) = (State::new(self, tile), self.times().len());
        let values = block
            .values
            .as_slice_mut()
            .expect("a new array is contiguous")
            .as_chunks_mut::<TILE>()
            .0;
        for time in 0..times {
            if time > 0 {
                state.advance();
            }
            for (place, column) in self.columns.iter().enumerate() {
                let target = &mut values[time * self.columns.len() + place];
                if state.store(column, target) {
                    continue;
                }
                if let Some(trial) =
                    block.trials.clone().find(|trial| !target[*trial as usize % TILE].is_finite())
                {
                    return Err(Error::NoValue {
                        column: self.columns()[place].clone(),
                        trial,
                        time: self.times()[time],
                    });
                }
            }
        }
        Ok(())
    }
}

fn check(trials: &Range<u64>) -> Result<(), Error> {
    Domain::between(1.0, Scenarios::MOST_TRIALS as f64)
        .check("the end of the trials", trials.end as f64)?;
    Domain::between(0.0, trials.end as f64 - 1.0).check("the first trial", trials.start as f64)?;
    Ok(())
}
