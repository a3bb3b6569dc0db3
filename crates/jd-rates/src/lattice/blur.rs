//! The error of a kink that the lattice cannot yet see.
//!
//! Smoothing a kink assumes that the rate's density is smooth across a cell. Where the drift outruns the
//! noise it is not, and coarse lattices can agree with one another on a wrong price.

use std::f64::consts::PI;

use jd_core::ShortRate;
use jd_math::special::{average_decay, ln_poisson_term};

use super::kink::crosses;
use super::mesh::Mesh;
use super::range::{jump_size, noise};

/// The cells to either side that a narrow density reaches on the lattice.
const REACH: f64 = 8.0;

/// About the most that the kinks of `gains`, at `time`, can be mispriced. It is 0 once they are resolved.
pub(super) fn error(mesh: &Mesh, model: &ShortRate, time: f64, gains: &[f64]) -> f64 {
    let memory = time * average_decay(model.fields().kappa * time);
    let mean = model.fields().r0 + model.drift(model.fields().r0) * memory;
    let (intensity, drift) =
        model.jumps().map_or((0.0, 0.0), |jumps| (jumps.intensity(), jumps.drift()));
    let (calm_spread, spread) = (noise(&model.without_jumps(), time), noise(model, time));
    let comb = Comb { jumps: intensity * time, shift: drift * memory, calm_spread, spread };
    let at_kink = |cell: usize| {
        let (rate, width) = (mesh.rates[cell], mesh.rates[cell + 1] - mesh.rates[cell]);
        // The narrowest part of the density is the paths whose jumps, if any, have faded to less than a cell.
        let fading = libm::log1p(jump_size(model) / width) / model.fields().kappa;
        let parts = [
            (libm::exp(-intensity * time.min(fading)), mean, calm_spread),
            (1.0, mean + drift * memory, spread),
        ];
        let blurred = parts.iter().filter(|&&(_, centre, spread)| {
            spread < width && (rate - centre).abs() < REACH * width
        });
        let weight = blurred.map(|part| part.0).fold(comb.weight(rate - mean, width), f64::max);
        0.1 * (gains[cell + 1] - gains[cell]).abs() * weight
    };
    (0..gains.len() - 1).filter(|&cell| crosses(gains, cell)).map(at_kink).sum()
}

/// Jumps of nearly one size give the density a tooth for each number of them.
struct Comb {
    /// The expected number.
    jumps: f64,
    /// What they add to the mean.
    shift: f64,
    calm_spread: f64,
    spread: f64,
}

impl Comb {
    /// The probability of the tooth nearest to `distance` from the calm mean, by how far it stands out from its
    /// neighbours. It is 0 if cells of this `width` resolve it.
    fn weight(&self, distance: f64, width: f64) -> f64 {
        if self.shift == 0.0 {
            return 0.0;
        }
        let (gap, calm) = (self.shift / self.jumps, self.calm_spread.powi(2));
        let count = (distance / gap).round().max(1.0);
        let each = ((self.spread.powi(2) - calm) / self.jumps - gap * gap).max(0.0);
        let variance = calm + count * each;
        let ripple = -2.0 * PI * PI * variance / (gap * gap);
        let chance = ln_poisson_term(count, self.jumps);
        // A lattice may lose the whole of a ripple that is under six cells long.
        let cells = gap.abs() / width;
        let is_blurred = (cells < 6.0 || variance < width * width)
            && (distance - count * gap).abs() < REACH * width;
        if is_blurred { libm::exp(chance + ripple) * 1.2 * cells.min(6.0) } else { 0.0 }
    }
}
