//! The Pareto law, with or without an upper point.

mod exponential;
mod largest;

use std::ops::RangeInclusive;

use jd_core::Domain;
use jd_math::simd::{LANES, Real, Vector, store};
use rand::Rng;
use rand::distr::{Distribution, Open01};

pub(crate) use exponential::{Exponential, log_ratio};
pub use largest::Largest;
pub(crate) use largest::LogLargest;

use crate::error::finite;
use crate::{AMOUNT, Error, Layer, PROBABILITY, SCALE, Severity};

/// Losses from a threshold `θ` up to an upper point `T`, with a density proportional to `x^(−α−1)`:
///
/// ```text
/// F(x) = (1 − (θ/x)^α) / (1 − (θ/T)^α)                                             (2.3)
/// ```
///
/// With an upper point the shape `α` may be any real number: −1 is the uniform law, and 0 the log-uniform.
///
/// # Accuracy
/// Values are good to about 1e-13 of themselves, in both tails and through the shapes 0, 1 and 2 at which
/// the textbook formulas are 0/0. Those of a layer are integrals, good to about 1e-12.
///
/// ```
/// use jd_actuarial::{Layer, Pareto};
///
/// let pareto = Pareto::truncated(1.0, 1.0..=100.0)?;
/// assert!((pareto.mean() - 4.6516870566).abs() < 1e-10);
/// assert!((pareto.cdf(pareto.quantile(0.9)?) - 0.9).abs() < 1e-15);
/// println!("10 in excess of 10 costs {} a claim", pareto.layer_mean(Layer::above(10.0)?.with_limit(10.0)?));
/// assert_eq!(Pareto::new(0.9, 1.0)?.mean(), f64::INFINITY);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Pareto {
    threshold: f64,
    /// Infinite if there is none.
    upper: f64,
    pub(crate) logs: Exponential,
}

impl Pareto {
    /// The law without an upper point, equation 2.1.
    ///
    /// # Errors
    /// Unless `alpha` is between 0.001 and 1e9, and the threshold between 1e-50 and 1e50.
    pub fn new(alpha: f64, threshold: f64) -> Result<Self, Error> {
        let rate = Domain::between(1e-3, 1e9).check("alpha, without an upper point,", alpha)?;
        let logs = Exponential { rate, length: f64::INFINITY };
        Ok(Self { threshold: SCALE.check("threshold", threshold)?, upper: f64::INFINITY, logs })
    }

    /// The law on `threshold..=upper`.
    ///
    /// # Errors
    /// Unless `alpha` is at most 1e9 in size, the threshold is between 1e-50 and 1e50, and the upper point is
    /// above it and at most 1e100.
    pub fn truncated(alpha: f64, range: RangeInclusive<f64>) -> Result<Self, Error> {
        let (threshold, upper) = (SCALE.check("threshold", *range.start())?, *range.end());
        Domain::strictly_between(threshold, f64::INFINITY).check("upper", upper)?;
        let length = log_ratio(AMOUNT.check("upper", upper)?, threshold);
        let rate = Domain::between(-1e9, 1e9).check("alpha", alpha)?;
        Ok(Self { threshold, upper, logs: Exponential { rate, length } })
    }

    /// The shape `α`.
    pub fn alpha(&self) -> f64 {
        self.logs.rate
    }

    /// The least loss `θ`.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The maximum possible loss `T`, if there is one.
    pub fn upper(&self) -> Option<f64> {
        self.upper.is_finite().then_some(self.upper)
    }

    /// The logarithmic distances of an amount from the two ends, once it is moved between them.
    #[inline(always)]
    fn place<R: Real>(&self, amount: R) -> [R; 2] {
        let (low, high) = (amount.splat(self.threshold), amount.splat(self.upper.min(1e250)));
        let inside = amount.larger(low).smaller(high);
        [log_ratio(inside, low), if self.upper.is_finite() { log_ratio(high, inside) } else { low }]
    }

    /// `[cdf, survival]`, each with its relative accuracy.
    pub(crate) fn tails(&self, amount: f64) -> [f64; 2] {
        match amount {
            _ if amount <= self.threshold => [0.0, 1.0],
            _ if amount >= self.upper => [1.0, 0.0],
            _ if amount.is_nan() => [amount; 2],
            _ => self.logs.tails().at(self.place(amount)),
        }
    }

    /// The density, per unit of money.
    pub fn density(&self, amount: f64) -> f64 {
        libm::exp(self.ln_density(amount))
    }

    pub(crate) fn ln_density(&self, amount: f64) -> f64 {
        if amount < self.threshold || amount > self.upper {
            return f64::NEG_INFINITY;
        }
        self.logs.ln_density(self.place(amount)) - libm::log(amount)
    }

