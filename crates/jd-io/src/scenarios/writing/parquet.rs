//! Scenarios as Parquet. Random digits do not compress, so only the trial and the time are compressed.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use jd_esg::Block;
use parquet::basic::{Compression, Repetition, Type as Physical};
use parquet::data_type::{DataType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::Type;

use super::Stop;
use crate::ScenarioRun;
use crate::scenarios::KEY_COLUMNS;
use crate::scenarios::record::Record;

/// A row group ends with the block that takes it past this many numbers.
const GROUP_VALUES: usize = 3 << 20;

pub(super) fn write(
    run: &ScenarioRun,
    file: &File,
    mut progress: impl FnMut(u64) + Send,
) -> Result<(), Stop> {
    let (scenarios, first) = (run.scenarios(), run.trials().start);
    let mut writer = start(run, file)?;
    // Each block of the group, by column, trial and time. Their buffers come back through `spare`.
    let (mut group, mut spare, mut trials) = (Vec::new(), Vec::new(), first..first);
    let visit = |block: &Block, values: &mut Vec<f64>| {
        group.push(std::mem::replace(values, spare.pop().unwrap_or_default()));
        trials.end = block.trials().end;
        if trials.end == run.trials().end
            || group.iter().map(Vec::len).sum::<usize>() >= GROUP_VALUES
        {
            write_group(writer.next_row_group()?, run, trials.clone(), &group)?;
            trials.start = trials.end;
            spare.append(&mut group);
        }
        progress(trials.end - first);
        Ok::<_, Stop>(())
    };
    scenarios.for_each_prepared(run.trials(), by_column, visit)?;
    writer.close()?;
    Ok(())
}

fn start<'a>(run: &ScenarioRun, file: &'a File) -> Result<SerializedFileWriter<&'a File>> {
    let field = |(place, title): (usize, &str)| {
        let physical = if place == 0 { Physical::INT64 } else { Physical::DOUBLE };
        Type::primitive_type_builder(title, physical)
            .with_repetition(Repetition::REQUIRED)
            .build()
            .map(Arc::new)
    };
    let titles =
        KEY_COLUMNS.into_iter().chain(run.scenarios().columns().iter().map(String::as_str));
    let fields = titles.enumerate().map(field).collect::<Result<_>>()?;
    let record =
        KeyValue::new(Record::KEY.to_owned(), run.record.to_value(run.scenarios()).to_string());
    let plain = WriterProperties::builder()
        .set_key_value_metadata(Some(vec![record]))
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true);
    let properties = KEY_COLUMNS.into_iter().fold(plain, |properties, key| {
        properties
            .set_column_compression(key.into(), Compression::SNAPPY)
            .set_column_statistics_enabled(key.into(), EnabledStatistics::Chunk)
    });
    let schema = Type::group_type_builder("scenarios").with_fields(fields).build()?;
    SerializedFileWriter::new(file, schema.into(), properties.build().into())
}

fn by_column(block: &Block, values: &mut Vec<f64>) {
    let view = block.values().permuted_axes([2, 0, 1]);
    values.resize(view.len(), 0.0);
    for (target, series) in values.chunks_mut(view.dim().2).zip(view.rows()) {
        ndarray::ArrayViewMut1::from(target).assign(&series);
    }
}

fn write_group(
    mut group: SerializedRowGroupWriter<'_, &File>,
    run: &ScenarioRun,
    trials: Range<u64>,
    blocks: &[Vec<f64>],
) -> Result<()> {
    let (times, width) = (run.scenarios().times(), run.scenarios().columns().len());
    write_column::<Int64Type>(
        &mut group,
        trials.clone().map(|trial| vec![trial as i64; times.len()]),
    )?;
    write_column::<DoubleType>(&mut group, trials.map(|_| times))?;
    for column in 0..width {
        write_column::<DoubleType>(
            &mut group,
            blocks.iter().filter_map(|block| block.chunks(block.len() / width).nth(column)),
        )?;
    }
    group.close().map(drop)
}

fn write_column<T: DataType>(
    group: &mut SerializedRowGroupWriter<'_, &File>,
    parts: impl Iterator<Item: AsRef<[T::T]>>,
) -> Result<()> {
    let mut column =
        group.next_column()?.ok_or_else(|| ParquetError::General("too many columns".to_owned()))?;
    for part in parts {
        column.typed::<T>().write_batch(part.as_ref(), None, None)?;
    }
    column.close()
}

impl From<ParquetError> for Stop {
    fn from(error: ParquetError) -> Self {
        Self::Writing(match error {
            ParquetError::External(cause) => io::Error::other(cause),
            other => io::Error::other(other),
        })
    }
}
