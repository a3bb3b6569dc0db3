//! The keys of a model file that pricing ignores, and that an estimate from history sets.

use jd_calib::{Estimator, HistoryFit};
use jd_core::{
    AnyModel, CompoundPoisson, Domain, NormalJump, RealWorldRsjd, RegimeSwitching, Rsjd,
};
use jd_mc::{Dynamics, Simulable};

use super::catalogue::Held;
use super::{ModelFile, keys};
use crate::Error;

impl ModelFile {
    /// Sets the real-world growth rate per year, which pricing ignores.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_drift(mut self, drift: f64) -> Result<Self, Error> {
        self.content["drift"] = Domain::FINITE.check("drift", drift)?.into();
        Ok(self)
    }

    /// The same file with the values, the drifts and the initial regime of an estimate of its model.
    ///
    /// # Errors
    /// As [`Self::with_model`].
    pub fn with_estimate(self, fit: &HistoryFit<AnyModel>) -> Result<Self, Error> {
        let mut file = self.with_model(fit.model())?;
        file.held = Held::Priced(fit.model().clone());
        if let Some(model) = file.regimes() {
            file.content["initial_regime"] = model.continuous().initial_regime().into();
            file.content["drifts"] = fit.drifts().into();
            // An average beside them would look as if it counted.
            file.content.as_object_mut().map(|keys| keys.shift_remove("drift"));
        }
        // In the order that reading gives them.
        file.content = fit
            .drift()
            .filter(|_| file.drifts().is_none())
            .into_iter()
            .try_fold(Self::from_value(file.content)?, Self::with_drift)?
            .content;
        Ok(file)
    }

    /// An estimator that holds every value of the file, and so evaluates its likelihood from
    /// [`Estimator::fit_from`]. A drift that the file lacks is still estimated.
    ///
    /// # Errors
    /// If the model has no characteristic function and is no short rate.
    pub fn evaluator(&self) -> Result<Estimator, Error> {
        if let Ok(model) = self.short_rate() {
            return Ok(Estimator::default().with_fixed_model(model));
        }
        let every = self.drift().map(|drift| ("drift".to_owned(), drift));
        let each = self
            .drifts()
            .into_iter()
            .flatten()
            .enumerate()
            .map(|(regime, drift)| (format!("drifts[{regime}]"), drift));
        let held = Estimator::default().with_fixed_model(self.model()?);
        Ok(every
            .into_iter()
            .chain(each)
            .fold(held, |estimator, (name, drift)| estimator.with_fixed(&name, drift)))
    }

    /// The real-world growth rate per year, if the file has one.
    pub fn drift(&self) -> Option<f64> {
        self.content["drift"].as_f64()
    }

    /// That rate in each regime, if the file has `drifts`.
    pub fn drifts(&self) -> Option<Vec<f64>> {
        [&self.content, &self.content["continuous"]]
            .into_iter()
            .find_map(|part| keys::numbers(&part["drifts"]))
    }

    /// The model with its `drifts`, if it has them and is `rsjd` or `regime-switching`.
    pub fn real_world_regimes(&self) -> Option<RealWorldRsjd> {
        RealWorldRsjd::new(self.regimes()?, &self.drifts()?).ok()
    }

    /// The model's paths with the file's `drifts` by regime, or else its `drift`. The file itself is
    /// [`Simulable`] with risk-neutral paths.
    ///
    /// # Errors
    /// If the file has neither.
    pub fn real_world(&self) -> Result<Dynamics, Error> {
        Ok(match (self.drifts(), self.drift()) {
            (Some(drifts), _) => self.dynamics()?.with_regime_drifts(&drifts)?,
            (None, Some(drift)) => self.dynamics()?.with_drift(drift)?,
            (None, None) => return Err(Error::new("the model has no real-world `drift`")),
        })
    }

    fn regimes(&self) -> Option<Rsjd> {
        let model = self.model().ok()?;
        model.downcast_ref().cloned().or_else(|| {
            let no_jumps = CompoundPoisson::new(0.0, NormalJump::default()).ok()?;
            Some(Rsjd::new(model.downcast_ref::<RegimeSwitching>()?.clone(), no_jumps))
        })
    }
}
