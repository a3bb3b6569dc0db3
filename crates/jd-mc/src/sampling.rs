//! Which paths are independent of which.

use crate::random::SCRAMBLES;

/// How the paths of a run depend on one another. An error bar must count independent samples, not
/// paths. The default is independent paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sampling {
    pub(crate) is_antithetic: bool,
    pub(crate) is_sobol: bool,
    /// Whether the run starts at the mirror of a pair.
    pub(crate) starts_within_a_pair: bool,
}

impl Sampling {
    /// The number, from 0, of the independent sample that holds a run's path, counted from its
    /// first: the path itself, its antithetic pair, or its scramble.
    #[doc(hidden)]
    pub fn sample_of(&self, path: u64) -> u64 {
        let draw = (path + u64::from(self.starts_within_a_pair)) / self.paths_in_a_draw();
        if self.is_sobol { draw % SCRAMBLES as u64 } else { draw }
    }

    pub(crate) fn paths_in_a_draw(&self) -> u64 {
        1 + u64::from(self.is_antithetic)
    }
}
