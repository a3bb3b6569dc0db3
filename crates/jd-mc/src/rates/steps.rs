//! The default length of a step. `cargo xtask bias` measures what it leaves.

use jd_core::{RateDiffusion, ShortRate, ShortRateParameters};
use jd_math::simd::Decay;

use crate::Scheme;

/// The most steps to the horizon that the rules may ask for.
const MOST: f64 = 20_000.0;
/// The square root of the default number of paths.
const ROOT_OF_PATHS: f64 = 316.0;

/// In years, on the way to `date`.
pub(crate) fn default_step(scheme: Scheme, model: &ShortRate, date: f64, horizon: f64) -> f64 {
    let ShortRateParameters { kappa, sigma, .. } = model.fields();
    // How fast the noise alone takes a square-root rate to 0, where the schemes are at their worst.
    let (is_square_root, level) =
        (model.diffusion() == RateDiffusion::SquareRoot, mean_level(model, date));
    let roughness = if is_square_root && level > 0.0 { sigma * sigma / level } else { 0.0 };
    let conditioned =
        model.jumps().filter(|_| model.affine().is_none()).map_or(0.0, |jumps| jumps.intensity());
    let per_year = match scheme {
        Scheme::Euler => {
            // These steps count towards later dates too, and the bias is worst at about `2/κ`.
            let dates = [date, (2.0 / kappa).clamp(date, horizon), horizon];
            let for_drift =
                dates.map(|date| steps_for_drift(model, date)).into_iter().fold(0.0, f64::max);
            [52.0, 32.0 / date, 20.0 * kappa, 80.0 * roughness, 4.0 * conditioned, for_drift]
        }
        Scheme::Qe => [12.0, 16.0 / date, 4.0 * kappa, 4.0 * roughness, 2.0 * conditioned, 0.0],
        _ => return f64::INFINITY,
    };
    (1.0 / per_year.into_iter().fold(0.0, f64::max)).max(horizon / MOST)
}

/// The mean of the rate up to a date, without conditioned jumps.
fn mean_level(model: &ShortRate, date: f64) -> f64 {
    let decay = Decay::of(model.fields().kappa * date);
    let jumps =
        model.jumps().filter(|_| model.affine().is_some()).map_or(0.0, |jumps| jumps.drift());
    model.fields().r0 * decay.average + (model.drift(0.0) + jumps) * date * decay.integral
}

/// Euler's decay is too fast, which moves the mean of the rate's integral in proportion to the step.
/// These steps a year hold that to half a standard error.
fn steps_for_drift(model: &ShortRate, date: f64) -> f64 {
    let (decay, level) = (Decay::of(model.fields().kappa * date), mean_level(model, date));
    let (mut lag, mut variance) = (
        model.drift(model.fields().r0).abs() * (decay.average - decay.left),
        model.variance(level),
    );
    if let Some(jumps) = model.jumps() {
        let most = if model.affine().is_some() {
            f64::INFINITY
        } else {
            jumps.intensity() * level * level / 3.0
        };
        lag += jumps.drift().abs() * (1.0 - decay.left);
        variance += jumps.variance().min(most);
    }
    let noise = (variance * date * decay.square_integral).sqrt();
    if lag > 0.0 { ROOT_OF_PATHS * lag / noise } else { 0.0 }
}
