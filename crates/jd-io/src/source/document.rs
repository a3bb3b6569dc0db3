//! Input decoded into text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::merged::MergedCell;
use super::{ReadOptions, workbook};
use crate::Error;

/// Decoded text that is not blank, with a name for messages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Document {
    name: String,
    text: String,
    /// The encoding, or the sheet.
    pub(crate) form: String,
    pub(crate) is_sheet: bool,
    pub(super) merged: Vec<MergedCell>,
    pub(crate) options: ReadOptions,
}

impl Document {
    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
    /// Every line ending becomes `\n`. An xlsx workbook gives its one filled sheet as CSV, row for line.
    ///
    /// # Errors
    /// If the bytes are blank or are not text; if a workbook is damaged, has several filled sheets, or unpacks
    /// to over 512 MiB.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes_with(name, bytes, &ReadOptions::default())
    }

    /// The same with options, which its readers follow too.
    ///
    /// # Errors
    /// As [`Self::from_bytes`].
    pub fn from_bytes_with(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        let refuse = |problem: &str| Err(Error::new(problem).in_origin(name));
        if bytes.starts_with(b"PK\x03\x04") {
            let sheet = workbook::read(bytes, options.sheet.as_deref())
                .map_err(|error| error.in_origin(name))?;
            let form = format!("the sheet {}", crate::error::quoted(&sheet.name));
            return Ok(Self {
                name: name.to_owned(),
                text: sheet.text,
                form,
                is_sheet: true,
                merged: sheet.merged,
                options: options.clone(),
            });
        } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return refuse(
                "this is an old or an encrypted workbook; save it as xlsx without a password, or as CSV",
            );
        } else if bytes.starts_with(b"\x1f\x8b") {
            return refuse("this file is compressed; unpack it first");
        }
        // A byte-order mark overrides the guess.
        let (text, encoding, damaged) =
            options.encoding.unwrap_or_else(|| guess_encoding(bytes)).decode(bytes);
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
        Ok(Self {
            name: name.to_owned(),
            text,
            form: encoding.name().to_owned(),
            is_sheet: false,
            merged: Vec::new(),
            options: options.clone(),
        })
    }

    /// The name used in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same document with its table in another shape.
    pub(crate) fn with_text(&self, text: String) -> Self {
        Self {
            name: self.name.clone(),
            text,
            form: self.form.clone(),
            is_sheet: self.is_sheet,
            merged: Vec::new(),
            options: self.options.clone(),
        }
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
