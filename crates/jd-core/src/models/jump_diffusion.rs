//! A continuous part plus jumps.

use crate::{
    BlackScholes, CharacteristicFunction, Complex64, CompoundPoisson, Cumulants, Diagnostic,
    DoubleExponential, Error, Heston, Markov, MomentRange, NormalJump, NormalMixture, Parameter,
    ParameterGradient, Parameters, RegimeSwitching,
};

/// A continuous part and independent jumps. The log prices add, and so do the exponents.
///
/// The continuous part's parameters come first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct JumpDiffusion<C, J> {
    continuous: C,
    jumps: J,
}

/// Merton's (1976) jump-diffusion: `dS/S₋ = (r − q − λ E[e^J − 1]) dt + σ dW + (e^J − 1) dN`, with
/// normal `J` and a Poisson process `N` of rate `λ`.
///
/// ```
/// use jd_core::{BlackScholes, CharacteristicFunction, CompoundPoisson, Merton, NormalJump};
///
/// let jumps = CompoundPoisson::new(0.5, NormalJump::new(-0.1, 0.15)?)?;
/// let model = Merton::new(BlackScholes::new(0.2)?, jumps);
/// assert!((model.cumulants(1.0).variance() - 0.05625).abs() < 1e-16); // σ² + λ(μ² + δ²)
/// # Ok::<(), jd_core::Error>(())
/// ```
pub type Merton = JumpDiffusion<BlackScholes, CompoundPoisson<NormalJump>>;

/// Bates's (1996) model, also called SVJD: [`Heston`]'s variance with [`Merton`]'s jumps.
///
/// ```
/// use jd_core::{Bates, CharacteristicFunction, Complex64, CompoundPoisson, Heston, NormalJump};
///
/// let jumps = CompoundPoisson::new(0.1, NormalJump::new(-0.25, 0.15)?)?;
/// let model = Bates::new(Heston::default(), jumps);
/// assert!((model.cf(-Complex64::I, 10.0) - 1.0).norm() < 1e-15); // a martingale
/// # Ok::<(), jd_core::Error>(())
/// ```
pub type Bates = JumpDiffusion<Heston, CompoundPoisson<NormalJump>>;

/// Kou's (2002) jump-diffusion: constant volatility with [`DoubleExponential`] jumps.
pub type Kou = JumpDiffusion<BlackScholes, CompoundPoisson<DoubleExponential>>;

/// Radnev's (2012) regime-switching jump-diffusion: [`RegimeSwitching`] with [`Merton`]'s jumps.
///
/// ```
/// use jd_core::{CompoundPoisson, Curve, Market, NormalJump, RegimeSwitching, Rsjd};
///
/// let jumps = CompoundPoisson::new(2.0, NormalJump::new(0.1, 0.2)?)?;
/// let model = Rsjd::new(RegimeSwitching::absorbing([0.1, 0.3], 1.0)?, jumps);
/// let expiry = Market::new(1.0)?.with_rates(Curve::flat(0.05)?).expiry(1.0)?;
/// assert!((jd_core::series_prices(1.01, &model, &expiry)?.call().value() - 0.168244949363738).abs() < 1e-14);
/// # Ok::<(), jd_core::Error>(())
/// ```
pub type Rsjd = JumpDiffusion<RegimeSwitching, CompoundPoisson<NormalJump>>;

impl<C, J> JumpDiffusion<C, J> {
    /// The sum of two parts.
    pub fn new(continuous: C, jumps: J) -> Self {
        Self { continuous, jumps }
    }

    /// The continuous part.
    pub fn continuous(&self) -> &C {
        &self.continuous
    }

    /// The jumps.
    pub fn jumps(&self) -> &J {
        &self.jumps
    }
}

impl<C: CharacteristicFunction, J: CharacteristicFunction> CharacteristicFunction
    for JumpDiffusion<C, J>
{
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.continuous.log_cf(u, maturity) + self.jumps.log_cf(u, maturity)
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.continuous.moment_range(maturity).intersection(self.jumps.moment_range(maturity))
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.continuous.add_log_cf(u, maturity, sums);
        self.jumps.add_log_cf(u, maturity, sums);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.continuous.add_log_envelope(u, maturity, sums);
        self.jumps.add_log_envelope(u, maturity, sums);
    }

    fn contour_angle(&self) -> f64 {
        self.continuous.contour_angle().min(self.jumps.contour_angle())
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        self.continuous.cumulants(maturity) + self.jumps.cumulants(maturity)
    }

    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        let parts = [
            self.continuous.discount_adjustment(maturity),
            self.jumps.discount_adjustment(maturity),
        ];
        parts.into_iter().flatten().reduce(|left, right| left * right)
    }

    fn normal_mixture(&self, maturity: f64, tail: f64) -> Option<NormalMixture<'_>> {
        NormalMixture::of_sum(vec![(&self.continuous, maturity), (&self.jumps, maturity)], tail)
    }

    fn markov(&self) -> Option<Markov<'_>> {
        Markov::of_sum([self.continuous.markov(), self.jumps.markov()])
    }
}

impl<C: Parameters, J: Parameters> Parameters for JumpDiffusion<C, J> {
    /// Those of the continuous part, and then of the jumps. If a name is in both, those of the jumps start with `jumps.`.
    fn parameters(&self) -> Vec<Parameter> {
        let (mut all, mut jumps) = (self.continuous.parameters(), self.jumps.parameters());
        while jumps.iter().any(|own| all.iter().any(|other| other.name() == own.name())) {
            jumps = jumps.into_iter().map(|parameter| parameter.prefixed("jumps.")).collect();
        }
        all.append(&mut jumps);
        all
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let first = self.continuous.parameters().len();
        Error::check_length(
            "the list of parameters",
            first + self.jumps.parameters().len(),
            values.len(),
        )?;
        let (continuous, jumps) = values.split_at(first);
        Ok(Self::new(self.continuous.with_values(continuous)?, self.jumps.with_values(jumps)?))
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        [self.continuous.diagnostics(), self.jumps.diagnostics()].concat()
    }

    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        let (continuous, jumps) =
            prior.split_at(self.continuous.parameters().len().min(prior.len()));
        [
            self.continuous.relative_entropy_terms(continuous),
            self.jumps.relative_entropy_terms(jumps),
        ]
        .concat()
    }

    fn after(&self, elapsed: f64) -> Result<Self, Error> {
        Ok(Self::new(self.continuous.after(elapsed)?, self.jumps.after(elapsed)?))
    }
}

impl<C: ParameterGradient, J: ParameterGradient> ParameterGradient for JumpDiffusion<C, J> {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        let (continuous, jumps) =
            gradient.split_at_mut(self.continuous.parameters().len() * u.len());
        self.continuous.add_log_cf_and_gradient(u, maturity, sums, continuous)?;
        self.jumps.add_log_cf_and_gradient(u, maturity, sums, jumps)
    }
}
