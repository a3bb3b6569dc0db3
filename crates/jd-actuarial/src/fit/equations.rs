//! Each method's equations, in `ln(X/θ)` and so without a unit of money.

use jd_math::roots::Bracket;
use jd_math::statistics::mean_and_deviation;

use super::FitMethod;
use crate::pareto::{Exponential, LogLargest, log_ratio};

/// An upper point beyond 1e50 thresholds counts as none.
const LONGEST: f64 = 115.0;

/// All that the equations need of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Statistics {
    pub(super) count: f64,
    mean_log: f64,
    pub(super) largest_log: f64,
    pub(super) ln_mean: f64,
    pub(super) relative_variance: f64,
}

impl Statistics {
    /// `logs` are in increasing order.
    pub(super) fn of(logs: &[f64]) -> Self {
        let (count, largest_log) = (logs.len() as f64, logs[logs.len() - 1]);
        // Shares of the largest cannot overflow.
        let mut shares: Vec<f64> = logs.iter().map(|log| log - largest_log).collect();
        jd_math::simd::exp_in_place(&mut shares);
        let [mean, deviation] = mean_and_deviation(&shares);
        Self {
            count,
            mean_log: logs.iter().sum::<f64>() / count,
            largest_log,
            ln_mean: largest_log + libm::log(mean),
            relative_variance: (deviation / mean).powi(2) * count / (count - 1.0),
        }
    }

    /// The law of this length that matches the mean log, and so has the likeliest rate.
    pub(super) fn likeliest(&self, length: f64) -> Exponential {
        with_rate(length, self.mean_log.recip(), |law| self.mean_log - law.mean())
    }

    fn with_mean(&self, length: f64) -> Exponential {
        with_rate(length, -libm::expm1(-self.ln_mean).recip(), |law| {
            self.ln_mean - law.ln_moment(1.0)
        })
    }

    pub(super) fn solve(&self, method: FitMethod, threshold: f64) -> Exponential {
        let largest = |each| LogLargest { each, count: self.count };
        match method {
            FitMethod::LogMoments => self.likeliest(self.length(self.mean_log, |length| {
                largest(self.likeliest(length)).moment(1.0) - self.largest_log
            })),
            FitMethod::Moments => self.with_mean(self.length(self.ln_mean, |length| {
                libm::log(self.with_mean(length).relative_variance() / self.relative_variance)
            })),
            FitMethod::MeanMax => self.with_mean(self.length(self.ln_mean, |length| {
                largest(self.with_mean(length)).ln_moment(1.0) - self.largest_log
            })),
            FitMethod::Aban => self.likeliest(self.largest_log),
            FitMethod::Untruncated => self.likeliest(f64::INFINITY),
            FitMethod::KnownUpper(upper) => self.likeliest(log_ratio(upper, threshold)),
        }
    }

    /// The probability that no loss exceeds the largest one seen, under the likeliest law of this length.
    /// At the true length it is close to a uniform number, whatever the true law.
    pub(super) fn pivot(&self, length: f64) -> f64 {
        let each = self.likeliest(length);
        let tails = each.tails().at([self.largest_log, (length - self.largest_log).max(0.0)]);
        libm::exp(LogLargest { each, count: self.count }.ln_cdf(tails))
    }

    /// The root of an increasing function that is negative at `shortest`, or infinity.
    pub(super) fn length(&self, shortest: f64, excess: impl Fn(f64) -> f64) -> f64 {
        let (mut negative, mut below) = (shortest, f64::NEG_INFINITY);
        let mut gap = (self.largest_log - shortest)
            .max(0.1 * (self.largest_log - self.mean_log))
            .max(1e-9 * shortest);
        while negative < LONGEST {
            gap *= 2.0;
            let positive = (shortest + gap).min(LONGEST);
            match excess(positive) {
                above @ 0.0.. => {
                    return Bracket { negative, positive }
                        .shrink([below, above], 1e-14, excess)
                        .positive;
                }
                value => (negative, below) = (positive, value),
            }
        }
        f64::INFINITY
    }
}

/// The law at whose rate `excess` turns positive. Without an end, that is the rate `unbounded`.
fn with_rate(length: f64, unbounded: f64, excess: impl Fn(Exponential) -> f64) -> Exponential {
    let law = |rate| Exponential { rate, length };
    let root = || Bracket::root_near(unbounded, length.recip(), |rate| excess(law(rate)));
    // There is no root only if all the mass is at the far end.
    law(if length.is_finite() { root().unwrap_or(-1e18) } else { unbounded })
}
