//! Tables with a row for each path.

use jd_calib::Target;
use jd_core::Domain;
use jd_math::text::list;
use ndarray::{Array2, ArrayView1, ArrayView2};

use crate::error::quoted;
use crate::table::{Column, Row, Table};
use crate::{Account, Document, Error};

/// The titles of a column that only numbers the paths. Data frames leave theirs empty.
const LABELS: [&str; 9] =
    ["", "path", "id", "index", "row", "scenario", "trial", "sample", "unnamed: 0"];
/// The labels of a row that is no path.
const SUMMARIES: [&str; 5] = ["total", "sum", "mean", "average", "price"];

/// A table of discounted payoffs, with a row for each path and a named column for each instrument.
///
/// A column that no target names is a further instrument, to be priced under the weights. One titled
/// `prior` holds the paths' prior weights, and one that labels the paths is ignored.
///
/// ```
/// use jd_io::{Document, PayoffFile, TargetFile};
///
/// let targets = TargetFile::read(&Document::from_bytes("targets", b"name,price\nstock,0.5")?)?;
/// let document = Document::from_bytes("payoffs", b"path,stock,call\n1,-1,0\n2,0,0\n3,1,1")?;
/// let payoffs = PayoffFile::read(&document, targets.targets())?;
///
/// let weights = jd_calib::Reweighter::default().fit(payoffs.benchmarks(), targets.targets())?;
/// let (name, call) = payoffs.others().next().unwrap();
/// assert!(name == "call" && (weights.price(call)?.estimate().value() - 0.61620406).abs() < 1e-8);
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PayoffFile {
    benchmarks: Array2<f64>,
    other_names: Vec<String>,
    others: Array2<f64>,
    prior: Option<Vec<f64>>,
    account: Account,
    warnings: Vec<String>,
}

impl PayoffFile {
    /// How the file was read.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// Reads the columns of `targets`, whose names may differ from the titles in case, and the rest.
    ///
    /// # Errors
    /// If a target has no column, a title is repeated, a cell is missing or malformed, or there are
    /// over a million rows. No path is ever dropped.
    pub fn read(document: &Document, targets: &[Target]) -> Result<Self, Error> {
        Self::from_table(document, targets).map_err(|error| error.in_origin(document.name()))
    }

    fn from_table(document: &Document, targets: &[Target]) -> Result<Self, Error> {
        let names: Vec<&str> = targets.iter().map(Target::name).collect();
        let (table, mut warnings) = (Table::read_named(document, &names)?, Vec::new());
        let benchmarks: Vec<&Column> =
            names.iter().map(|name| find(&table, name)).collect::<Result<_, _>>()?;
        let rows = paths(&table, &mut warnings)?;

        let (mut others, mut prior) = (Vec::new(), None);
        for column in table
            .columns()
            .iter()
            .filter(|&column| !benchmarks.iter().any(|&used| std::ptr::eq(used, column)))
        {
            let title = column.name.to_lowercase();
            if title == "prior" {
                prior = Some(weights(&table, &rows, column)?);
            } else if title == "weight" {
                warnings.push("ignored the column `weight`; to start from it, name it `prior` or give this file as --prior".to_owned());
            } else if !LABELS.contains(&&*title)
                && rows.iter().any(|row| matches!(table.number(row, column), Ok(Some(_))))
            {
                others.push(column);
            } else if let Some(row) = rows.iter().find(|row| {
                SUMMARIES.iter().any(|word| row.cell(column).eq_ignore_ascii_case(word))
            }) {
                let problem = format!("the row {} is no path; remove it", quoted(row.cell(column)));
                return Err(Error::new(problem).at_line(row.line));
            } else if !LABELS.contains(&&*title) {
                warnings.push(format!(
                    "ignored the column {}, which has no numbers",
                    quoted(&column.name)
                ));
            }
        }
        let account = table.account(rows.len(), [("note", table.rows().len() - rows.len())]);
        Ok(Self {
            account: benchmarks
                .iter()
                .chain(&others)
                .fold(account, |account, column| account.with_column(&column.name, column, None)),
            benchmarks: numbers(&table, &rows, &benchmarks)?,
            other_names: others.iter().map(|column| column.name.clone()).collect(),
            others: numbers(&table, &rows, &others)?,
            prior,
            warnings: document.attribute(warnings),
        })
    }

