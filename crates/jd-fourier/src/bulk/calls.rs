//! A call as an explicit function of the asset's value, which can be inverted and differentiated.
//!
//! Let the density of `X` be `Σ Aⱼ cos ωⱼ(x − a)` on `[a, b]`, and `y = −k = ln(F/K)`. Integrating
//! each cosine gives `P = P(X ≤ k)` and `G = E[e^(X−k); X ≤ k]`. In units of the discounted strike,
//! the call is `e^y − 1 + P − G`, and its derivative by `y` is `e^y − G`.

use std::f64::consts::PI;
use std::ops::Range;

use jd_core::{Complex64, ParameterGradient};
use jd_math::simd::{Complex, LANES, Vector};

use crate::Error;
use crate::bounds::{tails, terms};
use crate::cos::MOST_TERMS;
use crate::law::Law;

/// For each of the two ends of the range, and for the terms left out.
const BUDGET: f64 = 1e-15;

/// The calls of one model and maturity, to about 1e-14 of the larger of the strike and the forward.
#[derive(Clone, Debug)]
pub struct CallCurve {
    support: Range<f64>,
    /// `1/ω` and `1/(1 + ω²)` for each term.
    factors: Vec<[f64; 2]>,
    /// The `Aⱼ`, and then their derivatives by each parameter.
    coefficients: Vec<f64>,
}

/// A call over its discounted strike, with its derivatives by `ln(F/K)`.
#[derive(Clone, Copy, Debug)]
pub struct CallValue {
    /// The price.
    pub price: f64,
    /// The first derivative.
    pub delta: f64,
    /// The second.
    pub gamma: f64,
}

/// The derivatives of a [`CallValue`] by one parameter.
#[derive(Clone, Copy, Debug)]
pub struct CallSlope {
    /// Of the price.
    pub price: f64,
    /// Of the delta.
    pub delta: f64,
}

impl CallCurve {
    /// Expands the density.
    ///
    /// # Errors
    /// If that takes more than 2²⁰ terms, or more than `most_terms`.
    pub fn new(
        model: &impl ParameterGradient,
        maturity: f64,
        most_terms: usize,
    ) -> Result<Self, Error> {
        let law = Law::new(model, maturity);
        let deviation = law.deviation();
        let support = tails::support(&law, deviation, BUDGET);
        let spacing = PI / (support.end - support.start);
        let too_sharp = Error::DistributionNotConverged {
            quantity: "call's slope",
            at: 1.0,
            tolerance: BUDGET,
        };
        let count = (spacing > 0.0)
            .then(|| {
                terms::choose(
                    &law,
                    Complex64::ZERO,
                    deviation,
                    spacing,
                    0.5 * BUDGET,
                    most_terms.min(MOST_TERMS),
                )
            })
            .flatten()
            .ok_or(too_sharp)?
            .terms;
        let u: Vec<Complex64> = (0..count).map(|term| (term as f64 * spacing).into()).collect();
        let mut transform: Vec<Complex64> =
            u.iter().map(|u| -Complex64::I * u * support.start).collect();
        let mut gradient = vec![Complex64::ZERO; count * model.parameters().len()];
        model.add_log_cf_and_gradient(&u, maturity, &mut transform, &mut gradient)?;
        exponentiate(&mut transform, 2.0 * spacing / PI);
        transform[0] *= 0.5;
        let slopes =
            gradient.iter().zip(transform.iter().cycle()).map(|(slope, term)| (slope * term).re);
        Ok(Self {
            support,
            factors: u.iter().map(|u| [u.re.recip(), (1.0 + u.re * u.re).recip()]).collect(),
            coefficients: transform.iter().map(|term| term.re).chain(slopes).collect(),
        })
    }

    /// The call at each `ln(F/K)`.
    pub fn calls(&self, log_moneyness: &[f64]) -> Vec<CallValue> {
        self.evaluate(log_moneyness, 0).0
    }

