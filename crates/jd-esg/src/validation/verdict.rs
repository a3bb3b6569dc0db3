//! The result of a validation.

use std::collections::HashMap;

use std::ops::RangeInclusive;

use jd_core::OptionType;
use rayon::prelude::*;

use super::bands::{ALL_ORDERS, Extreme, Tally, Unseen, simultaneous_reach};
use super::claims::{Claim, Claims, Payment};
use super::{Test, TestKind, Validation};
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

const LEVEL: f64 = 0.95;
/// An option on which fewer samples are expected to pay has no reliable error.
const FEWEST_PAYING: f64 = 25.0;

impl Verdict {
    pub(super) fn new(validation: &Validation) -> Self {
        let Validation { claims, correlations, tallies, groups, samples, .. } = validation;
        let is_decisive = |claim: &Claim| match &claim.payment {
            Payment::Option(terms) => terms.chance * *samples as f64 >= FEWEST_PAYING,
            _ => true,
        };
        let count =
            claims.list.iter().filter(|claim| is_decisive(claim)).count() + correlations.len();
        let reaches = |freedom| [1, count].map(|tests| simultaneous_reach(LEVEL, tests, freedom));
        let tails = |(claim, tally): (&Claim, &Tally)| {
            let years = claims.times[claim.time];
            match &claim.payment {
                // A file may have rounded today's price.
                Payment::Bond { .. } if claim.time == 0 => {
                    (Unseen { too_high: 1e-3, too_low: 1e-3 }, None)
                }
                Payment::Bond { law, orders, .. } => (
                    tally.unseen_tails(law, years).unwrap_or_default(),
                    Some(tally.extreme(law, years, *orders)),
                ),
                Payment::Index { asset, .. } => {
                    let law = &claims.assets[*asset].excess_law;
                    (
                        tally.unseen_tails(law, years).unwrap_or_default(),
                        Some(tally.extreme(law, years, ALL_ORDERS)),
                    )
                }
                _ => Default::default(),
            }
        };
        let (unseen, extremes): (Vec<Unseen>, Vec<Option<Extreme>>) =
            claims.list.par_iter().zip(tallies).map(tails).unzip();

        let [single, reach] = reaches(samples - 1);
        let test = |((claim, tally), own): ((&Claim, &Tally), &Unseen)| {
            let (mean, time) = (tally.mean(), claims.times[claim.time]);
            let unseen = match &claim.payment {
                Payment::Option(terms) => {
                    let Unseen { too_high, too_low } = unseen[terms.index_claim];
                    Unseen {
                        too_high: 0.0,
                        too_low: if terms.option_type() == OptionType::Call {
                            too_low
                        } else {
                            too_high
                        },
                    }
                }
                _ => *own,
            };
            let rare = claim.jumps.iter().filter(|jumps| {
                jumps.count > 0.0 && jumps.count * (*samples as f64) < 2.0 * FEWEST_PAYING
            });
            let test = Test {
                kind: claim.kind,
                subjects: vec![claims.subject(claim).to_owned()],
                time: Some(time),
                strike: None,
                expected: claim.price,
                estimate: mean.value(),
                standard_error: mean.standard_error(),
                band: around(mean.value(), single * mean.standard_error()),
                simultaneous_band: tally.band(
                    reach,
                    (rare.map(|jumps| jumps.variance.min(1.0)).sum::<f64>() / *samples as f64)
                        .sqrt(),
                    unseen,
                ),
                is_decisive: is_decisive(claim),
                is_exact: claim.leeway == 0.0,
            };
            match &claim.payment {
                Payment::Option(terms) => test.in_vols(terms.strike, time, claim.leeway),
                Payment::CashOption { .. } => test.in_vols(1.0, time, claim.leeway),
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
                is_decisive: expected.pair.iter().all(|&asset| {
                    claims.assets[asset].rarest_jumps * *samples as f64 >= FEWEST_PAYING
                }),
                is_exact: true,
            });
        }
        tests.extend(extreme_tests(claims, &extremes));
        let trials = validation.seen.iter().map(|(start, end)| end - start).sum();
        Self { tests, trials, samples: *samples, unpaired: validation.waiting.len() as u64, reach }
    }

    /// Whether every [decisive](Test::is_decisive) test holds.
    pub fn passed(&self) -> bool {
        !self.tests.iter().any(Test::fails)
    }

    /// The bonds, then each asset by time, the correlations, and the extremes.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// The tests in groups of one kind and the same subjects, in the order in which each first comes.
    pub fn groups(&self) -> Vec<Vec<&Test>> {
        let (mut groups, mut places) = (Vec::<Vec<&Test>>::new(), HashMap::new());
        for test in &self.tests {
            let place = *places.entry((test.kind(), test.subjects())).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(test);
        }
        groups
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

/// One for each subject, at its worst time. `extremes` go with the claims.
fn extreme_tests(claims: &Claims, extremes: &[Option<Extreme>]) -> Vec<Test> {
    let found: Vec<(&Claim, Extreme)> = claims
        .list
        .iter()
        .zip(extremes)
        .filter_map(|(claim, extreme)| Some((claim, (*extreme)?)))
        .collect();
    let worst =
        found.chunk_by(|left, right| claims.subject(left.0) == claims.subject(right.0)).filter_map(
            |same| same.iter().max_by(|left, right| left.1.strain.total_cmp(&right.1.strain)),
        );
    let test = |&(claim, Extreme { value, bounds: [low, high], .. }): &(&Claim, Extreme)| Test {
        kind: TestKind::Extreme,
        subjects: vec![claims.subject(claim).to_owned()],
        time: Some(claims.times[claim.time]),
        strike: None,
        expected: 1.0,
        estimate: value,
        standard_error: 0.0,
        band: value / high..=value / low,
        simultaneous_band: value / high..=value / low,
        is_decisive: true,
        is_exact: true,
    };
    worst.map(test).collect()
}

fn around(centre: f64, reach: f64) -> RangeInclusive<f64> {
    centre - reach..=centre + reach
}
