//! A column of dates. Day against month is settled by the whole column, or not at all.

use jiff::civil::Date;

use super::{Column, Row};
use crate::Error;
use crate::error::quoted;

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

#[derive(Clone, Copy)]
enum Order {
    MonthFirst,
    DayFirst,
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

/// The date of each row.
pub(crate) fn dates(rows: &[&Row], column: &Column) -> Result<Vec<Date>, Error> {
    let [month_first, day_first] = [Order::MonthFirst, Order::DayFirst].map(|order| {
        rows.iter()
            .map(|&row| parse(row.cell(column), order).ok_or(row))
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
                    "may have its day or its month first, and no other date shows which; write dates as 2021-02-05",
                ),
                None => Ok(one),
            }
        }
        (Ok(dates), _) | (_, Ok(dates)) => Ok(dates),
        // The order that held the longer is the likelier.
        (Err(one), Err(other)) => refuse(
            if one.line > other.line { one } else { other },
            "is not a date in the form of the others; write dates as 2021-02-05",
        ),
    }
}

/// Three parts, then perhaps a time of day. A year of two digits is from 1969 to 2068, as in POSIX.
fn parse(cell: &str, order: Order) -> Option<Date> {
    let lowered = cell.to_ascii_lowercase();
    let lowered = match lowered
        .get(..8)
        .filter(|digits| lowered.len() == 8 && digits.bytes().all(|byte| byte.is_ascii_digit()))
    {
        Some(digits) => format!("{}-{}-{}", &digits[..4], &digits[4..6], &digits[6..]),
        None => lowered,
    };
    let mut parts = lowered.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    let [first, second, third] = [parts.next()?, parts.next()?, parts.next()?.split('t').next()?];
    let named = |part: &str| {
        MONTHS.iter().position(|month| part.starts_with(month)).map(|place| place as i8 + 1)
    };
    let [year, month, day] = match order {
        _ if first.len() == 4 && named(first).is_none() => [first, second, third],
        _ if named(second).is_some() => [third, second, first],
        Order::DayFirst if named(first).is_none() => [third, second, first],
        _ => [third, first, second],
    };
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ 69..) => 1900 + year,
        (2, year) => 2000 + year,
        _ => return None,
    };
    Date::new(year, named(month).or_else(|| month.parse().ok())?, day.parse().ok()?).ok()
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
        ] {
            assert_eq!(parse(cell, Order::DayFirst), Date::new(2021, 2, 5).ok(), "{cell}");
        }
        assert_eq!(parse("2/5/21", Order::MonthFirst), Date::new(2021, 2, 5).ok());
        for cell in ["2021-02-30", "13/13/2021", "44232", "", "é"] {
            assert_eq!(parse(cell, Order::MonthFirst), None, "{cell}");
        }
    }
}
