//! A first, rough look at a chain: which rows and forwards can be believed.

use jd_math::statistics::median;

use super::carry::{Node, PLAUSIBLE_RATES};
use super::forwards::{Point, TermStructure};
use super::parity::{FEWEST_FOR_A_SLOPE, Line, Pair, repeated_median, robust_forward, robust_line};
use super::slice::Slice;
use super::{ChainConverter, Exercise, Rejection, adjusted, american};
use crate::{Error, Quote};

/// Over a few days, noise alone can put the log of a line's slope this far outside the plausible rates.
const SLOPE_NOISE: f64 = 0.05;
/// Early exercise, above all before a dividend, bends the line by far more.
const AMERICAN_SLOPE_NOISE: f64 = 0.7;
/// A spot is stale if it misses the nearest forward by this share, beyond what carry explains.
const STALE_SPOT: f64 = 0.005;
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
        rough.reject_adjusted(slices, quotes)?;

        let mut nodes = rough.nodes(slices)?;
        let terms = rough.term_structure(&nodes)?;
        let odd = terms.odd_maturities().filter(|_| !given.is_on_futures);
        let has_scattered_forwards =
            given.is_on_futures || terms.is_steep() || (odd.is_none() && nodes.len() > 1);
        let is_odd = |maturity: f64| {
            let is_listed = odd
                .as_ref()
                .is_some_and(|odd| odd.binary_search_by(|odd| odd.total_cmp(&maturity)).is_ok());
            is_listed && rough.given_forward(maturity).is_none()
        };
        nodes.retain(|node| !is_odd(node.maturity));
        for row in
            slices.extract_if(.., |slice| is_odd(slice.maturity)).flat_map(|slice| slice.rows)
        {
            quotes[row.place] = Err(Rejection::OddForward);
        }

        // Within weeks, interest and dividends cannot take a forward far from the spot.
        let can_judge_spot = !given.is_on_futures && (odd.is_some() || nodes.len() == 1);
        let nearest = nodes.first().filter(|nearest| !nearest.is_given && can_judge_spot);
        let has_stale_spot = given.spot.zip(nearest).is_some_and(|(spot, nearest)| {
            !terms.agree(Point::new(0.0, spot), nearest.point(), STALE_SPOT)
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
    let lines: Vec<(f64, Line)> =
        longer.filter_map(|slice| Some((slice.maturity, robust_line(&slice.pairs())?))).collect();
    let is_plausible = |rate: &f64| PLAUSIBLE_RATES.contains(rate);
    let usual = |rate_of: &dyn Fn(f64, Line) -> f64| {
        median(lines.iter().map(|&(maturity, line)| rate_of(maturity, line)).filter(is_plausible))
    };
    if given.exercise == Exercise::European {
        return Ok(usual(&|maturity, line| -libm::log(line.discount) / maturity).unwrap_or(0.0));
    }

    // Early exercise flattens the slope of parity, so the start is a share without dividends, whose forward
    // grows at the rate. From far below it, the search can settle on a false one.
    let from_spot = given.spot.and_then(|spot| {
        usual(&|maturity, line| libm::log(line.forward / spot).max(0.0) / maturity)
    });
    let log_forwards: Vec<[f64; 2]> =
        lines.iter().map(|&(maturity, line)| [maturity, libm::log(line.forward)]).collect();
    let between_expiries = repeated_median(&log_forwards)
        .filter(|rate| lines.len() >= FEWEST_FOR_A_SLOPE && is_plausible(rate));
    Ok(from_spot.into_iter().chain(between_expiries).fold(0.0, f64::max))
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

    fn term_structure(&self, nodes: &[Node]) -> Result<TermStructure, Error> {
        let spot = self.given.spot.map(|spot| Point::new(0.0, spot));
        let dividend =
            self.given.dividends.as_ref().map_or(Ok(0.0), |dividends| dividends.zero_rate(1.0))?;
        Ok(TermStructure::new(
            spot.into_iter().chain(nodes.iter().map(Node::point)).collect(),
            self.rate - dividend,
        ))
    }

    /// Where an expiry holds two series, the spot and the expiries with only one say which is standard.
    fn reject_adjusted(
        &self,
        slices: &mut [Slice<'_>],
        quotes: &mut [Result<Quote, Rejection>],
    ) -> Result<(), Error> {
        let (mut clean, mut mixed) = (Vec::new(), Vec::new());
        for slice in slices {
            match adjusted::rival_forwards(slice, self.discount(slice.maturity)?) {
                Some(forwards)
                    if !adjusted::places(slice, self.discount(slice.maturity)?, forwards, None)
                        .is_empty() =>
                {
                    mixed.push((slice, forwards));
                }
                _ => clean.extend(self.node(slice)?),
            }
        }
        let terms = self.term_structure(&clean)?;
        for (slice, forwards) in mixed {
            let expected = self.given_forward(slice.maturity).or(terms.expected(slice.maturity));
            let mut places =
                adjusted::places(slice, self.discount(slice.maturity)?, forwards, expected);
            places.sort_unstable();
            slice.rows.retain(|row| places.binary_search(&row.place).is_err());
            for place in places {
                quotes[place] = Err(Rejection::Adjusted);
            }
        }
        Ok(())
    }

    fn nodes(&self, slices: &[Slice<'_>]) -> Result<Vec<Node>, Error> {
        slices.iter().filter_map(|slice| self.node(slice).transpose()).collect()
    }

    fn node(&self, slice: &Slice<'_>) -> Result<Option<Node>, Error> {
        let (maturity, discount) = (slice.maturity, self.discount(slice.maturity)?);
        let mut pairs = slice.pairs();
        if let Some(spot) = self.given.spot.filter(|_| self.given.exercise == Exercise::American) {
            pairs.retain(|pair| american::is_held(pair, spot));
        }
        if self.given.ignores_parity || !self.can_be_parity(&pairs, maturity) {
            pairs.clear();
        }
        let given = self.given_forward(maturity);
        let forward = given.or_else(|| robust_forward(&pairs, discount));
        Ok(forward
            .map(|forward| Node::new(maturity, pairs, Line { forward, discount }, given.is_some())))
    }

    /// Whether the pairs lie near a line whose slope is a plausible discount factor.
    fn can_be_parity(&self, pairs: &[Pair], maturity: f64) -> bool {
        if self.given.rates.is_some() {
            return true;
        } else if pairs.len() < FEWEST_FOR_A_SLOPE {
            return pairs.iter().any(|pair| pair.half_width <= TIGHT * pair.strike);
        }
        let noise = if self.given.exercise == Exercise::American {
            AMERICAN_SLOPE_NOISE
        } else {
            SLOPE_NOISE
        };
        let lowest = PLAUSIBLE_RATES.start() * maturity - noise;
        let highest = PLAUSIBLE_RATES.end() * maturity + noise;
        robust_line(pairs)
            .is_some_and(|line| (lowest..=highest).contains(&-libm::log(line.discount)))
    }
}
