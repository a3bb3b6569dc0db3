//! Default at the first time that the assets reach the default point.

use jd_core::{
    Barrier, BarrierKind, BlackScholes, CharacteristicFunction, Curve, Domain, Estimate, Schedule,
};
use jd_fourier::InductionPricer;
use jd_math::special::{ln_normal_cdf, normal_cdf};

use crate::firm::{MATURITY, unit_market};
use crate::real_world::check_rates;
use crate::{Error, Firm, RealWorld, SurvivalCurve};

/// Default as soon as the assets are at or below a barrier, which starts at the firm's default point.
///
/// ```
/// use jd_core::{Curve, Merton};
/// use jd_credit::{CreditDefaultSwap, Firm, FirstPassage};
///
/// let firm = Firm::new(150.0, 100.0)?.with_rates(Curve::flat(0.03)?);
/// let curve = FirstPassage::default().with_checks_per_year(52).survival_curve(&firm, &Merton::default(), 2.0)?;
/// let spread = CreditDefaultSwap::new(2.0, 0.4)?.par_spread(&curve, firm.rates())?;
/// assert!(curve.error() < 1e-6 && spread > 0.0);
/// # Ok::<(), jd_credit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct FirstPassage {
    growth: f64,
    checks_per_year: u32,
    pricer: InductionPricer,
}

impl Default for FirstPassage {
    /// A constant barrier. Where it is not watched continuously, it is watched 252 times a year.
    fn default() -> Self {
        Self { growth: 0.0, checks_per_year: 252, pricer: InductionPricer::default() }
    }
}

impl FirstPassage {
    /// Lets the barrier grow at this continuously compounded rate.
    pub fn with_barrier_growth(self, growth: f64) -> Self {
        Self { growth, ..self }
    }

    /// Sets how often the barrier is watched. [`Self::black_cox`] ignores it.
    pub fn with_checks_per_year(self, checks_per_year: u32) -> Self {
        Self { checks_per_year, ..self }
    }

    /// Sets the largest absolute error of a probability. By default the aim is 1e-6, and up to 1e-4 is accepted
    /// where that is out of reach: see [`SurvivalCurve::error`]. [`Self::black_cox`] ignores it.
    ///
    /// # Errors
    /// Unless it is between 1e-12 and 0.1.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { pricer: self.pricer.with_tolerance(tolerance)?, ..self })
    }

    /// The curve of Black and Cox (1976): lognormal assets that grow at `drift`, watched continuously.
    /// It is risk-neutral if `drift` is the interest rate.
    ///
    /// With `b = ln(K/V)`, `m = drift − σ²/2` less the barrier's growth, and `s = σ√t`, the probability of
    /// default is `N((b − mt)/s) + exp(2mb/σ²) N((b + mt)/s)`.
    ///
    /// # Accuracy
    /// That holds to about 1e-13 of itself at the horizon. Before it, the curve joins 16,000 such values,
    /// which leaves a swap's spread within about 1e-6 of itself.
    ///
    /// # Errors
    /// [`Error::InDefault`]; [`Error::Core`] if the volatility is below 1e-6, or
    /// the horizon is not between 1e-9 and 1,000.
    pub fn black_cox(
        &self,
        firm: &Firm,
        model: &BlackScholes,
        drift: f64,
        horizon: f64,
    ) -> Result<SurvivalCurve, Error> {
        const DATES: u32 = 8000;
        let (barrier, sigma) = (
            libm::log(threshold(firm)?),
            Domain::between(1e-6, 1e3).check("sigma", model.sigma())?,
        );
        let trend = Domain::between(-100.0, 100.0)
            .check("the drift less the barrier's growth", drift - self.growth)?
            - 0.5 * sigma * sigma;
        let probability = |time: f64| {
            let [ended, returned] =
                [-trend, trend].map(|trend| (barrier + trend * time) / (sigma * time.sqrt()));
            normal_cdf(ended)
                + libm::exp(2.0 * trend * barrier / (sigma * sigma) + ln_normal_cdf(returned))
        };
        let horizon = MATURITY.check("maturity", horizon)?;
        // A barrier that is near is reached early, so half the dates are geometric from about that time.
        let stretch = libm::log1p(horizon / (0.1 * barrier / sigma).powi(2).max(1e-12 * horizon));
        let shares = (1..=DATES).map(|date| f64::from(date) / f64::from(DATES));
        let mut times: Vec<f64> = shares
            .flat_map(|share| [share * share, libm::expm1(stretch * share) / libm::expm1(stretch)])
            .map(|share| share * horizon)
            .collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let rising = times.iter().scan(0.0, |highest: &mut f64, &time| {
            *highest = highest.max(probability(time)).min(1.0);
            Some(*highest)
        });
        Ok(SurvivalCurve::through(&times, &rising.collect::<Vec<_>>()))
    }

    /// The risk-neutral curve under any Lévy or regime-switching model, up to the first check at or
    /// after `horizon`. The default found at a check is spread over the time since the one before.
    ///
    /// # Errors
    /// [`Error::InDefault`]; [`Error::Core`] if there are over 10,000 checks; [`Error::OwnRates`];
    /// [`Error::Pricing`] for a model such as Heston; [`Error::PassageNotConverged`].
    pub fn survival_curve(
        &self,
        firm: &Firm,
        model: &impl CharacteristicFunction,
        horizon: f64,
    ) -> Result<SurvivalCurve, Error> {
        check_rates(model)?;
        self.induce(firm, firm.rates(), model, &self.checks(horizon)?)
    }

    /// The same in the real world.
    ///
    /// # Errors
    /// As [`Self::survival_curve`].
    pub fn real_world_curve(
        &self,
        firm: &Firm,
        world: &RealWorld<'_>,
        horizon: f64,
    ) -> Result<SurvivalCurve, Error> {
        let dates = self.checks(horizon)?;
        world.with_law(dates.last(), |growth, model| self.induce(firm, growth, model, &dates))
    }

    fn checks(&self, horizon: f64) -> Result<Schedule, Error> {
        let per_year =
            Domain::POSITIVE.check("the checks a year", f64::from(self.checks_per_year))?;
        let count = (MATURITY.check("maturity", horizon)? * per_year - 1e-9).ceil().max(1.0);
        Domain::between(1.0, 10_000.0).check("the maturity times the checks a year", count)?;
        Ok(Schedule::evenly(count as usize, horizon.max(count / per_year))?)
    }

    fn induce(
        &self,
        firm: &Firm,
        growth: &Curve,
        model: &dyn CharacteristicFunction,
        dates: &Schedule,
    ) -> Result<SurvivalCurve, Error> {
        let market = unit_market(growth)?.with_dividends(Curve::flat(self.growth)?);
        let barrier = Barrier::new(BarrierKind::DownAndOut, threshold(firm)?)?;
        let found = self.pricer.passage_probabilities(&barrier, dates, &model, &market).map_err(
            |error| match error {
                jd_fourier::Error::InductionNotConverged { tolerance, .. } => {
                    Error::PassageNotConverged { tolerance }
                }
                other => other.into(),
            },
        )?;
        let mut curve =
            SurvivalCurve::new(dates, &found.iter().map(Estimate::value).collect::<Vec<_>>())?;
        curve.error = found.iter().map(Estimate::error).fold(0.0, f64::max);
        Ok(curve)
    }
}

fn threshold(firm: &Firm) -> Result<f64, Error> {
    let ratio = firm.threshold();
    (ratio < 1.0).then_some(ratio).ok_or(Error::InDefault { ratio })
}
