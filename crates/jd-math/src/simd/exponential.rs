//! Vector `exp`, `exp_m1` and `ln`. The polynomials are Chebyshev fits on the reduced ranges.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use fearless_simd::Simd;

use super::real::{Real, polynomial};
use super::vector::{Lanes, ONE, ROUNDER};

/// ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
const LN_2: [f64; 2] = [0.6931471806019545, -4.2009150726810846e-11];

/// `(eʳ − 1 − r) / r²` for `|r| ≤ ln 2 / 2`.
const EXP: [f64; 11] = [
    0.5,
    0.1666666666666667,
    0.04166666666666667,
    0.008333333333326136,
    0.0013888888888883748,
    0.00019841269874820627,
    2.4801587325547743e-05,
    2.7557255400206422e-06,
    2.75572736431103e-07,
    2.5105217004720745e-08,
    2.0914686968086876e-09,
];

/// `(2 atanh(s) / s − 2) / s²` in powers of `s²`, for `|s| ≤ 3 − 2√2`.
const ATANH: [f64; 7] = [
    0.666666666666667,
    0.39999999999899444,
    0.2857142862600327,
    0.22222211130259878,
    0.18182889455674947,
    0.15331710618210773,
    0.14616585424888623,
];

/// The same for a logarithm that is good to 1e-8.
const ROUGH_ATANH: [f64; 3] = [0.6666668503957586, 0.3998878056602198, 0.2957994939197279];

const MANTISSA_BITS: u32 = 52;

/// Writes `eˣ` as `2ⁿ (1 + m)`. Returns `n + ROUNDER` and `m`.
#[inline(always)]
fn reduce<S: Simd>(x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let rounded = x.mul_add(x.splat(LOG2_E), x.splat(ROUNDER));
    let n = rounded - ROUNDER;
    let r = n.mul_add(x.splat(-LN_2[1]), n.mul_add(x.splat(-LN_2[0]), x));
    (rounded, (r * r).mul_add(polynomial(r, &EXP), r))
}

/// `2ⁿ` from `n + ROUNDER`, for a normal result.
#[inline(always)]
fn power_of_two<S: Simd>(rounded: Lanes<S>) -> Lanes<S> {
    Lanes::from_bits((rounded.bits() << MANTISSA_BITS) + ONE)
}

#[inline(always)]
pub(super) fn exp<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let (rounded, m) = reduce(x);
    let scale = power_of_two(rounded);
    // Underflow is routine in the tail of a transform, so it stays on the fast path.
    let vanishes = x.below(-746.0);
    let value = Real::select(vanishes, x.splat(0.0), m.mul_add(scale, scale));
    value.mend(vanishes | x.abs().below(708.0), [x, x], |x, _| libm::exp(x))
}

#[inline(always)]
pub(super) fn exp_m1<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // From here down the result rounds to -1.
    let (rounded, m) = reduce(Real::select(x.below(-40.0), x.splat(-40.0), x));
    let scale = power_of_two(rounded);
    let value = m.mul_add(scale, scale - 1.0).copysign(x);
    value.mend(x.below(708.0), [x, x], |x, _| libm::expm1(x))
}

#[inline(always)]
pub(super) fn ln<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    ln_in_range::<S, false>(x).mend(
        x.above(f64::MIN_POSITIVE) & x.below(f64::MAX),
        [x, x],
        |x, _| libm::log(x),
    )
}

/// For a finite `x` above 0 that is not subnormal.
#[inline(always)]
pub(super) fn ln_in_range<S: Simd, const IS_ROUGH: bool>(x: Lanes<S>) -> Lanes<S> {
    // x = 2ⁿ (1 + f) with 1 + f in [√½, √2), and ln(1 + f) = 2 atanh(f / (2 + f)).
    let biased = (x.bits() + (ONE - FRAC_1_SQRT_2.to_bits())) >> MANTISSA_BITS;
    let n = Lanes::from_bits(biased + ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let f = Lanes::from_bits(x.bits() + ONE - (biased << MANTISSA_BITS)) - 1.0;
    let s = f / (f + 2.0);
    let square = s * s;
    if IS_ROUGH {
        return n.mul_add(
            x.splat(std::f64::consts::LN_2),
            s * square.mul_add(polynomial(square, &ROUGH_ATANH), x.splat(2.0)),
        );
    }
    // 2s = f - s f, which keeps the leading term exact.
    let correction = s.mul_add(square.mul_add(polynomial(square, &ATANH), -f), n * LN_2[1]);
    n.mul_add(x.splat(LN_2[0]), f + correction)
}
