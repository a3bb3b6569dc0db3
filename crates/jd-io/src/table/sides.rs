//! A table with a call and a put on each line, unfolded into a row for each.

use csv::StringRecord;

use super::header::Header;
use super::titles::{recognise, simplified};
use super::{Column, Field, MOST_ROWS, Table};
use crate::{Document, Error};

const SIDES: [[&str; 3]; 2] = [["calls", "call", "c"], ["puts", "put", "p"]];

/// The fields of such a table.
pub(crate) struct Sides<'a> {
    pub(crate) fields: &'a [Field],
    /// Those of which each side has its own. The first must be there.
    pub(crate) own: &'a [Field],
    /// That of a column titled `Calls` or `Puts`, which starts a side.
    pub(crate) name: Field,
    /// That of the new column, which says `call` or `put`.
    pub(crate) side: Field,
    /// That which the sides share. A call's price falls as it rises.
    pub(crate) strike: Field,
}

impl Table {
    /// `None` unless there are two sides: marked by the columns `Calls` and `Puts`, marked as in `call_bid`
    /// and `P_BID`, or with the same titles twice. Then the prices show which side has the calls.
    pub(crate) fn read_sides(
        document: &Document,
        sides: &Sides<'_>,
    ) -> Result<Option<Self>, Error> {
        let score =
            |titles: &StringRecord| sides.meanings(titles, document).iter().flatten().count();
        let Some(header) = Header::best(document.text(), 3, score) else { return Ok(None) };
        let mut meanings = sides.meanings(&header.titles, document);
        let is_unmarked = meanings.iter().flatten().all(|(side, _)| side.is_none());
        // A table with a column for the type has one option a row, whatever else it repeats.
        let has_types = header
            .titles
            .iter()
            .any(|title| recognise(title, &[sides.side], &document.options).is_some());
        if is_unmarked && !has_types {
            sides.split_repeats(&mut meanings);
        }
        let has = |side, field| {
            meanings.iter().flatten().any(|&(own, found)| (own, found.0) == (Some(side), field))
        };
        if !(has(0, sides.own[0]) && has(1, sides.own[0])) {
            return Ok(None);
        }
        header.check_choices(document, sides.fields)?;
        let read = |side: usize| {
            let is_kept = |&(own, (field, _)): &Meaning| {
                own.is_none() || (own == Some(side) && has(1 - side, field))
            };
            Self::under(
                header.clone().with_columns(|place, _| Some(meanings[place].filter(is_kept)?.1))?,
                document,
            )
        };
        let (mut table, mut puts) = (read(0)?, read(1)?);
        if is_unmarked && sides.rises(&table) > sides.rises(&puts) {
            std::mem::swap(&mut table, &mut puts);
        }
        if table.rows.len() + puts.rows.len() > MOST_ROWS {
            return Err(Error::new(format!("the table is over the limit of {MOST_ROWS} options")));
        }
        table
            .header
            .unknown
            .retain(|title| !puts.columns().iter().any(|column| column.title == *title));
        table.mark = table.mark.or(puts.mark);
        let order: Vec<usize> = table
            .columns()
            .iter()
            .filter_map(|column| Some(puts.column(column.field)?.slot))
            .collect();
        table.rows.iter_mut().for_each(|row| row.cells.push_field("call"));
        for mut row in puts.rows.into_iter().filter(|row| !row.is_note) {
            row.cells = order.iter().map(|&slot| &row.cells[slot]).chain(["put"]).collect();
            table.rows.push(row);
        }
        table.rows.sort_by_key(|row| row.line);
        let (name, slot) = (sides.side.name().to_owned(), order.len());
        table.header.columns.push(Column {
            field: sides.side,
            name,
            title: String::new(),
            unit: None,
            position: usize::MAX,
            slot,
        });
        Ok(Some(table))
    }
}

/// A title's side, if it has one, and its field with its unit.
type Meaning = (Option<usize>, (Field, Option<super::Unit>));

impl Sides<'_> {
    /// Gives the first of two columns with one meaning to one side, and the second to the other.
    fn split_repeats(&self, meanings: &mut [Option<Meaning>]) {
        for &own in self.own {
            let mut columns: Vec<_> =
                meanings.iter_mut().flatten().filter(|(_, (field, _))| *field == own).collect();
            if let [first, second] = &mut columns[..] {
                (first.0, second.0) = (Some(0), Some(1));
            }
        }
    }

    /// How many more times one side's price rises with the strike than falls, from one row to the next.
    fn rises(&self, table: &Table) -> i64 {
        let number = |row, field| Some(table.number(row, table.column(field)?).ok()??.value);
        let points: Vec<_> = table
            .rows
            .iter()
            .filter_map(|row| number(row, self.strike).zip(number(row, self.own[0])))
            .collect();
        let slopes =
            points.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[1].1 - pair[0].1));
        slopes.map(|slope| i64::from(slope > 0.0) - i64::from(slope < 0.0)).sum()
    }

    fn meanings(&self, titles: &StringRecord, document: &Document) -> Vec<Option<Meaning>> {
        let known = |title: &str| {
            recognise(title, self.fields, &document.options)
                .filter(|(field, _)| *field != self.side)
        };
        let mut current = None;
        let meaning = |title: &str| {
            // pandas tells repeated titles apart by a number.
            let title = title.strip_suffix(".1").unwrap_or(title);
            let plain = simplified(title);
            if let Some(side) = SIDES.iter().position(|words| words[..2].contains(&&*plain)) {
                current = Some(side);
                return Some((current, (self.name, None)));
            }
            if let Some(found) = known(title) {
                return Some((current.filter(|_| self.own.contains(&found.0)), found));
            }
            SIDES.iter().enumerate().find_map(|(side, words)| {
                let rests = words
                    .iter()
                    .flat_map(|word| [plain.strip_prefix(word), plain.strip_suffix(word)]);
                Some((
                    Some(side),
                    rests
                        .flatten()
                        .filter_map(known)
                        .find(|(field, _)| self.own.contains(field))?,
                ))
            })
        };
        titles.iter().map(meaning).collect()
    }
}
