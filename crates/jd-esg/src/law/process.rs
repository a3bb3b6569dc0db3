//! Sums and multiples of the processes of an economy.

use jd_core::{Bates, CompoundPoisson, Heston, HestonParameters, NormalJump, ShortRateParameters};
use jd_math::special::average_decay;

/// The martingale whose shocks and jumps are `multiple` times those of `model`, which is Bates's again.
pub(crate) fn scaled(model: &Bates, multiple: f64) -> Result<Bates, jd_core::Error> {
    let (jumps, law) = (model.jumps(), model.jumps().law());
    let law = NormalJump::new(multiple * law.mean(), multiple.abs() * law.vol())?;
    Ok(Bates::new(
        scaled_variance(model.continuous().fields(), multiple)?,
        CompoundPoisson::new(jumps.intensity(), law)?,
    ))
}

pub(super) fn scaled_variance(
    model: HestonParameters,
    multiple: f64,
) -> Result<Heston, jd_core::Error> {
    let (HestonParameters { v0, kappa, theta, xi, rho }, square) = (model, multiple * multiple);
    Heston::new(HestonParameters {
        v0: square * v0,
        kappa,
        theta: square * theta,
        xi: multiple.abs() * xi,
        rho: multiple.signum() * rho,
    })
}

/// A variance or a short rate that follows `dx = κ (θ − x) dt + σ √x dW`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SquareRoot(pub(super) ShortRateParameters);

impl SquareRoot {
    pub(crate) fn of_variance(model: &Heston) -> Self {
        let HestonParameters { v0, kappa, theta, xi, .. } = model.fields();
        Self(ShortRateParameters { r0: v0, kappa, theta, sigma: xi })
    }

    pub(crate) fn mean(self, time: f64) -> f64 {
        self.0.theta + (self.0.r0 - self.0.theta) * libm::exp(-self.0.kappa * time)
    }

    /// That of the gamma law with the same mean and variance, which is exact in the long run.
    pub(super) fn shape(self, time: f64) -> f64 {
        let ShortRateParameters { r0, kappa, theta, sigma } = self.0;
        let memory = time * average_decay(kappa * time);
        let variance =
            sigma * sigma * memory * (r0 * libm::exp(-kappa * time) + 0.5 * theta * kappa * memory);
        self.mean(time).powi(2) / variance
    }

    /// `E[√x]` under that law.
    pub(crate) fn mean_root(self, time: f64) -> f64 {
        let (mean, shape) = (self.mean(time).max(0.0), self.shape(time));
        if mean == 0.0 {
            0.0
        } else if shape > 1e3 {
            mean.sqrt() * (1.0 - 1.0 / (8.0 * shape) + 1.0 / (128.0 * shape * shape))
        } else {
            (mean * shape).sqrt() * libm::exp(libm::lgamma(shape + 0.5) - libm::lgamma(shape + 1.0))
        }
    }
}
