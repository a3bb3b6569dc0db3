//! Jumps that arrive at a constant rate.

use std::ops::Range;

use jd_math::special::ln_poisson_probability;

use super::JumpLaw;
use super::law::divergence;
use crate::interface::NormalTerm;
use crate::{
    CharacteristicFunction, Complex64, Cumulants, Domain, Error, Markov, MomentRange, NormalJump,
    NormalMixture, Parameter, ParameterGradient, Parameters, Scaling,
};

/// Independent jumps at Poisson times, with the drift that keeps the price a martingale.
///
/// `ln φ(u) = λT (E[e^(iuJ)] − 1 − iu E[e^J − 1])`. The rate `λ` is named `jump_intensity`, and the
/// law's parameters follow it. The default rate is 0.5.
#[derive(Clone, Debug, PartialEq)]
pub struct CompoundPoisson<L> {
    intensity: f64,
    law: L,
}

impl<L: JumpLaw> CompoundPoisson<L> {
    /// `intensity` jumps a year on average, each drawn from `law`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if `intensity` is negative or not finite.
    pub fn new(intensity: f64, law: L) -> Result<Self, Error> {
        Ok(Self { intensity: Domain::NON_NEGATIVE.check("jump_intensity", intensity)?, law })
    }

    /// The expected number of jumps a year.
    pub fn intensity(&self) -> f64 {
        self.intensity
    }

    /// The law of one jump.
    pub fn law(&self) -> &L {
        &self.law
    }

    /// The expected number of jumps, or `None` if there are none. The law must then be left out,
    /// as its transform may be infinite where the model's is not.
    fn expected_jumps(&self, maturity: f64) -> Option<f64> {
        Some(self.intensity * maturity).filter(|&jumps| jumps > 0.0)
    }
}

impl<L: Default> Default for CompoundPoisson<L> {
    fn default() -> Self {
        Self { intensity: 0.5, law: L::default() }
    }
}

impl<L: JumpLaw> CharacteristicFunction for CompoundPoisson<L> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.expected_jumps(maturity).map_or(Complex64::ZERO, |jumps| jumps * self.law.transform(u))
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.expected_jumps(maturity).map_or(MomentRange::ALL, |_| self.law.moment_range())
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        if let Some(jumps) = self.expected_jumps(maturity) {
            self.law.add_transform(u, jumps, sums);
        }
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        if let Some(jumps) = self.expected_jumps(maturity) {
            self.law.add_envelope(u, jumps, sums);
        }
    }

    fn contour_angle(&self) -> f64 {
        self.law.contour_angle()
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        let mut per_jump = self.law.raw_moments();
        per_jump[0] -= self.law.mean_relative_jump();
        Cumulants::new(per_jump.map(|moment| moment * self.intensity * maturity))
    }

    fn normal_mixture(&self, maturity: f64, tail: f64) -> Option<NormalMixture<'_>> {
        let Some(jumps) = self.expected_jumps(maturity) else {
            return Some(NormalMixture::single(0.0));
        };
        // The jumps of each component arrive independently of the others.
        let components = self.law.normal_components()?;
        let share = 0.5 * tail / components.len() as f64;
        components.iter().try_fold(NormalMixture::single(0.0), |sum, (probability, law)| {
            sum.plus(by_count(probability * jumps, law, share)?, share)
        })
    }

    fn markov(&self) -> Option<Markov<'_>> {
        Some(Markov::levy(self))
    }
}

/// Normal jumps, given their Poisson number with mean `jumps`.
fn by_count<'a>(jumps: f64, law: &NormalJump, tail: f64) -> Option<NormalMixture<'a>> {
    // Puts need the likely counts of the forward measure, calls those of the asset's own.
    let tilted = jumps * libm::exp(law.log_growth());
    let (low, high) =
        (likely_counts(jumps.min(tilted), tail)?, likely_counts(jumps.max(tilted), tail)?);
    let counts = low.clone().chain(high.start.max(low.end)..high.end);
    let term = |count| NormalTerm {
        log_weight: ln_poisson_probability(count, jumps),
        log_growth: count as f64 * law.log_growth() - jumps * law.mean_relative_jump(),
        variance: count as f64 * law.vol() * law.vol(),
        coarse_share: 1.0,
    };
    Some(NormalMixture::new(counts.map(term).collect(), tail))
}

/// The counts that hold all but `tail` of a Poisson law, unless they are too many.
fn likely_counts(mean: f64, tail: f64) -> Option<Range<u64>> {
    let most = NormalMixture::MOST_TERMS as u64 / 4;
    if mean > (most * most) as f64 {
        return None;
    }
    // Beyond a count the probabilities fall faster than a geometric series with its ratio.
    let negligible = |count: u64, ratio: f64| {
        ratio < 1.0 && ln_poisson_probability(count, mean) <= libm::log(0.5 * tail * (1.0 - ratio))
    };
    let mode = mean as u64;
    let end =
        (mode + 1..mode + most).find(|&count| negligible(count, mean / (count + 1) as f64))?;
    let before = (0..mode).rev().find(|&count| negligible(count, count as f64 / mean));
    Some(before.map_or(0, |count| count + 1)..end)
}

impl<L: JumpLaw> Parameters for CompoundPoisson<L> {
    fn parameters(&self) -> Vec<Parameter> {
        let intensity = Parameter::new("jump_intensity", self.intensity, 0.0..=200.0);
        [vec![intensity.with_typical(0.05..=4.0, Scaling::None)], self.law.parameters()].concat()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        Error::check_length(
            "the list of parameters",
            1 + self.law.parameters().len(),
            values.len(),
        )?;
        Self::new(values[0], self.law.with_values(&values[1..])?)
    }

    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        let (&rate, sizes) = prior.split_first().unwrap_or((&0.0, &[]));
        let sizes = self
            .law
            .relative_entropy_terms(sizes)
            .into_iter()
            .map(|term| Some(self.intensity * term?));
        [Some(divergence(self.intensity, rate))]
            .into_iter()
            .chain(sizes)
            .map(|term| term.filter(|_| rate > 0.0))
            .collect()
    }
}

impl<L: JumpLaw> ParameterGradient for CompoundPoisson<L> {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        self.law.add_transform_and_gradient(u, self.intensity * maturity, sums, gradient);
        gradient[..u.len()].iter_mut().for_each(|by_expected_jumps| *by_expected_jumps *= maturity);
        Ok(())
    }
}
