//! The error type.

use std::fmt::Display;

/// Why an input could not be read or an output written: "quotes.csv, line 7: strike must be finite
/// and above 0, got -5".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{problem}", place(origin.as_deref(), *line))]
pub struct Error {
    origin: Option<String>,
    line: Option<u64>,
    problem: String,
}

impl Error {
    pub(crate) fn new(problem: impl Display) -> Self {
        Self { origin: None, line: None, problem: problem.to_string() }
    }

    pub(crate) fn in_origin(self, origin: impl Display) -> Self {
        Self { origin: Some(origin.to_string()), ..self }
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The name of the file, if the input was one.
    pub fn origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    /// The line, counted from 1, if the fault is on one.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl From<jd_core::Error> for Error {
    fn from(error: jd_core::Error) -> Self {
        Self::new(error)
    }
}

impl From<jd_actuarial::Error> for Error {
    fn from(error: jd_actuarial::Error) -> Self {
        Self::new(error)
    }
}

impl From<jd_calib::Error> for Error {
    fn from(error: jd_calib::Error) -> Self {
        Self::new(error)
    }
}

impl From<jd_credit::Error> for Error {
    fn from(error: jd_credit::Error) -> Self {
        Self::new(error)
    }
}

impl From<jd_mc::Error> for Error {
    fn from(error: jd_mc::Error) -> Self {
        Self::new(error)
    }
}

fn place(origin: Option<&str>, line: Option<u64>) -> String {
    match (origin, line) {
        (Some(origin), Some(line)) => format!("{origin}, line {line}: "),
        (Some(origin), None) => format!("{origin}: "),
        (None, Some(line)) => format!("line {line}: "),
        (None, None) => String::new(),
    }
}

/// A user's text for a message: short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}
