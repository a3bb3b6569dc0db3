//! Heston's stochastic variance.

mod cumulants;
mod exponent;
mod moments;

use std::f64::consts::FRAC_PI_4;

use jd_math::special::{average_decay, average_decay_complement};

use exponent::Exponent;

use super::formula::{Formula, GradientFormula};
use crate::interface::fixed_values;
use crate::{
    CharacteristicFunction, Complex64, Cumulants, Diagnostic, Domain, Error, MomentRange,
    NormalMixture, Parameter, ParameterGradient, Parameters, Scaling, VarianceSde,
};

/// The stochastic variance model of Heston (1993).
///
/// ```text
/// dS/S = (r − q) dt + √v dW₁,    dv = κ (θ − v) dt + ξ √v dW₂,    d⟨W₁, W₂⟩ = ρ dt
/// ```
///
/// Values that break Feller's condition are valid, and so are `ξ = 0`, `κ = 0` and `|ρ| = 1`.
///
/// # Accuracy
/// The characteristic function has no branch cut off the imaginary axis, and keeps its accuracy as
/// `ξ`, `κ` or the maturity shrinks to 0. It agrees with a direct solution of its Riccati
/// equation to 1e-11 of `1 + |ln φ|`, and so do the moment range's ends to 1e-10.
///
/// ```
/// use jd_core::{CharacteristicFunction, Heston, HestonParameters};
///
/// let model = Heston::new(HestonParameters { v0: 0.04, kappa: 1.0, theta: 0.04, xi: 1.0, rho: 0.5 })?;
/// assert!((model.moment_range(10.0).upper() - 1.2666).abs() < 1e-4);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Heston(HestonParameters);

/// The five numbers of a [`Heston`] model, before they are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HestonParameters {
    /// Today's variance per year, at least 0. It is a variance: 0.04 means a volatility of 20%.
    pub v0: f64,
    /// The speed at which the variance reverts, per year, at least 0.
    pub kappa: f64,
    /// The variance to which it reverts, at least 0.
    pub theta: f64,
    /// The volatility of the variance, at least 0.
    pub xi: f64,
    /// The correlation between the shocks to the price and to the variance, from −1 to 1.
    pub rho: f64,
}

impl HestonParameters {
    /// Whether the variance follows a known path.
    fn is_deterministic(&self) -> bool {
        self.xi == 0.0 || (self.v0 == 0.0 && self.kappa * self.theta == 0.0)
    }
}

impl Heston {
    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for the first that is not finite or is outside its range.
    pub fn new(parameters: HestonParameters) -> Result<Self, Error> {
        let HestonParameters { v0, kappa, theta, xi, rho } = parameters;
        for (name, value) in [("v0", v0), ("kappa", kappa), ("theta", theta), ("xi", xi)] {
            Domain::NON_NEGATIVE.check(name, value)?;
        }
        Domain::between(-1.0, 1.0).check("rho", rho)?;
        Ok(Self(parameters))
    }

    /// The parameters, by name.
    pub fn fields(&self) -> HestonParameters {
        self.0
    }

    /// The expected variance averaged up to `maturity`: `θ + (v0 − θ)(1 − e^(−κT)) / (κT)`.
    pub fn average_variance(&self, maturity: f64) -> f64 {
        let HestonParameters { v0, kappa, theta, .. } = self.0;
        v0 * average_decay(kappa * maturity) + theta * average_decay_complement(kappa * maturity)
    }
}

impl Default for Heston {
    /// `v0 = θ = 0.04`, `κ = 1.5`, `ξ = 0.5` and `ρ = −0.7`.
    fn default() -> Self {
        Self(HestonParameters { v0: 0.04, kappa: 1.5, theta: 0.04, xi: 0.5, rho: -0.7 })
    }
}

impl CharacteristicFunction for Heston {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        Exponent::new(self.0, maturity).at(u)
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        moments::range(&self.0, maturity)
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        Exponent::new(self.0, maturity).add_to(u, sums);
    }

    fn contour_angle(&self) -> f64 {
        // Every singularity is on the imaginary axis; the limit comes from the Gaussian at ξ = 0.
        FRAC_PI_4
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        cumulants::cumulants(&self.0, maturity)
    }

    fn normal_mixture(&self, maturity: f64, _tail: f64) -> Option<NormalMixture<'_>> {
        self.0
            .is_deterministic()
            .then(|| NormalMixture::single(self.average_variance(maturity) * maturity))
    }
}

impl VarianceSde for Heston {
    fn initial_factor(&self) -> f64 {
        self.0.v0
    }

    /// The factor, or 0 where a discrete scheme has made it negative.
    fn variance(&self, factor: f64) -> f64 {
        factor.max(0.0)
    }

    fn factor_drift(&self, factor: f64) -> f64 {
        self.0.kappa * (self.0.theta - self.variance(factor))
    }

    fn factor_volatility(&self, factor: f64) -> f64 {
        self.0.xi * self.variance(factor).sqrt()
    }

    fn correlation(&self) -> f64 {
        self.0.rho
    }
}

impl Parameters for Heston {
    fn parameters(&self) -> Vec<Parameter> {
        let HestonParameters { v0, kappa, theta, xi, rho } = self.0;
        vec![
            Parameter::new("v0", v0, 1e-6..=100.0).with_typical(0.015..=0.06, Scaling::Variance),
            Parameter::new("kappa", kappa, 1e-4..=200.0).with_typical(0.5..=12.0, Scaling::None),
            Parameter::new("theta", theta, 1e-6..=100.0)
                .with_typical(0.012..=0.08, Scaling::Variance),
            Parameter::new("xi", xi, 0.0..=50.0).with_typical(0.2..=1.5, Scaling::Volatility),
            Parameter::new("rho", rho, -0.999..=0.999).with_typical(-0.9..=0.4, Scaling::None),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [v0, kappa, theta, xi, rho] = fixed_values(values)?;
        Self::new(HestonParameters { v0, kappa, theta, xi, rho })
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        let HestonParameters { kappa, theta, xi, .. } = self.0;
        vec![Diagnostic::Feller { margin: 2.0 * kappa * theta - xi * xi }]
    }
}

impl ParameterGradient for Heston {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        Exponent::new(self.0, maturity).add_with_gradient(u, sums, gradient);
        Ok(())
    }
}
