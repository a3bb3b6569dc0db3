//! The law of one asset at a maturity, for options and calibration.

mod frozen;
mod process;
mod stand_in;

use jd_core::{
    Bates, CharacteristicFunction, Complex64, CompoundPoisson, Cumulants, Diagnostic, MomentRange,
    NormalJump, Parameter, ParameterGradient, Parameters, ShortRate,
};

pub(crate) use frozen::{Frozen, FrozenModel};
pub(crate) use process::{SquareRoot, scaled};

use crate::economy::Term;
use crate::{Economy, Error, Measure};

/// The law of an asset's total return index over its forward, with its factors and the stochastic rates.
/// Any pricer of `jd-fourier` takes it, on today's curve and without dividends. Its parameters are those
/// of the asset's own process, so `jd-calib` fits them with the rest held.
///
/// # Accuracy
/// It is exact for fixed rates, and for an affine rate whose shock is independent of the asset's.
/// Otherwise it is an approximation, as [`Self::is_exact`] tells:
///
/// - The part of a bond's noise that is correlated with a shock is replaced by the constant multiple of
///   the asset's own noise `√v dW` that has the same covariance with it. The result is again affine.
/// - The jumps of jump-CIR are replaced by a diffusion of about the same drift and variance.
///
/// A [`Validation`](crate::Validation) measures the error against the simulation.
///
/// ```
/// use jd_core::{Bates, Curve, Expiry, ShortRate, ShortRateParameters};
/// use jd_esg::{Asset, Economy, Rates};
///
/// let vol = |rates| {
///     let law = Economy::new(rates, vec![Asset::new("equity", Bates::default())?])?.option_law("equity")?;
///     let prices = jd_fourier::Pricer::default().price_strikes(&[1.0], &law, &Expiry::new(30.0, 1.0)?)?;
///     Ok::<_, jd_esg::Error>(prices[0].implied_vol()?.value())
/// };
/// let model = ShortRate::vasicek(ShortRateParameters { r0: 0.0, kappa: 0.05, theta: 0.0, sigma: 0.01 })?;
/// assert!(vol(Rates::shifted(model, Curve::flat(0.03)?))? > vol(Rates::fixed(Curve::flat(0.03)?))? + 0.02);
/// # Ok::<(), jd_esg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct AssetLaw {
    /// The asset's own process, then each factor's times its exposure.
    parts: Vec<Bates>,
    /// The correlation of each part's shock with the rate's.
    ties: Vec<f64>,
    rate: Option<ShortRate>,
}

impl Economy {
    /// The risk-neutral law of the asset or factor of this name.
    ///
    /// # Errors
    /// [`Error::Unknown`] if there is none.
    pub fn option_law(&self, name: &str) -> Result<AssetLaw, Error> {
        AssetLaw::new(self, self.member(name)?, Measure::RiskNeutral)
    }
}

impl AssetLaw {
    /// With the speeds and levels of a measure, but never a premium.
    pub(crate) fn new(economy: &Economy, member: usize, measure: Measure) -> Result<Self, Error> {
        let (terms, correlations) = (economy.terms(member), economy.correlations());
        let part =
            |term: &Term| scaled(&economy.members()[term.member].model(measure), term.exposure);
        let tie = |term: &Term| {
            term.exposure.signum() * correlations.with_rate(economy.members()[term.member].name())
        };
        Ok(Self {
            parts: terms.iter().map(part).collect::<Result<_, _>>()?,
            ties: terms.iter().map(tie).collect(),
            rate: economy.rates().model(measure).cloned(),
        })
    }

    /// Whether no approximation is needed.
    pub fn is_exact(&self) -> bool {
        self.rate.as_ref().is_none_or(|rate| {
            rate.affine().is_some()
                && (rate.fields().sigma == 0.0 || self.ties.iter().all(|&tie| tie == 0.0))
        })
    }

    /// The exact law of the index over cash.
    pub(crate) fn over_cash(&self) -> Self {
        Self { rate: None, ..self.clone() }
    }

    pub(crate) fn jumps(&self) -> impl Iterator<Item = &CompoundPoisson<NormalJump>> {
        self.parts.iter().map(Bates::jumps)
    }

    /// Of the jumps that make a hundredth or more of the variance up to `horizon`; infinite if there are none.
    pub(crate) fn rarest_intensity(&self, horizon: f64) -> f64 {
        let total: f64 = self.parts.iter().map(|part| part.cumulants(horizon).variance()).sum();
        let jumps = self.jumps().filter(|jumps| jumps.cumulants(horizon).variance() > 0.01 * total);
        jumps.map(|jumps| jumps.intensity()).fold(f64::INFINITY, f64::min)
    }

    /// That of the cash index itself.
    pub(crate) fn of_cash(economy: &Economy, measure: Measure) -> Self {
        Self { parts: Vec::new(), ties: Vec::new(), rate: economy.rates().model(measure).cloned() }
    }

    pub(crate) fn own(&self) -> &Bates {
        &self.parts[0]
    }

    /// `None` if the approximation overflows, which then shows as NaN.
    fn at(&self, maturity: f64) -> Option<FrozenModel> {
        Frozen::new(self, maturity).and_then(|frozen| frozen.model()).ok()
    }
}

impl CharacteristicFunction for AssetLaw {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.at(maturity).map_or(f64::NAN.into(), |model| model.log_cf(u, maturity))
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.at(maturity).map_or(MomentRange::new(0.0, 1.0), |model| model.moment_range(maturity))
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        match self.at(maturity) {
            Some(model) => model.add_log_cf(u, maturity, sums),
            None => sums.fill(f64::NAN.into()),
        }
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        match self.at(maturity) {
            Some(model) => model.add_log_envelope(u, maturity, sums),
            None => sums.fill(f64::NAN.into()),
        }
    }

    fn contour_angle(&self) -> f64 {
        self.at(1.0).map_or(0.0, |model| model.contour_angle())
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        self.at(maturity).map_or(Cumulants::new([f64::NAN; 4]), |model| model.cumulants(maturity))
    }
}

impl Parameters for AssetLaw {
    fn parameters(&self) -> Vec<Parameter> {
        self.own().parameters()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, jd_core::Error> {
        let mut law = self.clone();
        law.parts[0] = self.own().with_values(values)?;
        Ok(law)
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        self.own().diagnostics()
    }
}

impl ParameterGradient for AssetLaw {}
