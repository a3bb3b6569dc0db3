//! Seeded random inputs over all models, out to the edges of their domains.
//!
//! A case fails on a panic, a hang, a NaN, an arbitrage, or two methods that differ by more than their stated
//! errors. A clear error is no failure, but a family may not refuse more than its share.

mod american;
mod case;
mod credit;
mod fits;
mod gradients;
mod losses;
mod models;
mod options;
mod paths;
mod rates;

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use case::{Case, Dice, Finding};
use rayon::prelude::*;

/// A case that takes longer has hung.
const PATIENCE: Duration = Duration::from_secs(120);
/// The share of a family that may end in an error.
const MOST_REFUSED: f64 = 0.1;

struct Family {
    name: &'static str,
    /// For every thousand cases that are asked for.
    share: u64,
    check: fn(&mut Dice) -> Case,
}

const FAMILIES: [Family; 15] = [
    Family { name: "smiles: line, contour, COS, series", share: 680, check: options::smile },
    Family { name: "distributions: tails, price spreads", share: 50, check: options::distribution },
    Family { name: "early exercise, barriers: transform", share: 10, check: options::induction },
    Family { name: "paths: simulation, transform", share: 40, check: paths::put },
    Family { name: "log variance: sampler, generic Euler", share: 5, check: paths::log_variance },
    Family { name: "bonds, options: formula, lattice", share: 20, check: rates::lattice },
    Family { name: "bonds: pricer, simulation", share: 10, check: rates::simulation },
    Family { name: "credit: contour, line", share: 100, check: credit::claims },
    Family { name: "Pareto: closed form, quadrature", share: 55, check: losses::pareto },
    Family { name: "aggregates: FFT, Panjer", share: 10, check: losses::aggregate },
    Family { name: "gradients: transform, differences", share: 20, check: gradients::one },
    Family { name: "American: boundary, induction", share: 5, check: american::against_induction },
    Family { name: "American: bounds, inverse", share: 50, check: american::inverse },
    Family { name: "fits: noisy surfaces, their own model", share: 3, check: fits::noisy },
    Family { name: "fits: hopeless surfaces, repricing", share: 2, check: fits::hopeless },
];

/// Which cases to run.
pub(crate) struct Sweep {
    pub(crate) cases: u64,
    pub(crate) seed: u64,
    /// Only the families whose name holds this.
    pub(crate) filter: String,
    /// Whether to print the inputs of each case that is refused or slow.
    pub(crate) is_verbose: bool,
}

#[derive(Default)]
struct Tally {
    agreed: u64,
    /// By the kind of error.
    refused: BTreeMap<String, u64>,
    failures: Vec<String>,
    /// The cases that are refused or slow.
    remarks: Vec<String>,
    slowest: Duration,
}

impl Sweep {
    /// Prints a line for each family, and says whether all held.
    pub(crate) fn run(&self) -> bool {
        println!(
            "{:<40}{:>8}{:>9}{:>8}{:>10}",
            "family and methods", "agreed", "refused", "failed", "slowest"
        );
        let (mut agreed, mut failed, mut refused, mut holds) = (0, 0, 0, true);
        for (number, family) in
            (0..).zip(&FAMILIES).filter(|(_, family)| family.name.contains(&self.filter))
        {
            let count = (self.cases * family.share).div_ceil(1000);
            let tally = tally(family.check, self.seed, number, count);
            let refusals: u64 = tally.refused.values().sum();
            let (failures, seconds) = (tally.failures.len(), tally.slowest.as_secs_f64());
            println!(
                "{:<40}{:>8}{refusals:>9}{failures:>8}{seconds:>8.2} s",
                family.name, tally.agreed
            );
            tally.refused.iter().for_each(|(kind, count)| println!("    {count} refused: {kind}"));
            tally.failures.iter().take(10).for_each(|failure| println!("    FAILED {failure}"));
            tally
                .remarks
                .iter()
                .filter(|_| self.is_verbose)
                .for_each(|remark| println!("    {remark}"));
            // A few cases say little of a share, hence the two.
            if refusals as f64 > MOST_REFUSED * count as f64 + 2.0 {
                println!("    FAILED: too many refusals");
                holds = false;
            }
            (agreed, failed, refused) =
                (agreed + tally.agreed, failed + failures, refused + refusals);
        }
        println!("sweep: {agreed} agreed, {refused} refused, {failed} failed");
        holds && failed == 0 && agreed > 0
    }
}

/// The cases run on threads of their own, so that one that hangs can be named and left behind.
fn tally(check: fn(&mut Dice) -> Case, seed: u64, family: u64, count: u64) -> Tally {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        (0..count).into_par_iter().for_each(|number| {
            let (start, mut dice) = (Instant::now(), Dice::new(seed, family << 48 | number));
            let found = catch_unwind(std::panic::AssertUnwindSafe(|| check(&mut dice)));
            let found = found.unwrap_or_else(|_| Err(Finding::Failed("a panic".to_owned())));
            // The receiver is gone after a hang.
            let _ = sender.send((number, found, dice.into_inputs(), start.elapsed()));
        });
    });
    let (mut tally, mut is_done) = (Tally::default(), vec![false; count as usize]);
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok((number, found, inputs, time)) => {
                (is_done[number as usize], tally.slowest) = (true, tally.slowest.max(time));
                if time > PATIENCE / 25 {
                    tally.remarks.push(format!("case {number} took {time:.1?}; {inputs}"));
                }
                match found {
                    Ok(()) => tally.agreed += 1,
                    Err(Finding::Refused { kind, message }) => {
                        *tally.refused.entry(kind).or_default() += 1;
                        tally.remarks.push(format!("case {number}: {message}; {inputs}"));
                    }
                    Err(Finding::Failed(reason)) => {
                        tally.failures.push(format!("case {number}: {reason}; {inputs}"))
                    }
                }
            }
            Err(RecvTimeoutError::Timeout) => {
                let first = is_done.iter().position(|is_done| !is_done).unwrap_or_default();
                tally.failures.push(format!("case {first}: a hang"));
                return tally;
            }
            Err(RecvTimeoutError::Disconnected) => return tally,
        }
    }
}

#[cfg(test)]
mod tests {
    use jd_core::Estimate;

    use super::*;

    #[test]
    fn the_short_sweep_holds() {
        assert!(Sweep { cases: 2000, seed: 0, filter: String::new(), is_verbose: false }.run());
    }

    #[test]
    fn a_panic_a_nan_and_a_gap_each_fail() {
        let checks: [fn(&mut Dice) -> Case; 3] = [
            |_| panic!("on purpose"),
            |_| case::agree("", Estimate::new(f64::NAN, 1.0), Estimate::new(0.0, 1.0)),
            |_| case::agree("", Estimate::new(2.1, 1.0), Estimate::new(0.0, 1.0)),
        ];
        for check in checks {
            assert_eq!(tally(check, 0, 0, 2).failures.len(), 2);
        }
    }
}
