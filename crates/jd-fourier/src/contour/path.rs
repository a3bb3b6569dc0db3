//! The shape of the contour, where to end it, and its first step.

use std::f64::consts::PI;

use jd_core::{Complex64, Expiry, Quantity};
use jd_math::simd::{Complex, LANES, Real, exp_in_place, ln_in_place};

use super::saddle::Saddle;
use crate::law::Law;

/// `z(y) = c + w (i cos ω sinh y + sin ω cosh y)` for `y ≥ 0`: it leaves the real axis vertically
/// and tends to a ray at the angle `ω` from the vertical. Adding `i d` to `y` takes `d` from `ω`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    saddle: Saddle,
    centre: f64,
    angle: f64,
    sin: f64,
    cos: f64,
}

/// The probes of a path are this far apart in `y`, and come in up to this many groups of eight.
const STRIDE: f64 = 0.3;
const MOST_GROUPS: usize = 32;

/// Bounds at one probe, as logarithms in the saddle's unit.
#[derive(Clone, Copy)]
struct Probe {
    y: f64,
    term: f64,
    /// The part of `term` that cancellation may have to undo. A density's integrand has no poles to make
    /// it decay, so its terms rightly grow with the path's stride until the transform falls.
    excess: f64,
    /// On the integral from here on.
    rest: f64,
}

impl Path {
    fn through(saddle: &Saddle, angle: f64) -> Self {
        let (sin, cos) = libm::sincos(angle);
        Self { saddle: *saddle, centre: saddle.order - saddle.width * sin, angle, sin, cos }
    }

    fn turned(&self, turn: f64) -> Self {
        Self { centre: self.centre, ..Self::through(&self.saddle, self.angle + turn) }
    }

    /// `z(y)` and `z'(y) / w`, from `growth = eʸ`.
    #[inline(always)]
    pub(super) fn point<R: Real>(&self, growth: R) -> (Complex<R>, Complex<R>) {
        let inverse = growth.splat(1.0) / growth;
        let (sinh, cosh) = ((growth - inverse) * 0.5, (growth + inverse) * 0.5);
        let z = Complex::new(cosh * self.sin, sinh * self.cos) * self.saddle.width + self.centre;
        (z, Complex::new(sinh * self.sin, cosh * self.cos))
    }

    #[inline(always)]
    pub(super) fn kernel<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        self.saddle.kernel(z)
    }

    /// A price answers for the rounding of its log strike. A tail or a density is that of the point as rounded,
    /// since near an atom no bound would hold.
    pub(super) fn strike_rounding(&self) -> f64 {
        if self.saddle.quantity == Quantity::TimeValue { Expiry::LOG_STRIKE_ROUNDING } else { 0.0 }
    }

    /// The exponent of the integrand's numerator, relative to its height at the saddle.
    #[inline(always)]
    pub(super) fn exponent<R: Real>(&self, z: Complex<R>, log_cf: Complex<R>) -> Complex<R> {
        log_cf - (z - 1.0) * self.saddle.log_strike - self.saddle.log_height
    }

    fn probes(&self, law: &Law<'_>, groups: usize) -> impl Iterator<Item = Probe> {
        (0..groups).flat_map(move |group| {
            let y: [f64; LANES] =
                std::array::from_fn(|lane| STRIDE * (group * LANES + lane) as f64);
            let mut growth = y;
            exp_in_place(&mut growth);
            let points = growth.map(|growth| self.point(growth));
            let envelope = law.log_envelope(points.map(|(z, _)| Complex64::from(frequency(z))));
            // From any point the path may go on vertically, where the envelope does not increase
            // and 1 / |z (z − 1)| integrates to less than 2 / Im z. For the other kernels the same
            // expression is an estimate, which relies on the envelope's decay.
            let mut rests = points.map(|(z, _)| {
                2.0 * (self.kernel(z) * z * (z - 1.0)).norm_sqr().sqrt()
                    / (z.im * self.saddle.width).max(1e-200)
            });
            let mut factors = points.map(|(z, tangent)| (tangent * self.kernel(z)).norm_sqr());
            ln_in_place(&mut rests);
            ln_in_place(&mut factors);
            std::array::from_fn::<_, LANES, _>(|lane| {
                let size = self.exponent(points[lane].0, Complex::new(envelope[lane], 0.0)).re;
                let term = size + 0.5 * factors[lane];
                let excess = if self.saddle.quantity == Quantity::Density { size } else { term };
                Probe { y: y[lane], term, excess, rest: size + rests[lane] }
            })
        })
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
    /// The nodes that should meet the aim.
    pub(super) nodes: f64,
    /// Whether that is a guess, with no neighbouring paths to support it.
    pub(super) is_guess: bool,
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
        const CHEAP: f64 = 320.0;
        let widest = law.model.contour_angle().clamp(0.0, 0.5 * PI);
        let mut best: Option<Self> = None;
        for &share in &SHARES[..if widest > 0.0 { SHARES.len() } else { 1 }] {
            let to_beat = best.map_or(most_nodes as f64, |plan| plan.nodes);
            // A narrow angle needs over 20 / angle nodes for its oscillation.
            if to_beat <= CHEAP || (share != 0.0 && to_beat * share.abs() * widest < 20.0) {
                break;
            }
            let (path, room) =
                (Path::through(saddle, share * widest), 0.9 * widest * (1.0 - share.abs()));
            best = Self::survey(law, path, room, libm::log(0.25 * aim), to_beat).or(best);
        }
        best
    }

    /// `None` if the integrand grows along the path, or needs more than `most_nodes`.
    ///
    /// If the integrand is below `e^G` on the paths turned by `±d`, its spectrum at `ν` is below
    /// about `e^(G − dν)`. That sets the step, whatever ripples the transform has. The turn may not
    /// exceed `room`; without any, the step is left to the rule's own refinement.
    fn survey(law: &Law<'_>, path: Path, room: f64, log_aim: f64, most_nodes: f64) -> Option<Self> {
        const MOST_GROWTH: f64 = 4.0;
        const WIDEST_TURN: f64 = 0.5;
        let mut tame = path
            .probes(law, MOST_GROUPS)
            .take_while(|probe| probe.excess <= MOST_GROWTH)
            .enumerate();
        let (last, Probe { y: end, rest, .. }) = tame.find(|(_, probe)| probe.rest <= log_aim)?;

        let nodes = |growth: f64, turn: f64| {
            end * (growth - log_aim) / (super::trapezoid::LOWEST_TESTED * PI * turn)
        };
        let plan = |nodes: f64| {
            Some(Self { path, end, truncation: libm::exp(rest), nodes, is_guess: room == 0.0 })
        };
        if room == 0.0 {
            return plan(nodes(0.0, WIDEST_TURN).min(most_nodes));
        }
        let mut turn = room.min(WIDEST_TURN);
        while nodes(0.0, turn) < most_nodes {
            let growth = [turn, -turn].into_iter().try_fold(0.0, |growth: f64, turn| {
                let side = path.turned(turn);
                side.probes(law, last / LANES + 1).take(last + 1).try_fold(
                    growth,
                    |growth, probe| {
                        (probe.excess < -0.5 * log_aim).then_some(growth.max(probe.term))
                    },
                )
            });
            match growth {
                Some(growth) => {
                    return plan(nodes(growth, turn)).filter(|plan| plan.nodes < most_nodes);
                }
                None => turn *= 0.5,
            }
        }
        None
    }
}
