//! Pólya's urn.

use jd_core::Domain;

use super::{ClaimCount, MEAN};
use crate::Error;

/// Pólya's model of contagion (McKean, section 4). Each ball drawn goes back with more of its colour, and a
/// black one is a claim, so every claim makes the next more likely.
///
/// With `p = black / (black + red)` and `γ = added / (black + red)`, the claims in `n` draws have the mean `np` and
/// the variance `np(1 − p)(1 + nγ)/(1 + γ)`.
///
/// ```
/// use jd_actuarial::{ClaimCount, Urn};
///
/// let urn = Urn::new(1.0, 999.0)?.with_added(0.2)?;
/// let (exact, limit) = (ClaimCount::polya(urn, 1000)?, ClaimCount::polya_limit(urn, 1000)?);
/// assert!((limit.variance() - 1.2).abs() < 1e-15 && (exact.probability(0) - limit.probability(0)).abs() < 1e-3);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Urn {
    black: f64,
    red: f64,
    added: f64,
}

const BALLS: Domain = Domain::between(1e-9, 1e15);

impl Urn {
    /// An urn with these balls, which need not be whole numbers. One more goes back after each draw.
    ///
    /// # Errors
    /// Unless each is between 1e-9 and 1e15.
    pub fn new(black: f64, red: f64) -> Result<Self, Error> {
        Ok(Self { black: BALLS.check("black", black)?, red: BALLS.check("red", red)?, added: 1.0 })
    }

    /// Sets the balls added after each draw. With none, the count is binomial.
    ///
    /// # Errors
    /// Unless it is between 0 and 1e15.
    pub fn with_added(self, added: f64) -> Result<Self, Error> {
        Ok(Self { added: Domain::between(0.0, 1e15).check("added", added)?, ..self })
    }

    /// The mean and the variance of the claims in this many draws.
    pub(super) fn moments(self, draws: f64) -> [f64; 2] {
        let balls = self.black + self.red;
        let mean = draws * self.black / balls;
        [mean, mean * self.red / balls * (balls + draws * self.added) / (balls + self.added)]
    }

    pub(super) fn limit(self, draws: u64) -> Result<ClaimCount, Error> {
        let [mean, _] = self.moments(draws as f64);
        ClaimCount::negative_binomial(
            MEAN.check("the mean", mean)?,
            mean * (1.0 + draws as f64 * self.added / (self.black + self.red)),
        )
    }

    /// The probability of each count, from the ratios of McKean's equation 17. Starting at the mean, no
    /// product can overflow.
    pub(super) fn probabilities(self, draws: usize) -> Vec<f64> {
        let ratio = |count: usize| {
            let (k, left) = (count as f64, (draws - count) as f64);
            left * (self.black + k * self.added)
                / ((k + 1.0) * (self.red + (left - 1.0) * self.added))
        };
        let (start, mut weights) =
            ((self.moments(draws as f64)[0].round() as usize).min(draws), vec![0.0; draws + 1]);
        // Subnormal numbers are slow, and a ratio near 1 would never take them to 0.
        let flushed = |weight: f64| if weight < 1e-300 { 0.0 } else { weight };
        weights[start] = 1.0;
        (start..draws)
            .for_each(|count| weights[count + 1] = flushed(weights[count] * ratio(count)));
        (0..start)
            .rev()
            .for_each(|count| weights[count] = flushed(weights[count + 1] / ratio(count)));
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }
}
