//! Intervals and p-values, from samples of the fitted law.

use std::ops::RangeInclusive;

use jd_core::Domain;
use jd_math::simd::normal_quantile;
use jd_math::special::normal_cdf;
use jd_mc::Philox;
use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::equations::Statistics;
use super::{FitMethod, GoodnessOfFit, LargeLosses, UpperPoint};
use crate::Error;
use crate::pareto::Exponential;

/// A parametric bootstrap: it fits again, by the same method, to samples of the fitted law. Resampling the
/// losses themselves could never exceed the largest, and so says nothing of the upper point.
///
/// ```
/// use jd_actuarial::{Bootstrap, FitMethod, LargeLosses};
///
/// let losses = LargeLosses::new(&[1.1, 1.3, 1.4, 1.9, 2.2, 2.9, 3.5, 5.1, 6.0, 9.4], 1.0)?;
/// let uncertainty = Bootstrap::default().with_seed(7).run(&losses, FitMethod::LogMoments)?;
/// assert!(uncertainty.upper().is_some_and(|upper| *upper.start() > 9.4 && upper.end().is_infinite()));
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Bootstrap {
    samples: Option<usize>,
    confidence: f64,
    seed: u64,
}

/// What a [`Bootstrap`] found. It takes the law as right, and the losses as exact and independent.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct FitUncertainty {
    samples: usize,
    alpha: RangeInclusive<f64>,
    upper: Option<RangeInclusive<f64>>,
    p_values: [f64; 2],
}

/// What one simulated sample gives.
struct Replicate {
    alpha: f64,
    pivot: f64,
    goodness: GoodnessOfFit,
}

impl Default for Bootstrap {
    /// 90% intervals from seed 0.
    fn default() -> Self {
        Self { samples: None, confidence: 0.9, seed: 0 }
    }
}

impl Bootstrap {
    /// Sets the number of samples. The default is 1,999, or 199 for over 20,000 losses.
    pub fn with_samples(self, samples: usize) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Sets the level of the intervals, from 0.5 to 0.999. Each leaves half the rest on either side.
    pub fn with_confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the seed. The result does not depend on the number of threads.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The uncertainty of `losses.fit(method)`.
    ///
    /// # Errors
    /// As [`LargeLosses::fit`]; or if the level is out of range, the samples are too few to reach it or over a
    /// million, or they hold over 10⁹ losses in all.
    pub fn run(&self, losses: &LargeLosses, method: FitMethod) -> Result<FitUncertainty, Error> {
        let (fit, count) = (losses.fit(method)?, losses.losses.len());
        let tail = 0.5
            - 0.5 * Domain::between(0.5, 0.999).check("the confidence level", self.confidence)?;
        let (samples, fewest) = (
            self.samples.unwrap_or(if count > 20_000 { 199 } else { 1999 }),
            (1.0 / tail - 1.000_001).ceil(),
        );
        Domain::between(fewest, 1e6)
            .check("the number of bootstrap samples, at this level,", samples as f64)?;
        Domain::between(0.0, 1e9)
            .check("the bootstrap samples times the losses", samples as f64 * count as f64)?;

        let law = fit.pareto.logs;
        let replicate = |sample: usize| {
            let logs =
                sorted_sample(law, count, &mut Philox::new(self.seed).with_stream(sample as u64));
            let statistics = Statistics::of(&logs);
            let found = statistics.solve(method, losses.threshold);
            Replicate {
                alpha: found.rate,
                pivot: statistics.pivot(law.length),
                goodness: GoodnessOfFit::of(&logs, found),
            }
        };
        let replicates: Vec<Replicate> = (0..samples).into_par_iter().map(replicate).collect();
        let percentiles = |value: fn(&Replicate) -> f64, shift: f64| {
            let mut values: Vec<f64> = replicates.iter().map(value).collect();
            values.sort_by(f64::total_cmp);
            [-1.0, 1.0].map(|side| {
                let rank = normal_cdf(shift - side * normal_quantile(tail)) * (samples + 1) as f64;
                values[(rank.round() as usize).clamp(1, samples) - 1]
            })
        };
        let p_value = |distance: fn(&GoodnessOfFit) -> f64| {
            let farther =
                replicates.iter().filter(|one| distance(&one.goodness) >= distance(&fit.goodness));
            (farther.count() + 1) as f64 / (samples + 1) as f64
        };
        let upper = |pivot: f64| {
            let own = &losses.statistics;
            (losses.threshold
                * libm::exp(own.length(own.largest_log, |length| pivot - own.pivot(length))))
            .max(losses.largest())
        };
        let lower = replicates.iter().filter(|one| one.alpha < law.rate).count();
        let bias = normal_quantile((lower as f64 + 0.5) / (samples + 1) as f64);
        let ([low, high], [least_pivot, most_pivot]) =
            (percentiles(|one| one.alpha, 2.0 * bias), percentiles(|one| one.pivot, 0.0));
        Ok(FitUncertainty {
            samples,
            alpha: low..=high,
            upper: (fit.upper_point != UpperPoint::Assumed)
                .then(|| upper(most_pivot)..=upper(least_pivot)),
            p_values: [GoodnessOfFit::kolmogorov_smirnov, GoodnessOfFit::cramer_von_mises]
                .map(p_value),
        })
    }
}

/// Rényi's (1953) representation gives the order statistics without a sort.
fn sorted_sample(law: Exponential, count: usize, generator: &mut Philox) -> Vec<f64> {
    let mut ln_above = 0.0;
    let next = |left: usize| {
        ln_above -= generator.sample::<f64, _>(Exp1) / left as f64;
        law.quantile(libm::log(-libm::expm1(ln_above)), ln_above)
    };
    (1..=count).rev().map(next).collect()
}

impl FitUncertainty {
    /// The number of samples.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The interval of the shape, from the percentiles of its estimates, corrected for their bias (Efron 1981).
    pub fn alpha(&self) -> RangeInclusive<f64> {
        self.alpha.clone()
    }

    /// The interval of the upper point, unless the method assumes one. Its end is infinite if the losses allow a
    /// law without one, and its start too if the largest loss is surprisingly large even then.
    ///
    /// It holds each `T` under which the largest loss has a usual rank, with the likeliest shape for that `T`.
    /// The samples say which ranks are usual. So it lies above the largest loss, though an estimate may not.
    pub fn upper(&self) -> Option<RangeInclusive<f64>> {
        self.upper.clone()
    }

    /// The share of the samples that are as far from their own fit as the losses are, by that distance.
    pub fn kolmogorov_smirnov_p_value(&self) -> f64 {
        self.p_values[0]
    }

    /// The same by the other.
    pub fn cramer_von_mises_p_value(&self) -> f64 {
        self.p_values[1]
    }
}
