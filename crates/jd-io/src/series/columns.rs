//! Which column holds what.

use super::{SeriesKind, SeriesReader};
use crate::Error;
use crate::error::quoted;
use crate::table::{Column, Field, Row, Table};

pub(super) const DATE: Field = Field(&[
    "date",
    "observation_date",
    "day",
    "datetime",
    "timestamp",
    "trade_date",
    "datadate",
    "as_of",
    "as_of_date",
    "report_date",
    "period_end",
    "period_ending",
    "quarter_end",
    "fiscal_date_ending",
    "datum",
    "fecha",
]);
pub(super) const FIRM: Field =
    Field(&["firm", "ticker", "symbol", "company", "name", "issuer", "tic"]);
pub(super) const ADJUSTED: Field = Field(&["adj_close", "adjusted_close", "adjusted", "close_adj"]);
const CLOSE: Field = Field(&["close", "close_last", "closing_price", "close_price", "px_last"]);
const PRICE: Field =
    Field(&["price", "last", "last_price", "share_price", "stock_price", "prc", "nav"]);
pub(super) const RATE: Field = Field(&["rate", "yield", "short_rate", "interest_rate"]);
/// It marks a vendor's download.
pub(super) const VOLUME: Field = Field(&["volume"]);
const RETURN: Field = Field(&["return", "returns", "log_return", "log_returns", "ret"]);
pub(crate) const FIELDS: [Field; 8] = [DATE, CLOSE, ADJUSTED, PRICE, RATE, FIRM, VOLUME, RETURN];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wanted {
    AdjustedPrices,
    TradedPrices,
    Rates,
}

/// The column of the series.
pub(super) fn values<'a>(
    table: &'a Table,
    title: Option<&str>,
    wanted: Wanted,
) -> Result<&'a Column, Error> {
    if let Some(title) = title {
        return table.titled(title);
    }
    let (fields, noun): (&[Field], _) = match wanted {
        Wanted::AdjustedPrices => (&[ADJUSTED, CLOSE, PRICE], "prices"),
        Wanted::TradedPrices => (&[CLOSE, PRICE, ADJUSTED], "prices"),
        Wanted::Rates => (&[RATE], "rates"),
    };
    for &field in fields {
        if let Some(column) = table.only(field)? {
            return Ok(column);
        }
    }
    let others = table
        .columns()
        .iter()
        .filter(|column| ![DATE, FIRM].contains(&column.field) && !column.name.is_empty());
    match others.collect::<Vec<_>>()[..] {
        [column] if column.field == Field::NAMED_BY_USER => Ok(column),
        [column] if column.field == RETURN => Err(Error::new(format!(
            "{} holds returns; give the {noun} themselves, or an index that starts at 1",
            quoted(&column.name)
        ))),
        _ => Err(table.ask_for_column(&format!("found no column of {noun}"))),
    }
}

pub(super) fn kind(table: &Table, reader: &SeriesReader) -> Result<SeriesKind, Error> {
    let title = reader.column.as_deref();
    let column = values(table, title, Wanted::AdjustedPrices)
        .or_else(|error| values(table, title, Wanted::Rates).map_err(|_| error))?;
    match column.field {
        ADJUSTED | CLOSE | PRICE => Ok(SeriesKind::Prices),
        field if field == RATE || reader.unit.is_some() || is_fred_rate(&column.name) => {
            Ok(SeriesKind::Rates)
        }
        _ => Err(Error::new(format!(
            "{} may hold prices or rates; name the models, or for rates give --unit",
            quoted(&column.name)
        ))),
    }
}

/// Whether this is FRED's name for a Treasury yield or an overnight rate.
fn is_fred_rate(title: &str) -> bool {
    let family =
        title.split(|letter: char| letter.is_ascii_digit()).next().filter(|&start| start != title);
    matches!(family, Some("DGS" | "DTB" | "TB" | "GS"))
        || matches!(title, "DFF" | "EFFR" | "FEDFUNDS" | "SOFR")
}

/// Refuses a table that mixes several firms' rows.
pub(super) fn check_one_firm(table: &Table, rows: &[&Row]) -> Result<(), Error> {
    let (Some(column), Some(first)) = (table.column(FIRM), rows.first()) else { return Ok(()) };
    let other = rows.iter().find(|row| row.cell(column) != first.cell(column));
    other.map_or(Ok(()), |row| {
        let [one, other] = [first, row].map(|row| quoted(row.cell(column)));
        Err(Error::new(format!("the table has rows of {one} and of {other}; give one series"))
            .at_line(row.line))
    })
}
