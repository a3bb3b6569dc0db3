//! The search for the highest peak of any likelihood, and what its curvature says.

use std::ops::RangeInclusive;

use jd_core::{Domain, Parameter, Parameters};
use jd_math::dense::Matrix;
use rayon::prelude::*;

use super::series::Scale;
use super::unknowns::Unknowns;
use super::{EstimationMethod, Estimator, squared_steps};
use crate::optimise::{Axis, Curvature, Differences, Peak, Slope, Space, describe_peak};
use crate::{Error, ParameterFit, ParameterStatus, StopReason, Warning};

/// A log-likelihood of the values of all parameters.
pub(super) trait Likelihood: Sync {
    /// Returns it, and writes its derivatives.
    fn evaluate(&self, values: &[f64], gradient: &mut [f64]) -> Result<f64, Error>;

    fn differences(&self) -> Differences {
        Differences::Central
    }

    /// Returns it, and moves `values` by one step of expectation-maximisation.
    fn improve(&self, values: &mut [f64], search: &Search<'_>) -> Result<f64, Error> {
        let _ = (values, search);
        Err(Error::NoLikelihood)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Starting {
    FromData,
    FromModel,
}

/// What a climb has reached.
#[derive(Clone, Debug)]
pub(super) struct Climb {
    pub(super) peak: Peak,
    /// The objective after each iteration of expectation-maximisation.
    pub(super) trace: Vec<f64>,
}

/// A climb that has ended.
pub(super) struct Summit {
    climb: Climb,
    curvature: Curvature,
    stop_reason: StopReason,
}

/// The best summit, described.
#[derive(Clone, Debug)]
pub(super) struct Maximum {
    pub(super) values: Vec<f64>,
    pub(super) parameters: Vec<ParameterFit>,
    /// Independent moves of the values by one standard deviation, each as a short step and the
    /// number of such steps in it.
    pub(super) deviations: Vec<(Vec<f64>, f64)>,
    /// Of the likelihood that was climbed.
    pub(super) log_likelihood: f64,
    pub(super) penalty: Option<f64>,
    pub(super) floor: f64,
    pub(super) stop_reason: StopReason,
    pub(super) iterations: usize,
    pub(super) starts: usize,
    pub(super) trace: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
}

pub(super) struct Search<'a> {
    pub(super) settings: &'a Estimator,
    pub(super) space: Space,
    pub(super) bounds: Vec<RangeInclusive<f64>>,
    parameters: Vec<Parameter>,
    /// The places of the parameters that have a floor and a penalty.
    volatilities: Vec<usize>,
}

/// Gains of log-likelihood: one that ends a climb, one that ends it if no more can be had, and one
/// that ends the exploration of a start.
const TOLERANCE: f64 = 1e-8;
const NEGLIGIBLE: f64 = 1e-4;
const ROUGH: f64 = 1e-3;

impl<'a> Search<'a> {
    pub(super) fn new(
        settings: &'a Estimator,
        unknowns: &Unknowns<'_>,
        volatilities: Vec<usize>,
        scale: &Scale,
    ) -> Result<Self, Error> {
        settings
            .starts
            .map(|starts| Domain::between(1.0, 1e4).check("the number of starts", starts as f64))
            .transpose()?;
        if settings.penalty.is_some() && volatilities.is_empty() {
            return Err(Error::Unsuitable {
                reason: "the penalty acts on the volatility of a diffusion, and this model has none",
            });
        }
        let space = Space::new(unknowns, &settings.constraints, Parameter::TYPICAL_VOLATILITY)?;
        if scale.count <= space.axes.len() {
            return Err(Error::TooShort {
                observations: scale.count,
                parameters: space.axes.len(),
            });
        } else if scale.deviation <= Scale::RESOLUTION && !space.axes.is_empty() {
            return Err(Error::NoVariation);
        }
        Ok(Self {
            settings,
            bounds: space.limits(),
            space,
            parameters: unknowns.parameters(),
            volatilities,
        })
    }

    /// The points of these values, and of typical ones if more starts are asked for.
    pub(super) fn starts(&self, designed: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.first_starts(designed, designed.len())
    }

    /// The same for values that take no account of constraints. Those may put every one on a saddle, as a
    /// jump of one size does with a mean of 0, so they bring typical starts too.
    pub(super) fn starts_despite_constraints(&self, designed: &[Vec<f64>]) -> Vec<Vec<f64>> {
        const MORE: usize = 32;
        let is_bent = designed.len() > 1
            && self.settings.constraints.iter().any(|(name, _)| !name.starts_with("drift"));
        self.first_starts(designed, designed.len() + if is_bent { MORE } else { 0 })
    }

    fn first_starts(&self, designed: &[Vec<f64>], count: usize) -> Vec<Vec<f64>> {
        let points = designed.iter().map(|values| self.space.point_of(values));
        let mut chosen = Vec::new();
        for point in
            points.chain(self.space.typical_starts()).take(self.settings.starts.unwrap_or(count))
        {
            if !chosen.contains(&point) {
                chosen.push(point);
            }
        }
        chosen
    }

