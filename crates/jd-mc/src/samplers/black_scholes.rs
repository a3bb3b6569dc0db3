//! Constant volatility.

use jd_core::{AnyModel, BlackScholes};
use jd_math::simd::Vector;

use super::{Part, Plan, Sampler, Tile, Totals, lognormal};
use crate::Error;
use crate::random::{Factors, Source};
use crate::tile::{Row, VECTORS};

impl Part for BlackScholes {
    fn is_continuous(&self) -> bool {
        true
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        let deviations = plan.by_step(|length| self.sigma() * length.sqrt());
        Ok(Box::new(Diffusion { source: plan.new_source(), deviations }))
    }

    fn model(&self) -> Option<AnyModel> {
        Some(AnyModel::new(self.clone()))
    }
}

#[derive(Debug)]
struct Diffusion {
    source: Source,
    deviations: Vec<Option<f64>>,
}

impl Sampler for Diffusion {
    fn add_to(&self, tile: &mut Tile<'_>) {
        tile.diffuse(self.source, Factors::One, |step, [shocks, _], totals| {
            if let Some(deviation) = self.deviations[step] {
                advance(deviation, shocks, totals);
            }
        });
    }
}

jd_math::vectorised!(
    fn advance<V: Vector>(zero: V, deviation: f64, shocks: &Row, totals: &mut Totals<'_>) {
        let (variance, deviation) = (zero.splat(deviation * deviation), zero.splat(deviation));
        for index in 0..VECTORS {
            let change = lognormal(variance, deviation, shocks.vector(zero, index));
            totals.add(zero, index, change, variance);
        }
    }
);
