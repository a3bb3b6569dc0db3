//! From rows to checked numbers.

use jd_core::Domain;
use jd_math::text::Readable;

use super::columns::{self, RATE, Wanted};
use super::observations::{self, Entry, Observations};
use super::{SeriesFile, SeriesReader};
use crate::curve::{DOUBTFUL_RATE, IMPLAUSIBLE_RATE, unit_words};
use crate::error::quoted;
use crate::table::{Column, Reading, Table, Unit, lines};
use crate::{Error, RateUnit};

/// A price that changes by this factor in one step may have been split.
pub(super) const SPLIT: f64 = 1.85;

impl SeriesReader {
    pub(super) fn series(
        &self,
        table: &Table,
        wanted: Wanted,
        Observations { rows, dates }: Observations<'_>,
    ) -> Result<SeriesFile, Error> {
        let (column, [from, to]) =
            (columns::values(table, self.column.as_deref(), wanted)?, self.span()?);
        if dates.is_empty() && !rows.is_empty() && from.or(to).is_some() {
            return Err(Error::new("a first or last date needs a column of dates"));
        }
        let (mut readings, mut missing, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let is_chosen = |date| {
            from.is_none_or(|from| date >= Some(from)) && to.is_none_or(|to| date <= Some(to))
        };
        for (place, row) in rows.iter().enumerate() {
            let (date, line) = (dates.get(place).copied(), row.line);
            match table.number(row, column) {
                Ok(Some(value)) => readings.push(Entry { date, line, value }),
                _ if !is_chosen(date) => {}
                // Python writes a gap so.
                Err(error) if !row.cell(column).eq_ignore_ascii_case("nan") => return Err(error),
                _ => missing.push(line),
            }
        }
        // Dates that are not chosen still show the unit.
        let is_percent =
            wanted == Wanted::Rates && self.is_percent(column, &readings, &mut warnings)?;
        let checked = |Entry { date, line, value: reading }: Entry<Reading>| {
            let value = match wanted {
                Wanted::Rates if is_percent && !reading.is_percent => Ok(reading.value / 100.0),
                Wanted::Rates => Ok(reading.value),
                _ if reading.is_percent => Err(Error::new("a price cannot be a percentage")),
                _ => Domain::POSITIVE.check("a price", reading.value).map_err(Error::from),
            };
            let (domain, noun) = if wanted == Wanted::Rates {
                (Domain::between(-1.0, 3.0), "a rate, as a decimal,")
            } else {
                (Domain::between(1e-100, 1e100), "a price")
            };
            let value = value.and_then(|value| Ok(domain.check(noun, value)?));
            Ok(Entry { date, line, value: value.map_err(|error| error.at_line(line))? })
        };
        let mut entries = readings
            .into_iter()
            .filter(|entry| is_chosen(entry.date))
            .map(checked)
            .collect::<Result<Vec<_>, Error>>()?;
        let chosen = entries.len();
        observations::put_in_order(&mut entries, &mut warnings)?;
        if entries.len() < 2 {
            let span = if from.or(to).is_some() { " between those dates" } else { "" };
            return Err(Error::new(format!(
                "a series needs at least two numbers, and {} has {}{span}",
                quoted(&column.name),
                entries.len()
            )));
        }
        let dates: Vec<_> = entries.iter().filter_map(|entry| entry.date).collect();
        warnings.extend(lines(&missing).map(|lines| format!("left out for want of a number, so that the rows on either side are one step apart: {lines}")));
        warnings.extend(observations::gap(&dates));
        warnings.extend(dates.is_empty().then(|| {
            "there is no column of dates, so the rows are taken as oldest first".to_owned()
        }));
        warnings.extend(split(&entries).filter(|_| wanted != Wanted::Rates));
        let dropped = [
            ("missing_value", missing.len()),
            ("repeated", chosen - entries.len()),
            ("outside_dates", rows.len() - chosen - missing.len()),
            ("note", table.rows().iter().filter(|row| row.is_remark()).count()),
        ];
        let (meaning, unit) = match wanted {
            Wanted::Rates => {
                ("rate", Some(unit_words(is_percent, self.unit.is_some() || column.unit.is_some())))
            }
            _ => ("price", None),
        };
        let account = observations::date_column(table, &rows)?
            .into_iter()
            .fold(table.account(entries.len(), dropped), |account, own| {
                account.with_column("date", own, None)
            });
        let span = dates
            .first()
            .zip(dates.last())
            .map(|(first, last)| format!("dates: {first} to {last}"));
        let account = account.with_column(meaning, column, unit).with_notes(span);
        let values = entries.iter().map(|entry| entry.value).collect();
        Ok(SeriesFile {
            values,
            dates,
            column: column.name.clone(),
            is_percent,
            missing: missing.len(),
            account,
            warnings,
        })
    }

    fn is_percent(
        &self,
        column: &Column,
        readings: &[Entry<Reading>],
        warnings: &mut Vec<String>,
    ) -> Result<bool, Error> {
        let is_marked = readings.iter().any(|entry| entry.value.is_percent);
        let plain =
            readings.iter().filter(|entry| !entry.value.is_percent && entry.value.value != 0.0);
        let largest =
            plain.max_by(|left, right| left.value.value.abs().total_cmp(&right.value.value.abs()));
        let unit = (column.unit == Some(Unit::Decimal)).then_some(RateUnit::Decimal).or(self.unit);
        let (None, Some(Entry { line, value: Reading { value, .. }, .. })) = (unit, largest) else {
            return Ok(unit.map_or(is_marked, |unit| unit == RateUnit::Percent));
        };
        let doubt = |problem: &str| {
            format!("{} {problem}; give --unit percent or --unit decimal", Readable(*value))
        };
        let is_fred =
            column.name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
                && column.field != RATE;
        let problem = match value.abs() {
            _ if is_marked => "has no percent sign, but other rates have one",
            IMPLAUSIBLE_RATE.. if is_fred => return Ok(true),
            IMPLAUSIBLE_RATE.. => "looks like a percentage",
            _ if column.field != RATE => "may be a percentage or a decimal",
            size => {
                warnings.extend(
                    (size > DOUBTFUL_RATE)
                        .then(|| format!("line {line}: {}", doubt("looks like a percentage"))),
                );
                return Ok(false);
            }
        };
        Err(Error::new(doubt(problem)).at_line(*line))
    }
}

fn split(entries: &[Entry<f64>]) -> Option<String> {
    let pair = entries
        .windows(2)
        .find(|pair| !(SPLIT.recip()..SPLIT).contains(&(pair[1].value / pair[0].value)))?;
    let [before, after] = [0, 1].map(|place| Readable(pair[place].value));
    Some(format!(
        "line {}: the price goes from {before} to {after} in one step; check for a split or a mistyped number",
        pair[1].line
    ))
}
