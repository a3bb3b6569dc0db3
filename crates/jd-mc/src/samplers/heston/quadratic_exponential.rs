//! Andersen's (2008) quadratic-exponential scheme, with his martingale correction.
//!
//! The next variance `v′` has the exact mean `m` and variance `ψ m²`. It is the square of a normal
//! number if `ψ ≤ 1.5`, and otherwise 0 or exponential. The log price changes by
//!
//! ```text
//! A v′ − ln E[exp(A v′)] − W/2 + √W Z
//! ```
//!
//! where `W` is the part of the integrated variance `I` that `v′` does not drive.
//!
//! Andersen leaves the weights in `I` open. Here `I = θ(Δ − 2w) + w(v + v′)` with
//! `w = tanh(κΔ/2)/κ`, which has the exact mean for any `κΔ`. The terms in `1/ξ` are cancelled by
//! hand, so the scheme holds down to `ξ = 0`.

use jd_core::{HestonParameters, ShortRateParameters};
use jd_math::simd::{LANES, Vector, polynomial, scaled_normal_tail};
use jd_math::special::average_decay;

use crate::grid::Grid;
use crate::random::{Factors, Source};
use crate::samplers::{Plan, Sampler, Tile, Totals, lognormal};
use crate::tile::{Row, VECTORS};
use crate::{Error, Scheme};

const CRITICAL_PSI: f64 = 1.5;

/// `ln(1 − x) / 2x`, to rounding for `|x|` up to [`SERIES_RADIUS`].
const HALF_LOGARITHM: [f64; 8] = [
    -1.0 / 2.0,
    -1.0 / 4.0,
    -1.0 / 6.0,
    -1.0 / 8.0,
    -1.0 / 10.0,
    -1.0 / 12.0,
    -1.0 / 14.0,
    -1.0 / 16.0,
];
const SERIES_RADIUS: f64 = 1.0 / 64.0;

pub(super) fn sampler(
    model: HestonParameters,
    plan: &mut Plan<'_>,
) -> Result<Box<dyn Sampler>, Error> {
    check(model, plan.grid)?;
    let steps =
        plan.grid.steps().iter().map(|step| Coefficients::new(model, step.length)).collect();
    Ok(Box::new(QuadraticExponential { source: plan.new_source(), v0: model.v0, steps }))
}

pub(super) fn check(model: HestonParameters, grid: &Grid) -> Result<(), Error> {
    // `E[exp(A v′)]` is finite if `A ξ² (1 − e^(−κΔ))/κ ≤ 1`, and that product is at most `ρ ξ Δ`.
    if model.rho > 0.0 {
        grid.check_steps(Scheme::Qe, 1.0 / (model.rho * model.xi))
    } else {
        Ok(())
    }
}

#[derive(Debug)]
struct QuadraticExponential {
    source: Source,
    v0: f64,
    steps: Vec<Coefficients>,
}

/// A linear function of the variance.
#[derive(Clone, Copy, Debug)]
struct Line {
    slope: f64,
    at_zero: f64,
}

impl Line {
    #[inline(always)]
    fn at<V: Vector>(self, variance: V) -> V {
        variance.mul_add(variance.splat(self.slope), variance.splat(self.at_zero))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Coefficients {
    xi: f64,
    /// `m`.
    mean: Line,
    /// The variance of `v′` over `ξ²`.
    spread: Line,
    /// `I`, of `v + v′`.
    integral: Line,
    /// `W / I`.
    independent_share: f64,
    /// `ξ A`.
    tilt: f64,
    /// Whether the step is so short that a series gives the martingale correction of every path.
    is_short: bool,
}

impl Coefficients {
    pub(super) fn new(model: HestonParameters, length: f64) -> Self {
        let HestonParameters { kappa, theta, xi, .. } = model;
        let rho = if xi == 0.0 { 0.0 } else { model.rho };
        let (decay, memory) = (libm::exp(-kappa * length), length * average_decay(kappa * length));
        let (pull, weight) = (theta * kappa * memory, memory / (1.0 + decay));
        let driven_share = (rho * rho * 2.0 * weight / length).min(1.0);
        let tilt = rho * (1.0 + kappa * weight) - 0.5 * xi * driven_share * weight;
        Self {
            xi,
            mean: Line { slope: decay, at_zero: pull },
            spread: Line { slope: decay * memory, at_zero: 0.5 * pull * memory },
            integral: Line { slope: weight, at_zero: theta * (length - 2.0 * weight).max(0.0) },
            independent_share: 1.0 - driven_share,
            tilt,
            // The dispersion is at most `memory`, and `a` at most a third of it.
            is_short: (2.0 * tilt * xi * memory / 3.0).abs() <= SERIES_RADIUS,
        }
    }
}

impl Sampler for QuadraticExponential {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let (mut states, mut scratch) = (Row::of(self.v0), Scratch::EMPTY);
        tile.diffuse(self.source, Factors::Two, |step, shocks, totals| {
            advance(&self.steps[step], shocks, &mut states, &mut scratch, totals);
        });
    }
}

/// What one short loop hands to the next. The processor overlaps their vectors, which it cannot do
/// in one long loop.
#[derive(Debug)]
pub(super) struct Scratch {
    mean: Row,
    /// The variance of `v′` over `ξ² m`.
    dispersion: Row,
    psi: Row,
    next: Row,
    /// `A v′ − ln E[exp(A v′)]`.
    drive: Row,
}

impl Scratch {
    pub(super) const EMPTY: Self = Self {
        mean: Row::ZERO,
        dispersion: Row::ZERO,
        psi: Row::ZERO,
        next: Row::ZERO,
        drive: Row::ZERO,
    };

