//! Hamilton's (1989) filter, and the backward pass of Kim (1994).
//!
//! The filter works in logarithms. A regime of an absorbing chain can become less likely than any
//! double, and later be the likeliest again.

use ndarray::Array2;

/// A move between regimes that can happen, with the log density of each observation if it does.
pub(super) struct Move<'a> {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) log_probability: f64,
    pub(super) log_densities: &'a [f64],
}

pub(super) struct Posterior {
    pub(super) log_likelihood: f64,
    /// A row for each observation, up to a constant in each.
    log_filtered: Vec<f64>,
    /// For each move, its probability at each observation, given them all.
    pub(super) moves: Vec<Vec<f64>>,
    /// The probability of each regime at the start, given them all.
    pub(super) start: Vec<f64>,
}

/// A term this far below the largest in its logarithm is dropped.
const DEPTH: f64 = 700.0;

impl Posterior {
    /// `moves` are in the order of the regime that they lead to. Without an `initial` regime, each is
    /// as likely.
    pub(super) fn new(regimes: usize, initial: Option<usize>, moves: &[Move<'_>]) -> Self {
        let count = moves.first().map_or(0, |one| one.log_densities.len());
        let prior = |regime| {
            libm::log(initial.map_or(1.0 / regimes as f64, |initial| f64::from(regime == initial)))
        };
        let mut now: Vec<f64> = (0..regimes).map(prior).collect();
        let (mut next, mut terms) = (now.clone(), vec![0.0; moves.len()]);
        let (mut log_likelihood, mut log_filtered) = (0.0, Vec::with_capacity(count * regimes));
        // At first, the probability of the move given its end and the data so far.
        let mut shares = vec![vec![0.0; count]; moves.len()];
        let arrivals: Vec<_> = (0..regimes)
            .map(|to| {
                moves.partition_point(|one| one.to < to)..moves.partition_point(|one| one.to <= to)
            })
            .collect();
        for time in 0..count {
            for (term, one) in terms.iter_mut().zip(moves) {
                *term = now[one.from] + one.log_probability + one.log_densities[time];
            }
            for (next, arrivals) in next.iter_mut().zip(&arrivals) {
                *next = normalise(&mut terms[arrivals.clone()]);
            }
            shares.iter_mut().zip(&terms).for_each(|(shares, &term)| shares[time] = term);
            let top = next.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            now.iter_mut().zip(&next).for_each(|(now, next)| *now = next - top);
            log_likelihood += top;
            log_filtered.extend_from_slice(&now);
        }
        log_likelihood += normalise(&mut now);

        for time in (0..count).rev() {
            next.fill(0.0);
            for (shares, one) in shares.iter_mut().zip(moves) {
                let share = shares[time] * now[one.to];
                // Subnormal numbers are slow.
                shares[time] = if share < 1e-290 { 0.0 } else { share };
                next[one.from] += shares[time];
            }
            std::mem::swap(&mut now, &mut next);
        }
        Self { log_likelihood, log_filtered, moves: shares, start: now }
    }

    /// The probability of each regime at each observation, given those up to it.
    pub(super) fn filtered(&self) -> Array2<f64> {
        let (mut rows, regimes) = (self.log_filtered.clone(), self.start.len());
        rows.chunks_exact_mut(regimes).for_each(|row| _ = normalise(row));
        Array2::from_shape_fn((rows.len() / regimes, regimes), |(time, regime)| {
            rows[time * regimes + regime]
        })
    }
}

/// Replaces logarithms by their shares of the sum, and returns the logarithm of that. A NaN spreads.
#[inline]
fn normalise(terms: &mut [f64]) -> f64 {
    let top = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut sum = 0.0;
    for term in terms.iter_mut() {
        *term = match *term {
            f64::NEG_INFINITY => 0.0,
            term if term == top => 1.0,
            term if term < top - DEPTH => 0.0,
            term => libm::exp(term - top),
        };
        sum += *term;
    }
    if sum == 1.0 || sum == 0.0 {
        return top;
    }
    let inverse = sum.recip();
    terms.iter_mut().for_each(|term| *term *= inverse);
    top + libm::log(sum)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regime_comes_back_from_below_the_least_double() {
        let (calm, wild) = ([-1000.0, 0.0, 0.0], [0.0, -600.0, -600.0]);
        let half = 0.5f64.ln();
        let moves = [(0, 0, half, &calm), (0, 1, half, &wild), (1, 1, 0.0, &wild)].map(
            |(from, to, log_probability, log_densities)| Move {
                from,
                to,
                log_probability,
                log_densities,
            },
        );
        let posterior = Posterior::new(2, Some(0), &moves);
        assert!((posterior.log_likelihood - (3.0 * half - 1000.0)).abs() < 1e-12);
        assert_eq!(
            posterior.filtered().column(0).to_vec().iter().map(|p| p.round()).collect::<Vec<_>>(),
            [0.0, 0.0, 1.0]
        );
        assert_eq!(posterior.moves[0], [1.0; 3]);
    }
}
