//! The two shapes of a table of rates: a row for each maturity, or a row for each date.

use std::mem::discriminant;

use jd_core::Frequency;
use jd_math::text::{Readable, list};
use jiff::civil::Date;

use super::points::{Point, Points};
use super::{CurveKind, Dating, RateUnit, tenor};
use crate::error::quoted;
use crate::table::{Column, Field, Row, Table, Unit, day_number};
use crate::{Account, Document, Error};

const MATURITY: Field =
    Field(&["maturity", "tenor", "term", "t", "years", "year", "time", "ttm", "time_to_maturity"]);
const MONTHS: Field = Field(&["months"]);
const DAYS: Field = Field(&["days"]);
const ZERO: Field = Field(&[
    "zero_rate",
    "zero_yield",
    "zero",
    "spot_rate",
    "spot",
    "zero_coupon_yield",
    "zero_coupon_rate",
]);
const DISCOUNT: Field =
    Field(&["discount", "discount_factor", "df", "price", "zero_price", "bond_price"]);
const PAR: Field = Field(&["par_yield", "par_rate", "par", "swap_rate"]);
const RATE: Field = Field(&["rate", "yield", "interest_rate", "r", "y"]);
const DATE: Field = Field(&["date", "observation_date"]);
pub(crate) const FIELDS: [Field; 8] = [MATURITY, MONTHS, DAYS, ZERO, DISCOUNT, PAR, RATE, DATE];

pub(super) fn points(
    document: &Document,
    kind: Option<CurveKind>,
    date: Dating,
) -> Result<Points, Error> {
    let unknown = || {
        let first = quoted(document.text().lines().next().unwrap_or_default());
        Error::new(format!(
            "found no curve: give the columns maturity and zero_rate, discount or par_yield; or a date column, and one for each maturity, such as 3M and 10Y. The first line is {first}"
        ))
    };
    if Table::has_header(document, &FIELDS) {
        let table = Table::read(document, &FIELDS)?;
        return by_maturity(&table, kind, date)?.ok_or_else(unknown);
    }
    if Table::has_named_header(document, DATE.0) {
        return by_date(&Table::read_named(document, DATE.0)?, kind, date)?.ok_or_else(unknown);
    }
    Err(unknown())
}

/// `None` if the columns are not there.
fn by_maturity(
    table: &Table,
    kind: Option<CurveKind>,
    date: Dating,
) -> Result<Option<Points>, Error> {
    let times = [(MATURITY, None), (MONTHS, Some(Unit::Months)), (DAYS, Some(Unit::Days))];
    let times = times
        .into_iter()
        .find_map(|(field, unit)| table.column(field).map(|column| (column, unit.or(column.unit))));
    let offered = [
        (ZERO, CurveKind::Zero),
        (DISCOUNT, CurveKind::Discount),
        (PAR, CurveKind::Par(Frequency::Semiannual)),
        (RATE, CurveKind::Zero),
    ];
    let offered: Vec<_> =
        offered.into_iter().filter_map(|(field, own)| Some((table.column(field)?, own))).collect();
    let wanted = offered.iter().find(|(_, own)| kind.is_some_and(|kind| is_alike(kind, *own)));
    let (Some((times, unit)), Some(&(values, own))) = (times, wanted.or(offered.first())) else {
        return Ok(None);
    };
    if let Some(kind) = kind.filter(|&kind| values.field != RATE && !is_alike(kind, own)) {
        return Err(Error::new(format!(
            "the column is titled {}, which is no {kind}",
            values.name
        )));
    }

    let mut points = Points::new(
        kind.unwrap_or(own),
        (values.unit == Some(Unit::Decimal)).then_some(RateUnit::Decimal),
    );
    let others = offered
        .iter()
        .filter(|(column, _)| column.field != values.field)
        .map(|(column, _)| &column.name);
    let ignored: Vec<String> =
        others.chain(table.unknown_titles()).map(|title| quoted(title)).collect();
    points.warnings.extend(
        (!ignored.is_empty())
            .then(|| format!("read {}, and ignored {}", values.name, list(ignored))),
    );
    let rows = points.choose_rows(table, table.column(DATE), date, &[values])?;
    for &row in &rows {
        let cell = table
            .text(row, times)
            .ok_or_else(|| Error::new("this row has no maturity").at_line(row.line))?;
        let maturity = match crate::term::tenor_years(cell) {
            Some(years) => years,
            None if cell.starts_with(char::is_alphabetic) => {
                return Err(Error::new(format!(
                    "maturity must be a number, or have a unit as in 3M or 10Y, got {}",
                    quoted(cell)
                ))
                .at_line(row.line));
            }
            None => {
                table.number(row, times)?.map_or(f64::NAN, |reading| reading.value)
                    / unit.map_or(1.0, Unit::per_year)
            }
        };
        if maturity > 150.0 && unit.is_none() {
            let problem = "looks like days or months; title the column `maturity (days)`, `maturity (months)` or `maturity (years)`";
            return Err(
                Error::new(format!("maturity {} {problem}", Readable(maturity))).at_line(row.line)
            );
        }
        match table.number(row, values)? {
            Some(reading) => points.points.push(Point { maturity, reading, line: row.line }),
            None => points
                .warnings
                .push(format!("line {} has no {}, and was left out", row.line, values.name)),
        }
    }
    let time_unit = match unit {
        Some(Unit::Months) => "months",
        Some(Unit::Days) => "days",
        _ => "years, unless a cell has its own unit",
    };
    let account = account(table, rows.len(), points.points.len());
    points.account = Some(account.with_column("maturity", times, Some(time_unit)).with_column(
        values.field.name(),
        values,
        None,
    ));
    // Curves that really reach so far have a row for every year.
    if unit.is_none()
        && points.points.len() < 30
        && points.points.iter().any(|point| point.maturity > 100.0)
    {
        points.warnings.push("maturities were read as years; if they are months, title the column `maturity (months)`".to_owned());
    }
    Ok(Some(points))
}

