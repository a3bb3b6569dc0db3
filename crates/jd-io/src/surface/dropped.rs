//! Rows that give no quote.

use std::collections::BTreeMap;

use crate::Error;

/// Why a row gives no quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DropReason {
    /// A cell that the quote needs is empty or marked as missing.
    MissingValue,
    /// The row is a comment or a footnote.
    Note,
    /// The maturity is 0, or the option has settled by the time of the quotes.
    Expired,
    /// The table has several quote dates, and another was chosen.
    OtherDate,
    /// Another root was chosen, or has more rows at this expiry.
    OtherRoot,
    /// The weight is 0.
    ZeroWeight,
    /// The price is below the discounted intrinsic value.
    BelowLowerBound,
    /// The price reaches the discounted forward (a call) or strike (a put).
    AboveUpperBound,
    /// The price is all intrinsic value, or so nearly that rounding hides its volatility.
    NoTimeValue,
    /// With bids and asks, only out-of-the-money options are fitted.
    InTheMoney,
    /// The bid is 0.
    NoBid,
    /// The bid is above the ask.
    Crossed,
    /// The price is out of order with those of the strikes beside it.
    Stale,
    /// Neither put-call parity nor a spot gives the expiry a forward.
    NoForward,
    /// The contract was adjusted, as after a merger, and delivers something else than the others.
    Adjusted,
    /// The expiry's forward disagrees with the spot and the expiries beside it.
    OddForward,
    /// The forward delta is below the least that was asked for.
    LowDelta,
}

impl DropReason {
    /// The reason as a stable key, such as `missing_value`.
    pub fn key(self) -> &'static str {
        match self {
            Self::MissingValue => "missing_value",
            Self::Note => "note",
            Self::Expired => "expired",
            Self::OtherDate => "other_date",
            Self::OtherRoot => "other_root",
            Self::ZeroWeight => "zero_weight",
            Self::BelowLowerBound => "below_lower_bound",
            Self::AboveUpperBound => "above_upper_bound",
            Self::NoTimeValue => "no_time_value",
            Self::InTheMoney => "in_the_money",
            Self::NoBid => "no_bid",
            Self::Crossed => "crossed",
            Self::Stale => "stale",
            Self::NoForward => "no_forward",
            Self::Adjusted => "adjusted",
            Self::OddForward => "odd_forward",
            Self::LowDelta => "low_delta",
        }
    }
}

/// A row that gives no quote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DroppedRow {
    pub(super) line: u64,
    pub(super) reason: DropReason,
    pub(super) detail: String,
}

impl DroppedRow {
    /// The line of the file, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The kind of fault.
    pub fn reason(&self) -> DropReason {
        self.reason
    }

    /// The fault in words, with the field or the bound.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}

/// One message for each reason, with the first row's detail and the lines of the next few.
pub(super) fn summary(dropped: &[DroppedRow]) -> impl Iterator<Item = String> {
    const LISTED: usize = 10;
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    // Half of any chain is in the money, and its far ends have no bid: those are only counted.
    let remarkable = dropped.iter().filter(|row| {
        !matches!(
            row.reason,
            DropReason::InTheMoney
                | DropReason::NoBid
                | DropReason::OtherDate
                | DropReason::OtherRoot
                | DropReason::LowDelta
        )
    });
    remarkable.for_each(|row| by_reason.entry(row.reason).or_default().push(row));
    by_reason.into_values().map(|mut rows| {
        rows.dedup_by_key(|row| row.line);
        let first = format!("dropped line {}: {}", rows[0].line, rows[0].detail);
        let mut lines: Vec<String> =
            rows.iter().skip(1).take(LISTED).map(|row| row.line.to_string()).collect();
        lines
            .extend((rows.len() > LISTED + 1).then(|| format!("{} more", rows.len() - LISTED - 1)));
        match lines.len() {
            0 => first,
            1 => format!("{first}; likewise line {}", lines[0]),
            _ => format!("{first}; likewise lines {}", jd_math::text::list(lines)),
        }
    })
}

/// The error of a table without a row, kept or dropped.
pub(super) fn no_quotes() -> Error {
    Error::new("there are no quotes under the header")
}