    #[inline(always)]
    fn draw<V: Vector>(&mut self, zero: V, step: &Coefficients, states: &Row, shocks: &Row) {
        for index in 0..VECTORS {
            self.moments(zero, index, step, states.vector(zero, index));
        }
        for index in 0..VECTORS {
            self.quadratic(zero, index, step, shocks.vector(zero, index));
        }
        // Few paths take the other branch, but most vectors hold one. So they are gathered.
        const { assert!(VECTORS * LANES <= u64::BITS as usize) };
        let mut left = 0_u64;
        for index in 0..VECTORS {
            left |= u64::from(V::bits(self.psi.vector(zero, index).above(CRITICAL_PSI)))
                << (index * LANES);
        }
        while left != 0 {
            let mut paths = [left.trailing_zeros() as usize; LANES];
            for place in 1..LANES {
                left &= left.wrapping_sub(1);
                paths[place] = if left == 0 { paths[0] } else { left.trailing_zeros() as usize };
            }
            left &= left.wrapping_sub(1);
            self.exponential(zero, paths, step, shocks);
        }
    }

    #[inline(always)]
    fn moments<V: Vector>(&mut self, zero: V, index: usize, step: &Coefficients, state: V) {
        let mean = step.mean.at(state).larger(zero.splat(1e-100));
        let inverse = zero.splat(1.0) / mean;
        let dispersion = step.spread.at(state) * inverse;
        self.mean.set(index, mean);
        self.dispersion.set(index, dispersion);
        self.psi.set(index, dispersion * inverse * (step.xi * step.xi));
    }

    /// `v′ = (√(m r) + ξ √a Z)²`, with `r = √(1 − ψ/2)`.
    #[inline(always)]
    fn quadratic<V: Vector>(&mut self, zero: V, index: usize, step: &Coefficients, shock: V) {
        let psi = self.psi.vector(zero, index).smaller(zero.splat(CRITICAL_PSI));
        let root = psi.mul_add(zero.splat(-0.5), zero.splat(1.0)).sqrt();
        let a = self.dispersion.vector(zero, index) / ((root + 1.0) * 2.0);
        let centre = self.mean.vector(zero, index) * root;
        let noise = ((a * centre).sqrt() * 2.0 + a * shock * step.xi) * shock;
        let x = a * (2.0 * step.tilt * step.xi);
        let half_logarithm =
            if step.is_short { x * polynomial(x, &HALF_LOGARITHM) } else { (-x + 1.0).ln() * 0.5 };
        self.next.set(index, noise.mul_add(zero.splat(step.xi), centre).larger(zero));
        let tilted = noise - a * centre * (2.0 * step.tilt) / (-x + 1.0);
        self.drive.set(index, tilted.mul_add(zero.splat(step.tilt), half_logarithm));
    }

