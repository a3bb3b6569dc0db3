//! The rows of a CSV file of scenarios, which may have been through a spreadsheet.

use std::io::{BufRead, BufReader, Read};

use csv::{ReaderBuilder, StringRecord};

use super::decoding::Decoded;
use super::{Trials, cannot_read, places};
use crate::Error;
use crate::error::quoted;
use crate::scenarios::KEY_COLUMNS;
use crate::table::{DELIMITERS, MOST_TITLE_LINES, NumberStream};

pub(super) fn read(source: impl Read, trials: &mut Trials<'_>) -> Result<(), Error> {
    let mut lines = BufReader::with_capacity(1 << 16, Decoded::new(source).map_err(cannot_read)?);
    let (header, delimiter, mut number) = find_header(&mut lines)?;
    let places = places(&header.iter().collect::<Vec<_>>(), trials)
        .map_err(|error| error.at_line(number))?;
    let filled = |cells: &[&str]| {
        cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
    };
    let width = filled(&header.iter().collect::<Vec<_>>());
    let (mut line, mut numbers, mut row) =
        (String::new(), NumberStream::NEW, vec![0.0; places.len()]);
    while next_line(&mut lines, &mut line)? {
        number += 1;
        // No cell under the header holds a line end, and few files quote any.
        let unquoted = line.contains('"').then(|| split(&line, delimiter));
        let cells: Vec<&str> = match &unquoted {
            Some(cells) => cells.iter().collect(),
            None => line.split(char::from(delimiter)).collect(),
        };
        if filled(&cells) == 0
            || line.starts_with('#')
            || cells[0].trim_start_matches('\u{feff}') == &header[0]
                && cells.get(1).copied() == header.get(1)
        {
            continue;
        }
        let mut add = || {
            if cells.len() < width || filled(&cells) > width {
                return Err(Error::new(format!(
                    "the row has {} cells, and the header {width}",
                    cells.len()
                )));
            }
            for (value, &place) in row.iter_mut().zip(&places) {
                *value = numbers.read(cells[place]).ok_or_else(|| {
                    Error::new(format!(
                        "{} must be a finite number, got {}",
                        header[place].escape_debug(),
                        quoted(cells[place])
                    ))
                })?;
            }
            trials.add(&row)
        };
        add().map_err(|error| error.at_line(number))?;
    }
    Ok(())
}

fn next_line(lines: &mut impl BufRead, line: &mut String) -> Result<bool, Error> {
    line.clear();
    let read = lines.read_line(line).map_err(cannot_read)?;
    line.truncate(line.trim_end_matches(['\n', '\u{1a}', '\0']).len());
    Ok(read > 0)
}

/// The titles, their delimiter and their line.
fn find_header(lines: &mut impl BufRead) -> Result<(StringRecord, u8, u64), Error> {
    let mut line = String::new();
    for number in 1..=MOST_TITLE_LINES as u64 {
        next_line(lines, &mut line)?;
        if line.starts_with("PAR1") {
            return Err(Error::new("Parquet cannot come through a pipe; name its file"));
        }
        for delimiter in DELIMITERS {
            let titles = split(&line, delimiter);
            if KEY_COLUMNS
                .iter()
                .all(|key| titles.iter().any(|title| title.trim().eq_ignore_ascii_case(key)))
            {
                return Ok((titles, delimiter, number));
            }
        }
    }
    Err(Error::new("this is neither Parquet, nor CSV with the columns `trial` and `time`"))
}

fn split(line: &str, delimiter: u8) -> StringRecord {
    let reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    reader.into_records().next().and_then(Result::ok).unwrap_or_default()
}
