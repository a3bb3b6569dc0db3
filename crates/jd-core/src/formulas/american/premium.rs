//! The premium for early exercise: the gain `r − qS` from holding the strike instead of the asset,
//! earned for as long as the price is where the put is exercised (Kim 1990).

use jd_math::quadrature::{Integrand, adaptive_to};
use jd_math::simd::{Complex, Vector};

use super::boundary::Boundary;
use super::equation::{Edge, Equation, legs};
use super::terms::{Region, UnitPut};
use crate::Estimate;

/// The prices at which the put is exercised, by its remaining life.
pub(super) struct ExerciseRegion {
    put: UnitPut,
    upper: Boundary,
    lower: Option<Boundary>,
    /// With a longer life than this the put is never exercised, since its boundaries have met.
    longest_life: f64,
    /// What the boundaries can add to the error of a value, before discounting.
    error: f64,
}

impl ExerciseRegion {
    /// The region of a put that has one. `None` if no grid gives a boundary at all.
    pub(super) fn new(put: UnitPut, tolerance: f64) -> Option<Self> {
        // Once the boundaries have settled at the perpetual ones, nodes would be wasted on them.
        let settled = -libm::log(0.1 * tolerance);
        let horizon = put.perpetual().map_or(1.0, |limit| (settled / limit.speed).min(1.0));
        let mut region = if put.region() == Region::Between && put.perpetual().is_none() {
            Self::closing(put, tolerance)?
        } else {
            Self { longest_life: 1.0, ..Self::up_to(put, horizon, tolerance)? }
        };
        if horizon < 1.0 {
            region.error += libm::exp(-settled);
        }
        Some(region)
    }

    fn up_to(put: UnitPut, horizon: f64, tolerance: f64) -> Option<Self> {
        let solve = |edge| Boundary::solve(&Equation { put, edge, horizon }, tolerance);
        let upper = solve(Edge::Upper)?;
        let lower = if put.region() == Region::Between { Some(solve(Edge::Lower)?) } else { None };
        let error = upper.error.max(lower.as_ref().map_or(0.0, |lower| lower.error));
        Some(Self { put, upper, lower, longest_life: horizon, error })
    }

    /// Two boundaries that meet in the end. Soon after that the upper one's equation has no solution,
    /// so the horizon nears the meeting from below, until what is left of the region is negligible.
    fn closing(put: UnitPut, tolerance: f64) -> Option<Self> {
        const MOST_HORIZONS: usize = 40;
        /// Together the boundaries close in by fewer standard deviations than this.
        const FASTEST: f64 = 8.0;
        let first_width = libm::log(put.dividend / put.rate);
        let mut root_horizon = (first_width.min(1.0) / (FASTEST * put.deviation)).min(1.0);
        let (mut best, mut root_reached): (Option<Self>, f64) = (None, 0.0);
        for _ in 0..MOST_HORIZONS {
            let found = Self::up_to(put, root_horizon * root_horizon, tolerance)
                .filter(|region| region.error <= tolerance && region.width(root_horizon) >= 0.0);
            let Some(mut region) = found else {
                root_horizon = 0.5 * (root_reached + root_horizon);
                continue;
            };
            let width = region.width(root_horizon);
            let closing_speed = (region.width(0.98 * root_horizon) - width) / (0.02 * root_horizon);
            let root_meeting = (root_horizon + width / closing_speed.max(0.0)).min(1.0);

            // The price spends at most this long in the wedge that is left out.
            let remaining = root_meeting * root_meeting - root_horizon * root_horizon;
            let time_inside = remaining.min(width * remaining.sqrt() / put.deviation);
            let left_out = time_inside
                * (put.rate - put.dividend * libm::exp(region.upper.log_level(root_horizon)));
            region.error += left_out;
            best = Some(region);
            if left_out <= 0.2 * tolerance {
                break;
            }
            root_reached = root_horizon;
            let next = root_horizon + 0.9 * (root_meeting - root_horizon);
            root_horizon = if root_meeting < 1.0 { next } else { 1.0 }.min(3.0 * root_horizon);
        }
        best
    }

    /// The log of the upper boundary over the lower one.
    fn width(&self, root_life: f64) -> f64 {
        let lower =
            self.lower.as_ref().map_or(f64::NEG_INFINITY, |lower| lower.log_level(root_life));
        self.upper.log_level(root_life) - lower
    }

