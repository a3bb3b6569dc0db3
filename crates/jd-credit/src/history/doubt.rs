//! Reasons not to take a firm's default probabilities at face value.

use std::fmt;

use jd_calib::{HistoryFit, ParameterStatus};
use jd_math::text::Readable;

use super::{EquityHistory, FirmDay};

/// A reason not to take the default probabilities at face value. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// On every day the equity is below 0.02 of the liabilities, or above 200 times them.
    #[non_exhaustive]
    Units {
        /// The equity over the liabilities on the last day.
        ratio: f64,
    },
    /// An estimated drift is over 1 a year in size, and is taken to last.
    #[non_exhaustive]
    ExtremeDrift {
        /// The regime, from 0.
        regime: usize,
        /// Its drift.
        drift: f64,
        /// The expected number of steps spent in it.
        steps: f64,
    },
    /// New debt adds to the assets, and so counts as a return. It moves the drift by over 0.05.
    #[non_exhaustive]
    Borrowing {
        /// The changes of the liabilities over the assets, a year.
        drift: f64,
    },
}

impl Doubt {
    pub(super) fn find<M>(
        history: &EquityHistory,
        estimate: &HistoryFit<M>,
        days: &[FirmDay],
        steps_per_year: f64,
    ) -> Vec<Self> {
        let ratios = || {
            history.equity().iter().zip(history.liabilities()).map(|(equity, owed)| equity / owed)
        };
        let is_odd = ratios().all(|ratio| ratio < 0.02) || ratios().all(|ratio| ratio > 200.0);
        let mut doubts = Vec::from_iter(
            ratios().next_back().filter(|_| is_odd).map(|ratio| Self::Units { ratio }),
        );

        let drifts =
            &estimate.parameters()[estimate.parameters().len() - estimate.drifts().len()..];
        let estimated =
            || drifts.iter().enumerate().filter(|(_, one)| one.status() != ParameterStatus::Fixed);
        doubts.extend(estimated().filter(|(_, one)| one.value().abs() > 1.0).map(
            |(regime, one)| Self::ExtremeDrift {
                regime,
                drift: one.value(),
                steps: estimate.smoothed_probabilities().column(regime).sum(),
            },
        ));

        let borrowed = history
            .liabilities()
            .windows(2)
            .zip(days)
            .map(|(owed, day)| (owed[1] - owed[0]) / day.asset_value());
        let drift = borrowed.sum::<f64>() * steps_per_year / estimate.observations() as f64;
        doubts.extend(
            (drift.abs() > 0.05 && estimated().next().is_some())
                .then_some(Self::Borrowing { drift }),
        );
        doubts
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Units { ratio } => write!(
                formatter,
                "the market value is {:.2} times the liabilities; check that the shares and the liabilities are in the same multiple, such as millions",
                Readable(ratio)
            ),
            Self::ExtremeDrift { regime, drift, steps } => write!(
                formatter,
                "the drift of {:.3} a year in regime {regime} rests on about {steps:.0} steps, but the probabilities take it to last, so they and their intervals mean little; fix the drift, or compare with a simpler model",
                Readable(drift)
            ),
            Self::Borrowing { drift } => write!(
                formatter,
                "changes of the liabilities count as returns of the assets, and add about {:.2} a year to the drift, while the default point stays at each day's level; fix the drift to leave that out",
                Readable(drift)
            ),
        }
    }
}
