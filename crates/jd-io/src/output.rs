//! Writing a file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use crate::Error;
use crate::draft::Draft;

/// Writes `contents` to `path`, so that a reader sees either the old file or all of the new one.
///
/// The text goes to a temporary file in the same folder, which is then renamed. A link is followed,
/// and a replaced file keeps its permissions. A device or a pipe is written directly.
///
/// # Errors
/// If the file cannot be written. Any old file is then as it was.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<(), Error> {
    write_whole_by(path, |file| file.write_all(contents))
}

/// The same for contents that are too large to hold.
pub(crate) fn write_whole_by(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let whole = || {
        let draft = Draft::create(path)?;
        let mut writer = io::BufWriter::with_capacity(1 << 16, draft.file());
        write(&mut writer).and_then(|()| writer.flush())?;
        drop(writer);
        draft.finish()?.publish()
    };
    whole().map_err(|error| cannot_write(error).in_origin(path.display()))
}

pub(crate) fn cannot_write(error: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot write it: {error}"))
}

/// A user's text as one cell of a CSV file, which no spreadsheet takes for a formula.
///
/// ```
/// assert_eq!(jd_io::csv_text("=1+1, \"A\""), r#""'=1+1, ""A""""#);
/// ```
pub fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
