//! Times as people write them: years, tenors and dates.

use std::str::FromStr;

use jiff::civil::Date;

use crate::Error;
use crate::error::quoted;
use crate::table::{Unit, day_number, iso_date};

/// A maturity, start or horizon: years (`0.25`), a tenor (`10D`, `2W`, `3M`, `2Y`) or a date (`2025-12-19`).
///
/// A day is 1/365 of a year, and a month 1/12. There are no holidays or day counts.
///
/// ```
/// use jd_io::Term;
///
/// assert_eq!("3M".parse::<Term>()?.years(None)?, 0.25);
/// assert_eq!("2025-03-15".parse::<Term>()?.years(Some("2025-01-01"))?, 0.2);
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term(Form);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Years(f64),
    Date(Date),
}

impl Term {
    /// The years from `today`, which is written as `2025-01-01` and matters only for a date.
    ///
    /// # Errors
    /// If this is a date, and `today` is missing, malformed or later.
    pub fn years(&self, today: Option<&str>) -> Result<f64, Error> {
        let date = match self.0 {
            Form::Years(years) => return Ok(years),
            Form::Date(date) => date,
        };
        let Some(today) = today.map(iso_date).transpose()? else {
            return Err(Error::new(format!(
                "the years to {date} depend on today's date; give --date YYYY-MM-DD"
            )));
        };
        if date < today {
            return Err(Error::new(format!("{date} is before today's date, {today}")));
        }
        Ok((day_number(date) - day_number(today)) / Unit::Days.per_year())
    }

    /// Whether it is a date, and so needs today's.
    pub fn is_date(&self) -> bool {
        self.date().is_some()
    }

    pub(crate) fn date(&self) -> Option<Date> {
        match self.0 {
            Form::Years(_) => None,
            Form::Date(date) => Some(date),
        }
    }
}

impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let years = text.trim().parse().ok().or_else(|| tenor_years(text));
        let form = years.map(Form::Years).or_else(|| iso_date(text).ok().map(Form::Date));
        form.map(Self).ok_or_else(|| {
            Error::new(format!(
                "expected years, a tenor such as 10D, 3M or 2Y, or a date such as 2025-12-19, got {}",
                quoted(text)
            ))
        })
    }
}

const UNITS: [(&[&str], f64); 4] = [
    (&["y", "yr", "yrs", "year", "years"], 1.0),
    (&["m", "mo", "mos", "mth", "month", "months"], Unit::Months.per_year()),
    (&["w", "wk", "week", "weeks"], Unit::Days.per_year() / 7.0),
    (&["d", "day", "days"], Unit::Days.per_year()),
];

/// The years of `3M`, `1.5 Month`, `10-year` or `O/N`.
pub(crate) fn tenor_years(label: &str) -> Option<f64> {
    let label = label.trim().to_lowercase();
    if ["on", "o/n", "overnight"].contains(&&*label) {
        return Some(1.0 / Unit::Days.per_year());
    }
    let (count, unit) = label.split_at(label.find(char::is_alphabetic)?);
    let (_, per_year) = UNITS.iter().find(|(names, _)| names.contains(&unit))?;
    let count: f64 = count.trim_end_matches([' ', '-', '_']).parse().ok()?;
    Some(count / per_year)
}
