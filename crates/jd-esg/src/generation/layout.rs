//! The economy in the terms of `jd-mc`: a driver for each member, and a leg for each multiple of one.

use jd_core::{Bates, CharacteristicFunction, CompoundPoisson, JumpLaw, NormalJump, ShortRate};
use jd_math::simd::Vector;
use jd_mc::joint::{JointModel, Leg, Row, VECTORS, Walk};

use crate::economy::Term;
use crate::law::scaled;
use crate::{Economy, Error};

#[derive(Debug)]
pub(crate) struct Layout {
    rate: Option<ShortRate>,
    pub(crate) drivers: Vec<CompoundPoisson<NormalJump>>,
    /// Each member's own has that member's number.
    pub(crate) legs: Vec<Leg>,
    pub(crate) members: Vec<Member>,
}

#[derive(Debug)]
pub(crate) struct Member {
    /// Its own first.
    pub(crate) parts: Vec<Part>,
    /// The premium less the jumps' compensation, per year.
    pub(super) drift: f64,
    /// Of all its jumps, per year.
    pub(super) jump_mean: f64,
    pub(super) jump_variance: f64,
}

#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) driver: usize,
    pub(super) leg: usize,
    pub(crate) exposure: f64,
    /// The driver's process times the exposure.
    pub(crate) model: Bates,
}

impl Layout {
    pub(super) fn new(economy: &Economy) -> Result<Self, Error> {
        let measure = economy.measure();
        let models: Vec<Bates> =
            economy.members().iter().map(|member| member.model(measure)).collect();
        let leg = |driver, exposure: f64, model: &Bates| Leg {
            driver,
            is_reversed: exposure < 0.0,
            variance: model.continuous().clone(),
        };
        let mut legs: Vec<Leg> =
            models.iter().enumerate().map(|(driver, model)| leg(driver, 1.0, model)).collect();
        let mut members = Vec::new();
        for member in 0..models.len() {
            let mut parts = Vec::new();
            for Term { member: driver, exposure } in economy.terms(member) {
                let model = scaled(&models[driver], exposure)?;
                legs.extend((exposure != 1.0).then(|| leg(driver, exposure, &model)));
                parts.push(Part {
                    driver,
                    leg: if exposure == 1.0 { driver } else { legs.len() - 1 },
                    exposure,
                    model,
                });
            }
            let total = |of: fn(&CompoundPoisson<NormalJump>) -> f64| {
                parts.iter().map(|part| of(part.model.jumps())).sum::<f64>()
            };
            members.push(Member {
                drift: economy.premium(member, measure) - total(compensation),
                jump_mean: total(|jumps| jumps.intensity() * jumps.law().mean()),
                jump_variance: total(|jumps| jumps.cumulants(1.0).variance()),
                parts,
            });
        }
        let drivers = models.iter().map(|model| model.jumps().clone()).collect();
        Ok(Self { rate: economy.rates().model(measure).cloned(), drivers, legs, members })
    }

    pub(super) fn model(&self, loadings: Vec<Vec<f64>>) -> JointModel {
        JointModel {
            rate: self.rate.clone(),
            drivers: self.drivers.clone(),
            legs: self.legs.clone(),
            loadings,
        }
    }

    /// Without jumps, dividends or a moving rate. The rate's shock stays, since the others load on it.
    pub(crate) fn diffusion_model(&self, mut loadings: Vec<Vec<f64>>) -> Result<JointModel, Error> {
        loadings.truncate(1 + self.drivers.len());
        let drivers = vec![CompoundPoisson::new(0.0, NormalJump::default())?; self.drivers.len()];
        Ok(JointModel { rate: None, drivers, ..self.model(loadings) })
    }
}

/// `λ E[e^J − 1]`.
pub(super) fn compensation(jumps: &CompoundPoisson<NormalJump>) -> f64 {
    if jumps.intensity() > 0.0 { jumps.intensity() * jumps.law().mean_relative_jump() } else { 0.0 }
}

impl Member {
    /// The log excess returns of the walk's step, whose drift is `drift`.
    #[inline(always)]
    pub(crate) fn log_returns<V: Vector>(&self, walk: &Walk<'_>, drift: V, returns: &mut Row) {
        for (place, part) in self.parts.iter().enumerate() {
            let (changes, jumps, exposure) =
                (walk.changes(part.leg), walk.jumps(part.driver), drift.splat(part.exposure));
            for index in 0..VECTORS {
                let before = if place == 0 { drift } else { returns.vector(drift, index) };
                returns.set(
                    index,
                    before
                        + jumps
                            .vector(drift, index)
                            .mul_add(exposure, changes.vector(drift, index)),
                );
            }
        }
    }

    /// The instantaneous variance of that return.
    pub(super) fn total_variances(&self, walk: &Walk<'_>) -> Row {
        let mut total = Row::of(self.jump_variance);
        self.parts.iter().for_each(|part| {
            total.update(walk.variances(part.leg), |total, own| total + own.max(0.0))
        });
        total
    }
}
