//! What went wrong, and the exit code that says so.

use std::fmt::Display;
use std::process::ExitCode;

#[derive(Debug)]
pub(crate) struct Failure {
    kind: Kind,
    pub(crate) message: String,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    NoAnswer = 1,
    BadInput = 2,
}

impl Failure {
    /// The input is valid but has no answer.
    pub(crate) fn no_answer(message: impl Display) -> Self {
        Self { kind: Kind::NoAnswer, message: message.to_string() }
    }

    pub(crate) fn bad_input(message: impl Display) -> Self {
        Self { kind: Kind::BadInput, message: message.to_string() }
    }

    pub(crate) fn with_hints(mut self, hints: impl IntoIterator<Item = String>) -> Self {
        hints.into_iter().for_each(|hint| self.message += &format!("; {hint}"));
        self
    }

    /// Names the one of several subjects that failed.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(self.kind as u8)
    }
}

impl From<jd_io::Error> for Failure {
    fn from(error: jd_io::Error) -> Self {
        if error.is_unanswered() { Self::no_answer(error) } else { Self::bad_input(error) }
    }
}

impl From<jd_core::Error> for Failure {
    fn from(error: jd_core::Error) -> Self {
        use jd_core::Error::{
            AmericanNotConverged, BondOverflow, NoSeries, NoTimeValue, PriceTooHigh, PriceTooLow,
        };
        match error {
            PriceTooLow { .. }
            | PriceTooHigh { .. }
            | NoTimeValue { .. }
            | NoSeries { .. }
            | AmericanNotConverged { .. }
            | BondOverflow { .. } => Self::no_answer(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<jd_fourier::Error> for Failure {
    fn from(error: jd_fourier::Error) -> Self {
        match error {
            jd_fourier::Error::Core(error) => error.into(),
            _ => Self::no_answer(error),
        }
    }
}

impl From<jd_rates::Error> for Failure {
    fn from(error: jd_rates::Error) -> Self {
        use jd_rates::Error::{Core, NoFormula, NotConverged, Pricing, Rounding};
        match error {
            Core(error) => error.into(),
            NoFormula { .. } => Self::bad_input(error),
            NotConverged { .. } | Rounding { .. } | Pricing(_) => {
                Self::no_answer(error).with_hints(["raise --tolerance".to_owned()])
            }
            _ => Self::no_answer(error),
        }
    }
}

impl From<jd_calib::Error> for Failure {
    fn from(error: jd_calib::Error) -> Self {
        use jd_calib::Error::{
            Core, Infeasible, NoLikelihood, NoModelVolatility, NoQuoteReached, Pricing, Rates,
            RoughDensity, Simulation, WeightsNotConverged,
        };
        match error {
            Core(error) => error.into(),
            // A fit has no tolerance to raise.
            Rates(jd_rates::Error::Core(error)) => error.into(),
            Rates(error) => Self::no_answer(error)
                .with_hints(["narrow a --bound, or --fix a parameter".to_owned()]),
            Simulation(error) => error.into(),
            Pricing(_)
            | NoLikelihood { .. }
            | RoughDensity { .. }
            | NoModelVolatility { .. }
            | Infeasible { .. }
            | NoQuoteReached { .. }
            | WeightsNotConverged { .. } => Self::no_answer(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<jd_credit::Error> for Failure {
    fn from(error: jd_credit::Error) -> Self {
        use jd_credit::Error::{
            Calibration, Core, NoAssets, NotConverged, PassageNotConverged, Pricing, WorthlessDebt,
        };
        match error {
            Core(error) => error.into(),
            Pricing(error) => error.into(),
            Calibration(error) => error.into(),
            NotConverged { .. }
            | NoAssets { .. }
            | PassageNotConverged { .. }
            | WorthlessDebt { .. } => Self::no_answer(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<jd_actuarial::Error> for Failure {
    fn from(error: jd_actuarial::Error) -> Self {
        use jd_actuarial::Error::{Core, GridTooLarge, GridTooShort, NotConverged, Overflow};
        match error {
            Core(error) => error.into(),
            GridTooShort { .. } | GridTooLarge { .. } | NotConverged { .. } | Overflow { .. } => {
                Self::no_answer(error)
            }
            _ => Self::bad_input(error),
        }
    }
}

impl From<jd_mc::Error> for Failure {
    fn from(error: jd_mc::Error) -> Self {
        use jd_mc::Error::{Core, NoThreshold, NotFinite, TargetNotReached, VarianceOverflow};
        match error {
            Core(error) => error.into(),
            NoThreshold { .. }
            | NotFinite { .. }
            | TargetNotReached { .. }
            | VarianceOverflow { .. } => Self::no_answer(error),
            _ => Self::bad_input(error),
        }
    }
}
