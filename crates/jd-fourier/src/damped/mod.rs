//! The trapezoid rule on one damped line, for all strikes at once.
//!
//! With `M(z) = E[e^(zX)]`, nodes `z_j = α + 2πi j / L` and any real order `α` other than 0 and 1,
//! Poisson's summation formula gives the call, in units of the discounted forward, as
//!
//! ```text
//! C(k) = (1 / L) Σ_j M(z_j) e^((1 − z_j) k) / (z_j (z_j − 1))  −  1 / (e^((α−1)L) − 1)  +  e^k / (e^(αL) − 1)
//!        −  Σ_(m ≥ 1) [C(k + mL) e^((α−1)mL) + P(k − mL) e^((1−α)mL)]
//! ```
//!
//! The last sum is the error. Damping trades one tail against the other, so the period `L` follows
//! the sum of their two rates of decay. A cosine series follows the slower rate alone, and so needs
//! about three times the terms on an equity smile.
//!
//! Each of three errors gets a share of the tolerance: those copies ([`line`]), the cut-off
//! ([`terms`]), and rounding ([`series`]).

mod line;
mod series;

use jd_core::{Complex64, Estimate};

use line::Wings;
use series::Series;

use crate::Error;
use crate::bounds::terms;
use crate::law::{Derivatives, Law};
use crate::target::unknown;

/// The share of the tolerance for the copies, and again for the cut-off. Rounding has the rest.
const SHARE: f64 = 0.4;

/// The method's buffers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Damped {
    series: Series,
}

impl Damped {
    /// Writes a time value for each log strike. One that is out of reach within `most_terms` gets
    /// an error above `tolerance`. Returns the number of terms.
    pub(crate) fn time_values(
        &mut self,
        law: &Law<'_>,
        log_strikes: &[f64],
        tolerance: f64,
        most_terms: usize,
        time_values: &mut [Estimate],
        mut derivatives: Option<&mut Derivatives<'_>>,
    ) -> Result<usize, Error> {
        let (budget, deviation) = (SHARE * tolerance, law.deviation());
        let wings = Wings::new(law, deviation, budget);
        for (time_value, &log_strike) in time_values.iter_mut().zip(log_strikes) {
            *time_value = if wings.is_negligible(log_strike) {
                Estimate::new(0.0, budget)
            } else {
                unknown()
            };
        }
        let Some(line) = wings.line(log_strikes) else { return Ok(0) };

        let allowed_tail = budget * libm::exp(-line.log_undamping);
        let origin = Complex64::new(0.0, -line.order);
        let Some(cut) =
            terms::choose(law, origin, deviation, line.spacing(), allowed_tail, most_terms)
        else {
            return Ok(0);
        };
        let sums =
            self.series.sums(law, &line, cut.terms, log_strikes, derivatives.as_deref_mut())?;
        for ((time_value, sum), &log_strike) in time_values.iter_mut().zip(sums).zip(log_strikes) {
            let error = budget + sum.undamping * cut.tail + sum.rounding;
            if !wings.is_negligible(log_strike) && (sum.time_value + error).is_finite() {
                *time_value = Estimate::new(sum.time_value, error);
            }
        }
        if let Some(derivatives) = derivatives {
            // The series means nothing at a strike that it does not serve.
            for strike in
                (0..log_strikes.len()).filter(|&strike| wings.is_negligible(log_strikes[strike]))
            {
                derivatives.row(strike).fill(0.0);
            }
        }
        Ok(cut.terms)
    }
}