    /// `P(X ≤ amount)`.
    pub fn cdf(&self, amount: f64) -> f64 {
        self.tails(amount)[0]
    }

    /// `P(X > amount)`, which is not computed from the cdf.
    pub fn survival(&self, amount: f64) -> f64 {
        self.tails(amount)[1]
    }

    /// The amount at which the cdf is `level`. Without an upper point it is infinite at 1.
    ///
    /// # Errors
    /// Unless the level is between 0 and 1; [`Error::Overflow`].
    pub fn quantile(&self, level: f64) -> Result<f64, Error> {
        self.root_quantile(level, 1.0)
    }

    /// The quantile at the `count`-th root of `level`.
    fn root_quantile(&self, level: f64, count: f64) -> Result<f64, Error> {
        if PROBABILITY.check("the level", level)? == 1.0 {
            return Ok(self.upper);
        }
        let ln_level = libm::log(level) / count;
        finite(
            "quantile",
            self.amount(self.logs.quantile(ln_level, libm::log(-libm::expm1(ln_level)))),
        )
    }

    /// The amount with this cdf and survival.
    pub(crate) fn at_tails(&self, [below, above]: [f64; 2]) -> f64 {
        self.amount(self.logs.quantile(libm::log(below), libm::log(above)))
    }

    fn amount(&self, log: f64) -> f64 {
        (self.threshold * libm::exp(log)).min(self.upper)
    }

    /// `E[X^order]` for any real order, equation 2.4. It is infinite from `α` up if there is no upper point.
    ///
    /// # Errors
    /// Unless the order is at most 100 in size; [`Error::Overflow`].
    pub fn moment(&self, order: f64) -> Result<f64, Error> {
        self.scaled_moment(
            order,
            self.logs.ln_moment(Domain::between(-100.0, 100.0).check("the order", order)?),
        )
    }

    /// A moment in money from the logarithm of that in thresholds.
    fn scaled_moment(&self, order: f64, ln_moment: f64) -> Result<f64, Error> {
        if ln_moment == f64::INFINITY {
            return Ok(ln_moment);
        }
        let product = libm::pow(self.threshold, order) * libm::exp(ln_moment);
        finite(
            "moment",
            if product.is_normal() {
                product
            } else {
                libm::exp(order * libm::log(self.threshold) + ln_moment)
            },
        )
    }

    /// `E[X]`.
    pub fn mean(&self) -> f64 {
        self.amount(self.logs.ln_moment(1.0))
    }

    /// The variance, which is no difference of moments and so holds for a narrow range too.
    pub fn variance(&self) -> f64 {
        self.mean().powi(2) * self.logs.relative_variance()
    }

    /// The square root of [`Self::variance`].
    pub fn standard_deviation(&self) -> f64 {
        self.variance().sqrt()
    }

    /// `E[min(X, limit)]`.
    ///
    /// # Errors
    /// As [`Layer::with_limit`].
    pub fn limited_expected_value(&self, limit: f64) -> Result<f64, Error> {
        Ok(self.layer_mean(Layer::default().with_limit(limit)?))
    }

    /// The mean of what a layer pays of one loss, which may be nothing.
    pub fn layer_mean(&self, layer: Layer) -> f64 {
        Severity::from(*self).in_layer(layer).estimated_mean().value()
    }

    /// The variance of that payment.
    pub fn layer_variance(&self, layer: Layer) -> f64 {
        Severity::from(*self).in_layer(layer).estimated_variance().value()
    }

    /// The square root of [`Self::layer_variance`].
    pub fn layer_standard_deviation(&self, layer: Layer) -> f64 {
        self.layer_variance(layer).sqrt()
    }

    /// The law of the largest of `count` independent losses.
    ///
    /// # Errors
    /// Unless the count is between 1 and 10¹².
    pub fn largest_of(&self, count: u64) -> Result<Largest, Error> {
        Ok(Largest {
            pareto: *self,
            count: Domain::between(1.0, 1e12).check("count", count as f64)?,
        })
    }
}

/// By inversion. A loss too large for double precision is `f64::MAX`.
impl Distribution<f64> for Pareto {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> f64 {
        let level: f64 = generator.sample(Open01);
        self.at_tails([level, 1.0 - level]).min(f64::MAX)
    }
}

jd_math::vectorised!(
    /// Replaces each amount by the probability of a larger loss.
    pub(crate) fn survivals<V: Vector>(zero: V, pareto: &Pareto, amounts: &mut [f64]) {
        let tails = pareto.logs.tails();
        for chunk in amounts.chunks_mut(LANES) {
            store(tails.at(pareto.place(zero.load(chunk)))[1].lanes(), chunk);
        }
    }
);
