//! Fits of one asset's own process, with its factors and the rates held.

use jd_calib::{
    Calibrator, ParameterFit, Quote, ReturnStatistic, ReturnTarget, StopReason, Surface, Warning,
};
use jd_core::{Domain, Expiry, Parameter, Parameters, Scaling};
use jd_math::text::Readable;

use crate::{AssetLaw, Economy, Error, Measure};

/// What an asset is fitted to.
#[derive(Clone, Debug)]
pub struct AssetTargets(Targets);

#[derive(Clone, Debug)]
enum Targets {
    ForwardVols(Surface),
    Surface(Surface),
    Returns(Vec<ReturnTarget>),
}

impl AssetTargets {
    /// Market-consistent: the implied volatility struck at the forward, at each maturity in years.
    ///
    /// # Errors
    /// Unless the lists are as long as each other and not empty, each maturity is above 0 and at most
    /// 1,000, and each volatility is above 0 and below 3.
    pub fn forward_vols(maturities: &[f64], vols: &[f64]) -> Result<Self, Error> {
        let count = maturities.len() as f64;
        Domain::between(count, count)
            .check("the number of vols, one for each maturity,", vols.len() as f64)?;
        let quote = |(&maturity, &vol): (&f64, &f64)| {
            let expiry =
                Expiry::new(jd_core::ShortRate::MATURITIES.check("maturity", maturity)?, 1.0)?;
            Quote::from_vol(
                1.0,
                Domain::strictly_between(0.0, 3.0).check("a vol, as a decimal,", vol)?,
                &expiry,
            )
        };
        Ok(Self(Targets::ForwardVols(Surface::new(
            maturities.iter().zip(vols).map(quote).collect::<Result<_, _>>()?,
        )?)))
    }

    /// Market-consistent: a whole surface. Each quote counts by its strike over its own forward.
    pub fn surface(surface: Surface) -> Self {
        Self(Targets::Surface(surface))
    }

    /// Real-world: statistics of the log return in excess of cash.
    pub fn returns(targets: Vec<ReturnTarget>) -> Self {
        Self(Targets::Returns(targets))
    }
}

/// Fits an asset's own parameters to [`AssetTargets`].
///
/// Options are priced by the [`AssetLaw`], so with stochastic rates. The parameters that are free by
/// default are those that the targets can tell:
///
/// | Targets | Free |
/// |---|---|
/// | Forward volatilities | `v0`, `theta` |
/// | A surface | All eight |
/// | Returns | `risk_premium` for a mean or a quantile; `v0` and `theta` for any but a mean; `xi`, `rho` and the jumps for a skewness, a kurtosis or a quantile |
///
/// A model that starts without jumps, or with `xi` or `kappa` at 0, stays so.
///
/// ```
/// use jd_core::{Bates, Curve, Parameters};
/// use jd_esg::{Asset, AssetCalibrator, AssetTargets, Economy, Rates};
///
/// let start = Bates::default().with_value("jump_intensity", 0.1)?;
/// let economy = Economy::new(Rates::fixed(Curve::flat(0.03)?), vec![Asset::new("equity", start)?])?;
/// let targets = AssetTargets::forward_vols(&[1.0, 10.0], &[0.19, 0.23])?;
/// let fit = AssetCalibrator::default().fit(&economy, "equity", &targets)?;
/// assert!(fit.residuals().iter().all(|own| (own.model() - own.target()).abs() < 1e-8));
/// let fitted: &Economy = fit.economy();
/// # Ok::<(), jd_esg::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct AssetCalibrator {
    free: Option<Vec<String>>,
}

/// The result of [`AssetCalibrator::fit`].
#[derive(Clone, Debug)]
pub struct AssetFit {
    economy: Economy,
    asset: String,
    parameters: Vec<ParameterFit>,
    residuals: Vec<Residual>,
    stop_reason: StopReason,
    warnings: Vec<Warning>,
    is_exact: bool,
}

/// One target beside the fitted model's value.
#[derive(Clone, Debug, PartialEq)]
pub struct Residual {
    label: String,
    maturity: f64,
    target: f64,
    model: f64,
}

const PREMIUM: &str = "risk_premium";

impl AssetCalibrator {
    /// Sets the parameters to fit. The others stay as they are.
    pub fn with_free(self, names: &[impl AsRef<str>]) -> Self {
        Self { free: Some(names.iter().map(|name| name.as_ref().to_owned()).collect()) }
    }

    /// Fits the asset or factor of this name, from the model that it has. A surface takes several starts.
    ///
    /// # Errors
    /// If a name is unknown, or the targets cannot be computed at any start.
    pub fn fit(
        &self,
        economy: &Economy,
        name: &str,
        targets: &AssetTargets,
    ) -> Result<AssetFit, Error> {
        let member = economy.member(name)?;
        match &targets.0 {
            Targets::ForwardVols(surface) => self.fit_options(economy, member, surface, false),
            Targets::Surface(surface) => self.fit_options(economy, member, surface, true),
            Targets::Returns(targets) => self.fit_returns(economy, member, targets),
        }
    }

    /// One that holds every parameter but the free ones.
    fn calibrator(
        &self,
        start: &impl Parameters,
        is_told: impl Fn(&str) -> bool,
    ) -> Result<Calibrator, Error> {
        self.free.iter().flatten().try_for_each(|name| start.index_of(name).map(drop))?;
        let has = |name| start.index_of(name).is_ok_and(|index| start.values()[index] > 0.0);
        let is_free = |name: &str| match &self.free {
            Some(free) => free.iter().any(|own| own == name),
            None if name.starts_with("jump_") => is_told(name) && has("jump_intensity"),
            None if ["kappa", "xi", "rho"].contains(&name) => is_told(name) && has("xi"),
            None if name == "theta" => is_told(name) && has("kappa"),
            None => is_told(name),
        };
        let held = start.parameters().into_iter().filter(|parameter| !is_free(parameter.name()));
        Ok(held.fold(Calibrator::default(), |calibrator, own| {
            calibrator.with_fixed(own.name(), own.value())
        }))
    }

