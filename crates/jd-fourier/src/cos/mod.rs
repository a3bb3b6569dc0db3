//! The COS method of Fang and Oosterlee (2008).
//!
//! On `[a, b]` the put's payoff has a cosine series, and the expectation of each cosine is a value
//! of the characteristic function. There are three errors, and each gets a share of the tolerance:
//! outside `[a, b]` the series mirrors the payoff ([`range`]), the series is cut off ([`terms`]),
//! and its sum is rounded ([`series`]).

mod range;
mod series;

use jd_core::{Complex64, Estimate};

use range::Range;
use series::{Interval, Series};

use crate::bounds::terms;
use crate::law::{Derivatives, Law};
use crate::target::unknown;
use crate::{Error, FixedCos};

pub(crate) const MOST_TERMS: usize = 1 << 20;

/// The share of the tolerance for the range, and again for the terms. Rounding has the rest.
const SHARE: f64 = 0.45;

/// The method's buffers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cos {
    series: Series,
}

impl Cos {
    /// Writes a time value for each log strike. One that is out of reach within `most_terms` gets
    /// an error above `tolerance`.
    pub(crate) fn time_values(
        &mut self,
        law: &Law<'_>,
        log_strikes: &[f64],
        tolerance: f64,
        most_terms: usize,
        time_values: &mut [Estimate],
        derivatives: Option<&mut Derivatives<'_>>,
    ) -> Result<(), Error> {
        time_values.fill(unknown());
        let budget = SHARE * tolerance;
        let deviation = law.deviation();
        let Some(range) = Range::choose(law, deviation, log_strikes, budget) else { return Ok(()) };
        for (time_value, &log_strike) in time_values.iter_mut().zip(log_strikes) {
            if range.is_negligible(log_strike) {
                *time_value = Estimate::new(0.0, budget);
            }
        }
        let Some(interval) = range.interval() else { return Ok(()) };

        // Term `j` is at most `(e^k + e^a) (2 / (b − a)) |φ(u_j)| / u_j²`.
        let largest_weight = 2.0 * (libm::exp(range.highest_strike) + libm::exp(interval.low));
        let spacing = interval.frequency_spacing();
        let Some(cut) = terms::choose(
            law,
            Complex64::ZERO,
            deviation,
            spacing,
            budget / largest_weight,
            most_terms,
        ) else {
            return Ok(());
        };
        let puts = self.series.puts(law, interval, cut.terms, log_strikes, derivatives)?;
        for ((time_value, put), &log_strike) in time_values.iter_mut().zip(puts).zip(log_strikes) {
            if interval.low < log_strike
                && log_strike <= range.highest_strike
                && put.time_value.is_finite()
            {
                // e^a is below every moneyness here.
                let weight = (4.0 * put.moneyness).min(largest_weight);
                *time_value =
                    Estimate::new(put.time_value, budget + weight * cut.tail + put.rounding);
            }
        }
        Ok(())
    }

    /// The time values of a fixed setting, with no statement of their error.
    pub(crate) fn fixed_time_values(
        &mut self,
        law: &Law<'_>,
        setting: &FixedCos,
        log_strikes: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let cumulants = law.model.cumulants(law.maturity);
        let reach = setting.width() * cumulants.variance().sqrt();
        let interval = Interval { low: cumulants.mean() - reach, high: cumulants.mean() + reach };
        // Outside the range the payoff is zero, or the one at its end plus a constant.
        let inside: Vec<f64> =
            log_strikes.iter().map(|k| k.max(interval.low).min(interval.high)).collect();
        let puts = self.series.puts(law, interval, setting.terms(), &inside, None)?;
        let call_at_end = |log_strike: f64| {
            libm::expm1(log_strike.min(0.0)) - libm::expm1(interval.high.min(0.0))
        };
        let time_value = |(put, &log_strike): (&series::Put, &f64)| match log_strike {
            k if k <= interval.low || reach == 0.0 => 0.0,
            k if k > interval.high => put.time_value + call_at_end(k),
            _ => put.time_value,
        };
        Ok(puts.iter().zip(log_strikes).map(time_value).collect())
    }
}
