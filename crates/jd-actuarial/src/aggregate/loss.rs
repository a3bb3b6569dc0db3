//! The questions that an aggregate law answers, each refined until it meets the tolerance.

use std::sync::Arc;

use jd_core::{Domain, Estimate};

use super::LossGrid;
use super::ladder::{Ladder, Rung};
use super::refinement::Reading;
use crate::severity::{Weight, resolved};
use crate::{AMOUNT, Error, LEVEL};

/// The law of the loss of an [`AggregateModel`](crate::AggregateModel).
///
/// # Accuracy
/// Each value has a grid of its own, whose step is halved until the value settles, and comes with its error.
///
/// - The aim is the tolerance of the value itself, or for a probability of the smaller tail.
/// - Where a few more halvings do not reach that, the value is that of amounts within the tolerance. This happens just above an
///   aggregate attachment, far out under a million claims, and on an amount that has a probability of its own but
///   is on no grid.
/// - A probability, a premium or a layer's moment may also be swamped by rounding, which is about 1e-11 of the amounts
///   involved. A quantile or a tail mean is then an error.
///
/// Without an aggregate layer, the mean and the deviation are those of the model itself, to about 1e-12. The part
/// of a premium that lies beyond a grid comes from the severity's own tail.
///
/// The [crate's first example](crate) uses one.
#[derive(Clone, Debug)]
pub struct AggregateLoss(Arc<Ladder>);

impl AggregateLoss {
    pub(super) fn new(ladder: Ladder) -> Self {
        Self(Arc::new(ladder))
    }

    /// The caller's own grid, or else one of about 65,536 nodes over the whole law. That holds all but 1e-12 of
    /// the mass, or 1e-6 under a Pareto tail without an upper point, and so may be too coarse to show the body.
    pub fn grid(&self) -> &LossGrid {
        &self.0.overview
    }

    /// The mean of that grid over the exact mean of the claims, less 1. Unless the tail has no end, or the grid
    /// is the caller's, it is within 1e-8. There is none if the mean is 0, infinite or unknown.
    pub fn grid_mean_error(&self) -> Option<f64> {
        let exact = resolved("mean", self.0.model().claims_mean()).ok()?.value();
        exact.is_normal().then(|| self.grid().mean() / exact - 1.0)
    }

    /// The expected loss.
    ///
    /// # Errors
    /// [`Error::UnresolvedTail`]; with an aggregate layer, as [`Self::stop_loss`].
    pub fn mean(&self) -> Result<Estimate, Error> {
        self.stop_loss(0.0)
    }

    /// The standard deviation of the loss.
    ///
    /// # Errors
    /// As [`Self::mean`].
    pub fn standard_deviation(&self) -> Result<Estimate, Error> {
        let model = self.0.model();
        let whole = (model.layer.limit.is_infinite())
            .then(|| resolved("variance", model.claims_variance()))
            .transpose()?;
        let variance = match whole {
            Some(whole) if model.claims(0.0) <= 0.0 || whole.value().is_infinite() => whole,
            _ => self.0.settle("variance", |halvings| {
                let read = |weight| self.0.read_excess(weight, 0.0, None, halvings);
                let (mean, square) =
                    (read(Weight::One)?, read(Weight::TwiceFrom(model.claims(0.0)))?);
                let both =
                    |part: fn(&Reading) -> f64| part(&square) + 2.0 * mean.value * part(&mean);
                Ok(Reading {
                    value: (square.value - mean.value.powi(2)).max(0.0),
                    rounding: both(|one| one.rounding),
                    blur: both(|one| one.blur),
                    leeway: both(|one| one.leeway),
                })
            })?,
        };
        let [value, high] = [0.0, variance.error()].map(|more| (variance.value() + more).sqrt());
        Ok(Estimate::new(
            value,
            if value.is_finite() {
                (high - value).max(value - (variance.value() - variance.error()).max(0.0).sqrt())
            } else {
                0.0
            },
        ))
    }

    /// `P(S ≤ amount)`.
    ///
    /// # Errors
    /// As [`Self::survival`].
    pub fn cdf(&self, amount: f64) -> Result<Estimate, Error> {
        self.survival(amount).map(|above| Estimate::new(1.0 - above.value(), above.error()))
    }

    /// `P(S > amount)`.
    ///
    /// # Errors
    /// If the amount is over 1e100 in size; otherwise as [`Self::stop_loss`].
    pub fn survival(&self, amount: f64) -> Result<Estimate, Error> {
        let model = self.0.model();
        let claims = model.claims(Domain::between(-1e100, 1e100).check("the amount", amount)?);
        if amount < 0.0 || claims < 0.0 || amount >= model.layer.limit {
            return Ok(Estimate::new(f64::from(amount < model.layer.limit), 0.0));
        } else if claims == 0.0 {
            return Ok(Estimate::new(1.0, 1e-14).scaled(self.chance_of_any()));
        }
        let is_low = self.0.read_tail(claims, false, 0)?.value > 0.5;
        let smaller =
            self.0.settle("probability", |halvings| self.0.read_tail(claims, is_low, halvings))?;
        Ok(if is_low { Estimate::new(1.0 - smaller.value(), smaller.error()) } else { smaller })
    }

