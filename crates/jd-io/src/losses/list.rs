//! Tables with a loss in each row.

use jd_core::Domain;

use crate::error::quoted;
use crate::table::{Column, Field, Row, Table, is_number, lines};
use crate::{Account, Document, Error};

const LOSS: Field = Field(&[
    "loss",
    "losses",
    "loss_amount",
    "claim_amount",
    "claim_size",
    "amount",
    "size",
    "severity",
    "damage",
    "damages",
    "deaths",
    "incurred",
    "paid",
    "cost",
]);
/// Numbers that only name a row.
const LABEL: Field = Field(&[
    "date",
    "year",
    "accident_year",
    "loss_date",
    "month",
    "day",
    "id",
    "claim_id",
    "claim_number",
    "event_id",
    "index",
    "rank",
    "row",
    "no",
]);
/// A title that says how many losses a row stands for.
const COUNT: Field = Field(&["count", "weight", "frequency", "probability"]);

pub(crate) const FIELDS: [Field; 3] = [LOSS, LABEL, COUNT];

/// Reads a list of losses, one to a row.
///
/// The column is the one titled `loss`, `amount`, `damage` or the like, or else the only one of numbers that is no
/// date or label. A single column needs no title.
///
/// ```
/// use jd_io::{Document, LossReader};
///
/// let text = "Year;Event;Cost (EUR)\n2019;Hail;1.250.000,50\n2021;Flood;NA\n";
/// let file = LossReader::default().read(&Document::from_bytes("events.csv", text.as_bytes())?)?;
/// assert_eq!((file.losses(), file.missing()), (&[1_250_000.5][..], 1));
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LossReader {
    column: Option<String>,
}

/// The losses of a table, in its order, and how it was read.
#[derive(Clone, Debug)]
pub struct LossFile {
    losses: Vec<f64>,
    column: String,
    missing: usize,
    account: Account,
    warnings: Vec<String>,
}

impl LossReader {
    /// Chooses the column by its title, in any case.
    pub fn with_column(self, title: &str) -> Self {
        Self { column: Some(title.to_owned()) }
    }

    /// Reads a table. A row without a number, or one marked as a total, is left out with a warning.
    ///
    /// # Errors
    /// If the column is missing or in doubt, a cell is malformed, a loss is negative, or there is none.
    pub fn read(&self, document: &Document) -> Result<LossFile, Error> {
        let file = self
            .table(document)
            .and_then(|table| self.losses(&table))
            .map_err(|error| error.in_origin(document.name()))?;
        Ok(LossFile { warnings: document.attribute(file.warnings), ..file })
    }

