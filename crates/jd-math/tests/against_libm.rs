//! Every vector function against `libm`, on every instruction set of this processor.

use std::f64::consts::{FRAC_PI_2, LN_2};

use jd_math::halton;
use jd_math::simd::{Complex, InstructionSet, Kernel, LANES, Vector};
use num_complex::Complex64;

#[derive(Clone, Copy, Debug)]
enum Function {
    Exp,
    ExpM1,
    Ln,
    SinCos,
    Atan2,
    ComplexExp,
    ComplexExpM1,
    ComplexLn,
    ComplexSqrt,
    ComplexRecip,
    ComplexSquare,
    ComplexPolynomial,
}

/// Applies a function to pairs. Real functions read the real part.
struct Apply<'a>(Function, &'a [Complex64]);

impl Kernel for Apply<'_> {
    type Output = Vec<Complex64>;

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) -> Vec<Complex64> {
        let mut values = self.1.to_vec();
        for chunk in values.chunks_mut(LANES) {
            let z = Complex::load(zero, chunk);
            let result = match self.0 {
                Function::Exp => Complex::new(z.re.exp(), zero),
                Function::ExpM1 => Complex::new(z.re.exp_m1(), zero),
                Function::Ln => Complex::new(z.re.ln(), zero),
                Function::SinCos => Complex::new(z.re.sin_cos().0, z.re.sin_cos().1),
                Function::Atan2 => Complex::new(z.im.atan2(z.re), zero),
                Function::ComplexExp => z.exp(),
                Function::ComplexExpM1 => z.exp_m1(),
                Function::ComplexLn => z.ln(),
                Function::ComplexSqrt => z.sqrt(),
                Function::ComplexRecip => z.recip(),
                Function::ComplexSquare => (z * z + z.mul_add(z, z) - z) * 0.5,
                Function::ComplexPolynomial => z.polynomial(&[1.0, 0.5, -0.25, 0.125]),
            };
            result.store(chunk);
        }
        values
    }
}

fn on_every_set(
    function: Function,
    inputs: &[Complex64],
    holds: impl Fn(Complex64, Complex64) -> bool,
) {
    for set in InstructionSet::available() {
        for (&input, output) in inputs.iter().zip(set.run(Apply(function, inputs))) {
            assert!(holds(input, output), "{function:?}({input:e}) = {output:e} on {set}");
        }
    }
}

#[rustfmt::skip]
const EDGES: [f64; 22] = [
    0.0, 5e-324, 1e-310, f64::MIN_POSITIVE, 1e-200, 1e-17, 0.5, 1.0, FRAC_PI_2, 39.9, 40.1, 707.9,
    708.5, 709.7, 709.9, 745.0, 746.5, 1.6e6, 1e200, f64::MAX, f64::INFINITY, f64::NAN,
];

/// Pairs of edge cases, pairs of every size, and dense covers of the usual ranges.
fn inputs() -> Vec<Complex64> {
    let edges = || EDGES.into_iter().flat_map(|edge| [edge, -edge]);
    let mut inputs: Vec<_> =
        edges().flat_map(|re| edges().map(move |im| Complex64::new(re, im))).collect();
    for point in halton::points(3).take(30_001) {
        let square = Complex64::new(2.0 * point[0] - 1.0, 2.0 * point[1] - 1.0);
        let any_size = 10f64.powf(628.0 * point[2] - 320.0);
        inputs.extend([1e-3, 2.0, 50.0, 750.0, 2e6, any_size].map(|size| square * size));
    }
    inputs
}

/// The same special value, or a finite one within `tolerance` times `scale` or one subnormal step.
fn agrees(found: f64, expected: f64, tolerance: f64, scale: f64) -> bool {
    if expected.is_nan() {
        return found.is_nan();
    }
    if expected.is_infinite() || (expected == 0.0 && found == 0.0) {
        return found.to_bits() == expected.to_bits();
    }
    (found - expected).abs() <= tolerance * scale.abs() + 5e-324
}

#[test]
fn real_functions_match() {
    let check = |function, reference: fn(Complex64) -> f64| {
        on_every_set(function, &inputs(), |z, found| {
            agrees(found.re, reference(z), 4.5e-16, reference(z))
        });
    };
    check(Function::Exp, |z| libm::exp(z.re));
    check(Function::ExpM1, |z| libm::expm1(z.re));
    check(Function::Ln, |z| libm::log(z.re));
    check(Function::Atan2, |z| libm::atan2(z.im, z.re));
}

#[test]
fn sine_and_cosine_match() {
    on_every_set(Function::SinCos, &inputs(), |z, found| {
        agrees(found.re, libm::sin(z.re), 4.5e-16, z.re.abs().min(1.0))
            && agrees(found.im, libm::cos(z.re), 4.5e-16, 1.0)
    });
}

