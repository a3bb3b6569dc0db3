//! Times of day, with their zones.

use jiff::civil::{Date, Weekday};

use super::date::unix_seconds;

pub(crate) const HOUR: i64 = 3600;
pub(crate) const DAY: i64 = 24 * HOUR;

/// A time of day as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clock {
    /// From midnight.
    pub(crate) seconds: i64,
    pub(crate) zone: Option<Zone>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zone {
    /// Seconds ahead of UTC in winter.
    standard: i64,
    summer: Summer,
}

/// When the clocks go forward an hour.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Summer {
    Never,
    American,
    European,
}

impl Zone {
    pub(crate) const UTC: Self = Self::fixed(0);
    pub(crate) const NEW_YORK: Self = Self { standard: -5 * HOUR, summer: Summer::American };
    pub(crate) const FRANKFURT: Self = Self { standard: HOUR, summer: Summer::European };
    pub(crate) const INDIA: Self = Self::fixed(5 * HOUR + HOUR / 2);

    const fn fixed(standard: i64) -> Self {
        Self { standard, summer: Summer::Never }
    }

    /// People write `EST` in summer too, so each name stands for its place's time on the day.
    fn named(name: &str) -> Option<Self> {
        let american = |hours: i64| Self { standard: hours * HOUR, summer: Summer::American };
        Some(match name {
            "z" | "utc" | "gmt" => Self::UTC,
            "et" | "est" | "edt" | "america/new_york" | "us/eastern" => Self::NEW_YORK,
            "ct" | "cst" | "cdt" | "america/chicago" | "us/central" => american(-6),
            "mt" | "mst" | "mdt" => american(-7),
            "pt" | "pst" | "pdt" | "america/los_angeles" | "us/pacific" => american(-8),
            "bst" | "europe/london" => Self { standard: 0, summer: Summer::European },
            "cet" | "cest" | "mez" | "mesz" | "europe/berlin" | "europe/paris"
            | "europe/zurich" => Self::FRANKFURT,
            "ist" | "asia/kolkata" => Self::INDIA,
            "hkt" | "sgt" => Self::fixed(8 * HOUR),
            "jst" | "kst" => Self::fixed(9 * HOUR),
            _ => return None,
        })
    }

    /// `+05:30`, `-0400` or `+1`.
    fn of_offset(text: &str) -> Option<Self> {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let digits = text.strip_prefix(['+', '-'])?.replace(':', "");
        let (hours, minutes) = if digits.len() > 2 {
            digits.split_at_checked(digits.len() - 2)?
        } else {
            (&*digits, "0")
        };
        let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
        (hours <= 14 && minutes < 60)
            .then(|| Self::fixed(sign * (i64::from(hours) * HOUR + i64::from(minutes) * 60)))
    }

    /// Seconds ahead of UTC on a day. The clocks change on Sunday mornings, when no exchange is open.
    pub(crate) fn offset(self, date: Date) -> i64 {
        let sunday = |month: i8, nth: i8| {
            Date::new(date.year(), month, 1).ok()?.nth_weekday_of_month(nth, Weekday::Sunday).ok()
        };
        let summer = match self.summer {
            Summer::Never => None..None,
            Summer::American if date.year() >= 2007 => sunday(3, 2)..sunday(11, 1),
            Summer::American => sunday(4, 1)..sunday(10, -1),
            Summer::European => sunday(3, -1)..sunday(10, -1),
        };
        self.standard + if summer.contains(&Some(date)) { HOUR } else { 0 }
    }
}

impl Clock {
    /// That of a Unix time, or the first in a text such as `March 14, 2024 at 4:00 PM EDT`.
    pub(crate) fn find(text: &str) -> Option<Self> {
        match unix_seconds(text) {
            Some(seconds) => Some(Self { seconds: seconds % DAY, zone: Some(Zone::UTC) }),
            None => Self::with_rest(text).map(|(clock, _)| clock),
        }
    }

    /// The first in a text, unless something follows it that is no zone.
    pub(crate) fn at_end_of(text: &str) -> Option<Self> {
        Self::with_rest(text).filter(|(_, rest)| rest.trim().is_empty()).map(|(clock, _)| clock)
    }

