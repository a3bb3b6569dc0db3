//! Heston's variance.

mod euler;
mod quadratic_exponential;
mod step;

pub(crate) use quadratic_exponential::SquareRootStep;
pub(crate) use step::{StepScratch, VarianceStep};

use jd_core::{AnyModel, Heston, HestonParameters};

use super::{Part, Plan, Request, Sampler};
use crate::{Error, Scheme};

impl Part for Heston {
    fn is_continuous(&self) -> bool {
        true
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        match self.scheme(plan.request) {
            Scheme::Euler => euler::sampler(self.fields(), plan),
            _ => quadratic_exponential::sampler(self.fields(), plan),
        }
    }

    fn scheme(&self, request: Request) -> Scheme {
        if request.scheme == Some(Scheme::Euler) { Scheme::Euler } else { Scheme::Qe }
    }

    /// The constants come from a sweep against Fourier prices, which `docs/simulation.md` reports.
    fn default_step(&self, request: Request, date: f64) -> Option<f64> {
        let HestonParameters { kappa, xi, rho, .. } = self.fields();
        let level = self.average_variance(date);
        // The variance's own noise up to the date, over the square of its level.
        let noise = if level > 0.0 { xi * xi * date / level } else { 0.0 };
        let steps = match self.scheme(request) {
            Scheme::Euler => {
                let of_skew = rho.powi(4) * (70.0 * noise + 400.0 * noise.sqrt());
                96.0 + 8.0 * kappa * date + 30.0 * noise + of_skew
            }
            _ => 8.0 + 4.0 * kappa * date + 20.0 * noise.sqrt(),
        };
        Some(date / (steps + request.steps_for_bridges(noise, rho)))
    }

    fn model(&self) -> Option<AnyModel> {
        Some(AnyModel::new(self.clone()))
    }
}
