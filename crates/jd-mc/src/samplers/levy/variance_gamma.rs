//! Brownian motion on a gamma clock, with exact steps.

use jd_core::{CharacteristicFunction, VarianceGamma, VarianceGammaParameters};

use super::SmallJumpsAsDiffusion;
use crate::random::{Factors, Source, unit_gamma};
use crate::samplers::{Part, Plan, Request, Sampler, Tile, add_lognormal};
use crate::{Error, Scheme};

impl Part for VarianceGamma {
    fn is_continuous(&self) -> bool {
        false
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        if self.scheme(plan.request) == Scheme::Truncated {
            return SmallJumpsAsDiffusion(self.clone()).sampler(plan);
        }
        Ok(Box::new(Subordinated {
            shocks: plan.new_source(),
            clock: plan.new_source(),
            model: self.fields(),
            drift: self.cumulants(1.0).mean() - self.fields().theta,
            lengths: plan.by_step(|length| length),
        }))
    }

    /// Exact steps say nothing of the path between them, unless the clock is steady.
    fn scheme(&self, request: Request) -> Scheme {
        let needs_jump_times = request.is_watched || request.scheme == Some(Scheme::Truncated);
        if needs_jump_times && self.fields().nu > 0.0 { Scheme::Truncated } else { Scheme::Exact }
    }
}

#[derive(Debug)]
struct Subordinated {
    shocks: Source,
    clock: Source,
    model: VarianceGammaParameters,
    /// The yearly drift that makes the price a martingale.
    drift: f64,
    lengths: Vec<Option<f64>>,
}

impl Sampler for Subordinated {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let (VarianceGammaParameters { sigma, nu, theta }, draws) = (self.model, tile.draws);
        tile.diffuse(self.shocks, Factors::One, |step, [shocks, _], totals| {
            let Some(length) = self.lengths[step] else { return };
            let speeds = unit_gamma(nu / length, self.clock, step, draws);
            add_lognormal(&speeds.map(|speed| sigma * sigma * length * speed), shocks, totals);
            let growth = theta + 0.5 * sigma * sigma;
            totals
                .changes
                .update(&speeds, |total, speed| total + (growth * speed + self.drift) * length);
        });
    }
}
