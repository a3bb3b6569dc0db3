//! What a chain gave.

use jd_math::statistics::median;

use super::Rejection;
use super::rates::VAGUE;
use crate::Quote;

/// What a [`ChainConverter`](super::ChainConverter) made of a chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    pub(super) quotes: Vec<Result<Quote, Rejection>>,
    pub(super) stale_pairs: usize,
    pub(super) assumed: Vec<f64>,
    pub(super) has_stale_spot: bool,
    pub(super) has_scattered_forwards: bool,
    pub(super) rate_error: Option<f64>,
}

impl Chain {
    /// For each bid and ask in order, its quote or why it has none.
    pub fn into_quotes(self) -> Vec<Result<Quote, Rejection>> {
        self.quotes
    }

    /// The pairs of a call and a put that were too far from parity to count towards it.
    pub fn stale_pairs(&self) -> usize {
        self.stale_pairs
    }

    /// The maturities whose forward comes from the spot and the curves, not from parity.
    pub fn assumed_maturities(&self) -> &[f64] {
        &self.assumed
    }

    /// Whether the nearest forward from parity is too far from the spot: by over 0.5% plus 10% a year. The
    /// nearest discounted forward then stands for the spot.
    pub fn has_stale_spot(&self) -> bool {
        self.has_stale_spot
    }

    /// Whether the forwards move from one expiry to the next by more than interest and dividends explain,
    /// as those of options on futures do, or of a share that is hard to borrow.
    pub fn has_scattered_forwards(&self) -> bool {
        self.has_scattered_forwards
    }

    /// The standard error of the level of the interest rates that the quotes imply, as a decimal. It is
    /// infinite if they say nothing of it, and `None` if the rates were given. For American quotes it is
    /// at least the bias that cash dividends are seen to cause.
    pub fn rate_error(&self) -> Option<f64> {
        self.rate_error
    }

    /// Whether that error is above one percentage point.
    pub fn leaves_rate_open(&self) -> bool {
        self.rate_error.is_some_and(|error| error > VAGUE)
    }
}

/// The sizes of the premiums for early exercise that were taken out of some quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Premiums {
    median: f64,
    largest: f64,
    median_vol: f64,
    largest_vol: f64,
}

impl Premiums {
    /// `None` unless a quote is American.
    pub fn of(quotes: &[Quote]) -> Option<Self> {
        let in_money: Vec<f64> = quotes.iter().filter_map(Quote::early_exercise_premium).collect();
        let in_vol = |quote: &Quote| {
            let price = quote.price() + quote.early_exercise_premium()?;
            Some(quote.vol_at(price)? - quote.implied_vol())
        };
        let in_vol: Vec<f64> =
            quotes.iter().filter_map(in_vol).map(|change| change.max(0.0)).collect();
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        Some(Self {
            largest: largest(&in_money),
            largest_vol: largest(&in_vol),
            median: median(in_money)?,
            median_vol: median(in_vol).unwrap_or_default(),
        })
    }

    /// The median premium, in money.
    pub fn median(&self) -> f64 {
        self.median
    }

    /// The largest, in money.
    pub fn largest(&self) -> f64 {
        self.largest
    }

    /// The median of what the premiums would have added to the implied volatilities: 0.01 is one point.
    pub fn median_vol(&self) -> f64 {
        self.median_vol
    }

    /// The largest of those.
    pub fn largest_vol(&self) -> f64 {
        self.largest_vol
    }
}
