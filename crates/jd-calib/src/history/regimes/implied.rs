//! Prices that are not observed, but implied by what is, under the model (Duan 1994).
//!
//! **This module is internal.** It serves `jd-credit`, and has no stable API.

use jd_core::{Parameters, RealWorldRsjd, Rsjd};
use ndarray::Array2;

use super::form::Form;
use super::likelihood::{Data, RegimeLikelihood};
use crate::history::search::Starting;
use crate::{Error, Estimator, HistoryFit, Returns};

/// The error of an [`Implied::path`] that was not found.
pub const NO_PATH: Error = Error::NoLikelihood;

/// A series of observations, each of which fixes a price once the model and its regime are known.
pub trait Implied: Sync {
    /// The prices if the model is in its initial regime on every date.
    ///
    /// # Errors
    /// If they cannot be found.
    fn path(&self, model: &Rsjd) -> Result<ImpliedPath, Error>;
}

/// An entry for each date. The slopes have a row for each, with a column for each parameter.
#[derive(Clone, Debug, Default)]
pub struct ImpliedPath {
    /// The log prices.
    pub log_prices: Vec<f64>,
    /// The log of the derivative of each log price by its observation.
    pub log_jacobians: Vec<f64>,
    /// The derivatives of the log prices.
    pub price_slopes: Vec<f64>,
    /// The derivatives of the log Jacobians.
    pub jacobian_slopes: Vec<f64>,
}

/// One choice of parameters, and what it says of each date.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// The model from each regime.
    pub models: Vec<RealWorldRsjd>,
    /// The log prices in each regime.
    pub log_prices: Vec<Vec<f64>>,
    /// The filtered probabilities, with a row for each date.
    pub filtered: Array2<f64>,
}

fn form_of<M: 'static>(model: &M) -> Result<Form, Error> {
    Form::of(model).ok_or(Error::Unsuitable { reason: "a share price can be fitted under black-scholes, merton, regime-switching and rsjd" })
}

/// As [`Estimator::fit`], or with `is_start` as [`Estimator::fit_from`]. `guide` has rough returns of
/// the hidden price.
///
/// # Errors
/// As those.
pub fn fit<M: Parameters + 'static>(
    settings: &Estimator,
    model: &M,
    is_start: bool,
    series: &dyn Implied,
    guide: &Returns,
) -> Result<HistoryFit<M>, Error> {
    settings.require_direct()?;
    let starting = if is_start { Starting::FromModel } else { Starting::FromData };
    super::fit(settings, model, &form_of(model)?, guide, Some(series), starting)
}

/// Independent moves of the estimate by one standard deviation: the values a short way along each,
/// and the number of such ways in it.
pub fn deviations<M>(fit: &HistoryFit<M>) -> &[(Vec<f64>, f64)] {
    &fit.maximum.deviations
}

/// The scenario of these values of the fit's parameters, or else of its own.
///
/// # Errors
/// If the likelihood cannot be computed there.
pub fn scenario<M: 'static>(
    fit: &HistoryFit<M>,
    values: Option<&[f64]>,
    series: &dyn Implied,
    guide: &Returns,
) -> Result<Scenario, Error> {
    let (form, values) = (&form_of(&fit.model)?, values.unwrap_or(&fit.maximum.values));
    let likelihood = RegimeLikelihood {
        form,
        step: guide.step,
        data: Data::Implied(series),
        initial: Some(form.initial_regime()),
    };
    let pass = likelihood.pass(values)?;
    let later = pass.posterior.filtered();
    let filtered = |(date, regime): (usize, usize)| {
        date.checked_sub(1)
            .map_or(f64::from(regime == form.initial_regime()), |step| later[(step, regime)])
    };
    let model =
        |regime| RealWorldRsjd::new(form.model(values, regime)?, &values[form.first_drift()..]);
    Ok(Scenario {
        models: (0..form.regimes()).map(model).collect::<Result<_, _>>()?,
        filtered: Array2::from_shape_fn((later.nrows() + 1, later.ncols()), filtered),
        log_prices: pass.paths.into_iter().map(|path| path.log_prices).collect(),
    })
}
