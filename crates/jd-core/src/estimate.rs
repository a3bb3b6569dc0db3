//! A number with its error.

use std::fmt;

use jd_math::text::Readable;

/// The result of a deterministic method, with an estimate of its absolute error that is meant
/// never to fall short.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Estimate {
    value: f64,
    error: f64,
}

impl Estimate {
    /// A value and its absolute error, in the same units.
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    /// The value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The most by which the value should be off, in the units of the value.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The estimate in other units.
    pub fn scaled(&self, factor: f64) -> Self {
        Self::new(self.value * factor, self.error * factor.abs())
    }
}

/// ```
/// assert_eq!(format!("{:>14.2}", jd_core::Estimate::new(1.2345, 0.001)), "  1.23 ± 0.001");
/// ```
impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        jd_math::text::write_with_error(
            formatter,
            self.value,
            format_args!("{}", Readable(self.value)),
            self.error,
        )
    }
}
