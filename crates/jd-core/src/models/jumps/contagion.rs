//! Jumps whose rate is itself random.

use jd_math::roots::Bracket;
use jd_math::simd::{self, Complex, Kernel, LANES, Vector};

use super::JumpLaw;
use crate::models::formula::GammaMixed;
use crate::{
    CharacteristicFunction, Complex64, CompoundPoisson, Cumulants, Domain, Error, MomentRange,
    Parameter, ParameterGradient, Parameters, Scaling,
};

/// Contagious jumps: a Poisson process whose rate is drawn once from a gamma law, so that the count
/// is negative binomial and each jump makes more seem likely. This is the limit of Pólya's urn in
/// McKean's section 4.
///
/// The rate has mean `λ` and variance `c λ²`. The drift compensates the rate drawn, which keeps the
/// price a martingale, and `ln φ = −ln(1 − c ln φ_Poisson) / c`. The parameter `c` is named
/// `contagion`, and follows those of the Poisson jumps.
///
/// ```
/// use jd_core::{CharacteristicFunction, CompoundPoisson, Contagion, NormalJump};
///
/// let steady = CompoundPoisson::new(2.0, NormalJump::new(-0.1, 0.1)?)?;
/// let contagious = Contagion::new(steady.clone(), 0.5)?;
/// assert!(contagious.cumulants(1.0).fourth() > steady.cumulants(1.0).fourth());
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Contagion<L> {
    jumps: CompoundPoisson<L>,
    contagion: f64,
}

impl<L: JumpLaw> Contagion<L> {
    /// `jumps`, with their intensity as the mean rate. At `contagion = 0` they are unchanged.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if `contagion` is negative or not finite.
    pub fn new(jumps: CompoundPoisson<L>, contagion: f64) -> Result<Self, Error> {
        Ok(Self { jumps, contagion: Domain::NON_NEGATIVE.check("contagion", contagion)? })
    }

    /// The jumps at the mean rate.
    pub fn jumps(&self) -> &CompoundPoisson<L> {
        &self.jumps
    }

    /// The variance of the rate over the square of its mean.
    pub fn contagion(&self) -> f64 {
        self.contagion
    }

    /// The last order, from `edge` towards `limit`, at which the gamma law has the moment needed.
    fn last_order(&self, maturity: f64, edge: f64, limit: f64) -> f64 {
        let excess = |order: f64| {
            self.contagion * self.jumps.log_cf(Complex64::new(0.0, -order), maturity).re - 1.0
        };
        let (mut finite, mut distance) = (edge, 1.0);
        while distance < 1e18 {
            let order = edge + (limit - edge).clamp(-distance, distance);
            let value = if order == limit { f64::INFINITY } else { excess(order) };
            if value >= 0.0 || value.is_nan() {
                return Bracket { negative: finite, positive: order }
                    .shrink([excess(finite), value], 1e-12, excess)
                    .negative;
            }
            (finite, distance) = (order, 4.0 * distance);
        }
        limit
    }
}

impl<L: JumpLaw> CharacteristicFunction for Contagion<L> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        GammaMixed::of(Complex::from(self.jumps.log_cf(u, maturity)), self.contagion).value.into()
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        let steady = self.jumps.moment_range(maturity);
        if self.contagion == 0.0 {
            return steady;
        }
        MomentRange::new(
            self.last_order(maturity, 0.0, steady.lower()),
            self.last_order(maturity, 1.0, steady.upper()),
        )
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        let mut steady = vec![Complex64::ZERO; u.len()];
        self.jumps.add_log_cf(u, maturity, &mut steady);
        mix(&steady, self.contagion, sums, &mut []);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        let mut steady = vec![Complex64::ZERO; u.len()];
        self.jumps.add_log_envelope(u, maturity, &mut steady);
        // The random drift makes the function decay too. The imaginary part of the Poisson exponent
        // is at least that of its drift, less the largest modulus that the jumps' term can have.
        let (expected, drift) =
            (self.jumps.intensity() * maturity, self.jumps.law().mean_relative_jump());
        for (bound, u) in steady.iter_mut().zip(u) {
            let modulus = self.jumps.log_cf(Complex64::new(0.0, u.im), maturity).re
                + expected * (1.0 - u.im * drift);
            bound.im = ((expected * drift * u.re).abs() - modulus).max(0.0);
        }
        mix(&steady, self.contagion, sums, &mut []);
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        let steady = self.jumps.cumulants(maturity);
        Cumulants::new(GammaMixed::cumulants(
            [steady.mean(), steady.variance(), steady.third(), steady.fourth()],
            self.contagion,
        ))
    }
}

impl<L: JumpLaw> Parameters for Contagion<L> {
    fn parameters(&self) -> Vec<Parameter> {
        let contagion = Parameter::new("contagion", self.contagion, 0.0..=20.0)
            .with_typical(0.1..=2.0, Scaling::None);
        [self.jumps.parameters(), vec![contagion]].concat()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let last = self.jumps.parameters().len();
        Error::check_length("the list of parameters", last + 1, values.len())?;
        Self::new(self.jumps.with_values(&values[..last])?, values[last])
    }
}

impl<L: JumpLaw> ParameterGradient for Contagion<L> {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        let mut steady = vec![Complex64::ZERO; u.len()];
        let last_row = gradient.len() - u.len();
        self.jumps.add_log_cf_and_gradient(u, maturity, &mut steady, &mut gradient[..last_row])?;
        mix(&steady, self.contagion, sums, gradient);
        Ok(())
    }
}

/// Adds the mixed exponents to `sums`. Applies the chain rule to any rows of `gradient`, and writes
/// the derivative by the contagion to the last.
fn mix(steady: &[Complex64], contagion: f64, sums: &mut [Complex64], gradient: &mut [Complex64]) {
    simd::run(Mix { steady, contagion, sums, gradient });
}

struct Mix<'a> {
    steady: &'a [Complex64],
    contagion: f64,
    sums: &'a mut [Complex64],
    gradient: &'a mut [Complex64],
}

impl Kernel for Mix<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        for (chunk, (steady, sums)) in
            self.steady.chunks(LANES).zip(self.sums.chunks_mut(LANES)).enumerate()
        {
            let mixed = GammaMixed::of(Complex::load(zero, steady), self.contagion);
            (Complex::load(zero, sums) + mixed.value).store(sums);
            let rows = self.gradient.len() / self.steady.len();
            for row in 0..rows {
                let entries =
                    &mut self.gradient[row * self.steady.len() + chunk * LANES..][..steady.len()];
                if row + 1 < rows {
                    Complex::load(zero, entries) * mixed.by_exponent
                } else {
                    mixed.by_variance
                }
                .store(entries);
            }
        }
    }
}
