//! The settings of an estimate.

use std::ops::RangeInclusive;

use jd_core::{Domain, ParameterGradient, Parameters, ShortRate};

use super::search::Starting;
use super::{HistoryFit, JumpDensity, RateHistory, Returns, levy, rates, regimes};
use crate::Error;
use crate::optimise::Constraint;

/// Estimates a model from history, by maximum likelihood.
///
/// | Model | The density of one step |
/// |---|---|
/// | Black-Scholes, Merton | A Poisson mixture of normal laws |
/// | Regime switching, RSJD | That mixture in the regime at the step's end, through Hamilton's (1989) filter with the transition matrix `exp(Q Δt)` |
/// | Any other Lévy model | A contour integral of its characteristic function |
/// | Short rates | See [`Self::fit_rates`] |
///
/// The parameters are the model's own and `drift`, the expected growth rate of the price a year. With
/// regimes there are `drifts[0]`, `drifts[1]` and so on, and a constraint on `drift` holds for each.
/// All of them are real-world values. Bounds and starts follow the scale of the data.
///
/// # Accuracy
/// A mixture's log density is good to about 1e-13, and a contour's to 1e-7 or better. A fit has
/// converged when a Newton step would raise the log-likelihood by less than 1e-8, or by less than
/// 1e-4 where rounding or a flat ridge stops it. Several starts make the highest peak likely, not certain.
///
/// A model without a diffusion has a cusp in its likelihood at every observation. Its peak is that of a
/// slightly blurred law (see [`Self::with_volatility_floor`]), which is within about 0.05 of the top on
/// index returns. The log-likelihood reported is the exact one at those values.
///
/// ```
/// use jd_calib::{Estimator, Returns};
/// use jd_core::BlackScholes;
///
/// let returns = Returns::new(&[0.01, -0.02, 0.015, -0.005], 252.0)?;
/// let fit = Estimator::default().fit(&BlackScholes::default(), &returns)?;
/// assert!((fit.model().sigma() - (252.0 * 0.0001875f64).sqrt()).abs() < 1e-6);
/// println!("log-likelihood {}, AIC {}", fit.log_likelihood(), fit.aic());
/// # Ok::<(), jd_calib::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Estimator {
    pub(super) method: EstimationMethod,
    pub(super) constraints: Vec<(String, Constraint)>,
    pub(super) starts: Option<usize>,
    pub(super) iterations: usize,
    floor: Option<f64>,
    pub(super) penalty: Option<Penalty>,
    pub(super) jump_density: JumpDensity,
}

/// How an [`Estimator`] climbs the likelihood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EstimationMethod {
    /// A quasi-Newton method.
    #[default]
    Direct,
    /// Expectation-maximisation, for normal jumps and regimes. The hidden data are the jumps and the
    /// chain's path. Steps are extrapolated (Varadhan and Roland 2008) where that does not lower the
    /// likelihood. It cannot fix or bound a drift.
    ExpectationMaximisation,
}

/// The term `−2b ln σ − a/σ²` that Radnev (2012, A.5) adds to the log-likelihood for each volatility,
/// after Wong and Pi. It pulls `σ²` towards `a/b` with the weight of `2b` observations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Penalty {
    pub(super) a: f64,
    pub(super) b: f64,
}

impl Penalty {
    /// `a` is in the units of `σ²`, a variance per year.
    ///
    /// # Errors
    /// Unless `a` is above 0 and `b` above 1.
    pub fn new(a: f64, b: f64) -> Result<Self, Error> {
        let a = Domain::strictly_between(0.0, 1e12).check("the penalty's a", a)?;
        Ok(Self { a, b: Domain::strictly_between(1.0, 1e12).check("the penalty's b", b)? })
    }

    /// The term and its derivative.
    pub(super) fn at(&self, sigma: f64) -> [f64; 2] {
        let pull = self.a / (sigma * sigma);
        [-2.0 * self.b * libm::log(sigma) - pull, 2.0 * (pull - self.b) / sigma]
    }
}

impl Default for Estimator {
    fn default() -> Self {
        Self {
            method: EstimationMethod::Direct,
            constraints: Vec::new(),
            starts: None,
            iterations: 5000,
            floor: None,
            penalty: None,
            jump_density: JumpDensity::default(),
        }
    }
}

impl Estimator {
    /// Sets the method.
    pub fn with_method(self, method: EstimationMethod) -> Self {
        Self { method, ..self }
    }

    /// Holds a parameter at a value. The last constraint on a parameter counts.
    pub fn with_fixed(mut self, name: &str, value: f64) -> Self {
        self.constraints.push((name.to_owned(), Constraint::Fixed(value)));
        self
    }

    /// Holds every parameter of `model` at its value. Fix the drifts too, and [`Self::fit_from`] only
    /// evaluates the likelihood.
    pub fn with_fixed_model(self, model: &impl Parameters) -> Self {
        model
            .parameters()
            .iter()
            .fold(self, |estimator, one| estimator.with_fixed(one.name(), one.value()))
    }

    /// Keeps a parameter inside a range, in place of its default bounds and of any floor.
    pub fn with_bounds(mut self, name: &str, bounds: RangeInclusive<f64>) -> Self {
        self.constraints.push((name.to_owned(), Constraint::Bounds(bounds)));
        self
    }

