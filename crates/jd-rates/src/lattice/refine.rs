//! Ever finer lattices, until they agree.

use jd_core::Estimate;

use super::Lattice;
use crate::Error;

const SIZES: [usize; 10] = [40, 60, 90, 135, 200, 300, 450, 680, 1020, 1530];
/// No finer lattice is tried after one that took this many multiplications. The last may take three or
/// four times as many, which is a few seconds.
const MOST_WORK: f64 = 2.5e9;

const ROUNDING: f64 = 1e-12;
/// The factor by which two refinements lower an error, at the least.
const TWO_REFINEMENTS: f64 = 100.0;

/// The results of one lattice.
pub(super) struct Trial {
    pub(super) values: Vec<f64>,
    /// An error of each that their changes may not show.
    pub(super) unseen: f64,
    pub(super) work: f64,
}

pub(crate) struct Refined<T> {
    pub(crate) result: T,
    /// The lattice before the last, whose own error is what was measured.
    pub(crate) sufficient: Lattice,
}

/// Runs `trial` until each value's error is at most `tolerance` times its `scale`, which gets the
/// value's place and the value.
///
/// The error is twice the sum of the changes still to come, if they go on falling at the same pace, and
/// from 2 to 20 times the last. A third of the change before that guards against two lattices that agree by
/// chance, and the largest such change of any value against three.
pub(super) fn refine(
    tolerance: f64,
    horizon: f64,
    scale: impl Fn(usize, f64) -> f64,
    mut trial: impl FnMut(&Lattice) -> Result<Trial, Error>,
) -> Result<Refined<Vec<Estimate>>, Error> {
    let mut runs: Vec<Vec<f64>> = Vec::new();
    let mut failure = Error::TooWide { horizon };
    for (level, &nodes) in SIZES.iter().enumerate() {
        let Trial { values, unseen, work } = trial(&Lattice { nodes })?;
        runs.push(values);
        let [.., coarse, middle, fine] = &runs[..] else { continue };
        let scales: Vec<f64> =
            fine.iter().enumerate().map(|(place, &value)| scale(place, value)).collect();
        let shared = (0..fine.len())
            .map(|place| (middle[place] - coarse[place]).abs() / scales[place])
            .fold(0.0, f64::max)
            / TWO_REFINEMENTS;
        let estimate = |place: usize| {
            let shared = if scales[place].is_finite() { shared * scales[place] } else { 0.0 };
            let (last, earlier) =
                ((fine[place] - middle[place]).abs(), (middle[place] - coarse[place]).abs());
            let rest = last * (2.0 * last / (earlier - last).max(1e-300)).clamp(2.0, 20.0);
            Estimate::new(
                fine[place],
                unseen + rest + (earlier / 3.0).max(shared) + ROUNDING * fine[place].abs().max(1.0),
            )
        };
        let result: Vec<Estimate> = (0..fine.len()).map(estimate).collect();
        let errors = result.iter().zip(&scales).map(|(found, scale)| found.error() / scale);
        let reached =
            errors.fold(
                0.0,
                |worst: f64, error| if error.is_nan() { f64::INFINITY } else { worst.max(error) },
            );
        if reached <= tolerance {
            return Ok(Refined { result, sufficient: Lattice { nodes: SIZES[level - 1] } });
        }
        let least = if let Error::NotConverged { reached, .. } = failure { reached } else { 1.0 };
        if reached < least {
            failure = Error::NotConverged { tolerance, reached, nodes };
        }
        if work > MOST_WORK {
            break;
        }
    }
    Err(failure)
}
