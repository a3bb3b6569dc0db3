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
    is_unanswered: bool,
}

impl Error {
    pub(crate) fn new(problem: impl Display) -> Self {
        Self { origin: None, line: None, problem: problem.to_string(), is_unanswered: false }
    }

    pub(crate) fn in_origin(self, origin: impl Display) -> Self {
        Self { origin: Some(origin.to_string()), ..self }
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Names the part of a file that holds the fault, before any other file that this part names.
    pub(crate) fn within(self, part: impl Display) -> Self {
        Self { is_unanswered: self.is_unanswered, ..Self::new(format!("in {part}: {self}")) }
    }

    pub(crate) fn unanswered(self) -> Self {
        Self { is_unanswered: true, ..self }
    }

    /// Whether the input is valid but has no answer, as when a target is out of reach.
    pub fn is_unanswered(&self) -> bool {
        self.is_unanswered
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

impl From<jd_esg::Error> for Error {
    fn from(error: jd_esg::Error) -> Self {
        use jd_esg::Error::{Calibration, NoValue, OutOfReach, Pricing, Rates, TooFewSamples};
        let is_unanswered = match &error {
            Calibration(error) => matches!(
                error,
                jd_calib::Error::Pricing(_) | jd_calib::Error::NoModelVolatility { .. }
            ),
            other => matches!(
                other,
                NoValue { .. } | OutOfReach { .. } | Pricing(_) | Rates(_) | TooFewSamples { .. }
            ),
        };
        Self { is_unanswered, ..Self::new(error) }
    }
}

impl From<jd_calib::jd_fourier::Error> for Error {
    fn from(error: jd_calib::jd_fourier::Error) -> Self {
        Self::new(error)
    }
}

impl From<jd_calib::jd_rates::Error> for Error {
    fn from(error: jd_calib::jd_rates::Error) -> Self {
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
