//! Vector `sin_cos` and `atan2`. The polynomials are Chebyshev fits on the reduced ranges.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

use fearless_simd::Simd;

use super::real::{Real, polynomial};
use super::vector::{Lanes, ROUNDER};

/// π/2 in three parts (Cody and Waite). The first two have 33 bits, so their products with a
/// quadrant number below 2²⁰ are exact.
const HALF_PI: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
const LARGEST_REDUCIBLE_ANGLE: f64 = 1.6e6;

/// `(sin(r) / r − 1) / r²` in powers of `r²`, for `|r| ≤ π/4`.
const SINE: [f64; 6] = [
    -0.16666666666666666,
    0.008333333333330946,
    -0.0001984126983675497,
    2.755731610068303e-06,
    -2.5051131455427946e-08,
    1.591810123027412e-10,
];

/// `(cos(r) − 1) / r²` in powers of `r²`, for `|r| ≤ π/4`.
const COSINE: [f64; 7] = [
    -0.5,
    0.041666666666666664,
    -0.0013888888888887395,
    2.4801587298763433e-05,
    -2.7557317270560326e-07,
    2.0876146024689747e-09,
    -1.1382614868556325e-11,
];

/// The same two for results that are good to 2e-8.
const ROUGH_SINE: [f64; 3] = [-0.1666666466231438, 0.008332748270629749, -0.00019587890880412386];
const ROUGH_COSINE: [f64; 4] =
    [-0.49999999969119313, 0.04166665064451703, -0.0013887589155600576, 2.4463788293265746e-05];

/// `(atan(t) / t − 1) / t²` in powers of `t²`, for `|t| ≤ tan(π/8)`.
const ARCTANGENT: [f64; 11] = [
    -0.3333333333333333,
    0.19999999999995516,
    -0.14285714284665682,
    0.11111111015187018,
    -0.0909090457530649,
    0.07692183125376892,
    -0.06664510525508936,
    0.05858140904866328,
    -0.050854078345894844,
    0.03923044778479309,
    -0.019175404711104935,
];

const SIGN_BIT: u64 = 1 << 63;

#[inline(always)]
fn reduced_sin_cos<S: Simd, const IS_ROUGH: bool>(r: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let square = r * r;
    let (odd, even) = if IS_ROUGH {
        (polynomial(square, &ROUGH_SINE), polynomial(square, &ROUGH_COSINE))
    } else {
        (polynomial(square, &SINE), polynomial(square, &COSINE))
    };
    ((r * square).mul_add(odd, r), square.mul_add(even, r.splat(1.0)))
}

/// The angle need only be uniform, so each quarter of the circle is a reflection of the one round the
/// axis, which saves its reduction.
#[inline(always)]
pub(super) fn on_circle<S: Simd, const IS_ROUGH: bool>(
    radius: Lanes<S>,
    uniform: Lanes<S>,
) -> [Lanes<S>; 2] {
    let quarters = uniform * 4.0;
    let rounded = quarters + ROUNDER;
    let (sine, cosine) =
        reduced_sin_cos::<S, IS_ROUGH>((quarters - (rounded - ROUNDER)) * FRAC_PI_2);
    let radius = Lanes::from_bits(radius.bits() ^ ((rounded.bits() << 62) & SIGN_BIT));
    let odd = rounded.has_bits(1);
    [radius * Lanes::select(odd, sine, cosine), radius * Lanes::select(odd, cosine, sine)]
}

#[inline(always)]
pub(super) fn sin_cos<S: Simd>(angle: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let size = angle.abs();
    let rounded = size.mul_add(size.splat(FRAC_2_PI), size.splat(ROUNDER));
    let quadrant = rounded - ROUNDER;
    let mut r = size;
    for part in HALF_PI {
        r = quadrant.mul_add(r.splat(-part), r);
    }
    let (sine, cosine) = reduced_sin_cos::<S, false>(r);

    // Odd quadrants swap the two, and the quadrant's second bit gives the sign.
    let odd = rounded.has_bits(1);
    let sine_sign = ((rounded.bits() << 62) ^ angle.bits()) & SIGN_BIT;
    let cosine_sign = ((rounded.bits() + 1) << 62) & SIGN_BIT;
    let sin = Lanes::from_bits(Lanes::select(odd, cosine, sine).bits() ^ sine_sign);
    let cos = Lanes::from_bits(Lanes::select(odd, sine, cosine).bits() ^ cosine_sign);

    let covered = size.below(LARGEST_REDUCIBLE_ANGLE);
    (
        sin.mend(covered, [angle, angle], |angle, _| libm::sin(angle)),
        cos.mend(covered, [angle, angle], |angle, _| libm::cos(angle)),
    )
}

#[inline(always)]
pub(super) fn atan2<S: Simd>(y: Lanes<S>, x: Lanes<S>) -> Lanes<S> {
    let steep = x.abs().less(y.abs());
    let short = Lanes::select(steep, x.abs(), y.abs());
    let long = Lanes::select(steep, y.abs(), x.abs());

    // Past π/8, measure from the diagonal instead: one division serves both cases.
    let diagonal = (long * (SQRT_2 - 1.0)).less(short);
    let t =
        Lanes::select(diagonal, short - long, short) / Lanes::select(diagonal, short + long, long);
    let square = t * t;
    let reduced = (t * square).mul_add(polynomial(square, &ARCTANGENT), t);

    let octant = Lanes::select(diagonal, reduced + FRAC_PI_4, reduced);
    let quadrant = Lanes::select(steep, t.splat(FRAC_PI_2) - octant, octant);
    let half = Lanes::select(x.below(0.0), t.splat(PI) - quadrant, quadrant);
    half.copysign(y).mend(long.above(1e-300) & long.below(1e300), [y, x], libm::atan2)
}
