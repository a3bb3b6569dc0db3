//! Fitting a Pareto law to large losses.

mod bootstrap;
mod equations;
mod goodness;

use jd_core::Domain;

pub use bootstrap::{Bootstrap, FitUncertainty};
pub use goodness::GoodnessOfFit;

use equations::Statistics;

use crate::pareto::{LogLargest, log_ratio};
use crate::{Error, Pareto, SCALE};

/// The losses at or above a threshold `θ`, which is given and not estimated.
///
/// ```
/// use jd_actuarial::{FitMethod, LargeLosses};
///
/// let losses = LargeLosses::new(&[0.5, 1.0, 2.0, 4.0], 1.0)?;
/// assert_eq!((losses.losses().len(), losses.below_threshold()), (3, 1));
/// let fit = losses.fit(FitMethod::Untruncated)?;
/// assert!((fit.pareto().alpha() - 1.0 / 2f64.ln()).abs() < 1e-15);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LargeLosses {
    threshold: f64,
    /// In increasing order.
    losses: Vec<f64>,
    below: usize,
    statistics: Statistics,
}

/// The equations that give the shape `α` and the upper point `T`. Each is solved to about 1e-12.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum FitMethod {
    /// Matches the mean of the log losses and the log of the largest (4.18). The shape is then the likeliest
    /// one for that `T`, which is above the largest loss.
    #[default]
    LogMoments,
    /// Matches the mean and the variance (2.7). `T` may be below the largest loss.
    Moments,
    /// Matches the mean and the largest loss (4.9).
    MeanMax,
    /// Maximum likelihood for both (Aban, Meerschaert and Panorska 2006). `T` is the largest loss, and so too low.
    Aban,
    /// Maximum likelihood for the shape, with no upper point (3.1).
    Untruncated,
    /// Maximum likelihood for the shape, with this upper point (3.2).
    KnownUpper(f64),
}

/// What a fit says of the upper point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpperPoint {
    /// It solves the method's equations, and is at least the largest loss.
    Estimated,
    /// It solves them, but is below the largest loss, which the fitted law therefore cannot give.
    BelowLargest,
    /// None up to 1e50 thresholds solves them. The fitted law has none, and matches the first equation only.
    Unbounded,
    /// The method takes it as given, or as infinite.
    Assumed,
}

/// A Pareto law fitted to [`LargeLosses`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ParetoFit {
    pareto: Pareto,
    upper_point: UpperPoint,
    log_likelihood: f64,
    goodness: GoodnessOfFit,
}

/// The test of the hypothesis that there is no upper point (4.3). A small p-value speaks for one.
///
/// Both forms take the shape of 3.1 as known, which makes them conservative in a small sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TruncationTest {
    alpha: f64,
    p_value: f64,
    frechet_p_value: f64,
}

impl LargeLosses {
    /// The fewest losses that [`Self::higher_thresholds`] leaves.
    const FEWEST_ABOVE: usize = 10;

    /// Keeps the losses at or above the threshold, and counts the others.
    ///
    /// # Errors
    /// [`Error::Core`] unless each loss is between 0 and 1e50, and the threshold between 1e-50 and 1e50;
    /// [`Error::TooFewLosses`]; [`Error::EqualLosses`].
    pub fn new(losses: &[f64], threshold: f64) -> Result<Self, Error> {
        SCALE.check("threshold", threshold)?;
        losses
            .iter()
            .try_for_each(|&loss| Domain::between(0.0, 1e50).check("a loss", loss).map(drop))?;
        let mut large: Vec<f64> =
            losses.iter().copied().filter(|&loss| loss >= threshold).collect();
        large.sort_by(f64::total_cmp);
        let below = losses.len() - large.len();
        match large[..] {
            [least, _, .., most] if most > least * (1.0 + 1e-6) => {}
            [_, _, _, ..] => return Err(Error::EqualLosses),
            _ => return Err(Error::TooFewLosses { threshold, count: large.len(), below }),
        }
        let statistics = Statistics::of(&logs(&large, threshold));
        Ok(Self { threshold, losses: large, below, statistics })
    }

    /// The threshold.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The losses at or above it, in increasing order.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// The number of losses that were below it.
    pub fn below_threshold(&self) -> usize {
        self.below
    }

    /// The number of losses that equal it.
    pub fn at_threshold(&self) -> usize {
        self.losses.partition_point(|&loss| loss == self.threshold)
    }

    /// The largest loss.
    pub fn largest(&self) -> f64 {
        self.losses[self.losses.len() - 1]
    }

    /// The mean loss.
    pub fn mean(&self) -> f64 {
        self.threshold * libm::exp(self.statistics.ln_mean)
    }

    /// The standard deviation of the losses, with the divisor `N − 1`.
    pub fn standard_deviation(&self) -> f64 {
        self.mean() * self.statistics.relative_variance.sqrt()
    }

