//! The law of `Y = ln(X/θ)`: a density proportional to `e^(−αy)` on `[0, L]`.
//!
//! It has no unit of money, and every formula here holds through `α = 0`. A negative rate is the mirror
//! image of a positive one, so no exponential ever grows.

use jd_math::quadrature::{GAUSS_NODES, GAUSS_WEIGHTS};
use jd_math::simd::{Real, decayed_time, polynomial};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Exponential {
    pub(crate) rate: f64,
    /// It may be infinite if the rate is above 0.
    pub(crate) length: f64,
}

/// `ln(high / low)` with its relative accuracy, for `high ≥ low`.
#[inline(always)]
pub(crate) fn log_ratio<R: Real>(high: R, low: R) -> R {
    let excess = (high - low) / low;
    let rounded = excess + 1.0;
    rounded.ln() + (excess - (rounded - 1.0)) / rounded
}

impl Exponential {
    fn with_rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// `∫ e^(−|α| y) dy` over the whole range.
    fn mass(self) -> f64 {
        if self.length.is_finite() {
            decayed_time(self.rate.abs(), self.length)
        } else {
            self.rate.recip()
        }
    }

    /// The logarithm of `∫ e^(−αy) dy`, which may be infinite.
    fn ln_mass(self) -> f64 {
        match self.rate {
            ..=0.0 if self.length.is_infinite() => f64::INFINITY,
            ..0.0 => libm::log(self.mass()) - self.rate * self.length,
            _ => libm::log(self.mass()),
        }
    }

    /// A function that gives `[P(Y ≤ y), P(Y > y)]` from `[y, L − y]`. Without an end, the second is not used.
    #[inline(always)]
    pub(crate) fn tails(self) -> Tails {
        Tails { law: self, scale: self.mass().recip() }
    }

    /// The density at the point `[y, L − y]`, as its logarithm.
    pub(crate) fn ln_density(self, [from_start, from_end]: [f64; 2]) -> f64 {
        -self.rate.abs() * if self.rate < 0.0 { from_end } else { from_start }
            - libm::log(self.mass())
    }

    /// The `y` with these logarithms of the probabilities below and above it.
    pub(crate) fn quantile(self, ln_below: f64, ln_above: f64) -> f64 {
        let (below, span) = (libm::exp(ln_below), self.rate * self.length);
        if span.abs() < 1e-17 {
            return below * self.length;
        }
        // e^(−αy) = 1 + p (e^(−αL) − 1) = q + p e^(−αL).
        let change = below * libm::expm1(-span);
        let [first, second] = [ln_above, ln_below - span];
        let exponent = if change.abs() < 0.5 {
            libm::log1p(change)
        } else if first == second {
            first + std::f64::consts::LN_2
        } else {
            first.max(second) + libm::log1p(libm::exp(-(first - second).abs()))
        };
        (-exponent / self.rate).clamp(0.0, self.length)
    }

    /// `E[Y]`, equation 4.14.
    pub(crate) fn mean(self) -> f64 {
        const SERIES: [f64; 4] = [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0, -1.0 / 1_209_600.0];
        match self.rate * self.length {
            span @ -0.1..0.1 => self.length * (0.5 - span * polynomial(span * span, &SERIES)),
            700.0.. => self.rate.recip(),
            span => self.rate.recip() - self.length / libm::expm1(span),
        }
    }

    fn variance(self) -> f64 {
        const SERIES: [f64; 5] =
            [1.0 / 12.0, -1.0 / 240.0, 1.0 / 6048.0, -1.0 / 172_800.0, 1.0 / 5_322_240.0];
        match (self.rate * self.length).abs() {
            span @ ..0.25 => self.length.powi(2) * polynomial(span * span, &SERIES),
            700.0.. => self.rate.powi(-2),
            span => self.rate.powi(-2) - (0.5 * self.length / libm::sinh(0.5 * span)).powi(2),
        }
    }

    /// `ln E[e^(kY)]`, from equation 2.4.
    pub(crate) fn ln_moment(self, order: f64) -> f64 {
        if self.rate < 0.0 {
            return order * self.length + self.with_rate(-self.rate).ln_moment(-order);
        }
        self.with_rate(self.rate - order).ln_mass() - self.ln_mass()
    }

    /// The variance of `e^Y` over the square of its mean.
    ///
    /// One more than that is the exponential of the second difference of `ln_mass`. Where that would cancel,
    /// it is the average of the second derivative, which is the variance of `Y`.
    pub(crate) fn relative_variance(self) -> f64 {
        if self.length.is_infinite() {
            return (self.rate * (self.rate - 2.0)).max(0.0).recip();
        }
        let at = |shift: f64| self.with_rate((self.rate - 1.0).abs() + shift);
        libm::expm1(if self.length < 2.0 || at(0.0).rate > 5.0 {
            let term = |(&node, weight): (&f64, f64)| {
                weight * (1.0 - node) * (at(node).variance() + at(-node).variance())
            };
            GAUSS_NODES.iter().zip(GAUSS_WEIGHTS).map(term).sum()
        } else {
            at(-1.0).ln_mass() - 2.0 * at(0.0).ln_mass() + at(1.0).ln_mass()
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Tails {
    law: Exponential,
    scale: f64,
}

impl Tails {
    #[inline(always)]
    pub(crate) fn at<R: Real>(self, [from_start, from_end]: [R; 2]) -> [R; 2] {
        let (rate, is_mirrored) = (self.law.rate.abs(), self.law.rate < 0.0);
        let [near, far] = if is_mirrored { [from_end, from_start] } else { [from_start, from_end] };
        let (within, decay) = (decayed_time(rate, near) * self.scale, (near * -rate).exp());
        let beyond = if self.law.length.is_finite() {
            decay * (decayed_time(rate, far) * self.scale)
        } else {
            decay
        };
        let [within, beyond] = [within.smaller(near.splat(1.0)), beyond.smaller(near.splat(1.0))];
        if is_mirrored { [beyond, within] } else { [within, beyond] }
    }
}
