//! From one generic formula to its scalar and SIMD evaluation.
//!
//! Formulas take `z = i u`, so that they give `ln E[exp(z X)]` and have real coefficients. Call
//! these functions from non-generic methods: the kernels are then compiled, and optimised, in this
//! crate and not in the user's.

use jd_math::simd::{self, Complex, Kernel, LANES, Real, Vector};

use crate::Complex64;

/// A complex function of `z`. Implementations are `#[inline(always)]`.
pub(super) trait Formula {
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
        // Narrower registers already hold a vector in several parts.
        let paired = if V::FITS_ONE_REGISTER { self.u.len() / (2 * LANES) * 2 * LANES } else { 0 };
        let (u, last_u) = self.u.split_at(paired);
        let (sums, last_sums) = self.sums.split_at_mut(paired);
        for (u, sums) in u.chunks_exact(2 * LANES).zip(sums.chunks_exact_mut(2 * LANES)) {
            let u = Complex::join(Complex::load(zero, u), Complex::load(zero, &u[LANES..]));
            let (first, second) = self.formula.value(u.times_i()).split();
            (Complex::load(zero, sums) + first).store(sums);
            (Complex::load(zero, &sums[LANES..]) + second).store(&mut sums[LANES..]);
        }
        for (u, sums) in last_u.chunks(LANES).zip(last_sums.chunks_mut(LANES)) {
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
