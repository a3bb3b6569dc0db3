//! Halving a grid's step until a value settles.

use jd_core::Estimate;

use super::ladder::Ladder;
use crate::Error;

/// A value from the grids of one fineness.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    pub(super) value: f64,
    /// The error that no finer grid would lower.
    pub(super) rounding: f64,
    /// The least error that the step leaves, even if a coarser grid agrees.
    pub(super) blur: f64,
    /// What moving the sum of the claims by the tolerance could do to the value. It is accepted where the
    /// tolerance of the value itself is out of reach.
    pub(super) leeway: f64,
}

/// The halvings after which the leeway is accepted, and those after which there is no answer.
const PATIENCE: i32 = 6;
const MOST_HALVINGS: i32 = 16;
/// The error is this many changes if it falls like the root of the step, as it does while the step is longer than
/// a claim. Later it falls far faster.
const CHANGES: f64 = 2.5;

impl Ladder {
    /// Refines a value that is not negative. `read` takes the number of halvings.
    pub(super) fn settle(
        &self,
        quantity: &'static str,
        read: impl Fn(i32) -> Result<Reading, Error>,
    ) -> Result<Estimate, Error> {
        self.refine(quantity, read).map(|(estimate, _)| estimate)
    }

    /// The same, with rounding held to the tolerance too.
    pub(super) fn settle_strictly(
        &self,
        quantity: &'static str,
        read: impl Fn(i32) -> Result<Reading, Error>,
    ) -> Result<Estimate, Error> {
        let (estimate, reading) = self.refine(quantity, read)?;
        let accepted = (self.tolerance() * reading.value).max(reading.leeway).max(1e-290);
        (estimate.error() <= accepted || self.is_fixed())
            .then_some(estimate)
            .ok_or(self.missed(quantity, estimate))
    }

    fn refine(
        &self,
        quantity: &'static str,
        read: impl Fn(i32) -> Result<Reading, Error>,
    ) -> Result<(Estimate, Reading), Error> {
        let (mut halvings, mut coarser, mut fine, mut last_change) =
            (0, read(-1)?, read(0)?, f64::NAN);
        // The blur of off-grid points falls only like the step, and is mostly far above their true error.
        let patience = if self.has_stray_points() { PATIENCE / 2 } else { PATIENCE };
        loop {
            let (change, aim) = (fine.value - coarser.value, self.tolerance() * fine.value);
            // Two changes that fall like the square of the step leave a third of the last.
            let is_quadratic =
                (3.5..4.5).contains(&(last_change / change)) && !self.has_stray_points();
            let bias = (if is_quadratic { 0.5 } else { CHANGES } * change.abs()).max(fine.blur);
            // Two grids may agree by chance far below the tolerance, unless they are the same lattice.
            let least = if change == 0.0 { 0.0 } else { 0.2 * aim };
            let found = (Estimate::new(fine.value, bias.max(least) + fine.rounding), fine);
            let is_within = |allowed: f64| {
                bias <= (0.8 * allowed).max(CHANGES * (fine.rounding + coarser.rounding))
            };
            if is_within(aim) || (halvings >= patience && is_within(fine.leeway)) || self.is_fixed()
            {
                return Ok(found);
            }
            (halvings, last_change) = (halvings + 1, change);
            (coarser, fine) = match read(halvings) {
                Ok(finer) if halvings < MOST_HALVINGS => (fine, finer),
                Ok(_) | Err(Error::GridTooLarge { .. }) => {
                    return is_within(fine.leeway)
                        .then_some(found)
                        .ok_or(self.missed(quantity, found.0));
                }
                Err(error) => return Err(error),
            };
        }
    }

    fn missed(&self, quantity: &'static str, estimate: Estimate) -> Error {
        Error::NotConverged {
            quantity,
            tolerance: self.tolerance(),
            value: estimate.value(),
            error: estimate.error(),
        }
    }
}
