//! One sheet of an xlsx workbook, as CSV in which each row is the line of its number.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx};
use jd_math::text::{Readable, list};

use super::MOST_BYTES;
use super::merged::MergedCell;
use crate::Error;
use crate::error::quoted;

const MOST_UNPACKED_BYTES: u64 = 512 << 20;
const MOST_PARTS: usize = 10_000;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) merged: Vec<MergedCell>,
}

pub(super) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Sheet, Error> {
    check_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let name = choose(&mut workbook, wanted)?;
    let text = text_of(&mut workbook, &name)?;
    if text.is_empty() {
        return Err(Error::new(format!("the sheet {} is empty", quoted(&name))));
    }
    let ranges = workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?;
    let merged = (ranges.iter().filter(|range| range.start.0 < range.end.0))
        .map(|range| MergedCell {
            column: range.start.1 as usize,
            rows: range.start.0 as usize..=range.end.0 as usize,
        })
        .collect();
    Ok(Sheet { name, text, merged })
}

/// The stated sizes refuse a large workbook at once, and unpacking then shows that they are true.
fn check_size(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let count = archive.len();
    if count > MOST_PARTS {
        return Err(Error::new(format!("the workbook is over the limit of {MOST_PARTS} parts")));
    }
    let size = |place| archive.by_index_raw(place).map(|part| part.size()).map_err(damaged);
    let sizes = (0..count).map(size).collect::<Result<Vec<_>, _>>()?;
    if sizes.iter().copied().fold(0, u64::saturating_add) > MOST_UNPACKED_BYTES {
        return Err(Error::new(format!(
            "the workbook unpacks to over the limit of {} MiB; save the sheet as CSV",
            MOST_UNPACKED_BYTES >> 20
        )));
    }
    for (place, size) in sizes.into_iter().enumerate() {
        let mut part = archive.by_index(place).map_err(damaged)?.take(size + 1);
        if io::copy(&mut part, &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}

fn choose(workbook: &mut Workbook<'_>, wanted: Option<&str>) -> Result<String, Error> {
    let sheets: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    let names =
        |sheets: &[calamine::Sheet]| list(sheets.iter().take(20).map(|sheet| quoted(&sheet.name)));
    if let Some(wanted) = wanted {
        let found = sheets
            .iter()
            .find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.map(|sheet| sheet.name.clone()).ok_or_else(|| {
            Error::new(format!(
                "there is no sheet {}; the sheets are {}",
                quoted(wanted),
                names(&sheets)
            ))
        });
    }
    let mut filled = Vec::new();
    for sheet in sheets.into_iter().filter(|sheet| sheet.visible == SheetVisible::Visible).take(100)
    {
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            if *cell.get_value() != DataRef::Empty {
                filled.push(sheet);
                break;
            }
        }
    }
    match &filled[..] {
        [] => Err(Error::new("the workbook is empty")),
        [only] => Ok(only.name.clone()),
        _ => Err(Error::new(format!(
            "the workbook has the sheets {}; choose one by --sheet, or as FILE.xlsx#SHEET",
            names(&filled)
        ))),
    }
}

/// A small workbook can unfold into far more text, so this is checked as the text grows.
pub(super) fn check_text_size(text: &str) -> Result<(), Error> {
    if text.len() as u64 > MOST_BYTES {
        return Err(Error::new(format!(
            "the sheet is over the limit of {} MiB of text",
            MOST_BYTES >> 20
        )));
    }
    Ok(())
}

fn text_of(workbook: &mut Workbook<'_>, name: &str) -> Result<String, Error> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let percentages: Vec<Option<i32>> = cells.styles().iter().map(percent_power).collect();
    let (mut text, mut last) = (String::new(), None);
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        let ((row, column), (last_row, last_column)) =
            (cell.get_position(), last.unwrap_or_default());
        if last.is_some_and(|last| (row, column) <= last) || row >= 1 << 20 || column >= 1 << 14 {
            return Err(damaged("its cells are out of order"));
        }
        text.extend(std::iter::repeat_n('\n', (row - last_row) as usize));
        text.extend(std::iter::repeat_n(
            ',',
            (column - if row == last_row { last_column } else { 0 }) as usize,
        ));
        spell(cell.get_value(), percentages.get(style).copied().flatten(), &mut text)
            .map_err(damaged)?;
        check_text_size(&text)?;
        last = Some((row, column));
    }
    Ok(text)
}

/// For a style with a percent sign, the power of ten by which it scales a number. A quoted or escaped sign scales nothing.
fn percent_power(style: &Style) -> Option<i32> {
    let code = &style.number_format.as_ref()?.format_code;
    let scales = code.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%'));
    code.contains('%').then_some(if scales { 2 } else { 0 })
}

fn spell(value: &DataRef<'_>, percent_power: Option<i32>, text: &mut String) -> std::fmt::Result {
    let mut words = |words: &str| {
        write!(text, "\"{}\"", words.replace('"', "\"\"").replace(['\n', '\r', '\0'], " "))
    };
    match value {
        DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => words(own),
        DataRef::SharedString(own) => words(own),
        // The exponent keeps the bits, and the sign tells the unit.
        DataRef::Float(number) if percent_power.is_some() => {
            match format!("{number:e}").split_once('e') {
                Some((digits, exponent)) => {
                    write!(
                        text,
                        "{digits}e{}%",
                        exponent.parse().unwrap_or(0) + percent_power.unwrap_or(0)
                    )
                }
                None => write!(text, "{number}"),
            }
        }
        DataRef::Float(number) => write!(text, "{}", Readable(*number)),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::DateTime(moment)
            if moment.is_datetime() && (0.0..3e6).contains(&moment.as_f64()) =>
        {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            write!(text, "{year:04}-{month:02}-{day:02}")?;
            if (hour, minute, second) == (0, 0, 0) {
                Ok(())
            } else {
                write!(text, " {hour:02}:{minute:02}:{second:02}")
            }
        }
        DataRef::DateTime(duration) => write!(text, "{} days", duration.as_f64()),
        DataRef::Bool(truth) => write!(text, "{truth}"),
        DataRef::Error(_) => write!(text, "#N/A"),
        DataRef::Empty => Ok(()),
    }
}

fn damaged(cause: impl Display) -> Error {
    Error::new(format!(
        "this is an archive, but no sound xlsx workbook ({}); save it as xlsx or CSV",
        quoted(&cause.to_string())
    ))
}
