//! The accuracy asked of a time value.

use jd_core::Estimate;

/// Tolerances for a time value that is a fraction of the discounted forward.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    /// Missing this is an error.
    pub(crate) absolute: f64,
    /// Worth more work, since an implied volatility needs it, but no error to miss.
    pub(crate) relative: f64,
}

impl Target {
    /// The error allowed in `value`.
    pub(crate) fn allowed(&self, value: f64) -> f64 {
        self.absolute.min(self.relative * value.abs()).max(f64::MIN_POSITIVE)
    }

    pub(crate) fn is_met_by(&self, estimate: Estimate) -> bool {
        estimate.error() <= self.allowed(estimate.value())
    }
}

/// What a method gives for a strike that it cannot price.
pub(crate) fn unknown() -> Estimate {
    Estimate::new(0.0, f64::INFINITY)
}
