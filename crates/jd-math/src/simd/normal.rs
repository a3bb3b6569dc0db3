//! The normal law's quantile and tail. The polynomials are Chebyshev fits.

use super::real::{Mask, Real, polynomial};

/// `Φ⁻¹(p) / (2p − 1)` in powers of `w − 3.125`, for `w = −ln(4p(1 − p))` up to 6.25.
const CENTRE: [f64; 24] = [
    2.338620710026593,
    0.3396349587011389,
    -0.008532899177268757,
    -0.001047511569485382,
    0.0002640820495474566,
    -1.9632852864329775e-05,
    -1.931065040514895e-06,
    5.988894869140176e-07,
    -4.111172885960201e-08,
    -5.816180709117321e-09,
    1.4866469703719082e-09,
    -7.65695838611443e-11,
    -1.8352087508984784e-11,
    3.720065404608353e-12,
    -1.148115059715793e-13,
    -5.6586046712459645e-14,
    9.328729249848027e-15,
    -5.69675689717853e-17,
    -1.8408716141787847e-16,
    2.2025414916964945e-17,
    1.626377065902945e-18,
    -4.949188055590375e-19,
    -1.5747038487797289e-21,
    4.583048198098026e-21,
];

/// The same in powers of `√w − 3.25`, for `√w` from 2.5 to 4.
const SHOULDER: [f64; 20] = [
    4.36127285516533,
    1.4216508658102656,
    0.007595620204008106,
    -0.005305009947607792,
    0.0035234312034188703,
    -0.0023875821596573117,
    0.0013481547470721663,
    -0.000502099285717319,
    3.398532959161743e-05,
    9.657252393046758e-05,
    -6.691914910038016e-05,
    1.762840845080047e-05,
    4.137605900581969e-06,
    -5.637174612476464e-06,
    2.119500361605534e-06,
    -3.8189733148301894e-08,
    -3.837399354148746e-07,
    1.8532351617364632e-07,
    9.855996524223803e-10,
    -2.135843669607052e-08,
];

/// The same in powers of `√w − 5`, for `√w` from 4 to 6.
const FAR: [f64; 18] = [
    6.858803409112111,
    1.428780619483282,
    -0.00019617874138085043,
    -0.00030409851174872775,
    0.00010747355201258312,
    -2.783422748688941e-05,
    6.4008146111948594e-06,
    -1.404352908467686e-06,
    3.2387945325346316e-07,
    -9.554790711616536e-08,
    4.118348937605052e-08,
    -2.155699655415773e-08,
    1.0815213381764572e-08,
    -4.927266654206061e-09,
    2.104376414571971e-09,
    -6.085770096699404e-10,
    -3.137354036794799e-11,
    5.823867873681255e-11,
];

/// `(z + 5) (1 − Φ(z)) exp(z²/2)` in powers of `(z − 3) / (z + 5)`, for `z ≥ −1`.
const TAIL: [f64; 24] = [
    0.9721115868444988,
    -1.229516274579258,
    1.2568923059354005,
    -1.03243217980615,
    0.6647067818654543,
    -0.31514107366674876,
    0.09116744329326361,
    -0.0006443866104415728,
    -0.012142415349647304,
    0.0035821098875486947,
    0.0011120542248610242,
    -0.0007922116621679035,
    -0.00010247068563865028,
    0.00015507085250042273,
    1.5020832678773572e-05,
    -3.119538729803262e-05,
    -4.289739855739975e-06,
    6.365873954874545e-06,
    1.35876494128783e-06,
    -1.2088468094599313e-06,
    -3.150581475923755e-07,
    1.8190749458416314e-07,
    3.6942918030998576e-08,
    -1.5431918038386957e-08,
];

/// `Φ⁻¹(p)` to 1e-15 relative, for `p` from 2⁻⁵³ to 1 − 2⁻⁵³, in the variables of Giles (2011).
///
/// One branch serves 99.9% of the range, which suits a vector. The result is odd about `p = ½`.
#[inline(always)]
pub fn normal_quantile<R: Real>(p: R) -> R {
    let w = -((p * 4.0) * (-p + 1.0)).ln();
    let mut ratio = polynomial(w - 3.125, &CENTRE);
    let is_outer = w.above(6.25);
    if is_outer.any() {
        let root = w.sqrt();
        let (shoulder, far) = (polynomial(root - 3.25, &SHOULDER), polynomial(root - 5.0, &FAR));
        ratio = R::select(is_outer, R::select(root.above(4.0), far, shoulder), ratio);
    }
    ratio * (p * 2.0 - 1.0)
}

/// `(1 − Φ(z)) exp(z²/2)` to 1e-14 relative, for `z ≥ −1`.
#[inline(always)]
pub fn scaled_normal_tail<R: Real>(z: R) -> R {
    let inverse = z.splat(1.0) / (z + 5.0);
    polynomial((z - 3.0) * inverse, &TAIL) * inverse
}

/// The standard normal law at one point.
#[derive(Clone, Copy, Debug)]
pub struct NormalLaw<R> {
    /// `Φ(z)`, with its relative accuracy in the lower tail.
    pub cdf: R,
    /// `φ(z)`.
    pub density: R,
}

impl<R: Real> NormalLaw<R> {
    /// Both values from one exponential. Beyond 37 in size, `z` counts as 37, where they are 1e-297
    /// from their limits.
    #[inline(always)]
    pub fn at(z: R) -> Self {
        const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;
        let size = z.abs().smaller(z.splat(37.0));
        let bell = (size * size * -0.5).exp();
        let tail = bell * scaled_normal_tail(size);
        Self { cdf: R::select(z.below(0.0), tail, -tail + 1.0), density: bell * DENSITY_AT_ZERO }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_1_SQRT_2;

    use super::*;

    fn tail(z: f64) -> f64 {
        0.5 * libm::erfc(z * FRAC_1_SQRT_2)
    }

    #[test]
    fn the_quantile_inverts_the_tail() {
        for step in 0..5200 {
            let p = 0.5 * 2f64.powf(-0.01 * f64::from(step));
            let z = normal_quantile(p);
            // The tail magnifies a relative error by about z².
            assert!((tail(-z) / p - 1.0).abs() < 1e-15 * (1.0 + z * z), "{p}");
        }
        assert_eq!(normal_quantile(0.75), -normal_quantile(0.25));
    }

    #[test]
    fn the_scaled_tail_matches_the_error_function() {
        for step in -100..1000 {
            let z = 0.01 * f64::from(step);
            let expected = tail(z) * libm::exp(0.5 * z * z);
            assert!((scaled_normal_tail(z) / expected - 1.0).abs() < 1e-14 + 4e-16 * z * z, "{z}");
        }
    }
}
