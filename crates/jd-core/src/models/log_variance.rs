//! A variance whose logarithm reverts to a level.

use jd_math::special::average_decay;

use crate::interface::fixed_values;
use crate::{Domain, Error, Parameter, Parameters, Scaling, VarianceSde};

/// The stochastic volatility of McKean's equations 10 and 11: `d ln v = b (μ − ln v) dt + c dZ`.
///
/// It has no characteristic function, so it can only be simulated: Fourier pricers
/// refuse it when the program is compiled. It takes any jumps in a
/// [`JumpDiffusion`](crate::JumpDiffusion).
///
/// ```compile_fail,E0277
/// let expiry = jd_core::Expiry::new(1.0, 100.0).unwrap();
/// jd_core::series_prices(100.0, &jd_core::LogVariance::default(), &expiry);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LogVariance(LogVarianceParameters);

/// The five numbers of a [`LogVariance`] model, before they are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogVarianceParameters {
    /// Today's variance per year, above 0.
    pub v0: f64,
    /// The speed `b` of reversion, per year, at least 0.
    pub kappa: f64,
    /// The variance `e^μ` whose logarithm is the level, above 0. It is the long-run median.
    pub theta: f64,
    /// The volatility `c` of the log variance, at least 0.
    pub xi: f64,
    /// The correlation with the price's shock, from −1 to 0; McKean has 0. Above 0 the price would
    /// be no martingale (Jourdain 2004).
    pub rho: f64,
}

impl LogVariance {
    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for the first that is outside its range.
    pub fn new(parameters: LogVarianceParameters) -> Result<Self, Error> {
        Domain::POSITIVE.check("v0", parameters.v0)?;
        Domain::NON_NEGATIVE.check("kappa", parameters.kappa)?;
        Domain::POSITIVE.check("theta", parameters.theta)?;
        Domain::NON_NEGATIVE.check("xi", parameters.xi)?;
        Domain::between(-1.0, 0.0).check("rho", parameters.rho)?;
        Ok(Self(parameters))
    }

    /// The parameters, by name.
    pub fn fields(&self) -> LogVarianceParameters {
        self.0
    }

    /// The expected variance `time` years ahead, from the normal law of its logarithm.
    pub fn expected_variance(&self, time: f64) -> f64 {
        let LogVarianceParameters { v0, kappa, theta, xi, .. } = self.0;
        let spread = xi * xi * time * average_decay(2.0 * kappa * time);
        theta * libm::exp(libm::log(v0 / theta) * libm::exp(-kappa * time) + 0.5 * spread)
    }
}

impl Default for LogVariance {
    /// `v0 = θ = 0.04`, `κ = 2`, `ξ = 1` and `ρ = 0`.
    fn default() -> Self {
        Self(LogVarianceParameters { v0: 0.04, kappa: 2.0, theta: 0.04, xi: 1.0, rho: 0.0 })
    }
}

impl VarianceSde for LogVariance {
    fn initial_factor(&self) -> f64 {
        libm::log(self.0.v0)
    }

    fn variance(&self, factor: f64) -> f64 {
        libm::exp(factor)
    }

    fn factor_drift(&self, factor: f64) -> f64 {
        self.0.kappa * (libm::log(self.0.theta) - factor)
    }

    fn factor_volatility(&self, _factor: f64) -> f64 {
        self.0.xi
    }

    fn correlation(&self) -> f64 {
        self.0.rho
    }
}

impl Parameters for LogVariance {
    fn parameters(&self) -> Vec<Parameter> {
        let LogVarianceParameters { v0, kappa, theta, xi, rho } = self.0;
        vec![
            Parameter::new("v0", v0, 1e-6..=100.0).with_typical(0.015..=0.06, Scaling::Variance),
            Parameter::new("kappa", kappa, 0.0..=200.0).with_typical(0.5..=12.0, Scaling::None),
            Parameter::new("theta", theta, 1e-6..=100.0)
                .with_typical(0.012..=0.06, Scaling::Variance),
            Parameter::new("xi", xi, 0.0..=20.0).with_typical(0.5..=4.0, Scaling::None),
            Parameter::new("rho", rho, -0.999..=0.0),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [v0, kappa, theta, xi, rho] = fixed_values(values)?;
        Self::new(LogVarianceParameters { v0, kappa, theta, xi, rho })
    }
}
