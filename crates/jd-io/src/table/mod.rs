//! Delimited text as people save it. Every reader of a table goes through here.

mod account;
mod choice;
mod clock;
mod date;
mod header;
mod matrix;
mod number;
mod sides;
mod titles;

use csv::StringRecord;

pub use account::{Account, UsedColumn};

pub(crate) use choice::lines;
pub(crate) use clock::{Clock, DAY, HOUR, Zone};
pub(crate) use date::{date_in, day_number, is_date, iso_date};
pub(crate) use header::{Column, DELIMITERS, MOST_TITLE_LINES};
pub(crate) use matrix::Matrix;
pub(crate) use number::NumberStream;
pub(crate) use sides::Sides;
pub(crate) use titles::{Field, Unit, is_titled};

use header::Header;
use number::{DecimalMark, Spelling};

use crate::error::quoted;
use crate::{DateOrder, Document, Error};

const MOST_ROWS: usize = 1_000_000;

/// The rows under a header, with only the cells of the fields asked for.
pub(crate) struct Table {
    header: Header,
    rows: Vec<Row>,
    /// The first line after a row that has cells, all of them empty.
    first_gap: Option<u64>,
    /// `None` if no cell shows which mark the file uses.
    mark: Option<DecimalMark>,
    date_order: Option<DateOrder>,
    /// The document's name, and its encoding or sheet.
    origin: [String; 2],
    is_sheet: bool,
}

pub(crate) struct Row {
    pub(crate) line: u64,
    /// A cell for each of the header's known columns.
    cells: StringRecord,
    /// Whether the row is one cell of text, such as a footnote.
    pub(crate) is_note: bool,
}

impl Row {
    /// The cell as it is written.
    pub(crate) fn cell(&self, column: &Column) -> &str {
        &self.cells[column.slot]
    }

    /// Whether it is a comment or a footnote beyond doubt, where no row may be lost. A word or two
    /// alone, such as `NaN` or `call 100`, may be a row that lacks its numbers.
    pub(crate) fn is_remark(&self) -> bool {
        let text = self.cells.iter().find(|cell| !cell.is_empty()).unwrap_or("#");
        self.is_note
            && (text.starts_with('#') || text.contains(": ") || text.split(' ').count() > 3)
    }
}

/// A number, and whether it or its header was marked as a percentage.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub(crate) value: f64,
    pub(crate) is_percent: bool,
}

impl Table {
    /// Finds the delimiter and the header that name the most of `fields`, and reads what follows.
    pub(crate) fn read(document: &Document, fields: &[Field]) -> Result<Self, Error> {
        Self::under(Header::find(document, fields)?, document)
    }

    /// The same for a header with the most of these titles, in any case. It keeps every column.
    pub(crate) fn read_named(document: &Document, names: &[&str]) -> Result<Self, Error> {
        Self::under(Header::find_named(document.text(), names)?, document)
    }

    /// The same for a header with any of `fields`, or with the title `own`. It keeps every column.
    pub(crate) fn read_titled(
        document: &Document,
        fields: &[Field],
        own: Option<&str>,
    ) -> Result<Self, Error> {
        Self::under(Header::find_titled(document, fields, own)?, document)
    }

    /// One column of this field, with no header above it.
    pub(crate) fn read_untitled(document: &Document, field: Field) -> Result<Self, Error> {
        Self::under(Header::absent(field), document)
    }

    /// Whether [`Self::read`] would find a header.
    pub(crate) fn has_header(document: &Document, fields: &[Field]) -> bool {
        Header::best_for(document, fields).is_some()
    }

    /// The fields that it would find there.
    pub(crate) fn fields_in(document: &Document, fields: &[Field]) -> Vec<Field> {
        let titles =
            Header::best_for(document, fields).map(|header| header.titles).unwrap_or_default();
        titles
            .iter()
            .filter_map(|title| Some(titles::recognise(title, fields, &document.options)?.0))
            .collect()
    }

    /// Whether [`Self::read_named`] would find one.
    pub(crate) fn has_named_header(document: &Document, names: &[&str]) -> bool {
        Header::best_named(document.text(), names).is_some()
    }

