//! Means over paths, to a count or to a target error.

use super::Simulation;
use super::blocks::{BLOCK, cut, tiles};
use super::tally::Tally;
use crate::random::{SCRAMBLES, Sobol};
use crate::{Error, Progress, SampleMean};

/// On the way to a target: the paths before the first look, and the most by default.
const FIRST_PATHS: u64 = 1 << 14;
const DEFAULT_LIMIT: u64 = 1_000_000_000;
/// After this many paths, a payoff that hardly ever varies is taken at its word.
const PATIENCE: u64 = 4_000_000;

impl Simulation {
    /// Today's price of each payoff: the mean of its discounted payments. Memory does not grow with
    /// the number of paths. Sobol's scrambles count equally, even if some have one path more.
    ///
    /// # Errors
    /// [`Error::TooFewPaths`] and [`Error::BrokenPair`] if the paths give no standard error;
    /// [`Error::TargetNotReached`], as soon as that is clear; [`Error::NotFinite`].
    pub fn prices(&self) -> Result<Vec<SampleMean>, Error> {
        let settings = &self.settings;
        let mut tally = self.empty_tally();
        let Some(target) = settings.target_error else {
            return self.extend(&mut tally, self.checked(self.path_count())?);
        };
        let left = Sobol::MOST_DRAWS.saturating_sub(settings.first_path);
        let limit =
            if settings.sampling.is_sobol { DEFAULT_LIMIT.min(left) } else { DEFAULT_LIMIT };
        let limit = self.checked(settings.paths.unwrap_or(limit))?;
        let mut paths = FIRST_PATHS.min(limit);
        loop {
            let estimates = self.extend(&mut tally, paths)?;
            let reached = estimates.iter().map(SampleMean::standard_error).fold(0.0, f64::max);
            let is_sampled =
                estimates.iter().all(SampleMean::is_well_sampled) || paths >= PATIENCE.min(limit);
            if reached <= target && is_sampled {
                return Ok(estimates);
            }
            let needed = paths as f64 * (reached / target).powi(2);
            // Sobol's error may fall as fast as 1 / paths, and is best at powers of two.
            let (at_best, next) = if settings.sampling.is_sobol {
                (paths as f64 * reached / target, 2 * paths)
            } else {
                let least = paths + if is_sampled { paths / 16 } else { paths };
                (needed, ((1.05 * needed) as u64).clamp(least, 8 * paths).next_multiple_of(BLOCK))
            };
            if paths == limit || (is_sampled && at_best > 2.0 * limit as f64) {
                return Err(Error::TargetNotReached { target, reached, paths, limit });
            }
            paths = next.min(limit);
        }
    }

    fn checked(&self, paths: u64) -> Result<u64, Error> {
        let (settings, size) = (&self.settings, self.settings.sampling.paths_in_a_draw());
        let samples =
            if settings.sampling.is_sobol { SCRAMBLES } else { settings.controls.len() + 2 };
        if paths < samples as u64 * size {
            return Err(Error::TooFewPaths { paths, least: samples as u64 * size });
        }
        match [("paths", paths), ("the first path", settings.first_path)]
            .into_iter()
            .find(|(_, value)| value % size != 0)
        {
            Some((name, value)) => Err(Error::BrokenPair { name, value }),
            None => Ok(paths),
        }
    }

    fn empty_tally(&self) -> Tally {
        Tally::new(self.settings.sampling, self.outputs.len(), self.settings.controls.len())
    }

    /// Adds paths until there are `total`.
    fn extend(&self, tally: &mut Tally, total: u64) -> Result<Vec<SampleMean>, Error> {
        let first = self.settings.first_path;
        // The tallies of one batch of blocks are in memory together.
        let blocks = (16_384 / (self.outputs.len() + 4)).max(2 * rayon::current_num_threads());
        for batch in cut(first + tally.paths()..first + total, blocks as u64 * BLOCK) {
            let blocks = cut(batch, BLOCK).map(|paths| (paths, ())).collect();
            let tallies = self.run_blocks(
                blocks,
                Progress { done: tally.paths(), total },
                |workspace, paths, ()| {
                    let mut tally = self.empty_tally();
                    let mut scratch = tally.scratch();
                    for (number, offsets) in tiles(paths) {
                        workspace.run(number)?;
                        tally.add(&mut workspace.values, number, offsets, &mut scratch);
                    }
                    Ok(tally)
                },
            )?;
            tallies.iter().for_each(|block| tally.merge(block));
        }
        let prices: Vec<f64> = self.settings.controls.iter().map(|control| control.price).collect();
        let estimates = tally.estimates(&prices);
        let is_finite =
            estimates.iter().all(|mean| (mean.value() + mean.standard_error()).is_finite());
        is_finite.then_some(estimates).ok_or(Error::VarianceOverflow)
    }
}
