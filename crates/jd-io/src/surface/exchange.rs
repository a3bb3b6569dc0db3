//! What exchanges' rules say of their options: which are European, and when each settles.

use jiff::ToSpan;
use jiff::civil::{Date, Weekday};

use crate::table::{Clock, HOUR, Zone};

/// The hours of an exchange, in seconds from midnight in its own zone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Exchange {
    pub(super) zone: Zone,
    /// The place of that zone, in words.
    pub(super) place: &'static str,
    /// When the options settle that do not wait for the close.
    early: i64,
    pub(super) close: i64,
}

impl Exchange {
    pub(super) const NEW_YORK: Self = Self {
        zone: Zone::NEW_YORK,
        place: "in New York",
        early: 9 * HOUR + HOUR / 2,
        close: 16 * HOUR,
    };
    /// It never closes, and its options settle at 08:00.
    pub(super) const DERIBIT: Self =
        Self { zone: Zone::UTC, place: "UTC", early: 8 * HOUR, close: 8 * HOUR };
    const EUREX: Self = Self {
        zone: Zone::FRANKFURT,
        place: "in Frankfurt",
        early: 12 * HOUR,
        close: 17 * HOUR + HOUR / 2,
    };
    const MUMBAI: Self = Self {
        zone: Zone::INDIA,
        place: "in Mumbai",
        early: 9 * HOUR + HOUR / 4,
        close: 15 * HOUR + HOUR / 2,
    };

    /// One that is not known, and is taken to keep New York's hours in its own zone.
    pub(super) fn local(zone: Zone) -> Self {
        Self { zone, place: "in the quotes' zone", ..Self::NEW_YORK }
    }

    pub(super) fn settlement(&self, is_early: bool) -> Clock {
        Clock { seconds: if is_early { self.early } else { self.close }, zone: None }
    }
}

/// Which options of a root settle before the close.
#[derive(Clone, Copy, PartialEq)]
enum Early {
    Never,
    /// The monthly ones.
    ThirdFriday,
    Always,
}

/// The European options on an index, by their roots and the index's tickers.
pub(super) struct Index {
    roots: &'static str,
    pub(super) exchange: Option<Exchange>,
    early: Early,
    /// Whether each expiry's options are in effect on a future of its own.
    pub(super) is_on_futures: bool,
}

const fn index(roots: &'static str, exchange: Option<Exchange>, early: Early) -> Index {
    Index { roots, exchange, early, is_on_futures: false }
}

const INDICES: [Index; 8] = [
    index("SPX GSPC NDX MNX RUT DJX SPESG", Some(Exchange::NEW_YORK), Early::ThirdFriday),
    index(
        "SPXW SPXQ SPXPM XSP NANOS NDXP XND NQX RUTW RUTQ MRUT DJXW XEO MXEA MXEF",
        Some(Exchange::NEW_YORK),
        Early::Never,
    ),
    Index { is_on_futures: true, ..index("VIX VIXW", Some(Exchange::NEW_YORK), Early::Always) },
    Index { is_on_futures: true, ..index("OVS2 VSTOXX V2X", Some(Exchange::EUREX), Early::Always) },
    index("OESX SX5E ESTX50 STOXX50E", Some(Exchange::EUREX), Early::Always),
    index("ODAX DAX GDAXI", Some(Exchange { early: 13 * HOUR, ..Exchange::EUREX }), Early::Always),
    index(
        "NIFTY NIFTY50 BANKNIFTY FINNIFTY MIDCPNIFTY SENSEX",
        Some(Exchange::MUMBAI),
        Early::Never,
    ),
    index(
        "UKX FTSE SMI OSMI CAC AEX NKY N225 NK225 HSI HSCEI KOSPI KOSPI200 XJO BTC ETH",
        None,
        Early::Never,
    ),
];

impl Index {
    /// The whole root counts: `SPXL` is a fund, whose options are American.
    pub(super) fn of(root: &str) -> Option<&'static Self> {
        INDICES
            .iter()
            .find(|index| index.roots.split(' ').any(|known| known.eq_ignore_ascii_case(root)))
    }

    /// `day` is that of the settlement.
    pub(super) fn settles_early(&self, day: Date) -> bool {
        // Where the third Friday is a holiday, the Thursday before takes its place.
        let is_monthly = match day.weekday() {
            Weekday::Friday => (15..=21).contains(&day.day()),
            Weekday::Thursday => day
                .tomorrow()
                .is_ok_and(|friday| (15..=21).contains(&friday.day()) && is_holiday(friday)),
            _ => false,
        };
        self.early == Early::Always || (self.early == Early::ThirdFriday && is_monthly)
    }
}

/// Until February 2015, American exchanges listed a monthly option under the Saturday after its last trading day.
pub(super) fn settlement_day(listed: Date) -> Date {
    let is_monthly_saturday =
        listed.weekday() == Weekday::Saturday && (16..=22).contains(&listed.day());
    if !is_monthly_saturday || listed.year() > 2016 {
        return listed;
    }
    let friday = listed.saturating_sub(1.day());
    if is_holiday(friday) { friday.saturating_sub(1.day()) } else { friday }
}

/// Of the American holidays, only Good Friday and Juneteenth can fall on a third Friday.
fn is_holiday(friday: Date) -> bool {
    let is_juneteenth =
        friday.year() >= 2022 && friday.month() == 6 && [18, 19].contains(&friday.day());
    is_juneteenth || easter(friday.year()) == Some(friday.saturating_add(2.days()))
}

/// The Sunday after the first full moon of spring, by Gauss's rule for the years 1900 to 2199.
fn easter(year: i16) -> Option<Date> {
    let golden = year.rem_euclid(19);
    let days = (19 * golden + 24) % 30;
    let days = if days == 29 || (days == 28 && golden > 10) { days - 1 } else { days };
    let full_moon = Date::new(year, 3, 21).ok()?.checked_add(days.days()).ok()?;
    full_moon.nth_weekday(1, Weekday::Sunday).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listed_saturday_settles_on_the_trading_day_before() {
        let settles = |year, month, day| settlement_day(Date::constant(year, month, day)).day();
        assert_eq!(settles(2014, 3, 22), 21);
        // Each of these follows a Good Friday.
        assert_eq!(
            [
                settles(2014, 4, 19),
                settles(2008, 3, 22),
                settles(2003, 4, 19),
                settles(2000, 4, 22)
            ],
            [17, 20, 17, 20]
        );
        assert_eq!([settles(2014, 3, 21), settles(2024, 3, 16)], [21, 16]);
    }

    #[test]
    fn only_monthly_index_options_settle_at_the_open() {
        let is_early = |root, year, month, day| {
            Index::of(root).unwrap().settles_early(Date::constant(year, month, day))
        };
        assert!(
            is_early("SPX", 2024, 3, 15)
                && is_early("SPX", 2022, 4, 14)
                && is_early("SPX", 2026, 6, 18)
        );
        assert!(
            !is_early("SPX", 2024, 3, 14)
                && !is_early("SPX", 2024, 3, 22)
                && !is_early("SPXW", 2024, 3, 15)
        );
        assert!(Index::of("SPXL").is_none());
    }
}
