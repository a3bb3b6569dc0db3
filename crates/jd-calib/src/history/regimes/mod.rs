//! Models whose steps are normal, given a regime and a number of jumps: Black-Scholes, Merton, regime
//! switching and RSJD.

mod chain;
mod filter;
mod form;
pub mod implied;
mod likelihood;
mod maximisation;
mod starts;

use jd_core::{Domain, Parameters};
use rayon::prelude::*;

pub(super) use form::Form;

use implied::Implied;
use likelihood::{Data, RegimeLikelihood};

use super::condensed::Condensed;
use super::fit::States;
use super::search::{Climb, Maximum, Search, Starting};
use super::series::Scale;
use super::unknowns::Unknowns;
use super::{EstimationMethod, Estimator, HistoryFit, Returns};
use crate::Error;

/// The filter keeps a number for each observation and pair of regimes.
const MOST_CELLS: f64 = 2e7;
/// A longer series is climbed in its condensed form. That summit stands if the two log-likelihoods there
/// are this close.
const LONG: usize = 1000;
const FAITHFUL: f64 = 1e-6;

/// With `implied`, the returns only guide the scale and the starts.
pub(super) fn fit<M: Parameters + 'static>(
    settings: &Estimator,
    template: &M,
    form: &Form,
    returns: &Returns,
    implied: Option<&dyn Implied>,
    starting: Starting,
) -> Result<HistoryFit<M>, Error> {
    let (moves, step, regimes) = (returns.log_returns(), returns.step, form.regimes());
    Domain::between(0.0, MOST_CELLS).check(
        "the observations times the square of the regimes",
        (moves.len() * regimes * regimes) as f64,
    )?;
    let (scale, settings) = (Scale::of(moves), &with_drift_of_each(settings, regimes)?);
    // One normal law has a bounded likelihood.
    let share = if regimes == 1 && !form.has_jumps { 1e-6 } else { Scale::FLOOR };
    let floor = settings.floor_or(share * scale.ordinary / step.sqrt())?;
    let designed = match starting {
        Starting::FromData => starts::designed(form, moves, &scale, step),
        Starting::FromModel => {
            vec![[template.values(), vec![starts::drift(&scale, step); regimes]].concat()]
        }
    };
    let check = |values: &[f64]| form.model(values, 0).map(drop);
    let parameters =
        starts::parameters(form, &template.parameters(), &designed[0], &scale, step, floor);
    let search = Search::new(
        settings,
        &Unknowns { parameters, check: &check },
        (0..regimes).collect(),
        &scale,
    )?;
    let points = search.starts_despite_constraints(&designed);

    let ones = vec![1.0; moves.len()];
    let data = implied.map_or(Data::Returns { moves, weights: &ones }, Data::Implied);
    let chooses_regime = starting == Starting::FromData && form.has_free_generator();
    let full = RegimeLikelihood {
        form,
        step,
        data,
        initial: (!chooses_regime).then_some(form.initial_regime()),
    };
    let is_long = regimes == 1
        && implied.is_none()
        && moves.len() > LONG
        && settings.method == EstimationMethod::Direct;
    let condensed = is_long.then(|| Condensed::of(moves, &scale));
    let quick = condensed
        .as_ref()
        .map_or(data, |Condensed { moves, weights }| Data::Returns { moves, weights });
    let climbs = search.explore(&RegimeLikelihood { data: quick, ..full }, &points)?;
    // The best summit on some data with its initial regime, and what the whole series says there.
    let finish = |data: Data<'_>, climbs: Vec<Climb>| {
        let settle = |climb: Climb| {
            let initial = full.likeliest_start(&search.space.values(&climb.peak.at.point))?;
            Ok((
                search.settle(&RegimeLikelihood { data, initial: Some(initial), ..full }, climb)?,
                initial,
            ))
        };
        let (summit, initial) = Search::highest(climbs.into_par_iter().map(settle).collect())?;
        let maximum = search.describe(summit, points.len(), floor, &scale);
        Ok::<_, Error>((
            RegimeLikelihood { initial: Some(initial), ..full }.states(&maximum.values)?,
            maximum,
            initial,
        ))
    };
    let is_faithful = |(states, maximum, _): &(States, Maximum, usize)| {
        (states.log_likelihood - maximum.log_likelihood).abs() < FAITHFUL
    };
    let quickly = is_long.then(|| finish(quick, climbs.clone()).ok()).flatten().filter(is_faithful);
    let (states, maximum, initial) = quickly.map_or_else(|| finish(data, climbs), Ok)?;

    let (own, drifts) = maximum.values.split_at(form.first_drift());
    let model = form::starting_in(template.with_values(own)?, initial)?;
    Ok(HistoryFit { model, drifts: drifts.to_vec(), states, maximum })
}

/// Spells out a constraint on `drift` for each regime.
fn with_drift_of_each(settings: &Estimator, regimes: usize) -> Result<Estimator, Error> {
    let mut constraints = Vec::new();
    for (name, constraint) in &settings.constraints {
        if name.starts_with("drift") && settings.method != EstimationMethod::Direct {
            return Err(Error::Unsuitable {
                reason: "EM cannot fix or bound a drift; maximise the likelihood directly",
            });
        }
        let is_every = name == "drift" || (regimes == 1 && name == "drifts[0]");
        let names = if is_every { form::drift_names(regimes) } else { vec![name.clone()] };
        constraints.extend(names.into_iter().map(|name| (name, constraint.clone())));
    }
    let mut settings = settings.clone();
    settings.constraints = constraints;
    Ok(settings)
}
