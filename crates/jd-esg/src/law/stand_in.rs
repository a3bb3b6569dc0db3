//! An affine rate in place of jump-CIR, whose jumps depend on the rate.

use jd_core::{Error, RateJumpLaw, ShortRate, ShortRateParameters};
use jd_math::quadrature::{GAUSS_NODES, GAUSS_WEIGHTS};

use super::SquareRoot;

/// The model itself if it is affine. Otherwise CIR, with the jumps' drift and variance added to its own as
/// they are on average halfway to `maturity`.
pub(super) fn affine_stand_in(model: &ShortRate, maturity: f64) -> Result<ShortRate, Error> {
    let conditioned = model.jumps().filter(|_| model.affine().is_none());
    let Some((intensity, RateJumpLaw::TruncatedNormal { mean, vol })) =
        conditioned.map(|jumps| (jumps.intensity(), jumps.law()))
    else {
        return Ok(model.clone());
    };
    let (given, mut found) = (model.fields(), model.fields());
    // The mean moves with the drift that it gives.
    for _ in 0..4 {
        let level = SquareRoot(found).mean(0.5 * maturity).max(1e-9);
        // Gauss's two points for a gamma law.
        let shape = Some(SquareRoot(found).shape(0.5 * maturity))
            .filter(|shape| *shape < 100.0)
            .unwrap_or(100.0)
            .max(0.05);
        let root = (shape + 1.0).sqrt();
        let rates = [-root, root].map(|side| level * (shape + 1.0 + side) / shape);
        let [low, high] =
            rates.map(|rate| moments(mean, vol, rate).map(|moment| intensity * moment));
        let [drift, variance] =
            [0, 1].map(|order| low[order] + (0.5 - 0.5 / root) * (high[order] - low[order]));
        let kappa = (given.kappa - (high[0] - low[0]) / (rates[1] - rates[0])).max(1e-3);
        let pull = given.kappa * given.theta + drift + (kappa - given.kappa) * level;
        let sigma = (given.sigma.powi(2) + variance / level).sqrt().min(100.0);
        found = ShortRateParameters { r0: given.r0, kappa, theta: pull.max(0.0) / kappa, sigma };
    }
    ShortRate::cir(found)
}

/// `E[J]` and `E[J²]` of a normal jump that must lie between `−rate` and `rate`, to about 1%.
fn moments(mean: f64, vol: f64, rate: f64) -> [f64; 2] {
    let nearest = mean.clamp(-rate, rate);
    let [low, high] = [(nearest - 3.5 * vol).max(-rate), (nearest + 3.5 * vol).min(rate)];
    let mut sums = [0.0; 3];
    for (node, weight) in GAUSS_NODES.into_iter().zip(GAUSS_WEIGHTS) {
        let size = low + node * (high - low);
        let mass = weight
            * libm::exp(((nearest - mean).powi(2) - (size - mean).powi(2)) / (2.0 * vol * vol));
        sums = [sums[0] + mass, sums[1] + mass * size, sums[2] + mass * size * size];
    }
    if sums[0] > 0.0 {
        [sums[1] / sums[0], sums[2] / sums[0]]
    } else {
        [nearest, nearest * nearest]
    }
}
