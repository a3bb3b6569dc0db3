//! Adjusted contracts among the standard ones of an expiry, where nothing marks them.
//!
//! After a merger, a spin-off or a special dividend, the old contracts deliver something else than the
//! new ones. They are options on another forward, so the expiry holds two lines of parity.

use jd_core::OptionType;

use super::BidAsk;
use super::parity::{Pair, even_sample};
use super::slice::{Row, Slice};

/// Two series differ in their forwards by at least this share. Less is put down to stale quotes.
const APART: f64 = 0.02;
/// Pairs of one series agree on their forward to this share of it, beyond their spreads.
const NOISE: f64 = 0.003;
/// An error in the rate, or early exercise, moves a pair's forward by up to this share a year of its distance from the strike.
const RATE_DOUBT: f64 = 0.06;
/// Up to this share of a series' quotes can be out of order through staleness alone.
const STALE_SHARE: f64 = 0.15;
/// Fewer strikes than this are no series.
const FEWEST_STRIKES: usize = 3;
/// The forwards that are tried as the centre of a series, and the repeats of one option that are paired.
const MOST_CENTRES: usize = 200;
const MOST_REPEATS: usize = 3;

/// The forwards of two series.
#[derive(Clone, Copy)]
struct Rivals {
    standard: f64,
    adjusted: f64,
}

/// The forward that some rows of one strike imply, and how far that can be off.
#[derive(Clone, Copy)]
struct Vote {
    strike: f64,
    forward: f64,
    doubt: f64,
}

impl Vote {
    fn is_for(&self, forward: f64) -> bool {
        (self.forward - forward).abs() <= self.doubt
    }
}

/// The forwards of two series that an expiry may hold, that of the larger first.
pub(super) fn rival_forwards(slice: &Slice<'_>, discount: f64) -> Option<[f64; 2]> {
    by_parity(slice, discount).or_else(|| by_repeats(slice, discount))
}

/// The places of the adjusted contracts. The standard series is that nearer to `expected`, or else the larger.
pub(super) fn places(
    slice: &Slice<'_>,
    discount: f64,
    [larger, smaller]: [f64; 2],
    expected: Option<f64>,
) -> Vec<usize> {
    let distance = |forward: f64| expected.map(|expected| libm::log(forward / expected).abs());
    let rivals = if distance(smaller) < distance(larger) {
        Rivals { standard: smaller, adjusted: larger }
    } else {
        Rivals { standard: larger, adjusted: smaller }
    };

    let mut sorted = Sorted::default();
    for rows in slice.strikes() {
        sorted.add_strike(rows, rivals, discount);
    }
    // Stale quotes in the money also make a second line, but their twins out of the money stay in order,
    // all but the odd one that is stale itself.
    let is_out_of_the_money = |row: &&Row<'_>| {
        row.prices.option_type()
            == OptionType::out_of_the_money(rivals.standard, row.prices.strike())
    };
    let suspects = || sorted.adjusted.iter().filter(is_out_of_the_money);
    let out_of_line = suspects().filter(|row| sorted.is_out_of_line(row.prices)).count();
    if out_of_line as f64 <= STALE_SHARE * suspects().count() as f64 {
        return Vec::new();
    }
    let strays = sorted.lone.iter().filter(|row| sorted.is_out_of_line(row.prices));
    sorted.adjusted.iter().chain(strays).map(|row| row.place).collect()
}

/// The rows of one type that have an ask, from the cheapest on.
fn side<'a>(rows: &[Row<'a>], option_type: OptionType) -> Vec<Row<'a>> {
    let is_quoted = |row: &Row<'_>| row.prices.option_type() == option_type && row.prices.ask > 0.0;
    let mut side: Vec<Row<'_>> = rows.iter().copied().filter(is_quoted).collect();
    side.sort_by(|left, right| left.prices.mid().total_cmp(&right.prices.mid()));
    side
}

/// The forwards of two lines of parity, that through more strikes first.
fn by_parity(slice: &Slice<'_>, discount: f64) -> Option<[f64; 2]> {
    let mut votes = Vec::new();
    for rows in slice.strikes() {
        let puts = side(rows, OptionType::Put);
        for call in side(rows, OptionType::Call).iter().take(MOST_REPEATS) {
            for put in puts.iter().take(MOST_REPEATS) {
                let pair = Pair::new(call.prices, put.prices);
                let forward = pair.forward(discount);
                let by_rate = RATE_DOUBT * slice.maturity * (forward - pair.strike).abs();
                let doubt = pair.half_width / discount + NOISE * forward + by_rate;
                votes.push(Vote { strike: pair.strike, forward, doubt });
            }
        }
    }
    votes.retain(|vote| vote.forward > 0.0);
    let first = most_voted(&votes)?;
    votes.retain(|vote| !vote.is_for(first) && libm::log(vote.forward / first).abs() > APART);
    Some([first, most_voted(&votes)?])
}

