//! One smooth curve of interest rates from what each expiry says of its own.
//!
//! The forward rate is taken as a random walk from an unknown level, and each expiry as a noisy reading
//! of its integral. The curve is the posterior mean, which is a cubic smoothing spline (Wahba 1978).
//! A reading's noise in the rate is that of its discount factor over its maturity, so short expiries
//! count for next to nothing.

use jd_math::dense::{Cholesky, Matrix, dot};

use super::parity::Regression;

/// Standard deviations of the forward rate's change over a year of maturity. The curve takes the least
/// under which most readings agree with the others.
const ROUGHNESSES: [f64; 4] = [0.005, 0.01, 0.02, 0.04];
/// The errors of neighbouring strikes go together, so an expiry counts as at most this many independent pairs.
const INDEPENDENT_PAIRS: f64 = 8.0;
/// How far a mid price usually is from the true one, in half-widths.
pub(super) const USUAL_MISS: f64 = 0.3;
/// A day or two between trade and settlement leave the interest uncertain by this much, whatever the spreads.
const SETTLEMENT_NOISE: f64 = 2.5e-4;
/// A rate that is uncertain by more than this is as good as unknown.
pub(super) const VAGUE: f64 = 0.01;
/// A reading that the others put more standard deviations away than this is weighted down.
const OUTLIER: f64 = 2.0;
/// Its variance grows by at most this factor, so that exact quotes give their own curve back, however it bends.
const MOST_DISTRUST: f64 = 100.0;
/// The work is cubic in the readings, so only this many of the best are used.
const MOST_READINGS: usize = 100;

/// What parity at one expiry says of the interest up to it, `−ln D`.
pub(super) struct Reading {
    pub(super) maturity: f64,
    pub(super) interest: f64,
    pub(super) regression: Regression,
}

impl Reading {
    fn degrees_of_freedom(&self) -> f64 {
        self.regression.agreeing as f64 - 2.0
    }

    /// The variance of the zero rate, if the pairs miss by this mean square of half-widths.
    fn variance(&self, squared_miss: f64) -> f64 {
        let dependence = (self.regression.agreeing as f64 / INDEPENDENT_PAIRS).max(1.0);
        dependence * squared_miss / (self.regression.information * self.maturity.powi(2))
    }

    /// The variance that the spreads and the maturity allow, however well the mid prices line up.
    fn variance_by_spreads(&self) -> f64 {
        self.variance(USUAL_MISS.powi(2)) + (SETTLEMENT_NOISE / self.maturity).powi(2)
    }
}

pub(super) struct SmoothRates {
    roughness: f64,
    level: f64,
    maturities: Vec<f64>,
    coefficients: Vec<f64>,
    /// The standard error of the level, by the scatter of the quotes.
    pub(super) error: f64,
    /// The same if the mid prices are as far off as their spreads usually allow.
    pub(super) error_by_spreads: f64,
}

/// The covariance of the zero rates to two maturities, given the level.
fn covariance(roughness: f64, first: f64, second: f64) -> f64 {
    let (shorter, longer) = (first.min(second), first.max(second));
    roughness * roughness * shorter * (3.0 - shorter / longer) / 6.0
}

