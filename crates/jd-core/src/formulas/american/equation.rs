//! The integral equation of an exercise boundary.
//!
//! On its boundary `B` the put is worth `1 − B`. With Kim's (1990) formula for its value, that reads
//! `N = D` at every remaining life `τ`, where
//!
//! ```text
//! N =    e^(−rτ) Φ(d₋(τ, B(τ))) + r ∫ e^(−rt) Φ(d₋(t, B(τ) / B(τ − t))) dt
//! D = B [e^(−qτ) Φ(d₊(τ, B(τ))) + q ∫ e^(−qt) Φ(d₊(t, B(τ) / B(τ − t))) dt]
//! ```
//!
//! This is system B of Andersen, Lake and Offengelden (2016). A path cannot pass one of two boundaries
//! to reach the other, so each is solved alone (Andersen and Lake 2021). The lower one has the same
//! equation without its first terms, and with `−d` for `d`.

use jd_math::dense::Matrix;
use jd_math::simd::{LANES, NormalLaw, Vector};

use super::grid::{Rule, root_life};
use super::terms::UnitPut;

/// An edge of the prices at which the put is exercised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Edge {
    /// It falls as the life grows.
    Upper,
    /// It rises from `r / q`.
    Lower,
}

impl Edge {
    /// 1 if the put is held above this edge, and −1 if below.
    pub(super) fn sign(self) -> f64 {
        if self == Self::Upper { 1.0 } else { -1.0 }
    }
}

/// The equation of one edge, for lives up to `horizon`. Its unknown is the depth: how far the log of
/// the boundary has moved from its start.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub(super) put: UnitPut,
    pub(super) edge: Edge,
    pub(super) horizon: f64,
}

/// How far some depths are from solving the equation, at each point of a rule.
pub(super) struct Imbalance {
    /// The largest `|N − D|`, which is the error of the put's value on the boundary.
    pub(super) largest: f64,
    /// The log of the positive terms of `N − D` over the negative ones. The terms are normal tails, so
    /// this is far nearer to linear in the depths than their difference is.
    pub(super) log_ratios: Vec<f64>,
}

impl Equation {
    pub(super) fn log_start(&self) -> f64 {
        match self.edge {
            Edge::Upper => self.put.log_upper_start(),
            Edge::Lower => libm::log(self.put.rate / self.put.dividend),
        }
    }

    /// `squares` are the squared depths at the nodes, and `depths` the depths at the rule's points.
    /// If those are the nodes, `jacobian` can take the derivatives of the log ratios by the depths.
    pub(super) fn imbalance(
        &self,
        rule: &Rule,
        squares: &[f64],
        depths: &[f64],
        jacobian: Option<&mut Matrix>,
    ) -> Imbalance {
        imbalance(self, rule, squares, depths, jacobian)
    }
}

/// The part of the interest (`N`) or of the dividends (`D`) in one term, with its derivative by the log price.
#[derive(Clone, Copy)]
pub(super) struct Leg<V> {
    pub(super) value: V,
    slope: V,
}

/// `e^(−rt) Φ(±d₋)` and `S e^(−qt) Φ(±d₊)`, for a price `S` that is `log_ratio` above a level.
#[inline(always)]
pub(super) fn legs<V: Vector>(
    put: &UnitPut,
    sign: f64,
    log_price: V,
    log_ratio: V,
    root_time: V,
) -> [Leg<V>; 2] {
    let time = root_time * root_time;
    let scale = root_time.splat(sign / put.deviation) / root_time;
    let lower = time.mul_add(time.splat(put.drift()), log_ratio) * scale;
    let upper = root_time.mul_add(time.splat(sign * put.deviation), lower);
    let (cash, asset) = ((time * -put.rate).exp(), (log_price - time * put.dividend).exp());
    let (lower, upper) = (NormalLaw::at(lower), NormalLaw::at(upper));
    [
        Leg { value: cash * lower.cdf, slope: cash * lower.density * scale },
        Leg { value: asset * upper.cdf, slope: asset * upper.density * scale },
    ]
}

