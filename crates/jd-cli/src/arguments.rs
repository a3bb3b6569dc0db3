//! Flags that several commands share.

use clap::ValueEnum;
use jd_calib::Exercise;
use jd_core::{Barrier, BarrierKind, OptionType};
use jd_io::RateUnit;

/// A rate above this in size is more likely a percentage than a decimal.
pub(crate) const DOUBTFUL_RATE: f64 = 0.25;

/// One entry of a list of numbers, which may have spaces after its commas.
pub(crate) fn number_list(entry: &str) -> Result<f64, std::num::ParseFloatError> {
    entry.trim().parse()
}

pub(crate) fn barrier(text: &str) -> Result<Barrier, String> {
    const FORM: &str = "expected down-and-out, up-and-out, down-and-in or up-and-in, then a level: down-and-out:90";
    let (kind, level) = text.split_once(':').ok_or(FORM)?;
    let kind = match kind {
        "down-and-out" => BarrierKind::DownAndOut,
        "up-and-out" => BarrierKind::UpAndOut,
        "down-and-in" => BarrierKind::DownAndIn,
        "up-and-in" => BarrierKind::UpAndIn,
        _ => return Err(FORM.to_owned()),
    };
    Barrier::new(kind, level.parse().map_err(|_| FORM)?).map_err(|error| error.to_string())
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Kind {
    Call,
    Put,
}

impl From<Kind> for OptionType {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Call => Self::Call,
            Kind::Put => Self::Put,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum ExerciseName {
    European,
    American,
}

impl From<ExerciseName> for Exercise {
    fn from(name: ExerciseName) -> Self {
        match name {
            ExerciseName::European => Self::European,
            ExerciseName::American => Self::American,
        }
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum UnitName {
    Decimal,
    Percent,
}

impl From<UnitName> for RateUnit {
    fn from(name: UnitName) -> Self {
        match name {
            UnitName::Decimal => Self::Decimal,
            UnitName::Percent => Self::Percent,
        }
    }
}

/// A remark if a rate is more likely a percentage than a decimal.
pub(crate) fn doubt(name: &str, rate: f64) -> Option<String> {
    let decimal = jd_math::text::Readable(rate / 100.0);
    (rate.abs() > DOUBTFUL_RATE)
        .then(|| format!("{name} {rate} looks like a percentage: for {rate}% give {decimal:#}"))
}

/// A firm's assets can grow far faster than interest, so only a drift of 100% or more is doubted.
pub(crate) fn doubt_drift(drift: f64) -> Option<String> {
    doubt("--drift", drift).filter(|_| drift.abs() >= 1.0)
}
