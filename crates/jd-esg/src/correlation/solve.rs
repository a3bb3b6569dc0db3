//! The correlations of shocks that give targets for those of returns.
//!
//! A pair's return correlation depends on no other pair's entry, and almost linearly on its own. So each
//! entry takes Newton's steps with an approximate slope, on pilot runs that share their random numbers.

use jd_core::CharacteristicFunction;
use jd_math::dense::Matrix;

use super::{Pilot, ReturnCorrelation, independent_pairs, loadings, matrix, pairs};
use crate::Error;
use crate::law::SquareRoot;

const MOST_ROUGH_RUNS: usize = 12;
const MOST_FINE_RUNS: usize = 3;

struct Target {
    /// Among the pilot's results.
    place: usize,
    shocks: (usize, usize),
    value: f64,
    /// The slope is `slopes[0] + slopes[1] × the entry`.
    slopes: [f64; 2],
}

/// The matrix over all shocks, and its returns' correlations; `None` if nothing is a target.
pub(crate) fn solve(pilot: &Pilot<'_>) -> Result<Option<(Matrix, Vec<ReturnCorrelation>)>, Error> {
    let (economy, given) = (pilot.economy, pilot.economy.correlation_matrix());
    let first = economy.factors().len();
    let is_listed: Vec<bool> = economy
        .asset_numbers()
        .map(|asset| economy.correlations().targets(economy, asset))
        .collect();
    let listed = pairs(is_listed.len())
        .enumerate()
        .filter(|(_, pair)| pair.iter().all(|&asset| is_listed[asset]));
    let target = |(place, [left, right]): (usize, [usize; 2])| {
        let shocks = (1 + first + left, 1 + first + right);
        Target {
            place,
            shocks,
            value: given[shocks],
            slopes: slopes(pilot, [first + left, first + right]),
        }
    };
    let targets: Vec<Target> = listed.map(target).collect();
    if targets.is_empty() {
        return Ok(None);
    }

    let zeros = independent_pairs(economy);
    let valid = |wanted: &Matrix| {
        if loadings(wanted).is_some() { wanted.clone() } else { matrix::nearest(wanted, &zeros) }
    };
    let step = |found: &[ReturnCorrelation]| {
        let mut wanted = given.clone();
        targets.iter().for_each(|target| {
            set(&mut wanted, target.shocks, target.wanted(found).clamp(-1.0, 1.0))
        });
        wanted
    };
    let largest_move = |from: &Matrix, to: &Matrix| {
        targets
            .iter()
            .map(|target| (to[target.shocks] - from[target.shocks]).abs())
            .fold(0.0, f64::max)
    };
    let start = economy
        .correlations()
        .valid_start(economy)
        .ok_or(Error::NotPositiveSemiDefinite { nearest: Vec::new() })?;
    let (mut tried, mut rough) = (start.clone(), Vec::new());
    for _ in 0..MOST_ROUGH_RUNS {
        rough = pilot.rough(&tried)?;
        let next = valid(&step(&rough));
        if largest_move(&std::mem::replace(&mut tried, next), &tried) < 1e-3 {
            break;
        }
    }
    let mut found = Vec::new();
    for _ in 0..MOST_FINE_RUNS {
        found = pilot.fine(&tried, &rough)?;
        let next = valid(&step(&found));
        // The slope is good to about a tenth, which leaves that much of the move as an error.
        if largest_move(&std::mem::replace(&mut tried, next), &tried) < 4e-3 {
            break;
        }
    }

    let wanted = step(&found);
    // At the edge of the valid matrices, what the pilot cannot tell from the target counts as reached.
    let shortfall = |target: &Target, entry: f64| {
        let miss = ((target.wanted(&found) - entry) * target.slope(&found)).abs();
        let excess = miss - found[target.place].standard_error - 1e-5;
        if excess.is_nan() { f64::INFINITY } else { excess }
    };
    let worst = |matrix: &Matrix| {
        let misses =
            targets.iter().map(|target| (target, shortfall(target, matrix[target.shocks])));
        misses
            .filter(|(_, miss)| *miss > 0.0)
            .max_by(|left, right| left.1.total_cmp(&right.1))
            .map(|(target, _)| target)
    };
    if let Some(target) = worst(&wanted) {
        // Where nothing else holds them back, two own shocks can be one.
        let mut alone = Matrix::from_fn(given.rows(), given.rows(), |row, column| {
            if row.max(column) <= first { given[(row, column)] } else { f64::from(row == column) }
        });
        set(&mut alone, target.shocks, wanted[target.shocks].signum());
        return Err(target.out_of_reach(&pilot.rough(&alone)?, true));
    }
    if loadings(&wanted).is_none() {
        // The entries that are no targets must stay, so the way back to a valid matrix is along a line.
        tried = last_valid(&start, &wanted);
        if let Some(target) = worst(&tried) {
            return Err(target.out_of_reach(&pilot.rough(&tried)?, false));
        }
    }
    for target in &targets {
        let own = &mut found[target.place];
        (own.value, own.shock_correlation, own.is_target) =
            (target.value, tried[target.shocks], true);
    }
    found.retain(|own| !own.value.is_nan());
    Ok(Some((tried, found)))
}

