//! Distances between a law and a sample.

use crate::pareto::Exponential;

/// How far the fitted cdf is from that of the losses. Anderson and Darling's statistic is not among these, as
/// one loss at the threshold or at the upper point makes it infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GoodnessOfFit {
    kolmogorov_smirnov: f64,
    cramer_von_mises: f64,
}

impl GoodnessOfFit {
    /// `logs` are in increasing order.
    pub(super) fn of(logs: &[f64], law: Exponential) -> Self {
        let (count, tails) = (logs.len() as f64, law.tails());
        let (mut largest, mut squares) = (0f64, 0.0);
        for (place, log) in logs.iter().map(|log| log.min(law.length)).enumerate() {
            let gap = tails.at([log, law.length - log])[0] - (place as f64 + 0.5) / count;
            (largest, squares) = (largest.max(gap.abs()), squares + gap * gap);
        }
        Self {
            kolmogorov_smirnov: largest + 0.5 / count,
            cramer_von_mises: squares + 1.0 / (12.0 * count),
        }
    }

    /// The largest gap between the two cdfs.
    pub fn kolmogorov_smirnov(&self) -> f64 {
        self.kolmogorov_smirnov
    }

    /// `N` times their mean squared gap under the law.
    pub fn cramer_von_mises(&self) -> f64 {
        self.cramer_von_mises
    }
}
