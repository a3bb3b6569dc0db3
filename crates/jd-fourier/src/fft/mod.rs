//! The FFT methods of Carr and Madan (1999), and the fractional FFT (Chourdakis 2004).
//!
//! On the line `Re z = p` of the [contour integral](crate::contour), the damped price
//! `e^((p−1)k) I(k)` is the Fourier transform of `e^K(z) / (z (z − 1))`. The trapezoid rule with
//! spacing `η` repeats it with the period `2π/η` ([`line`]). An FFT gives that sum on a grid of log
//! strikes, fine enough to interpolate at the strikes themselves ([`grid`]).

mod grid;
mod line;

use std::f64::consts::{PI, TAU};

use jd_core::{Complex64, Domain, Estimate};
use jd_math::simd::Complex;

use grid::Spectrum;
use line::{Line, Strikes};

use crate::law::Law;
use crate::target::unknown;
use crate::{Error, Fft, FftForm};

const MOST_NODES: usize = 1 << 20;

/// A time value for each log strike. One that is out of reach gets an error above `tolerance`.
pub(crate) fn time_values(
    law: &Law<'_>,
    setting: &Fft,
    log_strikes: &[f64],
    tolerance: f64,
) -> Result<Vec<Estimate>, Error> {
    let unknowns = vec![unknown(); log_strikes.len()];
    let (strikes, budget) = (Strikes::of(log_strikes), 0.02 * tolerance);
    let is_sinh = setting.form() == FftForm::OutOfTheMoney;
    if let Some(damping) = setting.damping() {
        let (below, above) = (1.0 - law.moments.lower(), law.moments.upper() - 1.0);
        let name = "damping, to stay inside the model's finite moments,";
        Domain::strictly_between(0.0, if is_sinh { above.min(below) } else { above })
            .check(name, damping)?;
    }
    let lines = |damping: f64| -> Option<Vec<Line>> {
        let orders = [1.0 + damping, 1.0 - damping];
        orders[..1 + usize::from(is_sinh)]
            .iter()
            .map(|&order| Line::plan(law, order, strikes, budget))
            .collect()
    };
    let period = |lines: &[Line]| lines.iter().map(|line| line.period).fold(0.0, f64::max);
    let dampings =
        setting.damping().map_or_else(|| candidate_dampings(law, is_sinh), |damping| vec![damping]);
    let best = dampings
        .into_iter()
        .filter_map(lines)
        .min_by(|left, right| period(left).total_cmp(&period(right)));
    let Some(lines) = best else { return Ok(unknowns) };

    let spacing = TAU / period(&lines);
    let cuts: Option<Vec<usize>> =
        lines.iter().map(|line| line.nodes(law, spacing, budget, MOST_NODES)).collect();
    let Some(count) = cuts.and_then(|cuts| cuts.into_iter().max()) else { return Ok(unknowns) };
    let spectra: Vec<Vec<Complex64>> =
        lines.iter().map(|line| spectrum(law, line.order, spacing, count)).collect();

    // In the sinh form the two lines' errors and residues carry these factors.
    let damped = |line: &Line, log_strike: f64| libm::exp((line.order - 1.0) * log_strike);
    let invert = |signs: [f64; 2], chosen: &[usize], time_values: &mut [Estimate]| {
        let combine = |term: &dyn Fn(usize) -> f64| {
            (0..lines.len()).map(|line| signs[line] * term(line)).sum::<f64>()
        };
        let terms = (0..count)
            .map(|node| (0..lines.len()).map(|line| signs[line] * spectra[line][node]).sum())
            .collect();
        let at: Vec<f64> = chosen.iter().map(|&strike| log_strikes[strike]).collect();
        let least_factor = at
            .iter()
            .map(|&k| combine(&|line| damped(&lines[line], k)).abs())
            .fold(f64::INFINITY, f64::min);
        let sums = Spectrum { terms, spacing }.invert(
            &at,
            budget * least_factor,
            setting.form() == FftForm::Fractional,
        );
        for ((&strike, &k), sum) in chosen.iter().zip(&at).zip(sums) {
            let known =
                combine(&|line| damped(&lines[line], k) * lines[line].excess_over_time_value(k));
            let size: f64 = lines.iter().map(|line| damped(line, k)).sum();
            let error = sum.error() + 3.0 * budget * size + 4.0 * f64::EPSILON * known.abs();
            let estimate = Estimate::new(sum.value() - known, error)
                .scaled(1.0 / combine(&|line| damped(&lines[line], k)));
            time_values[strike] = if (estimate.value() + estimate.error()).is_finite() {
                estimate
            } else {
                unknown()
            };
        }
    };
    // The sinh form would divide by 0 at the money, so there its even twin, the cosh form, serves.
    let is_odd =
        |&strike: &usize| is_sinh && ((lines[0].order - 1.0) * log_strikes[strike]).abs() > 0.2;
    let (odd, even): (Vec<usize>, Vec<usize>) = (0..log_strikes.len()).partition(is_odd);
    let mut time_values = unknowns;
    invert([1.0, -1.0], &odd, &mut time_values);
    invert([1.0, 1.0], &even, &mut time_values);
    Ok(time_values)
}

/// Dampings `α = p − 1` on a geometric scale. The plain form may also use the put's side.
fn candidate_dampings(law: &Law<'_>, is_sinh: bool) -> Vec<f64> {
    let scale = |room: f64| {
        let top = (0.7 * room).min(8.0 / law.deviation().min(1.0));
        std::iter::successors(Some(top), |distance| Some(0.6 * distance))
            .take_while(move |&distance| distance > 0.01 * top.min(1.0))
    };
    let (above, below) = (law.moments.upper() - 1.0, -law.moments.lower());
    if is_sinh {
        return scale(above.min(1.0 + below)).collect();
    }
    scale(above).chain([-0.5]).chain(scale(below).map(|distance| -1.0 - distance)).collect()
}

/// The trapezoid rule's terms, such that the damped price is `Re Σ term_j exp(−i j η k)`.
fn spectrum(law: &Law<'_>, order: f64, spacing: f64, count: usize) -> Vec<Complex64> {
    let frequencies: Vec<Complex64> =
        (0..count).map(|node| Complex64::new(node as f64 * spacing, -order)).collect();
    let mut terms = Vec::new();
    law.evaluate(&frequencies, &mut terms);
    for (term, u) in terms.iter_mut().zip(frequencies) {
        let z = Complex64::I * u;
        *term = Complex64::from(Complex::from(*term).exp()) / (z * (z - 1.0)) * (spacing / PI);
    }
    terms[0] *= 0.5;
    terms
}
