//! The one option to which every American option is reduced.

use jd_math::special::normal_cdf;

use crate::{Expiry, OptionType};

/// A put with strike 1 and maturity 1, so that each rate is one over the option's whole life.
///
/// A call is the put with spot and strike exchanged, and rate and dividend yield too (McDonald and
/// Schroder 1998).
#[derive(Clone, Copy, Debug)]
pub(super) struct UnitPut {
    pub(super) log_spot: f64,
    pub(super) rate: f64,
    pub(super) dividend: f64,
    /// The standard deviation of the log price at maturity.
    pub(super) deviation: f64,
    /// The amount of money that counts as 1.
    pub(super) unit: f64,
}

/// Where exercise just before maturity gains more in interest on the strike than it gives up in
/// dividends: the prices `S` below 1 with `r − qS > 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Region {
    /// Nowhere, so the option is worth the European one.
    Empty,
    /// Below a boundary.
    Below,
    /// Between two boundaries, which takes `q < r < 0`.
    Between,
}

/// The limit of the boundaries for a long life.
#[derive(Clone, Copy, Debug)]
pub(super) struct Perpetual {
    pub(super) log_upper: f64,
    /// The boundaries near their limits like `exp(−speed τ)`.
    pub(super) speed: f64,
}

impl UnitPut {
    pub(super) fn new(
        option_type: OptionType,
        strike: f64,
        deviation: f64,
        expiry: &Expiry,
    ) -> Self {
        let spot = expiry.spot();
        let rate = -libm::log(expiry.discount());
        let dividend = -libm::log(expiry.discounted_forward() / spot);
        let log_spot = libm::log(spot / strike);
        match option_type {
            OptionType::Put => Self { log_spot, rate, dividend, deviation, unit: strike },
            OptionType::Call => {
                Self { log_spot: -log_spot, rate: dividend, dividend: rate, deviation, unit: spot }
            }
        }
    }

    pub(super) fn region(&self) -> Region {
        if self.rate <= 0.0 && self.dividend >= self.rate {
            Region::Empty
        } else if self.rate < 0.0 {
            Region::Between
        } else {
            Region::Below
        }
    }

    /// The drift of the log price.
    pub(super) fn drift(&self) -> f64 {
        self.rate - self.dividend - 0.5 * self.deviation * self.deviation
    }

    /// The logarithm of the upper boundary just before maturity.
    pub(super) fn log_upper_start(&self) -> f64 {
        if self.dividend > self.rate { libm::log(self.rate / self.dividend) } else { 0.0 }
    }

    /// The most that a discount factor reaches during the life.
    pub(super) fn highest_discount(&self) -> f64 {
        libm::exp(-self.rate).max(1.0)
    }

    /// A bound on the premium: the highest gain from exercise, earned for the whole life.
    pub(super) fn highest_premium(&self) -> f64 {
        self.rate.max(self.rate - self.dividend).max(0.0) * self.highest_discount()
    }

    /// `None` if a perpetual put would never be exercised.
    pub(super) fn perpetual(&self) -> Option<Perpetual> {
        let (drift, variance) = (self.drift(), self.deviation * self.deviation);
        let root = (drift * drift + 2.0 * self.rate * variance).sqrt();
        // The value falls like S to the minus this power. Each form avoids a cancellation.
        let power =
            if drift > 0.0 { (drift + root) / variance } else { 2.0 * self.rate / (root - drift) };
        (power > 0.0).then(|| Perpetual {
            log_upper: -libm::log1p(1.0 / power),
            speed: 0.5 * root * root / variance,
        })
    }

    /// The value without volatility: that of the best day to exercise on a known path.
    pub(super) fn value_on_known_path(&self) -> f64 {
        let value_at = |time: f64| {
            libm::exp(-self.rate * time) - libm::exp(self.log_spot - self.dividend * time)
        };
        let turning_point =
            (libm::log(self.rate / self.dividend) - self.log_spot) / (self.rate - self.dividend);
        // Where there is no turning point it is NaN, and `max` then takes 0.
        let times = [0.0, 1.0, turning_point.max(0.0)];
        times.into_iter().filter(|&time| time <= 1.0).map(value_at).fold(0.0, f64::max)
    }

    /// A bound on the chance that the price falls to where exercise may pay.
    pub(super) fn chance_of_exercise(&self) -> f64 {
        let distance = self.log_spot - self.log_upper_start();
        // Dropping an upward drift, and taking all of a downward one at once, can only add to the chance.
        (2.0 * normal_cdf(-(distance + self.drift().min(0.0)) / self.deviation)).min(1.0)
    }
}
