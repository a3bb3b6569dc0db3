//! The density of a normal step plus a Poisson number of normal jumps that are cut to `(−r, r)`.
//!
//! One jump has the moment generating function `M(z) = I(z) / I(0)`, where
//!
//! ```text
//! I(z) = exp(zμ + z²γ²/2) (Φ(b − zγ) − Φ(a − zγ)),   a = (−r − μ)/γ,   b = (r − μ)/γ,
//! ```
//!
//! so the step has `K(z) = v z²/2 + Λ (M(z) − 1)`. The trapezoid rule inverts `exp(K(z) − zx)` along
//! the vertical line through its saddle point, which keeps the relative accuracy of the tails.

use std::f64::consts::{PI, TAU};

use jd_math::simd::{Complex, ComplexTail, LANES, Mask, Real, Vector};
use rayon::prelude::*;

use crate::history::mixture::{Jumps, Scores};

/// Aliases and frequencies this far down in their logarithm are left out.
const DEPTH: f64 = 32.0;
const MOST_NODES: f64 = 1e5;

/// The scores of each shock, whose jumps are cut at its rate. They are NaN where the density is too
/// small beside its neighbours to be resolved.
pub(super) fn scores(
    shocks: &[f64],
    variances: &[f64],
    rates: &[f64],
    jumps: Jumps,
) -> Scores<Vec<f64>> {
    let tail = ComplexTail::default();
    let score = |place: usize| {
        let vol = jumps.variance.max(1e-12 * variances[place]).sqrt();
        let outside = (jumps.mean.abs() - rates[place]).max(0.0) / vol;
        let jump = Jump {
            mean: jumps.mean,
            vol,
            limit: rates[place],
            lift: 0.5 * outside * outside,
            tail: &tail,
        };
        invert(&jump, jumps.expected, variances[place], shocks[place])
    };
    Scores::gathered(
        &(0..shocks.len()).into_par_iter().with_min_len(64).map(score).collect::<Vec<_>>(),
    )
}

struct Jump<'a> {
    mean: f64,
    vol: f64,
    limit: f64,
    /// Added to each exponent, so that `I(0)` cannot underflow.
    lift: f64,
    tail: &'a ComplexTail,
}

impl Jump<'_> {
    /// `I(z)`, and its derivatives by `μ` and by `γ²`.
    #[inline(always)]
    fn integral<R: Real>(&self, z: Complex<R>) -> [Complex<R>; 3] {
        let (zero, one) = (z.splat(0.0), z.re.splat(1.0));
        let scaled = z * self.vol;
        // A tail is taken on the side where it is small. If the sides differ, the whole law is added.
        let is_inside = (scaled.re * self.vol + self.mean).abs().below(self.limit);
        let exponent = z * self.mean + scaled * scaled * 0.5 + self.lift;
        let mut integral =
            Complex::select(is_inside, Complex::select(is_inside, exponent, zero).exp(), zero);
        let at_real = z.re * (z.re * (0.5 * self.vol * self.vol) + self.mean) + self.lift;
        let mut edges = [zero; 2];
        for side in [-1.0, 1.0] {
            let cut = (side * self.limit - self.mean) / self.vol;
            let exponent = z * (side * self.limit) + (self.lift - 0.5 * cut * cut);
            if (is_inside & exponent.re.less(at_real - 50.0)).all() {
                continue;
            }
            let height = exponent.exp() * side;
            let is_past = !((scaled.re * self.vol + self.mean) * side).below(self.limit);
            let direction = R::select(is_past, -one, one) * side;
            integral = integral
                - (height * self.tail.at((-scaled + cut).scale(direction))).scale(direction);
            edges = [edges[0] + height, edges[1] + height * (scaled + cut)];
        }
        let density = 1.0 / (self.vol * TAU.sqrt());
        [
            integral,
            z * integral - edges[0] * density,
            (z * z * integral - edges[1] * (density / self.vol)) * 0.5,
        ]
    }

    /// A period beyond which the law of the step, tilted by `e^(order X)`, leaves no alias.
    fn reach(&self, order: f64, expected: f64, variance: f64) -> f64 {
        let centre = (self.mean + order * self.vol * self.vol).abs();
        let (mut reach, mut count, mut log_weight) = (0f64, 0.0, -expected);
        while (count <= expected || log_weight > -DEPTH) && count < MOST_NODES {
            let depth = 2.0 * (DEPTH + log_weight).max(0.0);
            let free = count * centre + (depth * (variance + count * self.vol * self.vol)).sqrt();
            reach = reach.max(free.min(count * self.limit + (depth * variance).sqrt()));
            count += 1.0;
            log_weight += libm::log(expected / count);
        }
        reach
    }
}

