//! The search for the best minimum: starts, rough descents from each, and a polish of the best.

use jd_core::{Domain, ParameterGradient};
use rayon::prelude::*;

use super::Fit;
use super::descent::Descent;
use crate::optimise::{Solution, anneal, evolve, finalists, hop, ranked, swarm};
use crate::{Error, StopReason, Warning};

/// Where the descents of [`Calibrator::fit`](super::Calibrator::fit) start.
///
/// After each of the three global searches, the fit hops on from its best minimum: it draws half the
/// parameters afresh and descends again, eight times for each free parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimizer {
    /// At points spread evenly over the typical ranges: by default three for each free parameter, up
    /// to 48.
    /// Nothing is random, and it is the quickest.
    #[default]
    LevenbergMarquardt,
    /// At the best point of each of several chains of simulated annealing, by default four.
    Annealing,
    /// At the best members of a population after differential evolution, by default four.
    Evolution,
    /// At the best point of each of several particle swarms, by default four.
    Swarm,
}

/// The ratio of two sums of squares whose root mean square errors are a tenth apart.
const NEARLY_AS_GOOD: f64 = 1.21;

pub(super) struct Search<'a, M> {
    pub(super) whole: Descent<'a, M>,
    /// On a sample of the quotes, if they are many.
    pub(super) sample: Option<Descent<'a, M>>,
}

impl<M: ParameterGradient + Sync> Search<'_, M> {
    pub(super) fn run(
        &self,
        optimizer: Optimizer,
        count: Option<usize>,
        seed: u64,
    ) -> Result<Fit<M>, Error> {
        let (explorer, problem) = (self.explorer(), &self.whole.problem);
        let optimizer =
            if problem.space.axes.is_empty() { Optimizer::LevenbergMarquardt } else { optimizer };
        let starts = self.starts(optimizer, count, seed)?;
        let count = starts.len();
        let mut rough =
            ranked(starts.into_par_iter().map(|start| explorer.explore(start)).collect())?;
        if optimizer != Optimizer::LevenbergMarquardt {
            rough = hop(rough, problem.space, seed, |start| explorer.explore(start))?;
        }

        let best = self.finish(rough.clone()).map(|mut polished| polished.swap_remove(0));
        let dear_cost = match &best {
            Ok(best) if matches!(best.stop_reason, StopReason::WorkLimit | StopReason::Stalled) => {
                best.evaluation.cost()
            }
            Ok(best) => return Fit::new(problem, best, count),
            Err(_) => f64::INFINITY,
        };
        // A descent into models that are too dear has no minimum to show, so one among cheap models may stand in.
        let explored = rough.len();
        rough.retain(|solution| explorer.is_cheap(&solution.point));
        if (1..explored).contains(&rough.len())
            && let Ok(polished) = self.finish(rough)
            && let Some(cheap) = polished.iter().find(|found| found.stop_reason.is_converged())
            && cheap.evaluation.cost() <= NEARLY_AS_GOOD * dear_cost
        {
            return Ok(Fit::new(problem, cheap, count)?.with_warning(Warning::DearModelsLeftOut));
        }
        Fit::new(problem, &best?, count)
    }

    fn explorer(&self) -> &Descent<'_, M> {
        self.sample.as_ref().unwrap_or(&self.whole)
    }

    fn starts(
        &self,
        optimizer: Optimizer,
        count: Option<usize>,
        seed: u64,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let space = self.whole.problem.space;
        let bounds = space.search_box();
        let count = count.unwrap_or(match optimizer {
            Optimizer::LevenbergMarquardt => (3 * bounds.len()).clamp(1, 48),
            _ => 4,
        });
        Domain::between(1.0, 10_000.0).check("the number of starts", count as f64)?;
        let cost = |point: &[f64]| self.explorer().cost(point);
        let numbers = (0..count as u64).into_par_iter();
        Ok(match optimizer {
            Optimizer::LevenbergMarquardt => space.typical_starts().take(count).collect(),
            Optimizer::Annealing => {
                numbers.map(|number| anneal(&cost, &bounds, seed, number)).collect()
            }
            Optimizer::Swarm => numbers.map(|number| swarm(&cost, &bounds, seed, number)).collect(),
            Optimizer::Evolution => evolve(&cost, &bounds, seed).into_iter().take(count).collect(),
        })
    }

    /// The best few of some ranked solutions, polished and ranked again. There is at least one.
    fn finish(&self, mut solutions: Vec<Solution>) -> Result<Vec<Solution>, Error> {
        // Finalists often share a valley, which is cheaper to find out on the sample.
        for descent in self.sample.iter().chain([&self.whole]) {
            let finalists = finalists(solutions).into_par_iter();
            solutions = ranked(finalists.map(|rough| descent.polish(rough)).collect())?;
        }
        Ok(solutions)
    }
}
