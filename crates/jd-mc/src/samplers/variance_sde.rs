//! Euler's steps for a variance of the user's own.

use std::fmt;
use std::sync::Arc;

use jd_core::{Domain, VarianceSde};

use super::sde::OWN_STEPS;
use super::{Part, Plan, Request, Sampler, Tile, add_lognormal, correlated};
use crate::random::{Factors, Source};
use crate::tile::{Row, TILE};
use crate::{Error, Scheme};

pub(crate) struct OwnVariance<S>(pub(crate) Arc<S>);

impl<S> fmt::Debug for OwnVariance<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(std::any::type_name::<S>())
    }
}

impl<S: VarianceSde + Send + Sync + 'static> Part for OwnVariance<S> {
    fn is_continuous(&self) -> bool {
        true
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        Domain::between(-1.0, 1.0).check("the correlation", self.0.correlation())?;
        Ok(Box::new((Self(self.0.clone()), plan.new_source())))
    }

    fn scheme(&self, _request: Request) -> Scheme {
        Scheme::Euler
    }

    fn default_step(&self, _request: Request, date: f64) -> Option<f64> {
        Some(date.min(1.0) / OWN_STEPS)
    }
}

impl<S: VarianceSde + Send + Sync> Sampler for (OwnVariance<S>, Source) {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let (OwnVariance(sde), source) = self;
        let (steps, rho) = (tile.grid.steps(), sde.correlation());
        let mut factors = Row::of(sde.initial_factor());
        tile.diffuse(*source, Factors::Two, |step, shocks, totals| {
            let length = steps[step].length;
            add_lognormal(&factors.map(|factor| sde.variance(factor) * length), &shocks[0], totals);
            for lane in 0..TILE {
                let (factor, shock) =
                    (factors[lane], correlated([shocks[0][lane], shocks[1][lane]], rho));
                factors[lane] += sde.factor_drift(factor) * length
                    + sde.factor_volatility(factor) * length.sqrt() * shock;
            }
        });
    }
}
