//! Credit default swaps.

use jd_core::{Curve, Domain, Frequency, Schedule};
use jd_math::special::{average_decay, average_decay_complement};

use crate::firm::MATURITY;
use crate::{Error, SurvivalCurve};

/// Protection that starts today. The buyer pays a spread in arrears, and at default what has accrued.
/// The seller pays 1 less the recovery at default. There are no calendars or day counts.
///
/// ```
/// use jd_core::{Curve, Schedule};
/// use jd_credit::{CreditDefaultSwap, SurvivalCurve};
///
/// // Without interest, the spread is the hazard rate times the loss.
/// let curve = SurvivalCurve::new(&Schedule::new(&[5.0])?, &[1.0 - (-0.1f64).exp()])?;
/// let spread = CreditDefaultSwap::new(5.0, 0.4)?.par_spread(&curve, &Curve::default())?;
/// assert!((spread - 0.012).abs() < 1e-15);
/// # Ok::<(), jd_credit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct CreditDefaultSwap {
    maturity: f64,
    recovery: f64,
    frequency: Frequency,
}

impl CreditDefaultSwap {
    /// Quarterly premiums for `maturity` years, and this recovery as a fraction of the notional.
    ///
    /// # Errors
    /// Unless the maturity is between 1e-9 and 1,000, and the recovery between 0 and 1.
    pub fn new(maturity: f64, recovery: f64) -> Result<Self, Error> {
        let recovery = Domain::between(0.0, 1.0).check("recovery", recovery)?;
        Ok(Self {
            maturity: MATURITY.check("maturity", maturity)?,
            recovery,
            frequency: Frequency::Quarterly,
        })
    }

    /// Sets how often premiums are paid. The first period may be short.
    pub fn with_frequency(self, frequency: Frequency) -> Self {
        Self { frequency, ..self }
    }

    /// The yearly premium, as a decimal, that makes the swap worth 0. `survival` should be risk-neutral,
    /// and default is taken as independent of the interest rate.
    ///
    /// # Accuracy
    /// The integrals are exact to rounding where the forward rate is constant between the dates of the
    /// two curves and of the premiums.
    ///
    /// # Errors
    /// If the survival curve ends before the swap, or a discount factor is out of range.
    pub fn par_spread(&self, survival: &SurvivalCurve, rates: &Curve) -> Result<f64, Error> {
        Domain::between(0.0, survival.horizon())
            .check("the swap's maturity, on this survival curve,", self.maturity)?;
        let premiums = Schedule::periodic(0.0, self.maturity, self.frequency)?;
        let mut knots = [survival.times.clone(), rates.change_times(self.maturity)].concat();
        knots.sort_by(f64::total_cmp);
        // The logarithms of survival and of the discount factor, with their signs changed.
        let exponents = |time: f64| -> Result<[f64; 2], Error> {
            let interest = if time > 0.0 { rates.zero_rate(time)? * time } else { 0.0 };
            Ok([
                survival.hazard(time)?,
                Domain::between(-100.0, 100.0).check("rate × maturity", interest)?,
            ])
        };
        let (mut protection, mut annuity) = (0.0, 0.0);
        let (mut start, mut before) = (0.0, [0.0; 2]);
        for period in premiums.periods(0.0) {
            let inside = &knots[knots.partition_point(|&knot| knot <= period.start)
                ..knots.partition_point(|&knot| knot < period.end)];
            for &end in inside.iter().chain([&period.end]) {
                let after = exponents(end)?;
                let (hazard, decay) =
                    (after[0] - before[0], after[0] - before[0] + after[1] - before[1]);
                let (weight, mean) =
                    (hazard * libm::exp(-before[0] - before[1]), average_decay(decay));
                // ∫ u e^(−decay u) du over (0, 1).
                let moment =
                    mean - if decay == 0.0 { 0.5 } else { average_decay_complement(decay) / decay };
                protection += weight * mean;
                annuity += weight * ((start - period.start) * mean + (end - start) * moment);
                (start, before) = (end, after);
            }
            annuity += (period.end - period.start) * libm::exp(-before[0] - before[1]);
        }
        Ok((1.0 - self.recovery) * protection / annuity)
    }
}
