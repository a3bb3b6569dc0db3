//! The tidy surface file: one quote a row.

mod chain;
mod dropped;
mod layout;
mod plausibility;
mod units;

use jd_calib::Surface;

pub use dropped::{DropReason, DroppedRow};

use layout::{FIELDS, Layout, Skip};

use crate::table::Table;
use crate::{Document, Error};

/// Reads a table with one option quote a row.
///
/// | Column | Meaning |
/// |---|---|
/// | `maturity` | Years to expiry; or `days`, of which 365 make a year |
/// | `strike` | In money |
/// | `implied_vol` | A decimal; or `price` with `type` (`call` or `put`) |
/// | `bid`, `ask` | With `type`, in place of either: see [`jd_calib::ChainReader`] |
/// | `spot` | In money; or `forward` |
/// | `rate`, `dividend` | Optional: continuously compounded decimals to that maturity; or `discount` |
/// | `weight` | Optional: the weight of the squared error |
///
/// Titles may be in any case and order, and may state a unit: `Implied vol (%)`. The delimiter, the
/// decimal mark and any title lines are detected. The [crate's first example](crate) shows a read.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct SurfaceReader {
    spot: Option<f64>,
    rate: Option<f64>,
    dividend: Option<f64>,
}

/// A surface, with an account of every row that is not in it.
#[derive(Clone, Debug)]
pub struct SurfaceFile {
    surface: Surface,
    dropped: Vec<DroppedRow>,
    warnings: Vec<String>,
}

impl SurfaceReader {
    /// Sets the spot for every row, in place of any column.
    pub fn with_spot(self, spot: f64) -> Self {
        Self { spot: Some(spot), ..self }
    }

    /// Sets the interest rate for every row, in place of any column.
    pub fn with_rate(self, rate: f64) -> Self {
        Self { rate: Some(rate), ..self }
    }

    /// Sets the dividend yield for every row, in place of any column.
    pub fn with_dividend(self, dividend: f64) -> Self {
        Self { dividend: Some(dividend), ..self }
    }

    /// Reads the quotes. A row that lacks a value, has expired, or whose price has no implied
    /// volatility is dropped and listed.
    ///
    /// # Errors
    /// If a column is missing or ambiguous, a cell is malformed or outside its domain, the units
    /// look wrong, there are over a million rows, or no row is left.
    pub fn read(&self, document: &Document) -> Result<SurfaceFile, Error> {
        self.read_table(document).map_err(|error| error.in_origin(document.name()))
    }

    fn read_table(&self, document: &Document) -> Result<SurfaceFile, Error> {
        let table = Table::read(document, &FIELDS)?;
        let mut warnings = Vec::new();
        let layout = Layout::new(&table, self, &mut warnings)?;
        units::check(&table, &layout, &mut warnings)?;

        let (mut quotes, mut dropped) = (Vec::new(), Vec::new());
        let outcomes = if layout.is_chain() {
            chain::quotes(table.rows(), &layout, self, &mut warnings)?
        } else {
            table.rows().iter().map(|row| layout.quote(row)).collect()
        };
        for (row, outcome) in table.rows().iter().zip(outcomes) {
            match outcome {
                Ok(quote) => quotes.push((row.line, quote)),
                Err(Skip::Drop(reason, detail)) => {
                    dropped.push(DroppedRow { line: row.line, reason, detail })
                }
                Err(Skip::Fail(error)) => return Err(error.at_line(row.line)),
            }
        }
        if quotes.is_empty() {
            return Err(match dropped.first() {
                Some(first) => {
                    Error::new(format!("{}; no other row is usable either", first.detail))
                        .at_line(first.line)
                }
                None => Error::new("there are no quotes under the header"),
            });
        }
        warnings.extend(dropped::summary(&dropped).chain(plausibility::warnings(&quotes)));
        let warnings = document.attribute(warnings);
        Ok(SurfaceFile {
            surface: Surface::new(quotes.into_iter().map(|(_, quote)| quote).collect())?,
            dropped,
            warnings,
        })
    }
}

impl SurfaceFile {
    /// The quotes, in the file's order.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The rows left out, in the file's order.
    pub fn dropped(&self) -> &[DroppedRow] {
        &self.dropped
    }

    /// What to tell the user: ignored columns, assumed values and dropped rows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
