//! The continuous laws of one loss.

use std::fmt;
use std::ops::RangeInclusive;

use jd_math::incomplete_gamma::gamma_tails;
use jd_math::roots::Bracket;
use jd_math::special::normal_cdf;
use rand::distr::Open01;
use rand::{Rng, RngCore};

use crate::{Error, Pareto, pareto};

/// No amount beyond this counts.
pub(super) const FARTHEST: f64 = 1e100;

pub(super) trait Law: fmt::Debug + Send + Sync {
    /// `[cdf, survival]` at an amount from 0.
    fn tails(&self, amount: f64) -> [f64; 2];

    /// Replaces each amount by the survival there.
    fn survivals(&self, amounts: &mut [f64]) {
        amounts.iter_mut().for_each(|amount| *amount = self.tails(*amount)[1]);
    }

    /// The cdf may have a kink at either end.
    fn support(&self) -> RangeInclusive<f64> {
        0.0..=f64::INFINITY
    }

    /// The `α` of a survival that is exactly `x^(−α)` times a constant, over all of its support.
    fn power(&self) -> Option<f64> {
        None
    }

    fn may_jump(&self) -> bool {
        false
    }

    /// The absolute error of a survival, where that is not relative.
    fn noise(&self) -> f64 {
        0.0
    }

    /// The least amount whose cdf is at least `below` and whose survival is at most `above`, which add up to 1.
    fn quantile(&self, [below, above]: [f64; 2]) -> f64 {
        let excess = |amount: f64| {
            let [cdf, survival] = self.tails(amount);
            if below < above { cdf - below } else { above - survival }
        };
        if excess(0.0) >= 0.0 {
            return 0.0;
        }
        // Bisecting the exponent first keeps the secant rule to one binade.
        let (mut low, mut high) = (-1075, 1024);
        while high - low > 1 {
            let middle = (low + high) / 2;
            *if excess(libm::ldexp(1.0, middle)) < 0.0 { &mut low } else { &mut high } = middle;
        }
        match [low, high].map(|exponent| libm::ldexp(1.0, exponent)) {
            [_, f64::INFINITY] => f64::INFINITY,
            [negative, positive] => {
                Bracket { negative, positive }
                    .shrink([negative, positive].map(excess), 4.0 * f64::EPSILON, excess)
                    .positive
            }
        }
    }

    fn sample(&self, generator: &mut dyn RngCore) -> f64 {
        let level: f64 = generator.sample(Open01);
        self.quantile([level, 1.0 - level])
    }
}

impl Law for Pareto {
    fn tails(&self, amount: f64) -> [f64; 2] {
        self.tails(amount)
    }

    fn survivals(&self, amounts: &mut [f64]) {
        pareto::survivals(self, amounts);
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.threshold()..=self.upper().unwrap_or(f64::INFINITY)
    }

    fn power(&self) -> Option<f64> {
        self.upper().is_none().then_some(self.alpha())
    }

    fn quantile(&self, tails: [f64; 2]) -> f64 {
        self.at_tails(tails)
    }
}

#[derive(Debug)]
pub(super) struct Lognormal {
    pub(super) mu: f64,
    pub(super) sigma: f64,
}

impl Law for Lognormal {
    fn tails(&self, amount: f64) -> [f64; 2] {
        let z = (libm::log(amount) - self.mu) / self.sigma;
        let smaller = normal_cdf(-z.abs());
        if z < 0.0 { [smaller, 1.0 - smaller] } else { [1.0 - smaller, smaller] }
    }

    fn sample(&self, generator: &mut dyn RngCore) -> f64 {
        libm::exp(self.mu + self.sigma * generator.sample::<f64, _>(rand_distr::StandardNormal))
    }
}

#[derive(Debug)]
pub(super) struct Gamma {
    pub(super) shape: f64,
    pub(super) scale: f64,
}

impl Law for Gamma {
    fn tails(&self, amount: f64) -> [f64; 2] {
        gamma_tails(self.shape, amount / self.scale)
    }

    fn sample(&self, generator: &mut dyn RngCore) -> f64 {
        // Both numbers were checked to be above 0.
        rand_distr::Gamma::new(self.shape, self.scale).map_or(0.0, |law| generator.sample(law))
    }
}

/// The caller's own law.
pub(super) struct Custom {
    tails: Box<dyn Fn(f64) -> [f64; 2] + Send + Sync>,
    noise: f64,
    end: f64,
}

impl Custom {
    /// Checks the function at each power of 2, up to where the survival is 0.
    pub(super) fn new(
        tails: impl Fn(f64) -> [f64; 2] + Send + Sync + 'static,
        noise: f64,
    ) -> Result<Self, Error> {
        const ROUNDING: f64 = 1e-12;
        let (mut amount, mut last) = (0.0, 1.0);
        loop {
            let survival = tails(amount)[1];
            if !(-ROUNDING..=last + ROUNDING).contains(&survival)
                || (amount > FARTHEST && survival > ROUNDING)
            {
                return Err(Error::NotADistribution { at: amount });
            } else if survival <= 0.0 || amount > FARTHEST {
                let end = if survival <= 0.0 { amount } else { f64::INFINITY };
                let law = Self { tails: Box::new(tails), noise, end };
                return Ok(Self {
                    end: if end.is_finite() { law.quantile([1.0, 0.0]) } else { end },
                    ..law
                });
            }
            (amount, last) = (f64::max(2.0 * amount, libm::ldexp(1.0, -170)), survival);
        }
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Custom").field("end", &self.end).finish_non_exhaustive()
    }
}

impl Law for Custom {
    fn tails(&self, amount: f64) -> [f64; 2] {
        if amount >= self.end {
            [1.0, 0.0]
        } else {
            (self.tails)(amount).map(|tail| tail.clamp(0.0, 1.0))
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=self.end
    }

    fn may_jump(&self) -> bool {
        true
    }

    fn noise(&self) -> f64 {
        self.noise
    }
}