    /// Sets the number of starts, from 1 to 10,000. The default depends on the model.
    pub fn with_starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Sets the most iterations of one climb. The default is 5,000.
    pub fn with_iteration_limit(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// Sets the lowest volatility per √year, above 0.
    ///
    /// With jumps or regimes, the likelihood grows without limit as a volatility shrinks onto one
    /// observation. The default floor is 0.15 of the series' ordinary volatility, which is taken from
    /// the median size of its moves. A model without a diffusion is given one of the floor's size while
    /// the peak is sought, by default 0.02 of the ordinary volatility.
    pub fn with_volatility_floor(self, floor: f64) -> Self {
        Self { floor: Some(floor), ..self }
    }

    /// Maximises the penalised likelihood. Standard errors then come from its curvature.
    pub fn with_penalty(self, penalty: Penalty) -> Self {
        Self { penalty: Some(penalty), ..self }
    }

    /// Sets the density of jump-CIR.
    pub fn with_jump_density(self, jump_density: JumpDensity) -> Self {
        Self { jump_density, ..self }
    }

    /// Estimates a model of the form of `template` from several starts, which do not depend on its
    /// values. If every rate of its generator is free, the regime at the start is estimated too.
    ///
    /// # Errors
    /// [`Error::NoDensity`] if returns under the model depend on more than a regime, as Heston's do;
    /// [`Error::TooShort`] or [`Error::NoVariation`] if the series cannot decide the parameters;
    /// [`Error::Unsuitable`] if a setting does not apply; [`Error::Core`] or [`Error::InvalidBounds`]
    /// for a bad setting; [`Error::NoLikelihood`] or [`Error::RoughDensity`] if every start, or the
    /// result, cannot be evaluated.
    pub fn fit<M: ParameterGradient + Sync + 'static>(
        &self,
        template: &M,
        returns: &Returns,
    ) -> Result<HistoryFit<M>, Error> {
        self.fit_returns(template, returns, Starting::FromData)
    }

    /// The same from the values of `start` alone, in its initial regime. Drifts start at that of the sample.
    ///
    /// # Errors
    /// As [`Self::fit`].
    pub fn fit_from<M: ParameterGradient + Sync + 'static>(
        &self,
        start: &M,
        returns: &Returns,
    ) -> Result<HistoryFit<M>, Error> {
        self.fit_returns(start, returns, Starting::FromModel)
    }

    /// Estimates a short-rate model. Its `r0` becomes the last rate, and its `theta` is the
    /// real-world level, which is not the one that prices bonds.
    ///
    /// Vasicek and CIR have their exact densities. Jump-Vasicek adds a Poisson mixture, with each
    /// jump's decay within its step matched in mean and variance. [`JumpDensity`] has those of jump-CIR.
    /// Under a square root, a rate of 0 is taken as a quarter of the least change in the series.
    /// With jumps, the floor also keeps the density of an unchanged rate to about one over that change.
    ///
    /// ```
    /// use jd_calib::{Estimator, RateHistory};
    /// use jd_core::{ShortRate, ShortRateParameters};
    ///
    /// let history = RateHistory::new(&[0.05, 0.041, 0.036, 0.031, 0.032, 0.029, 0.031, 0.03], 1.0)?;
    /// let fit = Estimator::default().fit_rates(&ShortRate::cir(ShortRateParameters::default())?, &history)?;
    /// assert!(fit.converged() && (fit.model().fields().theta - 0.03).abs() < 0.002);
    /// # Ok::<(), jd_calib::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::fit`]. [`Error::Core`] if a rate is negative under a square root.
    pub fn fit_rates(
        &self,
        template: &ShortRate,
        history: &RateHistory,
    ) -> Result<HistoryFit<ShortRate>, Error> {
        rates::fit(self, template, history, Starting::FromData)
    }

    /// The same from the values of `start` alone.
    ///
    /// # Errors
    /// As [`Self::fit_rates`].
    pub fn fit_rates_from(
        &self,
        start: &ShortRate,
        history: &RateHistory,
    ) -> Result<HistoryFit<ShortRate>, Error> {
        rates::fit(self, start, history, Starting::FromModel)
    }

    fn fit_returns<M: ParameterGradient + Sync + 'static>(
        &self,
        model: &M,
        returns: &Returns,
        starting: Starting,
    ) -> Result<HistoryFit<M>, Error> {
        match regimes::Form::of(model) {
            Some(form) => regimes::fit(self, model, &form, returns, None, starting),
            None => levy::fit(self, model, returns, starting),
        }
    }

    /// The caller's floor, or else this one.
    pub(super) fn floor_or(&self, default: f64) -> Result<f64, Error> {
        let check = |floor| Domain::between(1e-12, 10.0).check("the volatility floor", floor);
        Ok(self.floor.map_or(Ok(default), check)?)
    }

    /// Refuses expectation-maximisation, for a model that has none.
    pub(super) fn require_direct(&self) -> Result<(), Error> {
        match self.method {
            EstimationMethod::Direct => Ok(()),
            _ => Err(Error::Unsuitable {
                reason: "EM is for returns under black-scholes, merton, regime-switching and rsjd; maximise the likelihood directly",
            }),
        }
    }
}
