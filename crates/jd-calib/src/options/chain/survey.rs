//! A first, rough look at a chain: which rows and forwards can be believed.

use jd_math::statistics::median;

use super::carry::{Node, PLAUSIBLE_RATES};
use super::forwards::TermStructure;
use super::parity::{FEWEST_FOR_A_SLOPE, Line, Pair, robust_forward, robust_line};
use super::slice::Slice;
use super::{ChainConverter, Exercise, Rejection, adjusted};
use crate::{Error, Quote};

/// Over a few days, noise alone can put the log of a line's slope this far outside the plausible rates.
const SLOPE_NOISE: f64 = 0.05;
/// One or two pairs give a forward only if they hold it to this share.
const TIGHT: f64 = 0.01;

pub(super) struct Survey {
    /// The expiries that have a forward of their own, nearest first.
    pub(super) nodes: Vec<Node>,
    pub(super) has_stale_spot: bool,
    pub(super) has_scattered_forwards: bool,
}

impl Survey {
    /// Takes the rows that cannot be believed out of `slices`, and writes their rejections to `quotes`.
    pub(super) fn new(
        given: &ChainConverter,
        slices: &mut Vec<Slice<'_>>,
        quotes: &mut [Result<Quote, Rejection>],
    ) -> Result<Self, Error> {
        let rough = Rough { given, rate: rough_rate(given, slices)? };
        let terms = rough.term_structure(&rough.nodes(slices)?);
        for slice in slices.iter_mut() {
            let expected = rough.given_forward(slice.maturity).or(terms.expected(slice.maturity));
            let mut places = adjusted::places(slice, rough.discount(slice.maturity)?, expected);
            places.sort_unstable();
            slice.rows.retain(|row| places.binary_search(&row.place).is_err());
            for place in places {
                quotes[place] = Err(Rejection::Adjusted);
            }
        }

        let mut nodes = rough.nodes(slices)?;
        let terms = rough.term_structure(&nodes);
        let has_scattered_forwards = given.is_on_futures || terms.is_scattered(rough.rate);
        if !has_scattered_forwards {
            let is_odd =
                |node: &mut Node| !node.is_given && terms.is_odd(node.maturity, node.line.forward);
            let odd: Vec<f64> = nodes.extract_if(.., is_odd).map(|node| node.maturity).collect();
            let is_odd = |slice: &mut Slice<'_>| {
                odd.binary_search_by(|odd| odd.total_cmp(&slice.maturity)).is_ok()
            };
            for row in slices.extract_if(.., is_odd).flat_map(|slice| slice.rows) {
                quotes[row.place] = Err(Rejection::OddForward);
            }
        }

        // Within weeks, interest and dividends cannot take a forward far from the spot.
        let nearest = nodes.first().filter(|nearest| !nearest.is_given && !has_scattered_forwards);
        let has_stale_spot = given.spot.zip(nearest).is_some_and(|(spot, nearest)| {
            libm::log(nearest.line.forward / spot).abs() > 0.005 + 0.1 * nearest.maturity
        });
        Ok(Self { nodes, has_stale_spot, has_scattered_forwards })
    }
}

/// One rate for the whole chain, good to a few percentage points.
fn rough_rate(given: &ChainConverter, slices: &[Slice<'_>]) -> Result<f64, Error> {
    let Some(last) = slices.last() else { return Ok(0.0) };
    if let Some(rates) = &given.rates {
        return Ok(rates.zero_rate(last.maturity)?);
    }
    // Only the longer expiries can tell.
    let longer = slices.iter().filter(|slice| slice.maturity >= (0.25 * last.maturity).max(0.1));
    let rate_of = |slice: &Slice<'_>| {
        let line = robust_line(&slice.pairs())?;
        Some(match (given.exercise, given.spot) {
            // Early exercise flattens the slope of parity, so the start is a share without dividends.
            (Exercise::American, Some(spot)) => {
                (libm::log(line.forward / spot) / slice.maturity).max(0.0)
            }
            (Exercise::American, None) => 0.0,
            (Exercise::European, _) => -libm::log(line.discount) / slice.maturity,
        })
    };
    Ok(median(longer.filter_map(rate_of).filter(|rate| PLAUSIBLE_RATES.contains(rate)))
        .unwrap_or(0.0))
}

struct Rough<'a> {
    given: &'a ChainConverter,
    rate: f64,
}

impl Rough<'_> {
    fn discount(&self, maturity: f64) -> Result<f64, Error> {
        Ok(match &self.given.rates {
            Some(rates) => rates.discount(maturity)?,
            None => libm::exp(-self.rate * maturity),
        })
    }

    fn given_forward(&self, maturity: f64) -> Option<f64> {
        let forwards = &self.given.forwards;
        Some(forwards[forwards.binary_search_by(|given| given.0.total_cmp(&maturity)).ok()?].1)
    }

    fn term_structure(&self, nodes: &[Node]) -> TermStructure {
        let forwards: Vec<_> =
            nodes.iter().map(|node| (node.maturity, node.line.forward)).collect();
        TermStructure::new(self.given.spot, &forwards, self.rate)
    }

    fn nodes(&self, slices: &[Slice<'_>]) -> Result<Vec<Node>, Error> {
        let mut nodes = Vec::new();
        for slice in slices {
            let (maturity, discount) = (slice.maturity, self.discount(slice.maturity)?);
            let mut pairs = slice.pairs();
            if self.given.ignores_parity || !self.can_be_parity(&pairs, maturity) {
                pairs.clear();
            }
            let given = self.given_forward(maturity);
            if let Some(forward) = given.or_else(|| robust_forward(&pairs, discount)) {
                let line = Line { forward, discount };
                nodes.push(Node {
                    maturity,
                    pairs,
                    line,
                    is_given: given.is_some(),
                    stale_pairs: 0,
                });
            }
        }
        Ok(nodes)
    }

    /// Whether the pairs lie near a line whose slope is a plausible discount factor.
    fn can_be_parity(&self, pairs: &[Pair], maturity: f64) -> bool {
        if self.given.rates.is_some() {
            return true;
        } else if pairs.len() < FEWEST_FOR_A_SLOPE {
            return pairs.iter().any(|pair| pair.half_width <= TIGHT * pair.strike);
        }
        let lowest = PLAUSIBLE_RATES.start() * maturity - SLOPE_NOISE;
        let highest = PLAUSIBLE_RATES.end() * maturity + SLOPE_NOISE;
        robust_line(pairs)
            .is_some_and(|line| (lowest..=highest).contains(&-libm::log(line.discount)))
    }
}
