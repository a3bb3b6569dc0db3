//! The forwards and discount factors that make the calls and puts of a chain agree.
//!
//! Gauss and Newton's method alternates between the expiries, each with its own forward, and the one
//! curve of rates that they share.

use jd_core::Curve;
use rayon::prelude::*;

use super::parity::{Line, Miss, Pair, Regression, even_sample};
use super::rates::{Reading, SmoothRates};
use super::{Exercise, american};
use crate::Error;

/// A rate with a standard error above this is no better than a guess, and is taken as 0.
const USELESS_ERROR: f64 = 0.02;
/// The rates that parity is believed for.
pub(super) const PLAUSIBLE_RATES: std::ops::RangeInclusive<f64> = -0.08..=0.6;
/// American pairs are dear to price, so an expiry has an even sample of at most this many.
const MOST_AMERICAN_PAIRS: usize = 40;
const MOST_ROUNDS: usize = 12;

/// An expiry whose forward comes from its pairs, or from the user.
pub(super) struct Node {
    pub(super) maturity: f64,
    pub(super) pairs: Vec<Pair>,
    pub(super) line: Line,
    pub(super) is_given: bool,
    pub(super) stale_pairs: usize,
}

/// What is known of the market besides the options.
pub(super) struct Setting<'a> {
    pub(super) exercise: Exercise,
    /// Without one, the nearest discounted forward stands in.
    pub(super) spot: Option<f64>,
    pub(super) rates: Option<&'a Curve>,
}

/// The curve of the discount factors.
pub(super) struct Rates {
    smooth: Option<SmoothRates>,
}

impl Rates {
    pub(super) fn zero_rate(&self, maturity: f64) -> f64 {
        let smooth = self.smooth.as_ref().filter(|smooth| smooth.error <= USELESS_ERROR);
        let rate = smooth.map_or(0.0, |smooth| smooth.zero_rate(maturity));
        rate.clamp(*PLAUSIBLE_RATES.start(), *PLAUSIBLE_RATES.end())
    }

    /// The standard error of the level of rates; infinite if the quotes say nothing of it.
    pub(super) fn error(&self) -> f64 {
        self.smooth.as_ref().map_or(f64::INFINITY, |smooth| smooth.error_by_spreads)
    }
}

impl Setting<'_> {
    pub(super) fn discount(&self, implied: &Rates, maturity: f64) -> Result<f64, Error> {
        Ok(match self.rates {
            Some(rates) => rates.discount(maturity)?,
            None => libm::exp(-implied.zero_rate(maturity) * maturity),
        })
    }

    pub(super) fn spot(&self, nodes: &[Node]) -> Option<f64> {
        self.spot.or(nodes.first().map(|nearest| nearest.line.forward * nearest.line.discount))
    }

    /// Moves the line of each node to its best value.
    pub(super) fn solve(&self, nodes: &mut [Node]) -> Result<Rates, Error> {
        let settled = if self.exercise == Exercise::American { 1e-6 } else { 1e-14 };
        let mut rates = Rates { smooth: None };
        for _ in 0..MOST_ROUNDS {
            let Some(spot) = self.spot(nodes) else { break };
            let regressions: Vec<_> =
                nodes.par_iter_mut().map(|node| self.regress(node, spot)).collect();
            if self.rates.is_none() {
                let reading = |(node, regression): (&Node, &Option<Regression>)| {
                    let regression = (*regression)?;
                    let interest = regression.interest_change - libm::log(node.line.discount);
                    Some(Reading { maturity: node.maturity, interest, regression })
                };
                rates.smooth =
                    SmoothRates::new(nodes.iter().zip(&regressions).filter_map(reading).collect());
            }

            let mut largest_change: f64 = 0.0;
            for (node, regression) in nodes.iter_mut().zip(regressions) {
                let discount = self.discount(&rates, node.maturity)?;
                let interest_change = libm::log(node.line.discount / discount);
                let free = regression.filter(|_| !node.is_given);
                // The step is a linear guess, so it is kept short.
                let forward_change =
                    free.map_or(0.0, |fit| fit.forward_change(interest_change).clamp(-0.1, 0.1));
                node.line =
                    Line { forward: node.line.forward * libm::exp(forward_change), discount };
                largest_change =
                    largest_change.max(interest_change.abs()).max(forward_change.abs());
            }
            if largest_change <= settled {
                break;
            }
        }
        Ok(rates)
    }

    fn regress(&self, node: &mut Node, spot: f64) -> Option<Regression> {
        let misses: Vec<Miss> = match self.exercise {
            Exercise::European => {
                node.pairs.iter().map(|pair| Miss::european(pair, node.line)).collect()
            }
            Exercise::American => {
                let pairs = even_sample(&near_the_money(&node.pairs), MOST_AMERICAN_PAIRS);
                pairs
                    .iter()
                    .filter_map(|pair| american::miss(pair, node.line, spot, node.maturity))
                    .collect()
            }
        };
        let regression = Regression::new(&misses)?;
        node.stale_pairs = misses.len() - regression.agreeing;
        Some(regression)
    }
}

/// The pairs whose cheaper option has a fair share of the highest time value. Further out, the dearer
/// one is exercised at once or just before a dividend, and its price says little of either curve.
fn near_the_money(pairs: &[Pair]) -> Vec<Pair> {
    const SHARE: f64 = 0.1;
    let time_value = |pair: &Pair| pair.call.min(pair.put);
    let highest = pairs.iter().map(time_value).fold(0.0, f64::max);
    pairs.iter().copied().filter(|pair| time_value(pair) >= SHARE * highest).collect()
}