    /// `v′ = μ max(0, ln(m / (μ (1 − Φ(Z)))))`, where `μ` is its mean when above 0.
    #[inline(always)]
    fn exponential<V: Vector>(
        &mut self,
        zero: V,
        paths: [usize; LANES],
        step: &Coefficients,
        shocks: &Row,
    ) {
        let (mean, shock) = (self.mean.gather(zero, paths), shocks.gather(zero, paths));
        let size = (self.dispersion.gather(zero, paths) * (step.xi * step.xi) + mean) * 0.5;
        // A fifth or more of the mass is at 0, which covers every shock below −1.
        let shock = shock.larger(zero.splat(-1.0));
        let excess = (mean / (size * scaled_normal_tail(shock))).ln() + shock * shock * 0.5;
        let next = size * excess.larger(zero);
        let a = step.tilt / step.xi;
        let moment = mean * a / (size * -a + 1.0) + 1.0;
        self.next.scatter(paths, next);
        self.drive.scatter(paths, next * a - moment.ln());
    }
}

jd_math::vectorised!(
    pub(super) fn advance<V: Vector>(
        zero: V,
        step: &Coefficients,
        shocks: &[Row; 2],
        states: &mut Row,
        scratch: &mut Scratch,
        totals: &mut Totals<'_>,
    ) {
        scratch.draw(zero, step, states, &shocks[1]);
        for index in 0..VECTORS {
            let next = scratch.next.vector(zero, index);
            let integral = step.integral.at(states.vector(zero, index) + next);
            let independent = integral * step.independent_share;
            let change = scratch.drive.vector(zero, index)
                + lognormal(independent, independent.sqrt(), shocks[0].vector(zero, index));
            states.set(index, next);
            totals.add(zero, index, change, integral);
        }
    }
);

/// The scheme for a square-root process on its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SquareRootStep(Coefficients);

impl SquareRootStep {
    pub(crate) fn new(
        ShortRateParameters { r0, kappa, theta, sigma }: ShortRateParameters,
        length: f64,
    ) -> Self {
        Self(Coefficients::new(
            HestonParameters { v0: r0, kappa, theta, xi: sigma, rho: 0.0 },
            length,
        ))
    }

    /// Moves the states on, and adds to their integrals.
    pub(crate) fn advance(&self, shocks: &Row, states: &mut Row, integrals: &mut Row) {
        advance_alone(&self.0, shocks, states, integrals);
    }
}

jd_math::vectorised!(
    fn advance_alone<V: Vector>(
        zero: V,
        step: &Coefficients,
        shocks: &Row,
        states: &mut Row,
        integrals: &mut Row,
    ) {
        let mut scratch = Scratch::EMPTY;
        scratch.draw(zero, step, states, shocks);
        for index in 0..VECTORS {
            let next = scratch.next.vector(zero, index);
            integrals.add(zero, index, step.integral.at(states.vector(zero, index) + next));
            states.set(index, next);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    jd_math::vectorised!(
        /// The means of 1, `v′`, `v′²` and `exp(drive)` over the shock, by the midpoint rule.
        fn means<V: Vector>(zero: V, step: &Coefficients, variance: f64, means: &mut [f64; 4]) {
            const ROWS: usize = 2000;
            let width = 24.0 / (ROWS * VECTORS * LANES) as f64;
            let (mut scratch, mut shocks) = (Scratch::EMPTY, Row::ZERO);
            for row in 0..ROWS {
                for index in 0..VECTORS {
                    let first = ((row * VECTORS + index) * LANES) as f64 + 0.5;
                    shocks.set(
                        index,
                        zero.with_lanes(std::array::from_fn(|lane| {
                            (first + lane as f64) * width - 12.0
                        })),
                    );
                }
                scratch.draw(zero, step, &Row::of(variance), &shocks);
                for index in 0..VECTORS {
                    let (shock, next) =
                        (shocks.vector(zero, index), scratch.next.vector(zero, index));
                    let weight =
                        (shock * shock * -0.5).exp() * (width / std::f64::consts::TAU.sqrt());
                    let terms =
                        [zero + 1.0, next, next * next, scratch.drive.vector(zero, index).exp()];
                    for (mean, term) in means.iter_mut().zip(terms) {
                        *mean += (term * weight).sum();
                    }
                }
            }
        }
    );

    #[test]
    fn a_step_has_the_exact_moments_and_is_a_martingale_on_both_branches() {
        let (kappa, theta, xi) = (1.5, 0.05, 0.6);
        for (length, v0) in [(0.01, 0.04), (0.05, 0.04), (0.05, 1e-4), (1.0, 0.5), (1.0, 0.001)] {
            let step =
                Coefficients::new(HestonParameters { v0, kappa, theta, xi, rho: -0.7 }, length);
            let mut found = [0.0; 4];
            means(&step, v0, &mut found);
            // Andersen's equations 17 and 18.
            let left = libm::exp(-kappa * length);
            let mean = theta + (v0 - theta) * left;
            let variance =
                xi * xi * (1.0 - left) / kappa * (v0 * left + 0.5 * theta * (1.0 - left));
            for (found, expected) in found.into_iter().zip([1.0, mean, variance + mean * mean, 1.0])
            {
                assert!(
                    (found / expected - 1.0).abs() < 1e-7,
                    "{length}, {v0}: {found} for {expected}"
                );
            }
        }
    }
}
