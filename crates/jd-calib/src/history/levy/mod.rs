//! Any Lévy model, through its Fourier density.

mod starts;

use jd_core::{Complex64, Parameter, ParameterGradient, Parameters};
use jd_fourier::bulk::log_densities;
use jd_math::dense::add_multiple;

use super::fit::States;
use super::search::{Likelihood, Search, Starting};
use super::series::Scale;
use super::unknowns::{self, Unknowns, changed, unknown};
use super::{Estimator, HistoryFit, Returns};
use crate::{Error, Warning};

/// The default floor of a model without a diffusion, as a share of the ordinary volatility. The daily
/// density of such a model can have a cusp or a pole, which puts a peak at every observation.
const BLUR: f64 = 0.02;

/// The values are the model's own, and then the drift.
struct LevyLikelihood<'a, M> {
    template: &'a M,
    /// In increasing order.
    moves: &'a [f64],
    step: f64,
    /// The deviation of the normal noise added to each return.
    blur: f64,
}

impl<M: ParameterGradient + Sync> Likelihood for LevyLikelihood<'_, M> {
    fn evaluate(&self, values: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        let (own, drift) = values.split_at(values.len() - 1);
        let points: Vec<f64> =
            self.moves.iter().map(|change| change - drift[0] * self.step).collect();
        let rows = log_densities(&self.template.with_values(own)?, self.step, self.blur, &points)
            .map_err(|error| match error {
            jd_fourier::Error::Core(error) => Error::Core(error),
            _ => Error::RoughDensity,
        })?;
        let mut totals = vec![0.0; own.len() + 2];
        rows.chunks_exact(totals.len()).for_each(|row| add_multiple(&mut totals, 1.0, row));
        gradient[..own.len()].copy_from_slice(&totals[2..]);
        gradient[own.len()] = self.step * totals[1];
        Ok(totals[0])
    }
}

pub(super) fn fit<M: ParameterGradient + Sync>(
    settings: &Estimator,
    template: &M,
    returns: &Returns,
    starting: Starting,
) -> Result<HistoryFit<M>, Error> {
    if !template.markov().is_some_and(|markov| markov.is_levy()) {
        return Err(Error::NoDensity);
    }
    settings.require_direct()?;
    let (mut moves, step) = (returns.log_returns().to_vec(), returns.step);
    moves.sort_by(f64::total_cmp);
    let (scale, volatilities) = (Scale::of(&moves), diffusions(template));
    let share = if volatilities.is_empty() { BLUR } else { Scale::FLOOR };
    let floor = settings.floor_or(share * scale.ordinary / step.sqrt())?;

    let widen = |(place, parameter): (usize, &Parameter)| {
        let (low, high) = parameter.bounds().into_inner();
        // The bounds of rates and counts suit options, and daily jumps are far smaller and more frequent.
        let high = Some(1e4 * high)
            .filter(|&wider| high >= 100.0 && template.with_value(parameter.name(), wider).is_ok())
            .unwrap_or(high);
        let low = if volatilities.contains(&place) { floor } else { low.min(parameter.value()) };
        changed(parameter, parameter.value(), low..=high.max(parameter.value()).max(2.0 * low))
    };
    let mut parameters: Vec<Parameter> =
        template.parameters().iter().enumerate().map(widen).collect();
    parameters.push(unknowns::drift(
        "drift",
        (scale.mean + 0.5 * scale.deviation.powi(2)) / step,
        &scale,
        step,
    ));
    let check = |values: &[f64]| template.with_values(&values[..values.len() - 1]).map(drop);
    let mut unknowns = Unknowns { parameters, check: &check };
    let wide = Search::new(settings, &unknowns, volatilities.clone(), &scale)?;
    let designed = match starting {
        Starting::FromModel => vec![unknowns.values()],
        Starting::FromData => starts::matching(
            template,
            &wide.space,
            &moves,
            &scale,
            step,
            settings.starts.unwrap_or(4),
        ),
    };
    // Coordinates take their unit from the typical range, which must follow the data too.
    for (parameter, &value) in
        unknowns.parameters.iter_mut().zip(&designed[0][..designed[0].len() - 1])
    {
        if value > 0.0 && value < *parameter.typical(Parameter::TYPICAL_VOLATILITY).start() {
            *parameter = unknown(
                parameter.name(),
                parameter.value(),
                parameter.bounds(),
                value..=4.0 * value,
            );
        }
    }
    let blur =
        if volatilities.is_empty() && !wide.bounds.is_empty() { floor * step.sqrt() } else { 0.0 };
    let search = Search::new(settings, &unknowns, volatilities, &scale)?;
    let (likelihood, points) =
        (LevyLikelihood { template, moves: &moves, step, blur }, search.starts(&designed));
    let mut summit = search.finish(&likelihood, search.explore(&likelihood, &points)?)?;
    if blur > 0.0 {
        search.polish(&LevyLikelihood { blur: 0.0, ..likelihood }, &mut summit);
    }

    let mut maximum = search.describe(summit, points.len(), floor, &scale);
    let at = |blur: f64| {
        LevyLikelihood { blur, ..likelihood }.evaluate(&maximum.values, &mut maximum.values.clone())
    };
    let (log_likelihood, blurred) = (at(0.0)?, at(blur)?);
    maximum
        .warnings
        .extend(((log_likelihood - blurred).abs() > 2.0).then_some(Warning::Spike { floor }));
    let (own, drifts) = maximum.values.split_at(maximum.values.len() - 1);
    Ok(HistoryFit {
        model: template.with_values(own)?,
        drifts: drifts.to_vec(),
        states: States::plain(log_likelihood, moves.len(), None),
        maximum,
    })
}

/// The places of the parameters that are the volatility of a diffusion: each adds `−σ²u²/2` to the
/// exponent, however high the frequency.
fn diffusions(model: &impl ParameterGradient) -> Vec<usize> {
    const FREQUENCY: f64 = 1e9;
    let exponent = |place: usize, value: f64| {
        let mut values = model.values();
        values[place] = value;
        model.with_values(&values).map(|model| model.log_cf(Complex64::from(FREQUENCY), 1.0).re)
    };
    let is_diffusion = |&place: &usize| match (exponent(place, 0.1), exponent(place, 0.2)) {
        (Ok(low), Ok(high)) => ((low - high) / (0.015 * FREQUENCY * FREQUENCY) - 1.0).abs() < 1e-6,
        _ => false,
    };
    (0..model.values().len()).filter(is_diffusion).collect()
}
