//! The questions that an aggregate law answers, each refined until it meets the tolerance.

use std::sync::Arc;

use jd_core::{Domain, Estimate};

use super::LossGrid;
use super::ladder::{Ladder, Rung};
use crate::severity::{Weight, resolved};
use crate::{AMOUNT, Error, LEVEL};

/// The steps by which a grid may move an amount that several claims of off-grid sizes add up to.
const SMEAR: f64 = 3.0;

/// The law of the loss of an [`AggregateModel`](crate::AggregateModel).
///
/// # Accuracy
/// Each value has a grid of its own, whose step is halved until the value settles, and comes with its error.
///
/// - A quantile or a tail mean is within the tolerance of itself, or is an error. Just above an aggregate
///   attachment, the tolerance is of a sixteenth of the attachment.
/// - A premium or a layer's moment is within the tolerance too, unless it is below the rounding of about 1e-11 of
///   the amounts involved.
/// - A probability is within the tolerance of the smaller tail, or is that of an amount within the tolerance.
///   Its rounding is about 1e-11 at most.
///
/// Without an aggregate layer, the mean and the deviation are those of the model itself, to about 1e-12. The part
/// of a premium that lies beyond a grid comes from the severity's own tail.
///
/// The [crate's first example](crate) uses one.
#[derive(Clone, Debug)]
pub struct AggregateLoss(Arc<Ladder>);

