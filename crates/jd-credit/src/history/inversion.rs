//! The assets of which each day's equity is a call.

use jd_calib::implied::{Implied, ImpliedPath};
use jd_core::Rsjd;
use jd_fourier::bulk::CallCurve;

use super::EquityHistory;

/// The years until the debt is due, on every day, and the horizon of default.
pub(super) const YEAR: f64 = 1.0;

/// The most terms times days of one inversion: about a second of work.
const MOST_WORK: usize = 1 << 27;

/// Every day has the same call, as a function of the assets over the discounted debt.
pub(super) struct Inversion {
    /// The equity over the discounted debt.
    calls: Vec<f64>,
    /// The log of the discounted debt, in units of the first day's liabilities.
    log_debts: Vec<f64>,
}

impl Inversion {
    /// `debt` is the discounted face value, as a fraction of the liabilities.
    pub(super) fn new(history: &EquityHistory, debt: f64) -> Self {
        let liabilities = history.liabilities();
        Self {
            calls: history
                .equity()
                .iter()
                .zip(liabilities)
                .map(|(equity, owed)| equity / owed / debt)
                .collect(),
            log_debts: liabilities
                .iter()
                .map(|owed| libm::log(debt * (owed / liabilities[0])))
                .collect(),
        }
    }

    /// The log assets if the debt were safe, which is more than they are.
    pub(super) fn upper_bounds(&self) -> Vec<f64> {
        self.calls
            .iter()
            .zip(&self.log_debts)
            .map(|(&call, debt)| libm::log1p(call) + debt)
            .collect()
    }
}

impl Implied for Inversion {
    fn path(&self, model: &Rsjd) -> Result<ImpliedPath, jd_calib::Error> {
        const MOST_STEPS: usize = 60;
        let curve = CallCurve::new(model, YEAR, MOST_WORK / self.calls.len().max(1))?;
        // A call is convex in the assets, so Newton's steps from above never pass the root.
        let mut points: Vec<f64> = self.calls.iter().map(|&call| libm::log1p(call)).collect();
        let mut open: Vec<usize> = (0..points.len()).collect();
        for _ in 0..MOST_STEPS {
            let mut calls =
                curve.calls(&open.iter().map(|&day| points[day]).collect::<Vec<_>>()).into_iter();
            open.retain(|&day| {
                calls.next().is_some_and(|call| {
                    let step = (call.price - self.calls[day]) / call.delta;
                    points[day] += libm::log1p(-step);
                    // The error that is left is about the square of this.
                    (step * call.gamma / call.delta).abs() > 1e-6
                })
            });
        }
        if !open.is_empty() {
            return Err(jd_calib::implied::NO_PATH);
        }
        let (calls, slopes) = curve.calls_and_slopes(&points);
        let mut path = ImpliedPath::default();
        for (day, (call, slopes)) in
            calls.iter().zip(slopes.chunks_exact(slopes.len() / calls.len())).enumerate()
        {
            path.log_prices.push(points[day] + self.log_debts[day]);
            path.log_jacobians.push(libm::log(self.calls[day] / call.delta));
            for slope in slopes {
                let moved = -slope.price / call.delta;
                path.price_slopes.push(moved);
                path.jacobian_slopes.push(-(slope.delta + call.gamma * moved) / call.delta);
            }
        }
        Ok(path)
    }
}
