//! Where input comes from.

mod document;
mod merged;
mod options;
mod records;
mod workbook;

use std::ffi::OsStr;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use document::Document;
pub use options::{DateOrder, ReadOptions};

pub(crate) use document::guess_encoding;

use crate::{Error, Example};

const MOST_BYTES: u64 = 256 << 20;

/// A place to read from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A file.
    Path(PathBuf),
    /// One sheet of a workbook.
    #[non_exhaustive]
    Sheet {
        /// The workbook.
        path: PathBuf,
        /// The sheet's name.
        name: String,
    },
    /// Standard input.
    StandardInput,
    /// The [`Example`] of this name.
    Example(String),
}

impl Source {
    /// `-` is standard input, `example:NAME` an example, `book.xlsx#NAME` a sheet, and anything else a path.
    pub fn from_argument(argument: impl AsRef<OsStr>) -> Self {
        let argument = argument.as_ref();
        match argument.to_str().and_then(|text| text.strip_prefix("example:")) {
            Some(name) => Self::Example(name.to_owned()),
            None if argument == "-" => Self::StandardInput,
            None => Self::Path(argument.into()).split_sheet(),
        }
    }

    fn split_sheet(self) -> Self {
        let text =
            self.path().filter(|path| !path.exists()).and_then(Path::to_str).unwrap_or_default();
        match text.to_ascii_lowercase().find(".xlsx#").map(|start| start + ".xlsx".len()) {
            Some(end) => Self::Sheet { path: text[..end].into(), name: text[end + 1..].to_owned() },
            None => self,
        }
    }

    /// Its file, if it is in one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) | Self::Sheet { path, .. } => Some(path),
            Self::StandardInput | Self::Example(_) => None,
        }
    }

    /// Reads and decodes the whole input.
    ///
    /// # Errors
    /// If it cannot be read, is over 256 MiB, or fails [`Document::from_bytes`].
    pub fn read(&self) -> Result<Document, Error> {
        self.read_with(&ReadOptions::default())
    }

    /// The same with options, which the document's readers follow too.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn read_with(&self, options: &ReadOptions) -> Result<Document, Error> {
        let bytes = match self {
            Self::Example(name) => Ok(Example::named(name)?.text().into()),
            Self::StandardInput => read_limited(io::stdin().lock(), 0),
            Self::Path(path) | Self::Sheet { path, .. } => {
                File::open(path).and_then(|file| read_limited(&file, file.metadata()?.len()))
            }
        };
        let bytes = bytes
            .map_err(|error| Error::new(format!("cannot read it: {error}")).in_origin(self))?;
        let options = if let Self::Sheet { name, .. } = self {
            &options.clone().with_sheet(name)
        } else {
            options
        };
        Document::from_bytes_with(&self.to_string(), &bytes, options)
    }
}

fn read_limited(reader: impl Read, known_size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if known_size > MOST_BYTES
        || reader.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES
    {
        return Err(io::Error::other(format!("it is over the limit of {} MiB", MOST_BYTES >> 20)));
    }
    Ok(bytes)
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(formatter),
            Self::Sheet { path, name } => write!(formatter, "{}#{name}", path.display()),
            Self::StandardInput => formatter.write_str("standard input"),
            Self::Example(name) => write!(formatter, "example:{name}"),
        }
    }
}
