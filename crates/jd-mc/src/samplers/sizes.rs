//! The sizes of jumps, as quantiles of their law.
//!
//! The mirror of a jump is the opposite quantile. For a normal law that is `2μ − J`; for a skewed
//! one `2μ − J` would have the wrong law.

use jd_core::{DiscreteJump, DoubleExponential, DoubleExponentialParameters, NormalJump};
use jd_math::simd::{LEAST_UNIFORM, Mask, Vector, normal_quantile};

use crate::tile::{Row, TILE, VECTORS};

#[derive(Clone, Debug)]
pub(crate) enum Sizes {
    Normal(NormalJump),
    DoubleExponential(DoubleExponentialParameters),
    /// Atoms or narrow bands, in increasing order, and the probability below each.
    Mixture {
        components: Vec<Component>,
        starts: Vec<f64>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Component {
    probability: f64,
    law: NormalJump,
}

impl From<&NormalJump> for Sizes {
    fn from(law: &NormalJump) -> Self {
        Self::Normal(law.clone())
    }
}

impl From<&DoubleExponential> for Sizes {
    fn from(law: &DoubleExponential) -> Self {
        Self::DoubleExponential(law.fields())
    }
}

impl From<&DiscreteJump> for Sizes {
    fn from(law: &DiscreteJump) -> Self {
        let mut components: Vec<Component> = law
            .components()
            .map(|(probability, law)| Component { probability, law: law.clone() })
            .collect();
        components.sort_by(|left, right| left.law.mean().total_cmp(&right.law.mean()));
        let starts = components.iter().scan(0.0, |total, component| {
            Some(std::mem::replace(total, *total + component.probability))
        });
        Self::Mixture { starts: starts.collect(), components }
    }
}

impl Sizes {
    /// Replaces uniform numbers by sizes, at least on the paths whose time is before `end`.
    pub(super) fn quantiles(&self, values: &mut Row, times: &Row, end: f64) {
        match self {
            Self::Normal(law) => {
                normal_quantiles(values, times, end);
                *values = values.map(|normal| law.mean() + law.vol() * normal);
            }
            Self::DoubleExponential(law) => double_exponential_quantiles(values, law),
            Self::Mixture { components, starts } => {
                // The place within the component's probability is uniform again.
                let mut chosen = [0; TILE];
                for lane in (0..TILE).filter(|&lane| times[lane] < end) {
                    chosen[lane] = starts[1..].partition_point(|&start| start < values[lane]);
                    let within = (values[lane] - starts[chosen[lane]])
                        / components[chosen[lane]].probability;
                    values[lane] = within.clamp(LEAST_UNIFORM, 1.0 - LEAST_UNIFORM);
                }
                normal_quantiles(values, times, end);
                for (value, chosen) in values.iter_mut().zip(chosen) {
                    let law = &components[chosen].law;
                    *value = law.mean() + law.vol() * *value;
                }
            }
        }
    }
}

jd_math::vectorised!(
    fn normal_quantiles<V: Vector>(zero: V, values: &mut Row, times: &Row, end: f64) {
        for index in 0..VECTORS {
            if times.vector(zero, index).below(end).any() {
                values.set(index, normal_quantile(values.vector(zero, index)));
            }
        }
    }
);

jd_math::vectorised!(
    fn double_exponential_quantiles<V: Vector>(
        zero: V,
        values: &mut Row,
        law: &DoubleExponentialParameters,
    ) {
        let DoubleExponentialParameters { up_probability, up_rate, down_rate } = *law;
        for index in 0..VECTORS {
            let uniform = values.vector(zero, index);
            let is_down = uniform.below(1.0 - up_probability);
            let (down, up) = (
                uniform * (1.0 / (1.0 - up_probability)),
                (-uniform + 1.0) * (1.0 / up_probability),
            );
            let scale = V::select(is_down, zero.splat(1.0 / down_rate), zero.splat(-1.0 / up_rate));
            values.set(index, V::select(is_down, down, up).ln() * scale);
        }
    }
);
