//! The maximisation step of EM, which Radnev (2012, section 4.2) leaves unsolved.
//!
//! The complete data are the chain's path, the jumps, and each step's normal part. Their likelihood
//! splits into one for each regime, one for the jumps and one for each rate, all with closed maxima.
//! The expected statistics that those need are the scores in other units.

use jd_core::{JumpLaw, NormalJump};

use super::likelihood::{Expectations, RegimeLikelihood};
use crate::Error;
use crate::history::search::Search;

/// Replaces `values` by those that maximise the expected log-likelihood inside their bounds.
pub(super) fn update(
    likelihood: &RegimeLikelihood<'_>,
    expected: &Expectations,
    search: &Search<'_>,
    values: &mut [f64],
) -> Result<(), Error> {
    let (form, step, law) = (likelihood.form, likelihood.step, &expected.law);
    let regimes = form.regimes();
    // Each part has one peak in each parameter, so the nearest allowed value is the best. What the data
    // say nothing of stays.
    let set = |values: &mut [f64], place: usize, best: f64| {
        if best.is_finite() {
            values[place] = search.space.nearest(place, best);
        }
    };
    for (place, &(from, to)) in (regimes..).zip(&form.rates) {
        let switches = values[place] * expected.by_generator[from * regimes + to];
        set(values, place, switches / expected.by_generator[from * (regimes + 1)]);
    }
    let mut compensator = 0.0;
    if form.has_jumps {
        let (first, total, variance) = (form.first_jump(), expected.total(), law.jumps.variance);
        let [shift, spread] = moments(
            variance,
            total.by_jump_mean / total.jumps,
            total.by_jump_variance / total.jumps,
        );
        set(values, first, total.jumps / (step * expected.steps.iter().sum::<f64>()));
        set(values, first + 1, law.jumps.mean + shift);
        let held_back = law.jumps.mean + shift - values[first + 1];
        set(values, first + 2, (spread + held_back * held_back).sqrt());
        compensator = values[first]
            * NormalJump::new(values[first + 1], values[first + 2])?.mean_relative_jump();
    }
    let [a, b] = search.settings.penalty.map_or([0.0; 2], |penalty| [penalty.a, penalty.b]);
    for (regime, (scores, &steps)) in expected.scores.iter().zip(&expected.steps).enumerate() {
        let per_step = if steps > 1e-12 { steps.recip() } else { 0.0 };
        let [shift, spread] = moments(
            law.variances[regime],
            scores.by_mean * per_step,
            scores.by_variance * per_step,
        );
        set(values, regime, ((steps * spread / step + 2.0 * a) / (steps + 2.0 * b)).sqrt());
        let drift = (law.means[regime] + shift) / step + 0.5 * values[regime].powi(2) + compensator;
        set(values, form.first_drift() + regime, drift);
    }
    Ok(())
}

/// Of hidden normal numbers with this variance, from their average scores: how far their mean is from
/// the law's, and their variance about it.
fn moments(variance: f64, by_mean: f64, by_variance: f64) -> [f64; 2] {
    let shift = variance * by_mean;
    [shift, (variance + 2.0 * variance * variance * by_variance - shift * shift).max(0.0)]
}
