//! Each row's years to expiry, from a column of them or from two dates.

use jd_math::statistics::median;
use jiff::civil::{Date, Weekday};

use super::fields::{DATE, DAYS, EXPIRY, LAST_TRADE, MATURITY, TIME};
use super::listing::Listing;
use super::{DropReason, SurfaceReader};
use crate::table::{Column, Row, Table, Unit, date_in, day_number, instant, is_date, iso_date};
use crate::{Document, Error};

/// By the place of the row; or why it has none.
pub(super) type Maturities = Vec<Result<f64, DropReason>>;

/// Deribit's options expire at 08:00 UTC.
const DERIBIT_HOUR: f64 = 8.0 / 24.0;

/// A day, with its time where a file has one.
#[derive(Clone, Copy)]
struct Moment {
    date: Date,
    instant: Option<f64>,
}

impl Moment {
    fn on(date: Date) -> Self {
        Self { date, instant: None }
    }

    fn days_after(self, earlier: Self) -> f64 {
        self.instant.zip(earlier.instant).map_or_else(
            || day_number(self.date) - day_number(earlier.date),
            |(own, earlier)| own - earlier,
        )
    }
}

pub(super) struct Calendar<'a> {
    pub(super) maturities: Maturities,
    /// Those read, each with its meaning and unit.
    pub(super) used: Vec<(&'static str, &'a Column, Option<&'static str>)>,
    /// The column of maturities, if their unit was only assumed.
    pub(super) assumed: Option<&'a Column>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    table: &'a Table,
}

impl<'a> Calendar<'a> {
    pub(super) fn new(
        table: &'a Table,
        document: &Document,
        listing: &Listing<'_>,
        given: &SurfaceReader,
    ) -> Result<Self, Error> {
        let mut calendar = Self {
            maturities: Vec::new(),
            used: Vec::new(),
            assumed: None,
            notes: Vec::new(),
            warnings: Vec::new(),
            table,
        };
        let [date, expiry] =
            [&given.date, &given.expiry].map(|date| date.as_deref().map(iso_date).transpose());
        let (date, expiry) = (date?, expiry?);
        let holds_dates = |column: &&Column| {
            table.rows().iter().find_map(|row| table.text(row, column)).is_some_and(is_date)
        };
        let numbers =
            table.column(MATURITY).filter(|column| !holds_dates(column)).or(table.column(DAYS));
        let column = table.column(EXPIRY).or(table.column(MATURITY).filter(holds_dates));
        let expiries = match expiry {
            Some(_)
                if numbers.or(column).is_some()
                    || listing.contracts.iter().any(Option::is_some) =>
            {
                return Err(Error::new(
                    "--expiry is for a table that has no expiries, and this one has its own",
                ));
            }
            Some(expiry) => Ok(Some(vec![Some(Moment::on(expiry)); table.rows().len()])),
            None => calendar.expiries(column, listing),
        };
        let today = calendar.quote_date(document, date);
        calendar.maturities = match (numbers, expiries) {
            (Some(column), expiries) if date.is_none() || !matches!(expiries, Ok(Some(_))) => {
                calendar.used.retain(|(meaning, ..)| *meaning != "expiry");
                calendar.read_numbers(
                    column,
                    &expiries.ok().flatten().unwrap_or_default(),
                    given.maturity_unit,
                )?
            }
            (_, expiries) => {
                let expiries = expiries?.ok_or_else(|| Error::new("the table needs a `maturity` column in years, an `expiry` column, or --expiry"))?;
                let today = today.clone()?.day.ok_or_else(|| calendar.ask_for_date())?;
                let years = |expiry: &Option<Moment>| {
                    Ok(expiry.ok_or(DropReason::MissingValue)?.days_after(today)
                        / Unit::Days.per_year())
                };
                let is_timed = today.instant.is_some()
                    && expiries.iter().flatten().any(|expiry| expiry.instant.is_some());
                calendar.note_day(today.date, is_timed, date.is_none() && !listing.is_deribit());
                expiries
                    .iter()
                    .map(years)
                    .map(|years| {
                        years.and_then(|years| {
                            if years > 0.0 { Ok(years) } else { Err(DropReason::Expired) }
                        })
                    })
                    .collect()
            }
        };
        today?
            .others
            .into_iter()
            .for_each(|place| calendar.maturities[place] = Err(DropReason::OtherDate));
        Ok(calendar)
    }

