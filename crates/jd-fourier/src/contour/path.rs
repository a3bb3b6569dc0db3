//! The shape of the contour, where to end it, and its first step.

use std::f64::consts::{PI, TAU};

use jd_core::Complex64;
use jd_math::simd::{Complex, LANES, Real, exp_in_place, ln_in_place};

use super::saddle::Saddle;
use crate::law::Law;

/// `z(y) = p + w (i cos ω sinh y + sin ω (cosh y − 1))` for `y ≥ 0`: it leaves the saddle `p`
/// vertically and tends to a ray at the angle `ω` from the vertical.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    saddle: Saddle,
    sin: f64,
    cos: f64,
}

impl Path {
    /// `z(y)` and `z'(y) / w`, from `growth = eʸ`.
    #[inline(always)]
    pub(super) fn point<R: Real>(&self, growth: R) -> (Complex<R>, Complex<R>) {
        let inverse = growth.splat(1.0) / growth;
        let (sinh, cosh) = ((growth - inverse) * 0.5, (growth + inverse) * 0.5);
        let z = Complex::new((cosh - 1.0) * self.sin, sinh * self.cos) * self.saddle.width
            + self.saddle.order;
        (z, Complex::new(sinh * self.sin, cosh * self.cos))
    }

    /// The exponent of the integrand's numerator, relative to its height at the saddle.
    #[inline(always)]
    pub(super) fn exponent<R: Real>(&self, z: Complex<R>, log_cf: Complex<R>) -> Complex<R> {
        log_cf - (z - 1.0) * self.saddle.log_strike - self.saddle.log_height
    }
}

/// `u = −i z`.
#[inline(always)]
pub(super) fn frequency<R: Real>(z: Complex<R>) -> Complex<R> {
    -z.times_i()
}

/// A path on which the integrand decays without much growth or oscillation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub(super) path: Path,
    /// The last `y`.
    pub(super) end: f64,
    /// A bound on the integral beyond it.
    pub(super) truncation: f64,
    /// The nodes that resolve the fastest change of the integrand.
    pub(super) nodes: f64,
}

impl Plan {
    /// The cheapest of a few angles that leaves at most `aim` of the integral beyond its end.
    pub(super) fn choose(
        law: &Law<'_>,
        saddle: &Saddle,
        aim: f64,
        most_nodes: usize,
    ) -> Option<Self> {
        // Half the declared angle leaves the rule as much room on the outside as on the inside.
        const SHARES: [f64; 9] = [0.0, 0.5, -0.5, 0.2, -0.2, 0.05, -0.05, 0.01, -0.01];
        const CHEAP: f64 = 160.0;
        let widest = law.model.contour_angle().clamp(0.0, 0.5 * PI);
        let mut best: Option<Self> = None;
        for &share in &SHARES[..if widest > 0.0 { SHARES.len() } else { 1 }] {
            let to_beat = best.map_or(most_nodes as f64, |plan| plan.nodes);
            // A narrow angle needs about 10 / angle nodes for its oscillation.
            if to_beat <= CHEAP || (share != 0.0 && to_beat * share.abs() * widest < 10.0) {
                break;
            }
            let (sin, cos) = libm::sincos(share * widest);
            best = Self::survey(law, Path { saddle: *saddle, sin, cos }, aim, to_beat).or(best);
        }
        best
    }

    /// Walks along the path until the rest is negligible. `None` if the integrand grows, or needs
    /// more than `most_nodes`.
    fn survey(law: &Law<'_>, path: Path, aim: f64, most_nodes: f64) -> Option<Self> {
        const STRIDE: f64 = 0.375;
        const NUDGE: f64 = 1e-7;
        const LONGEST: usize = 24;
        const MOST_GROWTH: f64 = 4.0;
        let log_aim = libm::log(0.25 * aim);
        let mut fastest: f64 = 4.0;
        for chunk in 0..LONGEST {
            let y: [f64; LANES] =
                std::array::from_fn(|lane| STRIDE * (chunk * LANES + lane + 1) as f64);
            let mut growth = y;
            exp_in_place(&mut growth);
            let points = growth.map(|growth| path.point(growth));
            let nudged = growth.map(|growth| path.point(growth * (1.0 + NUDGE)).0);
            let u = points.map(|(z, _)| Complex64::from(frequency(z)));
            let envelope = law.log_envelope(u);
            let here = law.exponents(u);
            let there = law.exponents(nudged.map(|z| frequency(z).into()));

            // From any point the path may go on vertically, where the envelope does not increase
            // and 1 / |z (z − 1)| integrates to less than 2 / Im z.
            let mut log_rest = points.map(|(z, _)| 2.0 / (z.im * path.saddle.width));
            ln_in_place(&mut log_rest);
            let mut log_factor =
                points.map(|(z, tangent)| tangent.norm_sqr() / (z * (z - 1.0)).norm_sqr());
            ln_in_place(&mut log_factor);

            for lane in 0..LANES {
                let z = points[lane].0;
                let size = path.exponent(z, Complex::new(envelope[lane], 0.0)).re;
                let log_term = size + 0.5 * log_factor[lane];
                if log_term > MOST_GROWTH {
                    return None;
                }
                let change = there[lane] - here[lane];
                let change = Complex::new(change.re, change.im - TAU * (change.im / TAU).round());
                let speed =
                    (change - (nudged[lane] - z) * path.saddle.log_strike).norm_sqr().sqrt()
                        / NUDGE;
                // Past the aim, the speed that counts is about the one where the aim was crossed.
                let overshoot = (log_term / log_aim).max(1.0);
                fastest = fastest.max(speed / overshoot);
                let nodes = y[lane] * fastest / PI;
                if nodes >= most_nodes || speed.is_nan() {
                    return None;
                }
                if size + log_rest[lane] <= log_aim {
                    return Some(Self {
                        path,
                        end: y[lane],
                        truncation: libm::exp(size + log_rest[lane]),
                        nodes,
                    });
                }
            }
        }
        None
    }
}