/// The forward that most strikes agree on, if they are enough for a series. Of equals, it is the surest.
fn most_voted(votes: &[Vote]) -> Option<f64> {
    let strikes_for = |forward: f64| {
        let mut strikes: Vec<f64> =
            votes.iter().filter(|vote| vote.is_for(forward)).map(|vote| vote.strike).collect();
        strikes.dedup();
        strikes.len()
    };
    let centres =
        even_sample(votes, MOST_CENTRES).into_iter().map(|vote| (strikes_for(vote.forward), vote));
    let (strikes, best) = centres
        .max_by(|left, right| left.0.cmp(&right.0).then(right.1.doubt.total_cmp(&left.1.doubt)))?;
    (strikes >= FEWEST_STRIKES).then_some(best.forward)
}

/// In a chain of calls alone, or of puts: the forwards of the repeated option that is deepest in the
/// money, whose prices are mostly intrinsic value.
fn by_repeats(slice: &Slice<'_>, discount: f64) -> Option<[f64; 2]> {
    let option_type = slice.rows.first()?.prices.option_type();
    if slice.rows.iter().any(|row| row.prices.option_type() != option_type) {
        return None;
    }
    let repeated =
        slice.strikes().map(|rows| side(rows, option_type)).filter(|side| side.len() > 1);
    let repeated: Vec<_> = repeated.collect();
    let (deepest, sign) = match option_type {
        OptionType::Call => (repeated.first()?, 1.0),
        OptionType::Put => (repeated.last()?, -1.0),
    };
    let forwards = [deepest.first()?, deepest.last()?]
        .map(|row| row.prices.strike() + sign * row.prices.mid() / discount);
    (repeated.len() >= FEWEST_STRIKES && libm::log(forwards[0] / forwards[1]).abs() > APART)
        .then_some(forwards)
}

/// The rows of an expiry with two series, each list in the order of the strikes.
#[derive(Default)]
struct Sorted<'a> {
    standard_calls: Vec<&'a BidAsk>,
    standard_puts: Vec<&'a BidAsk>,
    adjusted: Vec<Row<'a>>,
    /// Those with neither a twin nor a repeat to tell.
    lone: Vec<Row<'a>>,
}

impl<'a> Sorted<'a> {
    fn add_strike(&mut self, rows: &[Row<'a>], rivals: Rivals, discount: f64) {
        let (mut calls, mut puts) = (side(rows, OptionType::Call), side(rows, OptionType::Put));
        // The series with the lower forward has the cheaper call and the dearer put. The standard one comes first.
        if rivals.standard < rivals.adjusted {
            puts.reverse()
        } else {
            calls.reverse()
        }
        let is_standard_pair = calls.first().zip(puts.first()).map(|(call, put)| {
            let forward = Pair::new(call.prices, put.prices).forward(discount);
            (forward - rivals.standard).abs() < (forward - rivals.adjusted).abs()
        });
        for (side, standard) in [(calls, &mut self.standard_calls), (puts, &mut self.standard_puts)]
        {
            match (&side[..], is_standard_pair) {
                ([], _) => {}
                ([only], None) => self.lone.push(*only),
                ([only], Some(false)) => self.adjusted.push(*only),
                ([first, repeats @ ..], _) => {
                    standard.push(first.prices);
                    self.adjusted.extend(repeats);
                }
            }
        }
    }

    /// Whether an option could be traded for a sure profit against the standard ones at the strikes beside it.
    fn is_out_of_line(&self, prices: &BidAsk) -> bool {
        let is_call = prices.option_type() == OptionType::Call;
        let standard = if is_call { &self.standard_calls } else { &self.standard_puts };
        let next = standard.partition_point(|other| other.strike() < prices.strike());
        let beside = &standard[next.saturating_sub(1)..standard.len().min(next + 1)];
        beside.iter().any(|other| {
            // A spread of two options is worth from 0 to the gap between their strikes.
            let gap = (other.strike() - prices.strike()) * if is_call { 1.0 } else { -1.0 };
            prices.bid - other.ask > gap.max(0.0) || prices.ask - other.bid < gap.min(0.0)
        })
    }
}