/// A value from the grids of one fineness.
#[derive(Clone, Copy)]
struct Reading {
    value: f64,
    /// The error that no finer grid would lower.
    rounding: f64,
    /// The least error that the step leaves, even if a coarser grid agrees.
    blur: f64,
    allowed: f64,
}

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
            _ => self.settle("variance", |halvings| {
                let (mean, square) = (
                    self.excess(Weight::One, 0.0, None, halvings)?,
                    self.excess(Weight::TwiceFrom(model.claims(0.0)), 0.0, None, halvings)?,
                );
                Ok(self.relative(
                    square.value() - mean.value().powi(2),
                    square.error() + 2.0 * mean.value() * mean.error(),
                ))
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
        let (model, tolerance) = (self.0.model(), self.0.tolerance());
        let claims = model.claims(Domain::between(-1e100, 1e100).check("the amount", amount)?);
        if amount < 0.0 || claims < 0.0 || amount >= model.layer.limit {
            return Ok(Estimate::new(f64::from(amount < model.layer.limit), 0.0));
        } else if claims == 0.0 {
            return Ok(Estimate::new(1.0, 1e-14).scaled(self.chance_of_any()));
        }
        self.settle("probability", |halvings| {
            let grid = self.0.up_to(claims * (1.0 + tolerance), halvings)?;
            let mass_within =
                |reach: f64| grid.survival(claims - reach) - grid.survival(claims + reach);
            let value = grid.survival(claims);
            let (relative, nearby) =
                (tolerance * value.min(1.0 - value), mass_within(tolerance * claims));
            let (blur, slack) = match self.0.blurs_points(&grid) {
                true => (0.5 * mass_within(SMEAR * grid.step()), 4.0 * nearby),
                false => (0.0, 0.5 * nearby),
            };
            Ok(Reading { value, rounding: grid.noise, blur, allowed: relative.max(slack) })
        })
    }

    /// The least loss at which the cdf reaches `level`: the value at risk. A level within rounding of a step of the
    /// cdf counts as on it.
    ///
    /// # Errors
    /// Unless the level is above 0 and below 1; [`Error::NotAccurate`], as within about 1e-10 of either;
    /// [`Error::GridTooShort`] on the caller's own grid; [`Error::GridTooLarge`]; [`Error::Overflow`].
    pub fn quantile(&self, level: f64) -> Result<Estimate, Error> {
        let tail = 1.0 - LEVEL.check("the level", level)?;
        let Some(rung) = self.rung_of(tail)? else {
            return Ok(Estimate::new(self.0.model().loss(0.0), 0.0));
        };
        self.settle_strictly("quantile", |halvings| {
            Ok(self.read_quantile(tail, &*self.0.down_to(tail, rung, halvings)?))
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
        self.settle_strictly("tail mean", |halvings| {
            let grid = rung.map(|rung| self.0.down_to(tail, rung, halvings)).transpose()?;
            // The sum is least at the quantile, so the quantile's own error hardly shows.
            let quantile = grid
                .as_ref()
                .map_or(self.relative(least, 0.0), |grid| self.read_quantile(tail, grid));
            let excess =
                self.excess(Weight::One, quantile.value, grid, halvings)?.scaled(tail.recip());
            let reading = self.relative(
                (quantile.value + excess.value()).min(self.0.model().layer.limit),
                excess.error() + quantile.rounding,
            );
            Ok(Reading { allowed: reading.allowed.max(quantile.allowed), ..reading })
        })
    }

    /// The stop-loss premium `E[(S − retention)⁺]`.
    ///
    /// # Errors
    /// Unless the retention is between 0 and 1e100; [`Error::UnresolvedTail`]; [`Error::GridTooShort`] beyond the
    /// caller's own grid; [`Error::NotAccurate`] or [`Error::GridTooLarge`] if no grid is fine enough.
    pub fn stop_loss(&self, retention: f64) -> Result<Estimate, Error> {
        let claims = self.0.model().claims(AMOUNT.check("the retention", retention)?);
        match self.unlimited_mean()? {
            Some(mean) if mean.value().is_infinite() => Ok(Estimate::new(f64::INFINITY, 0.0)),
            Some(mean) if claims <= 0.0 => Ok(Estimate::new(mean.value() - claims, mean.error())),
            _ => self.settle("premium", |halvings| {
                self.excess(Weight::One, retention, None, halvings)
                    .map(|excess| self.relative(excess.value(), excess.error()))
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

    fn relative(&self, value: f64, rounding: f64) -> Reading {
        Reading { value: value.max(0.0), rounding, blur: 0.0, allowed: self.0.tolerance() * value }
    }

    /// None if the quantile is the loss without claims.
    fn rung_of(&self, tail: f64) -> Result<Option<Rung>, Error> {
        (self.chance_of_any() > tail * (1.0 + 1e-14)).then(|| self.0.rung_of(tail)).transpose()
    }

    fn read_quantile(&self, tail: f64, grid: &LossGrid) -> Reading {
        let model = self.0.model();
        let [claims, lower] =
            [1.0, 3.0].map(|noises| grid.amount(tail + noises * grid.noise).unwrap_or(grid.end()));
        let (value, half) = (
            model.loss(claims),
            grid.step()
                * if self.0.blurs_points(grid) { SMEAR } else { 0.5 * f64::from(!grid.is_exact) },
        );
        // Within the rounding of the whole tail, the grid cannot say where the tail ends.
        let upper = if tail < 4.0 * grid.noise { 2.0 * claims + grid.step() } else { claims };

        Reading {
            value,
            rounding: model.loss(upper) - model.loss(lower),
            blur: 0.5 * (model.loss(claims + half) - model.loss(claims - half)),
            allowed: self.0.tolerance() * value.max(model.layer.attachment / 16.0),
        }
    }

    /// The integral of the weight times the survival, over the sums of claims that give a loss above `retention`.
    /// The grid `near` serves for the retention if it reaches so far.
    fn excess(
        &self,
        weight: Weight,
        retention: f64,
        near: Option<Arc<LossGrid>>,
        halvings: i32,
    ) -> Result<Estimate, Error> {
        let model = self.0.model();
        if retention >= model.layer.limit {
            return Ok(Estimate::new(0.0, 0.0));
        }
        let [from, to] = [retention, model.layer.limit].map(|loss| model.claims(loss));
        let grid_for = |amount: f64| {
            if amount > 0.0 { self.0.up_to(amount, halvings) } else { Ok(self.0.overview.clone()) }
        };
        let near = near.filter(|grid| from <= grid.end()).map_or_else(|| grid_for(from), Ok)?;
        let (low, whole) = (near.limited(weight, from), || near.unlimited(weight, model));
        if to.is_infinite() {
            return Ok(difference(whole(), low));
        }
        let far = grid_for(to)?;
        let high = far.limited(weight, to);
        // Two grids differ in the variance that they add to the body. Beyond it, each one's own total takes that out.
        let whole = (near.survival(from) < 0.5).then(whole).filter(|whole| {
            whole.error() < 1e-12 * high.value().abs() && whole.value().is_finite()
        });
        Ok(whole.map_or(difference(high, low), |whole| {
            difference(difference(whole, low), difference(far.unlimited(weight, model), high))
        }))
    }

    fn settle(
        &self,
        quantity: &'static str,
        read: impl Fn(i32) -> Result<Reading, Error>,
    ) -> Result<Estimate, Error> {
        self.refine(quantity, read).map(|(estimate, _)| estimate)
    }

    /// The same, with rounding held to the tolerance too.
    fn settle_strictly(
        &self,
        quantity: &'static str,
        read: impl Fn(i32) -> Result<Reading, Error>,
    ) -> Result<Estimate, Error> {
        let (estimate, reading) = self.refine(quantity, read)?;
        (estimate.error() <= reading.allowed || self.0.is_fixed())
            .then_some(estimate)
            .ok_or(self.missed(quantity, estimate))
    }

    /// Halves the step until the change is small beside the error allowed, or beside rounding.
    fn refine(
        &self,
        quantity: &'static str,
        read: impl Fn(i32) -> Result<Reading, Error>,
    ) -> Result<(Estimate, Reading), Error> {
        /// The error is this many changes if it falls like the root of the step, as it does while the step is
        /// longer than a claim. Later it falls far faster.
        const CHANGES: f64 = 2.5;
        let (mut halvings, mut coarser, mut fine, mut last_change) =
            (0, read(-1)?, read(0)?, f64::NAN);
        loop {
            let change = fine.value - coarser.value;
            // Two changes that fall like the square of the step leave a third of the last.
            let is_quadratic = (3.5..4.5).contains(&(last_change / change)) && self.0.is_smooth();
            let bias = (if is_quadratic { 0.5 } else { CHANGES } * change.abs()).max(fine.blur);
            // Two grids may agree by chance far below the tolerance, unless they are the same lattice.
            let least = if change == 0.0 { 0.0 } else { 0.05 * fine.allowed };
            let estimate = Estimate::new(fine.value, bias.max(least) + fine.rounding);
            if bias <= (0.8 * fine.allowed).max(CHANGES * (fine.rounding + coarser.rounding))
                || self.0.is_fixed()
            {
                return Ok((estimate, fine));
            }
            (halvings, last_change) = (halvings + 1, change);
            (coarser, fine) = match read(halvings) {
                Ok(finer) if halvings < 16 => (fine, finer),
                Ok(_) | Err(Error::GridTooLarge { .. }) => {
                    return Err(self.missed(quantity, estimate));
                }
                Err(error) => return Err(error),
            };
        }
    }

    fn missed(&self, quantity: &'static str, estimate: Estimate) -> Error {
        Error::NotAccurate {
            quantity,
            tolerance: self.0.tolerance(),
            value: estimate.value(),
            error: estimate.error(),
        }
    }
}

/// The difference of two integrals of a survival, the first of which is the larger.
fn difference(larger: Estimate, smaller: Estimate) -> Estimate {
    Estimate::new((larger.value() - smaller.value()).max(0.0), larger.error() + smaller.error())
}