    pub(super) fn holds_spot(&self) -> bool {
        let depth_inside = self.upper.log_level(1.0) - self.put.log_spot;
        self.longest_life >= 1.0 && (0.0..=self.width(1.0)).contains(&depth_inside)
    }

    /// The error that the boundaries give today's value.
    pub(super) fn error(&self) -> f64 {
        self.error * self.put.highest_discount() * self.put.chance_of_exercise()
    }

    /// The premium, with the error of its quadrature alone.
    pub(super) fn premium(&self, tolerance: f64) -> Estimate {
        let mut cuts: Vec<f64> = self.sharp_times();
        let first = 1.0 - self.longest_life;
        cuts.retain(|&time| first < time && time < 1.0);
        cuts.extend([first, 1.0]);
        cuts.sort_by(f64::total_cmp);
        for cut in &mut cuts {
            *cut = cut.sqrt() / (1.0 + (1.0 - *cut).sqrt());
        }
        // Gauss's and Kronrod's rule can agree by chance, so each panel is held to a fifth of what is claimed.
        let integral = integrate(self, &cuts, 0.2 * tolerance);
        Estimate::new(integral.value(), integral.error().max(tolerance))
    }

    /// The times around which the integrand changes so fast that a quadrature could miss it.
    fn sharp_times(&self) -> Vec<f64> {
        /// A normal tail is negligible beyond this many standard deviations.
        const REACH: f64 = 7.0;
        let (put, mut times) = (&self.put, Vec::new());
        let speed = put.drift().abs().max((put.rate - put.dividend).abs());
        if self.upper.horizon < self.longest_life {
            times.extend([1.0 - self.upper.horizon, (REACH * put.deviation / speed).powi(2)]);
        }
        for boundary in std::iter::once(&self.upper).chain(&self.lower) {
            let distance = put.log_spot - boundary.log_level(1.0);
            // A spot next to a boundary reaches it almost at once.
            let root_arrival = distance.abs() / put.deviation;
            if root_arrival < 0.15 {
                times.push((2.0 * root_arrival).powi(2));
            }
            // With little volatility, the drift takes the price across at nearly one time.
            let crossing = -distance / put.drift();
            let spread = REACH * put.deviation * crossing.sqrt() / speed;
            if spread < 0.5 {
                times.extend([crossing - spread, crossing, crossing + spread]);
            }
        }
        times
    }

    /// The discounted gain per unit of time from being below a boundary.
    #[inline(always)]
    fn gain_below<V: Vector>(&self, boundary: &Boundary, root_time: V, root_life: V) -> V {
        let log_spot = root_time.splat(self.put.log_spot);
        let log_ratio = log_spot - boundary.log_level(root_life);
        let [cash, asset] = legs(&self.put, -1.0, log_spot, log_ratio, root_time);
        cash.value * self.put.rate - asset.value * self.put.dividend
    }
}

/// In `w = tan(θ/2)`, where the time from today is `sin² θ`, so that both ends are smooth.
impl Integrand for ExerciseRegion {
    #[inline(always)]
    fn at<V: Vector>(&self, points: V) -> Complex<V> {
        let scale = points.splat(2.0) / points.mul_add(points, points.splat(1.0));
        let (root_time, root_life) = (points * scale, scale - 1.0);
        let mut gain = self.gain_below(&self.upper, root_time, root_life);
        if let Some(lower) = &self.lower {
            gain = gain - self.gain_below(lower, root_time, root_life);
        }
        Complex::new(gain * root_time * root_life * scale * 2.0, points.splat(0.0))
    }
}

jd_math::vectorised!(
    fn integrate<V: Vector>(
        zero: V,
        region: &ExerciseRegion,
        cuts: &[f64],
        tolerance: f64,
    ) -> Estimate {
        let (mut value, mut error) = (0.0, 0.0);
        for ends in cuts.windows(2) {
            if ends[0] < ends[1] {
                let piece = adaptive_to(zero, region, ends[0]..ends[1], tolerance);
                (value, error) = (value + piece.value.re, error + piece.error);
            }
        }
        Estimate::new(value, error)
    }
);
