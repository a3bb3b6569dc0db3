//! Least squares on the targets.

use jd_core::{CharacteristicFunction, Domain, Parameters};
use jd_math::dense::Matrix;
use rayon::prelude::*;

use super::ReturnTarget;
use crate::optimise::{Evaluation, Limits, Solution, Space, describe, minimise, ranked};
use crate::{Calibrator, Error, ParameterFit, StopReason, Warning};

/// The result of [`Calibrator::fit_returns`].
#[derive(Clone, Debug)]
pub struct ReturnFit<M> {
    model: M,
    parameters: Vec<ParameterFit>,
    values: Vec<f64>,
    stop_reason: StopReason,
    warnings: Vec<Warning>,
}

/// The length of the residuals below which the targets are met. Quantiles are no better.
const MET: f64 = 1e-9;
const FURTHER_STARTS: usize = 8;

impl Calibrator {
    /// Fits a model to targets for its log returns. `growth` gives a model's expected growth rate per
    /// year, which may be one of its parameters. Of the settings, fixed values, bounds and the iteration
    /// limit count.
    ///
    /// The search goes from `start`, so where many models meet the targets it finds one nearby. Only if
    /// that one misses them are further starts tried. In the sum of squares, an error of 0.01 in a mean
    /// or a volatility counts like 0.2 in a skewness, 1 in a kurtosis, and `0.02 √T` in a quantile.
    ///
    /// # Errors
    /// Unless there are from 1 to 1,000 targets; or as [`Self::fit`].
    ///
    /// ```
    /// use jd_calib::{Calibrator, ReturnStatistic, ReturnTarget};
    ///
    /// let targets = [
    ///     ReturnTarget::new(ReturnStatistic::Volatility, 1.0, 0.18)?,
    ///     ReturnTarget::new(ReturnStatistic::Quantile(0.005), 1.0, -0.55)?,
    /// ];
    /// let fit = Calibrator::default().fit_returns(&jd_core::Bates::default(), |_| 0.04, &targets)?;
    /// assert!((fit.values()[1] + 0.55).abs() < 1e-8);
    /// # Ok::<(), jd_calib::Error>(())
    /// ```
    pub fn fit_returns<M: Parameters + CharacteristicFunction + Sync>(
        &self,
        start: &M,
        growth: impl Fn(&M) -> f64 + Sync,
        targets: &[ReturnTarget],
    ) -> Result<ReturnFit<M>, Error> {
        Domain::between(1.0, 1000.0).check("the number of targets", targets.len() as f64)?;
        let volatility = start.cumulants(1.0).variance().sqrt().clamp(0.02, 2.0);
        let (space, iterations) = self.plain_search(start, volatility)?;
        let values = |point: &[f64]| {
            let model = start.with_values(&space.values(point))?;
            targets
                .iter()
                .map(|target| target.under(&model, growth(&model)))
                .collect::<Result<Vec<_>, _>>()
        };
        let residuals = |point: &[f64]| {
            Ok(targets
                .iter()
                .zip(values(point)?)
                .map(|(target, value)| target.residual(value))
                .collect())
        };
        let descend = |point| {
            let limits = Limits { iterations, tolerance: 1e-6, caution: 1e-2 };
            minimise(point, &space.limits(), limits, |point| evaluate(&space, point, &residuals))
        };

        let mut best = descend(space.given_start());
        if !best.as_ref().is_ok_and(|found| found.stop_reason == StopReason::ExactFit) {
            let starts: Vec<_> = space.typical_starts().take(FURTHER_STARTS).collect();
            let other = ranked(starts.into_par_iter().map(descend).collect());
            // A slightly better fit is not worth leaving the caller's model for.
            let is_better = |other: &Solution| {
                !best.as_ref().is_ok_and(|own| {
                    let margin = if own.stop_reason.is_converged() { 0.9 } else { 1.1 };
                    other.evaluation.cost() >= margin * own.evaluation.cost()
                })
            };
            if let Some(other) = other.into_iter().flatten().find(is_better) {
                best = Ok(other);
            }
        }
        let best = best?;
        let model = start.with_values(&space.values(&best.point))?;
        let (mut parameters, mut warnings) = describe(&model.parameters(), &space, &best);
        // Targets are chosen, not observed with noise.
        parameters.iter_mut().for_each(|parameter| parameter.standard_error = None);
        warnings.retain(|warning| matches!(warning, Warning::ActiveBound { .. }));
        let stop_reason = best.stop_reason;
        warnings.extend(
            (!stop_reason.is_converged()).then_some(Warning::NotConverged { reason: stop_reason }),
        );
        Ok(ReturnFit { values: values(&best.point)?, model, parameters, stop_reason, warnings })
    }
}

fn evaluate(
    space: &Space,
    point: &[f64],
    residuals: &impl Fn(&[f64]) -> Result<Vec<f64>, Error>,
) -> Result<Evaluation, Error> {
    let here = residuals(point)?;
    let mut jacobian = Matrix::zeros(here.len(), point.len());
    for column in 0..point.len() {
        let [below, above] = space.neighbours(point, column);
        let changes = residuals(&above)?.into_iter().zip(residuals(&below)?);
        for (entry, (high, low)) in jacobian.column_mut(column).iter_mut().zip(changes) {
            *entry = (high - low) / (above[column] - below[column]);
        }
    }
    Ok(Evaluation { residuals: here, jacobian, resolution: MET })
}

impl<M> ReturnFit<M> {
    /// The fitted model.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// Its parameters. They have no standard errors.
    pub fn parameters(&self) -> &[ParameterFit] {
        &self.parameters
    }

    /// The model's value of each target's statistic, in their order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Whether the fit ended at an optimum.
    pub fn converged(&self) -> bool {
        self.stop_reason.is_converged()
    }

    /// Why the search stopped. It is [`StopReason::ExactFit`] if every target is met.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// What to know before trusting it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
