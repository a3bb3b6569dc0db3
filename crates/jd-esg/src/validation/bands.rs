//! How far a sample's mean may be from the truth.

use std::ops::RangeInclusive;

use jd_core::{CharacteristicFunction, Complex64, Expiry, OptionType};
use jd_fourier::Pricer;
use jd_mc::SampleMean;

/// The moments of independent samples, about the first of them, and the extremes of single trials.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    origin: f64,
    /// Of the powers 0 to 3.
    sums: [f64; 4],
    extremes: [f64; 2],
}

/// Below this, a gap is the rounding of a file or the tolerance of a price.
const LEAST_REACH: f64 = 1e-6;

/// Of the moments that bound a single trial. Higher ones would trust the schemes' far tails too much.
pub(super) const ALL_ORDERS: [f64; 2] = [-16.0, 16.0];

impl Tally {
    pub(super) const EMPTY: Self =
        Self { origin: 0.0, sums: [0.0; 4], extremes: [f64::INFINITY, 0.0] };

    pub(super) fn note_trial(&mut self, value: f64) {
        self.extremes = [self.extremes[0].min(value), self.extremes[1].max(value)];
    }

    pub(super) fn add(&mut self, value: f64) {
        if self.sums[0] == 0.0 {
            self.origin = value;
        }
        let gap = value - self.origin;
        for (sum, power) in self.sums.iter_mut().zip([1.0, gap, gap * gap, gap * gap * gap]) {
            *sum += power;
        }
    }

    /// The second and the third central moment.
    fn central(&self) -> [f64; 2] {
        let [_, first, second, third] = self.sums.map(|sum| sum / self.sums[0]);
        [(second - first * first).max(0.0), third - first * (3.0 * second - 2.0 * first * first)]
    }

    pub(super) fn mean(&self) -> SampleMean {
        let count = self.sums[0];
        SampleMean::new(
            self.origin + self.sums[1] / count,
            (self.central()[0] / (count - 1.0)).sqrt(),
            count as u64 - 1,
        )
    }

    /// The true means that the sample allows, at `reach` standard errors if it were normal.
    ///
    /// A skewed sample's error grows with its mean, so the ends come from Hall's (1992) cubic
    /// transformation. Its inward moves are not taken: a sample of heavy tails tells its skew badly.
    pub(super) fn band(&self, reach: f64, least_error: f64, unseen: Unseen) -> RangeInclusive<f64> {
        let ([second, third], mean) = (self.central(), self.mean());
        let skew = third / (second * second.sqrt() * self.sums[0].sqrt());
        let [below, above] = [reach, -reach].map(|point| {
            let moved = 3.0 / skew * (libm::cbrt(1.0 + skew * (point - skew / 6.0)) - 1.0);
            let errors = if skew.abs() > 1e-6 { moved.abs().max(reach) } else { reach };
            (errors * mean.standard_error()).max(reach * least_error) + LEAST_REACH
        });
        mean.value() - below - unseen.too_high..=mean.value() + above + unseen.too_low
    }

    /// For a price over cash with this law: the value of each tail beyond the trials drawn. A sample that
    /// lacks a tail has both its mean and its error wrong, and cannot tell so itself.
    pub(super) fn unseen_tails(
        &self,
        law: &impl CharacteristicFunction,
        years: f64,
    ) -> Option<Unseen> {
        /// A sample misses a tail in which it expects more samples than this only once in 20,000 runs.
        const MOST_EXPECTED: f64 = 10.0;
        let (mut pricer, expiry) =
            (Pricer::default().with_tolerance(1e-8).ok()?, Expiry::new(years, 1.0).ok()?);
        let mut value = |option_type, strike| {
            let chance =
                pricer.distribution(law, &expiry).ok()?.digital(option_type, strike).ok()?.value();
            let price =
                pricer.price_strikes(&[strike], law, &expiry).ok()?[0].price(option_type).value();
            (chance * self.sums[0] <= MOST_EXPECTED).then_some(price)
        };
        Some(Unseen {
            too_high: value(OptionType::Put, self.extremes[0]).unwrap_or(0.0),
            too_low: value(OptionType::Call, self.extremes[1]).unwrap_or(0.0),
        })
    }

    /// The trial nearest to being impossible under this law. Such a trial would widen its own sample's band enough
    /// to pass. The bounds are Chernoff's, from moments well inside the law's range, which the schemes keep.
    pub(super) fn extreme(
        &self,
        law: &impl CharacteristicFunction,
        years: f64,
        most: [f64; 2],
    ) -> Extreme {
        const CHANCE: f64 = 1e-12;
        let (range, odds) = (law.moment_range(years), libm::log(self.sums[0] / CHANCE));
        let log_bound =
            |order: f64| (law.log_cf(Complex64::new(0.0, -order), years).re + odds) / order;
        let orders = |last: f64| (0..12).map(move |step| last * 0.75_f64.powi(step));
        let log_bounds = [
            orders((0.5 * range.lower()).max(most[0])).map(log_bound).fold(-745.0, f64::max),
            orders((0.5 + 0.5 * range.upper()).min(most[1])).map(log_bound).fold(700.0, f64::min),
        ];
        let [low, high] = [0, 1].map(|side| Extreme {
            value: self.extremes[side],
            strain: libm::log(self.extremes[side]) / log_bounds[side],
            bounds: log_bounds.map(libm::exp),
        });
        if low.strain > high.strain { low } else { high }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Extreme {
    pub(super) value: f64,
    /// Above 1 if it is out of bounds.
    pub(super) strain: f64,
    pub(super) bounds: [f64; 2],
}

/// By how much a mean may be too high or too low for want of its tails.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Unseen {
    pub(super) too_high: f64,
    pub(super) too_low: f64,
}

/// Student's point for each of `tests`, such that all hold together with the probability `level` at least
/// (Šidák 1967).
pub(super) fn simultaneous_reach(level: f64, tests: usize, freedom: u64) -> f64 {
    SampleMean::two_sided_point(-libm::expm1(libm::log(level) / tests.max(1) as f64), freedom)
}
