//! A law as a mixture of normal laws plus independent parts.

use std::fmt;

use crate::formulas::black_time_value;
use crate::{BlackScholes, CharacteristicFunction, Complex64, Estimate, MomentRange};

/// `X = Z + Y`, where `Z` is normal given a discrete variable such as the number of jumps, and the
/// remainder `Y` is independent of it. See [`CharacteristicFunction::normal_mixture`].
pub struct NormalMixture<'a> {
    terms: Vec<NormalTerm>,
    /// A bound on the mass left out, under both the forward measure and the asset's own.
    tail: f64,
    remainder: Vec<&'a dyn CharacteristicFunction>,
}

/// One normal law of a mixture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NormalTerm {
    pub(crate) log_weight: f64,
    /// `ln E[e^Z]` under this law.
    pub(crate) log_growth: f64,
    pub(crate) variance: f64,
}

impl<'a> NormalMixture<'a> {
    pub(crate) const MOST_TERMS: usize = 200_000;

    pub(crate) fn new(terms: Vec<NormalTerm>, tail: f64) -> Self {
        Self { terms, tail, remainder: Vec::new() }
    }

    pub(crate) fn single(variance: f64) -> Self {
        Self::new(vec![NormalTerm { log_weight: 0.0, log_growth: 0.0, variance }], 0.0)
    }

    /// A part that is all remainder.
    pub(crate) fn opaque(part: &'a dyn CharacteristicFunction) -> Self {
        Self { remainder: vec![part], ..Self::single(0.0) }
    }

    /// The sum with an independent part, unless that has too many terms.
    pub(crate) fn plus(mut self, other: Self) -> Option<Self> {
        if self.terms.len().saturating_mul(other.terms.len()) > Self::MOST_TERMS {
            return None;
        }
        let terms = self.terms.iter().flat_map(|left| {
            other.terms.iter().map(|right| NormalTerm {
                log_weight: left.log_weight + right.log_weight,
                log_growth: left.log_growth + right.log_growth,
                variance: left.variance + right.variance,
            })
        });
        self.remainder.extend(other.remainder);
        Some(Self { terms: terms.collect(), tail: self.tail + other.tail, ..self })
    }

    /// The number of normal laws.
    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// The out-of-the-money price at `ln(K / F)`, as a fraction of the discounted forward.
    ///
    /// Without a remainder each term is Black's formula. With one, `price(law, log_strike)` must
    /// give the same quantity for the remainder plus one normal law, at this mixture's maturity.
    ///
    /// # Errors
    /// Those of `price`.
    pub fn time_value<E>(
        &self,
        log_strike: f64,
        mut price: impl FnMut(&dyn CharacteristicFunction, f64) -> Result<Estimate, E>,
    ) -> Result<Estimate, E> {
        let (mut sum, mut error) = (0.0, self.tail * libm::exp(log_strike.min(0.0)));
        for term in &self.terms {
            // A term's forward may be far beyond the range of doubles, but then so is its strike.
            let shifted = log_strike - term.log_growth;
            let clamped = shifted.clamp(-600.0, 600.0);
            let asset = libm::exp(term.log_weight + term.log_growth);
            let cash = libm::exp(term.log_weight + log_strike);
            let time_value = if self.remainder.is_empty() {
                black_time_value(clamped, term.variance.sqrt())
            } else {
                price(
                    &Conditional { remainder: &self.remainder, variance: term.variance },
                    clamped,
                )?
            };
            let time_value =
                time_value.scaled(if shifted < 0.0 { cash * libm::exp(-clamped) } else { asset });
            let in_the_money = (log_strike >= 0.0) != (shifted >= 0.0);
            let size = if in_the_money { asset.max(cash) } else { 0.0 };
            let contribution = time_value.value() - size * libm::expm1(-shifted.abs());
            sum += contribution;
            let exponents = term.log_weight.abs() + term.log_growth.abs() + log_strike.abs();
            let rounding =
                contribution * (self.terms.len() as f64 + exponents) + size * term.log_growth.abs();
            error += time_value.error() + 2.0 * f64::EPSILON * rounding;
        }
        Ok(Estimate::new(sum, error))
    }

    /// [`Self::time_value`] if there is no remainder.
    pub(crate) fn closed_time_value(&self, log_strike: f64) -> Option<Estimate> {
        self.time_value(log_strike, |_, _| Err(())).ok().filter(|sum| sum.error().is_finite())
    }
}

impl fmt::Debug for NormalMixture<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("NormalMixture").field("terms", &self.terms).finish_non_exhaustive()
    }
}

/// The remainder plus one normal law, shifted so that its exponential has mean 1.
struct Conditional<'a> {
    remainder: &'a [&'a dyn CharacteristicFunction],
    variance: f64,
}

impl CharacteristicFunction for Conditional<'_> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        let mut sum = [Complex64::ZERO];
        self.add_log_cf(&[u], maturity, &mut sum);
        sum[0]
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        let ranges = self.remainder.iter().map(|part| part.moment_range(maturity));
        ranges.fold(MomentRange::ALL, MomentRange::intersection)
    }

    // At unit volatility, the normal law's variance plays the part of the maturity.
    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        BlackScholes::UNIT.add_log_cf(u, self.variance, sums);
        self.remainder.iter().for_each(|part| part.add_log_cf(u, maturity, sums));
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        BlackScholes::UNIT.add_log_envelope(u, self.variance, sums);
        self.remainder.iter().for_each(|part| part.add_log_envelope(u, maturity, sums));
    }

    fn contour_angle(&self) -> f64 {
        let angles = self.remainder.iter().map(|part| part.contour_angle());
        angles.fold(BlackScholes::UNIT.contour_angle(), f64::min)
    }
}