    /// The sum of the penalties, whose derivatives are added to `gradient`.
    pub(super) fn penalty(&self, values: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let penalty = self.settings.penalty?;
        let term = |&place: &usize| {
            let [term, slope] = penalty.at(values[place]);
            gradient[place] += slope;
            term
        };
        Some(self.volatilities.iter().map(term).sum())
    }

    pub(super) fn slope(
        &self,
        likelihood: &dyn Likelihood,
        point: Vec<f64>,
    ) -> Result<Slope, Error> {
        let values = self.space.values(&point);
        let mut by_value = vec![0.0; values.len()];
        let value = likelihood.evaluate(&values, &mut by_value)?
            + self.penalty(&values, &mut by_value).unwrap_or(0.0);
        let gradient: Vec<f64> = self
            .space
            .axes
            .iter()
            .zip(&point)
            .map(|(axis, &x)| by_value[axis.index] * axis.slope(x))
            .collect();
        let is_finite = (value + jd_math::dense::norm(&gradient)).is_finite();
        is_finite.then_some(Slope { point, value, gradient }).ok_or(Error::NoLikelihood)
    }

    /// Which coordinates no bound holds back.
    fn movable(&self, at: &Slope) -> Vec<bool> {
        let is_movable = |(column, axis): (usize, &Axis)| match axis.status(at.point[column]) {
            ParameterStatus::AtLowerBound => at.gradient[column] > 0.0,
            ParameterStatus::AtUpperBound => at.gradient[column] < 0.0,
            _ => true,
        };
        self.space.axes.iter().enumerate().map(is_movable).collect()
    }

    /// Measures the curvature, and makes it the climb's own.
    fn survey(
        &self,
        likelihood: &dyn Likelihood,
        peak: &mut Peak,
        differences: Differences,
    ) -> Curvature {
        let curvature = Curvature::at(&peak.at, &self.bounds, differences, |point| {
            self.slope(likelihood, point)
        });
        peak.root = curvature.for_ascent(&self.movable(&peak.at));
        curvature
    }

    fn advance(
        &self,
        likelihood: &dyn Likelihood,
        climb: &mut Climb,
        tolerance: f64,
        iterations: usize,
    ) {
        let limit = self.settings.iterations.min(climb.peak.iterations + iterations);
        match self.settings.method {
            EstimationMethod::Direct => {
                _ = climb
                    .peak
                    .ascend(&self.bounds, tolerance, limit, |point| self.slope(likelihood, point))
            }
            EstimationMethod::ExpectationMaximisation => {
                squared_steps::advance(self, likelihood, climb, tolerance, limit)
            }
        }
    }

    /// Climbs part of the way from each start, and keeps the few distinct climbs that could still win.
    pub(super) fn explore(
        &self,
        likelihood: &dyn Likelihood,
        starts: &[Vec<f64>],
    ) -> Result<Vec<Climb>, Error> {
        const FINALISTS: usize = 3;
        const MARGIN: f64 = 2.0;
        let explore = |start: &Vec<f64>| {
            let peak = Peak {
                at: self.slope(likelihood, start.clone())?,
                root: Matrix::default(),
                iterations: 0,
            };
            let mut climb = Climb { peak, trace: Vec::new() };
            self.survey(likelihood, &mut climb.peak, likelihood.differences());
            self.advance(likelihood, &mut climb, ROUGH, 60 + 10 * start.len());
            Ok(climb)
        };
        let results: Vec<Result<Climb, Error>> = starts.par_iter().map(explore).collect();
        if let Some(Err(error)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
            return Err(error.clone());
        }
        let mut climbs: Vec<Climb> = results.into_iter().flatten().collect();
        climbs.sort_by(|left, right| right.peak.at.value.total_cmp(&left.peak.at.value));
        climbs.dedup_by(|lower, higher| higher.peak.at.value - lower.peak.at.value < 20.0 * ROUGH);
        let best = climbs.first().map_or(0.0, |climb| climb.peak.at.value);
        Ok(climbs
            .into_iter()
            .take(FINALISTS)
            .filter(|climb| climb.peak.at.value > best - MARGIN)
            .collect())
    }

    /// Takes a climb to the top of `likelihood`, which may be finer than the one explored.
    pub(super) fn settle(
        &self,
        likelihood: &dyn Likelihood,
        mut climb: Climb,
    ) -> Result<Summit, Error> {
        let at = self.slope(likelihood, climb.peak.at.point.clone())?;
        if (at.value - climb.peak.at.value).abs() > TOLERANCE {
            climb.trace.clear();
        }
        climb.peak.at = at;
        let mut is_fresh = false;
        loop {
            let before = climb.peak.at.value;
            self.advance(likelihood, &mut climb, 0.1 * TOLERANCE, 100);
            let gained = climb.peak.at.value - before;
            let curvature = self.survey(likelihood, &mut climb.peak, likelihood.differences());
            let (_, promised) = climb.peak.newton_step(&self.bounds);
            let stop_reason = match promised {
                ..TOLERANCE => StopReason::Minimum,
                _ if climb.peak.iterations >= self.settings.iterations => {
                    StopReason::IterationLimit
                }
                ..NEGLIGIBLE if is_fresh && gained < 0.01 * NEGLIGIBLE => StopReason::Minimum,
                _ if is_fresh && gained <= 0.0 => StopReason::Stalled,
                _ => {
                    is_fresh = true;
                    continue;
                }
            };
            return Ok(Summit { climb, curvature, stop_reason });
        }
    }

