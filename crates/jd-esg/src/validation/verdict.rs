//! The result of a validation.

use std::fmt;
use std::ops::RangeInclusive;

use jd_core::{Estimate, Expiry, OptionPrices, OptionType};
use rayon::prelude::*;

use super::Validation;
use super::bands::{Tally, Unseen, simultaneous_reach};
use super::claims::{Claim, Payment};
use crate::correlation::correlation;

/// Every test of a [`Validation`], and whether all hold together.
///
/// Hundreds of tests at 95% each would fail a correct model nearly always. So the verdict uses
/// simultaneous bands, which a correct model passes at least 95% of the time. They allow for the number of
/// tests, for the skew of each sample, and for the value of the tails that no trial reached. They make no
/// allowance for the bias of the steps, which is a fault of the scenarios.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    tests: Vec<Test>,
    trials: u64,
    samples: u64,
    unpaired: u64,
    reach: f64,
}

/// What a [`Test`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TestKind {
    /// The mean of a bond over cash, over today's price of the same payment. It should be 1.
    Bond,
    /// The mean of an asset's total return index over cash, without its premium. It should be 1.
    Martingale,
    /// The Black volatility of the mean discounted payoff of an out-of-the-money option on that index.
    ImpliedVol,
    /// The same for a strike that grows with cash. Its price is exact whatever the rates do, so it stands
    /// in where that of [`Self::ImpliedVol`] is [approximate](crate::AssetLaw).
    ExcessImpliedVol,
    /// The correlation of two assets' log excess returns over a step.
    Correlation,
}

/// One estimate from the trials, beside its expected value.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    kind: TestKind,
    subjects: Vec<String>,
    time: Option<f64>,
    strike: Option<f64>,
    expected: f64,
    estimate: f64,
    standard_error: f64,
    band: RangeInclusive<f64>,
    simultaneous_band: RangeInclusive<f64>,
    is_decisive: bool,
    is_exact: bool,
}

const LEVEL: f64 = 0.95;
/// An option on which fewer samples are expected to pay has no reliable error.
const FEWEST_PAYING: f64 = 25.0;

impl Verdict {
    pub(super) fn new(validation: &Validation) -> Self {
        let Validation { claims, correlations, tallies, groups, samples, .. } = validation;
        let is_decisive = |claim: &Claim| match &claim.payment {
            Payment::Option(terms) => {
                terms.is_exact && terms.chance * *samples as f64 >= FEWEST_PAYING
            }
            _ => true,
        };
        let count =
            claims.list.iter().filter(|claim| is_decisive(claim)).count() + correlations.len();
        let reaches = |freedom| [1, count].map(|tests| simultaneous_reach(LEVEL, tests, freedom));
        let tails = |(claim, tally): (&Claim, &Tally)| match claim.payment {
            Payment::Index { asset, .. } => tally
                .unseen_tails(&claims.assets[asset].excess_law, claims.times[claim.time])
                .unwrap_or_default(),
            _ => Unseen::default(),
        };
        let unseen: Vec<Unseen> = claims.list.par_iter().zip(tallies).map(tails).collect();

        let [single, reach] = reaches(samples - 1);
        let test = |((claim, tally), own): ((&Claim, &Tally), &Unseen)| {
            let (mean, time) = (tally.mean(), claims.times[claim.time]);
            let name = |asset: usize| claims.assets[asset].name.clone();
            let (subject, unseen) = match &claim.payment {
                Payment::Bond { column, .. } => (claims.titles[column.unwrap_or(0)].clone(), *own),
                Payment::Index { asset, .. } => (name(*asset), *own),
                Payment::Option(terms) => {
                    let Unseen { too_high, too_low } = unseen[terms.index_claim];
                    let too_low =
                        if terms.option_type() == OptionType::Call { too_low } else { too_high };
                    (name(terms.asset), Unseen { too_high: 0.0, too_low })
                }
            };
            let test = Test {
                kind: claim.kind,
                subjects: vec![subject],
                time: Some(time),
                strike: None,
                expected: claim.price,
                estimate: mean.value(),
                standard_error: mean.standard_error(),
                band: around(mean.value(), single * mean.standard_error()),
                simultaneous_band: tally.band(reach, unseen),
                is_decisive: is_decisive(claim),
                is_exact: true,
            };
            match &claim.payment {
                Payment::Option(terms) => {
                    Test { is_exact: terms.is_exact, ..test }.in_vols(terms.strike, time)
                }
                _ => test,
            }
        };
        let mut tests: Vec<Test> = claims.list.iter().zip(tallies).zip(&unseen).map(test).collect();

        let [single, wide] =
            reaches((groups.iter().filter(|group| group.count > 0.0).count() as u64).max(2) - 1);
        for expected in correlations {
            let found = correlation(groups, expected.pair, [0.0; 3]);
            // Returns that never vary have no correlation, and fail unless it should be 0.
            let [estimate, standard_error] =
                found.map(|number| if number.is_finite() { number } else { 0.0 });
            let error = libm::hypot(standard_error, expected.standard_error());
            // Fisher's transformation makes the error nearly symmetric.
            let inside = estimate.clamp(-1.0 + 1e-9, 1.0 - 1e-9);
            let ends =
                around(libm::atanh(inside), wide * error / (1.0 - inside * inside)).into_inner();
            tests.push(Test {
                kind: TestKind::Correlation,
                subjects: expected.between().map(str::to_owned).into(),
                time: None,
                strike: None,
                expected: expected.value(),
                estimate,
                standard_error,
                band: around(estimate, single * standard_error),
                simultaneous_band: libm::tanh(ends.0) - 1e-6..=libm::tanh(ends.1) + 1e-6,
                is_decisive: true,
                is_exact: true,
            });
        }
        let trials = validation.seen.iter().map(|(start, end)| end - start).sum();
        Self { tests, trials, samples: *samples, unpaired: validation.waiting.len() as u64, reach }
    }

