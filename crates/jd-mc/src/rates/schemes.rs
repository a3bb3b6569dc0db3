//! One step of the diffusion, under each scheme.

use jd_core::{RateDiffusion, ShortRate, ShortRateParameters};
use jd_math::simd::{Decay, Vector};

use super::chi_square::ChiSquare;
use super::jumps::Edges;
use crate::grid::Grid;
use crate::random::Factors;
use crate::samplers::SquareRootStep;
use crate::tile::{Row, VECTORS};
use crate::{Error, Scheme, Simulator};

pub(super) fn choose(settings: &Simulator, model: &ShortRate) -> Scheme {
    let is_plain =
        model.jumps().is_none() && !settings.sampling.is_antithetic && !settings.sampling.is_sobol;
    match settings.scheme {
        Some(scheme @ (Scheme::Euler | Scheme::Exact)) => scheme,
        _ if model.diffusion() == RateDiffusion::Gaussian => Scheme::Exact,
        None | Some(Scheme::Truncated) if is_plain => Scheme::Exact,
        _ => Scheme::Qe,
    }
}

/// The paths of a tile at one time, without the shift.
#[derive(Clone, Debug)]
pub(crate) struct State {
    /// Under full truncation these may be below [`Steps::floor`], and then count as that.
    pub(crate) rates: Row,
    /// Minus the logarithm of the discount factor.
    pub(crate) integrals: Row,
}

#[derive(Debug)]
pub(crate) enum Steps {
    Gaussian(Vec<GaussianStep>),
    Euler(ShortRateParameters, RateDiffusion),
    QuadraticExponential(Vec<SquareRootStep>),
    /// It takes no shocks, and goes from jump to jump.
    ChiSquare(ChiSquare),
}

impl Steps {
    pub(crate) fn new(scheme: Scheme, model: &ShortRate, grid: &Grid) -> Result<Self, Error> {
        let (fields, lengths) = (model.fields(), grid.steps().iter().map(|step| step.length));
        Ok(match (scheme, model.diffusion()) {
            (Scheme::Euler, diffusion @ (RateDiffusion::Gaussian | RateDiffusion::SquareRoot)) => {
                // Past this, each step overshoots the level by more than it started from it.
                grid.check_steps(scheme, 2.0 / fields.kappa)?;
                Self::Euler(fields, diffusion)
            }
            (_, RateDiffusion::Gaussian) => {
                Self::Gaussian(lengths.map(|length| GaussianStep::new(fields, length)).collect())
            }
            (Scheme::Exact, RateDiffusion::SquareRoot) => Self::ChiSquare(ChiSquare(fields)),
            (_, RateDiffusion::SquareRoot) => Self::QuadraticExponential(
                lengths.map(|length| SquareRootStep::new(fields, length)).collect(),
            ),
            _ => return Err(Error::NoSampler),
        })
    }

    pub(super) fn factors(&self) -> Factors {
        if matches!(self, Self::Gaussian(_)) { Factors::Two } else { Factors::One }
    }

    /// The correlation of the first shock of a step with the increment of the Brownian motion itself.
    pub(crate) fn tie_to_motion(&self) -> f64 {
        if let Self::Gaussian(steps) = self { steps[0].tie } else { 1.0 }
    }

    /// The least value of the rate.
    pub(crate) fn floor(&self) -> f64 {
        if matches!(self, Self::Gaussian(_) | Self::Euler(_, RateDiffusion::Gaussian)) {
            f64::NEG_INFINITY
        } else {
            0.0
        }
    }

    /// The times up to which jumps are applied, before the step of this number and after it. An
    /// approximate scheme moves each jump to the nearest end of a step, which is of second order.
    pub(crate) fn jump_times(&self, grid: &Grid, number: usize) -> [Option<f64>; 2] {
        let (step, is_exact) = (grid.steps()[number], matches!(self, Self::Gaussian(_)));
        [
            (!is_exact).then_some(step.start + 0.5 * step.length),
            (is_exact || grid.ends_slot(number)).then_some(step.start + step.length),
        ]
    }

    /// Where jumps can be gathered ahead of the steps.
    pub(super) fn edges(&self, grid: &Grid, kappa: f64) -> Option<Edges> {
        let times =
            (0..grid.steps().len()).flat_map(|number| self.jump_times(grid, number)).flatten();
        match self {
            Self::ChiSquare(_) => None,
            _ => Some(Edges::new(
                times.collect(),
                matches!(self, Self::Gaussian(_)).then_some(kappa),
            )),
        }
    }