    /// The payoffs of the targets, in their order.
    pub fn benchmarks(&self) -> ArrayView2<'_, f64> {
        self.benchmarks.view()
    }

    /// The name and the payoffs of each further instrument.
    pub fn others(&self) -> impl Iterator<Item = (&str, ArrayView1<'_, f64>)> {
        self.other_names.iter().map(String::as_str).zip(self.others.columns())
    }

    /// The column `prior`, if there is one.
    pub fn prior(&self) -> Option<&[f64]> {
        self.prior.as_deref()
    }

    /// What to tell the user: ignored columns and lines.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Reads the column `weight` of a table, such as [`weights_csv`](crate::weights_csv) makes.
///
/// # Errors
/// If there is no such column, or a weight is missing, malformed or negative.
pub fn read_weights(document: &Document) -> Result<Vec<f64>, Error> {
    let read = || {
        let table = Table::read_named(document, &["weight"])?;
        weights(&table, &paths(&table, &mut Vec::new())?, find(&table, "weight")?)
    };
    read().map_err(|error| error.in_origin(document.name()))
}

/// The column of this title, or else the only one that has it in another case.
fn find<'a>(table: &'a Table, name: &str) -> Result<&'a Column, Error> {
    let (columns, lower) = (table.columns(), name.to_lowercase());
    let mut alike = columns.iter().filter(|column| column.name.to_lowercase() == lower);
    let only_alike = || alike.next().filter(|_| alike.next().is_none());
    columns.iter().find(|column| column.name == name).or_else(only_alike).ok_or_else(|| {
        let titles = columns.iter().take(20).map(|column| quoted(&column.name));
        let more = (columns.len() > 20).then(|| "more".to_owned());
        Error::new(format!(
            "there is no column {}; the columns are {}",
            quoted(name),
            list(titles.chain(more))
        ))
    })
}

/// The rows that are not notes.
fn paths<'a>(table: &'a Table, warnings: &mut Vec<String>) -> Result<Vec<&'a Row>, Error> {
    let (notes, rows): (Vec<&Row>, Vec<&Row>) =
        table.rows().iter().partition(|row| row.is_remark());
    if let Some(first) = notes.first() {
        warnings.push(format!(
            "{} line(s) from line {} have no numbers, and were taken as notes",
            notes.len(),
            first.line
        ));
    }
    warnings.extend(table.first_gap().map(|line| {
        format!("line {line} has only empty cells; such rows are no paths, and get no weight")
    }));
    if rows.is_empty() { Err(Error::new("there are no paths under the header")) } else { Ok(rows) }
}

fn number(table: &Table, row: &Row, column: &Column) -> Result<f64, Error> {
    let missing = || {
        Error::new(format!("{} has no value; every path needs one", quoted(&column.name)))
            .at_line(row.line)
    };
    Ok(table.number(row, column)?.ok_or_else(missing)?.value)
}

fn numbers(table: &Table, rows: &[&Row], columns: &[&Column]) -> Result<Array2<f64>, Error> {
    let mut array = Array2::zeros((rows.len(), columns.len()));
    for ((row, column), cell) in array.indexed_iter_mut() {
        *cell = number(table, rows[row], columns[column])?;
    }
    Ok(array)
}

fn weights(table: &Table, rows: &[&Row], column: &Column) -> Result<Vec<f64>, Error> {
    let weight = |row: &&Row| {
        let weight = Domain::NON_NEGATIVE.check(&column.name, number(table, row, column)?);
        weight.map_err(|error| Error::from(error).at_line(row.line))
    };
    rows.iter().map(weight).collect()
}
