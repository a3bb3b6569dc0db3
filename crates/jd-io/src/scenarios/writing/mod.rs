//! Scenarios to a file, as a stream.

mod csv;
#[cfg(feature = "parquet")]
mod parquet;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::ScenarioRun;
use super::record::Record;
use crate::draft::Draft;
use crate::output::cannot_write;
use crate::{Error, stored};

/// Why a stream stopped.
enum Stop {
    Writing(io::Error),
    Making(jd_esg::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Writing(error)
    }
}

impl From<jd_esg::Error> for Stop {
    fn from(error: jd_esg::Error) -> Self {
        Self::Making(error)
    }
}

impl Stop {
    fn into_error(self, place: impl std::fmt::Display) -> Error {
        match self {
            Self::Writing(error) => cannot_write(error).in_origin(place),
            Self::Making(error) => error.into(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Csv,
    Parquet,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("parquet" | "pq") => Ok(Self::Parquet),
            _ => Err(Error::new("the name of a file of scenarios must end in .csv or .parquet")
                .in_origin(path.display())),
        }
    }
}

impl ScenarioRun {
    /// The files that [`Self::write`] makes for this path.
    ///
    /// # Errors
    /// Unless it ends in `.csv` or `.parquet`.
    pub fn files_for(path: &Path) -> Result<Vec<PathBuf>, Error> {
        let record = (Format::of(path)? == Format::Csv).then(|| Record::path_beside(path));
        Ok(std::iter::once(path.to_owned()).chain(record).collect())
    }

    /// Writes a row for each trial and time, as CSV or Parquet by the path's ending. Every number reads
    /// back to the bit. `progress` gets the number of trials written.
    ///
    /// The configuration, the seed and the version go into Parquet's metadata, under `jd`, or into
    /// `FILE.csv.json`. A file appears only when it is whole. Memory does not follow the number of trials.
    ///
    /// # Errors
    /// If the ending is another, the file cannot be written or cannot fit its disk; or as
    /// [`Scenarios::for_each_block`](jd_esg::Scenarios::for_each_block). Old files are then as they were.
    pub fn write(&self, path: &Path, progress: impl FnMut(u64) + Send) -> Result<(), Error> {
        match Format::of(path)? {
            Format::Csv => self.write_csv_file(path, progress),
            #[cfg(feature = "parquet")]
            Format::Parquet => self.write_parquet_file(path, progress),
            #[cfg(not(feature = "parquet"))]
            Format::Parquet => return super::no_parquet(),
        }
        .map_err(|stop| stop.into_error(path.display()))
    }

    /// Writes the CSV alone, without its record. It stops quietly if the reader closes the pipe.
    ///
    /// # Errors
    /// As [`Self::write`].
    pub fn write_csv(
        &self,
        mut out: impl Write + Send,
        progress: impl FnMut(u64) + Send,
    ) -> Result<(), Error> {
        match csv::write(self, &mut out, progress) {
            Err(Stop::Writing(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            ended => ended.map_err(|stop| stop.into_error("the output")),
        }
    }

    fn write_csv_file(&self, path: &Path, progress: impl FnMut(u64) + Send) -> Result<(), Stop> {
        let beside = Record::path_beside(path);
        let rows = self.draft(path, "0.0,".len())?;
        let record = Draft::create(&beside)
            .map_err(|error| io::Error::other(format!("{}: {error}", beside.display())))?;
        record
            .file()
            .write_all(stored::to_json(&self.record.to_value(&self.scenarios)).as_bytes())?;
        csv::write(self, &mut rows.file(), progress)?;
        let (rows, record) = (rows.finish()?, record.finish()?);
        // An old record must never stand beside new rows.
        if beside.is_file() && !beside.is_symlink() {
            std::fs::remove_file(&beside)?;
        }
        Ok(rows.publish().and_then(|()| record.publish())?)
    }

    #[cfg(feature = "parquet")]
    fn write_parquet_file(
        &self,
        path: &Path,
        progress: impl FnMut(u64) + Send,
    ) -> Result<(), Stop> {
        let draft = self.draft(path, size_of::<f64>())?;
        parquet::write(self, draft.file(), progress)?;
        Ok(draft.finish()?.publish()?)
    }

    /// Refuses a file that cannot fit, if each number takes this many bytes at least.
    fn draft(&self, path: &Path, bytes: usize) -> io::Result<Draft> {
        let (draft, needed) = (
            Draft::create(path)?,
            self.rows() as f64 * (bytes * self.scenarios.columns().len()) as f64,
        );
        match draft.room().filter(|&room| needed > room as f64) {
            Some(room) => Err(io::Error::other(format!(
                "its {} rows need over {:.1} GB, and the disk has {:.1} GB free",
                self.rows(),
                needed / 1e9,
                room as f64 / 1e9
            ))),
            None => Ok(draft),
        }
    }
}
