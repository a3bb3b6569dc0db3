//! One descent of a fit, with bounded work.
//!
//! Some models are thousands of times dearer to price than others, such as those with jumps of nearly
//! one size and no diffusion, and quotes that no model can reach draw a search towards them. Each trial
//! point has a limit of work, past which it counts as a bad point, and each descent has one too.

use std::cell::{Cell, RefCell};

use jd_core::ParameterGradient;
use jd_fourier::Pricer;

use super::problem::Problem;
use crate::optimise::{Limits, Solution, Valley, minimise_with};
use crate::{Error, StopReason};

/// How closely one stage of a fit works.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    price_tolerance: f64,
    relative_price_tolerance: f64,
    limits: Limits,
    /// The work of one point, and of the whole descent.
    point_work: Allowance,
    total_work: Allowance,
}

/// Work, in contour integrals of the usual size.
#[derive(Clone, Copy)]
struct Allowance {
    fixed: u64,
    per_quote: u64,
}

/// Enough to tell which valley a start leads to.
const EXPLORE: Stage = Stage {
    price_tolerance: 1e-7,
    relative_price_tolerance: 0.1,
    limits: Limits { iterations: 40, tolerance: 1e-4, caution: 1e-2 },
    point_work: Allowance { fixed: 250, per_quote: 8 },
    total_work: Allowance { fixed: 1_000, per_quote: 40 },
};
const POLISH: Stage = Stage {
    price_tolerance: 1e-11,
    relative_price_tolerance: 1e-4,
    limits: Limits { iterations: usize::MAX, tolerance: 1e-10, caution: 1e-6 },
    point_work: Allowance { fixed: 1_000, per_quote: 24 },
    total_work: Allowance { fixed: 6_000, per_quote: 200 },
};

/// The values of the transform in one contour integral of the usual size.
const INTEGRAL: u64 = 1000;
/// A descent that has not converged after this many plain steps is in a long valley.
const PLAIN_STEPS: usize = 60;

impl Stage {
    fn pricer(&self) -> Result<Pricer, Error> {
        Ok(Pricer::default()
            .with_tolerance(self.price_tolerance)?
            .with_relative_tolerance(self.relative_price_tolerance)?)
    }
}

/// The descents of one problem.
pub(super) struct Descent<'a, M> {
    pub(super) problem: Problem<'a, M>,
    pub(super) iterations: usize,
    /// A factor on every limit of work.
    pub(super) patience: u64,
}

impl<M: ParameterGradient> Descent<'_, M> {
    /// The objective alone, as a global search needs it: infinite at a bad point.
    pub(super) fn cost(&self, point: &[f64]) -> f64 {
        let cost = || {
            let mut pricer = EXPLORE.pricer()?;
            pricer.allow_work(self.allowance(EXPLORE.point_work) / 4);
            self.problem.residuals(point, &mut pricer)
        };
        let cost = cost().map(|residuals| jd_math::dense::dot(&residuals, &residuals));
        cost.ok().filter(|cost| !cost.is_nan()).unwrap_or(f64::INFINITY)
    }

    /// A rough descent from `start`.
    pub(super) fn explore(&self, start: Vec<f64>) -> Result<Solution, Error> {
        let iterations = EXPLORE.limits.iterations.min(self.iterations);
        Meter::new(self, EXPLORE)?.descend(
            start,
            Limits { iterations, ..EXPLORE.limits },
            Steps::Plain,
        )
    }

    /// Whether a point and its derivatives take only a small share of the work that they may.
    pub(super) fn is_cheap(&self, point: &[f64]) -> bool {
        EXPLORE.pricer().is_ok_and(|mut pricer| {
            pricer.allow_work(self.allowance(EXPLORE.point_work) / 8);
            self.problem.evaluate(point, &mut pricer).is_ok()
        })
    }

    /// Goes on from an explored point, with the iterations that are left.
    pub(super) fn polish(&self, rough: Solution) -> Result<Solution, Error> {
        // At the kinks of absolute errors, the last digits would take thousands of steps.
        let tolerance =
            if self.problem.objective.is_squared() { POLISH.limits.tolerance } else { 1e-7 };
        let meter = Meter::new(self, POLISH)?;
        let go_on = |from: Solution, most: usize, steps: Steps| -> Result<Solution, Error> {
            let iterations = most.min(self.iterations - from.iterations);
            let found = meter.descend(
                from.point,
                Limits { iterations, tolerance, ..POLISH.limits },
                steps,
            )?;
            Ok(Solution { iterations: from.iterations + found.iterations, ..found })
        };
        let plain = go_on(rough, PLAIN_STEPS, Steps::Plain)?;
        if plain.stop_reason != StopReason::IterationLimit || plain.iterations >= self.iterations {
            return Ok(plain);
        }
        Ok(go_on(plain.clone(), usize::MAX, Steps::AlongValley).unwrap_or(plain))
    }

    /// In values of the transform.
    fn allowance(&self, Allowance { fixed, per_quote }: Allowance) -> u64 {
        let integrals = fixed + per_quote * self.problem.surface.quotes().len() as u64;
        (integrals * INTEGRAL).saturating_mul(self.patience)
    }
}

enum Steps {
    Plain,
    /// Each step bends with the valley, which costs further prices but takes far fewer steps there.
    AlongValley,
}

/// A pricer, and the work that a descent may still spend on it.
struct Meter<'a, M> {
    problem: &'a Problem<'a, M>,
    pricer: RefCell<Pricer>,
    point_work: u64,
    total_work: u64,
    is_spent: Cell<bool>,
}

impl<'a, M: ParameterGradient> Meter<'a, M> {
    fn new(descent: &'a Descent<'a, M>, stage: Stage) -> Result<Self, Error> {
        Ok(Self {
            problem: &descent.problem,
            pricer: RefCell::new(stage.pricer()?),
            point_work: descent.allowance(stage.point_work),
            total_work: descent.allowance(stage.total_work),
            is_spent: Cell::new(false),
        })
    }

    fn at_point<T>(&self, price: impl FnOnce(&mut Pricer) -> T) -> T {
        let mut pricer = self.pricer.borrow_mut();
        self.is_spent.set(pricer.work_done() >= self.total_work);
        pricer.allow_work(if self.is_spent.get() { 0 } else { self.point_work });
        price(&mut pricer)
    }

    fn descend(&self, start: Vec<f64>, limits: Limits, steps: Steps) -> Result<Solution, Error> {
        let probe =
            |point: &[f64]| self.at_point(|pricer| self.problem.residuals(point, pricer)).ok();
        let valley = matches!(steps, Steps::AlongValley).then(|| Valley::new(&probe));
        let mut found =
            minimise_with(start, &self.problem.space.limits(), limits, valley, |point| {
                self.at_point(|pricer| self.problem.evaluate(point, pricer))
            })?;
        if self.is_spent.get() && !found.stop_reason.is_converged() {
            found.stop_reason = StopReason::WorkLimit;
        }
        Ok(found)
    }
}
