//! The result of a fit to a share price: the firm's state and outlook on each day.

use std::ops::RangeInclusive;

use jd_calib::implied::{self, Scenario};
use jd_calib::{HistoryFit, Returns};
use jd_fourier::bulk::lower_tails;
use jd_math::special::normal_cdf;
use statrs::distribution::{ContinuousCDF, Normal};

use super::inversion::{Inversion, YEAR};
use super::{Doubt, EquityHistory};
use crate::{Error, RealWorld};

/// A firm's estimated model, and what it says of each day.
#[derive(Clone, Debug)]
#[must_use]
pub struct FirmFit<M> {
    estimate: HistoryFit<M>,
    days: Vec<FirmDay>,
    doubts: Vec<Doubt>,
}

/// A firm on one day, given the prices up to that day and the parameters of the whole history.
#[derive(Clone, Debug, PartialEq)]
pub struct FirmDay {
    asset_value: f64,
    regime_probabilities: Vec<f64>,
    default_probability: f64,
    interval: RangeInclusive<f64>,
}

impl<M> FirmFit<M> {
    /// The model of the assets, its drifts and its errors. Its log-likelihood is that of the log equity.
    pub fn history_fit(&self) -> &HistoryFit<M> {
        &self.estimate
    }

    /// One entry for each day of the history, the first included.
    pub fn days(&self) -> &[FirmDay] {
        &self.days
    }

    /// What to know before trusting those probabilities, beside the warnings of the estimate.
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    /// The place of the first day with the highest default probability.
    pub fn peak(&self) -> usize {
        let probability = |day: &usize| self.days[*day].default_probability;
        (0..self.days.len())
            .rev()
            .max_by(|left, right| probability(left).total_cmp(&probability(right)))
            .unwrap_or(0)
    }
}

impl FirmDay {
    /// The asset value, in money, averaged over the regimes.
    pub fn asset_value(&self) -> f64 {
        self.asset_value
    }

    /// The probability of being in each regime.
    pub fn regime_probabilities(&self) -> &[f64] {
        &self.regime_probabilities
    }

    /// The real-world probability that the assets are at or below this day's default point a year later.
    /// A value below 1e-290 is 0.
    pub fn default_probability(&self) -> f64 {
        self.default_probability
    }

    /// A confidence interval for that probability, from the standard errors of the estimate: the delta
    /// method on its normal quantile. It takes the model as right, and parameters that are fixed or on a
    /// bound as known.
    pub fn interval(&self) -> RangeInclusive<f64> {
        self.interval.clone()
    }
}

/// All that turns an estimate into days.
pub(super) struct Outlook<'a> {
    pub(super) history: &'a EquityHistory,
    pub(super) inversion: &'a Inversion,
    pub(super) guide: &'a Returns,
    pub(super) default_point: f64,
    pub(super) confidence: f64,
    pub(super) steps_per_year: f64,
}

impl Outlook<'_> {
    pub(super) fn of<M: 'static>(&self, estimate: HistoryFit<M>) -> Result<FirmFit<M>, Error> {
        // Nearer to 1, the probabilities' rounding would swamp their differences.
        let quantile = |probability: f64| {
            Normal::standard().inverse_cdf(probability.clamp(1e-290, 1.0 - 1e-6))
        };
        let scenario = |values| implied::scenario(&estimate, values, self.inversion, self.guide);
        let best = scenario(None)?;
        let probabilities = self.probabilities(&best)?;
        let centres: Vec<f64> = probabilities.iter().copied().map(quantile).collect();
        let mut variances = vec![0.0; centres.len()];
        for (values, steps) in implied::deviations(&estimate) {
            for ((variance, centre), moved) in variances
                .iter_mut()
                .zip(&centres)
                .zip(self.probabilities(&scenario(Some(values))?)?)
            {
                *variance += (steps * (quantile(moved) - centre)).powi(2);
            }
        }
        let reach = quantile(0.5 + 0.5 * self.confidence);
        let day = |day: usize| {
            let (probability, margin) = (probabilities[day], reach * variances[day].sqrt());
            let regime_probabilities: Vec<f64> =
                (0..best.models.len()).map(|regime| best.filtered[(day, regime)]).collect();
            let assets = best
                .log_prices
                .iter()
                .zip(&regime_probabilities)
                .map(|(logs, share)| share * libm::exp(logs[day]));
            let [low, high] = [-margin, margin].map(|margin| {
                if margin == 0.0 { probability } else { normal_cdf(centres[day] + margin) }
            });
            FirmDay {
                asset_value: assets.sum::<f64>() * self.history.liabilities()[0],
                regime_probabilities,
                default_probability: probability,
                interval: low.min(probability)..=high.max(probability),
            }
        };
        let days: Vec<FirmDay> = (0..centres.len()).map(day).collect();
        Ok(FirmFit {
            doubts: Doubt::find(self.history, &estimate, &days, self.steps_per_year),
            days,
            estimate,
        })
    }

    /// The default probability on each day, averaged over the regimes.
    fn probabilities(&self, scenario: &Scenario) -> Result<Vec<f64>, Error> {
        let liabilities = self.history.liabilities();
        let mut probabilities = vec![0.0; liabilities.len()];
        for (regime, (model, log_assets)) in
            scenario.models.iter().zip(&scenario.log_prices).enumerate()
        {
            let tails = RealWorld::by_regime(model).with_law(YEAR, |growth, law| {
                let growth = growth.zero_rate(YEAR)? * YEAR;
                let point = |(owed, assets): (&f64, &f64)| {
                    libm::log(self.default_point * (owed / liabilities[0])) - assets - growth
                };
                Ok(lower_tails(
                    law,
                    YEAR,
                    &liabilities.iter().zip(log_assets).map(point).collect::<Vec<_>>(),
                )?)
            })?;
            for ((probability, tail), share) in
                probabilities.iter_mut().zip(tails).zip(scenario.filtered.column(regime))
            {
                *probability = f64::min(*probability + share * tail, 1.0);
            }
        }
        Ok(probabilities)
    }
}
