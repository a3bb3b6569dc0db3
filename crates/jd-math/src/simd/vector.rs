//! Eight lanes of `f64` on one instruction set.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8, u64x8};

use super::philox::PhiloxKeys;
use super::real::{Mask, Real, methods};
use super::{exponential, philox, prefetch, trigonometric};

/// The lanes of a [`Vector`]. The count is fixed so that results do not depend on the processor.
pub const LANES: usize = 8;

/// [`LANES`] numbers processed together.
pub trait Vector: Real {
    /// Whether one register holds the whole vector, so that a loop can keep many in flight.
    const FITS_ONE_REGISTER: bool;

    /// A vector of these numbers. `self` only names the instruction set.
    fn with_lanes(self, lanes: [f64; LANES]) -> Self;
    /// The numbers.
    fn lanes(self) -> [f64; LANES];
    /// The even-numbered and the odd-numbered entries of `self` followed by `next`.
    fn deinterleave(self, next: Self) -> (Self, Self);
    /// The inverse of [`Self::deinterleave`].
    fn interleave(self, odd: Self) -> (Self, Self);
    /// A bit for each lane of a mask, with the first lane lowest.
    fn bits(mask: Self::Mask) -> u8;
    /// The sum of the lanes, in a fixed order.
    fn sum(self) -> f64;
    /// The two [`uniform`](super::uniform) numbers of [`philox`](super::philox) in each lane of
    /// `N` vectors. The number of the lane among them is added to the counter's high half. `self` must be zero.
    fn philox_uniforms<const N: usize>(
        self,
        keys: &PhiloxKeys,
        counter: [u64; 2],
    ) -> [[Self; 2]; N];
    /// The same with twice as many numbers: each 64 bits give one of 40 bits, and then one of 24.
    fn philox_short_uniforms<const N: usize>(
        self,
        keys: &PhiloxKeys,
        counter: [u64; 2],
    ) -> [[[Self; 2]; 2]; N];
    /// The logarithm of a finite number above 0 that is not subnormal, without the check. A rough one
    /// is good to 1e-8.
    fn ln_in_range<const IS_ROUGH: bool>(self) -> Self;
    /// A random point on the circle of this radius, from a [`uniform`](super::uniform) number. A rough one
    /// is good to 2e-8 of the radius.
    fn on_circle<const IS_ROUGH: bool>(self, uniform: Self) -> [Self; 2];
    /// Starts to fetch the cache line of `value`, for a loop that would otherwise wait for memory.
    fn prefetch(self, value: &f64);

    /// Loads the first [`LANES`] values. A shorter slice, which must not be empty, is padded with
    /// its last value.
    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        self.with_lanes(padded(values))
    }
}

#[inline(always)]
pub(super) fn padded<T: Copy>(values: &[T]) -> [T; LANES] {
    match values.first_chunk() {
        Some(whole) => *whole,
        None => std::array::from_fn(|lane| values[lane.min(values.len() - 1)]),
    }
}

