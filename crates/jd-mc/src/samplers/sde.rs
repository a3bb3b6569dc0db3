//! Euler's steps for an SDE of the user's own.

use std::fmt;
use std::sync::Arc;

use super::{MOST_EVENTS, Part, Plan, Request, Sampler, Tile};
use crate::random::{Factors, Source};
use crate::tile::{Row, TILE};
use crate::{Error, Philox, Scheme, Sde};

/// The default steps a year for a model whose time scales are unknown.
pub(super) const OWN_STEPS: f64 = 252.0;

/// An SDE and its twin share their Brownian motion.
const SOURCE: Source = Source(0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Jumps {
    Kept,
    Removed,
}

pub(crate) struct OwnSde<S> {
    pub(crate) sde: Arc<S>,
    pub(crate) jumps: Jumps,
}

impl<S> fmt::Debug for OwnSde<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({:?})", std::any::type_name::<S>(), self.jumps)
    }
}

impl<S: Sde> Part for OwnSde<S> {
    fn is_continuous(&self) -> bool {
        self.jumps == Jumps::Removed
    }

    fn sampler(&self, plan: &mut Plan<'_>) -> Result<Box<dyn Sampler>, Error> {
        plan.sources = SOURCE.0 + 1;
        Ok(Box::new((Self { sde: self.sde.clone(), jumps: self.jumps }, plan.start)))
    }

    fn scheme(&self, _request: Request) -> Scheme {
        Scheme::Euler
    }

    fn default_step(&self, _request: Request, date: f64) -> Option<f64> {
        Some(date.min(1.0) / OWN_STEPS)
    }
}

/// A path jumps each time that its integrated intensity has used up an exponential number.
struct Clock {
    generator: Philox,
    left: f64,
    jumps: f64,
}

impl Clock {
    fn wind(&mut self) {
        self.left -= libm::log(self.generator.uniforms()[0]);
    }
}

impl<S: Sde> Sampler for (OwnSde<S>, f64) {
    fn add_to(&self, tile: &mut Tile<'_>) {
        let ((OwnSde { sde, jumps }, start), Tile { grid, draws, brownian, record }) = (self, tile);
        let mut values = Row::of(*start);
        let mut clocks: [Clock; TILE] = std::array::from_fn(|lane| {
            let mut clock =
                Clock { generator: draws.generator(SOURCE, lane), left: 0.0, jumps: 0.0 };
            clock.wind();
            clock
        });
        brownian.walk(SOURCE, Factors::One, grid, draws, |_, step, [shocks, _]| {
            let (time, end, root) = (step.start, grid.slots()[step.slot], step.length.sqrt());
            for (lane, (value, clock)) in values.iter_mut().zip(&mut clocks).enumerate() {
                let deviation = sde.diffusion(time, *value) * root;
                if *jumps == Jumps::Kept {
                    let intensity = sde.jump_intensity(time, *value);
                    clock.left -= intensity * step.length;
                    *value = if intensity >= 0.0 { *value } else { f64::NAN };
                }
                *value += sde.drift(time, *value) * step.length + deviation * shocks[lane];
                while clock.left < 0.0 && value.is_finite() {
                    let size = sde.jump(time + step.length, *value, &mut clock.generator);
                    record.note_jump(lane, step.slot, end, size);
                    clock.wind();
                    clock.jumps += 1.0;
                    // An intensity that explodes must end in an error, not a hang.
                    *value += if clock.jumps > MOST_EVENTS { f64::NAN } else { size };
                }
                if let Some(variances) = record.variances.get_mut(step.slot) {
                    variances[lane] = deviation * deviation;
                }
            }
            record.values[step.slot] = values;
        });
    }
}
