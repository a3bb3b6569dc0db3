//! The operations common to one number and to a vector of numbers.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The lane-wise result of a comparison.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Whether some lane is set.
    fn any(self) -> bool;
    /// Whether every lane is set.
    fn all(self) -> bool;
}

/// One `f64` or a vector of them.
///
/// The elementary functions follow IEEE 754 at zeros, infinities, NaN, overflow and underflow.
/// Vector forms are within 4.5e-16 of `libm`, relative to the result (for `sin_cos`, to 1).
pub trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The result of a comparison.
    type Mask: Mask;

    /// `value` in every lane. `self` only names the instruction set.
    fn splat(self, value: f64) -> Self;
    /// `self * factor + addend`, fused where that is no slower.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The magnitude of `self` with the sign of `sign`.
    fn copysign(self, sign: Self) -> Self;
    /// `self < other`; false for NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// `self == other`; false for NaN.
    fn equal(self, other: Self) -> Self::Mask;
    /// `chosen` where the mask is set, `other` elsewhere.
    fn select(mask: Self::Mask, chosen: Self, other: Self) -> Self;
    /// `eˣ`.
    fn exp(self) -> Self;
    /// `eˣ − 1`, accurate near 0.
    fn exp_m1(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The sine and the cosine, for an angle of any size in radians.
    fn sin_cos(self) -> (Self, Self);
    /// The angle of the point `(x, self)`, in `[−π, π]`.
    fn atan2(self, x: Self) -> Self;

    /// `self < limit`; false for NaN.
    #[inline(always)]
    fn below(self, limit: f64) -> Self::Mask {
        self.less(self.splat(limit))
    }

    /// `self > limit`; false for NaN.
    #[inline(always)]
    fn above(self, limit: f64) -> Self::Mask {
        self.splat(limit).less(self)
    }

    /// The larger of the two; `other` if either is NaN.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self::select(other.less(self), self, other)
    }

    /// The smaller of the two; `other` if either is NaN.
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }

    /// `self == 0`.
    #[inline(always)]
    fn is_zero(self) -> Self::Mask {
        self.equal(self.splat(0.0))
    }
}

/// `Σ coefficients[n] xⁿ`, for at least two coefficients.
///
/// Even and odd powers run as two Horner chains, which halves the latency.
#[inline(always)]
pub fn polynomial<R: Real, const N: usize>(x: R, coefficients: &[f64; N]) -> R {
    let square = x * x;
    let mut chains = [x.splat(coefficients[(N - 1) & !1]), x.splat(coefficients[(N - 2) | 1])];
    for power in (0..N - 2).rev() {
        chains[power % 2] = chains[power % 2].mul_add(square, x.splat(coefficients[power]));
    }
    chains[1].mul_add(x, chains[0])
}

impl Mask for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }

    #[inline(always)]
    fn all(self) -> bool {
        self
    }
}

/// Inline methods, each given by one expression.
macro_rules! methods {
    ($(fn $name:ident $arguments:tt -> $output:ty = $body:expr;)*) => {
        $(#[inline(always)] fn $name $arguments -> $output { $body })*
    };
}
pub(super) use methods;

impl Real for f64 {
    type Mask = bool;

    methods! {
        fn splat(self, value: f64) -> Self = value;
        // Outside a kernel a fused multiply-add would be a library call.
        fn mul_add(self, factor: Self, addend: Self) -> Self = self * factor + addend;
        fn abs(self) -> Self = f64::abs(self);
        fn sqrt(self) -> Self = f64::sqrt(self);
        fn copysign(self, sign: Self) -> Self = f64::copysign(self, sign);
        fn less(self, other: Self) -> bool = self < other;
        fn equal(self, other: Self) -> bool = self == other;
        fn select(mask: bool, chosen: Self, other: Self) -> Self = if mask { chosen } else { other };
        fn exp(self) -> Self = libm::exp(self);
        fn exp_m1(self) -> Self = libm::expm1(self);
        fn ln(self) -> Self = libm::log(self);
        fn sin_cos(self) -> (Self, Self) = libm::sincos(self);
        fn atan2(self, x: Self) -> Self = libm::atan2(self, x);
    }
}
