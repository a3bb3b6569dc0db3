//! The survival of the sum of the claims, by Panjer's recursion.
//!
//! With the claim's masses `f`, and the count's mean `λ` and dispersion `β`,
//!
//! ```text
//! g(k) = Σ (β + (λ − β) j/k) f(j) g(k − j) / (1 + β (1 − f(0))),     j = 1, …, k.
//! ```

use std::f64::consts::LN_2;

use jd_math::simd::{LANES, Vector};

use super::grid::Survivals;
use crate::count::Form;
use crate::{ClaimCount, Error};

/// The most products of one grid: several seconds of work.
const MOST_WORK: f64 = 3e10;
/// Masses are kept in a unit that rises by this power of 2 whenever they reach it, since `g(0)` may underflow.
const RESCALING: i32 = 400;

/// From `P(X > j)` for at most `cells` nodes.
pub(super) fn survivals(
    count: &ClaimCount,
    claim: &[f64],
    cells: usize,
) -> Result<Survivals, Error> {
    let paid = claim.first().copied().unwrap_or(0.0);
    // Beyond a half, a binomial count's generating function has a root in the unit disc, and errors grow.
    let law = match count.form {
        Form::Recursive(law) if law.dispersion * paid > -0.5 => law,
        _ => return Err(Error::NoRecursion),
    };
    if cells as f64 * claim.len() as f64 > MOST_WORK {
        return Err(Error::GridTooLarge { buckets: cells as u64 });
    }
    // In falling order of j, padded at the front, so that each sum runs forwards over whole vectors.
    let width = claim.len().next_multiple_of(LANES);
    let tail = |j: usize| claim.get(j).copied().unwrap_or(0.0);
    let masses: Vec<f64> = (1..=width)
        .rev()
        .map(|j| (tail(j - 1) - tail(j)) / (1.0 + law.dispersion * paid))
        .collect();
    let moments: Vec<f64> =
        masses.iter().zip((1..=width).rev()).map(|(mass, j)| mass * j as f64).collect();

    let (ln_first, mut rescalings) = (law.ln_none(paid), 0.0);
    let (mut scaled, mut unit) = (vec![0.0; width + cells], libm::exp(ln_first));
    let (mut values, mut compensation) = (vec![count.chance_of_any(paid)], 0.0);
    scaled[width] = 1.0;
    for k in 1..cells {
        let skipped = width.saturating_sub(k.next_multiple_of(LANES));
        let [plain, weighted] =
            sums(&masses[skipped..], &moments[skipped..], &scaled[k + skipped..k + width]);
        let next = law.dispersion * plain + (law.mean - law.dispersion) * weighted / k as f64;
        // Subnormal numbers are slow.
        scaled[width + k] = if next.abs() < 1e-200 { 0.0 } else { next };
        let (before, drop) = (values[k - 1], next * unit + compensation);
        values.push(before - drop);
        compensation = drop - (before - values[k]);
        if next > libm::ldexp(1.0, RESCALING) {
            let shrink = |mass: &mut f64| {
                *mass = if *mass < 1e-80 { 0.0 } else { libm::ldexp(*mass, -RESCALING) }
            };
            scaled[k..=k + width].iter_mut().for_each(shrink);
            rescalings += 1.0;
            unit = libm::exp(ln_first + rescalings * f64::from(RESCALING) * LN_2);
        }
    }
    // Each claim's masses add up to 1 only to rounding.
    let noise = f64::EPSILON * values[0] * (16.0 + 8.0 * law.mean * paid);
    Ok(Survivals { values, noise, rounding: noise })
}

jd_math::vectorised!(
    /// The inner products of two slices with a third, all of one length in whole vectors.
    fn sums<V: Vector>(zero: V, first: &[f64], second: &[f64], common: &[f64]) -> [f64; 2] {
        let mut totals = [zero; 2];
        for ((&first, &second), &common) in
            first.as_chunks().0.iter().zip(second.as_chunks().0).zip(common.as_chunks().0)
        {
            let common = zero.with_lanes(common);
            totals = [
                zero.with_lanes(first).mul_add(common, totals[0]),
                zero.with_lanes(second).mul_add(common, totals[1]),
            ];
        }
        [totals[0].sum(), totals[1].sum()]
    }
);
