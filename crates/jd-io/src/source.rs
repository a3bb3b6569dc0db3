//! Where input comes from, and its decoding into text.

use std::ffi::OsStr;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Example};

const MOST_BYTES: u64 = 256 << 20;

/// A place to read from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A file.
    Path(PathBuf),
    /// Standard input.
    StandardInput,
    /// The [`Example`] of this name.
    Example(String),
}

impl Source {
    /// `-` is standard input, `example:NAME` an example, and anything else a path.
    pub fn from_argument(argument: impl AsRef<OsStr>) -> Self {
        let argument = argument.as_ref();
        match argument.to_str().and_then(|text| text.strip_prefix("example:")) {
            Some(name) => Self::Example(name.to_owned()),
            None if argument == "-" => Self::StandardInput,
            None => Self::Path(argument.into()),
        }
    }

    /// Reads and decodes the whole input.
    ///
    /// # Errors
    /// If it cannot be read, is over 256 MiB, or fails [`Document::from_bytes`].
    pub fn read(&self) -> Result<Document, Error> {
        let bytes = match self {
            Self::Example(name) => Ok(Example::named(name)?.text().into()),
            Self::StandardInput => read_limited(io::stdin().lock(), 0),
            Self::Path(path) => {
                File::open(path).and_then(|file| read_limited(&file, file.metadata()?.len()))
            }
        };
        let bytes = bytes
            .map_err(|error| Error::new(format!("cannot read it: {error}")).in_origin(self))?;
        Document::from_bytes(&self.to_string(), &bytes)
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
            Self::StandardInput => formatter.write_str("standard input"),
            Self::Example(name) => write!(formatter, "example:{name}"),
        }
    }
}

/// Decoded text that is not blank, with a name for messages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Document {
    name: String,
    text: String,
}

impl Document {
    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
    /// Every line ending becomes `\n`.
    ///
    /// # Errors
    /// If the bytes are blank or are not text.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let refuse = |problem: &str| Err(Error::new(problem).in_origin(name));
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return refuse("this is a workbook or an archive, not text; save it as CSV");
        }
        // A byte-order mark overrides the guess.
        let (text, _, damaged) = guess_encoding(bytes).decode(bytes);
        // Old Windows programs end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
        if damaged || text.contains('\0') {
            return refuse(
                "this is not text in UTF-8, UTF-16 or a Windows code page; save it as UTF-8",
            );
        }
        if text.trim().is_empty() {
            return refuse("the file is empty");
        }
        let text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        };
        Ok(Self { name: name.to_owned(), text })
    }

    /// The name used in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Puts the name before each warning.
    pub(crate) fn attribute(&self, warnings: Vec<String>) -> Vec<String> {
        warnings.into_iter().map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }
}

pub(crate) fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Our files are mostly ASCII, where every other byte of UTF-16 is zero.
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |offset| {
        4 * start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
