//! The jumps of a short rate. The `n`th jumps of all paths of a tile are drawn together, as a round.
//!
//! Sizes that do not depend on the rate are gathered ahead of the steps, in a [`Ledger`]. The others
//! wait their turn in a [`Queue`].

mod ledger;
mod queue;

use jd_core::{CompoundPoisson, NormalJump, RateJumpLaw, RateJumps};
use jd_math::simd::{Pair, Real, Vector, normal_quantile, truncated_normal_quantile};

pub(super) use ledger::{Edges, Ledger};
pub(crate) use queue::Queue;

use crate::random::{Draws, Source};
use crate::tile::{Row, TILE, VECTORS};
use crate::{Error, Simulator};

const SOURCE: Source = Source(1);

#[derive(Debug)]
pub(crate) struct JumpSizes {
    source: Source,
    /// The mean time between jumps.
    gap: f64,
    law: Law,
    /// Whether a mirror's size is a fresh draw from the other side of the median.
    redraws_mirrors: bool,
}

#[derive(Clone, Copy, Debug)]
enum Law {
    Normal {
        mean: f64,
        vol: f64,
    },
    Exponential {
        mean: f64,
    },
    /// Its size depends on the rate, so a round holds the uniform number.
    Conditioned(Conditioned),
}

#[derive(Clone, Copy, Debug)]
struct Conditioned {
    mean: f64,
    vol: f64,
}

impl Conditioned {
    #[inline(always)]
    fn size<R: Real>(self, rate: R, uniform: R) -> R {
        let (size, vol) = (self.mean.abs(), self.vol.max(1e-7 * self.mean.abs()));
        // Counted from the mean towards 0, the interval is never below the centre of the law.
        let score = truncated_normal_quantile(
            (-rate + size) * (1.0 / vol),
            (rate + size) * (1.0 / vol),
            uniform,
        );
        ((score * -vol + size) * self.mean.signum()).larger(-rate).smaller(rate)
    }
}

impl JumpSizes {
    pub(crate) fn new(jumps: RateJumps, settings: &Simulator) -> Result<Self, Error> {
        let law = match jumps.law() {
            RateJumpLaw::Normal { mean, vol } => Law::Normal { mean, vol },
            RateJumpLaw::TruncatedNormal { mean, vol } => {
                Law::Conditioned(Conditioned { mean, vol })
            }
            RateJumpLaw::Exponential { mean } => Law::Exponential { mean },
            _ => return Err(Error::NoSampler),
        };
        let redraws_mirrors = matches!(law, Law::Conditioned(_))
            && settings.sampling.is_antithetic
            && !settings.mirrors_sizes;
        Ok(Self { source: SOURCE, gap: 1.0 / jumps.intensity(), law, redraws_mirrors })
    }

    /// The jumps of a log price, whose intensity is above 0.
    pub(crate) fn of_price(jumps: &CompoundPoisson<NormalJump>, source: Source) -> Self {
        let law = Law::Normal { mean: jumps.law().mean(), vol: jumps.law().vol() };
        Self { source, gap: 1.0 / jumps.intensity(), law, redraws_mirrors: false }
    }

    pub(super) fn depend_on_rate(&self) -> bool {
        matches!(self.law, Law::Conditioned(_))
    }

    /// Turns a round into the next, which has this number. Before the first, the times are 0.
    fn draw(&self, draws: &Draws, number: usize, round: &mut Round) {
        let mut uniforms = [Row::ZERO; 2];
        draws.uniforms(self.source.stream(), number, &mut uniforms);
        draws.mirror_uniforms(&mut uniforms[1]);
        if self.redraws_mirrors {
            let mut fresh = [Row::ZERO; 2];
            draws.uniforms(self.source.side_stream(0), number, &mut fresh);
            for (size, fresh) in uniforms[1].iter_mut().zip(fresh[0].iter()).skip(TILE / 2) {
                *size = 0.5 * (fresh + f64::from(*size > 0.5));
            }
        }
        quantiles(self, &uniforms, round);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    times: Row,
    sizes: Row,
}

impl Round {
    const START: Self = Self { times: Row::ZERO, sizes: Row::ZERO };
}

jd_math::vectorised!(
    fn quantiles<V: Vector>(zero: V, jumps: &JumpSizes, uniforms: &[Row; 2], round: &mut Round) {
        for index in 0..VECTORS {
            round.times.add(
                zero,
                index,
                uniforms[0].vector(zero, index).ln_in_range::<false>() * -jumps.gap,
            );
        }
        match jumps.law {
            Law::Normal { mean, vol } => {
                // Two vectors at a time hide the latency of the long polynomial.
                for index in (0..VECTORS).step_by(2) {
                    let both =
                        Pair(uniforms[1].vector(zero, index), uniforms[1].vector(zero, index + 1));
                    let Pair(first, second) = normal_quantile(both) * vol + mean;
                    round.sizes.set(index, first);
                    round.sizes.set(index + 1, second);
                }
            }
            Law::Exponential { mean } => {
                for index in 0..VECTORS {
                    round.sizes.set(index, uniforms[1].vector(zero, index).ln() * -mean);
                }
            }
            Law::Conditioned(_) => round.sizes = uniforms[1],
        }
    }
);
