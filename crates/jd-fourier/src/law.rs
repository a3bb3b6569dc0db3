//! A model at one maturity.

use std::fmt;

use jd_core::{CharacteristicFunction, Complex64, MomentRange};

/// `ParameterGradient::add_log_cf_and_gradient` at a fixed maturity: nodes, sums, gradient.
pub(crate) type Differentiate<'a> =
    &'a dyn Fn(&[Complex64], &mut [Complex64], &mut [Complex64]) -> Result<(), jd_core::Error>;

/// A request for the derivatives of time values, with room for them.
pub(crate) struct Derivatives<'a> {
    pub(crate) differentiate: Differentiate<'a>,
    pub(crate) parameters: usize,
    /// A row of `parameters` entries for each strike.
    pub(crate) rows: &'a mut [f64],
}

impl Derivatives<'_> {
    pub(crate) fn row(&mut self, strike: usize) -> &mut [f64] {
        &mut self.rows[strike * self.parameters..][..self.parameters]
    }

    /// The work of [`Self::evaluate`] at this many nodes, in values of the transform.
    pub(crate) fn work(&self, nodes: usize) -> usize {
        nodes * (1 + self.parameters / 4)
    }

    /// Overwrites `exponents` with `ln φ(u)` and `gradient` with its derivatives, a row a parameter.
    pub(crate) fn evaluate(
        &self,
        u: &[Complex64],
        exponents: &mut Vec<Complex64>,
        gradient: &mut Vec<Complex64>,
    ) -> Result<(), jd_core::Error> {
        zeroed(exponents, u.len());
        gradient.resize(self.parameters * u.len(), Complex64::ZERO);
        (self.differentiate)(u, exponents, gradient)
    }
}

/// The law of `X = ln(S_T / F_T)`. The engines take this, not a generic model, so that they are
/// compiled once and in this crate.
#[derive(Clone, Copy)]
pub(crate) struct Law<'a> {
    pub(crate) model: &'a dyn CharacteristicFunction,
    pub(crate) maturity: f64,
    pub(crate) moments: MomentRange,
}

impl fmt::Debug for Law<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Law").field("maturity", &self.maturity).finish_non_exhaustive()
    }
}

impl<'a> Law<'a> {
    pub(crate) fn new(model: &'a dyn CharacteristicFunction, maturity: f64) -> Self {
        Self { model, maturity, moments: model.moment_range(maturity) }
    }

    /// Overwrites `exponents` with `ln φ(u)`.
    pub(crate) fn evaluate(&self, u: &[Complex64], exponents: &mut Vec<Complex64>) {
        self.model.add_log_cf(u, self.maturity, zeroed(exponents, u.len()));
    }

    /// `ln φ(u)`.
    pub(crate) fn exponents<const N: usize>(&self, u: [Complex64; N]) -> [Complex64; N] {
        let mut sums = [Complex64::ZERO; N];
        self.model.add_log_cf(&u, self.maturity, &mut sums);
        sums
    }

    /// `ln E[exp(p X)]` for each order `p`; infinite where it overflows.
    pub(crate) fn log_moments<const N: usize>(&self, orders: [f64; N]) -> [f64; N] {
        self.exponents(orders.map(|order| Complex64::new(0.0, -order))).map(real_part_or_infinity)
    }

    /// The standard deviation of a normal law with the same moment of order 1/2. It only says on
    /// what scale to start looking.
    pub(crate) fn deviation(&self) -> f64 {
        (-8.0 * self.log_moments([0.5])[0]).max(1e-30).sqrt()
    }

    /// A bound on `ln |φ|` from each `u` outwards; infinite where it overflows.
    pub(crate) fn log_envelope<const N: usize>(&self, u: [Complex64; N]) -> [f64; N] {
        let mut sums = [Complex64::ZERO; N];
        self.model.add_log_envelope(&u, self.maturity, &mut sums);
        sums.map(real_part_or_infinity)
    }
}

fn real_part_or_infinity(value: Complex64) -> f64 {
    if value.re.is_finite() { value.re } else { f64::INFINITY }
}

fn zeroed(buffer: &mut Vec<Complex64>, length: usize) -> &mut [Complex64] {
    buffer.clear();
    buffer.resize(length, Complex64::ZERO);
    buffer
}
