//! Writing a file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::Error;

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
    let buffered = |file: &fs::File| {
        let mut writer = io::BufWriter::with_capacity(1 << 16, file);
        write(&mut writer).and_then(|()| writer.flush())
    };
    replace(path, buffered)
        .map_err(|error| Error::new(format!("cannot write it: {error}")).in_origin(path.display()))
}

fn replace(path: &Path, write: impl FnOnce(&fs::File) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(old) if !old.is_file() => return write(&fs::File::create(path)?),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        _ => {}
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| io::Error::other("its folder does not exist"))?;
    // Created like any other file, so that it gets the user's usual permissions.
    let file = tempfile::Builder::new()
        .prefix(".jd-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = existing {
        file.as_file().set_permissions(old.permissions())?;
    }
    write(file.as_file())?;
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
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
