//! The regime-switching jump-diffusion under the real-world measure.

use super::RegimeSwitching;
use crate::{CharacteristicFunction, Complex64, Domain, Error, Rsjd};

/// An [`Rsjd`] with a real-world drift in each regime: Radnev's equation 2.1.
///
/// It is no [`CharacteristicFunction`], so it cannot be priced with by mistake.
///
/// ```
/// use jd_core::{RealWorldRsjd, Rsjd};
///
/// let history = RealWorldRsjd::new(Rsjd::default(), &[0.08, -0.1])?;
/// let change = history.esscher_parameters(0.05)?;
/// assert!((change[0] + 0.3).abs() < 1e-15 && (change[1] - 0.5).abs() < 1e-15);
/// assert_eq!(history.to_risk_neutral()?, Rsjd::default());
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct RealWorldRsjd {
    model: Rsjd,
    drifts: Vec<f64>,
}

impl RealWorldRsjd {
    /// `drifts` are the expected growth rates of the price a year, jumps included.
    ///
    /// # Errors
    /// Unless there is a finite drift for each regime.
    pub fn new(model: Rsjd, drifts: &[f64]) -> Result<Self, Error> {
        Error::check_length("drifts", model.continuous().count(), drifts.len())?;
        drifts.iter().try_for_each(|&drift| Domain::FINITE.check("drifts", drift).map(drop))?;
        Ok(Self { model, drifts: drifts.to_vec() })
    }

    /// The volatilities, the generator and the jumps.
    pub fn model(&self) -> &Rsjd {
        &self.model
    }

    /// Each regime's expected growth rate a year.
    pub fn drifts(&self) -> &[f64] {
        &self.drifts
    }

    /// `ln E[exp(i u ln(S_T / S_0))]` under the real-world measure, `horizon` years ahead.
    pub fn log_return_cf(&self, u: Complex64, horizon: f64) -> Complex64 {
        self.less_growth(0.0).log_cf(u, horizon)
    }

    /// `ln(E[S_T] / S_0) / T`, over a horizon above 0.
    pub fn growth_rate(&self, horizon: f64) -> f64 {
        self.log_return_cf(-Complex64::I, horizon).re / horizon
    }

    /// The law of the log return less `rate` a year. It keeps the promise `E[e^X] = 1` only at the
    /// horizon whose [`Self::growth_rate`] that is, so it is for `jd-credit` alone.
    #[doc(hidden)]
    pub fn less_growth(&self, rate: f64) -> impl CharacteristicFunction + use<> {
        let chain = RegimeSwitching {
            spreads: vec![0.0; self.drifts.len()],
            drifts: self.drifts.iter().map(|drift| drift - rate).collect(),
            ..self.model.continuous().clone()
        };
        Rsjd::new(chain, self.model.jumps().clone())
    }

    /// The kernel `θ = (r + s − μ) / σ` of the regime-switching Esscher measure in each regime, at
    /// the market's rate `r`. Under that measure `W − ∫θ dt` is a Brownian motion. Radnev prints a
    /// further `λκ/σ`, with which the discounted price would be no martingale.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if a regime has no volatility, since no change of drift is then
    /// possible, or if `rate` is not finite.
    pub fn esscher_parameters(&self, rate: f64) -> Result<Vec<f64>, Error> {
        let (chain, rate) = (self.model.continuous(), Domain::FINITE.check("rate", rate)?);
        let kernel = |regime: usize| {
            let sigma =
                Domain::POSITIVE.check(&format!("sigmas[{regime}]"), chain.sigmas[regime])?;
            Ok((rate + chain.spreads[regime] - self.drifts[regime]) / sigma)
        };
        (0..chain.count()).map(kernel).collect()
    }

    /// The model under the Esscher measure. That changes only the drifts: the volatilities, the
    /// generator and the jumps stay as they are.
    ///
    /// # Errors
    /// As [`Self::esscher_parameters`].
    pub fn to_risk_neutral(&self) -> Result<Rsjd, Error> {
        self.esscher_parameters(0.0).map(|_| self.model.clone())
    }
}
