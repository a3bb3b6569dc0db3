//! The total of a period's claims.

mod aggregator;
mod floor;
mod grid;
mod ladder;
mod loss;
mod panjer;
mod readings;
mod refinement;
mod simulation;
mod transform;

use jd_core::Estimate;

pub use aggregator::{Aggregator, GridMethod};
pub use grid::LossGrid;
pub use loss::AggregateLoss;
pub use simulation::{LossSimulator, SimulatedLoss};

use crate::severity::Weight;
use crate::{AMOUNT, ClaimCount, Error, Layer, Severity};

/// The loss of a period: a linear part plus independent claims (McKean, equation 1), through an aggregate layer.
///
/// ```text
/// S = layer(m + X₁ + … + X_N)
/// ```
///
/// For a layer on each claim, pass [`Severity::in_layer`].
#[derive(Clone, Debug)]
#[must_use]
pub struct AggregateModel {
    count: ClaimCount,
    severity: Severity,
    linear: f64,
    layer: Layer,
}

impl AggregateModel {
    /// The sum of the claims alone.
    pub fn new(count: ClaimCount, severity: Severity) -> Self {
        Self { count, severity, linear: 0.0, layer: Layer::default() }
    }

    /// Adds a certain amount `m`, such as the many small losses below a threshold.
    ///
    /// # Errors
    /// Unless it is between 0 and 1e100.
    pub fn with_linear_part(self, amount: f64) -> Result<Self, Error> {
        Ok(Self { linear: AMOUNT.check("the linear part", amount)?, ..self })
    }

    /// Sets the layer on the total, the linear part included.
    pub fn with_aggregate_layer(self, layer: Layer) -> Self {
        Self { layer, ..self }
    }

    /// The number of claims.
    pub fn count(&self) -> &ClaimCount {
        &self.count
    }

    /// The size of each.
    pub fn severity(&self) -> &Severity {
        &self.severity
    }

    /// The loss from this sum of the claims.
    fn loss(&self, claims: f64) -> f64 {
        self.layer.payment(self.linear + claims)
    }

    /// The sum of the claims that gives this loss, which may be negative.
    fn claims(&self, loss: f64) -> f64 {
        let claims = loss + (self.layer.attachment - self.linear);
        // No claim at all has a probability of its own, which rounding must not miss.
        if claims.abs() <= 4.0 * f64::EPSILON * self.linear { 0.0 } else { claims }
    }

    /// The mean of the sum of the claims.
    fn claims_mean(&self) -> Estimate {
        self.compound_mean(self.severity.estimated_mean())
    }

    fn compound_mean(&self, each: Estimate) -> Estimate {
        if self.count.mean() > 0.0 {
            each.scaled(self.count.mean())
        } else {
            Estimate::new(0.0, 0.0)
        }
    }

    /// The integral of the weight times its survival.
    fn claims_integral(&self, weight: Weight) -> Estimate {
        let (mean, Weight::TwiceFrom(centre)) = (self.claims_mean(), weight) else {
            return self.claims_mean();
        };
        let (variance, factor) = (self.claims_variance(), mean.value() - 2.0 * centre);
        Estimate::new(
            variance.value() + mean.value() * factor,
            variance.error() + 2.0 * mean.error() * (factor.abs() + mean.value()),
        )
    }

    /// A bound on the part of that beyond an amount: to pass it, some claim must pass its share.
    fn bound_beyond(&self, weight: Weight, amount: f64) -> f64 {
        let (mean, variance) = (self.count.mean(), self.count.variance());
        let most =
            mean + 20.0 * variance.sqrt() + 100.0 * (1.0 + variance / mean.max(f64::MIN_POSITIVE));
        let (each, scale) = match weight {
            Weight::One => (weight, most),
            Weight::TwiceFrom(centre) => (Weight::TwiceFrom(centre / most), most * most),
        };
        scale
            * self.compound_mean(self.severity.integral(each, amount / most, f64::INFINITY)).value()
    }

    /// Its variance, `E[N] Var X + Var N E[X]²`.
    fn claims_variance(&self) -> Estimate {
        let (within, mean) = (
            self.compound_mean(self.severity.estimated_variance()),
            self.severity.estimated_mean(),
        );
        if self.count.variance() == 0.0 || within.value().is_infinite() {
            return within;
        }
        let between = mean.scaled(self.count.variance() * mean.value());
        Estimate::new(within.value() + between.value(), within.error() + 2.0 * between.error())
    }
}
