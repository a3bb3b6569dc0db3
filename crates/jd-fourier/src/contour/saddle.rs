//! Where the contour crosses the real axis.

use std::f64::consts::PI;

use jd_core::{Estimate, Quantity};
use jd_math::simd::{Complex, LANES, Real, exp_in_place, ln_in_place};

use crate::law::Law;

/// The three stretches of the real axis between the integrand's singularities.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stretch {
    Put,
    Middle,
    Call,
}

/// A point near the minimum of the integrand along the real axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Saddle {
    stretch: Stretch,
    pub(super) quantity: Quantity,
    pub(super) log_strike: f64,
    pub(super) order: f64,
    /// The logarithm of the integrand's modulus there.
    pub(super) log_height: f64,
    /// The width of the integrand's peak, at most about the distance to a singularity.
    pub(super) width: f64,
}

/// Farther than this from the poles, an order resolves log strikes beyond their rounding.
const FARTHEST: f64 = 1e18;
/// A price whose logarithm is below this is 0 in double precision.
const UNDERFLOW: f64 = -745.0;

impl Saddle {
    /// The lower of the saddles on the out-of-the-money side and between the poles.
    pub(super) fn find(law: &Law<'_>, quantity: Quantity, log_strike: f64) -> Option<Self> {
        // The price's saddle serves the other quantities too; only the height differs.
        let saddle = Self::lowest(law, quantity, log_strike)?;
        let near = Complex::new(saddle.order, saddle.width);
        let rise = if quantity == Quantity::TimeValue {
            1.0
        } else {
            (saddle.kernel(near) * near * (near - 1.0)).norm_sqr()
        };
        Some(Self { log_height: saddle.log_height + 0.5 * libm::log(rise), ..saddle })
    }

