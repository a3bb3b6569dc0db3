//! Gamma numbers.

use jd_math::simd::{Mask, Vector};

use super::{Draws, Source};
use crate::tile::{Row, VECTORS};

/// Below this variance the test for acceptance is lost in rounding, and the law is a point for any
/// number of paths.
const LEAST_VARIANCE: f64 = 1e-13;

/// Gamma numbers with mean 1 and this variance, by the rejection method of Marsaglia and Tsang
/// (2000). The two paths of a pair share theirs.
pub(crate) fn unit_gamma(variance: f64, source: Source, index: usize, draws: &Draws) -> Row {
    if variance < LEAST_VARIANCE {
        return Row::of(1.0);
    }
    let shape = 1.0 / variance;
    let offset = if shape < 1.0 { shape + 1.0 } else { shape } - 1.0 / 3.0;
    let (mut values, mut normals, mut uniforms) = (Row::of(-1.0), [Row::ZERO; 2], [Row::ZERO; 2]);
    // A candidate passes with probability 0.95 or more, so no path needs more than a few rounds.
    for round in 0..100 {
        let first = if round == 0 { source.stream() } else { source.side_stream(2 * round) };
        draws.normals(first, index, &mut normals);
        draws.uniforms(source.side_stream(2 * round + 1), index, &mut uniforms);
        if (0..2).any(|half| try_candidates(&mut values, &normals[half], &uniforms[half], offset)) {
            break;
        }
    }
    if shape < 1.0 {
        draws.uniforms(source.side_stream(0), index, &mut uniforms);
        lower_shape(&mut values, &uniforms[0], variance);
    }
    values.map(|value| value * variance)
}

jd_math::vectorised!(
    /// Fills the negative entries with the candidates that pass, and says whether none is left.
    fn try_candidates<V: Vector>(
        zero: V,
        values: &mut Row,
        normals: &Row,
        uniforms: &Row,
        offset: f64,
    ) -> bool {
        let mut is_done = true;
        for index in 0..VECTORS {
            let (old, normal) = (values.vector(zero, index), normals.vector(zero, index));
            if !old.below(0.0).any() {
                continue;
            }
            let root = (normal * (1.0 / (9.0 * offset).sqrt()) + 1.0).larger(zero.splat(1e-50));
            let cube = root * root * root;
            let bound = normal * normal * 0.5 + (cube.ln() - (cube - 1.0)) * offset;
            let passes = uniforms.vector(zero, index).ln().less(bound);
            let new = V::select(old.below(0.0) & passes, cube * offset, old);
            is_done &= !new.below(0.0).any();
            values.set(index, new);
        }
        is_done
    }
);

jd_math::vectorised!(
    /// From shape `a + 1` to shape `a = 1 / variance`.
    fn lower_shape<V: Vector>(zero: V, values: &mut Row, uniforms: &Row, variance: f64) {
        for index in 0..VECTORS {
            let exponent = uniforms.vector(zero, index).ln() * variance;
            // Subnormal results are slow, and as good as 0.
            let factor = V::select(exponent.below(-600.0), zero.splat(-1e3), exponent).exp();
            values.set(index, values.vector(zero, index) * factor);
        }
    }
);
