//! Days with their hours, and the time from one to another.

use jiff::SignedDuration;
use jiff::civil::Date;

use crate::Error;
use crate::error::quoted;
use crate::surface::exchange::Exchange;
use crate::table::{Clock, Column, DAY, Row, Table, day_number, iso_date};

/// A day, with its time where a file has one.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) date: Date,
    pub(super) clock: Option<Clock>,
}

impl Moment {
    pub(super) fn on(date: Date) -> Self {
        Self { date, clock: None }
    }

    /// `2024-03-12`, `2024-03-12 10:00` or `2024-03-12T10:00 ET`, as a user gives one.
    pub(super) fn given(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let Some((day, time)) = text.split_once(['T', ' ']) else {
            return Ok(Self::on(iso_date(text)?));
        };
        let clock = Clock::at_end_of(time).ok_or_else(|| {
            Error::new(format!(
                "expected a time such as 10:00, 10:00 ET or 10:00+01:00 after the date, got {}",
                quoted(time)
            ))
        })?;
        Ok(Self { date: iso_date(day)?, clock: Some(clock) })
    }

    /// Those of a column; `None` where a cell is missing.
    pub(super) fn in_column(table: &Table, column: &Column) -> Result<Vec<Option<Self>>, Error> {
        let is_filled = |row: &&Row| !row.is_note && table.text(row, column).is_some();
        let mut dates = table
            .dates(&table.rows().iter().filter(is_filled).collect::<Vec<_>>(), column)?
            .into_iter();
        let mut moment =
            |row: &Row| Some(Self { date: dates.next()?, clock: Clock::find(row.cell(column)) });
        Ok(table
            .rows()
            .iter()
            .map(|row| if is_filled(&row) { moment(row) } else { None })
            .collect())
    }

    /// Programs write a plain date as its midnight, when most exchanges are shut.
    pub(super) fn without_midnight(self) -> Self {
        Self { clock: self.clock.filter(|clock| clock.seconds != 0), ..self }
    }

    /// The same moment by the exchange's calendar and clock.
    pub(super) fn at(self, exchange: &Exchange) -> Self {
        let Some(Clock { seconds, zone: Some(zone) }) = self.clock else { return self };
        let seconds = seconds - zone.offset(self.date) + exchange.zone.offset(self.date);
        Self::from_midnight(self.date, seconds)
    }

    pub(super) fn from_midnight(date: Date, seconds: i64) -> Self {
        let date = date.saturating_add(SignedDuration::from_hours(24 * seconds.div_euclid(DAY)));
        Self { date, clock: Some(Clock { seconds: seconds.rem_euclid(DAY), zone: None }) }
    }

    /// Seconds from 1970 by the exchange's clock, for a moment that is [`Self::at`] it. A plain date is at the close.
    pub(super) fn local_seconds(self, exchange: &Exchange) -> i64 {
        day_number(self.date) as i64 * DAY
            + self.clock.map_or(exchange.close, |clock| clock.seconds)
    }

    /// The days that pass from `earlier`. From a plain date they are counted on the clock, without the
    /// hour of summer time, so that a close is a whole number of days after it.
    pub(super) fn days_after(self, earlier: Self, exchange: &Exchange) -> f64 {
        let on_the_clock = self.local_seconds(exchange) - earlier.local_seconds(exchange);
        let change = exchange.zone.offset(self.date) - exchange.zone.offset(earlier.date);
        (on_the_clock - if earlier.clock.is_some() { change } else { 0 }) as f64 / DAY as f64
    }
}

/// As `09:30`.
pub(super) fn hour_words(seconds: i64) -> String {
    format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60)
}
