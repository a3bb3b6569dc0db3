//! Prices in coin, and strikes in thousandths.

use jd_math::statistics::median;

use super::fields::{ASK, PRICE, SPOT, STRIKE};
use super::given::Given;
use super::listing::Listing;
use crate::table::{Field, Table, is_titled};

#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// Prices are fractions of the row's underlying price, which is then its expiry's forward.
    pub(super) is_coin: bool,
    pub(super) is_in_thousandths: bool,
}

impl Scale {
    pub(super) fn of(table: &Table, listing: &Listing<'_>, given: &Given) -> Self {
        let numbers = |field: Field| {
            let column = table.column(field);
            table.rows().iter().filter_map(move |row| Some(table.number(row, column?).ok()??.value))
        };
        let largest = |field| numbers(field).fold(0.0, f64::max);
        // No option is worth many coins, and in money few are worth less.
        let is_coin = || {
            listing.is_inverse()
                && median(numbers(ASK).chain(numbers(PRICE))).is_some_and(|price| price < 2.0)
        };
        let is_in_thousandths = || {
            let is_option_metrics =
                table.column(STRIKE).is_some_and(|column| is_titled(&column.title, "strike_price"));
            let named = listing.contracts.iter().flatten().map(|contract| contract.strike);
            let level = median(named).or(given.spot).or_else(|| median(numbers(SPOT)));
            is_option_metrics
                && match level.zip(median(numbers(STRIKE))) {
                    Some((level, strike)) => (200.0..5000.0).contains(&(strike / level)),
                    // An option deep in the money would be worth a fair share of the largest strike.
                    None => {
                        numbers(STRIKE).all(|strike| strike % 10.0 == 0.0)
                            && largest(ASK).max(largest(PRICE)) < 0.002 * largest(STRIKE)
                    }
                }
        };
        Self {
            is_coin: given.is_coin.unwrap_or_else(is_coin),
            is_in_thousandths: given.is_in_thousandths.unwrap_or_else(is_in_thousandths),
        }
    }
}