    /// Whether every [decisive](Test::is_decisive) test holds.
    pub fn passed(&self) -> bool {
        self.tests.iter().all(|test| test.holds() || !test.is_decisive)
    }

    /// The bonds, then each asset by time, then the correlations.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// The trials seen.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The independent samples: trials, or whole antithetic pairs.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The trials whose mirrors never came. They count only in the correlations.
    pub fn unpaired_trials(&self) -> u64 {
        self.unpaired
    }

    /// The standard errors on each side of a simultaneous band, before the allowances for skew and tails.
    pub fn simultaneous_reach(&self) -> f64 {
        self.reach
    }
}

fn around(centre: f64, reach: f64) -> RangeInclusive<f64> {
    centre - reach..=centre + reach
}

impl Test {
    /// The test of a price, in implied volatilities. A price past its bounds has the volatility 0 or infinity.
    fn in_vols(self, strike: f64, years: f64) -> Self {
        let vol = |price: f64| {
            let prices = Expiry::new(years, 1.0).map(|expiry| {
                OptionPrices::from_time_value(&expiry, strike, Estimate::new(price, 0.0))
            });
            let beyond = if price < 0.5 * strike.min(1.0) { 0.0 } else { f64::INFINITY };
            prices.and_then(|prices| prices.implied_vol()).map_or(beyond, |vol| vol.value())
        };
        let vols = |band: &RangeInclusive<f64>| vol(*band.start())..=vol(*band.end());
        let vega = Expiry::new(years, 1.0)
            .and_then(|expiry| jd_core::black_vega(strike, vol(self.expected), &expiry));
        Self {
            strike: Some(strike),
            expected: vol(self.expected),
            estimate: vol(self.estimate),
            standard_error: vega.map_or(f64::INFINITY, |vega| self.standard_error / vega),
            band: vols(&self.band),
            simultaneous_band: vols(&self.simultaneous_band),
            ..self
        }
    }

    /// What it measures.
    pub fn kind(&self) -> TestKind {
        self.kind
    }

    /// The asset, the two assets, or the column of the bond, which is `cash_index` for one that matures.
    pub fn subjects(&self) -> &[String] {
        &self.subjects
    }

    /// The time in years; `None` for a correlation.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// An option's strike, as a multiple of the forward.
    pub fn strike(&self) -> Option<f64> {
        self.strike
    }

    /// The model's value.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// The trials' value. A volatility is infinite if the mean payoff is above any option's price.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// Its standard error, in which an antithetic pair is one sample.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The usual 95% band of this test alone, about the estimate.
    pub fn band(&self) -> RangeInclusive<f64> {
        self.band.clone()
    }

    /// The band that the verdict uses.
    pub fn simultaneous_band(&self) -> RangeInclusive<f64> {
        self.simultaneous_band.clone()
    }

    /// Whether the expected value is inside the simultaneous band.
    pub fn holds(&self) -> bool {
        self.simultaneous_band.contains(&self.expected)
    }

    /// Whether the verdict counts it. It does not if the expected value is an approximation, or if under
    /// 25 samples are expected to pay.
    pub fn is_decisive(&self) -> bool {
        self.is_decisive
    }

    /// Whether the expected value needs no [approximation](crate::AssetLaw). If it does, the gap to the
    /// estimate measures that approximation.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }
}

impl fmt::Display for TestKind {
    /// As in JSON: `bond`, `martingale`, `implied_vol`, `excess_implied_vol`, `correlation`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Bond => "bond",
            Self::Martingale => "martingale",
            Self::ImpliedVol => "implied_vol",
            Self::ExcessImpliedVol => "excess_implied_vol",
            Self::Correlation => "correlation",
        })
    }
}
