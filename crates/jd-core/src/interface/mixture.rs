//! A law as a mixture of normal laws plus independent parts.

use std::f64::consts::TAU;
use std::fmt;

use jd_math::special::normal_cdf;

use crate::formulas::black_time_value;
use crate::{BlackScholes, CharacteristicFunction, Complex64, Estimate, Expiry, MomentRange};

/// `X = Z + Y`, where `Z` is normal given a discrete variable such as the number of jumps, and the
/// remainder `Y` is independent of it. See [`CharacteristicFunction::normal_mixture`].
pub struct NormalMixture<'a> {
    terms: Vec<NormalTerm>,
    /// A bound on the mass left out, under both the forward measure and the asset's own.
    tail: f64,
    remainder: Vec<Part<'a>>,
}

/// An independent part, and the time for which it acts.
type Part<'a> = (&'a dyn CharacteristicFunction, f64);

/// One normal law of a mixture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NormalTerm {
    pub(crate) log_weight: f64,
    /// `ln E[e^Z]` under this law.
    pub(crate) log_growth: f64,
    pub(crate) variance: f64,
    /// Where terms are the nodes of a quadrature, this one's weight in a coarser rule over its own.
    pub(crate) coarse_share: f64,
}

/// A function of the law of `X = ln(S_T / F_T)` at a log strike `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The out-of-the-money option, as a fraction of the discounted forward.
    TimeValue,
    /// `P(X ≤ k)`.
    Below,
    /// `P(X > k)`.
    Above,
    /// The density of `X`.
    Density,
}

impl<'a> NormalMixture<'a> {
    pub(crate) const MOST_TERMS: usize = 200_000;

    pub(crate) fn new(terms: Vec<NormalTerm>, tail: f64) -> Self {
        Self { terms, tail, remainder: Vec::new() }
    }

    pub(crate) fn single(variance: f64) -> Self {
        Self::new(
            vec![NormalTerm { log_weight: 0.0, log_growth: 0.0, variance, coarse_share: 1.0 }],
            0.0,
        )
    }

    /// The sum of independent parts, if one at least is a mixture and the terms are not too many.
    pub(crate) fn of_sum(parts: Vec<Part<'a>>, tail: f64) -> Option<Self> {
        let (share, mut sum) = (0.5 * tail / parts.len() as f64, None);
        let mut remainder = Vec::new();
        for (part, time) in parts {
            match part.normal_mixture(time, share) {
                Some(mixture) => sum = Some(sum.unwrap_or(Self::single(0.0)).plus(mixture, share)?),
                None => remainder.push((part, time)),
            }
        }
        sum.map(|sum: Self| Self { remainder: [sum.remainder, remainder].concat(), ..sum })
    }

    /// The sum with an independent part, less pairs of terms of total mass at most `tail`.
    pub(crate) fn plus(mut self, other: Self, tail: f64) -> Option<Self> {
        let pairs = self.terms.len().saturating_mul(other.terms.len());
        if pairs > 50 * Self::MOST_TERMS {
            return None;
        }
        let terms = self.terms.iter().flat_map(|left| {
            other.terms.iter().map(|right| NormalTerm {
                log_weight: left.log_weight + right.log_weight,
                log_growth: left.log_growth + right.log_growth,
                variance: left.variance + right.variance,
                coarse_share: left.coarse_share * right.coarse_share,
            })
        });
        let least = libm::log(tail / pairs as f64);
        let terms: Vec<_> = terms
            .filter(|term| term.log_weight + term.log_growth.max(0.0) > least)
            .take(Self::MOST_TERMS + 1)
            .collect();
        self.remainder.extend(other.remainder);
        let tail = self.tail + other.tail + if terms.len() < pairs { tail } else { 0.0 };
        (terms.len() <= Self::MOST_TERMS).then_some(Self { terms, tail, ..self })
    }

    /// The number of normal laws.
    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// The number of laws that have no closed form, and so need an integral each.
    pub fn integral_count(&self) -> usize {
        if self.remainder.is_empty() { 0 } else { self.terms.len() }
    }