    fn table(&self, document: &Document) -> Result<Table, Error> {
        const PADDING: [char; 6] = [' ', '"', ',', ';', '\t', '|'];
        let titled = |own: Option<&str>| Table::read_titled(document, &FIELDS, own);
        if self.column.is_some() || !document.options.columns.is_empty() {
            return titled(self.column.as_deref());
        }
        let opening: Vec<&str> = document
            .text()
            .lines()
            .take(100)
            .filter(|line| !line.trim_matches(PADDING).is_empty())
            .collect();
        let cells = |line: &'_ str| {
            line.split(&PADDING[2..])
                .map(|cell| cell.trim_matches(PADDING).to_owned())
                .filter(|cell| !cell.is_empty())
                .collect::<Vec<_>>()
        };
        // pandas gives a column without a name the title 0.
        let has_numbers =
            |line: &&str| *line != ",0" && cells(line).iter().any(|cell| is_number(cell));
        match opening.iter().position(has_numbers) {
            Some(0)
                if opening
                    .iter()
                    .any(|line| line.trim_matches(PADDING).contains(&PADDING[2..]))
                    && cells(opening[0]).iter().all(|cell| is_number(cell)) =>
            {
                Err(Error::new(
                    "without a line of titles, a comma may separate columns or belong to a number; add one, such as `loss` or `year,loss`",
                ))
            }
            Some(0) if is_number(opening[0].trim_matches(PADDING)) => {
                Table::read_untitled(document, LOSS)
            }
            // A mistyped first number is no title.
            Some(1)
                if opening[0].starts_with(|first: char| first.is_ascii_digit())
                    && !opening[0].contains(&PADDING[..])
                    && opening[0].len() < 8 =>
            {
                Table::read_untitled(document, LOSS)
            }
            // Titles that we do not know are those just above the first number.
            Some(first @ 1..) => titled(cells(opening[first - 1]).first().map(String::as_str)),
            _ => titled(None),
        }
    }

    fn column<'a>(&self, table: &'a Table, rows: &[&Row]) -> Result<&'a Column, Error> {
        if let Some(title) = &self.column {
            return table.titled(title);
        } else if let Some(column) = table
            .only(LOSS)
            .map_err(|_| table.ask_for_column("several columns may hold the losses"))?
        {
            return Ok(column);
        }
        let has_numbers = |column: &&Column| {
            table.columns().len() == 1
                || rows.iter().take(20).any(|row| is_number(row.cell(column)))
        };
        let own = table.columns().iter().filter(|column| {
            column.field == Field::NAMED_BY_USER
                && !column.name.is_empty()
                && !is_label(&column.name)
        });
        match own.filter(has_numbers).collect::<Vec<_>>()[..] {
            [column] => Ok(column),
            [] => Err(table.ask_for_column("found no column of losses")),
            _ => Err(table.ask_for_column("several columns may hold the losses")),
        }
    }

    fn losses(&self, table: &Table) -> Result<LossFile, Error> {
        let (rows, mut warnings) = table.data_rows();
        let column = self.column(table, &rows)?;
        let is_total = |row: &Row| {
            let says = |cell: &str| {
                ["total", "totals", "subtotal", "sum"].iter().any(|word| {
                    cell.trim_end_matches(':')
                        .rsplit(' ')
                        .next()
                        .is_some_and(|last| last.eq_ignore_ascii_case(word))
                })
            };
            table
                .columns()
                .first()
                .is_some_and(|first| says(row.cell(first)) && first.name != column.name)
        };
        let (mut losses, mut missing, mut totals) =
            (Vec::with_capacity(rows.len()), Vec::new(), Vec::new());
        for &row in &rows {
            match table.number(row, column) {
                _ if is_total(row) => totals.push(row.line),
                Ok(Some(reading)) if reading.is_percent => {
                    return Err(Error::new("a loss cannot be a percentage").at_line(row.line));
                }
                Ok(Some(reading)) => losses.push(
                    Domain::NON_NEGATIVE
                        .check("a loss", reading.value)
                        .map_err(|error| Error::from(error).at_line(row.line))?,
                ),
                // Python writes a gap so.
                Err(error) if !row.cell(column).eq_ignore_ascii_case("nan") => return Err(error),
                _ => missing.push(row.line),
            }
        }
        if losses.is_empty() {
            return Err(Error::new(format!("{} has no numbers", quoted(&column.name))));
        }
        warnings
            .extend(lines(&missing).map(|lines| format!("left out for want of a number: {lines}")));
        warnings.extend(lines(&totals).map(|lines| format!("left out as a total: {lines}")));
        let signs = ['$', '€', '£', '¥']
            .into_iter()
            .filter(|&sign| rows.iter().any(|row| row.cell(column).contains(sign)));
        warnings.extend((signs.count() > 1).then(|| {
            "the losses have different currency signs, and are taken as being in one unit"
                .to_owned()
        }));
        let (last, others) =
            (losses[losses.len() - 1], losses[..losses.len() - 1].iter().sum::<f64>());
        warnings.extend(
            (losses.len() > 5 && last > 0.0 && (last - others).abs() <= 1e-6 * last).then(|| {
                "the last loss is the sum of the others; remove it if it is their total".to_owned()
            }),
        );
        warnings.extend(
            table
                .column(COUNT)
                .map(|count| format!("{} is not used: each row is one loss", quoted(&count.name))),
        );
        let dropped = [
            ("missing_value", missing.len()),
            ("total", totals.len()),
            ("note", table.rows().len() - rows.len()),
        ];
        let account = table.account(losses.len(), dropped).with_column("loss", column, None);
        Ok(LossFile {
            losses,
            column: column.name.clone(),
            missing: missing.len(),
            account,
            warnings,
        })
    }
}

/// Whether a title ends as that of a date or a number of a claim does, like `Loss Year`.
fn is_label(title: &str) -> bool {
    let last = title.trim_end_matches('.').rsplit([' ', '_']).next().unwrap_or_default();
    ["year", "date", "id", "no", "number"].iter().any(|word| last.eq_ignore_ascii_case(word))
}

impl LossFile {
    /// The losses, none of which is negative.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// The title of the column that was read.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// The number of rows that were left out because they have no number.
    pub fn missing(&self) -> usize {
        self.missing
    }

    /// How the file was read.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// What to tell the user: what was left out, and what looks doubtful.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
