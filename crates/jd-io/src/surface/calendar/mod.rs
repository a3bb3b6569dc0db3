//! Each row's years to expiry: from a column of them, or from the moment of the quotes to that of settlement.

mod moment;
mod numbers;
mod today;

use std::collections::BTreeSet;

use jd_math::text::list;
use jiff::civil::{Date, Weekday};

use moment::{Moment, hour_words};
use numbers::Numbers;
use today::Today;

use super::DropReason;
use super::dropped::no_quotes;
use super::exchange::{Exchange, settlement_day};
use super::fields::{DAYS, EXPIRY, LAST_TRADE, MATURITY};
use super::given::Given;
use super::listing::{Listing, Maturities};
use crate::error::quoted;
use crate::table::{Clock, Column, Table, Unit, day_number, is_date};
use crate::term::tenor_years;
use crate::{Document, Error};

pub(super) struct Calendar<'a> {
    pub(super) maturities: Maturities,
    /// The day of the quotes, and each row's expiry as it is listed, where they are known.
    pub(super) date: Option<Date>,
    pub(super) expiry_dates: Vec<Option<Date>>,
    /// The columns read, each with its meaning and unit.
    pub(super) used: Vec<(&'static str, &'a Column, Option<&'static str>)>,
    /// The column of maturities, if their unit was only assumed.
    pub(super) assumed: Option<&'a Column>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

/// The user's word on when the options settle.
#[derive(Clone, Copy)]
enum Settlement {
    Open,
    Close,
    At(Clock),
}

impl Settlement {
    fn given(text: &str) -> Result<Self, Error> {
        match &*text.trim().to_lowercase() {
            "open" | "am" => Ok(Self::Open),
            "close" | "pm" => Ok(Self::Close),
            _ => Clock::at_end_of(text).map(Self::At).ok_or_else(|| {
                Error::new(format!(
                    "--settlement is open, close or a time such as 17:30 or 17:30+01:00, got {}",
                    quoted(text)
                ))
            }),
        }
    }
}

/// The columns that say when a row expires.
struct Columns<'a> {
    numbers: Option<&'a Column>,
    dates: Option<&'a Column>,
}

impl<'a> Columns<'a> {
    /// People title years `Expiry` and dates `Maturity`, so the cells decide.
    fn of(table: &'a Table) -> Self {
        /// A spreadsheet's day numbers start above this.
        const MOST_DAYS: f64 = 20_000.0;
        let first = |column: &Column| {
            table.rows().iter().filter(|row| !row.is_note).find_map(|row| table.text(row, column))
        };
        let holds_dates = |column: &&Column| {
            first(column).is_some_and(|cell| is_date(cell) && tenor_years(cell).is_none())
        };
        let holds_numbers = |column: &&Column| {
            first(column).is_some_and(|cell| {
                tenor_years(cell).is_some()
                    || table.loose_number(cell).is_some_and(|number| number < MOST_DAYS)
            })
        };
        let (maturity, expiry) = (table.column(MATURITY), table.column(EXPIRY));
        Self {
            numbers: maturity
                .filter(|column| !holds_dates(column))
                .or(table.column(DAYS))
                .or(expiry.filter(holds_numbers)),
            dates: expiry.filter(|column| !holds_numbers(column)).or(maturity.filter(holds_dates)),
        }
    }
}

impl<'a> Calendar<'a> {
    pub(super) fn new(
        table: &'a Table,
        document: &Document,
        listing: &Listing<'_>,
        given: &Given,
    ) -> Result<Self, Error> {
        let date = given.date.as_deref().map(Moment::given).transpose()?;
        let settlement = given.settlement.as_deref().map(Settlement::given).transpose()?;
        let columns = Columns::of(table);
        let expiries = expiries(table, &columns, listing, given.expiry.as_deref());
        // A column of numbers can stand in for dates that cannot be read.
        let expiries = if columns.numbers.is_some() && given.expiry.is_none() {
            expiries.unwrap_or_default()
        } else {
            expiries?
        };
        let today = Today::new(table, document, listing, date)?;
        let mut calendar = Self {
            maturities: Vec::new(),
            date: today.moment.map(|moment| moment.date),
            expiry_dates: (0..table.rows().len())
                .map(|place| Some(expiries.get(place).copied()??.date))
                .collect(),
            used: today.columns.iter().map(|&column| ("date", column, None)).collect(),
            assumed: None,
            notes: Vec::new(),
            warnings: today.warning.iter().cloned().collect(),
        };

        // The numbers count, unless a date is given. Whole days only round the dates, which then give the hours too.
        let mut start = today.moment;
        if let Some(column) = columns.numbers.filter(|_| date.is_none() || expiries.is_empty()) {
            let numbers = Numbers::read(table, column, &expiries, given.maturity_unit)?;
            calendar.used.push(("maturity", column, Some(numbers.unit_words())));
            match numbers.counted_from(&expiries) {
                Some(day) if start.is_none_or(|moment| moment.date == day) => {
                    start = start.or(Some(Moment::on(day)))
                }
                _ => {
                    calendar.assumed =
                        (numbers.unit.is_none() && !numbers.has_tenors()).then_some(column);
                    calendar.maturities = numbers.maturities();
                    calendar.warnings.extend(settlement.map(|_| {
                        "--settlement is not used, as the table states its maturities".to_owned()
                    }));
                    return Ok(calendar.without(&today.others));
                }
            }
        }

        if table.rows().is_empty() {
            return Err(no_quotes());
        }
        if expiries.is_empty() {
            return Err(Error::new(
                "the table needs a `maturity` column in years, an `expiry` column, or --expiry",
            ));
        }
        let start = start.ok_or_else(|| ask_for_date(table))?;
        calendar.used.extend(columns.dates.map(|column| ("expiry", column, None)));
        calendar.count_from(start, &expiries, settlement, &today.exchange, listing);
        let may_be_shut =
            date.is_none() && today.moment.is_some() && today.exchange != Exchange::DERIBIT;
        calendar.doubt_day(start.date, may_be_shut, table);
        Ok(calendar.without(&today.others))
    }

