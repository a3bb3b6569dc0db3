//! The table of targets.

use std::collections::HashMap;

use jd_calib::Target;
use jd_math::text::list;

use crate::error::quoted;
use crate::table::{Field, Row, Table};
use crate::{Account, Document, Error};

const NAME: Field = Field(&["name", "instrument", "benchmark", "payoff"]);
const PRICE: Field = Field(&["price", "target", "value", "mid"]);
const SOFTNESS: Field = Field(&["softness", "w"]);
const BID: Field = Field(&["bid"]);
const ASK: Field = Field(&["ask", "offer"]);
const SHIFT: Field = Field(&["shift"]);
pub(crate) const FIELDS: [Field; 6] = [NAME, PRICE, SOFTNESS, BID, ASK, SHIFT];

/// A table with one [`Target`] a row. [`PayoffFile`](crate::PayoffFile) has an example.
///
/// | Column | Meaning |
/// |---|---|
/// | `name` | The title of the instrument's column of payoffs |
/// | `price` | In the payoffs' unit. With a bid and an ask it defaults to their middle |
/// | `softness` | Optional: [`Target::with_softness`]; empty is 0, for an exact fit |
/// | `bid`, `ask` | Optional, both or neither: [`Target::with_band`] |
/// | `shift` | Optional: [`Target::with_shift`] |
#[derive(Clone, Debug)]
pub struct TargetFile {
    targets: Vec<Target>,
    account: Account,
    warnings: Vec<String>,
}

impl TargetFile {
    /// How the file was read.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// Reads every row.
    ///
    /// # Errors
    /// If a row lacks a name or a price, repeats a name, or has a cell that is malformed or outside
    /// its domain. No target is ever dropped.
    pub fn read(document: &Document) -> Result<Self, Error> {
        Self::from_table(document).map_err(|error| error.in_origin(document.name()))
    }

    fn from_table(document: &Document) -> Result<Self, Error> {
        let table = Table::read(document, &FIELDS)?;
        let names = table.column(NAME).ok_or_else(|| Error::new("there is no `name` column"))?;
        let (mut targets, mut warnings, mut lines) = (Vec::new(), Vec::new(), HashMap::new());
        if !table.unknown_titles().is_empty() {
            let titles = list(table.unknown_titles().iter().map(|title| quoted(title)));
            warnings.push(format!(
                "ignored {titles}; the columns known are {}",
                list(FIELDS.map(Field::name))
            ));
        }
        for row in table.rows() {
            let name = row.cell(names);
            if row.is_remark() {
                warnings.push(format!("line {} has no price, and was taken as a note", row.line));
                continue;
            }
            if let Some(earlier) = lines.insert(name, row.line) {
                return Err(Error::new(format!(
                    "{} is on line {earlier} too; keep one",
                    quoted(name)
                ))
                .at_line(row.line));
            }
            let target = target(&table, row, name).map_err(|error| error.at_line(row.line))?;
            if !target.band().contains(&target.price()) {
                warnings.push(format!(
                    "on line {} the price is outside the bid and the ask, which are what is fitted",
                    row.line
                ));
            }
            targets.push(target);
        }
        if targets.is_empty() {
            return Err(Error::new("there are no targets under the header"));
        }
        let account = table.account(targets.len(), [("note", table.rows().len() - targets.len())]);
        let account = table
            .columns()
            .iter()
            .fold(account, |account, column| account.with_column(&column.name, column, None));
        Ok(Self { targets, account, warnings: document.attribute(warnings) })
    }

    /// The targets, in the file's order.
    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// What to tell the user: ignored columns and lines.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn target(table: &Table, row: &Row, name: &str) -> Result<Target, Error> {
    let number = |field| -> Result<Option<f64>, Error> {
        let reading = table.column(field).map(|column| table.number(row, column)).transpose()?;
        Ok(reading.flatten().map(|reading| reading.value))
    };
    let refuse = |problem: &str| Err(Error::new(format!("{} {problem}", quoted(name))));
    let target = match (number(PRICE)?, number(BID)?, number(ASK)?) {
        _ if name.is_empty() => return Err(Error::new("this target has no name")),
        (price, Some(bid), Some(ask)) => {
            Target::new(name, price.unwrap_or(0.5 * (bid + ask)))?.with_band(bid..=ask)?
        }
        (Some(price), None, None) => Target::new(name, price)?,
        (None, None, None) => return refuse("has no price; give one, or a bid and an ask"),
        _ => return refuse("has only one of bid and ask; give both or neither"),
    };
    Ok(target
        .with_softness(number(SOFTNESS)?.unwrap_or(0.0))?
        .with_shift(number(SHIFT)?.unwrap_or(0.0))?)
}