    /// Tests whether the largest loss is too small for a Pareto law without an upper point.
    pub fn truncation_test(&self) -> TruncationTest {
        let Statistics { count, largest_log, .. } = self.statistics;
        let each = self.statistics.likeliest(f64::INFINITY);
        let tails = each.tails().at([largest_log; 2]);
        TruncationTest {
            alpha: each.rate,
            p_value: libm::exp(LogLargest { each, count }.ln_cdf(tails)),
            frechet_p_value: libm::exp(-count * tails[1]),
        }
    }

    /// Fits the law. See [`ParetoFit::upper_point`] before using its upper point.
    ///
    /// # Errors
    /// If a known upper point is below the largest loss, or the shape is outside the range of a [`Pareto`].
    pub fn fit(&self, method: FitMethod) -> Result<ParetoFit, Error> {
        if let FitMethod::KnownUpper(upper) = method {
            Domain::between(self.largest(), 1e100)
                .check("the upper point, which no loss may exceed,", upper)?;
        }
        let law = self.statistics.solve(method, self.threshold);
        let (upper, upper_point) = match (method, self.threshold * libm::exp(law.length)) {
            (FitMethod::KnownUpper(upper), _) | (FitMethod::Untruncated, upper) => {
                (upper, UpperPoint::Assumed)
            }
            (FitMethod::Aban, _) => (self.largest(), UpperPoint::Estimated),
            (_, f64::INFINITY) => (f64::INFINITY, UpperPoint::Unbounded),
            (FitMethod::Moments, upper) if upper < self.largest() => {
                (upper, UpperPoint::BelowLargest)
            }
            (_, upper) => (upper.max(self.largest()), UpperPoint::Estimated),
        };
        let pareto = if upper.is_finite() {
            Pareto::truncated(law.rate, self.threshold..=upper)
        } else {
            Pareto::new(law.rate, self.threshold)
        }?;
        Ok(ParetoFit {
            pareto,
            upper_point,
            log_likelihood: self.losses.iter().map(|&loss| pareto.ln_density(loss)).sum(),
            goodness: GoodnessOfFit::of(&logs(&self.losses, self.threshold), pareto.logs),
        })
    }

    /// The same losses with a higher threshold. A shape that drifts as the threshold rises speaks against the law.
    ///
    /// # Errors
    /// As [`Self::new`], or if the threshold is below the present one.
    pub fn above(&self, threshold: f64) -> Result<Self, Error> {
        Domain::between(self.threshold, f64::INFINITY).check("a higher threshold", threshold)?;
        Self::new(&self.losses, threshold)
            .map(|higher| Self { below: self.below + higher.below, ..higher })
    }

    /// Up to `most` thresholds for [`Self::above`], which leave geometrically fewer losses, down to ten. Each is
    /// a round number near the middle of a gap between two losses.
    pub fn higher_thresholds(&self, most: usize) -> Vec<f64> {
        let (count, most) = (self.losses.len(), most.min(self.losses.len()));
        let threshold = |place: usize| {
            let share =
                libm::pow(Self::FEWEST_ABOVE as f64 / count as f64, place as f64 / most as f64);
            let least = self.losses[count - ((share * count as f64).round() as usize).min(count)];
            let below = *self.losses[..self.losses.partition_point(|&loss| loss < least)].last()?;
            let (middle, leeway) = (0.5 * (below + least), 0.25 * (least - below));
            let mut rounded =
                (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
            rounded.find(|&round: &f64| {
                (round - middle).abs() <= leeway && least * (1.0 + 1e-6) < self.largest()
            })
        };
        let mut thresholds: Vec<f64> = (1..=most).filter_map(threshold).collect();
        thresholds.dedup();
        thresholds
    }
}

fn logs(losses: &[f64], threshold: f64) -> Vec<f64> {
    losses.iter().map(|&loss| log_ratio(loss, threshold)).collect()
}

impl ParetoFit {
    /// The fitted law.
    pub fn pareto(&self) -> Pareto {
        self.pareto
    }

    /// Whether its upper point was found, and fits the largest loss.
    pub fn upper_point(&self) -> UpperPoint {
        self.upper_point
    }

    /// The log density of the losses, per unit of money each. It is minus infinity if one is above the upper point.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The distances between the law and the losses. A [`Bootstrap`] gives their p-values.
    pub fn goodness(&self) -> GoodnessOfFit {
        self.goodness
    }
}

impl TruncationTest {
    /// The likeliest shape without an upper point, `N / Σ ln(x/θ)`.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The probability `(1 − (θ/x)^α)^N` that no loss exceeds the largest one seen.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// Its limit `exp(−N (θ/x)^α)`, which is Fréchet's law and the form of Aban et al.
    pub fn frechet_p_value(&self) -> f64 {
        self.frechet_p_value
    }
}
