//! The forwards and discount factors that make the calls and puts of a chain agree.
//!
//! Gauss and Newton's method alternates between the expiries, each with its own forward, and the one
//! curve of rates that they share.

use jd_core::{Curve, Expiry};
use rayon::prelude::*;

use super::american::Spot;
use super::forwards::Point;
use super::parity::{Line, Miss, Pair, Regression, even_sample};
use super::rates::{Reading, SmoothRates, USUAL_MISS};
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
    /// The standard error of the log of the forward.
    forward_error: f64,
}

impl Node {
    pub(super) fn new(maturity: f64, pairs: Vec<Pair>, line: Line, is_given: bool) -> Self {
        Self { maturity, pairs, line, is_given, stale_pairs: 0, forward_error: f64::INFINITY }
    }

    pub(super) fn point(&self) -> Point {
        Point::new(self.maturity, self.line.forward)
    }

    pub(super) fn expiry(&self, spot: f64) -> Result<Expiry, Error> {
        Ok(Expiry::new(self.maturity, self.line.forward)?
            .with_discount(self.line.discount)?
            .with_spot(spot)?)
    }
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
    /// No zero rate is below this.
    floor: f64,
    /// How far the forwards show the spline to be too low.
    shortfall: f64,
}

impl Rates {
    pub(super) fn zero_rate(&self, maturity: f64) -> f64 {
        let smooth = self.smooth.as_ref().filter(|smooth| smooth.error <= USELESS_ERROR);
        let rate = smooth.map_or(0.0, |smooth| smooth.zero_rate(maturity));
        rate.max(self.floor).min(*PLAUSIBLE_RATES.end())
    }

    /// The standard error of the level of rates; infinite if the quotes say nothing of it.
    pub(super) fn error(&self) -> f64 {
        self.smooth
            .as_ref()
            .map_or(f64::INFINITY, |smooth| smooth.error_by_spreads)
            .max(self.shortfall)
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
    ///
    /// Cash dividends make the American rate too low: calls are exercised just before each, which an even yield
    /// does not foresee. But no dividend is negative, so the rate is at least the growth of the forward between
    /// two expiries. Where that is far above the spline, it becomes a floor.
    pub(super) fn solve(&self, nodes: &mut [Node]) -> Result<Rates, Error> {
        let rates = self.iterate(nodes, *PLAUSIBLE_RATES.start())?;
        let is_inferred_from_american = self.exercise == Exercise::American && self.rates.is_none();
        let Some(Growth { rate, excess }) =
            fastest_growth(nodes).filter(|_| is_inferred_from_american)
        else {
            return Ok(rates);
        };
        let rates = if excess > USELESS_ERROR { self.iterate(nodes, rate)? } else { rates };
        Ok(Rates { shortfall: excess, ..rates })
    }

    fn iterate(&self, nodes: &mut [Node], floor: f64) -> Result<Rates, Error> {
        let settled = if self.exercise == Exercise::American { 1e-6 } else { 1e-14 };
        let mut rates = Rates { smooth: None, floor, shortfall: 0.0 };
        for _ in 0..MOST_ROUNDS {
            let Some(spot) = self.spot(nodes) else { break };
            let discounted_for = if self.spot.is_some() { 0.0 } else { nodes[0].maturity };
            let regress = |node: &mut Node| {
                self.regress(node, Spot { value: spot, elasticity: discounted_for / node.maturity })
            };
            let regressions: Vec<_> = nodes.par_iter_mut().map(regress).collect();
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

    fn regress(&self, node: &mut Node, spot: Spot) -> Option<Regression> {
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
        node.forward_error = USUAL_MISS * regression.forward_error;
        Some(regression)
    }
}

/// The yearly growth of the log forward from one expiry to another, less what their errors could explain.
struct Growth {
    rate: f64,
    /// Over the rate of interest for that time.
    excess: f64,
}

/// That with the largest excess, between expiries that are weeks apart and not far apart in the list.
fn fastest_growth(nodes: &[Node]) -> Option<Growth> {
    const SHORTEST: f64 = 0.05;
    const MOST_APART: usize = 8;
    let growth = |earlier: &Node, later: &Node| {
        let time = later.maturity - earlier.maturity;
        let noise = 2.0 * libm::hypot(earlier.forward_error, later.forward_error);
        let rate = (libm::log(later.line.forward / earlier.line.forward) - noise) / time;
        let interest = libm::log(earlier.line.discount / later.line.discount) / time;
        (time >= SHORTEST && rate.is_finite()).then_some(Growth { rate, excess: rate - interest })
    };
    let from = |place: usize| {
        nodes[place + 1..]
            .iter()
            .take(MOST_APART)
            .filter_map(move |later| growth(&nodes[place], later))
    };
    (0..nodes.len()).flat_map(from).max_by(|left, right| left.excess.total_cmp(&right.excess))
}

/// The pairs whose cheaper option has a fair share of the highest time value. Further out, the dearer
/// one is exercised at once or just before a dividend, and its price says little of either curve.
fn near_the_money(pairs: &[Pair]) -> Vec<Pair> {
    const SHARE: f64 = 0.1;
    let time_value = |pair: &Pair| pair.call.min(pair.put);
    let highest = pairs.iter().map(time_value).fold(0.0, f64::max);
    pairs.iter().copied().filter(|pair| time_value(pair) >= SHARE * highest).collect()
}