    fn fit_options(
        &self,
        economy: &Economy,
        member: usize,
        surface: &Surface,
        is_whole: bool,
    ) -> Result<AssetFit, Error> {
        let start = AssetLaw::new(economy, member, Measure::RiskNeutral)?;
        let calibrator =
            self.calibrator(&start, |name| is_whole || ["v0", "theta"].contains(&name))?;
        let fit = if is_whole {
            calibrator.fit(&start, surface)?
        } else {
            calibrator.fit_from(&start, surface)?
        };
        let asset = economy.members()[member]
            .clone()
            .with_model(fit.model().own(), Measure::RiskNeutral)?;
        let residuals = fit.quotes().iter().map(|own| Residual {
            label: format!(
                "vol at {:.4} of the forward",
                Readable(own.quote().strike() / own.quote().expiry().forward())
            ),
            maturity: own.quote().expiry().maturity(),
            target: own.quote().implied_vol(),
            model: own.model_vol(),
        });
        // Neither says anything against scenarios.
        let matters = |warning: &&Warning| {
            !matches!(warning, Warning::Condition(_) | Warning::TooFewObservations { .. })
        };
        Ok(AssetFit {
            asset: asset.name().to_owned(),
            economy: economy.clone().with_member(member, asset),
            parameters: fit.parameters().to_vec(),
            residuals: residuals.collect(),
            stop_reason: fit.stop_reason(),
            warnings: fit.warnings().iter().filter(matters).cloned().collect(),
            is_exact: start.is_exact(),
        })
    }

    fn fit_returns(
        &self,
        economy: &Economy,
        member: usize,
        targets: &[ReturnTarget],
    ) -> Result<AssetFit, Error> {
        use ReturnStatistic::{Mean, Quantile, Volatility};
        let asset = economy.members()[member].clone();
        let law = AssetLaw::new(economy, member, Measure::RealWorld)?.over_cash();
        let start = WithPremium { law, premium: asset.risk_premium() };
        let of_factors = economy.premium(member, Measure::RealWorld) - start.premium;
        let is_told = |name: &str| {
            targets.iter().any(|target| match (name, target.statistic()) {
                ("kappa", _) => false,
                (PREMIUM, statistic) => matches!(statistic, Mean | Quantile(_)),
                ("v0" | "theta", statistic) => statistic != Mean,
                (_, statistic) => !matches!(statistic, Mean | Volatility),
            })
        };
        let fit = self.calibrator(&start, is_told)?.fit_returns(
            &start,
            |model| model.premium + of_factors,
            targets,
        )?;
        let asset = asset
            .with_model(fit.model().law.own(), Measure::RealWorld)?
            .with_risk_premium(fit.model().premium)?;
        let residuals = targets.iter().zip(fit.values()).map(|(target, &model)| Residual {
            label: target.statistic().to_string(),
            maturity: target.horizon(),
            target: target.value(),
            model,
        });
        Ok(AssetFit {
            asset: asset.name().to_owned(),
            economy: economy.clone().with_member(member, asset),
            parameters: fit.parameters().to_vec(),
            residuals: residuals.collect(),
            stop_reason: fit.stop_reason(),
            warnings: fit.warnings().to_vec(),
            is_exact: true,
        })
    }
}

impl AssetFit {
    /// The economy with the fitted asset.
    pub fn economy(&self) -> &Economy {
        &self.economy
    }

    /// The asset's name.
    pub fn asset(&self) -> &str {
        &self.asset
    }

    /// Its parameters: risk-neutral ones after a fit to options, and otherwise real-world.
    pub fn parameters(&self) -> &[ParameterFit] {
        &self.parameters
    }

    /// Each target, in their order.
    pub fn residuals(&self) -> &[Residual] {
        &self.residuals
    }

    /// The root mean square of the model's values less their targets.
    pub fn rmse(&self) -> f64 {
        let misses: Vec<f64> = self.residuals.iter().map(|own| own.model - own.target).collect();
        jd_calib::ErrorSummary::of(&misses).map_or(0.0, |summary| summary.rmse())
    }

    /// Whether the fit ended at an optimum.
    pub fn converged(&self) -> bool {
        self.stop_reason.is_converged()
    }

    /// Why the search stopped. It is [`StopReason::ExactFit`] if every target is met.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// What to know before trusting it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether the model's values needed no approximation; see [`AssetLaw`].
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }
}

impl Residual {
    /// What is measured: "skewness", "vol at 0.9 of the forward".
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The maturity or the horizon, in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The value wanted.
    pub fn target(&self) -> f64 {
        self.target
    }

    /// The model's value.
    pub fn model(&self) -> f64 {
        self.model
    }
}

/// A law with the asset's own premium as one more parameter.
struct WithPremium {
    law: AssetLaw,
    premium: f64,
}

impl Parameters for WithPremium {
    fn parameters(&self) -> Vec<Parameter> {
        let premium = Parameter::new(PREMIUM, self.premium, -1.0..=1.0)
            .with_typical(-0.02..=0.08, Scaling::None);
        [self.law.parameters(), vec![premium]].concat()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, jd_core::Error> {
        let (&premium, rest) = values.split_last().unwrap_or((&0.0, &[]));
        Ok(Self { law: self.law.with_values(rest)?, premium })
    }
}

jd_core::delegate_characteristic_function!([] WithPremium, |model| model.law);