jd_math::vectorised!(
    fn invert<V: Vector>(
        zero: V,
        jump: &Jump<'_>,
        expected: f64,
        variance: f64,
        shock: f64,
    ) -> Scores<f64> {
        let [whole, by_mean, by_variance] =
            jump.integral(Complex::new(0.0, 0.0)).map(|value| value.re);
        let per_mass = expected / whole;
        let lanes = zero.with_lanes(std::array::from_fn(|lane| lane as f64));

        // The saddle's order, K there less the order times the shock, and the tilted number of jumps.
        let (mut order, mut height, mut tilted) = (0.0, 0.0, expected);
        let drift = expected * jump.limit;
        let (mut low, mut high) =
            (((shock - drift) / variance).min(0.0), ((shock + drift) / variance).max(0.0));
        for _ in 0..if shock * shock < 9.0 * variance && expected < 2.0 { 0 } else { 60 } {
            let spacing = (high - low) / (LANES - 1) as f64;
            let orders = lanes * spacing + low;
            let counts = jump.integral(Complex::new(orders, zero))[0].re * per_mass;
            let heights = (orders * (orders * (0.5 * variance) - shock) + counts - expected)
                .smaller(zero + f64::MAX)
                .lanes();
            let (orders, counts) = (orders.lanes(), counts.lanes());
            let key = |lane: usize| (heights[lane], orders[lane].abs());
            let best =
                (1..LANES).fold(0, |best, lane| if key(lane) < key(best) { lane } else { best });
            if heights[best] < height {
                (order, height, tilted) = (orders[best], heights[best], counts[best]);
            }
            let sides = [best.max(1) - 1, (best + 1).min(LANES - 1)];
            if heights[sides[0]].max(heights[sides[1]]) < height + 1.0 {
                break;
            }
            (low, high) = (orders[sides[0]], orders[sides[1]]);
        }

        let spacing =
            TAU / ((shock - variance * order).abs() + jump.reach(order, tilted, variance));
        let nodes = (2.0 * DEPTH / variance).sqrt() / spacing;
        let mut sums = [zero; 6];
        for first in (0..if nodes < MOST_NODES { nodes as usize + 1 } else { 0 }).step_by(LANES) {
            let node = lanes + first as f64;
            let z = Complex::new(zero + order, node * spacing);
            let [integral, mean_slope, variance_slope] = jump.integral(z);
            let exponent =
                z * (z * (0.5 * variance) - shock) + integral * per_mass - (expected + height);
            let term = exponent.exp().scale(V::select(node.is_zero(), zero + 0.5, zero + 1.0));
            let factors = [z.splat(1.0), z, z * z, integral, mean_slope, variance_slope];
            for (sum, factor) in sums.iter_mut().zip(factors) {
                *sum = *sum + (term * factor).re;
            }
        }
        let mut totals = [0.0; 6];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = sum.sum();
        }
        let sum = if totals[0] > 1e-9 * nodes { totals[0] } else { f64::NAN };
        let (log_density, jumps) =
            (height + libm::log(sum * spacing / PI), per_mass * totals[3] / sum);
        let quiet = -expected - 0.5 * (shock * shock / variance + libm::log(TAU * variance));
        Scores {
            log_density,
            by_mean: totals[1] / sum,
            by_variance: 0.5 * totals[2] / sum,
            jumps,
            by_jump_mean: per_mass * totals[4] / sum - jumps * by_mean / whole,
            by_jump_variance: per_mass * totals[5] / sum - jumps * by_variance / whole,
            jump_probability: (-libm::expm1(quiet - log_density)).max(0.0),
        }
    }
);
