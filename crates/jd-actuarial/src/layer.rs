//! Excess-of-loss layers.

use jd_core::Domain;

use crate::{AMOUNT, Error};

/// The part of an amount `x` above an attachment, up to a limit: `min((x − attachment)⁺, limit)`.
///
/// ```
/// let five_excess_of_ten = jd_actuarial::Layer::above(10.0)?.with_limit(5.0)?;
/// assert_eq!([8.0, 12.0, 40.0].map(|loss| five_excess_of_ten.payment(loss)), [0.0, 2.0, 5.0]);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Layer {
    pub(crate) attachment: f64,
    /// Infinite if there is none.
    pub(crate) limit: f64,
}

impl Default for Layer {
    /// The whole amount.
    fn default() -> Self {
        Self { attachment: 0.0, limit: f64::INFINITY }
    }
}

impl Layer {
    /// All that is above this attachment.
    ///
    /// # Errors
    /// Unless it is between 0 and 1e100.
    pub fn above(attachment: f64) -> Result<Self, Error> {
        Ok(Self { attachment: AMOUNT.check("the attachment", attachment)?, ..Self::default() })
    }

    /// Sets the most that the layer pays.
    ///
    /// # Errors
    /// Unless it is between 1e-50 and 1e100.
    pub fn with_limit(self, limit: f64) -> Result<Self, Error> {
        Ok(Self { limit: Domain::between(1e-50, 1e100).check("the limit", limit)?, ..self })
    }

    /// The amount above which it pays.
    pub fn attachment(&self) -> f64 {
        self.attachment
    }

    /// The most that it pays, if there is a limit.
    pub fn limit(&self) -> Option<f64> {
        self.limit.is_finite().then_some(self.limit)
    }

    /// What it pays of this amount.
    pub fn payment(&self, amount: f64) -> f64 {
        (amount - self.attachment).clamp(0.0, self.limit)
    }

    /// The one layer that pays what `outer` does of this one's payment. Its limit may be 0.
    pub(crate) fn then(self, outer: Self) -> Self {
        Self { attachment: self.attachment + outer.attachment, limit: outer.payment(self.limit) }
    }
}
