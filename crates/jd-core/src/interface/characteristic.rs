//! A model as Fourier methods see it.

use std::f64::consts::TAU;

use crate::{Complex64, Cumulants, Markov, NormalMixture};

/// The law of `X = ln(S_T / F_T)` under the `T`-forward measure, so that `E[e^X] = 1`.
///
/// Two methods are required, and with them a model gets every European pricer. The others have
/// correct defaults, which a model overrides to be faster or to reach harder cases. In all of them
/// `maturity` is `T` in years, finite and above 0.
///
/// ```
/// use jd_core::{CharacteristicFunction, Complex64, MomentRange};
///
/// /// The normal inverse Gaussian law without skew.
/// struct Nig { alpha: f64, delta: f64 }
///
/// impl CharacteristicFunction for Nig {
///     fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
///         let exponent = |u: Complex64| self.alpha - (self.alpha.powi(2) + u * u).sqrt();
///         self.delta * maturity * (exponent(u) - Complex64::I * u * exponent(-Complex64::I))
///     }
///
///     fn moment_range(&self, _maturity: f64) -> MomentRange {
///         MomentRange::new(-self.alpha, self.alpha)
///     }
/// }
///
/// let variance = Nig { alpha: 10.0, delta: 0.4 }.cumulants(1.0).variance();
/// assert!((variance - 0.04).abs() < 1e-13);
/// ```
pub trait CharacteristicFunction {
    /// `ln E[exp(i u X)]`, on any branch, for `−Im u` inside the moment range.
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64;

    /// The orders `p` for which `E[exp(p X)]` is finite. Too narrow a range only costs time.
    fn moment_range(&self, maturity: f64) -> MomentRange;

    /// `E[exp(i u X)]`.
    fn cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        jd_math::simd::Complex::from(self.log_cf(u, maturity)).exp().into()
    }

    /// Adds [`Self::log_cf`] at each of `u` to the same place in `sums`, which is as long.
    ///
    /// Adding lets the independent parts of a model share one buffer.
    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        for (&u, sum) in u.iter().zip(sums) {
            *sum += self.log_cf(u, maturity);
        }
    }

    /// Adds to the real part of each of `sums` a bound on `Re log_cf` that does not increase with
    /// `|Re u|`. The imaginary parts mean nothing afterwards.
    ///
    /// Pricers cut their sums off by this bound. The default is the function itself. Override it
    /// if the modulus can fall and rise again, as it does when jumps are nearly of one size.
    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.add_log_cf(u, maturity, sums);
    }

    /// How far a contour may bend outside the strip of the moment range: [`Self::log_cf`] is the
    /// analytic continuation wherever `Re u > 0` and `u` is within this angle, in radians, of the
    /// horizontal as seen from the strip. The default is 0.
    ///
    /// A function that decays slowly, as at short maturities, needs a bend to be priced quickly.
    fn contour_angle(&self) -> f64 {
        0.0
    }

    /// The first four cumulants of `X`.
    ///
    /// The default differentiates [`Self::log_cf`] by Cauchy's formula, to about 1e-13 of the
    /// matching power of the law's scale. It returns NaN if the moment range ends at 0.
    fn cumulants(&self, maturity: f64) -> Cumulants {
        Cumulants::by_cauchy_formula(self, maturity)
    }

    /// The factor by which the model's own random interest rates change the market's discount
    /// factor; `None`, the default, if it has no such rates whatever its parameters.
    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        let _ = maturity;
        None
    }

    /// `X` as a mixture of normal laws plus independent parts, leaving out terms of total
    /// probability at most `tail`; `None`, the default, if no part is such a mixture.
    ///
    /// This gives Merton's series, and prices laws too close to a lattice for one integral.
    #[doc(hidden)]
    fn normal_mixture(&self, maturity: f64, tail: f64) -> Option<NormalMixture<'_>> {
        let _ = (maturity, tail);
        None
    }

    /// The model's form if its next step depends on nothing but a regime; by default `None`. Early
    /// exercise and barriers need it. A Lévy process returns `Some(Markov::levy(self))`.
    fn markov(&self) -> Option<Markov<'_>> {
        None
    }
}

/// `later − earlier` for logarithms of nearby numbers, which may lie on different branches.
pub(super) fn log_difference(later: Complex64, earlier: Complex64) -> Complex64 {
    Complex64::new(later.re - earlier.re, libm::remainder(later.im - earlier.im, TAU))
}

/// The interval of orders `p` inside which `E[(S_T / F_T)^p]` is finite. It holds `[0, 1]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MomentRange {
    lower: f64,
    upper: f64,
}

impl MomentRange {
    /// Every moment is finite.
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// The orders between `lower` and `upper`, widened if need be to hold `[0, 1]`.
    pub fn new(lower: f64, upper: f64) -> Self {
        Self { lower: lower.min(0.0), upper: upper.max(1.0) }
    }

    /// The lower end, at most 0 and possibly infinite.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper end, at least 1 and possibly infinite.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The range of a sum of two independent parts.
    pub fn intersection(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }
}
