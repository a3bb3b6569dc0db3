//! A start from the first paths alone.
//!
//! Newton's first steps are short for the dual's curvature, not for any lack of paths, so a small
//! sample takes them as well and far more cheaply.

use super::newton::Iterate;
use super::problem::Problem;

/// The sample is one path in this many.
const SHARE: usize = 8;
/// With fewer paths for each target, the sample's multipliers are mostly noise.
const LEAST_PATHS_A_TARGET: usize = 200;
/// Of a payoff's standard deviation; about the sample's own noise.
const TOLERANCE: f64 = 1e-2;

impl Problem<'_> {
    /// For hard targets: an iterate that is better than the prior, if a sample finds one. No target is
    /// then redundant, since none is on the sample.
    pub(super) fn head_start(&self) -> Option<Iterate> {
        let (count, paths) = (self.columns.len(), self.log_prior.len() / SHARE);
        let log_prior = &self.log_prior[..paths];
        if paths < LEAST_PATHS_A_TARGET * count || !log_prior.iter().all(|log| log.is_finite()) {
            return None;
        }
        let sample = Problem {
            payoffs: self.payoffs[..paths * count].into(),
            log_prior,
            columns: self.columns.clone(),
        };
        let prior = Some(sample.iterate_at(vec![0.0; count]))
            .filter(|prior| !sample.has_dependence(&prior.moments))?;
        let start = self.iterate_at(sample.solve_to(prior, TOLERANCE).ok()?.multipliers);
        // The dual is 0 at the prior.
        (self.value_of(&start) < 0.0).then_some(start)
    }
}