impl Target {
    fn slope(&self, found: &[ReturnCorrelation]) -> f64 {
        let [level, curvature] = self.slopes;
        (level + curvature * found[self.place].shock_correlation).max(0.3 * level).max(1e-9)
    }

    /// The entry after Newton's step. A return that never varies asks for none.
    fn wanted(&self, found: &[ReturnCorrelation]) -> f64 {
        let own = &found[self.place];
        own.shock_correlation
            + if own.value.is_nan() { 0.0 } else { (self.value - own.value) / self.slope(found) }
    }

    fn out_of_reach(&self, found: &[ReturnCorrelation], alone: bool) -> Error {
        let ReturnCorrelation { between, value, .. } = found[self.place].clone();
        Error::OutOfReach {
            between,
            target: self.value,
            reachable: if value.is_nan() { 0.0 } else { value },
            alone,
        }
    }
}

fn set(matrix: &mut Matrix, (row, column): (usize, usize), entry: f64) {
    (matrix[(row, column)], matrix[(column, row)]) = (entry, entry);
}

/// On the line from a valid matrix to one that is not.
fn last_valid(valid: &Matrix, invalid: &Matrix) -> Matrix {
    let at = |share: f64| {
        Matrix::from_fn(valid.rows(), valid.rows(), |row, column| {
            valid[(row, column)] + share * (invalid[(row, column)] - valid[(row, column)])
        })
    };
    let halves = (1..24).map(|power| 0.5_f64.powi(power));
    at(halves.fold(
        0.0,
        |share, half| if loadings(&at(share + half)).is_some() { share + half } else { share },
    ))
}

/// The covariance is `c E[√(v v′)]`, where the two volatilities have a correlation of about `0.8 ρ ρ′ c`.
fn slopes(pilot: &Pilot<'_>, members: [usize; 2]) -> [f64; 2] {
    let horizon = pilot.settings.steps as f64 * pilot.settings.step_length;
    let [[first_mean, first_noise], [second_mean, second_noise]] = members.map(|member| {
        let parts = &pilot.layout.members[member].parts;
        let total: f64 = parts
            .iter()
            .map(|part| {
                part.model.continuous().average_variance(horizon)
                    + part.model.jumps().cumulants(1.0).variance()
            })
            .sum();
        let own = parts[0].model.continuous();
        let mean = SquareRoot::of_variance(own).mean_root(0.5 * horizon);
        let noise =
            (SquareRoot::of_variance(own).mean(0.5 * horizon) - mean * mean).max(0.0).sqrt();
        [mean, own.fields().rho * noise].map(|size| size / total.sqrt())
    });
    [first_mean * second_mean, 1.6 * first_noise * second_noise]
}