    /// The least loss at which the cdf reaches `level`: the value at risk. A level within rounding of a step of the
    /// cdf counts as on it.
    ///
    /// # Errors
    /// Unless the level is above 0 and below 1; [`Error::NotConverged`], as within about 1e-8 of either;
    /// [`Error::GridTooShort`] on the caller's own grid; [`Error::GridTooLarge`]; [`Error::Overflow`].
    pub fn quantile(&self, level: f64) -> Result<Estimate, Error> {
        let tail = 1.0 - LEVEL.check("the level", level)?;
        let Some(rung) = self.rung_of(tail)? else {
            return Ok(Estimate::new(self.0.model().loss(0.0), 0.0));
        };
        self.0.settle_strictly("quantile", |halvings| {
            Ok(self.0.read_quantile(tail, &*self.0.down_to(tail, rung, halvings)?))
        })
    }

    /// The average of the quantiles above `level`: the tail value at risk.
    ///
    /// # Errors
    /// As [`Self::quantile`] and [`Self::mean`].
    pub fn tail_mean(&self, level: f64) -> Result<Estimate, Error> {
        let tail = 1.0 - LEVEL.check("the level", level)?;
        if self.unlimited_mean()?.is_some_and(|mean| mean.value().is_infinite()) {
            return Ok(Estimate::new(f64::INFINITY, 0.0));
        }
        let (least, rung) = (self.0.model().loss(0.0), self.rung_of(tail)?);
        self.0.settle_strictly("tail mean", |halvings| {
            let grid = rung.map(|rung| self.0.down_to(tail, rung, halvings)).transpose()?;
            let quantile =
                grid.as_ref().map_or(Reading { value: least, ..Reading::default() }, |grid| {
                    self.0.read_quantile(tail, grid)
                });
            // The sum is least at the quantile, so the quantile's own error counts only by the mass that it spans. Where the
            // density ends, that is the whole tail, and two grids may put it on the same node.
            let claims = self.0.model().claims(quantile.value);
            let misplaced = grid.as_ref().map_or(0.0, |grid| {
                let reach =
                    if self.0.is_fixed() { quantile.blur } else { quantile.blur.min(grid.step()) };
                reach * grid.mass_near(claims, reach).min(tail)
            });
            let excess = self.0.read_excess(Weight::One, quantile.value, grid, halvings)?;
            Ok(Reading {
                value: (quantile.value + excess.value / tail).min(self.0.model().layer.limit),
                rounding: quantile.rounding + excess.rounding / tail,
                blur: (excess.blur + misplaced) / tail,
                leeway: self.0.tolerance() * claims,
            })
        })
    }

    /// The stop-loss premium `E[(S − retention)⁺]`.
    ///
    /// # Errors
    /// Unless the retention is between 0 and 1e100; [`Error::UnresolvedTail`]; [`Error::GridTooShort`] beyond the
    /// caller's own grid; [`Error::NotConverged`] or [`Error::GridTooLarge`] if no grid is fine enough.
    pub fn stop_loss(&self, retention: f64) -> Result<Estimate, Error> {
        let claims = self.0.model().claims(AMOUNT.check("the retention", retention)?);
        match self.unlimited_mean()? {
            Some(mean) if mean.value().is_infinite() => Ok(Estimate::new(f64::INFINITY, 0.0)),
            Some(mean) if claims <= 0.0 => Ok(Estimate::new(mean.value() - claims, mean.error())),
            _ => self.0.settle("premium", |halvings| {
                self.0.read_excess(Weight::One, retention, None, halvings)
            }),
        }
    }

    /// The mean of the claims, if no aggregate limit cuts their tail off.
    fn unlimited_mean(&self) -> Result<Option<Estimate>, Error> {
        let model = self.0.model();
        model.layer.limit.is_infinite().then(|| resolved("mean", model.claims_mean())).transpose()
    }

    fn chance_of_any(&self) -> f64 {
        self.0.model().count.chance_of_any(self.0.model().severity.survival(0.0))
    }

    /// None if the quantile is the loss without claims.
    fn rung_of(&self, tail: f64) -> Result<Option<Rung>, Error> {
        (self.chance_of_any() > tail * (1.0 + 1e-14)).then(|| self.0.rung_of(tail)).transpose()
    }
}