jd_math::vectorised!(
    fn imbalance<V: Vector>(
        zero: V,
        equation: &Equation,
        rule: &Rule,
        squares: &[f64],
        depths: &[f64],
        jacobian: Option<&mut Matrix>,
    ) -> Imbalance {
        let (put, sign, mut jacobian) = (&equation.put, equation.edge.sign(), jacobian);
        let (log_start, root_horizon) = (equation.log_start(), equation.horizon.sqrt());
        let mut found = Imbalance { largest: 0.0, log_ratios: Vec::with_capacity(depths.len()) };
        let mut earlier = Vec::with_capacity(rule.angles.len());
        let mut stored = Vec::with_capacity(rule.angles.len());
        let tables = rule.interpolation.chunks_exact(rule.angles.len() * squares.len());

        for (first, table) in (0..).step_by(LANES).zip(tables) {
            let root_life = root_life(zero.load(&rule.points[first..])) * root_horizon;
            let depth = zero.load(&depths[first..]);
            let log_boundary = depth * -sign + log_start;

            // The earlier depths have a loop of their own, which shortens the chain of operations in the next.
            earlier.clear();
            for shares in table.chunks_exact(squares.len()) {
                let mut square = zero;
                for (&share, &node) in shares.iter().zip(squares) {
                    square = zero.with_lanes(share).mul_add(zero.splat(node), square);
                }
                earlier.push(square.larger(zero).sqrt().lanes());
            }

            // The two integrals, and their derivatives by this point's own boundary.
            let [mut interest, mut dividends] = [Leg { value: zero, slope: zero }; 2];
            stored.clear();
            for (angle, &earlier) in rule.angles.iter().zip(&earlier) {
                let earlier = zero.with_lanes(earlier);
                let log_ratio = (earlier - depth) * sign;
                let [cash, asset] =
                    legs(put, sign, log_boundary, log_ratio, root_life * angle.cosine);
                let weight = root_life * root_life * angle.weight;
                let (by_rate, by_dividend) = (weight * put.rate, weight * put.dividend);
                interest.value = by_rate.mul_add(cash.value, interest.value);
                dividends.value = by_dividend.mul_add(asset.value, dividends.value);
                if jacobian.is_some() {
                    let slopes = [by_rate * cash.slope, by_dividend * asset.slope];
                    interest.slope = interest.slope + slopes[0];
                    dividends.slope = dividends.slope + slopes[1];
                    stored.push((earlier, slopes));
                }
            }
            let [cash, asset] = match equation.edge {
                Edge::Upper => legs(put, sign, log_boundary, log_boundary, root_life),
                Edge::Lower => [Leg { value: zero, slope: zero }; 2],
            };

            let positive = cash.value + interest.value.larger(zero) - dividends.value.smaller(zero);
            let negative =
                asset.value - interest.value.smaller(zero) + dividends.value.larger(zero);
            for gap in (positive - negative).abs().lanes() {
                found.largest = if gap.is_nan() { f64::INFINITY } else { found.largest.max(gap) };
            }
            let Some(jacobian) = jacobian.as_deref_mut() else { continue };
            found.log_ratios.extend((positive / negative).ln().lanes());

            // Each term moves the log ratio in inverse proportion to the sum that holds it.
            let (per_positive, per_negative) =
                (zero.splat(1.0) / positive, zero.splat(1.0) / negative);
            let per_interest = if put.rate > 0.0 { per_positive } else { per_negative };
            let per_dividend = if put.dividend > 0.0 { per_negative } else { per_positive };
            for (earlier, slopes) in &mut stored {
                let slope = (slopes[0] * per_interest - slopes[1] * per_dividend) * sign;
                slopes[0] = V::select(earlier.above(0.0), slope / *earlier, zero);
            }
            for (node, &node_depth) in depths.iter().enumerate() {
                let mut sum = zero;
                for (angle, (_, slopes)) in stored.iter().enumerate() {
                    sum =
                        slopes[0].mul_add(zero.with_lanes(table[angle * depths.len() + node]), sum);
                }
                jd_math::simd::store(
                    (sum * node_depth).lanes(),
                    &mut jacobian.column_mut(node)[first..],
                );
            }
            let own = cash.slope * per_positive + interest.slope * per_interest
                - (asset.slope + asset.value) * per_negative
                - (dividends.slope + dividends.value) * per_dividend;
            for (node, slope) in (first..).zip(own.lanes()) {
                jacobian.column_mut(node)[node] -= sign * slope;
            }
        }
        found
    }
);