    /// `may_be_shut` if the day is a file's own, from a market that closes at weekends.
    fn note_day(&mut self, today: Date, is_timed: bool, may_be_shut: bool) {
        let span =
            if is_timed { "time from the quotes' own hour" } else { "calendar days from then" };
        self.notes
            .push(format!("quote date: {today}; a maturity is the {span}, at 365 days a year"));
        if may_be_shut && matches!(today.weekday(), Weekday::Saturday | Weekday::Sunday) {
            self.warnings.push(format!(
                "{today} is in a weekend; if the prices are Friday's, give that day as --date"
            ));
        }
        // A trade's time may be in UTC, and so a day ahead.
        if let Some(trade) =
            self.latest_trade().filter(|&trade| day_number(trade) > day_number(today) + 1.0)
        {
            self.warnings
                .push(format!("the quotes are taken as of {today}, but have a trade on {trade}"));
        }
    }

    /// `None` where a cell is missing.
    fn moments(&self, column: &Column) -> Result<Vec<Option<Moment>>, Error> {
        let is_filled = |row: &&Row| !row.is_note && self.table.text(row, column).is_some();
        let mut dates = self
            .table
            .dates(&self.table.rows().iter().filter(is_filled).collect::<Vec<_>>(), column)?
            .into_iter();
        let mut moment = |row: &Row| {
            dates.next().map(|date| Moment { date, instant: instant(row.cell(column), date) })
        };
        Ok(self
            .table
            .rows()
            .iter()
            .map(|row| if is_filled(&row) { moment(row) } else { None })
            .collect())
    }

