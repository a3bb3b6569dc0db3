//! A column of maturities that are numbers or tenors.

use jiff::civil::Date;

use super::moment::Moment;
use crate::Error;
use crate::surface::DropReason;
use crate::surface::fields::DAYS;
use crate::surface::listing::Maturities;
use crate::table::{Column, Row, Table, Unit, day_number};
use crate::term::tenor_years;

#[derive(Clone, Copy)]
enum Cell {
    /// In the column's unit.
    Number(f64),
    /// In years, from a unit of its own.
    Tenor(f64),
}

pub(super) struct Numbers {
    cells: Vec<Option<Cell>>,
    /// `None` if nothing says, and they are taken as years.
    pub(super) unit: Option<Unit>,
}

impl Numbers {
    pub(super) fn read(
        table: &Table,
        column: &Column,
        expiries: &[Option<Moment>],
        given: Option<Unit>,
    ) -> Result<Self, Error> {
        let cell = |row: &Row| {
            let refuse = |problem: String| Err(Error::new(problem).at_line(row.line));
            let cell = match tenor_years(row.cell(column)) {
                Some(years) => Cell::Tenor(years),
                None if row.is_note => return Ok(None),
                None => match table.number(row, column)? {
                    Some(reading) if reading.is_percent => {
                        return refuse("maturity cannot be a percentage".to_owned());
                    }
                    Some(reading) => Cell::Number(reading.value),
                    None => return Ok(None),
                },
            };
            let (Cell::Number(value) | Cell::Tenor(value)) = cell;
            if value < 0.0 {
                return refuse(format!("maturity must be finite and above 0, got {value}"));
            }
            Ok(Some(cell))
        };
        let mut numbers =
            Self { cells: table.rows().iter().map(cell).collect::<Result<_, _>>()?, unit: None };
        let is_days = column.field == DAYS || numbers.keep_pace_with(expiries);
        numbers.unit = column
            .unit
            .filter(|&unit| unit != Unit::Decimal)
            .or(given)
            .or(is_days.then_some(Unit::Days));
        Ok(numbers)
    }

    /// Each number with its row's expiry.
    fn dated<'a>(
        &'a self,
        expiries: &'a [Option<Moment>],
    ) -> impl Iterator<Item = (f64, Date)> + 'a {
        self.cells.iter().zip(expiries).filter_map(|pair| match pair {
            (Some(Cell::Number(number)), Some(expiry)) => Some((*number, expiry.date)),
            _ => None,
        })
    }

    /// Whether the numbers grow by one for each day of expiry.
    fn keep_pace_with(&self, expiries: &[Option<Moment>]) -> bool {
        let ends = self
            .dated(expiries)
            .min_by_key(|pair| pair.1)
            .zip(self.dated(expiries).max_by_key(|pair| pair.1));
        ends.is_some_and(|((first, start), (last, end))| {
            ((last - first) / (day_number(end) - day_number(start)) - 1.0).abs() < 0.02
        })
    }

    /// The day from which they count, if they are whole days and all count from one.
    pub(super) fn counted_from(&self, expiries: &[Option<Moment>]) -> Option<Date> {
        let start = |(days, expiry): (f64, Date)| {
            let is_whole = days.fract() == 0.0 && days < 1e5;
            expiry
                .checked_sub(jiff::SignedDuration::from_hours(
                    24 * is_whole.then_some(days)? as i64,
                ))
                .ok()
        };
        let mut starts = self.dated(expiries).map(start);
        let first = starts.next()??;
        (self.unit == Some(Unit::Days) && starts.all(|start| start == Some(first))).then_some(first)
    }

    pub(super) fn has_tenors(&self) -> bool {
        self.cells.iter().any(|cell| matches!(cell, Some(Cell::Tenor(_))))
    }

    pub(super) fn unit_words(&self) -> &'static str {
        match self.unit {
            _ if self.has_tenors() => "tenors, at 365 days a year",
            Some(Unit::Days) => "days, at 365 a year",
            Some(Unit::Months) => "months",
            _ => "years",
        }
    }

    pub(super) fn maturities(&self) -> Maturities {
        let years = |cell: &Option<Cell>| match cell.ok_or(DropReason::MissingValue)? {
            Cell::Number(0.0) | Cell::Tenor(0.0) => Err(DropReason::Expired),
            Cell::Number(number) => Ok(number / self.unit.map_or(1.0, Unit::per_year)),
            Cell::Tenor(years) => Ok(years),
        };
        self.cells.iter().map(years).collect()
    }
}
