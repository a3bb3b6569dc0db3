//! The largest of `N` losses.

use jd_core::Domain;
use jd_math::special::ln_poisson_term;

use super::{Exponential, Pareto};
use crate::Error;
use crate::error::finite;

const ORDER: Domain = Domain::between(0.01, 100.0);

/// The largest of `N` independent [`Pareto`] losses, whose cdf is `F(x)^N` (4.1).
///
/// # Accuracy
/// Moments are good to about 1e-12 of themselves for any `N`. They are integrals of positive terms: Clark's
/// sum 4.4 and recurrence 4.13 cancel completely in double precision by `N = 60`.
///
/// ```
/// let largest = jd_actuarial::Pareto::truncated(1.5, 1.0..=10.0)?.largest_of(60)?;
/// assert!((largest.mean() - 7.980177).abs() < 1e-6);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Largest {
    pub(super) pareto: Pareto,
    pub(super) count: f64,
}

impl Largest {
    fn logs(&self) -> LogLargest {
        LogLargest { each: self.pareto.logs, count: self.count }
    }

    /// The probability that no loss exceeds `amount`.
    pub fn cdf(&self, amount: f64) -> f64 {
        libm::exp(self.logs().ln_cdf(self.pareto.tails(amount)))
    }

    /// The probability that some loss does.
    pub fn survival(&self, amount: f64) -> f64 {
        0.0 - libm::expm1(self.logs().ln_cdf(self.pareto.tails(amount)))
    }

    /// The amount at which the cdf is `level`.
    ///
    /// # Errors
    /// As [`Pareto::quantile`].
    pub fn quantile(&self, level: f64) -> Result<f64, Error> {
        self.pareto.root_quantile(level, self.count)
    }

    /// The likeliest value, `θ ((αN + 1)/(α + 1))^(1/α)` (4.2), or `T` if the density rises all the way.
    ///
    /// # Errors
    /// [`Error::Overflow`].
    pub fn mode(&self) -> Result<f64, Error> {
        let alpha = self.pareto.alpha();
        let log = match (self.count - 1.0) / (alpha + 1.0) {
            _ if alpha <= -1.0 || alpha * self.count <= -1.0 => f64::INFINITY,
            limit if (alpha * limit).abs() < 1e-17 => limit,
            limit => libm::log1p(alpha * limit) / alpha,
        };
        finite("mode", self.pareto.amount(log))
    }

    /// The expected largest loss. It is infinite where the mean of one is.
    pub fn mean(&self) -> f64 {
        self.pareto.amount(self.logs().ln_moment(1.0))
    }

    /// `E[max^order]`.
    ///
    /// # Errors
    /// Unless the order is between 0.01 and 100; [`Error::Overflow`].
    pub fn moment(&self, order: f64) -> Result<f64, Error> {
        self.pareto.scaled_moment(order, self.logs().ln_moment(ORDER.check("the order", order)?))
    }

    /// `E[ln(max/θ)]`, equation 4.10.
    pub fn mean_log(&self) -> f64 {
        self.logs().moment(1.0)
    }

    /// `E[ln(max/θ)^order]`.
    ///
    /// # Errors
    /// As [`Self::moment`].
    pub fn log_moment(&self, order: f64) -> Result<f64, Error> {
        finite("moment", self.logs().moment(ORDER.check("the order", order)?))
    }
}

/// The largest `M` of `count` values of `ln(X/θ)`.
#[derive(Clone, Copy)]
pub(crate) struct LogLargest {
    pub(crate) each: Exponential,
    pub(crate) count: f64,
}

impl LogLargest {
    /// From the two tails of one value.
    pub(crate) fn ln_cdf(self, [below, above]: [f64; 2]) -> f64 {
        self.count * if below < 0.5 { libm::log(below) } else { libm::log1p(-above) }
    }

    /// `ln E[e^(kM)]`.
    pub(crate) fn ln_moment(self, order: f64) -> f64 {
        if self.each.length.is_finite() {
            return self.ln_expectation(|log| order * log, self.each.length);
        }
        match order / self.each.rate {
            1.0.. => f64::INFINITY,
            // Γ(1 − c) Γ(N + 1) / Γ(N + 1 − c), without the cancellation of two large logarithms.
            share => {
                let [shifted, whole] = [self.count - share, self.count]
                    .map(|count| ln_poisson_term(count, self.count));
                libm::lgamma(1.0 - share) + share * libm::log(self.count) + shifted - whole
            }
        }
    }

    /// `E[M^k]`.
    pub(crate) fn moment(self, order: f64) -> f64 {
        let highest = if self.each.rate > 0.0 {
            self.each.length.min(1e3 / self.each.rate)
        } else {
            self.each.length
        };
        libm::exp(self.ln_expectation(|log| order * libm::log(log), highest))
    }

    /// `ln E[exp g(M)]` for an increasing `g`, if values beyond `highest` do not count.
    ///
    /// `−N ln F(M)` is a standard exponential number `e^s`. Over `s` the integrand is analytic and falls at both
    /// ends, whatever `N` is, so the trapezoid rule converges exponentially.
    fn ln_expectation(self, g: impl Fn(f64) -> f64, highest: f64) -> f64 {
        const NEGLIGIBLE: f64 = -39.0;
        // A negative rate has singularities nearer to the real axis.
        let step = if self.each.rate < 0.0 { 0.0625 } else { 0.125 };
        let (ceiling, ln_count) = (g(highest), libm::log(self.count));
        let (mut largest, mut sum, mut s) = (f64::MIN, 0.0, 3.75);
        while ceiling + s > largest + NEGLIGIBLE {
            let exponential = libm::exp(s);
            let ln_below = -exponential / self.count;
            let ln_above =
                if ln_below < -1e-17 { libm::log(-libm::expm1(ln_below)) } else { s - ln_count };
            let term = g(self.each.quantile(ln_below, ln_above)) + s - exponential;
            if term > largest {
                (largest, sum) = (term, sum * libm::exp(largest - term));
            }
            sum += libm::exp(term - largest);
            s -= step;
        }
        largest + libm::log(sum * step)
    }
}