    fn with_rest(text: &str) -> Option<(Self, String)> {
        let text = text.to_lowercase();
        let is_digit = |letter: char| letter.is_ascii_digit();
        let colon = text.match_indices(':').map(|(place, _)| place).find(|&place| {
            text[..place].ends_with(is_digit) && text[place + 1..].starts_with(is_digit)
        })?;
        let start = text[..colon].trim_end_matches(is_digit).len();
        // SAS joins a date and its time by a colon, as in 12MAR2024:10:00:00.
        let start = if colon - start > 2 { colon + 1 } else { start };
        let rest = text[start..].trim_start_matches(|letter| is_digit(letter) || letter == ':');
        let mut parts = text[start..text.len() - rest.len()]
            .split(':')
            .map(|part| part.parse::<u8>().ok().map(i64::from));
        let (mut hours, minutes, seconds) =
            (parts.next()??, parts.next()??, parts.next().flatten().unwrap_or(0));

        let mut rest = rest
            .strip_prefix('.')
            .map_or(rest, |fraction| fraction.trim_start_matches(is_digit))
            .trim_start();
        for (half, hours_before) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
            if let Some(after) =
                rest.strip_prefix(half).filter(|after| !after.starts_with(char::is_alphabetic))
            {
                (hours, rest) = (hours % 12 + hours_before, after.trim_start());
            }
        }
        let word = rest.split([' ', ',', ';', '[']).next().unwrap_or_default();
        let name = word.trim_matches(['(', ')']);
        let offset = name.trim_start_matches("utc").trim_start_matches("gmt");
        let zone = Zone::named(name).or_else(|| Zone::of_offset(offset));
        let rest = if zone.is_some() { &rest[word.len()..] } else { rest };
        let clock = Self { seconds: hours * HOUR + minutes * 60 + seconds, zone };
        (hours < 24 && minutes < 60 && seconds <= 60).then(|| (clock, rest.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_give_one_instant() {
        let day = Date::constant(2024, 3, 12);
        for text in [
            "2024-03-12 20:00:00 GMT",
            "2024-03-12T20:00:00.250Z",
            "2024-03-12 16:00:00-04:00",
            "2024-03-12 21:00+0100",
            "Date: March 12, 2024 at 4:00 PM EDT Bid: 0",
            "Mar 12 2024 @ 16:00 ET,Bid",
            "3/12/2024 3:00 p.m. (CT)",
            "12.03.2024 21:00 MEZ",
            "Tue Mar 12 2024 21:00:00 GMT+0100",
            "12MAR2024:20:00:00 UTC",
            "2024-03-12 16:00 America/New_York",
            "1710273600000",
        ] {
            let clock = Clock::find(text).unwrap();
            assert_eq!(clock.seconds - clock.zone.unwrap().offset(day), 20 * HOUR, "{text}");
        }
        assert_eq!(Clock::find("12:30 AM"), Some(Clock { seconds: HOUR / 2, zone: None }));
        assert_eq!(["2024-03-12", "Last: 4000", "25:00", "é:1"].map(Clock::find), [None; 4]);
        assert_eq!(Clock::at_end_of("16:00 Mars"), None);
    }

    #[test]
    fn summer_time_starts_and_ends_on_its_sundays() {
        let hours =
            |zone: Zone, year, month, day| zone.offset(Date::constant(year, month, day)) / HOUR;
        assert_eq!(
            [hours(Zone::NEW_YORK, 2024, 3, 9), hours(Zone::NEW_YORK, 2024, 3, 10)],
            [-5, -4]
        );
        assert_eq!(
            [hours(Zone::NEW_YORK, 2024, 11, 2), hours(Zone::NEW_YORK, 2024, 11, 3)],
            [-4, -5]
        );
        assert_eq!(
            [hours(Zone::NEW_YORK, 2006, 4, 1), hours(Zone::NEW_YORK, 2006, 4, 2)],
            [-5, -4]
        );
        assert_eq!(
            [hours(Zone::FRANKFURT, 2024, 3, 30), hours(Zone::FRANKFURT, 2024, 3, 31)],
            [1, 2]
        );
    }
}
