//! Complex arithmetic on one number or on a vector of them.

use std::f64::consts::LN_2;
use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex64;

use super::real::{Mask, Real, methods};
use super::vector::{LANES, Vector, padded, store};

/// A complex number in each lane, with real and imaginary parts kept apart.
///
/// The functions are within 1e-15 of the true value, relative to its modulus (for [`Self::ln`], to
/// the larger of that and 1). No intermediate result overflows or underflows before the answer
/// does. A NaN part gives a NaN result, except where [`Self::exp`] vanishes whatever the angle.
#[derive(Clone, Copy, Debug)]
pub struct Complex<R> {
    /// The real part.
    pub re: R,
    /// The imaginary part.
    pub im: R,
}

/// The power of two that brings any finite modulus to where its square is representable.
const RESCALING: i64 = 600;

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// A number scaled so that its squared modulus is safe to use.
struct Rescaled<R: Real> {
    value: Complex<R>,
    norm_sqr: R,
    /// The lanes that were scaled up, and those scaled down, if there were any.
    moved: Option<[R::Mask; 2]>,
}

impl<R: Real> Rescaled<R> {
    /// `up` in the lanes that were scaled up, `down` in those scaled down, `rest` elsewhere.
    #[inline(always)]
    fn by_lane(like: R, [tiny, huge]: [R::Mask; 2], [up, down, rest]: [f64; 3]) -> R {
        R::select(tiny, like.splat(up), R::select(huge, like.splat(down), like.splat(rest)))
    }

    /// Multiplies the lanes that were scaled up by `2^exponent`, and divides those scaled down.
    #[inline(always)]
    fn adjust(&self, result: Complex<R>, exponent: i64) -> Complex<R> {
        let Some(moved) = self.moved else { return result };
        let factors = [power_of_two(exponent), power_of_two(-exponent), 1.0];
        result.scale(Self::by_lane(result.re, moved, factors))
    }
}

impl<R: Real> Complex<R> {
    /// `re + i im`.
    #[inline(always)]
    pub fn new(re: R, im: R) -> Self {
        Self { re, im }
    }

    /// The real number `value` in every lane. `self` only names the instruction set.
    #[inline(always)]
    pub fn splat(self, value: f64) -> Self {
        Self::new(self.re.splat(value), self.re.splat(0.0))
    }

    /// `chosen` where the mask is set, `other` elsewhere.
    #[inline(always)]
    pub fn select(mask: R::Mask, chosen: Self, other: Self) -> Self {
        Self::new(R::select(mask, chosen.re, other.re), R::select(mask, chosen.im, other.im))
    }