/// Stores as many lanes as fit.
#[inline(always)]
pub fn store<T: Copy>(lanes: [T; LANES], values: &mut [T]) {
    // Out of line, or the compiler merges both cases into one call of `memcpy`.
    #[cold]
    #[inline(never)]
    fn store_some<T: Copy>(lanes: [T; LANES], values: &mut [T]) {
        values.copy_from_slice(&lanes[..values.len()]);
    }
    match values.first_chunk_mut() {
        Some(whole) => *whole = lanes,
        None => store_some(lanes, values),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd>(f64x8<S>);

#[derive(Clone, Copy)]
pub(super) struct LaneMask<S: Simd>(mask64x8<S>);

pub(super) const ONE: u64 = 1f64.to_bits();

/// Adding this rounds a number below 2⁵¹ to an integer, and leaves that integer in the low bits.
pub(super) const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Calls an elementary function. On the baseline instruction set a call costs no features, and
/// inlining it everywhere would double the time of a build.
macro_rules! elementary {
    ($function:path, $($argument:expr),*) => {
        if const { Self::IS_OLD_X86 } { out_of_line(|| $function($($argument),*)) } else { $function($($argument),*) }
    };
}

#[inline(never)]
fn out_of_line<T>(function: impl FnOnce() -> T) -> T {
    function()
}

impl<S: Simd> Lanes<S> {
    pub(super) const IS_OLD_X86: bool =
        cfg!(target_arch = "x86_64") && <S::f64s as SimdBase<S>>::LEN == 2;

    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self(f64x8::splat(simd, 0.0))
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u64x8<S> {
        self.0.bitcast()
    }

    #[inline(always)]
    pub(super) fn from_bits(bits: u64x8<S>) -> Self {
        Self(bits.bitcast())
    }

    #[inline(always)]
    pub(super) fn has_bits(self, bits: u64) -> LaneMask<S> {
        LaneMask((self.bits() & bits).simd_eq(bits))
    }

    /// Recomputes with `scalar(first, second)` the lanes that a polynomial does not cover.
    #[inline(always)]
    pub(super) fn mend(
        self,
        covered: LaneMask<S>,
        [first, second]: [Self; 2],
        scalar: fn(f64, f64) -> f64,
    ) -> Self {
        if covered.all() {
            return self;
        }
        let exact = lane_by_lane(first.lanes(), second.lanes(), scalar);
        Self::select(covered, self, self.with_lanes(exact))
    }
}

#[cold]
#[inline(never)]
fn lane_by_lane(
    first: [f64; LANES],
    second: [f64; LANES],
    scalar: fn(f64, f64) -> f64,
) -> [f64; LANES] {
    std::array::from_fn(|lane| scalar(first[lane], second[lane]))
}

macro_rules! operator {
    ($type:ident: $($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait for $type<S> {
            type Output = Self;
            methods! { fn $method(self, other: Self) -> Self = Self(self.0.$method(other.0)); }
        }
    )*};
    ($type:ident with f64: $($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait<f64> for $type<S> {
            type Output = Self;
            methods! { fn $method(self, other: f64) -> Self = Self(self.0.$method(other)); }
        }
    )*};
}
operator!(Lanes: Add add, Sub sub, Mul mul, Div div);
operator!(Lanes with f64: Add add, Sub sub, Mul mul);
operator!(LaneMask: BitAnd bitand, BitOr bitor);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    methods! { fn neg(self) -> Self = Self(-self.0); }
}

impl<S: Simd> Not for LaneMask<S> {
    type Output = Self;
    methods! { fn not(self) -> Self = Self(!self.0); }
}

impl<S: Simd> Mask for LaneMask<S> {
    methods! {
        fn any(self) -> bool = self.0.any_true();
        fn all(self) -> bool = self.0.all_true();
    }
}

impl<S: Simd> Real for Lanes<S> {
    type Mask = LaneMask<S>;

    methods! {
        fn splat(self, value: f64) -> Self = Self(f64x8::splat(self.0.token(), value));
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(self.0.mul_add(factor.0, addend.0));
        fn abs(self) -> Self = Self(self.0.abs());
        fn sqrt(self) -> Self = Self(self.0.sqrt());
        fn copysign(self, sign: Self) -> Self = Self(self.0.copysign(sign.0));
        fn less(self, other: Self) -> Self::Mask = LaneMask(self.0.simd_lt(other.0));
        fn equal(self, other: Self) -> Self::Mask = LaneMask(self.0.simd_eq(other.0));
        fn select(mask: Self::Mask, chosen: Self, other: Self) -> Self = Self(mask.0.select(chosen.0, other.0));
        fn exp(self) -> Self = elementary!(exponential::exp, self);
        fn exp_m1(self) -> Self = elementary!(exponential::exp_m1, self);
        fn ln(self) -> Self = elementary!(exponential::ln, self);
        fn sin_cos(self) -> (Self, Self) = elementary!(trigonometric::sin_cos, self);
        fn atan2(self, x: Self) -> Self = elementary!(trigonometric::atan2, self, x);
    }
}

impl<S: Simd> Vector for Lanes<S> {
    const FITS_ONE_REGISTER: bool = <S::f64s as SimdBase<S>>::LEN >= LANES;

    methods! {
        fn with_lanes(self, lanes: [f64; LANES]) -> Self = Self(f64x8::load_array(self.0.token(), lanes));
        fn lanes(self) -> [f64; LANES] = self.0.to_array();
        fn bits(mask: LaneMask<S>) -> u8 = mask.0.to_bitmask() as u8;
        fn sum(self) -> f64 = self.0.reduce_sum();
        fn prefetch(self, value: &f64) -> () = prefetch::prefetch(self.0.token(), value);
    }

    #[inline(always)]
    fn ln_in_range<const IS_ROUGH: bool>(self) -> Self {
        exponential::ln_in_range::<S, IS_ROUGH>(self)
    }

    #[inline(always)]
    fn on_circle<const IS_ROUGH: bool>(self, uniform: Self) -> [Self; 2] {
        trigonometric::on_circle::<S, IS_ROUGH>(self, uniform)
    }

    #[inline(always)]
    fn philox_uniforms<const N: usize>(
        self,
        keys: &PhiloxKeys,
        counter: [u64; 2],
    ) -> [[Self; 2]; N] {
        philox::uniforms(self, keys, counter)
    }

    #[inline(always)]
    fn philox_short_uniforms<const N: usize>(
        self,
        keys: &PhiloxKeys,
        counter: [u64; 2],
    ) -> [[[Self; 2]; 2]; N] {
        philox::short_uniforms(self, keys, counter)
    }

    #[inline(always)]
    fn deinterleave(self, next: Self) -> (Self, Self) {
        let (even, odd) = self.0.deinterleave(next.0);
        (Self(even), Self(odd))
    }

    #[inline(always)]
    fn interleave(self, odd: Self) -> (Self, Self) {
        let (first, next) = self.0.interleave(odd.0);
        (Self(first), Self(next))
    }
}
