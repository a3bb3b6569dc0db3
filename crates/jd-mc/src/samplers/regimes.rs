//! Regime switching, with exact switch times.

use jd_core::{AnyModel, RegimeSwitching};

use super::{MOST_EVENTS, Part, Plan, Request, Sampler, Tile, add_lognormal};
use crate::dynamics::Growth;
use crate::random::{Factors, Source};
use crate::tile::{Row, TILE};
use crate::{Error, Philox};

impl Part for RegimeSwitching {
    fn is_continuous(&self) -> bool {
        true
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        let regime = |(from, rates): (usize, &[f64])| {
            let (spread, mut total) = (self.rate_spreads()[from], 0.0);
            let exits =
                rates.iter().enumerate().filter(|&(_, &rate)| rate > 0.0).map(|(to, rate)| {
                    total += rate;
                    (to, total)
                });
            let drift = match plan.growth {
                Growth::RiskNeutral => spread,
                Growth::Rate(_) => 0.0,
                Growth::ByRegime(drifts) => drifts[from],
            };
            let exits = exits.collect();
            Regime { rates: [self.sigmas()[from].powi(2), drift, spread], exits, exit_rate: total }
        };
        let regimes: Vec<Regime> = self.generator().enumerate().map(regime).collect();
        let fastest = regimes.iter().map(|regime| regime.exit_rate).fold(0.0, f64::max);
        Error::check_limit("switches expected on a path", fastest * plan.duration(), MOST_EVENTS)?;
        let (shocks, switches) = (plan.new_source(), plan.new_source());
        Ok(Box::new(Chain { shocks, switches, regimes, initial: self.initial_regime() }))
    }

    /// A bridge takes the volatility and the drift as constant over its step, which a switch breaks.
    fn default_step(&self, request: Request, date: f64) -> Option<f64> {
        request.is_watched.then_some(date.min(1.0) / 64.0)
    }

    fn model(&self) -> Option<AnyModel> {
        Some(AnyModel::new(self.clone()))
    }

    fn spreads(&self) -> Option<&[f64]> {
        Some(self.rate_spreads())
    }
}

#[derive(Debug)]
struct Chain {
    shocks: Source,
    switches: Source,
    regimes: Vec<Regime>,
    initial: usize,
}

#[derive(Debug)]
struct Regime {
    /// The variance, the drift and the spread, each per year.
    rates: [f64; 3],
    /// Each regime that can follow, with the sum of the rates up to it.
    exits: Vec<(usize, f64)>,
    exit_rate: f64,
}

/// One path's stay in a regime.
struct Stay<'a> {
    regime: &'a Regime,
    end: f64,
    /// Decides the next regime.
    uniform: f64,
}

impl Regime {
    fn stay(&self, start: f64, [wait, uniform]: [f64; 2]) -> Stay<'_> {
        Stay { regime: self, end: start - libm::log(wait) / self.exit_rate, uniform }
    }
}

impl Chain {
    /// The integrals of a path's rates over a step.
    #[inline]
    fn integrate<'a>(
        &'a self,
        stay: &mut Stay<'a>,
        generator: &mut Philox,
        [start, length]: [f64; 2],
    ) -> [f64; 3] {
        let (mut integrals, mut elapsed) = ([0.0; 3], 0.0);
        loop {
            let until = (stay.end - start).clamp(elapsed, length);
            for (integral, rate) in integrals.iter_mut().zip(stay.regime.rates) {
                *integral += rate * (until - elapsed);
            }
            if until == length {
                return integrals;
            }
            let Regime { exits, exit_rate, .. } = stay.regime;
            let exit = exits[..exits.len() - 1]
                .partition_point(|&(_, total)| total < stay.uniform * exit_rate);
            (*stay, elapsed) =
                (self.regimes[exits[exit].0].stay(stay.end, generator.uniforms()), until);
        }
    }
}

impl Sampler for Chain {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let (steps, draws, mut first) = (tile.grid.steps(), tile.draws, [Row::ZERO; 2]);
        draws.uniforms(self.switches.stream(), 0, &mut first);
        let mut paths: [(Stay<'_>, Philox); TILE] = std::array::from_fn(|lane| {
            let stay = self.regimes[self.initial].stay(0.0, [first[0][lane], first[1][lane]]);
            (stay, draws.generator(self.switches, lane))
        });
        let [mut variances, mut drifts, mut spreads] = [Row::ZERO; 3];
        tile.diffuse(self.shocks, Factors::One, |step, [shocks, _], totals| {
            for (lane, (stay, generator)) in paths.iter_mut().enumerate() {
                [variances[lane], drifts[lane], spreads[lane]] =
                    self.integrate(stay, generator, [steps[step].start, steps[step].length]);
            }
            add_lognormal(&variances, shocks, totals);
            totals.changes.update(&drifts, |total, drift| total + drift);
            if let Some(totals) = &mut totals.spreads {
                totals.update(&spreads, |total, spread| total + spread);
            }
        });
    }
}
