//! The number of claims in a period.

mod urn;

use std::sync::Arc;

use jd_core::Domain;
use jd_math::simd::{Complex, Real};
use jd_math::special::ln_poisson_term;
use rand::Rng;
use rand::distr::{Distribution, OpenClosed01};

pub use urn::Urn;

use crate::{Error, PROBABILITY};

const MEAN: Domain = Domain::between(0.0, 1e9);

/// The law of the number `N` of claims in a period.
///
/// ```
/// let contagious = jd_actuarial::ClaimCount::negative_binomial(1.0, 2.0)?;
/// assert!((contagious.probability(3) - 0.0625).abs() < 1e-15);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ClaimCount {
    mean: f64,
    variance: f64,
    pub(crate) form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Recursive(Recursive),
    Table(Arc<Table>),
}

/// Panjer's class, whose generating function is `(1 − β (z − 1))^(−mean/β)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Recursive {
    pub(crate) mean: f64,
    /// `β`: 0 for Poisson, above it for the negative binomial, and `−p` for the binomial.
    pub(crate) dispersion: f64,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    probabilities: Vec<f64>,
    /// `P(N > k)`, until that is negligible.
    pub(crate) survivals: Vec<f64>,
}

impl Recursive {
    /// `ln E[z^N]` from `z − 1`.
    #[inline(always)]
    pub(crate) fn ln_generating<R: Real>(self, offset: Complex<R>) -> Complex<R> {
        if self.dispersion == 0.0 {
            return offset * self.mean;
        }
        (offset * -self.dispersion).ln_remainders()[0] * (-self.mean / self.dispersion)
    }

    /// `ln E[(1 − chance)^N]`: of no claim being paid, if each is with that chance.
    pub(crate) fn ln_none(self, chance: f64) -> f64 {
        if self.mean == 0.0 { 0.0 } else { self.ln_generating(Complex::new(-chance, 0.0)).re }
    }

    fn trials(self) -> f64 {
        (-self.mean / self.dispersion).round()
    }

    /// As ratios of Poisson terms, which do not cancel however large the numbers (Loader 2000).
    fn probability(self, count: f64) -> f64 {
        let binomial = |[hits, misses]: [f64; 2], [hit, miss]: [f64; 2]| {
            let all = hits + misses;
            libm::exp(
                ln_poisson_term(hits, all * hit) + ln_poisson_term(misses, all * miss)
                    - ln_poisson_term(all, all),
            )
        };
        match self.dispersion {
            _ if self.mean == 0.0 => f64::from(count == 0.0),
            0.0 => libm::exp(ln_poisson_term(count, self.mean)),
            odds @ 0.0.. => {
                let shape = self.mean / odds;
                shape / (shape + count)
                    * binomial([count, shape], [odds / (1.0 + odds), 1.0 / (1.0 + odds)])
            }
            _ if count > self.trials() => 0.0,
            negative => binomial([count, self.trials() - count], [-negative, 1.0 + negative]),
        }
    }
}

impl ClaimCount {
    fn recursive(mean: f64, dispersion: f64) -> Self {
        let dispersion = if mean > 0.0 { dispersion } else { 0.0 };
        Self {
            mean,
            variance: mean * (1.0 + dispersion),
            form: Form::Recursive(Recursive { mean, dispersion }),
        }
    }

    /// Independent claims.
    ///
    /// # Errors
    /// Unless the mean is between 0 and 10⁹.
    pub fn poisson(mean: f64) -> Result<Self, Error> {
        Ok(Self::recursive(MEAN.check("mean", mean)?, 0.0))
    }

    /// A Poisson count whose rate is gamma distributed. It is Poisson if the variance equals the mean.
    ///
    /// # Errors
    /// Unless the mean is between 0 and 10⁹, and the variance from 1 to 10¹² times the mean.
    pub fn negative_binomial(mean: f64, variance: f64) -> Result<Self, Error> {
        Domain::between(MEAN.check("mean", mean)?, 1e12 * mean)
            .check("variance, which cannot be below the mean,", variance)?;
        Ok(Self::recursive(mean, (variance - mean) / mean))
    }

    /// At most one claim from each of `trials` independent risks.
    ///
    /// # Errors
    /// If there are over 10⁹, or the probability is not between 0 and 1.
    pub fn binomial(trials: u64, probability: f64) -> Result<Self, Error> {
        Ok(Self::recursive(
            MEAN.check("trials", trials as f64)? * PROBABILITY.check("probability", probability)?,
            -probability,
        ))
    }

    /// The claims in this many draws from an urn.
    ///
    /// # Errors
    /// If there are over 10⁶ draws.
    pub fn polya(urn: Urn, draws: u64) -> Result<Self, Error> {
        let [mean, variance] = urn.moments(Domain::between(0.0, 1e6).check("draws", draws as f64)?);
        let probabilities = urn.probabilities(draws as usize);
        let from_the_top =
            probabilities[1..].iter().rev().scan(0.0, |sum: &mut f64, probability| {
                *sum += probability;
                Some(sum.min(1.0))
            });
        let mut survivals: Vec<f64> =
            from_the_top.skip_while(|&sum| sum < 1e-25 * mean.min(1.0)).collect();
        survivals.reverse();
        Ok(Self { mean, variance, form: Form::Table(Arc::new(Table { probabilities, survivals })) })
    }

    /// The limit of [`Self::polya`] for many draws with the same `np` and `nγ`: the negative binomial law with the
    /// mean `np` and the variance `np(1 + nγ)`.
    ///
    /// # Errors
    /// As [`Self::negative_binomial`].
    pub fn polya_limit(urn: Urn, draws: u64) -> Result<Self, Error> {
        urn.limit(draws)
    }

    /// `E[N]`.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The variance of `N`.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// `P(N = count)`, to about 1e-11 of itself.
    pub fn probability(&self, count: u64) -> f64 {
        match &self.form {
            Form::Recursive(law) => law.probability(count as f64),
            Form::Table(table) => usize::try_from(count)
                .ok()
                .and_then(|count| table.probabilities.get(count).copied())
                .unwrap_or(0.0),
        }
    }

    /// The probability that some claim is paid, if each is with this chance.
    pub(crate) fn chance_of_any(&self, chance: f64) -> f64 {
        match &self.form {
            Form::Recursive(law) => 0.0 - libm::expm1(law.ln_none(chance)),
            Form::Table(table) => {
                chance
                    * table
                        .survivals
                        .iter()
                        .rev()
                        .fold(0.0, |rest, survival| survival + (1.0 - chance) * rest)
            }
        }
    }
}

impl Distribution<u64> for ClaimCount {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> u64 {
        // A law that `rand_distr` refuses has a mean of 0.
        let poisson = |mean: f64, generator: &mut R| {
            rand_distr::Poisson::new(mean).map_or(0, |law| generator.sample(law) as u64)
        };
        match &self.form {
            Form::Table(table) => {
                let level: f64 = generator.sample(OpenClosed01);
                table.survivals.partition_point(|&survival| survival >= level) as u64
            }
            Form::Recursive(law) => match law.dispersion {
                0.0 => poisson(law.mean, generator),
                odds @ 0.0.. => {
                    let rate = rand_distr::Gamma::new(law.mean / odds, odds)
                        .map_or(0.0, |rates| generator.sample(rates));
                    poisson(rate, generator)
                }
                negative => rand_distr::Binomial::new(law.trials() as u64, -negative)
                    .map_or(0, |law| generator.sample(law)),
            },
        }
    }
}
