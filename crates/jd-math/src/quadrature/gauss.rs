//! Gauss's rules, a vector of nodes at a time.

use std::f64::consts::PI;
use std::ops::Range;

use crate::simd::{Complex, LANES, Vector};

/// The nodes of the eight-point Gauss–Legendre rule on `[0, 1]`.
pub const GAUSS_NODES: [f64; LANES] = [
    0.019855071751231884,
    0.10166676129318664,
    0.2372337950418355,
    0.4082826787521751,
    0.591717321247825,
    0.7627662049581645,
    0.8983332387068134,
    0.9801449282487681,
];
/// Its weights.
pub const GAUSS_WEIGHTS: [f64; LANES] = [
    0.05061426814518813,
    0.11119051722668724,
    0.15685332293894363,
    0.181341891689181,
    0.181341891689181,
    0.15685332293894363,
    0.11119051722668724,
    0.05061426814518813,
];

/// One side of Kronrod's 15-point rule on `[−1, 1]`. The centre is on both, with half its weight.
const KRONROD_NODES: [f64; LANES] = [
    0.9914553711208126,
    0.9491079123427585,
    0.8648644233597691,
    0.7415311855993945,
    0.5860872354676911,
    0.4058451513773972,
    0.20778495500789848,
    0.0,
];
const KRONROD_WEIGHTS: [f64; LANES] = [
    0.022935322010529224,
    0.06309209262997856,
    0.10479001032225019,
    0.14065325971552592,
    0.1690047266392679,
    0.19035057806478542,
    0.20443294007529889,
    0.10474107054236391,
];
/// Gauss's seven-point rule on the same nodes.
const EMBEDDED_WEIGHTS: [f64; LANES] = [
    0.0,
    0.1294849661688697,
    0.0,
    0.27970539148927664,
    0.0,
    0.3818300505051189,
    0.0,
    0.2089795918367347,
];

/// A function of a real variable. Mark [`Self::at`] `#[inline(always)]`.
pub trait Integrand {
    /// Its values.
    fn at<V: Vector>(&self, points: V) -> Complex<V>;
}

/// The integral of an analytic function from `start` to `end`, to about 1e-15 of the integral of its
/// size. It is NaN if 2,000 panels are not enough.
///
/// A panel is halved until Gauss's rule is within 1e-11 of Kronrod's. The error of the latter is then
/// about that to the power 23/13. A feature much narrower than a hundredth of the range can be missed.
#[inline(always)]
pub fn adaptive<V: Vector>(
    zero: V,
    function: &impl Integrand,
    start: f64,
    end: f64,
) -> Complex<f64> {
    adaptive_to(zero, function, start..end, 0.0).value
}

/// An integral with its error.
#[derive(Clone, Copy, Debug)]
pub struct Integral {
    /// Kronrod's sum.
    pub value: Complex<f64>,
    /// The gaps between Gauss's and Kronrod's rule, added over the panels.
    pub error: f64,
}

