//! The rows of a Parquet file of scenarios, which another program may have written.

use std::fs::File;
use std::panic::{self, AssertUnwindSafe};

use parquet::basic::Compression;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};

use super::{Trials, places};
use crate::Error;
use crate::error::quoted;
use crate::scenarios::record::Record;

const BATCH_ROWS: usize = 4096;

/// The `parquet` crate panics on some damaged files. Whatever was half read is dropped with the error.
fn guarded<T>(read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged("a page cannot be decoded")))
}

pub(super) fn record(file: File) -> Result<Option<String>, Error> {
    guarded(|| read_record(file))
}

pub(super) fn read(file: File, trials: &mut Trials<'_>) -> Result<(), Error> {
    guarded(|| read_rows(file, trials))
}

fn read_record(file: File) -> Result<Option<String>, Error> {
    let reader = SerializedFileReader::new(file).map_err(damaged)?;
    let mut entries = reader.metadata().file_metadata().key_value_metadata().into_iter().flatten();
    Ok(entries.find(|entry| entry.key == Record::KEY).and_then(|entry| entry.value.clone()))
}

fn read_rows(file: File, trials: &mut Trials<'_>) -> Result<(), Error> {
    let size = file.metadata().map_err(super::cannot_read)?.len();
    let reader = SerializedFileReader::new(file).map_err(damaged)?;
    let fields = reader.metadata().file_metadata().schema_descr().columns();
    let titles: Vec<&str> = fields
        .iter()
        .map(|field| if field.max_rep_level() == 0 { field.name() } else { "" })
        .collect();
    let places = places(&titles, trials)?;
    let mut row = vec![0.0; places.len()];
    for group in 0..reader.num_row_groups() {
        let group = reader.get_row_group(group).map_err(damaged)?;
        let mut columns = places
            .iter()
            .map(|&place| Column::new(&*group, place, titles[place], size))
            .collect::<Result<Vec<_>, _>>()?;
        let mut left = usize::try_from(group.metadata().num_rows()).map_err(damaged)?;
        while left > 0 {
            let count = left.min(BATCH_ROWS);
            columns.iter_mut().try_for_each(|column| column.advance(count))?;
            for index in 0..count {
                row.iter_mut()
                    .zip(&columns)
                    .for_each(|(value, column)| *value = column.values[index]);
                trials.add(&row)?;
            }
            left -= count;
        }
    }
    Ok(())
}

struct Column<'a> {
    title: &'a str,
    reader: ColumnReader,
    values: Vec<f64>,
}

impl<'a> Column<'a> {
    /// `size` is the file's.
    fn new(
        group: &dyn RowGroupReader,
        place: usize,
        title: &'a str,
        size: u64,
    ) -> Result<Self, Error> {
        let chunk =
            group.metadata().columns().get(place).ok_or_else(|| damaged("a column is missing"))?;
        if !matches!(chunk.compression(), Compression::UNCOMPRESSED | Compression::SNAPPY) {
            let codec = format!("{:?}", chunk.compression()).to_lowercase();
            let codec = codec.split('(').next().unwrap_or_default();
            return Err(Error::new(format!(
                "it is compressed by {codec}; save it with snappy, or without compression"
            )));
        }
        let extent = [
            chunk.dictionary_page_offset().unwrap_or(0),
            chunk.data_page_offset(),
            chunk.compressed_size(),
        ];
        if !extent.iter().all(|&bytes| u64::try_from(bytes).is_ok_and(|bytes| bytes <= size)) {
            return Err(damaged("a column lies outside the file"));
        }
        if chunk.column_descr().type_scale() > 0 {
            return Err(no_numbers(title));
        }
        Ok(Self {
            title,
            reader: group.get_column_reader(place).map_err(damaged)?,
            values: Vec::new(),
        })
    }

    /// Reads the next `count` rows.
    fn advance(&mut self, count: usize) -> Result<(), Error> {
        self.values = match &mut self.reader {
            ColumnReader::DoubleColumnReader(reader) => next(reader, count, |value| value),
            ColumnReader::FloatColumnReader(reader) => next(reader, count, f64::from),
            ColumnReader::Int32ColumnReader(reader) => next(reader, count, f64::from),
            ColumnReader::Int64ColumnReader(reader) => next(reader, count, |value| value as f64),
            _ => return Err(no_numbers(self.title)),
        }
        .map_err(damaged)?;
        if self.values.len() == count && self.values.iter().all(|value| value.is_finite()) {
            return Ok(());
        }
        Err(Error::new(format!(
            "the column {} has a value that is missing or not finite",
            quoted(self.title)
        )))
    }
}

/// Nulls are left out.
fn next<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    count: usize,
    convert: impl Fn(T::T) -> f64,
) -> Result<Vec<f64>, ParquetError> {
    let mut values = Vec::with_capacity(count);
    reader.read_records(count, Some(&mut Vec::new()), None, &mut values)?;
    Ok(values.into_iter().map(convert).collect())
}

fn no_numbers(title: &str) -> Error {
    Error::new(format!("the column {} must hold integers or floating-point numbers", quoted(title)))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "the Parquet file is damaged or cut short ({})",
        cause.to_string().escape_debug()
    ))
}
