//! The result of an estimate.

use ndarray::{Array2, ArrayView2};

use super::search::Maximum;
use crate::{ParameterFit, ParameterStatus, StopReason, Warning};

/// A model estimated from history, with its errors and what it says of each observation.
#[derive(Clone, Debug)]
#[must_use]
pub struct HistoryFit<M> {
    pub(super) model: M,
    pub(super) drifts: Vec<f64>,
    pub(super) states: States,
    pub(super) maximum: Maximum,
}

/// The likelihood, and what was hidden at each observation.
#[derive(Clone, Debug)]
pub(super) struct States {
    pub(super) log_likelihood: f64,
    pub(super) filtered: Array2<f64>,
    pub(super) smoothed: Array2<f64>,
    pub(super) jump_probabilities: Option<Vec<f64>>,
}

impl States {
    /// Of a model with one regime.
    pub(super) fn plain(
        log_likelihood: f64,
        observations: usize,
        jump_probabilities: Option<Vec<f64>>,
    ) -> Self {
        let certain = Array2::ones((observations, 1));
        Self { log_likelihood, filtered: certain.clone(), smoothed: certain, jump_probabilities }
    }
}

impl<M> HistoryFit<M> {
    /// The model. With regimes, its initial one is that at the start of the series, not at its end.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The expected growth rate of the price a year; `None` for a short rate. With regimes it is the
    /// average of [`Self::drifts`] by the time spent in each.
    pub fn drift(&self) -> Option<f64> {
        let time =
            |regime: usize| self.states.smoothed.column(regime).sum() / self.observations() as f64;
        self.drifts
            .iter()
            .enumerate()
            .map(|(regime, drift)| time(regime) * drift)
            .reduce(|sum, part| sum + part)
    }

    /// That rate in each regime; none for a short rate.
    pub fn drifts(&self) -> &[f64] {
        &self.drifts
    }

    /// Each parameter that could be estimated, drifts included, with its standard error from the
    /// observed information.
    pub fn parameters(&self) -> &[ParameterFit] {
        &self.maximum.parameters
    }

    /// The log density of the log returns, or of the rates, given the first value. It has no penalty.
    pub fn log_likelihood(&self) -> f64 {
        self.states.log_likelihood
    }

    /// The log-likelihood plus the penalty, if there is one.
    pub fn penalised_log_likelihood(&self) -> Option<f64> {
        self.maximum.penalty.map(|penalty| self.log_likelihood() + penalty)
    }

    /// The number of returns, or of changes of the rate.
    pub fn observations(&self) -> usize {
        self.states.filtered.nrows()
    }

    /// The number `k` of parameters that were not fixed.
    pub fn free_parameters(&self) -> usize {
        self.parameters().iter().filter(|one| one.status() != ParameterStatus::Fixed).count()
    }

    /// Akaike's criterion, `2k − 2 ln L`. Lower is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.free_parameters() as f64 - self.log_likelihood())
    }

    /// Schwarz's criterion, `k ln n − 2 ln L`. Lower is better.
    pub fn bic(&self) -> f64 {
        self.free_parameters() as f64 * libm::log(self.observations() as f64)
            - 2.0 * self.log_likelihood()
    }

    /// The probability of each regime (a column) at each observation (a row), given the data so far.
    pub fn filtered_probabilities(&self) -> ArrayView2<'_, f64> {
        self.states.filtered.view()
    }

    /// The same given the whole series.
    pub fn smoothed_probabilities(&self) -> ArrayView2<'_, f64> {
        self.states.smoothed.view()
    }

    /// The probability that each step had a jump, given the whole series. `None` unless the model has
    /// normal jumps at Poisson times.
    pub fn jump_probabilities(&self) -> Option<&[f64]> {
        self.states.jump_probabilities.as_deref()
    }

    /// The floor that was in force, in the units of the model's volatility.
    pub fn volatility_floor(&self) -> f64 {
        self.maximum.floor
    }

    /// Whether that floor, and not the data, decided the fit. A warning then says how.
    pub fn is_on_floor(&self) -> bool {
        self.warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::OnFloor { .. } | Warning::Spike { .. }))
    }

    /// The objective at the start of the winning climb by EM, and after each of its iterations. It is
    /// empty for the direct method.
    pub fn trace(&self) -> &[f64] {
        &self.maximum.trace
    }

    /// Whether no small step raises the likelihood. On a flat stretch, which a warning names, a long one may.
    pub fn converged(&self) -> bool {
        self.stop_reason().is_converged()
    }

    /// Why the climb ended. [`StopReason::Minimum`] is that of the negative log-likelihood.
    pub fn stop_reason(&self) -> StopReason {
        self.maximum.stop_reason
    }

    /// The iterations of the winning climb.
    pub fn iterations(&self) -> usize {
        self.maximum.iterations
    }

    /// The number of starts tried.
    pub fn starts(&self) -> usize {
        self.maximum.starts
    }

    /// What to know before trusting the estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.maximum.warnings
    }
}
