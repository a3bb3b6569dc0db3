//! Where the climbs of a regime model start, and their bounds.

use jd_core::Parameter;

use super::form::{Form, drift_names};
use crate::history::series::Scale;
use crate::history::unknowns::{self, unknown};

/// The growth rate that matches the mean and the variance of the returns.
pub(super) fn drift(scale: &Scale, step: f64) -> f64 {
    (scale.mean + 0.5 * scale.deviation.powi(2)) / step
}

/// The model's `own` parameters and the drifts, at `values`.
pub(super) fn parameters(
    form: &Form,
    own: &[Parameter],
    values: &[f64],
    scale: &Scale,
    step: f64,
    floor: f64,
) -> Vec<Parameter> {
    let (ordinary, whole) = (scale.ordinary / step.sqrt(), scale.deviation / step.sqrt());
    let (once, highest) = (
        1.0 / (step * scale.count as f64),
        (2.0 * whole * (scale.count as f64).sqrt()).max(10.0 * floor),
    );
    let of_chain = |place: usize| match place < form.regimes() {
        true => {
            unknown(own[place].name(), values[place], floor..=highest, 0.3 * ordinary..=2.0 * whole)
        }
        false => unknown(
            own[place].name(),
            values[place],
            0.01 * once..=5.0 / step,
            0.5 * once..=(0.1 / step).max(once),
        ),
    };
    let jumps = form
        .has_jumps
        .then(|| unknowns::normal_jumps(&values[form.first_jump()..], scale, step, 5.0));
    let drifts = drift_names(form.regimes()).into_iter().zip(&values[form.first_drift()..]);
    let drifts = drifts.map(|(name, &value)| unknowns::drift(&name, value, scale, step));
    (0..form.first_jump()).map(of_chain).chain(jumps.into_iter().flatten()).chain(drifts).collect()
}

/// A guess at the regimes: each one's ordinary move and drift, and the rate of every switch.
struct Guess {
    moves: Vec<f64>,
    drifts: Vec<f64>,
    rate: f64,
}

/// Each guess at the regimes with each at the jumps.
pub(super) fn designed(form: &Form, moves: &[f64], scale: &Scale, step: f64) -> Vec<Vec<f64>> {
    let regimes = form.regimes();
    let size = |scale: &Scale| if form.has_jumps { scale.ordinary } else { scale.deviation };
    // Volatilities spread evenly in their logarithm, with spells of this many steps.
    let spread = |(ratio, spell): (f64, f64)| Guess {
        moves: (0..regimes)
            .map(|regime| {
                size(scale) * libm::pow(ratio, (regime as f64 + 0.6) / regimes as f64 - 0.55)
            })
            .collect(),
        drifts: vec![drift(scale, step); regimes],
        rate: 1.0 / (step * spell.min(0.3 * scale.count as f64) * (regimes as f64 - 1.0)),
    };
    // The one switch of an absorbing chain leaves a peak wherever the series changes.
    let split = |share: f64| {
        let first = ((share * moves.len() as f64) as usize).clamp(1, moves.len());
        let parts = [&moves[..first], &moves[first.min(moves.len() - 1)..]].map(Scale::of);
        Guess {
            moves: parts.iter().map(size).collect(),
            drifts: parts.iter().map(|part| drift(part, step)).collect(),
            rate: 1.0 / (step * first as f64),
        }
    };
    let guesses: Vec<Guess> = match regimes {
        1 => vec![Guess { moves: vec![size(scale)], drifts: vec![drift(scale, step)], rate: 0.0 }],
        _ if form.has_free_generator() => {
            [(6.0, 60.0), (2.5, 200.0), (10.0, 10.0), (25.0, 100.0)].map(spread).into()
        }
        _ => [0.5, 0.25, 0.75, 0.12, 0.38, 0.62, 0.88, 0.04, 0.96].map(split).into(),
    };
    let jumps = unknowns::jump_starts(scale, step)
        .map(|(diffusion, jumps)| (diffusion / scale.ordinary, jumps.to_vec()));
    let jumps = if form.has_jumps {
        jumps[..if regimes == 1 { 4 } else { 3 }].to_vec()
    } else {
        vec![(1.0, Vec::new())]
    };
    let values = |guess: &Guess, (share, jumps): &(f64, Vec<f64>)| -> Vec<f64> {
        let sigmas = guess.moves.iter().map(|size| share * size / step.sqrt());
        sigmas
            .chain(form.rates.iter().map(|_| guess.rate))
            .chain(jumps.iter().chain(&guess.drifts).copied())
            .collect()
    };
    jumps.iter().flat_map(|jumps| guesses.iter().map(|guess| values(guess, jumps))).collect()
}
