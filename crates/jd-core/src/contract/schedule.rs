//! The dates on which a contract is exercised or monitored.

use crate::{Domain, Error};

const DATE_COUNT: Domain = Domain::between(1.0, 10_000.0);

/// From 1 to 10,000 increasing times, in years from today.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule(Vec<f64>);

impl Schedule {
    /// These times.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if they are too few or too many, or do not increase from above 0.
    pub fn new(times: &[f64]) -> Result<Self, Error> {
        DATE_COUNT.check("the number of dates", times.len() as f64)?;
        times.iter().try_fold(0.0, |last, &time| {
            Domain::strictly_between(last, f64::INFINITY).check("the next date", time)
        })?;
        Ok(Self(times.to_vec()))
    }

    /// `count` evenly spaced times, of which the last is `maturity`.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn evenly(count: usize, maturity: f64) -> Result<Self, Error> {
        DATE_COUNT.check("the number of dates", count as f64)?;
        Domain::POSITIVE.check("maturity", maturity)?;
        Self::new(
            &(1..=count).map(|index| maturity * (index as f64 / count as f64)).collect::<Vec<_>>(),
        )
    }

    /// The times.
    pub fn times(&self) -> &[f64] {
        &self.0
    }

    /// The last time.
    pub fn last(&self) -> f64 {
        self.0[self.0.len() - 1]
    }
}
