//! The day and the hour of the quotes.

use jd_math::statistics::median;
use jiff::civil::Date;

use super::moment::Moment;
use crate::surface::exchange::Exchange;
use crate::surface::fields::{DATE, HOUR, TIME};
use crate::surface::listing::Listing;
use crate::table::{Clock, Column, DAY, Table, Zone, date_in};
use crate::{Document, Error};

pub(super) struct Today<'a> {
    /// By the exchange's clock; `None` if neither the file nor the user says.
    pub(super) moment: Option<Moment>,
    pub(super) exchange: Exchange,
    /// The columns that were read.
    pub(super) columns: Vec<&'a Column>,
    /// The places of the rows of other days.
    pub(super) others: Vec<usize>,
    pub(super) warning: Option<String>,
}

impl<'a> Today<'a> {
    /// A day that is given chooses among the table's, or replaces its only one. It keeps the table's hour on that day.
    pub(super) fn new(
        table: &'a Table,
        document: &Document,
        listing: &Listing<'_>,
        given: Option<Moment>,
    ) -> Result<Self, Error> {
        let (columns, stamps) = stamps(table, document)?;
        let zone = stamps.iter().flatten().chain(&given).find_map(|stamp| stamp.clock?.zone);
        let exchange = listing.exchange().unwrap_or(match zone {
            // A time in UTC says nothing of where the exchange is.
            Some(zone) if zone != Zone::UTC && zone != Zone::NEW_YORK => Exchange::local(zone),
            _ => Exchange::NEW_YORK,
        });
        let is_always_open = exchange == Exchange::DERIBIT;
        let local = |stamp: Moment| {
            if is_always_open { stamp } else { stamp.without_midnight() }.at(&exchange)
        };
        let stamps: Vec<Option<Moment>> =
            stamps.into_iter().map(|stamp| stamp.map(local)).collect();
        let given = given.map(|moment| moment.at(&exchange));
        let mut today =
            Self { moment: given, exchange, columns, others: Vec::new(), warning: None };

        let in_order = |stamp: &&Moment| stamp.local_seconds(&exchange);
        let (Some(first), Some(last)) = (
            stamps.iter().flatten().min_by_key(in_order),
            stamps.iter().flatten().max_by_key(in_order),
        ) else {
            return Ok(today);
        };
        // A snapshot takes minutes, and may cross midnight.
        let is_one_snapshot = last.date == first.date || last.days_after(*first, &exchange) < 0.5;
        let day = match given {
            None if is_one_snapshot => last.date,
            Some(given) if stamps.iter().flatten().any(|stamp| stamp.date == given.date) => {
                given.date
            }
            Some(given) if is_one_snapshot => {
                // A title's date is that of the download, which is often a later one.
                today.warning = (!today.columns.is_empty()).then(|| {
                    format!(
                        "the quotes say that they are of {}, but are taken as of {}",
                        last.date, given.date
                    )
                });
                return Ok(today);
            }
            _ => {
                return Err(Error::new(format!(
                    "the table has quotes from {} to {}; choose one of its days by --date",
                    first.date, last.date
                )));
            }
        };
        // An hour that is given chooses among a day's snapshots, if it is exactly that of one.
        let is_given = |stamp: &Moment| {
            given.is_some_and(|given| {
                given.clock.is_some() && stamp.clock == given.clock && stamp.date == day
            })
        };
        let is_snapshot_chosen =
            stamps.iter().flatten().filter(|stamp| is_given(stamp)).count() > 1;
        let is_kept = |stamp: &Option<Moment>| match stamp {
            _ if is_snapshot_chosen => stamp.as_ref().is_some_and(is_given),
            _ if is_one_snapshot => true,
            _ => stamp.is_some_and(|stamp| stamp.date == day),
        };
        today.others = (0..stamps.len()).filter(|&place| !is_kept(&stamps[place])).collect();
        let kept = stamps.iter().filter(|stamp| is_kept(stamp)).flatten();
        today.moment =
            given.filter(|given| given.clock.is_some()).or(Some(middle(day, kept, &exchange)));
        Ok(today)
    }
}

/// The median time of some stamps around `day`, if they have any.
fn middle<'a>(day: Date, stamps: impl Iterator<Item = &'a Moment>, exchange: &Exchange) -> Moment {
    let midnight = Moment::on(day).local_seconds(exchange).div_euclid(DAY) * DAY;
    let timed = stamps.filter(|stamp| stamp.clock.is_some());
    match median(timed.map(|stamp| (stamp.local_seconds(exchange) - midnight) as f64)) {
        Some(seconds) => Moment::from_midnight(day, seconds as i64),
        None => Moment::on(day),
    }
}

/// The columns that date the quotes, with each row's stamp; or else the one stamp above the header.
fn stamps<'a>(
    table: &'a Table,
    document: &Document,
) -> Result<(Vec<&'a Column>, Vec<Option<Moment>>), Error> {
    let Some(column) = table.column(DATE).or(table.column(TIME)) else {
        let stamp = |cells: &Vec<String>| {
            let line = cells.join(" ");
            Some(Moment {
                date: date_in(&line, document.options.date_order)?,
                clock: Clock::find(&line),
            })
        };
        let found: Vec<Moment> = table.preamble(document).iter().filter_map(stamp).collect();
        // Of two dates there, either may be that of an export.
        let titled =
            found.first().filter(|first| found.iter().all(|other| other.date == first.date));
        return Ok((Vec::new(), vec![titled.copied()]));
    };
    let (mut columns, mut stamps) = (vec![column], Moment::in_column(table, column)?);
    // The hour may have a column of its own, beside that of the day.
    if let Some(hours) = table.column(TIME).or(table.column(HOUR)).filter(|_| column.field == DATE)
    {
        let whole = Moment::in_column(table, hours).unwrap_or_default();
        for (place, (stamp, row)) in stamps.iter_mut().zip(table.rows()).enumerate() {
            let Some(stamp) =
                stamp.as_mut().filter(|stamp| stamp.without_midnight().clock.is_none())
            else {
                continue;
            };
            // A stamp of another day is that of a download or of a last trade.
            if whole.get(place).copied().flatten().is_none_or(|whole| whole.date == stamp.date) {
                stamp.clock = Clock::find(row.cell(hours)).or(stamp.clock);
            }
        }
        columns.push(hours);
    }
    Ok((columns, stamps))
}