    /// The step of this number and length, for a scheme that takes shocks.
    pub(crate) fn advance(&self, number: usize, length: f64, shocks: &[Row; 2], state: &mut State) {
        match self {
            Self::Gaussian(steps) => advance_gaussian(&steps[number], shocks, state),
            Self::Euler(fields, diffusion) => {
                advance_euler(fields, *diffusion, length, &shocks[0], state)
            }
            Self::QuadraticExponential(steps) => {
                steps[number].advance(&shocks[0], &mut state.rates, &mut state.integrals)
            }
            Self::ChiSquare(_) => {}
        }
    }
}

/// The joint normal law of the next rate and the step's integral (Glasserman 2004, 3.3.2). Each is
/// linear in 1, the rate and the two shocks, with these coefficients.
#[derive(Debug)]
pub(crate) struct GaussianStep {
    rate: [f64; 3],
    integral: [f64; 4],
    tie: f64,
}

impl GaussianStep {
    fn new(
        ShortRateParameters { kappa, theta, sigma, .. }: ShortRateParameters,
        length: f64,
    ) -> Self {
        let (decay, deviation) =
            (Decay::of(kappa * length), Decay::of(2.0 * kappa * length).average.sqrt());
        let (loading, noise) = (length * decay.average, sigma * length.sqrt());
        let shared = 0.5 * decay.average * decay.average / deviation;
        let own = (decay.square_integral - shared * shared).sqrt();
        Self {
            rate: [kappa * theta * loading, decay.left, noise * deviation],
            integral: [
                kappa * theta * length * length * decay.integral,
                loading,
                noise * length * shared,
                noise * length * own,
            ],
            tie: (decay.average / deviation).min(1.0),
        }
    }
}

jd_math::vectorised!(
    fn advance_gaussian<V: Vector>(
        zero: V,
        step: &GaussianStep,
        shocks: &[Row; 2],
        state: &mut State,
    ) {
        let GaussianStep { rate: next, integral, .. } = step;
        for index in 0..VECTORS {
            let (rate, first, second) = (
                state.rates.vector(zero, index),
                shocks[0].vector(zero, index),
                shocks[1].vector(zero, index),
            );
            state.integrals.add(
                zero,
                index,
                rate * integral[1] + integral[0] + first * integral[2] + second * integral[3],
            );
            state.rates.set(index, rate * next[1] + next[0] + first * next[2]);
        }
    }
);

jd_math::vectorised!(
    fn advance_euler<V: Vector>(
        zero: V,
        fields: &ShortRateParameters,
        diffusion: RateDiffusion,
        length: f64,
        shocks: &Row,
        state: &mut State,
    ) {
        let [pull, level, noise, half] = [
            -fields.kappa * length,
            fields.kappa * fields.theta * length,
            fields.sigma * length.sqrt(),
            0.5 * length,
        ];
        let is_gaussian = diffusion == RateDiffusion::Gaussian;
        for index in 0..VECTORS {
            let old = state.rates.vector(zero, index);
            let used = if is_gaussian { old } else { old.larger(zero) };
            let deviation = if is_gaussian { zero.splat(noise) } else { used.sqrt() * noise };
            let new = deviation
                .mul_add(shocks.vector(zero, index), used.mul_add(zero.splat(pull), old + level));
            let ends = used + if is_gaussian { new } else { new.larger(zero) };
            state
                .integrals
                .set(index, ends.mul_add(zero.splat(half), state.integrals.vector(zero, index)));
            state.rates.set(index, new);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gaussian_step_has_the_covariances_of_its_ito_integrals() {
        let (sigma, length) = (0.02, 2.0);
        for kappa in [1e-3, 0.4, 5.0] {
            let GaussianStep { rate, integral, .. } = GaussianStep::new(
                ShortRateParameters { r0: 0.0, kappa, theta: 0.03, sigma },
                length,
            );
            let mut expected = [0.0; 3];
            for node in jd_math::quadrature::tanh_sinh(16) {
                // What a shock this long before the end leaves in the rate, and in its integral.
                let age = length * node.from_start;
                let (left, gathered) =
                    (libm::exp(-kappa * age), -libm::expm1(-kappa * age) / kappa);
                for (sum, product) in
                    expected.iter_mut().zip([left * left, left * gathered, gathered * gathered])
                {
                    *sum += sigma * sigma * length * node.weight * product;
                }
            }
            let found =
                [rate[2].powi(2), rate[2] * integral[2], integral[2].powi(2) + integral[3].powi(2)];
            for (found, expected) in found.into_iter().zip(expected) {
                assert!((found / expected - 1.0).abs() < 1e-10, "{kappa}: {found} for {expected}");
            }
        }
    }
}
