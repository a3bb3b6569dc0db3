//! The random numbers of one case, and how it ends.

use std::fmt::{Debug, Write};

use jd_core::Estimate;
use jd_mc::rand::Rng;
use jd_mc::{Philox, SampleMean};

pub(super) type Case = Result<(), Finding>;

#[derive(Debug)]
pub(super) enum Finding {
    /// An error, with the name of its variant.
    Refused {
        kind: String,
        message: String,
    },
    Failed(String),
}

impl<E: std::error::Error> From<E> for Finding {
    /// An error is known by its variant. The inputs are valid, so one that blames them is a failure.
    fn from(error: E) -> Self {
        let (message, shape) = (error.to_string(), format!("{error:?}"));
        if message.contains("NaN") || shape.contains("InvalidParameter") {
            return Self::Failed(message);
        }
        let mut words = shape.split([' ', '{']).next().unwrap_or_default().split(['(', ')']);
        Self::Refused {
            kind: words.rfind(|word| !word.is_empty()).unwrap_or_default().to_owned(),
            message,
        }
    }
}

pub(super) fn require(holds: bool, reason: impl FnOnce() -> String) -> Case {
    if holds { Ok(()) } else { Err(Finding::Failed(reason())) }
}

/// Two values are finite, and within the sum of their errors.
pub(super) fn agree(what: &str, one: Estimate, other: Estimate) -> Case {
    // Below this a value may underflow to 0.
    let allowed = one.error() + other.error() + 1e-290;
    require((one.value() - other.value()).abs() <= allowed && allowed.is_finite(), || {
        format!("{what}: {one:?} and {other:?}")
    })
}

/// A mean of values within a range of this `width`, with an error that it exceeds about once in 10⁸ times.
/// The second term covers events too rare for the sample to have shown (Bernstein's inequality).
pub(super) fn bounded_mean(mean: &SampleMean, width: f64) -> Estimate {
    Estimate::new(mean.value(), 6.0 * mean.standard_error() + 20.0 * width / mean.paths() as f64)
}

/// A stream of its own for each case, which keeps the inputs for the report.
pub(super) struct Dice {
    random: Philox,
    inputs: String,
}

impl Dice {
    pub(super) fn new(seed: u64, case: u64) -> Self {
        Self { random: Philox::new(seed).with_stream(case), inputs: String::new() }
    }

    pub(super) fn note<T: Debug>(&mut self, input: T) -> T {
        let _ = write!(self.inputs, "{input:?} ");
        input
    }

    pub(super) fn into_inputs(self) -> String {
        self.inputs
    }

    pub(super) fn seed(&mut self) -> u64 {
        self.random.random()
    }

    pub(super) fn below(&mut self, count: u32) -> u32 {
        self.random.random_range(0..count)
    }

    pub(super) fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low..high)
    }

    /// On each end one time in 22.
    pub(super) fn closed(&mut self, low: f64, high: f64) -> f64 {
        let margin = 0.05 * (high - low);
        self.uniform(low - margin, high + margin).clamp(low, high)
    }

    pub(super) fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    /// Mostly between `low` and `high`, but also down to 1e-9, or 0.
    pub(super) fn down_to_zero(&mut self, low: f64, high: f64) -> f64 {
        match self.below(20) {
            0 => 0.0,
            1..4 => self.log_uniform(1e-9, low),
            _ => self.log_uniform(low, high),
        }
    }
}