    /// The same, and for each point in turn the derivatives by each parameter.
    pub fn calls_and_slopes(&self, log_moneyness: &[f64]) -> (Vec<CallValue>, Vec<CallSlope>) {
        self.evaluate(log_moneyness, self.coefficients.len() / self.factors.len() - 1)
    }

    fn evaluate(
        &self,
        log_moneyness: &[f64],
        parameters: usize,
    ) -> (Vec<CallValue>, Vec<CallSlope>) {
        let mut calls = Vec::with_capacity(log_moneyness.len());
        let mut slopes = Vec::with_capacity(log_moneyness.len() * parameters);
        sum(self, log_moneyness, parameters, &mut calls, &mut slopes);
        (calls, slopes)
    }
}

jd_math::vectorised!(
    fn exponentiate<V: Vector>(zero: V, values: &mut [Complex64], factor: f64) {
        for chunk in values.chunks_mut(LANES) {
            (Complex::load(zero, chunk).exp() * factor).store(chunk);
        }
    }
);

jd_math::vectorised!(
    fn sum<V: Vector>(
        zero: V,
        curve: &CallCurve,
        log_moneyness: &[f64],
        parameters: usize,
        calls: &mut Vec<CallValue>,
        slopes: &mut Vec<CallSlope>,
    ) {
        let (count, length) = (curve.factors.len(), curve.support.end - curve.support.start);
        let spacing = PI / length;
        // What each coefficient adds to `P` and to `G`.
        let mut basis = vec![[zero; 2]; count];
        let mut by_parameter = vec![[[0.0; LANES]; 2]; parameters];
        for chunk in log_moneyness.chunks(LANES) {
            let y = zero.load(chunk);
            let offset = (-y - curve.support.start).larger(zero).smaller(zero + length);
            let decay = (-offset).exp();
            let (sin, cos) = (offset * spacing).sin_cos();
            let turn = Complex::new(cos, sin);
            // Two chains of rotations hide each other's latency.
            let (mut phases, stride) = ([turn, turn * turn], turn * turn);
            basis[0] = [offset, -decay + 1.0];
            let mut density = zero + curve.coefficients[0];
            let mut totals = [basis[0][0] * density, basis[0][1] * density];
            for (term, own) in basis.iter_mut().enumerate().skip(1) {
                let (phase, [inverse, damping]) = (phases[0], curve.factors[term]);
                phases = [phases[1], phase * stride];
                let frequency = zero.splat(term as f64 * spacing);
                *own =
                    [phase.im * inverse, phase.im.mul_add(frequency, phase.re - decay) * damping];
                let coefficient = zero.splat(curve.coefficients[term]);
                density = phase.re.mul_add(coefficient, density);
                totals = [
                    own[0].mul_add(coefficient, totals[0]),
                    own[1].mul_add(coefficient, totals[1]),
                ];
            }
            for (row, sums) in curve.coefficients.chunks_exact(count).skip(1).zip(&mut by_parameter)
            {
                let mut partial = [[zero; 2]; 4];
                for (entries, basis) in row.chunks_exact(4).zip(basis.chunks_exact(4)) {
                    for chain in 0..4 {
                        let entry = zero.splat(entries[chain]);
                        partial[chain] = [
                            basis[chain][0].mul_add(entry, partial[chain][0]),
                            basis[chain][1].mul_add(entry, partial[chain][1]),
                        ];
                    }
                }
                for side in 0..2 {
                    sums[side] =
                        (partial[0][side] + partial[1][side] + partial[2][side] + partial[3][side])
                            .lanes();
                }
            }
            let delta = y.exp() - totals[1];
            let (price, gamma) = ((delta - 1.0 + totals[0]).lanes(), (delta + density).lanes());
            let delta = delta.lanes();
            for lane in 0..chunk.len() {
                calls.push(CallValue {
                    price: price[lane],
                    delta: delta[lane],
                    gamma: gamma[lane],
                });
                for [below, weighted] in &by_parameter {
                    slopes.push(CallSlope {
                        price: below[lane] - weighted[lane],
                        delta: -weighted[lane],
                    });
                }
            }
        }
    }
);