    /// The quantity at the log strike `ln(K / F)`. The density leaves out any atoms.
    ///
    /// Without a remainder each term has a closed form. With one, `integrate(law, log_strike)` must
    /// give the same quantity for the remainder plus one normal law, at any maturity.
    ///
    /// # Errors
    /// Those of `integrate`.
    pub fn evaluate<E>(
        &self,
        quantity: Quantity,
        log_strike: f64,
        mut integrate: impl FnMut(&dyn CharacteristicFunction, f64) -> Result<Estimate, E>,
    ) -> Result<Estimate, E> {
        let ceiling =
            if quantity == Quantity::TimeValue { libm::exp(log_strike.min(0.0)) } else { 1.0 };
        let (mut sum, mut coarse_excess, mut error) = (0.0, 0.0, self.tail * ceiling);
        for term in &self.terms {
            // A term's forward may be far beyond the range of doubles, but then so is its strike.
            let shifted = (log_strike - term.log_growth).clamp(-600.0, 600.0);
            let part = if self.remainder.is_empty() {
                normal_quantity(quantity, shifted, term.variance.sqrt())
            } else {
                integrate(
                    &Conditional { remainder: &self.remainder, variance: term.variance },
                    shifted,
                )?
            };
            let part = if quantity == Quantity::TimeValue {
                term.option(log_strike, shifted, part)
            } else {
                part.scaled(libm::exp(term.log_weight))
            };
            sum += part.value();
            coarse_excess += (term.coarse_share - 1.0) * part.value();
            let exponents = term.log_weight.abs() + term.log_growth.abs() + log_strike.abs();
            error += part.error()
                + 2.0 * f64::EPSILON * part.value().abs() * (self.terms.len() as f64 + exponents);
        }
        Ok(Estimate::new(sum, error + coarse_excess.abs()))
    }

    /// The time value, if there is no remainder.
    pub(crate) fn closed_time_value(&self, log_strike: f64) -> Option<Estimate> {
        self.evaluate(Quantity::TimeValue, log_strike, |_, _| Err(()))
            .ok()
            .filter(|sum| sum.error().is_finite())
    }
}

impl NormalTerm {
    /// This term's part of the option that is out of the money overall, from its own time value.
    fn option(&self, log_strike: f64, shifted: f64, time_value: Estimate) -> Estimate {
        let asset = libm::exp(self.log_weight + self.log_growth);
        let cash = libm::exp(self.log_weight + log_strike);
        let time_value =
            time_value.scaled(if shifted < 0.0 { cash * libm::exp(-shifted) } else { asset });
        let size = if (log_strike >= 0.0) != (shifted >= 0.0) { asset.max(cash) } else { 0.0 };
        let rounding =
            size * (2.0 * f64::EPSILON * self.log_growth.abs() + Expiry::LOG_STRIKE_ROUNDING);
        Estimate::new(
            time_value.value() - size * libm::expm1(-shifted.abs()),
            time_value.error() + rounding,
        )
    }
}

/// The quantity for a normal law with `E[e^X] = 1`.
fn normal_quantity(quantity: Quantity, log_strike: f64, deviation: f64) -> Estimate {
    let score = if deviation > 0.0 {
        log_strike / deviation + 0.5 * deviation
    } else {
        40f64.copysign(log_strike + 0.0)
    }
    .clamp(-40.0, 40.0);
    let value = match quantity {
        Quantity::TimeValue => return black_time_value(log_strike, deviation),
        Quantity::Below => normal_cdf(score),
        Quantity::Above => normal_cdf(-score),
        Quantity::Density => {
            libm::exp(-0.5 * score * score) / (TAU.sqrt() * deviation.max(f64::MIN_POSITIVE))
        }
    };
    Estimate::new(value, 4.0 * f64::EPSILON * value * (1.0 + score * score))
}

impl fmt::Debug for NormalMixture<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("NormalMixture").field("terms", &self.terms).finish_non_exhaustive()
    }
}

/// The remainder plus one normal law, shifted so that its exponential has mean 1. Each part knows
/// its own time, so the maturity is ignored.
struct Conditional<'a> {
    remainder: &'a [Part<'a>],
    variance: f64,
}

impl Conditional<'_> {
    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        // At unit volatility, the normal law's variance plays the part of its time.
        self.remainder.iter().copied().chain([(&BlackScholes::UNIT as _, self.variance)])
    }
}

impl CharacteristicFunction for Conditional<'_> {
    fn log_cf(&self, u: Complex64, _maturity: f64) -> Complex64 {
        self.parts().map(|(part, time)| part.log_cf(u, time)).sum()
    }

    fn moment_range(&self, _maturity: f64) -> MomentRange {
        self.parts()
            .map(|(part, time)| part.moment_range(time))
            .fold(MomentRange::ALL, MomentRange::intersection)
    }

    fn add_log_cf(&self, u: &[Complex64], _maturity: f64, sums: &mut [Complex64]) {
        self.parts().for_each(|(part, time)| part.add_log_cf(u, time, sums));
    }

    fn add_log_envelope(&self, u: &[Complex64], _maturity: f64, sums: &mut [Complex64]) {
        self.parts().for_each(|(part, time)| part.add_log_envelope(u, time, sums));
    }

    fn contour_angle(&self) -> f64 {
        self.parts().map(|(part, _)| part.contour_angle()).fold(f64::INFINITY, f64::min)
    }
}