    fn under(header: Header, document: &Document) -> Result<Self, Error> {
        header.check_preamble(document.text())?;
        let mut reader = header::reader(&document.text()[header.end..], header.delimiter);
        let (mut record, mut rows) = (StringRecord::new(), Vec::new());
        let mut first_gap = None;
        let mut lines = LineCounter { text: document.text(), offset: 0, line: 1 };
        while reader.read_record(&mut record).map_err(Error::new)? {
            let line = lines
                .at(header.end + record.position().map_or(0, |position| position.byte() as usize));
            let filled = record.iter().filter(|cell| !cell.is_empty()).count();
            first_gap = first_gap.or((filled == 0 && !rows.is_empty()).then_some(line));
            if filled == 0 || header.is_repeated_by(&record) {
                continue;
            }
            let is_note = (record[0].starts_with('#') && !is_missing(&record[0]))
                || (filled == 1 && record[0].starts_with(char::is_alphabetic));
            // A sheet's cells cannot slip, and its rows end at their last filled cell.
            if !document.is_sheet {
                header.check(&record, is_note).map_err(|error| error.at_line(line))?;
            }
            if rows.len() == MOST_ROWS {
                return Err(Error::new(format!("the table is over the limit of {MOST_ROWS} rows")));
            }
            let cells = header
                .columns
                .iter()
                .map(|column| record.get(column.position).unwrap_or_default())
                .collect();
            rows.push(Row { line, cells, is_note });
        }
        let mark = decimal_mark(&header, &rows)?;
        let (date_order, origin) =
            (document.options.date_order, [document.name().to_owned(), document.form.clone()]);
        Ok(Self { header, rows, first_gap, mark, date_order, origin, is_sheet: document.is_sheet })
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(crate) fn column(&self, field: Field) -> Option<&Column> {
        self.header.columns.iter().find(|column| column.field == field)
    }

    /// The cells of each line above the header.
    pub(crate) fn preamble(&self, document: &Document) -> Vec<Vec<String>> {
        let lines = document.text().lines().take(self.header.line.saturating_sub(1) as usize);
        let cells = |line| records(line, self.header.delimiter).next();
        lines.filter_map(cells).map(|cells| cells.iter().map(str::to_owned).collect()).collect()
    }

    /// A number from above the header, under the table's decimal mark.
    pub(crate) fn loose_number(&self, text: &str) -> Option<f64> {
        let spelling = Spelling::of(text);
        spelling.value(spelling.only_mark().or(self.mark).unwrap_or(DecimalMark::Point), false)
    }

    /// The line of the first row of empty cells between two others.
    pub(crate) fn first_gap(&self) -> Option<u64> {
        self.first_gap.filter(|&line| self.rows.last().is_some_and(|last| line < last.line))
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.header.columns
    }

    /// The titles that name no field.
    pub(crate) fn unknown_titles(&self) -> &[String] {
        &self.header.unknown
    }

    /// The cell, or `None` if it is marked as missing.
    pub(crate) fn text<'a>(&self, row: &'a Row, column: &Column) -> Option<&'a str> {
        Some(row.cell(column)).filter(|cell| !is_missing(cell))
    }

    /// The cell as a finite number, with a percentage turned into a decimal.
    pub(crate) fn number(&self, row: &Row, column: &Column) -> Result<Option<Reading>, Error> {
        let Some(cell) = self.text(row, column) else { return Ok(None) };
        // Most cells of a large table are plain, and need none of the care below.
        if self.mark == Some(DecimalMark::Point)
            && column.unit.is_none()
            && let Some(value) = cell.parse().ok().filter(|value: &f64| value.is_finite())
        {
            return Ok(Some(Reading { value, is_percent: false }));
        }
        let refuse = |problem: &str| {
            Error::new(format!("{} {problem}, got {}", column.name.escape_debug(), quoted(cell)))
                .at_line(row.line)
        };
        let spelling = Spelling::of(cell);
        if self.mark.is_none()
            && spelling.is_ambiguous()
            && (cell.contains(',') || self.header.delimiter == b';')
        {
            return Err(refuse(
                "may have a decimal mark or a thousands separator, and no other cell shows which; write it without the separator, or with another decimal",
            ));
        }
        let is_percent = spelling.has_percent_sign || column.unit == Some(Unit::Percent);
        let value = spelling.value(self.mark.unwrap_or(DecimalMark::Point), is_percent);
        Ok(Some(Reading {
            value: value.ok_or_else(|| refuse("must be a finite number"))?,
            is_percent,
        }))
    }
}

/// The cells of each line that has any.
pub(crate) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    header::reader(text, delimiter).into_records().flatten()
}

/// Whether a cell is a number under either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    Spelling::of(cell).is_number()
}

/// Whether a cell is empty, a usual marker of a gap, or a spreadsheet's error such as `#DIV/0!`.
fn is_missing(cell: &str) -> bool {
    const MARKERS: [&str; 9] = ["", ".", "-", "--", "na", "n/a", "#n/a", "null", "none"];
    let is_spreadsheet_error =
        cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
    is_spreadsheet_error || MARKERS.iter().any(|marker| cell.eq_ignore_ascii_case(marker))
}

/// The mark that the file's numbers show, which must be the same throughout.
fn decimal_mark(header: &Header, rows: &[Row]) -> Result<Option<DecimalMark>, Error> {
    let mut first: Option<(DecimalMark, u64, &str)> = None;
    for row in rows.iter().filter(|row| !row.is_note) {
        for (cell, column) in row.cells.iter().zip(&header.columns) {
            // Only a comma, or a second point, can speak against a decimal point.
            let may_object = || {
                cell.bytes()
                    .map(|byte| match byte {
                        b',' => 2,
                        b'.' => 1,
                        _ => 0,
                    })
                    .sum::<usize>()
                    > 1
            };
            if matches!(first, Some((DecimalMark::Point, ..))) && !may_object() {
                continue;
            }
            let Some(mark) = Spelling::of(cell).only_mark() else { continue };
            let (expected, line, example) = *first.get_or_insert((mark, row.line, cell));
            if mark != expected {
                let (name, cell, example) =
                    (column.name.escape_debug(), quoted(cell), quoted(example));
                let problem = format!(
                    "{name} is {cell}, but line {line} has {example}; use one decimal mark throughout"
                );
                return Err(Error::new(problem).at_line(row.line));
            }
        }
    }
    Ok(first.map(|(mark, ..)| mark))
}

/// Line numbers for increasing offsets. The `csv` crate places a record before the blank lines that
/// lead up to it, so its own count is off after one.
struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    line: u64,
}

impl LineCounter<'_> {
    fn at(&mut self, offset: usize) -> u64 {
        let bytes = self.text.as_bytes();
        let start = offset + bytes[offset..].iter().take_while(|&&byte| byte == b'\n').count();
        self.line += bytes[self.offset..start].iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.offset = start;
        self.line
    }
}
