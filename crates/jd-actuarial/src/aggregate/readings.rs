//! What the grids of one fineness say, with the errors that comparing two of them would not show.

use std::sync::Arc;

use super::LossGrid;
use super::ladder::Ladder;
use super::refinement::Reading;
use crate::Error;
use crate::severity::Weight;

impl Ladder {
    /// How far a grid may have moved the mass near an amount, in ways that a coarser one shares.
    fn smear(&self, grid: &LossGrid, amount: f64) -> f64 {
        /// The steps by which a few claims of off-grid sizes may be off together.
        const STRAY: f64 = 3.0;
        if grid.is_exact {
            return 0.0;
        }
        let (count, added) =
            (&self.model().count, grid.added_variance(self.model()).value().max(0.0));
        let [mean, square] = grid.claim_moments;
        let claims = (amount / mean).min(count.mean() + 5.0 * count.variance().sqrt()).max(1.0);
        let noise = (added * claims / count.mean().max(f64::MIN_POSITIVE)).sqrt();
        // Claims of nearly one size put a ripple on the law, which noise of the same length washes out.
        let is_rippled = self.has_stray_points() || grid.step() > 0.5 * self.claim_spread();
        let (severity, shortest) = (&self.model().severity, 0.2 * self.tolerance() * amount);
        let typical =
            if self.has_stray_points() { square / mean } else { mean / severity.survival(0.0) };
        // In the gap between two numbers of such claims, the far tail of the noise decides a quantile.
        let reach = if self.has_stray_points() { 2.0 * noise } else { 6.0 * noise + grid.step() };
        let mut ripple = if is_rippled && mean > 0.0 { reach.min(0.5 * typical) } else { 0.0 };
        if ripple > shortest {
            ripple = ripple.min(0.5 * severity.longest_ripple(claims.min(count.mean()), shortest));
        }
        let variance = count.mean() * square + (count.variance() - count.mean()) * mean * mean;
        let swamped = if added > 0.25 * variance { 3.0 * added.sqrt() } else { 0.0 };
        // The caller's own step may be as long as the amount.
        let steps = if self.has_stray_points() { STRAY } else { 0.5 * f64::from(self.is_fixed()) };
        ripple.max(swamped).max(steps * grid.step())
    }

    /// The smaller tail at a sum of the claims above 0: below it if `is_low`.
    pub(super) fn read_tail(
        &self,
        claims: f64,
        is_low: bool,
        halvings: i32,
    ) -> Result<Reading, Error> {
        let grid = self.up_to(claims * (1.0 + self.tolerance()), halvings)?;
        let (above, smear) = (grid.survival(claims), self.smear(&grid, claims));
        Ok(Reading {
            value: if is_low { 1.0 - above } else { above },
            rounding: grid.noise,
            blur: (grid.survival(claims - smear) - above)
                .max(above - grid.survival(claims + smear)),
            leeway: 2.0 * grid.mass_near(claims, self.tolerance() * claims),
        })
    }

    /// The loss with this survival.
    pub(super) fn read_quantile(&self, tail: f64, grid: &LossGrid) -> Reading {
        let model = self.model();
        let [claims, lower] =
            [1.0, 3.0].map(|noises| grid.amount(tail + noises * grid.noise).unwrap_or(grid.end()));
        let [before, here, after] = [-2.0, 0.0, 2.0]
            .map(|steps| grid.mass_near(claims + steps * grid.step(), 0.5 * grid.step()));
        // Where the density ends, no mass comes back for the share of a claim that went a whole step further.
        let steps = if before.min(after) < 0.25 * here { 1.5 } else { 0.5 };
        let reach =
            self.smear(grid, claims).max(if grid.is_exact { 0.0 } else { steps * grid.step() });
        // Within the rounding of the whole tail, the grid cannot say where the tail ends.
        let upper = if tail < 4.0 * grid.noise { 2.0 * claims + grid.step() } else { claims };
        let value = model.loss(claims);
        Reading {
            value,
            rounding: model.loss(upper) - model.loss(lower),
            blur: (model.loss(claims + reach) - value)
                .max(value - model.loss((claims - reach).max(0.0))),
            leeway: self.tolerance() * claims,
        }
    }

    /// The integral of the weight times the survival, over the sums of claims that give a loss above `retention`.
    /// The grid `near` serves for the retention if it reaches so far.
    pub(super) fn read_excess(
        &self,
        weight: Weight,
        retention: f64,
        near: Option<Arc<LossGrid>>,
        halvings: i32,
    ) -> Result<Reading, Error> {
        let model = self.model();
        if retention >= model.layer.limit {
            return Ok(Reading::default());
        }
        let [from, to] = [retention, model.layer.limit].map(|loss| model.claims(loss));
        if to <= 0.0 {
            return Ok(Reading { value: weight.over(from, to), ..Reading::default() });
        }
        let near = near.filter(|grid| from <= grid.end()).map(Ok);
        let near =
            (from > 0.0).then(|| near.unwrap_or_else(|| self.up_to(from, halvings))).transpose()?;
        let low = near
            .as_ref()
            .map_or(Reading { value: weight.over(0.0, from), ..Reading::default() }, |grid| {
                self.read_limited(grid, weight, from)
            });

        let whole = near
            .as_ref()
            .map_or_else(|| model.claims_integral(weight), |grid| grid.unlimited(weight, model));
        let unlimited = difference(
            Reading { value: whole.value(), rounding: whole.error(), ..Reading::default() },
            low,
        );
        // A limit that far would need a grid whose rounding is far more than the limit can change.
        let beyond = if to.is_finite() { model.bound_beyond(weight, to) } else { 0.0 };
        if to.is_infinite()
            || (whole.value().is_finite()
                && beyond + whole.error() < 1e-3 * self.tolerance() * unlimited.value)
        {
            return Ok(Reading { rounding: unlimited.rounding + beyond, ..unlimited });
        }
        let far = self.up_to(to, halvings)?;
        let mut high = self.read_limited(&far, weight, to);
        // The far grid is the coarser. Past the body, all the variance that it adds has been counted.
        if matches!(weight, Weight::TwiceFrom(_)) && far.survival(to) < 0.5 {
            let added = far.added_variance(model);
            high.value +=
                near.map_or(0.0, |grid| grid.added_variance(model).value()) - added.value();
            high.rounding += 2.0 * added.error();
        }
        Ok(difference(high, low))
    }

    fn read_limited(&self, grid: &LossGrid, weight: Weight, amount: f64) -> Reading {
        let (limited, smear) = (grid.limited(weight, amount), self.smear(grid, amount));
        let size = weight.at(amount).abs().max(weight.at(amount + smear).abs());
        Reading {
            value: limited.value(),
            rounding: limited.error(),
            blur: 0.25 * size * smear * grid.mass_near(amount, smear),
            leeway: self.tolerance()
                * amount
                * size
                * grid.survival(amount * (1.0 - self.tolerance())),
        }
    }
}

/// The difference of two integrals of a survival, the first of which is the larger.
fn difference(larger: Reading, smaller: Reading) -> Reading {
    Reading {
        value: (larger.value - smaller.value).max(0.0),
        rounding: larger.rounding + smaller.rounding,
        blur: larger.blur + smaller.blur,
        leeway: larger.leeway + smaller.leeway,
    }
}