impl SmoothRates {
    /// `None` without a reading.
    pub(super) fn new(mut readings: Vec<Reading>) -> Option<Self> {
        const REWEIGHTINGS: usize = 5;
        readings.retain(|reading| reading.variance(1.0).is_normal());
        readings.sort_by(|left, right| {
            left.variance_by_spreads().total_cmp(&right.variance_by_spreads())
        });
        readings.truncate(MOST_READINGS);
        // A vague reading counts only where none is much better.
        let most_variance = (4.0 * readings.first()?.variance_by_spreads()).max(VAGUE * VAGUE);
        readings.retain(|reading| reading.variance_by_spreads() <= most_variance);

        // A few pairs can lie on a line by chance, so no expiry is taken as more exact than all together.
        let pooled = readings.iter().map(|reading| reading.regression.scatter).sum::<f64>()
            / readings.iter().map(Reading::degrees_of_freedom).sum::<f64>();
        let variance = |reading: &Reading| {
            let own = reading.regression.scatter / reading.degrees_of_freedom();
            reading.variance(own.max(pooled)).max(1e-24)
        };
        let mut variances: Vec<f64> = readings.iter().map(variance).collect();
        let maturities: Vec<f64> = readings.iter().map(|reading| reading.maturity).collect();
        let rates: Vec<f64> =
            readings.iter().map(|reading| reading.interest / reading.maturity).collect();

        let fit_with = |roughness, variances: &[f64]| {
            Posterior::new(roughness, &maturities, &rates, variances)
        };
        let [smoother @ .., roughest] = ROUGHNESSES;
        let roughness = smoother
            .into_iter()
            .find(|&roughness| fit_with(roughness, &variances).suits_most())
            .unwrap_or(roughest);

        let mut fit = fit_with(roughness, &variances);
        let mut is_weighted_down = vec![false; rates.len()];
        for _ in 0..REWEIGHTINGS {
            // One reading at a time, since an outlier makes its neighbours look wrong too.
            let Some((place, excess)) = fit.worst_outlier(&is_weighted_down) else { break };
            variances[place] += excess.min(MOST_DISTRUST * variances[place]);
            is_weighted_down[place] = true;
            fit = fit_with(roughness, &variances);
        }
        let combined = |variances: &mut dyn Iterator<Item = f64>| {
            variances.map(f64::recip).sum::<f64>().recip().sqrt()
        };
        let error = combined(&mut variances.iter().copied());
        let by_spreads = combined(&mut readings.iter().map(Reading::variance_by_spreads));
        Some(Self {
            roughness,
            level: fit.level,
            maturities,
            coefficients: fit.coefficients,
            error,
            error_by_spreads: by_spreads.max(error),
        })
    }

    pub(super) fn zero_rate(&self, maturity: f64) -> f64 {
        let terms = self.maturities.iter().zip(&self.coefficients);
        self.level
            + terms
                .map(|(&other, weight)| weight * covariance(self.roughness, maturity, other))
                .sum::<f64>()
    }
}

/// Kriging with an unknown mean.
struct Posterior {
    level: f64,
    coefficients: Vec<f64>,
    /// For each reading, one over the variance of its gap to what the others predict.
    precisions: Vec<f64>,
}

impl Posterior {
    fn new(roughness: f64, maturities: &[f64], rates: &[f64], variances: &[f64]) -> Self {
        let count = rates.len();
        let entry = |row: usize, column: usize| {
            covariance(roughness, maturities[row], maturities[column])
                + if row == column { variances[row] } else { 0.0 }
        };
        let factor = Cholesky::new(&Matrix::from_fn(count, count, entry), 1e-13);
        let weights = factor.solve(&vec![1.0; count]);
        let total: f64 = weights.iter().sum();
        let level = dot(&weights, rates) / total;
        let gaps: Vec<f64> = rates.iter().map(|rate| rate - level).collect();
        let precision = |place: usize| {
            let unit: Vec<f64> = (0..count).map(|row| f64::from(row == place)).collect();
            factor.solve(&unit)[place] - weights[place].powi(2) / total
        };
        Self {
            level,
            coefficients: factor.solve(&gaps),
            precisions: (0..count).map(precision).collect(),
        }
    }

    /// The square of a reading's gap to what the others predict, in standard deviations.
    fn squared_score(&self, place: usize) -> f64 {
        if self.precisions[place] > 0.0 {
            self.coefficients[place].powi(2) / self.precisions[place]
        } else {
            0.0
        }
    }

    /// Whether at least half the readings are within a standard deviation of what the others predict.
    fn suits_most(&self) -> bool {
        let near = (0..self.precisions.len()).filter(|&place| self.squared_score(place) <= 1.0);
        2 * near.count() >= self.precisions.len()
    }

    /// The reading that is furthest from what the others predict, and the variance that would explain its gap.
    fn worst_outlier(&self, is_excused: &[bool]) -> Option<(usize, f64)> {
        // Of two readings, neither can be blamed.
        let places =
            (0..is_excused.len()).filter(|&place| is_excused.len() > 2 && !is_excused[place]);
        let worst = places.max_by(|&left, &right| {
            self.squared_score(left).total_cmp(&self.squared_score(right))
        })?;
        let score = self.squared_score(worst);
        (score > OUTLIER * OUTLIER).then(|| (worst, (score - 1.0) / self.precisions[worst]))
    }
}
