//! A count of the work that prices take, so that a search can give up on a model that is too dear.

/// Work is counted in values of the transform, each about 20 ns. The count is the same on every
/// machine, so a limit never makes a result depend on the clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    done: u64,
    limit: u64,
    /// What one value of the transform that is in use counts as.
    weight: u64,
}

impl Default for Work {
    /// Without a limit.
    fn default() -> Self {
        Self { done: 0, limit: u64::MAX, weight: 1 }
    }
}

impl Work {
    pub(crate) fn done(&self) -> u64 {
        self.done
    }

    /// Allows this much more.
    pub(crate) fn allow(&mut self, more: u64) {
        self.limit = self.done.saturating_add(more);
    }

    pub(crate) fn set_weight(&mut self, weight: u64) {
        self.weight = weight;
    }

    pub(crate) fn add(&mut self, values: usize) {
        self.done = self.done.saturating_add(values as u64 * self.weight);
    }

    /// The values that may still be taken.
    pub(crate) fn left(&self) -> usize {
        usize::try_from(self.limit.saturating_sub(self.done) / self.weight).unwrap_or(usize::MAX)
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.left() == 0
    }
}