/// The exponent of the larger part, made even, and the number divided by that power of two.
fn split(z: Complex64) -> (i32, Complex64) {
    let exponent = libm::ilogb(z.re.abs().max(z.im.abs())) & !1;
    (exponent, scaled(z, -exponent))
}

fn scaled(z: Complex64, exponent: i32) -> Complex64 {
    Complex64::new(libm::scalbn(z.re, exponent), libm::scalbn(z.im, exponent))
}

/// Compares at finite, non-zero inputs that satisfy `applies`, relative to at least `least_scale`.
fn check_complex(
    function: Function,
    applies: fn(Complex64) -> bool,
    least_scale: f64,
    reference: fn(Complex64) -> Complex64,
) {
    let mut inputs = inputs();
    inputs.retain(|&z| z.is_finite() && z != Complex64::ZERO && applies(z));
    assert!(inputs.len() > 10_000);
    on_every_set(function, &inputs, |z, found| {
        let expected = reference(z);
        (found - expected).norm() <= 1e-15 * expected.norm().max(least_scale) + 1e-323
    });
}

#[test]
fn complex_functions_match_at_every_size() {
    check_complex(
        Function::ComplexExp,
        |z| z.re < 709.0,
        0.0,
        |z| Complex64::new(libm::cos(z.im), libm::sin(z.im)) * libm::exp(z.re),
    );
    check_complex(
        Function::ComplexLn,
        |_| true,
        1.0,
        |z| {
            let (exponent, unit) = split(z);
            let log_modulus = libm::log(libm::hypot(unit.re, unit.im)) + f64::from(exponent) * LN_2;
            Complex64::new(log_modulus, libm::atan2(z.im, z.re))
        },
    );
    check_complex(
        Function::ComplexSqrt,
        |_| true,
        0.0,
        |z| {
            let (exponent, unit) = split(z);
            let (sin, cos) = libm::sincos(0.5 * libm::atan2(z.im, z.re));
            scaled(Complex64::new(cos, sin) * libm::hypot(unit.re, unit.im).sqrt(), exponent / 2)
        },
    );
    check_complex(
        Function::ComplexRecip,
        |z| z.norm() > 1e-308,
        0.0,
        |z| {
            let (exponent, unit) = split(z);
            scaled(unit.inv(), -exponent)
        },
    );
    check_complex(Function::ComplexSquare, |z| z.norm() < 1e150, 1.0, |z| z * z);
    check_complex(
        Function::ComplexPolynomial,
        |z| z.norm() < 0.5,
        0.0,
        |z| 1.0 + z * (0.5 + z * (-0.25 + z * 0.125)),
    );
}

#[test]
fn complex_exp_m1_holds_near_zero_and_far_from_it() {
    check_complex(
        Function::ComplexExpM1,
        |z| z.norm() < 2e-3,
        0.0,
        |z| z * (2..9).rev().fold(Complex64::ONE, |sum, n| 1.0 + sum * z / f64::from(n)),
    );
    check_complex(
        Function::ComplexExpM1,
        |z| z.re < 700.0,
        2.0,
        |z| Complex64::new(libm::cos(z.im), libm::sin(z.im)) * libm::exp(z.re) - 1.0,
    );
}

#[test]
fn complex_functions_keep_nan_and_handle_zero() {
    use Function::*;
    let nan = [Complex64::new(f64::NAN, 1.0), Complex64::new(1.0, f64::NAN)];
    for function in [ComplexExp, ComplexExpM1, ComplexLn, ComplexSqrt, ComplexRecip] {
        on_every_set(function, &nan, |_, found| found.is_nan());
    }
    let zero = [Complex64::ZERO];
    on_every_set(ComplexSqrt, &zero, |_, found| found == Complex64::ZERO);
    on_every_set(ComplexLn, &zero, |_, found| found.re == f64::NEG_INFINITY);
    on_every_set(ComplexExp, &[Complex64::new(-800.0, f64::INFINITY)], |_, found| {
        found == Complex64::ZERO
    });
    on_every_set(ComplexExp, &[Complex64::new(800.0, 1.0)], |_, found| !found.is_finite());
}

#[test]
fn a_lane_depends_neither_on_its_neighbours_nor_on_the_fused_instruction_set() {
    use Function::*;
    let inputs = inputs();
    let mut sets = InstructionSet::available();
    sets.retain(|set| !set.to_string().starts_with("Sse"));
    for function in [SinCos, ComplexExp, ComplexExpM1, ComplexLn, ComplexSqrt, ComplexRecip] {
        let expected = InstructionSet::best().run(Apply(function, &inputs));
        for set in &sets {
            let shifted = set.run(Apply(function, &inputs[3..]));
            for (found, expected) in shifted.iter().zip(&expected[3..]) {
                assert!(
                    found == expected || (found.is_nan() && expected.is_nan()),
                    "{function:?} on {set}"
                );
            }
        }
    }
}
