//! A series beside the models estimated from it.

use jd_calib::HistoryFit;
use jd_calib::ndarray::Array2;
use jd_calib::step_law::{Regime, change_cdf, return_cdf};
use jd_io::{ModelFile, SeriesFile};
use jd_math::statistics::{crossing, densities, evenly, shares_below};

use super::timeline;
use crate::commands::model_json;
use crate::page::{Axis, Chart, Ink};

const BINS: usize = 80;
/// The model's law is found at this many points for each bin, and for half the data's range on either side.
const POINTS_PER_BIN: usize = 2;

/// What a fit says of each step.
pub(crate) struct States {
    jumps: Option<Vec<f64>>,
    /// Smoothed, by step and regime.
    regimes: Array2<f64>,
    drifts: Vec<f64>,
}

impl States {
    pub(crate) fn of<M>(fit: &HistoryFit<M>) -> Self {
        Self {
            jumps: fit.jump_probabilities().map(<[f64]>::to_vec),
            regimes: fit.smoothed_probabilities().to_owned(),
            drifts: fit.drifts().to_vec(),
        }
    }
}

/// Jumps and regimes are those of the first model that has them.
pub(crate) fn estimate(
    series: &SeriesFile,
    per_year: f64,
    models: &[(&ModelFile, &States)],
) -> Vec<Chart> {
    let is_rate = models[0].0.short_rate().is_ok();
    let moves: Vec<f64> = series
        .values()
        .windows(2)
        .map(|pair| if is_rate { pair[1] - pair[0] } else { (pair[1] / pair[0]).ln() })
        .collect();
    let (noun, unit) = if is_rate { ("change", "percentage points") } else { ("log return", "%") };
    let (time, places) = timeline(series);
    let over_steps = |values: &[f64]| {
        places[1..].iter().zip(values).map(|(&place, &value)| [place, value]).collect::<Vec<_>>()
    };

    let mut charts =
        laws(&moves, noun, unit, models, |file, states, points| match file.short_rate() {
            Ok(model) => change_cdf(model, series.values(), 1.0 / per_year, points).ok(),
            Err(_) => {
                return_cdf(&regimes(file, states)?, states.regimes.view(), 1.0 / per_year, points)
                    .ok()
            }
        });
    let level = if is_rate {
        Axis::percent("rate (% a year)")
    } else {
        Axis::new("price (money, log scale)").logarithmic()
    };
    charts.push(Chart::new("The series", time.clone(), level).line(
        series.column(),
        Ink::Data,
        places.iter().zip(series.values()).map(|(&place, &value)| [place, value]),
    ));
    let mut steps = Chart::new(
        &format!("The {noun} of each step"),
        time.clone(),
        Axis::percent(&format!("{noun} ({unit})")),
    )
    .line("observed", Ink::Guide, over_steps(&moves));
    if let Some((file, jumps)) =
        models.iter().find_map(|(file, states)| Some((file, states.jumps.as_ref()?)))
    {
        let likely = over_steps(&moves)
            .into_iter()
            .zip(jumps)
            .filter(|(_, chance)| **chance > 0.9)
            .map(|(point, _)| point);
        steps = steps.dots(
            &format!("a jump under {}, with over 90%", file.name()),
            Ink::Own(1),
            likely,
        );
    }
    charts.push(steps);
    if let Some((file, states)) = models.iter().find(|(_, states)| states.regimes.ncols() > 1) {
        let chart = Chart::new(
            &format!("Regimes under {}", file.name()),
            time,
            Axis::percent("smoothed probability (%)").with_zero(),
        );
        // Of two regimes, one tells all.
        let regimes = states
            .regimes
            .columns()
            .into_iter()
            .enumerate()
            .skip(usize::from(states.regimes.ncols() == 2));
        charts.push(regimes.fold(chart, |chart, (number, own)| {
            chart.line(&format!("regime {number}"), Ink::Own(number), over_steps(&own.to_vec()))
        }));
    }
    charts
}

/// The density and the quantile plot. `law` gives a model's distribution function at some points.
fn laws(
    moves: &[f64],
    noun: &str,
    unit: &str,
    models: &[(&ModelFile, &States)],
    law: impl Fn(&ModelFile, &States, &[f64]) -> Option<Vec<f64>>,
) -> Vec<Chart> {
    let mut sorted = moves.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (bins, range) =
        (BINS.min(2 * (2 + moves.len().isqrt())), 1.02 * (sorted[sorted.len() - 1] - sorted[0]));
    let start = sorted[0] - 0.01 * range;
    let (edges, points) = (
        evenly(start, start + range, bins),
        evenly(start - 0.5 * range, start + 1.5 * range, 2 * bins * POINTS_PER_BIN),
    );
    let observed: Vec<f64> =
        densities(&edges, &shares_below(&sorted, &edges)).map(|density| density / 100.0).collect();
    let least = 0.3 * bins as f64 / (100.0 * range * moves.len() as f64);

    let across = Axis::percent(&format!("{noun} of a step ({unit})"));
    let mut density = Chart::new(
        &format!("Density of the {noun}s"),
        across,
        Axis::new("density (per point, log scale)").logarithmic(),
    )
    .bars("observed", Ink::Guide, &edges, observed);
    let axes = ["the model's", "observed"]
        .map(|source| Axis::percent(&format!("{source} quantile ({unit})")));
    let ends = [sorted[0], sorted[sorted.len() - 1]].map(|end| [end; 2]);
    let mut quantiles = Chart::new("Quantile against quantile", axes[0].clone(), axes[1].clone())
        .dashes("a perfect fit", Ink::Guide, ends);
    for (number, (file, states)) in models.iter().enumerate().take(7) {
        let Some(cdf) = law(file, states, &points) else { continue };
        let middles = points.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let curve = middles.zip(densities(&points, &cdf)).map(|(middle, density)| {
            [middle, if density > 100.0 * least { density / 100.0 } else { f64::NAN }]
        });
        density = density.line(
            file.name(),
            Ink::Own(number),
            curve.filter(|point| (start..start + range).contains(&point[0])),
        );
        let pair = |(place, &value): (usize, &f64)| {
            Some([crossing(&points, &cdf, (place as f64 + 0.5) / sorted.len() as f64)?, value])
        };
        quantiles = quantiles.dots(
            file.name(),
            Ink::Own(number),
            sorted.iter().enumerate().filter_map(pair),
        );
    }
    vec![density, quantiles]
}

/// The model from the start of each regime.
fn regimes(file: &ModelFile, states: &States) -> Option<Vec<Regime>> {
    let regime = |(number, &drift): (usize, &f64)| {
        let mut keys = model_json(file).ok()?;
        keys.get_mut("initial_regime").into_iter().for_each(|own| *own = number.into());
        Some(Regime {
            model: ModelFile::from_argument(&keys.to_string()).ok()?.model().ok()?.clone(),
            drift,
        })
    };
    states.drifts.iter().enumerate().map(regime).collect()
}
