//! A volatility that switches between regimes.

mod absorbing;
mod general;
mod real_world;

use std::f64::consts::FRAC_PI_4;

use jd_math::simd::{Complex, Real};

pub use real_world::RealWorldRsjd;

use absorbing::Absorbing;
use general::Output;

use super::formula::{Formula, GradientFormula, brownian};
use crate::{
    CharacteristicFunction, Complex64, Domain, Error, Markov, MomentRange, NormalMixture,
    Parameter, ParameterGradient, Parameters, Scaling,
};

/// A diffusion whose volatility, and whose spread over the market's interest rate, follow a Markov
/// chain in continuous time.
///
/// With generator `Q` and `ψⱼ = −σⱼ²(u² + iu)/2 + sⱼ(iu − 1)`, the discounted transform from regime
/// `i` is `eᵢᵀ exp(T (Q + diag ψ)) 1`. Radnev's (2012) two-state absorbing chain has a closed form,
/// and his Proposition 1 gives it a [series](crate::series_prices).
///
/// The parameters are `sigmas[i]` and the rates `generator[i][j]` off the diagonal; an absorbing
/// chain has `generator[0][1]` alone. The spreads are part of the model's form.
///
/// # Accuracy
/// The matrix exponential keeps its relative accuracy however far apart the regimes are. Rounding
/// grows with the expected number of switches, by about 1e-15 for each.
///
/// ```
/// use jd_core::{CharacteristicFunction, RegimeSwitching};
///
/// let chain = RegimeSwitching::new(&[0.1, 0.3], &[[-1.0, 1.0], [1.0, -1.0]], 0)?;
/// // After a long time, half of it was spent in each regime.
/// assert!((chain.cumulants(100.0).mean() / 100.0 + 0.025).abs() < 2e-4);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct RegimeSwitching {
    sigmas: Vec<f64>,
    /// By rows, with a diagonal that makes each add up to 0.
    generator: Vec<f64>,
    spreads: Vec<f64>,
    /// Growth without discounting. Only a real-world law has any.
    drifts: Vec<f64>,
    initial: usize,
    is_absorbing: bool,
    /// The regimes that can be reached, the initial one first.
    reachable: Vec<usize>,
}

impl RegimeSwitching {
    /// The most regimes.
    pub const MOST_REGIMES: usize = 16;

    /// A volatility per √year for each regime, the generator by rows, and today's regime from 0.
    ///
    /// `generator[i][j]` is the yearly rate of switching from `i` to `j`. Two regimes that start
    /// in the first and never leave the second are taken as an absorbing chain.
    ///
    /// # Errors
    /// If the sizes do not match or exceed [`Self::MOST_REGIMES`], a volatility or a rate is
    /// negative, or a row does not add up to 0 within 1e-9 of its size.
    pub fn new(
        sigmas: &[f64],
        generator: &[impl AsRef<[f64]>],
        initial_regime: usize,
    ) -> Result<Self, Error> {
        let count = sigmas.len();
        Domain::between(1.0, Self::MOST_REGIMES as f64)
            .check("the number of sigmas", count as f64)?;
        Error::check_length("generator", count, generator.len())?;
        generator.iter().try_for_each(|row| {
            Error::check_length("each row of generator", count, row.as_ref().len())
        })?;
        let given: Vec<f64> = generator.iter().flat_map(|row| row.as_ref()).copied().collect();
        let is_absorbing = count == 2 && initial_regime == 0 && given[2] == 0.0;
        let chain = Self::unchecked(sigmas.to_vec(), given.clone(), is_absorbing)
            .with_initial_regime(initial_regime)?;
        for row in 0..count {
            let (given, needed) = (given[row * (count + 1)], chain.rate(row, row));
            if (given - needed).abs() > 1e-9 * needed.abs() || given.is_nan() {
                return Err(Error::UnbalancedGenerator { row, needed, found: given });
            }
        }
        Ok(chain)
    }

    /// Radnev's chain: volatility `sigmas[0]` until a switch at this yearly rate, and `sigmas[1]`
    /// for ever after.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if a number is negative or not finite.
    pub fn absorbing(sigmas: [f64; 2], switch_rate: f64) -> Result<Self, Error> {
        Self::new(&sigmas, &[[-switch_rate, switch_rate], [0.0, 0.0]], 0)
    }

