//! From one generic formula to its scalar and SIMD evaluation.
//!
//! Formulas take `z = i u`, so that they give `ln E[exp(z X)]` and have real coefficients. Call
//! these functions from non-generic methods: the kernels are then compiled, and optimised, in this
//! crate and not in the user's.

use jd_math::simd::{self, Complex, Kernel, LANES, Real, Vector};

use crate::Complex64;

/// A complex function of `z`. Implementations are `#[inline(always)]`.
pub(super) trait Formula {
    /// Whether to run two vectors in step. It pays for a long chain of dependent operations, and
    /// triples the code to compile.
    const IS_PAIRED: bool = false;

    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R>;

    fn at(&self, u: Complex64) -> Complex64 {
        self.value(Complex::from(u).times_i()).into()
    }

    fn add_to(&self, u: &[Complex64], sums: &mut [Complex64]) {
        simd::run(AddValues { formula: self, u, sums });
    }
}

/// A formula with its derivatives with respect to `N` parameters.
pub(super) trait GradientFormula<const N: usize> {
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; N]);

    fn add_with_gradient(
        &self,
        u: &[Complex64],
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) {
        simd::run(AddWithGradient::<_, N> {
            values: AddValues { formula: self, u, sums },
            gradient,
        });
    }
}

struct AddValues<'a, F: ?Sized> {
    formula: &'a F,
    u: &'a [Complex64],
    sums: &'a mut [Complex64],
}

impl<F: Formula + ?Sized> Kernel for AddValues<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        let mut done = 0;
        // Narrower registers already hold a vector in several parts.
        if const { F::IS_PAIRED && V::FITS_ONE_REGISTER } {
            for (u, sums) in
                self.u.chunks_exact(2 * LANES).zip(self.sums.chunks_exact_mut(2 * LANES))
            {
                let u = Complex::join(Complex::load(zero, u), Complex::load(zero, &u[LANES..]));
                let (first, second) = self.formula.value(u.times_i()).split();
                (Complex::load(zero, sums) + first).store(sums);
                (Complex::load(zero, &sums[LANES..]) + second).store(&mut sums[LANES..]);
                done += 2 * LANES;
            }
        }
        for (u, sums) in self.u[done..].chunks(LANES).zip(self.sums[done..].chunks_mut(LANES)) {
            let value = self.formula.value(Complex::load(zero, u).times_i());
            (Complex::load(zero, sums) + value).store(sums);
        }
    }
}

struct AddWithGradient<'a, F: ?Sized, const N: usize> {
    values: AddValues<'a, F>,
    gradient: &'a mut [Complex64],
}

impl<F: GradientFormula<N> + ?Sized, const N: usize> Kernel for AddWithGradient<'_, F, N> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        let AddValues { formula, u: all, sums } = self.values;
        for (chunk, (u, sums)) in all.chunks(LANES).zip(sums.chunks_mut(LANES)).enumerate() {
            let (value, derivatives) = formula.value_and_gradient(Complex::load(zero, u).times_i());
            (Complex::load(zero, sums) + value).store(sums);
            for (row, derivative) in derivatives.into_iter().enumerate() {
                derivative.store(&mut self.gradient[row * all.len() + chunk * LANES..][..u.len()]);
            }
        }
    }
}

/// `z² − z`: twice the exponent of a Brownian motion with unit variance and its martingale drift.
#[inline(always)]
pub(super) fn brownian<R: Real>(z: Complex<R>) -> Complex<R> {
    z * (z - 1.0)
}

/// A yearly Lévy exponent with the drift that makes its exponential a martingale: `ψ(z) − z ψ(1)`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Compensated<F, const N: usize> {
    pub(super) formula: F,
    at_one: f64,
    gradient_at_one: [f64; N],
}

/// A [`Compensated`] exponent times a time or an expected number of jumps.
pub(super) struct Multiple<'a, F, const N: usize> {
    exponent: &'a Compensated<F, N>,
    weight: f64,
    first_row_weight: f64,
}

impl<F: GradientFormula<N>, const N: usize> Compensated<F, N> {
    pub(super) fn new(formula: F) -> Self {
        let (value, gradient) = formula.value_and_gradient(Complex::new(1.0, 0.0));
        Self {
            formula,
            at_one: value.re,
            gradient_at_one: gradient.map(|derivative| derivative.re),
        }
    }

    /// `ψ(1)`.
    pub(super) fn compensator(&self) -> f64 {
        self.at_one
    }

    pub(super) fn times(&self, weight: f64) -> Multiple<'_, F, N> {
        Multiple { exponent: self, weight, first_row_weight: weight }
    }
}

impl<F, const N: usize> Multiple<'_, F, N> {
    /// Leaves the gradient's first row unweighted, where it is the derivative by the weight.
    pub(super) fn with_plain_first_row(self) -> Self {
        Self { first_row_weight: 1.0, ..self }
    }
}

impl<F: GradientFormula<N>, const N: usize> Formula for Multiple<'_, F, N> {
    #[inline(always)]
    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        self.value_and_gradient(z).0
    }
}

impl<F: GradientFormula<N>, const N: usize> GradientFormula<N> for Multiple<'_, F, N> {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; N]) {
        let (value, mut gradient) = self.exponent.formula.value_and_gradient(z);
        for (row, derivative) in gradient.iter_mut().enumerate() {
            let weight = if row == 0 { self.first_row_weight } else { self.weight };
            *derivative = (*derivative - z * self.exponent.gradient_at_one[row]) * weight;
        }
        ((value - z * self.exponent.at_one) * self.weight, gradient)
    }
}

/// `ln E[exp(G g)] = −ln(1 − c g) / c`, for a gamma variable `G` with mean 1 and variance `c`.
pub(super) struct GammaMixed<R> {
    pub(super) value: Complex<R>,
    /// The derivative by `g`.
    pub(super) by_exponent: Complex<R>,
    /// The derivative by `c`.
    pub(super) by_variance: Complex<R>,
}

impl<R: Real> GammaMixed<R> {
    #[inline(always)]
    pub(super) fn of(exponent: Complex<R>, variance: f64) -> Self {
        let x = exponent * -variance;
        let [log, remainder] = x.ln_remainders();
        let by_exponent = (x + 1.0).recip();
        Self {
            value: Complex::select(
                x.is_near_zero(),
                exponent * (-(x * remainder) + 1.0),
                log * (-1.0 / variance),
            ),
            by_exponent,
            by_variance: exponent * exponent * (by_exponent - remainder),
        }
    }
}

impl GammaMixed<f64> {
    /// The first four derivatives at 0 from those of `g`, by Faà di Bruno's formula.
    pub(super) fn cumulants([first, second, third, fourth]: [f64; 4], variance: f64) -> [f64; 4] {
        let lead = variance * first;
        [
            first,
            second + lead * first,
            third + lead * (3.0 * second + 2.0 * lead * first),
            fourth
                + 3.0 * variance * second * second
                + lead * (4.0 * third + lead * (12.0 * second + 6.0 * lead * first)),
        ]
    }
}
