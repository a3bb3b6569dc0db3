//! Quotes that their neighbours show to be stale.

use std::ops::RangeInclusive;

use jd_core::OptionType;

use super::slice::Row;

/// The places of the stale ones among some rows of one expiry, which are in the order of their strikes.
pub(super) fn places(rows: &[Row<'_>]) -> Vec<usize> {
    let mut stale = Vec::new();
    for option_type in [OptionType::Call, OptionType::Put] {
        let mut side: Vec<&Row<'_>> =
            rows.iter().filter(|row| row.prices.option_type() == option_type).collect();
        // From the cheapest on: a put gains with its strike, and a call loses.
        let sign = if option_type == OptionType::Put { 1.0 } else { -1.0 };
        side.sort_by(|left, right| {
            let by_strike =
                (sign * left.prices.strike()).total_cmp(&(sign * right.prices.strike()));
            by_strike.then(left.prices.bid.total_cmp(&right.prices.bid))
        });
        let prices: Vec<_> = side.iter().map(|row| row.prices.bid..=row.prices.ask).collect();
        stale.extend(out_of_order(&prices).into_iter().map(|index| side[index].place));
    }
    stale
}

/// Takes the bids and asks of options whose prices should rise in this order, and gives the places of those that
/// cannot be right. The longest run of rising mid prices is trusted. Any other quote is stale if it could be traded
/// against its neighbour in that run for a sure profit.
fn out_of_order(prices: &[RangeInclusive<f64>]) -> Vec<usize> {
    let middle = |place: usize| prices[place].start() + prices[place].end();
    // For each length, the place of the lowest end of such a run; and for each place, the one before it in its run.
    let (mut ends, mut before): (Vec<usize>, Vec<Option<usize>>) = Default::default();
    for place in 0..prices.len() {
        let length = ends.partition_point(|&end| middle(end) <= middle(place));
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(place) } else { ends[length] = place }
    }
    let mut trusted: Vec<usize> =
        std::iter::successors(ends.last().copied(), |&place| before[place]).collect();
    trusted.reverse();
    let is_stale = |&place: &usize| {
        let Err(next) = trusted.binary_search(&place) else { return false };
        let is_crossed =
            |cheaper: usize, dearer: usize| prices[cheaper].start() > prices[dearer].end();
        trusted[..next].last().is_some_and(|&own| is_crossed(own, place))
            || trusted.get(next).is_some_and(|&own| is_crossed(place, own))
    };
    // Of very few quotes, it cannot be told which is wrong.
    (0..prices.len()).filter(|_| trusted.len() >= 4).filter(is_stale).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sure_profit_makes_a_quote_stale() {
        let prices = [
            1.0..=1.2,
            1.3..=1.5,
            61.0..=65.0,
            1.5..=1.7,
            59.0..=64.0,
            1.4..=1.7,
            1.8..=1.9,
            2.0..=2.1,
            0.1..=0.2,
            2.4..=2.5,
        ];
        assert_eq!(out_of_order(&prices), [2, 4, 8]);
        assert!(out_of_order(&prices[..4]).is_empty());
    }
}