    /// Makes every rate of the generator a parameter, even if the chain is absorbing.
    pub fn with_free_generator(self) -> Self {
        Self { is_absorbing: false, ..self }
    }

    /// The same chain, with the same parameters, from another regime.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if there is no such regime.
    pub fn with_initial_regime(self, regime: usize) -> Result<Self, Error> {
        Domain::between(0.0, (self.count() - 1) as f64).check("initial_regime", regime as f64)?;
        Self { initial: regime, ..self }.checked()
    }

    /// Sets each regime's spread over the market's interest rate. It both discounts the payoff and
    /// raises the asset's drift.
    ///
    /// # Errors
    /// Unless there is one for each regime, between −1 and 1.
    pub fn with_rate_spreads(self, spreads: &[f64]) -> Result<Self, Error> {
        Error::check_length("rate_spreads", self.count(), spreads.len())?;
        spreads.iter().try_for_each(|&spread| {
            Domain::between(-1.0, 1.0).check("rate_spreads", spread).map(drop)
        })?;
        Ok(Self { spreads: spreads.to_vec(), ..self })
    }

    /// Each regime's volatility per √year.
    pub fn sigmas(&self) -> &[f64] {
        &self.sigmas
    }

    /// The generator's rows.
    pub fn generator(&self) -> impl Iterator<Item = &[f64]> {
        self.generator.chunks_exact(self.count())
    }

    /// Each regime's spread over the market's interest rate.
    pub fn rate_spreads(&self) -> &[f64] {
        &self.spreads
    }

    /// Today's regime, from 0.
    pub fn initial_regime(&self) -> usize {
        self.initial
    }

    fn unchecked(sigmas: Vec<f64>, generator: Vec<f64>, is_absorbing: bool) -> Self {
        Self {
            spreads: vec![0.0; sigmas.len()],
            drifts: vec![0.0; sigmas.len()],
            sigmas,
            generator,
            initial: 0,
            is_absorbing,
            reachable: (0..2).collect(),
        }
    }

    /// Checks the volatilities and rates, and derives the diagonal and the reachable regimes.
    fn checked(mut self) -> Result<Self, Error> {
        let count = self.count();
        for parameter in self.parameters() {
            Domain::NON_NEGATIVE.check(parameter.name(), parameter.value())?;
        }
        for row in 0..count {
            self.generator[row * (count + 1)] =
                (0..count).filter(|&to| to != row).fold(0.0, |sum, to| sum - self.rate(row, to));
        }
        // A regime out of reach could dwarf the others' terms until they underflow.
        self.reachable = vec![self.initial];
        while let Some(next) = (0..count).find(|to| {
            !self.reachable.contains(to)
                && self.reachable.iter().any(|&from| self.rate(from, *to) > 0.0)
        }) {
            self.reachable.push(next);
        }
        Ok(self)
    }

    fn count(&self) -> usize {
        self.sigmas.len()
    }

    fn rate(&self, from: usize, to: usize) -> f64 {
        self.generator[from * self.count() + to]
    }

    /// The entries of the generator that are parameters, as `(from, to)` and in their order.
    #[doc(hidden)]
    pub fn free_rates(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (count, rows) = (self.count(), if self.is_absorbing { 1 } else { self.count() });
        (0..rows).flat_map(move |from| {
            (0..count).filter(move |&to| to != from).map(move |to| (from, to))
        })
    }

    fn has_spreads(&self) -> bool {
        self.spreads.iter().any(|&spread| spread != 0.0)
    }

    /// `ψ` of one regime at `z = iu`.
    #[inline(always)]
    fn exponent<R: Real>(&self, regime: usize, z: Complex<R>) -> Complex<R> {
        brownian(z) * (0.5 * self.sigmas[regime] * self.sigmas[regime])
            + (z - 1.0) * self.spreads[regime]
            + z * self.drifts[regime]
    }

