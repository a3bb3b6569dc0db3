//! The law of one step under an estimated model, to set beside the steps observed.

use jd_core::{AnyModel, Expiry, Parameters, Schedule, ShortRate};
use jd_fourier::Pricer;
use jd_math::statistics::{quantile_of_sorted, shares_below};
use jd_mc::Simulator;
use ndarray::{ArrayView2, Axis};
use rayon::prelude::*;

use crate::Error;

/// A price's model from the start of one regime.
#[derive(Debug)]
pub struct Regime {
    /// The model.
    pub model: AnyModel,
    /// The price's expected growth rate.
    pub drift: f64,
}

/// The distribution function of the log return over `step` years at `points`, to 1e-8. Each regime counts as
/// often as `probabilities`, by step and regime, say that it held.
///
/// # Errors
/// If the law has an atom or a spike at a point.
pub fn return_cdf(
    regimes: &[Regime],
    probabilities: ArrayView2<'_, f64>,
    step: f64,
    points: &[f64],
) -> Result<Vec<f64>, Error> {
    let (pricer, mut total) = (Pricer::default().with_tolerance(1e-8)?, vec![0.0; points.len()]);
    for (regime, share) in
        regimes.iter().zip(probabilities.mean_axis(Axis(0)).into_iter().flatten())
    {
        let expiry = Expiry::new(step, libm::exp(regime.drift * step))?;
        total.par_iter_mut().zip(points).try_for_each(|(sum, &point)| {
            *sum +=
                share * pricer.distribution(&regime.model, &expiry)?.cdf(libm::exp(point))?.value();
            Ok::<_, Error>(())
        })?;
    }
    Ok(total)
}

/// The same for the change of a rate, from a million paths that start across the `rates` observed.
///
/// # Errors
/// If the model cannot be simulated from one of them.
pub fn change_cdf(
    model: &ShortRate,
    rates: &[f64],
    step: f64,
    points: &[f64],
) -> Result<Vec<f64>, Error> {
    const STARTS: u64 = 40;
    let (mut sorted, mut changes, date) = (rates.to_vec(), Vec::new(), Schedule::new(&[step])?);
    sorted.sort_by(f64::total_cmp);
    for number in 0..STARTS {
        let start = quantile_of_sorted(&sorted, (number as f64 + 0.5) / STARTS as f64);
        let simulator = Simulator::default().with_paths(1_000_000 / STARTS).with_seed(number);
        let paths = simulator.plan_rates(&date, &model.with_value("r0", start)?)?.rates()?;
        changes.extend(paths.column(paths.ncols() - 1).iter().map(|rate| rate - start));
    }
    changes.sort_by(f64::total_cmp);
    Ok(shares_below(&changes, points))
}

#[cfg(test)]
mod tests {
    use jd_core::{BlackScholes, ShortRateParameters};
    use jd_math::special::normal_cdf;

    use super::*;

    #[test]
    fn regimes_count_by_their_mean_probability() {
        let regime = |sigma, drift| Regime {
            model: AnyModel::new(BlackScholes::new(sigma).unwrap()),
            drift,
        };
        let probabilities = ndarray::array![[1.0, 0.0], [0.5, 0.5]];
        let found =
            return_cdf(&[regime(0.2, 0.02), regime(0.4, 0.18)], probabilities.view(), 1.0, &[0.3])
                .unwrap();
        assert!((found[0] - 0.75 * normal_cdf(1.5) - 0.25 * normal_cdf(0.5)).abs() < 1e-8);
    }

    #[test]
    fn a_rate_without_reversion_changes_by_a_normal_number() {
        let model = ShortRate::vasicek(ShortRateParameters {
            r0: 0.0,
            kappa: 0.0,
            theta: 0.0,
            sigma: 0.02,
        })
        .unwrap();
        let found = change_cdf(&model, &[0.01, 0.07], 0.25, &[0.01]).unwrap();
        // Four standard errors.
        assert!((found[0] - normal_cdf(1.0)).abs() < 1.5e-3);
    }
}