    fn expiries(
        &mut self,
        column: Option<&'a Column>,
        listing: &Listing<'_>,
    ) -> Result<Option<Vec<Option<Moment>>>, Error> {
        let of_name = |contract: &Option<super::contract::Contract<'_>>| {
            contract.map(|own| Moment {
                date: own.expiry,
                instant: own.is_deribit.then(|| day_number(own.expiry) + DERIBIT_HOUR),
            })
        };
        let named = listing
            .contracts
            .iter()
            .any(Option::is_some)
            .then(|| listing.contracts.iter().map(of_name).collect());
        match column.map(|column| (column, self.moments(column))) {
            Some((column, Ok(moments))) => {
                self.used.push(("expiry", column, None));
                let is_deribit = listing.is_deribit();
                let timed = |own: Moment| Moment {
                    instant: own
                        .instant
                        .or(is_deribit.then(|| day_number(own.date) + DERIBIT_HOUR)),
                    ..own
                };
                Ok(Some(moments.into_iter().map(|own| own.map(timed)).collect()))
            }
            // The names leave no doubt of day and month.
            Some((_, Err(error))) if named.is_none() => Err(error),
            _ => Ok(named),
        }
    }

    fn quote_date(&mut self, document: &Document, given: Option<Date>) -> Result<QuoteDate, Error> {
        let Some(column) = self.table.column(DATE).or(self.table.column(TIME)) else {
            let lines = self.table.preamble(document);
            let mut dates = lines
                .iter()
                .filter_map(|cells| date_in(&cells.join(" "), document.options.date_order));
            // Of two dates there, either may be that of an export.
            let titled = dates.next().filter(|&first| dates.all(|other| other == first));

            return Ok(QuoteDate { day: given.or(titled).map(Moment::on), others: Vec::new() });
        };
        self.used.push(("date", column, None));
        let moments = self.moments(column)?;
        let order = |left: &&Moment, right: &&Moment| left.days_after(**right).total_cmp(&0.0);
        let (Some(&first), Some(&last)) =
            (moments.iter().flatten().min_by(order), moments.iter().flatten().max_by(order))
        else {
            return Ok(QuoteDate { day: given.map(Moment::on), others: Vec::new() });
        };
        // A snapshot takes minutes, and may cross midnight.
        if last.days_after(first) < 0.5 || last.date == first.date {
            if let Some(date) = given.filter(|&date| date != last.date) {
                self.warnings.push(format!(
                    "the quotes say that they are of {}, but are taken as of {date}",
                    last.date
                ));
            }
            let own = Moment {
                date: last.date,
                instant: median(moments.iter().flatten().filter_map(|moment| moment.instant)),
            };
            return Ok(QuoteDate {
                day: Some(given.filter(|&date| date != own.date).map_or(own, Moment::on)),
                others: Vec::new(),
            });
        }
        let is_on = |place: usize| moments[place].is_some_and(|moment| Some(moment.date) == given);
        if !(0..moments.len()).any(is_on) {
            return Err(Error::new(format!(
                "the table has quotes from {} to {}; choose one of its days by --date",
                first.date, last.date
            )));
        }
        Ok(QuoteDate {
            day: given.map(Moment::on),
            others: (0..moments.len()).filter(|&place| !is_on(place)).collect(),
        })
    }

    fn latest_trade(&self) -> Option<Date> {
        self.moments(self.table.column(LAST_TRADE)?)
            .ok()?
            .iter()
            .flatten()
            .map(|moment| moment.date)
            .max()
    }

    fn ask_for_date(&self) -> Error {
        let hint = self
            .latest_trade()
            .map_or_else(String::new, |date| format!(" (its latest trade is on {date})"));
        Error::new(format!(
            "the table has expiries, but not the day of its quotes; give --date YYYY-MM-DD{hint}"
        ))
    }

    fn read_numbers(
        &mut self,
        column: &'a Column,
        expiries: &[Option<Moment>],
        given: Option<Unit>,
    ) -> Result<Maturities, Error> {
        let number = |row: &Row| match self.table.number(row, column) {
            _ if row.is_note => Ok(None),
            Ok(Some(reading)) if reading.is_percent => {
                Err(Error::new("maturity cannot be a percentage").at_line(row.line))
            }
            Ok(Some(reading)) if reading.value < 0.0 => Err(Error::new(format!(
                "maturity must be finite and above 0, got {}",
                reading.value
            ))
            .at_line(row.line)),
            other => other.map(|reading| reading.map(|reading| reading.value)),
        };
        let numbers = self.table.rows().iter().map(number).collect::<Result<Vec<_>, _>>()?;
        // Numbers that keep pace with the expiries are days.
        let dated =
            || numbers.iter().zip(expiries).filter_map(|(&number, &expiry)| number.zip(expiry));
        let pace = dated().next().and_then(|(first, start)| {
            let (last, end) = dated().max_by(|left, right| {
                left.1.days_after(start).abs().total_cmp(&right.1.days_after(start).abs())
            })?;
            Some((last - first) / end.days_after(start))
        });
        let is_days = column.field == DAYS || pace.is_some_and(|pace| (pace - 1.0).abs() < 0.02);
        let unit = column
            .unit
            .filter(|&unit| unit != Unit::Decimal)
            .or(given)
            .or(is_days.then_some(Unit::Days));
        self.assumed = unit.is_none().then_some(column);
        self.used.push((
            "maturity",
            column,
            Some(match unit {
                Some(Unit::Days) => "days, at 365 a year",
                Some(Unit::Months) => "months",
                _ => "years",
            }),
        ));
        let years = |number: Option<f64>| match number.ok_or(DropReason::MissingValue)? {
            0.0 => Err(DropReason::Expired),
            number => Ok(number / unit.map_or(1.0, Unit::per_year)),
        };
        Ok(numbers.into_iter().map(years).collect())
    }
}

#[derive(Clone)]
struct QuoteDate {
    day: Option<Moment>,
    /// The places of the rows of other days.
    others: Vec<usize>,
}