    /// Moves a summit a little way up a likelihood that may be too rough to have a curvature. A large
    /// gain is a spike, and is not taken.
    pub(super) fn polish(&self, likelihood: &dyn Likelihood, summit: &mut Summit) {
        const MOST_ITERATIONS: usize = 12;
        const MOST_GAIN: f64 = 0.5;
        let Ok(at) = self.slope(likelihood, summit.climb.peak.at.point.clone()) else { return };
        let (before, mut climb) = (at.value, summit.climb.clone());
        climb.peak.at = at;
        self.advance(likelihood, &mut climb, TOLERANCE, MOST_ITERATIONS);
        if climb.peak.at.value < before + MOST_GAIN {
            summit.climb = climb;
        }
    }

    /// The highest of the summits, each with what else the caller chose for it.
    pub(super) fn highest<T>(
        summits: Vec<Result<(Summit, T), Error>>,
    ) -> Result<(Summit, T), Error> {
        let height = |result: &Result<(Summit, T), Error>| match result {
            // A climb that ended counts for more than a tie with one that did not.
            Ok((summit, _)) => {
                summit.climb.peak.at.value + ROUGH * f64::from(summit.stop_reason.is_converged())
            }
            Err(_) => f64::NEG_INFINITY,
        };
        summits
            .into_iter()
            .rev()
            .max_by(|left, right| height(left).total_cmp(&height(right)))
            .unwrap_or(Err(Error::NoLikelihood))
    }

    /// The best of these climbs on `likelihood`.
    pub(super) fn finish(
        &self,
        likelihood: &dyn Likelihood,
        climbs: Vec<Climb>,
    ) -> Result<Summit, Error> {
        let summits =
            climbs.into_par_iter().map(|climb| Ok((self.settle(likelihood, climb)?, ()))).collect();
        Ok(Self::highest(summits)?.0)
    }

    pub(super) fn describe(
        &self,
        summit: Summit,
        starts: usize,
        floor: f64,
        scale: &Scale,
    ) -> Maximum {
        /// The longest move of a coordinate over which a derivative is taken.
        const SHORT: f64 = 1e-3;
        let Summit { climb: Climb { peak, trace }, curvature, stop_reason } = summit;
        let (point, values) = (&peak.at.point, self.space.values(&peak.at.point));
        let inside: Vec<bool> = self
            .space
            .axes
            .iter()
            .zip(point)
            .map(|(axis, &x)| axis.status(x) == ParameterStatus::Free)
            .collect();
        let reached: Vec<Parameter> = self
            .parameters
            .iter()
            .zip(&values)
            .map(|(one, &value)| Parameter::new(one.name().to_owned(), value, one.bounds()))
            .collect();
        let (parameters, found) =
            describe_peak(&reached, &self.space, point, &curvature.information(&inside));

        let is_floored = |name: &str| {
            self.volatilities
                .iter()
                .any(|&place| parameters[place].name() == name && values[place] == floor)
        };
        let mut warnings: Vec<Warning> = (!stop_reason.is_converged())
            .then_some(Warning::NotConverged { reason: stop_reason })
            .into_iter()
            .collect();
        warnings.extend(found.into_iter().map(|warning| match warning {
            Warning::ActiveBound { name, .. } if is_floored(&name) => {
                Warning::OnFloor { name, floor }
            }
            other => other,
        }));
        warnings.extend(
            (10 * scale.ties > scale.count && scale.ties > 2)
                .then_some(Warning::ManyTies { ties: scale.ties, observations: scale.count }),
        );

        let shortened = |shift: Vec<f64>| {
            let steps = shift.iter().fold(1.0, |most: f64, entry| most.max(entry.abs())) / SHORT;
            let moved: Vec<f64> =
                point.iter().zip(shift).map(|(x, entry)| x + entry / steps).collect();
            (self.space.values(&moved), steps)
        };
        let penalty = self.penalty(&values, &mut vec![0.0; values.len()]);
        Maximum {
            deviations: curvature.deviations(&inside).into_iter().map(shortened).collect(),
            log_likelihood: peak.at.value - penalty.unwrap_or(0.0),
            penalty,
            iterations: peak.iterations,
            values,
            parameters,
            floor,
            stop_reason,
            starts,
            trace,
            warnings,
        }
    }
}
