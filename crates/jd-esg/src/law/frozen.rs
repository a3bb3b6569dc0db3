//! An asset's law at one maturity, as a sum of independent affine parts.
//!
//! The forward's noise is `√v dW + σ xᵖ B(T − t) dW_r`. The part of the second term along `dW` is replaced
//! by `h √v dW`, where `h` keeps its covariance with the first. The variance is then `(1 + h)² v`, and the
//! forward measure adds `ρ ξ h` to its speed. The rate keeps what is left of its own variance.

use jd_core::{
    Bates, CashLaw, Composite, Error, HestonParameters, JumpDiffusion, Parameters, RateDiffusion,
    ShortRate, ShortRateParameters,
};
use jd_math::quadrature::{GAUSS_NODES, GAUSS_WEIGHTS};

use super::process::scaled_variance;
use super::stand_in::affine_stand_in;
use super::{AssetLaw, SquareRoot};

pub(crate) type FrozenModel = JumpDiffusion<Composite<Bates>, CashLaw>;

#[derive(Clone, Debug)]
pub(crate) struct Frozen {
    parts: Vec<Bates>,
    /// `(1 + h)²` for each.
    scales: Vec<f64>,
    /// Always affine.
    rate: ShortRate,
}

impl Frozen {
    pub(crate) fn new(law: &AssetLaw, maturity: f64) -> Result<Self, Error> {
        let still = ShortRateParameters { r0: 0.0, kappa: 0.0, theta: 0.0, sigma: 0.0 };
        let given = law.rate.clone().map_or_else(|| ShortRate::vasicek(still), Ok)?;
        let rate = affine_stand_in(&given, maturity)?;
        let mut frozen =
            Self { parts: law.parts.clone(), scales: vec![1.0; law.parts.len()], rate };
        if given.fields().sigma > 0.0 && law.ties.iter().any(|&tie| tie != 0.0) {
            frozen.absorb(&law.ties, given.fields().sigma, maturity)?;
        }
        Ok(frozen)
    }

    /// Moves the correlated share of the rate's noise into the parts. `sigma` is the true diffusion's.
    fn absorb(&mut self, ties: &[f64], sigma: f64, maturity: f64) -> Result<(), Error> {
        let (fields, is_gaussian) =
            (self.rate.fields(), self.rate.diffusion() == RateDiffusion::Gaussian);
        let Some(bonds) = self.rate.without_jumps().affine() else { return Ok(()) };
        // Upward jumps raise the level that the noise follows.
        let lift = self.rate.jumps().filter(|_| !is_gaussian).map_or(0.0, |jumps| jumps.drift());
        let speed = fields.kappa.max(1e-6);
        let level = SquareRoot(ShortRateParameters {
            kappa: speed,
            theta: (fields.kappa * fields.theta + lift) / speed,
            ..fields
        });
        let (mut nodes, mut rate_variance) = (Vec::new(), 0.0);
        for (node, weight) in GAUSS_NODES.into_iter().zip(GAUSS_WEIGHTS) {
            let time = node * maturity;
            let loading = bonds.bond(maturity - time)?.loading();
            let [root, mean] =
                if is_gaussian { [1.0; 2] } else { [level.mean_root(time), level.mean(time)] };
            rate_variance += weight * mean * (fields.sigma * loading).powi(2);
            nodes.push([time, weight, sigma * root * loading]);
        }

        let mut absorbed = 0.0;
        for ((part, scale), tie) in self.parts.iter_mut().zip(&mut self.scales).zip(ties) {
            let process = SquareRoot::of_variance(part.continuous());
            let variance: f64 =
                nodes.iter().map(|&[time, weight, _]| weight * process.mean(time)).sum();
            let covariance: f64 = nodes
                .iter()
                .map(|&[time, weight, noise]| weight * tie * noise * process.mean_root(time))
                .sum();
            let multiple = if variance > 0.0 { covariance / variance } else { 0.0 };
            let own = part.continuous().fields();
            let kappa = (own.kappa + own.rho * own.xi * multiple).max(1e-6);
            let tilted = HestonParameters { kappa, theta: own.kappa * own.theta / kappa, ..own };
            *part = Bates::new(scaled_variance(tilted, 1.0 + multiple)?, part.jumps().clone());
            *scale = (1.0 + multiple).powi(2);
            absorbed += multiple * covariance;
        }
        let left = if absorbed > 0.0 { (1.0 - absorbed / rate_variance).max(0.0) } else { 1.0 };
        self.rate = self.rate.with_value("sigma", fields.sigma * left.sqrt())?;
        Ok(())
    }

    /// The same from other variances of the parts, and another value of the rate without its shift.
    pub(crate) fn at_state(&self, variances: &[f64], rate: f64) -> Result<Self, Error> {
        let parts = self.parts.iter().zip(&self.scales).zip(variances);
        let parts = parts.map(|((part, scale), variance)| part.with_value("v0", scale * variance));
        // A Gaussian rate's law does not depend on where it starts.
        let rate = if self.rate.diffusion() == RateDiffusion::Gaussian { 0.0 } else { rate };
        Ok(Self {
            parts: parts.collect::<Result<_, _>>()?,
            scales: self.scales.clone(),
            rate: self.rate.with_value("r0", rate)?,
        })
    }

    pub(crate) fn model(self) -> Result<FrozenModel, Error> {
        let cash = self.cash_law();
        Ok(JumpDiffusion::new(Composite::new(None, self.parts)?, cash))
    }

    pub(crate) fn cash_law(&self) -> CashLaw {
        self.rate.affine().expect("the stand-in is affine").cash_law()
    }
}
