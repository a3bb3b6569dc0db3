//! The rows of one expiry.

use jd_core::OptionType;

use super::BidAsk;
use super::parity::Pair;

/// A bid and an ask, with its place in the chain.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) place: usize,
    pub(super) prices: &'a BidAsk,
}

pub(super) struct Slice<'a> {
    pub(super) maturity: f64,
    /// By strike. Of repeated quotes, the tightest comes first.
    pub(super) rows: Vec<Row<'a>>,
}

impl<'a> Slice<'a> {
    /// The expiries of a chain, nearest first. They do not depend on the order of its rows.
    pub(super) fn all(chain: &'a [BidAsk]) -> Vec<Self> {
        let mut rows: Vec<Row<'_>> =
            chain.iter().enumerate().map(|(place, prices)| Row { place, prices }).collect();
        // Positive numbers sort like their bits.
        rows.sort_by_key(|Row { prices, .. }| {
            [prices.maturity(), prices.strike(), prices.half_spread(), prices.bid].map(f64::to_bits)
        });
        rows.chunk_by(|left, right| left.prices.maturity() == right.prices.maturity())
            .map(|rows| Self { maturity: rows[0].prices.maturity(), rows: rows.to_vec() })
            .collect()
    }

    /// The rows of each strike.
    pub(super) fn strikes(&self) -> impl Iterator<Item = &[Row<'a>]> {
        self.rows.chunk_by(|left, right| left.prices.strike() == right.prices.strike())
    }

    /// The strikes that have a sound call and a sound put.
    pub(super) fn pairs(&self) -> Vec<Pair> {
        let pair = |rows: &[Row<'_>]| {
            let sound = |option_type| {
                let mut prices = rows.iter().map(|row| row.prices);
                prices
                    .find(|prices| prices.option_type() == option_type && prices.fault().is_none())
            };
            Some(Pair::new(sound(OptionType::Call)?, sound(OptionType::Put)?))
        };
        self.strikes().filter_map(pair).collect()
    }
}
