//! The settings of a fit to a share price.

use jd_calib::implied::{self, Implied};
use jd_calib::{Estimator, Returns};
use jd_core::{
    CharacteristicFunction, CompoundPoisson, Domain, NormalJump, Parameters, RegimeSwitching, Rsjd,
};
use rayon::prelude::*;

use super::fit::Outlook;
use super::inversion::{Inversion, YEAR};
use super::{EquityHistory, FirmFit};
use crate::Error;
use crate::firm::FRACTION;
use crate::real_world::check_rates;

/// Estimates a model of a firm's assets from its equity (Radnev 2012, section 4.1). With one regime and
/// no jumps this is Duan's (1994) method.
///
/// On each day the equity is a one-year call on the assets. So each regime implies its own asset value,
/// and the density of the log equity is that of the log assets times `E / (V ∂E/∂V)`. The models are
/// Black-Scholes, Merton, regime switching and RSJD; [`Estimator`] describes their likelihood.
///
/// # Accuracy
/// The calls are good to about 1e-14 of the debt, and the probabilities to 1e-7 of themselves. The
/// estimate's own uncertainty is far larger: see [`FirmDay::interval`](crate::FirmDay::interval).
///
/// ```
/// use jd_core::BlackScholes;
/// use jd_credit::{EquityHistory, FirmEstimator};
///
/// let equity: Vec<f64> = (0..250).map(|day| 60.0 - 0.1 * f64::from(day) + f64::from(day * day % 7)).collect();
/// let history = EquityHistory::new(&equity, &[100.0; 250])?;
/// let fit = FirmEstimator::new(0.05).fit(&BlackScholes::default(), &history)?;
/// let (first, last) = (&fit.days()[0], &fit.days()[249]);
/// assert!(fit.history_fit().converged() && first.default_probability() < last.default_probability());
/// # Ok::<(), jd_credit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct FirmEstimator {
    rate: f64,
    face: f64,
    default_point: f64,
    steps_per_year: f64,
    confidence: f64,
    estimator: Estimator,
}

impl FirmEstimator {
    /// At this continuously compounded interest rate. The face value is all the liabilities, the default
    /// point is 0.8 of them, and a year has 252 steps.
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            face: 1.0,
            default_point: 0.8,
            steps_per_year: 252.0,
            confidence: 0.9,
            estimator: Estimator::default(),
        }
    }

    /// Sets the face value of the debt, which is the call's strike, as a fraction of the liabilities.
    pub fn with_face_fraction(self, face: f64) -> Self {
        Self { face, ..self }
    }

    /// Sets the default point, as a fraction of the liabilities. It has no effect on the estimate.
    pub fn with_default_fraction(self, default_point: f64) -> Self {
        Self { default_point, ..self }
    }

    /// Sets the number of prices a year.
    pub fn with_steps_per_year(self, steps_per_year: f64) -> Self {
        Self { steps_per_year, ..self }
    }

    /// Sets the level of the probabilities' intervals, from 0.001 to 0.99999. The default is 0.9.
    pub fn with_confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the starts, the floor, the penalty and any fixed parameters, drifts among them.
    pub fn with_estimator(self, estimator: Estimator) -> Self {
        Self { estimator, ..self }
    }

    /// Estimates a model of the form of `template` from several starts.
    ///
    /// # Errors
    /// [`Error::Core`] for a setting out of range: the fractions must be from 0.01 to 5, and the rate
    /// between −1 and 1. [`Error::Calibration`] as [`Estimator::fit`], and for another model or for EM.
    pub fn fit<M: CharacteristicFunction + Parameters + 'static>(
        &self,
        template: &M,
        history: &EquityHistory,
    ) -> Result<FirmFit<M>, Error> {
        self.run(template, false, history)
    }

    /// The same from the values of `start` alone. With every parameter fixed it only evaluates them.
    ///
    /// # Errors
    /// As [`Self::fit`].
    pub fn fit_from<M: CharacteristicFunction + Parameters + 'static>(
        &self,
        start: &M,
        history: &EquityHistory,
    ) -> Result<FirmFit<M>, Error> {
        self.run(start, true, history)
    }

    /// [`Self::fit`] for many firms, in parallel. Each has its own result, in their order.
    pub fn fit_each<M: CharacteristicFunction + Parameters + Send + Sync + 'static>(
        &self,
        template: &M,
        histories: &[EquityHistory],
    ) -> Vec<Result<FirmFit<M>, Error>> {
        histories.par_iter().map(|history| self.fit(template, history)).collect()
    }

    fn run<M: CharacteristicFunction + Parameters + 'static>(
        &self,
        model: &M,
        is_start: bool,
        history: &EquityHistory,
    ) -> Result<FirmFit<M>, Error> {
        check_rates(model)?;
        let discount = libm::exp(-Domain::between(-1.0, 1.0).check("rate", self.rate)? * YEAR);
        let inversion = Inversion::new(
            history,
            FRACTION.check("the debt's face, as a fraction of the liabilities,", self.face)?
                * discount,
        );
        let default_point = FRACTION
            .check("the default point, as a fraction of the liabilities,", self.default_point)?;
        let confidence =
            Domain::between(1e-3, 0.99999).check("the confidence level", self.confidence)?;
        let guide = self.guide(&inversion)?;
        let estimate = implied::fit(&self.estimator, model, is_start, &inversion, &guide)?;
        Outlook {
            history,
            inversion: &inversion,
            guide: &guide,
            default_point,
            confidence,
            steps_per_year: self.steps_per_year,
        }
        .of(estimate)
    }

    /// The returns of lognormal assets whose volatility is about that of those returns (Vassalou and Xing
    /// 2004). They set the scale of every model's floor, bounds and starts.
    fn guide(&self, inversion: &Inversion) -> Result<Returns, Error> {
        const MOST_ROUNDS: usize = 20;
        let returns = |logs: Vec<f64>| {
            Returns::new(
                &logs.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>(),
                self.steps_per_year,
            )
        };
        let (mut guide, mut last) = (returns(inversion.upper_bounds())?, 0.0);
        for _ in 0..MOST_ROUNDS {
            let [_, deviation] = jd_math::statistics::mean_and_deviation(guide.log_returns());
            let sigma = deviation * self.steps_per_year.sqrt();
            let model = Rsjd::new(
                RegimeSwitching::new(&[sigma], &[[0.0]], 0)?,
                CompoundPoisson::new(0.0, NormalJump::default())?,
            );
            let is_settled = (sigma - last).abs() <= 0.02 * sigma || sigma < 1e-9;
            let Some(path) = (!is_settled).then(|| inversion.path(&model).ok()).flatten() else {
                break;
            };
            (guide, last) = (returns(path.log_prices)?, sigma);
        }
        Ok(guide)
    }
}
