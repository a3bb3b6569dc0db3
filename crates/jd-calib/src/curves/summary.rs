//! The size of a set of errors.

use jd_math::dense::norm;

/// The mean absolute and root mean square size of some errors, in their own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorSummary {
    count: usize,
    mae: f64,
    rmse: f64,
}

impl ErrorSummary {
    /// `None` if there are no errors to summarise.
    #[doc(hidden)]
    pub fn of(errors: &[f64]) -> Option<Self> {
        let count = errors.len();
        let mae = errors.iter().map(|error| error.abs()).sum::<f64>() / count as f64;
        (count > 0).then(|| Self { count, mae, rmse: norm(errors) / (count as f64).sqrt() })
    }

    /// The number of errors.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The mean absolute error.
    pub fn mae(&self) -> f64 {
        self.mae
    }

    /// The root mean square error.
    pub fn rmse(&self) -> f64 {
        self.rmse
    }
}
