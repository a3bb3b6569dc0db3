//! Jump parts with infinitely many small jumps.

mod variance_gamma;

use std::f64::consts::PI;
use std::fmt::Debug;

use jd_core::{CharacteristicFunction, Complex64, LevyMeasure, SmallJumps, Truncated};

use super::{Arrivals, MOST_EVENTS, Part, Plan, Request, Sampler, Tile};
use crate::{Error, Scheme};

/// The error allowed in a European price, over `√(forward × strike × variance)`.
const TOLERANCE: f64 = 1e-4;
/// The thresholds tried, as powers of √2.
const THRESHOLDS: std::ops::RangeInclusive<i32> = -79..=-6;

/// A Lévy measure whose large jumps are drawn, and whose small ones become a diffusion.
#[derive(Debug)]
pub(crate) struct SmallJumpsAsDiffusion<L>(pub(crate) L);

impl<L: LevyMeasure + Clone + Debug + Send + Sync> Part for SmallJumpsAsDiffusion<L> {
    fn is_continuous(&self) -> bool {
        false
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        let (exact, longest) = (&self.0, plan.duration());
        // The approximation is weakest over the shortest time that a payoff can see.
        let seen = plan
            .grid
            .dates()
            .iter()
            .scan(0.0, |last, &date| Some(date - std::mem::replace(last, date)));
        let shortest = if plan.request.is_watched { 0.0 } else { seen.fold(longest, f64::min) };
        let times = [shortest.max(longest / 256.0), longest];
        let tolerance = TOLERANCE * exact.cumulants(longest).variance().sqrt();
        let mut truncated = Truncated::new(exact.clone(), 1.0, SmallJumps::Diffusion)?;
        for power in THRESHOLDS.rev().take_while(|_| tolerance > 0.0) {
            let threshold = libm::exp2(0.5 * f64::from(power));
            truncated =
                Truncated::at_any_threshold(exact.clone(), threshold, SmallJumps::Diffusion)?;
            let jumps = truncated.approximation().jumps().intensity() * longest;
            Error::check_limit("jumps expected on a path", jumps, MOST_EVENTS)?;
            if times.iter().all(|&time| price_error(exact, &truncated, time) <= tolerance) {
                break;
            }
            if power == *THRESHOLDS.start() {
                return Err(Error::NoThreshold);
            }
        }
        let parts = truncated.approximation();
        Ok(Box::new([
            parts.continuous().sampler(plan)?,
            Arrivals::new(parts.jumps(), 0.0).sampler(plan)?,
        ]))
    }

    fn scheme(&self, _request: Request) -> Scheme {
        Scheme::Truncated
    }
}

impl Sampler for [Box<dyn Sampler>; 2] {
    fn add_to(&self, tile: &mut Tile<'_>) {
        self.iter().for_each(|sampler| sampler.add_to(tile));
    }
}

/// A bound on the difference of two models' European prices at any strike, over
/// `√(forward × strike)`. By Lewis's (2001) formula it is `∫ |φ₁ − φ₂|(u − i/2) / (π (u² + ¼)) du`.
fn price_error(
    first: &impl CharacteristicFunction,
    second: &impl CharacteristicFunction,
    time: f64,
) -> f64 {
    // The trapezoid rule in `asinh(2u)`, which reaches past u = 1e14.
    const STEP: f64 = 0.25;
    let term = |node: i32| {
        let position = STEP * (f64::from(node) + 0.5);
        let u = Complex64::new(0.5 * libm::sinh(position), -0.5);
        (first.cf(u, time) - second.cf(u, time)).norm_sqr().sqrt() / libm::cosh(position)
    };
    (0..136).map(term).sum::<f64>() * 2.0 * STEP / PI
}
