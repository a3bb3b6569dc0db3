//! The values that an input may take.

use std::fmt;

use jd_math::text::Readable;

use crate::Error;

/// An interval of finite numbers, for checking inputs. NaN and infinities are never inside.
///
/// ```
/// use jd_core::Domain;
///
/// let error = Domain::between(-1.0, 1.0).check("rho", 3.0).unwrap_err();
/// assert_eq!(error.to_string(), "rho must be between -1 and 1, got 3");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    low: f64,
    high: f64,
    includes_low: bool,
    includes_high: bool,
}

impl Domain {
    /// Every finite number.
    pub const FINITE: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);
    /// 0 and above.
    pub const NON_NEGATIVE: Self = Self::between(0.0, f64::INFINITY);
    /// Above 0.
    pub const POSITIVE: Self = Self::strictly_between(0.0, f64::INFINITY);

    /// From `low` to `high`, both included.
    pub const fn between(low: f64, high: f64) -> Self {
        Self { low, high, includes_low: true, includes_high: true }
    }

    /// From `low` to `high`, neither included.
    pub const fn strictly_between(low: f64, high: f64) -> Self {
        Self { low, high, includes_low: false, includes_high: false }
    }

    /// The same interval without its upper end.
    pub const fn without_high(self) -> Self {
        Self { includes_high: false, ..self }
    }

    /// Returns `value` if it is inside.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`], with `name`, if it is not.
    #[inline]
    pub fn check(self, name: &str, value: f64) -> Result<f64, Error> {
        if self.holds(value) {
            Ok(value)
        } else {
            Err(Error::InvalidParameter { name: name.to_owned(), value, domain: self })
        }
    }

    #[inline]
    pub(crate) fn holds(self, value: f64) -> bool {
        let on_an_end =
            (self.includes_low & (value == self.low)) | (self.includes_high & (value == self.high));
        ((self.low < value) & (value < self.high)) | (on_an_end & value.is_finite())
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, high) = (Readable(self.low), Readable(self.high));
        let from = if self.includes_low { "at least" } else { "above" };
        let to = if self.includes_high { "at most" } else { "below" };
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) if self.includes_low && self.includes_high => {
                write!(formatter, "between {low} and {high}")
            }
            (true, true) => write!(formatter, "{from} {low} and {to} {high}"),
            (true, false) => write!(formatter, "finite and {from} {low}"),
            (false, true) => write!(formatter, "finite and {to} {high}"),
            (false, false) => write!(formatter, "a finite number"),
        }
    }
}
