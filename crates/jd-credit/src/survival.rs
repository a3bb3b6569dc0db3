//! The probability of default by each date.

use jd_core::{Domain, Schedule};

use crate::Error;

/// The probability of default by each date, with a constant hazard rate from one date to the next.
///
/// ```
/// use jd_core::Schedule;
/// use jd_credit::SurvivalCurve;
///
/// let curve = SurvivalCurve::new(&Schedule::new(&[2.0])?, &[0.19])?;
/// assert!((curve.default_probability(1.0)? - 0.1).abs() < 1e-15);
/// # Ok::<(), jd_credit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SurvivalCurve {
    /// From 0.
    pub(crate) times: Vec<f64>,
    /// `−ln S` at each, which keeps a tiny probability accurate.
    hazards: Vec<f64>,
    pub(crate) error: f64,
}

impl SurvivalCurve {
    /// The probabilities of default at or before each of `dates`.
    ///
    /// # Errors
    /// Unless there is one for each date, and they rise from 0 to at most 1.
    pub fn new(dates: &Schedule, default_probabilities: &[f64]) -> Result<Self, Error> {
        jd_core::Error::check_length(
            "the list of default probabilities",
            dates.times().len(),
            default_probabilities.len(),
        )?;
        default_probabilities.iter().try_fold(0.0, |earlier, &later| {
            Domain::between(0.0, 1.0).check("a default probability, as a decimal,", later)?;
            (earlier <= later).then_some(later).ok_or(Error::FallingProbability { earlier, later })
        })?;
        Ok(Self::through(dates.times(), default_probabilities))
    }

    pub(crate) fn through(times: &[f64], default_probabilities: &[f64]) -> Self {
        /// Stands for certain default.
        const HIGHEST: f64 = 700.0;
        let hazards = default_probabilities
            .iter()
            .map(|probability| (-libm::log1p(-probability)).min(HIGHEST));
        Self {
            times: [&[0.0], times].concat(),
            hazards: [0.0].into_iter().chain(hazards).collect(),
            error: 0.0,
        }
    }

    /// The last date, in years.
    pub fn horizon(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The largest absolute error of a probability on one of the curve's own dates, if it was computed
    /// by induction; otherwise 0.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The probability of default within `time` years.
    ///
    /// # Errors
    /// Unless the time is between 0 and the horizon.
    pub fn default_probability(&self, time: f64) -> Result<f64, Error> {
        Ok(-libm::expm1(-self.hazard(time)?))
    }

    /// The probability of no default within `time` years.
    ///
    /// # Errors
    /// As [`Self::default_probability`].
    pub fn survival(&self, time: f64) -> Result<f64, Error> {
        Ok(libm::exp(-self.hazard(time)?))
    }

    pub(crate) fn hazard(&self, time: f64) -> Result<f64, Error> {
        Domain::between(0.0, self.horizon()).check("the time on the survival curve", time)?;
        let next = self.times.partition_point(|&known| known < time).max(1);
        let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        Ok(self.hazards[next - 1] + share * (self.hazards[next] - self.hazards[next - 1]))
    }
}