/// As [`adaptive`], but a panel is also accepted once the two rules agree to `tolerance`.
#[inline(always)]
pub fn adaptive_to<V: Vector>(
    zero: V,
    function: &impl Integrand,
    Range { start, end }: Range<f64>,
    tolerance: f64,
) -> Integral {
    const MOST_PANELS: usize = 2000;
    const DEEPEST: u32 = 50;
    let (nodes, weights) = (zero.with_lanes(KRONROD_NODES), zero.with_lanes(KRONROD_WEIGHTS));
    let excess = weights - zero.with_lanes(EMBEDDED_WEIGHTS);
    let (mut total, mut error, mut largest) = (Complex::new(0.0, 0.0), 0.0, 0.0_f64);
    // The panel is number `place` of the 2^depth equal ones.
    let (mut depth, mut place) = (0, 0_u64);
    for _ in 0..MOST_PANELS {
        let half = (end - start) / (2_u64 << depth) as f64;
        let centre = start + half * (2 * place + 1) as f64;
        let (left, right) =
            (function.at(nodes * -half + centre), function.at(nodes * half + centre));
        let both = left + right;
        let size =
            ((left.re.abs() + left.im.abs() + right.re.abs() + right.im.abs()) * weights).sum();
        let gap = (both.re * excess).sum().abs() + (both.im * excess).sum().abs();
        largest = largest.max(size * half.abs());
        let negligible = tolerance.max(1e-16 * largest);
        if gap > 1e-11 * size && gap * half.abs() > negligible && depth < DEEPEST {
            (depth, place) = (depth + 1, 2 * place);
            continue;
        }
        total = total + Complex::new((both.re * weights).sum(), (both.im * weights).sum()) * half;
        error += gap * half.abs();
        let finished = place.trailing_ones();
        if finished == depth {
            return Integral { value: total, error };
        }
        (depth, place) = (depth - finished, (place >> finished) + 1);
    }
    Integral { value: Complex::new(f64::NAN, f64::NAN), error: f64::INFINITY }
}

/// A node of a rule on `[0, 1]`.
#[derive(Clone, Copy, Debug)]
pub struct GaussNode {
    /// Where it is.
    pub point: f64,
    /// Its weight.
    pub weight: f64,
}

/// The Gauss–Legendre rule with `count` nodes, by Newton's method on Legendre's polynomial.
pub fn gauss_legendre(count: usize) -> Vec<GaussNode> {
    // The starting points are good to two digits, and each step doubles that.
    const STEPS: usize = 6;
    let degree = count as f64;
    let node = |index: usize| {
        let mut root = -libm::cos(PI * (index as f64 + 0.75) / (degree + 0.5));
        let mut slope = 0.0;
        for _ in 0..STEPS {
            let (mut lower, mut value) = (0.0, 1.0);
            for n in (1..=count).map(|n| n as f64) {
                (lower, value) = (value, ((2.0 * n - 1.0) * root * value - (n - 1.0) * lower) / n);
            }
            slope = degree * (lower - root * value) / (1.0 - root * root);
            root -= value / slope;
        }
        GaussNode { point: 0.5 * (1.0 + root), weight: 1.0 / ((1.0 - root * root) * slope * slope) }
    };
    (0..count).map(node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_of_any_size_integrates_its_highest_power() {
        for count in [1, 8, 13, 96] {
            let power = 2 * count as i32 - 1;
            let terms = gauss_legendre(count).into_iter();
            let sum: f64 = terms.map(|node| node.weight * node.point.powi(power)).sum();
            assert!((sum * f64::from(power + 1) - 1.0).abs() < 1e-12, "{count}");
        }
    }

    /// `exp(−x + i frequency x)`.
    struct Spiral(f64);

    impl Integrand for Spiral {
        #[inline(always)]
        fn at<V: Vector>(&self, points: V) -> Complex<V> {
            Complex::new(-points, points * self.0).exp()
        }
    }

    crate::vectorised!(
        fn integral<V: Vector>(zero: V, frequency: f64) -> Complex<f64> {
            adaptive(zero, &Spiral(frequency), 0.0, 60.0)
        }
    );

    #[test]
    fn a_spiral_is_integrated_or_refused() {
        for frequency in [0.0, 1.0, 20.0] {
            let miss = integral(frequency) - Complex::new(1.0, -frequency).recip();
            assert!(miss.norm_sqr().sqrt() < 2e-15, "{frequency}");
        }
        assert!(integral(1e6).re.is_nan());
    }

    #[test]
    fn eight_points_are_exact_to_degree_fifteen() {
        for power in 0..16 {
            let terms =
                GAUSS_NODES.iter().zip(GAUSS_WEIGHTS).map(|(x, weight)| weight * x.powi(power));
            assert!((terms.sum::<f64>() * f64::from(power + 1) - 1.0).abs() < 2e-15, "{power}");
        }
    }
}
