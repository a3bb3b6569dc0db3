//! A column of dates. Day against month is settled by the whole column, or not at all.

use jiff::civil::Date;
use jiff::{SignedDuration, ToSpan};

use super::{Column, Row, Table};
use crate::error::quoted;
use crate::{DateOrder as Order, Error};

/// How each starts in English, and then in German, French and Spanish where that differs.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene"],
    &["feb", "fév"],
    &["mar", "mär", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai"],
    &["jun", "juin"],
    &["jul", "juil"],
    &["aug", "aoû", "ago"],
    &["sep"],
    &["oct", "okt"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const EPOCH: Date = Date::constant(1970, 1, 1);

/// Calendar days from 1970.
pub(crate) fn day_number(date: Date) -> f64 {
    date.duration_since(EPOCH).as_secs_f64() / 86_400.0
}

/// Of a Unix time in seconds, milliseconds, microseconds or nanoseconds.
pub(super) fn unix_seconds(cell: &str) -> Option<i64> {
    let digits = cell.strip_suffix(".0").unwrap_or(cell);
    let per_second = match digits.len() {
        9 | 10 => 1,
        12 | 13 => 1_000,
        15 | 16 => 1_000_000,
        18 | 19 => 1_000_000_000,
        _ => return None,
    };
    i64::try_from(digits.parse::<u64>().ok()? / per_second).ok()
}

/// The first date in a line of prose that needs no order of day and month, or that has the one given.
pub(crate) fn date_in(text: &str, order: Option<Order>) -> Option<Date> {
    let starts = text
        .char_indices()
        .filter(|&(place, _)| place == 0 || text[..place].ends_with(' '))
        .take(50);
    starts.filter(|&(place, _)| text[place..].parse::<f64>().is_err()).find_map(
        |(place, _)| match [Order::MonthFirst, Order::DayFirst]
            .map(|own| spelled(&text[place..], order.unwrap_or(own), true))
        {
            [Some(one), Some(other)] => (one == other).then_some(one),
            [one, other] => one.or(other),
        },
    )
}

/// A date with its year first, as a user gives one.
pub(crate) fn iso_date(text: &str) -> Result<Date, Error> {
    text.trim().parse().map_err(|_| {
        Error::new(format!("expected a date such as 2021-02-05, got {}", quoted(text)))
    })
}

/// Whether a cell is a date in either order, and could not be a number.
pub(crate) fn is_date(cell: &str) -> bool {
    cell.parse::<f64>().is_err()
        && [Order::MonthFirst, Order::DayFirst]
            .into_iter()
            .any(|order| parse(cell, order).is_some())
}

impl Table {
    /// The date of each row.
    pub(crate) fn dates(&self, rows: &[&Row], column: &Column) -> Result<Vec<Date>, Error> {
        let is_iso = |row: &&&Row| iso_date(row.cell(column)).is_ok();
        // A spreadsheet turns the dates that suit its own order into dates, right or wrong, and leaves the others as text.
        if let Some(row) = rows
            .iter()
            .find(|row| !is_iso(row) && is_date(row.cell(column)))
            .filter(|_| self.is_sheet && rows.iter().any(|row| is_iso(&row)))
        {
            let problem = "is text among cells that are dates, whose days and months the spreadsheet may have swapped; use the original file";
            return Err(
                Error::new(format!("{} {problem}", quoted(row.cell(column)))).at_line(row.line)
            );
        }
        let found = dates(rows, column, self.date_order)?;
        let span = |dates: &[Date]| {
            dates
                .iter()
                .min()
                .zip(dates.iter().max())
                .map(|(first, last)| last.duration_since(*first))
        };
        let is_likelier = |other: &Vec<Date>| {
            (other.is_sorted() || other.iter().rev().is_sorted()) && span(other) < span(&found)
        };
        let year_first = rows.iter().map(|row| {
            parse(row.cell(column), Order::YearFirst).filter(|_| !row.cell(column).contains('.'))
        });
        if self.date_order.is_none()
            && year_first.collect::<Option<_>>().as_ref().is_some_and(is_likelier)
        {
            let problem = format!(
                "{} may have its year first or last; give --date-order ymd, dmy or mdy",
                quoted(rows[0].cell(column))
            );
            return Err(Error::new(problem).at_line(rows[0].line));
        }
        Ok(found)
    }
}

fn dates(rows: &[&Row], column: &Column, given: Option<Order>) -> Result<Vec<Date>, Error> {
    let [month_first, day_first] = [Order::MonthFirst, Order::DayFirst].map(|order| {
        rows.iter()
            .map(|&row| parse(row.cell(column), given.unwrap_or(order)).ok_or(row))
            .collect::<Result<Vec<_>, _>>()
    });
    let refuse = |row: &Row, problem: &str| {
        Err(Error::new(format!("{} {problem}", quoted(row.cell(column)))).at_line(row.line))
    };
    match (month_first, day_first) {
        (Ok(one), Ok(other)) => {
            match one.iter().zip(&other).position(|(one, other)| one != other) {
                Some(place) => refuse(
                    rows[place],
                    "may have its day or its month first, and no other date shows which; give --date-order dmy or mdy",
                ),
                None => Ok(one),
            }
        }
        (Ok(dates), _) | (_, Ok(dates)) => Ok(dates),
        // The order that held the longer is the likelier.
        (Err(one), Err(other)) => refuse(
            if one.line > other.line { one } else { other },
            if given.is_some() {
                "is not a date in the order of --date-order"
            } else if one.line.max(other.line) == rows[0].line {
                "is not a date in a known form; write dates as 2021-02-05"
            } else {
                "is not a date in the form of the others; write dates as 2021-02-05"
            },
        ),
    }
}

/// A spelled date, a Unix time, or a spreadsheet's count of days from 1955 to 2064.
fn parse(cell: &str, order: Order) -> Option<Date> {
    if let Some(seconds) = unix_seconds(cell) {
        return EPOCH.checked_add(SignedDuration::from_secs(seconds)).ok();
    }
    match cell.parse::<f64>() {
        Ok(serial @ 20_000.0..60_000.0) => {
            Date::constant(1899, 12, 30).checked_add((serial as i32).days()).ok()
        }
        _ => spelled(cell, order, false),
    }
}

/// Three parts, perhaps between a weekday and a time of day; or a year and its month or quarter, which stand
/// for their last day. A year of two digits is from 1969 to 2068, as in POSIX.
fn spelled(cell: &str, order: Order, needs_century: bool) -> Option<Date> {
    let lowered: String = cell.chars().take(40).flat_map(char::to_lowercase).collect();
    let mut parts =
        words(&lowered).filter(|part| !["st", "nd", "rd", "th"].contains(part)).peekable();
    parts.next_if(|part| WEEKDAYS.iter().any(|day| part.starts_with(day)));
    let named = |part: &str| {
        MONTHS
            .iter()
            .position(|starts| starts.iter().any(|start| part.starts_with(start)))
            .map(|place| place as i8 + 1)
    };
    let month = |part: &str| named(part).or_else(|| part.parse().ok());
    let year = |part: &str| match (part.len(), part.parse().ok()?) {
        (4, year) => Some(year),
        (2, year) if !needs_century => Some(year + if year < 69 { 2000 } else { 1900 }),
        _ => None,
    };
    let last_day = |year: &str, month: i8| {
        Date::new(year.parse().ok().filter(|_| year.len() == 4 && !needs_century)?, month, 1)
            .ok()
            .map(Date::last_of_month)
    };
    let [own_year, own_month, day] =
        match [parts.next()?, parts.next().unwrap_or_default(), parts.next().unwrap_or_default()] {
            [digits, "" | "t" | "0", _] if digits.len() == 8 && digits.is_ascii() => {
                [&digits[..4], &digits[4..6], &digits[6..]]
            }
            [year, "q", quarter] | ["q", quarter, year] => {
                return last_day(year, quarter.parse::<i8>().ok()?.checked_mul(3)?);
            }
            [year, own, ""] | [own, year, ""]
                if year.len() == 4 && named(year).is_none() && cell.parse::<f64>().is_err() =>
            {
                return last_day(year, month(own)?);
            }
            [first, second, third]
                if (first.len() == 4
                    || (order == Order::YearFirst
                        && third.len() < 4
                        && named(second).is_none()))
                    && named(first).is_none() =>
            {
                [first, second, third]
            }
            [first, second, third]
                if named(second).is_some()
                    || (order == Order::DayFirst && named(first).is_none()) =>
            {
                [third, second, first]
            }
            [first, second, third] => [third, first, second],
        };
    Date::new(year(own_year)?, month(own_month)?, day.parse().ok()?).ok()
}

/// The runs of digits, and those of letters.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|letter: char| !letter.is_alphanumeric());
        let is_number = rest.chars().next()?.is_numeric();
        let end = rest
            .find(|letter: char| !letter.is_alphanumeric() || letter.is_numeric() != is_number)
            .unwrap_or(rest.len());
        let word = &rest[..end];
        rest = &rest[end..];
        Some(word)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_give_one_date() {
        for cell in [
            "2021-02-05",
            "20210205",
            "2021/2/5",
            "2021-02-05T00:00:00",
            "2021-02-05 00:00",
            "5-Feb-21",
            "Feb 5, 2021",
            "05.02.2021",
            "Fri Feb 05 2021",
            "Friday, 5th February 2021",
            "05FEB2021",
            "5. Februar 2021",
            "44232",
            "1612512000",
            "1612512000000",
        ] {
            assert_eq!(parse(cell, Order::DayFirst), Date::new(2021, 2, 5).ok(), "{cell}");
        }
        for cell in ["2021-03", "Mar 2021", "2021Q1", "Q1 2021"] {
            assert_eq!(parse(cell, Order::DayFirst), Date::new(2021, 3, 31).ok(), "{cell}");
        }
        assert_eq!(parse("2/5/21", Order::MonthFirst), Date::new(2021, 2, 5).ok());
        for cell in ["2021-02-30", "13/13/2021", "4423", "2021.5", "", "é"] {
            assert_eq!(parse(cell, Order::MonthFirst), None, "{cell}");
        }
    }
}
