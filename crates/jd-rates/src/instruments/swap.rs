//! Swaps of a fixed rate for the floating one.

use std::ops::Range;

use jd_core::{Curve, Frequency, Schedule, ShortRate};

use super::{COUPON, Flow, value};
use crate::Error;

/// The periods of a swap, a cap or a floor. Each pays at its end, in proportion to its length.
///
/// ```
/// use jd_core::{Curve, Frequency};
///
/// let rate = jd_rates::Leg::new(0.0, 5.0, Frequency::Annual)?.par_rate(&Curve::flat(0.03)?)?;
/// assert!((rate - 0.03f64.exp_m1()).abs() < 1e-16);
/// # Ok::<(), jd_rates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Leg {
    start: f64,
    dates: Schedule,
}

impl Leg {
    /// The periods from `start` to `end`, in years from today. They are counted back from the end, so
    /// the first may be short.
    ///
    /// # Errors
    /// Unless `0 ≤ start < end ≤ 1000`, with at most 10,000 periods.
    pub fn new(start: f64, end: f64, frequency: Frequency) -> Result<Self, Error> {
        Ok(Self {
            start,
            dates: Schedule::periodic(
                start,
                ShortRate::MATURITIES.check("maturity", end)?,
                frequency,
            )?,
        })
    }

    /// Today's value of a rate of 1 in every period.
    ///
    /// # Errors
    /// As [`Curve::discount`].
    pub fn annuity(&self, curve: &Curve) -> Result<f64, Error> {
        value(&self.interest(1.0), curve)
    }

    /// The fixed rate at which a swap is worth 0: `(P(start) − P(end)) / annuity`. It is simple
    /// interest over each period.
    ///
    /// # Errors
    /// As [`Curve::discount`].
    pub fn par_rate(&self, curve: &Curve) -> Result<f64, Error> {
        let end = self.dates.last();
        let growth = libm::expm1(curve.forward_rate_between(self.start, end)? * (end - self.start));
        Ok(growth * curve.discount(end)? / self.annuity(curve)?)
    }

    pub(crate) fn periods(&self) -> impl Iterator<Item = Range<f64>> {
        self.dates.periods(self.start)
    }

    pub(crate) fn interest(&self, rate: f64) -> Vec<Flow> {
        self.periods()
            .map(|period| Flow { time: period.end, amount: rate * (period.end - period.start) })
            .collect()
    }
}

/// What the holder of a swap does with the fixed rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SwapSide {
    /// Pays it, and gains when rates rise.
    Payer,
    /// Receives it.
    Receiver,
}

/// A swap on a notional of 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Swap {
    pub(crate) side: SwapSide,
    rate: f64,
    pub(crate) leg: Leg,
}

impl Swap {
    /// A swap of this fixed rate, a decimal.
    ///
    /// # Errors
    /// Unless the rate is above −1 and below 100.
    pub fn new(side: SwapSide, rate: f64, leg: &Leg) -> Result<Self, Error> {
        Ok(Self { side, rate: COUPON.check("the fixed rate", rate)?, leg: leg.clone() })
    }

    /// Today's value to the holder.
    ///
    /// # Errors
    /// As [`Curve::discount`].
    pub fn price(&self, curve: &Curve) -> Result<f64, Error> {
        value(&self.flows(), curve)
    }

    /// The fixed payments with the notional: the bond that the receiver buys at par.
    pub(crate) fn bond_flows(&self) -> Vec<Flow> {
        let mut flows = self.leg.interest(self.rate);
        flows.last_mut().into_iter().for_each(|last| last.amount += 1.0);
        flows
    }

    pub(crate) fn flows(&self) -> Vec<Flow> {
        let sign = if self.side == SwapSide::Receiver { 1.0 } else { -1.0 };
        let flows =
            [Flow { time: self.leg.start, amount: -1.0 }].into_iter().chain(self.bond_flows());
        flows.map(|flow| Flow { amount: sign * flow.amount, ..flow }).collect()
    }
}