    /// The integrand's rational factor.
    #[inline(always)]
    pub(super) fn kernel<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        match self.quantity {
            Quantity::TimeValue => (z * (z - 1.0)).recip(),
            Quantity::Density => z.splat(1.0),
            _ => z.recip(),
        }
    }

    fn lowest(law: &Law<'_>, quantity: Quantity, log_strike: f64) -> Option<Self> {
        let (stretch, room) = if log_strike < 0.0 {
            (Stretch::Put, -law.moments.lower())
        } else {
            (Stretch::Call, law.moments.upper() - 1.0)
        };
        let outer = (room > 1e-6)
            .then(|| Self::search(law, quantity, log_strike, stretch, room.min(FARTHEST)))
            .flatten();
        // The middle gives the price as a difference from min(1, e^k), so it can only be better if
        // the outer integrand is not well below that.
        if outer.is_some_and(|outer| outer.log_height < log_strike.min(0.0) - 1.0) {
            return outer;
        }
        let middle = Self::search(law, quantity, log_strike, Stretch::Middle, 1.0);
        outer
            .into_iter()
            .chain(middle)
            .min_by(|left, right| left.log_height.total_cmp(&right.log_height))
    }

    /// Zooms in on the minimum, over the logit of the distance into a stretch of length `room`.
    fn search(
        law: &Law<'_>,
        quantity: Quantity,
        log_strike: f64,
        stretch: Stretch,
        room: f64,
    ) -> Option<Self> {
        const POINTS: usize = 2 * LANES;
        const MOST_ZOOMS: usize = 12;
        let (mut low, mut high) = (libm::log(room.min(1.0)) - 7.0, libm::log(room) + 7.0);
        let mut found = None;
        for _ in 0..MOST_ZOOMS {
            let spacing = (high - low) / (POINTS - 1) as f64;
            let mut odds: [f64; POINTS] =
                std::array::from_fn(|point| -(low + spacing * point as f64));
            exp_in_place(&mut odds);
            let distances = odds.map(|odds| 1.0 / (odds + 1.0 / room));
            let orders = distances.map(|distance| match stretch {
                Stretch::Put => -distance,
                Stretch::Middle => distance,
                Stretch::Call => 1.0 + distance,
            });
            // A moment may stay finite up to the end of its range, so a barrier keeps a distance.
            let clearance = |point: usize| {
                if stretch == Stretch::Middle { 1.0 } else { odds[point] * distances[point] }
            };
            let mut denominators: [f64; POINTS] = std::array::from_fn(|point| {
                (orders[point] * (orders[point] - 1.0)).abs() * clearance(point)
            });
            ln_in_place(&mut denominators);
            let moments = law.log_moments(orders);
            let heights: [f64; POINTS] = std::array::from_fn(|point| {
                moments[point] + log_strike * (1.0 - orders[point]) - denominators[point]
            });

            let best =
                (0..POINTS).min_by(|&left, &right| heights[left].total_cmp(&heights[right]))?;
            if !heights[best].is_finite() {
                return None;
            }
            let centre = best.clamp(1, POINTS - 2);
            let slope = |point: usize| {
                (heights[point + 1] - heights[point]) / (orders[point + 1] - orders[point])
            };
            let curvature = 2.0 * (slope(centre) - slope(centre - 1))
                / (orders[centre + 1] - orders[centre - 1]);
            let saddle = Self {
                stretch,
                quantity,
                log_strike,
                order: orders[best],
                log_height: heights[best] + libm::log(clearance(best)),
                width: (1.0 / curvature.sqrt()).min(distances[best]).min(room - distances[best]),
            };
            found = Some(saddle);
            if heights[centre - 1].max(heights[centre + 1]) < heights[best] + 1.0
                || saddle.is_negligible()
            {
                break;
            }
            (low, high) =
                (low + spacing * (centre - 1) as f64, low + spacing * (centre + 1) as f64);
        }
        found
            .map(|saddle| saddle.narrowed(law))
            .filter(|saddle| saddle.width > 0.0 || saddle.is_negligible())
    }

    /// Shrinks the width until the moments stay tame within three quarters of it on either side.
    ///
    /// Rare jumps add nothing to the curvature, but put a faint ripple on the integrand whose
    /// frequency is their size. They show on the real axis, as a moment that suddenly grows.
    fn narrowed(mut self, law: &Law<'_>) -> Self {
        const SHARES: [f64; LANES / 2] = [1.0, 0.5, 0.25, 0.125];
        let here = self.log_height + libm::log((self.order * (self.order - 1.0)).abs());
        while self.width > 1e-9 && !self.is_negligible() {
            let offset = |lane: usize| [0.75, -0.75][lane % 2] * SHARES[lane / 2] * self.width;
            let orders: [f64; LANES] = std::array::from_fn(|lane| self.order + offset(lane));
            let moments = law.log_moments(orders);
            let is_tame =
                |lane: usize| moments[lane] + self.log_strike * (1.0 - orders[lane]) < here + 3.0;
            match (0..SHARES.len()).find(|pair| is_tame(2 * pair) && is_tame(2 * pair + 1)) {
                Some(pair) => return Self { width: SHARES[pair] * self.width, ..self },
                None => self.width /= 16.0,
            }
        }
        self
    }

    /// Whether the integral cannot change the price. By Chernoff's bound it is below the integrand
    /// here times `1 + |order|`.
    pub(super) fn is_negligible(&self) -> bool {
        if self.quantity != Quantity::TimeValue {
            return self.log_height - self.log_strike + 3.0 * libm::log(2.0 + self.order.abs())
                < UNDERFLOW;
        }
        let limit = if self.stretch == Stretch::Middle {
            self.log_strike.min(0.0) + libm::log(f64::EPSILON)
        } else {
            UNDERFLOW
        };
        self.log_height + libm::log1p(self.order.abs()) < limit
    }

    /// The unit in which the integral is computed. The integral is about 1 if nothing cancels.
    pub(super) fn integral_size(&self) -> f64 {
        let per_strike = if self.quantity == Quantity::TimeValue { 0.0 } else { self.log_strike };
        libm::exp(self.log_height - per_strike + libm::log(self.width / PI))
    }

    /// The quantity from the integral in that unit.
    pub(super) fn result(&self, integral: Estimate) -> Estimate {
        let (residue, sign) = match (self.quantity, self.stretch) {
            (Quantity::TimeValue, Stretch::Middle) => (libm::exp(self.log_strike.min(0.0)), 1.0),
            (Quantity::Below, Stretch::Put) => (0.0, -1.0),
            (Quantity::Below, _) => (1.0, -1.0),
            (Quantity::Above, Stretch::Put) => (1.0, 1.0),
            _ => (0.0, 1.0),
        };
        let integral = integral.scaled(sign * self.integral_size());
        let sum = Estimate::new(
            integral.value() + residue,
            integral.error() + 2.0 * f64::EPSILON * residue,
        );
        if (sum.value() + sum.error()).is_finite() { sum } else { crate::target::unknown() }
    }
}