    /// The product with a real number.
    #[inline(always)]
    pub fn scale(self, factor: R) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// The product with `i`.
    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self::new(-self.im, self.re)
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self::new(
            self.re.mul_add(factor.re, (-self.im).mul_add(factor.im, addend.re)),
            self.re.mul_add(factor.im, self.im.mul_add(factor.re, addend.im)),
        )
    }

    /// The squared modulus.
    #[inline(always)]
    pub fn norm_sqr(self) -> R {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    fn rescaled(self) -> Rescaled<R> {
        let norm_sqr = self.norm_sqr();
        let moved = [norm_sqr.below(1e-290), norm_sqr.above(1e290)];
        if !(moved[0] | moved[1]).any() {
            return Rescaled { value: self, norm_sqr, moved: None };
        }
        let unscaled = Rescaled { value: self, norm_sqr, moved: Some(moved) };
        let value = unscaled.adjust(self, RESCALING);
        Rescaled { value, norm_sqr: value.norm_sqr(), ..unscaled }
    }

    /// `1 / self`; NaN at 0.
    #[inline(always)]
    pub fn recip(self) -> Self {
        let scaled = self.rescaled();
        let conjugate = Self::new(scaled.value.re, -scaled.value.im);
        scaled.adjust(conjugate.scale(self.re.splat(1.0) / scaled.norm_sqr), RESCALING)
    }

    /// The principal square root. On the cut, the sign of the zero picks the side.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let scaled = self.rescaled();
        let Self { re, im } = scaled.value;
        let larger = ((scaled.norm_sqr.sqrt() + re.abs()) * 0.5).sqrt();
        let smaller = R::select(larger.is_zero(), larger, im.abs() * 0.5 / larger);
        let left = re.below(0.0);
        let root = Self::new(
            R::select(left, smaller, larger),
            R::select(left, larger, smaller).copysign(im),
        );
        scaled.adjust(root, -RESCALING / 2)
    }

    /// The principal logarithm. On the cut, the sign of the zero picks the side.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let scaled = self.rescaled();
        let mut log_modulus = scaled.norm_sqr.ln() * 0.5;
        if let Some(moved) = scaled.moved {
            let shift = RESCALING as f64 * LN_2;
            log_modulus = log_modulus + Rescaled::by_lane(self.re, moved, [-shift, shift, 0.0]);
        }
        Self::new(log_modulus, self.im.atan2(self.re))
    }

    /// The exponential. It is 0 where the modulus underflows, whatever the angle, and not finite
    /// where the modulus overflows.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let modulus = self.re.exp();
        // The tail of a transform has huge angles that would leave the fast path for nothing.
        let (sin, cos) = R::select(self.re.below(-746.0), self.im.splat(0.0), self.im).sin_cos();
        Self::new(modulus * cos, modulus * sin)
    }

    /// `exp(self) − 1`, accurate near 0.
    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let negligible = self.re.below(-40.0);
        if negligible.all() {
            return self.splat(-1.0);
        }
        let growth = self.re.exp_m1();
        let (sin, cos) = R::select(negligible, self.im.splat(0.0), self.im * 0.5).sin_cos();
        let factor = (growth + 1.0) * sin * 2.0;
        Self::new((-factor).mul_add(sin, growth), factor * cos)
    }

    /// `Σ coefficients[n] selfⁿ`, for at least two coefficients and `|self|` well inside the
    /// radius in which the terms decrease.
    ///
    /// Division by the real quadratic with root `self` takes half the work of Horner's rule.
    #[inline(always)]
    pub fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let (trace, minus_norm) = (self.re * 2.0, -self.norm_sqr());
        let mut linear = trace.splat(coefficients[N - 1]);
        let mut constant = trace.splat(coefficients[N - 2]);
        for &coefficient in coefficients[..N - 2].iter().rev() {
            (linear, constant) = (
                trace.mul_add(linear, constant),
                minus_norm.mul_add(linear, trace.splat(coefficient)),
            );
        }
        Self::new(self.re.mul_add(linear, constant), self.im * linear)
    }
}

impl<V: Vector> Complex<V> {
    /// Loads the first [`LANES`] values. A shorter slice, which must not be empty, is padded with
    /// its last value.
    #[inline(always)]
    pub fn load(zero: V, values: &[Complex64]) -> Self {
        let [first, next]: [[f64; LANES]; 2] = bytemuck::cast(padded(values));
        let (re, im) = zero.with_lanes(first).deinterleave(zero.with_lanes(next));
        Self { re, im }
    }

    /// Stores as many lanes as fit at the start of `values`.
    #[inline(always)]
    pub fn store(self, values: &mut [Complex64]) {
        let (first, next) = self.re.interleave(self.im);
        let whole: [Complex64; LANES] = bytemuck::cast([first.lanes(), next.lanes()]);
        store(whole, values);
    }
}

impl From<Complex64> for Complex<f64> {
    methods! { fn from(value: Complex64) -> Self = Self::new(value.re, value.im); }
}

impl From<Complex<f64>> for Complex64 {
    methods! { fn from(value: Complex<f64>) -> Self = Self::new(value.re, value.im); }
}

macro_rules! operators {
    ($($trait:ty { $($method:tt)* })*) => {$(
        impl<R: Real> $trait for Complex<R> {
            type Output = Self;
            methods! { $($method)*; }
        }
    )*};
}

operators! {
    Neg { fn neg(self) -> Self = Self::new(-self.re, -self.im) }
    Add { fn add(self, other: Self) -> Self = Self::new(self.re + other.re, self.im + other.im) }
    Sub { fn sub(self, other: Self) -> Self = Self::new(self.re - other.re, self.im - other.im) }
    Mul {
        fn mul(self, other: Self) -> Self = Self::new(
            self.re.mul_add(other.re, -(self.im * other.im)),
            self.re.mul_add(other.im, self.im * other.re),
        )
    }
    Add<f64> { fn add(self, other: f64) -> Self = Self::new(self.re + other, self.im) }
    Sub<f64> { fn sub(self, other: f64) -> Self = Self::new(self.re - other, self.im) }
    Mul<f64> { fn mul(self, other: f64) -> Self = Self::new(self.re * other, self.im * other) }
}