    /// The closed form, where it applies. `ENVELOPE` drops the phase of each regime's exponent,
    /// which can only raise the modulus of their mixture.
    fn closed_form<const ENVELOPE: bool>(&self, maturity: f64) -> Option<Absorbing<'_, ENVELOPE>> {
        (self.is_absorbing && self.initial == 0 && self.rate(0, 1) > 0.0)
            .then_some(Absorbing { chain: self, maturity })
    }

    /// The logarithm of the discounted transform.
    fn log_transform(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.closed_form::<false>(maturity)
            .map_or_else(|| general::log_transform(self, u, maturity), |formula| formula.at(u))
    }

    /// Moves exponents from the discounted transform to the forward measure and its forward.
    fn normalise(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        if self.has_spreads() {
            let log_discount = self.log_transform(Complex64::ZERO, maturity).re;
            u.iter().zip(sums).for_each(|(u, sum)| *sum += (Complex64::I * u - 1.0) * log_discount);
        }
    }

    pub(crate) fn transitions(
        &self,
        u: &[Complex64],
        step: f64,
        common: &[Complex64],
    ) -> Vec<Complex64> {
        general::transitions(self, u, step, common)
    }
}

impl Default for RegimeSwitching {
    /// The absorbing chain from a volatility of 0.1 to 0.3, at a rate of 1.
    fn default() -> Self {
        Self::unchecked(vec![0.1, 0.3], vec![-1.0, 1.0, 0.0, 0.0], true)
    }
}

impl CharacteristicFunction for RegimeSwitching {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        let mut sum = [self.log_transform(u, maturity)];
        self.normalise(&[u], maturity, &mut sum);
        sum[0]
    }

    fn moment_range(&self, _maturity: f64) -> MomentRange {
        MomentRange::ALL
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        match self.closed_form::<false>(maturity) {
            Some(formula) => formula.add_to(u, sums),
            None => general::add(self, u, maturity, sums, Output::Value),
        }
        self.normalise(u, maturity, sums);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        match self.closed_form::<true>(maturity) {
            Some(formula) => formula.add_to(u, sums),
            None => general::add(self, u, maturity, sums, Output::Envelope),
        }
        self.normalise(u, maturity, sums);
    }

    fn contour_angle(&self) -> f64 {
        FRAC_PI_4
    }

    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        self.has_spreads().then(|| libm::exp(self.log_transform(Complex64::ZERO, maturity).re))
    }

    fn normal_mixture(&self, maturity: f64, _tail: f64) -> Option<NormalMixture<'_>> {
        absorbing::mixture(self, maturity)
    }

    fn markov(&self) -> Option<Markov<'_>> {
        Some(Markov::chain(self))
    }
}

impl Parameters for RegimeSwitching {
    fn parameters(&self) -> Vec<Parameter> {
        let sigma = |(regime, &sigma)| {
            Parameter::new(format!("sigmas[{regime}]"), sigma, 0.01..=10.0)
                .with_typical(0.08..=0.4, Scaling::Volatility)
        };
        let rate = |(from, to)| {
            Parameter::new(format!("generator[{from}][{to}]"), self.rate(from, to), 1e-4..=500.0)
                .with_typical(0.3..=12.0, Scaling::None)
        };
        self.sigmas.iter().enumerate().map(sigma).chain(self.free_rates().map(rate)).collect()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let count = self.count();
        Error::check_length(
            "the list of parameters",
            count + self.free_rates().count(),
            values.len(),
        )?;
        let mut chain = Self { sigmas: values[..count].to_vec(), ..self.clone() };
        self.free_rates()
            .zip(&values[count..])
            .for_each(|((from, to), &rate)| chain.generator[from * count + to] = rate);
        chain.checked()
    }
}

impl ParameterGradient for RegimeSwitching {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        let differentiate =
            |u: &[Complex64], sums: &mut [Complex64], gradient: &mut [Complex64]| match self
                .closed_form::<false>(maturity)
            {
                Some(formula) => formula.add_with_gradient(u, sums, gradient),
                None => general::add(self, u, maturity, sums, Output::Gradient(gradient)),
            };
        differentiate(u, sums, gradient);
        self.normalise(u, maturity, sums);
        if self.has_spreads() && !u.is_empty() {
            let mut of_discount = vec![Complex64::ZERO; gradient.len() / u.len()];
            differentiate(&[Complex64::ZERO], &mut [Complex64::ZERO], &mut of_discount);
            for (row, slope) in gradient.chunks_exact_mut(u.len()).zip(of_discount) {
                u.iter()
                    .zip(row)
                    .for_each(|(u, entry)| *entry += (Complex64::I * u - 1.0) * slope.re);
            }
        }
        Ok(())
    }
}
