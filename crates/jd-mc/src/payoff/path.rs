//! One path, as a closure sees it.

/// One path on the dates of a [`Payoff::custom`](crate::Payoff::custom). Each list has an entry for
/// each date, and none for today.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    pub(super) spot: f64,
    pub(super) times: &'a [f64],
    pub(super) prices: &'a [f64],
    pub(super) discounts: &'a [f64],
}

impl<'a> Path<'a> {
    /// Today's price.
    pub fn spot(&self) -> f64 {
        self.spot
    }

    /// The dates, in years from today.
    pub fn times(&self) -> &'a [f64] {
        self.times
    }

    /// The prices.
    pub fn prices(&self) -> &'a [f64] {
        self.prices
    }

    /// The price at the last date.
    pub fn last_price(&self) -> f64 {
        self.prices[self.prices.len() - 1]
    }

    /// Today's value of 1 paid at each date, on this path. To pay an amount at an earlier date,
    /// return it times that date's factor over the last one.
    pub fn discounts(&self) -> &'a [f64] {
        self.discounts
    }
}