fn by_date(table: &Table, kind: Option<CurveKind>, date: Dating) -> Result<Option<Points>, Error> {
    let is_date =
        |column: &&Column| DATE.0.iter().any(|name| column.name.eq_ignore_ascii_case(name));
    let mut columns: Vec<_> = table
        .columns()
        .iter()
        .filter_map(|column| Some((column, tenor::of_title(&column.name)?)))
        .collect();
    // A publisher's file may hold several curves.
    let offered = || columns.iter().filter_map(|(_, (_, published))| *published);
    let published = offered()
        .find(|&own| is_alike(own, kind.unwrap_or(CurveKind::Zero)))
        .or_else(|| offered().next());
    columns.retain(|(_, (_, own))| own.is_none() || *own == published);
    if columns.len() < 2 && published.is_none() {
        return Ok(None);
    }

    let mut points = Points::new(kind.or(published).unwrap_or(CurveKind::Zero), None);
    points.usual_unit = published.map(|_| RateUnit::Percent);
    let values: Vec<&Column> = columns.iter().map(|(column, _)| *column).collect();
    let rows = points.choose_rows(table, table.columns().iter().find(is_date), date, &values)?;
    let used = |account: Account, &(column, (years, _)): &(&Column, (f64, _))| {
        account.with_column(&format!("year {:.4}", Readable(years)), column, None)
    };
    points.account = Some(columns.iter().fold(account(table, rows.len(), rows.len()), used));
    for row in rows {
        let mut empty = Vec::new();
        for &(column, (maturity, _)) in &columns {
            match table.number(row, column)? {
                Some(reading) => points.points.push(Point { maturity, reading, line: row.line }),
                None => empty.push(quoted(&column.name)),
            }
        }
        points.warnings.extend(
            (!empty.is_empty())
                .then(|| format!("line {} has no number for {}", row.line, list(empty))),
        );
    }
    // Where all columns are one curve, a title that is not understood may be a maturity lost.
    let is_used = |column: &&Column| {
        is_date(column)
            || column.name.is_empty()
            || values.iter().any(|used| used.name == column.name)
    };
    let ignored: Vec<String> = table
        .columns()
        .iter()
        .filter(|column| !is_used(column) && !tenor::is_other_series(&column.name))
        .map(|column| quoted(&column.name))
        .collect();
    if !ignored.is_empty() {
        points
            .warnings
            .push(format!("ignored the columns {}, which name no maturity", list(ignored)));
    }
    Ok(Some(points))
}

/// `chosen` rows have the date, and `used` of those a number.
fn account(table: &Table, chosen: usize, used: usize) -> Account {
    let notes = table.rows().iter().filter(|row| row.is_remark()).count();
    table.account(
        used,
        [
            ("other_date", table.rows().len() - chosen - notes),
            ("missing_value", chosen - used),
            ("note", notes),
        ],
    )
}

/// Whether one column could hold either.
fn is_alike(one: CurveKind, other: CurveKind) -> bool {
    let family =
        |kind| discriminant(&if kind == CurveKind::AnnualZero { CurveKind::Zero } else { kind });
    family(one) == family(other)
}

impl Points {
    /// The rows of the date wanted, or else of the latest that has one of `values`; without dates, all.
    fn choose_rows<'a>(
        &mut self,
        table: &'a Table,
        column: Option<&Column>,
        wanted: Dating,
        values: &[&Column],
    ) -> Result<Vec<&'a Row>, Error> {
        let (notes, rows): (Vec<&Row>, Vec<&Row>) =
            table.rows().iter().partition(|row| row.is_remark());
        self.warnings.extend(
            notes.iter().take(5).map(|row| format!("line {} was taken as a note", row.line)),
        );
        let Some(column) = column else {
            return match wanted {
                Dating::On(_) => {
                    Err(Error::new("a date was given, but the table has no date column"))
                }
                Dating::Latest | Dating::AsOf(_) => Ok(rows),
            };
        };
        let row_dates = table.dates(&rows, column)?;
        let has_values = |row: &Row| values.iter().any(|column| table.text(row, column).is_some());
        let dates: Vec<Date> = rows
            .iter()
            .zip(&row_dates)
            .filter(|(row, _)| has_values(row))
            .map(|(_, &date)| date)
            .collect();
        let (Some(&first), Some(&last)) = (dates.iter().min(), dates.iter().max()) else {
            return Ok(Vec::new());
        };
        let date = match wanted {
            Dating::Latest => last,
            Dating::On(date) => date,
            Dating::AsOf(today) => {
                let date =
                    dates.iter().copied().filter(|&date| date <= today).max().unwrap_or(first);
                if !(0.0..=7.0).contains(&(day_number(today) - day_number(date))) {
                    self.warnings.push(format!(
                        "the curve is that of {date}, the nearest to {today}; --curve-date chooses another"
                    ));
                }
                date
            }
        };
        if !dates.contains(&date) {
            let before = dates.iter().filter(|&&other| other < date && date < last).max();
            let nearest = before
                .map_or(String::new(), |before| format!(", and the last before it is {before}"));
            return Err(Error::new(format!(
                "there is no curve on {date}; the dates run from {first} to {last}{nearest}"
            )));
        }
        self.date = Some(date.to_string());
        Ok(rows
            .into_iter()
            .zip(row_dates)
            .filter(|(_, own)| *own == date)
            .map(|(row, _)| row)
            .collect())
    }
}