    fn without(mut self, other_days: &[usize]) -> Self {
        for &place in other_days {
            self.maturities[place] = Err(DropReason::OtherDate);
        }
        self
    }

    /// Sets each maturity to the time from `start` to the row's settlement.
    fn count_from(
        &mut self,
        start: Moment,
        expiries: &[Option<Moment>],
        given: Option<Settlement>,
        exchange: &Exchange,
        listing: &Listing<'_>,
    ) {
        let mut hours = BTreeSet::new();
        let mut years = |(place, expiry): (usize, &Option<Moment>)| {
            let listed = expiry.ok_or(DropReason::MissingValue)?.without_midnight();
            let date =
                if listed.clock.is_none() { settlement_day(listed.date) } else { listed.date };
            let clock = match given {
                Some(Settlement::At(clock)) => clock,
                Some(Settlement::Open) => exchange.settlement(true),
                Some(Settlement::Close) => exchange.settlement(false),
                None => listed
                    .clock
                    .unwrap_or_else(|| exchange.settlement(listing.settles_early(place, date))),
            };
            let end = Moment { date, clock: Some(clock) }.at(exchange);
            hours.extend(end.clock.map(|clock| clock.seconds));
            Some(end.days_after(start, exchange) / Unit::Days.per_year())
                .filter(|&years| years > 0.0)
                .ok_or(DropReason::Expired)
        };
        self.maturities = expiries.iter().enumerate().map(&mut years).collect();
        self.date = Some(start.date);

        let hour = start.clock.map_or_else(
            || format!("taken as {}", hour_words(exchange.close)),
            |clock| hour_words(clock.seconds),
        );
        self.notes.push(format!(
            "quote date: {}, {hour} {}; a maturity is the time from then to settlement at {}, at 365 days a year",
            start.date,
            exchange.place,
            list(hours.into_iter().take(4).map(hour_words))
        ));
    }

    /// `may_be_shut` if the day is a file's own, from a market that closes at weekends.
    fn doubt_day(&mut self, today: Date, may_be_shut: bool, table: &Table) {
        if may_be_shut && matches!(today.weekday(), Weekday::Saturday | Weekday::Sunday) {
            self.warnings.push(format!(
                "{today} is in a weekend; if the prices are Friday's, give that day as --date"
            ));
        }
        // A trade's time may be in UTC, and so a day ahead.
        if let Some(trade) =
            latest_trade(table).filter(|&trade| day_number(trade) > day_number(today) + 1.0)
        {
            self.warnings
                .push(format!("the quotes are taken as of {today}, but have a trade on {trade}"));
        }
    }
}

/// Each row's expiry, from its column, its contract's name or the user. It is empty if there are none.
fn expiries(
    table: &Table,
    columns: &Columns<'_>,
    listing: &Listing<'_>,
    given: Option<&str>,
) -> Result<Vec<Option<Moment>>, Error> {
    let is_named = listing.contracts.iter().any(Option::is_some);
    if let Some(given) = given {
        if is_named || columns.numbers.or(columns.dates).is_some() {
            return Err(Error::new(
                "--expiry is for a table that has no expiries, and this one has its own",
            ));
        }
        return Ok(vec![Some(Moment::given(given)?); table.rows().len()]);
    }
    match columns.dates.map(|column| Moment::in_column(table, column)) {
        // The names leave no doubt of day and month.
        None | Some(Err(_)) if is_named => Ok(listing
            .contracts
            .iter()
            .map(|contract| contract.map(|contract| Moment::on(contract.expiry)))
            .collect()),
        Some(moments) => moments,
        None => Ok(Vec::new()),
    }
}

fn latest_trade(table: &Table) -> Option<Date> {
    let trades = Moment::in_column(table, table.column(LAST_TRADE)?).ok()?;
    trades.iter().flatten().map(|moment| moment.date).max()
}

fn ask_for_date(table: &Table) -> Error {
    let hint = latest_trade(table)
        .map_or_else(String::new, |date| format!(" (its latest trade is on {date})"));
    Error::new(format!(
        "the table has expiries, but not the day of its quotes; give --date YYYY-MM-DD{hint}"
    ))
}
