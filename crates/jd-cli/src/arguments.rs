//! Flags that several commands share.

use clap::{Args, ValueEnum};
use jd_core::{Barrier, BarrierKind, Curve, Domain, Market, OptionType};
use jd_io::{RateUnit, SurfaceReader};

use crate::Outcome;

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

/// The interest rate and the dividend yield.
#[derive(Debug, Args)]
pub(crate) struct Carry {
    /// Interest rate, continuously compounded, as a decimal [default: 0; when calibrating, the quotes' own]
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) rate: Option<f64>,

    /// Dividend yield, continuously compounded, as a decimal [default: 0; when calibrating, the quotes' own]
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) dividend: Option<f64>,
}

impl Carry {
    pub(crate) fn market(&self, spot: f64) -> Outcome<Market> {
        let curve =
            |name, rate: Option<f64>| Curve::flat(Domain::FINITE.check(name, rate.unwrap_or(0.0))?);
        Ok(Market::new(spot)?
            .with_rates(curve("rate", self.rate)?)
            .with_dividends(curve("dividend", self.dividend)?))
    }

    /// A reader of quotes, with any flag in place of the file's own column.
    pub(crate) fn reader(&self, spot: Option<f64>) -> SurfaceReader {
        let reader = spot.into_iter().fold(SurfaceReader::default(), SurfaceReader::with_spot);
        let reader = self.rate.into_iter().fold(reader, SurfaceReader::with_rate);
        self.dividend.into_iter().fold(reader, SurfaceReader::with_dividend)
    }

    /// A remark on each value that is more likely a percentage than a decimal.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let doubt = |(name, value): (&str, Option<f64>)| {
            let value = value.filter(|value| value.abs() > DOUBTFUL_RATE && value.abs() < 1e3)?;
            let decimal = jd_math::text::Readable(value / 100.0);
            Some(format!(
                "the {name} {value} looks like a percentage: for {value}% give --{name} {decimal:#}"
            ))
        };
        [("rate", self.rate), ("dividend", self.dividend)].into_iter().filter_map(doubt).collect()
    }
}
