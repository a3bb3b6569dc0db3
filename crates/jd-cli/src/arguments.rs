//! Flags that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};
use jd_core::{Barrier, BarrierKind, Curve, Domain, Market, OptionType};
use jd_io::{RateUnit, Source, SurfaceFile, SurfaceReader};

use crate::{Failure, Outcome};

/// A rate above this in size is more likely a percentage than a decimal.
pub(crate) const DOUBTFUL_RATE: f64 = 0.25;

#[derive(Debug, Args)]
#[command(next_help_heading = "Common options")]
pub(crate) struct Common {
    /// Print one JSON document, with numbers at full precision
    #[arg(long, global = true)]
    pub(crate) json: bool,

    /// Write the result to this file, whole or not at all (from a fit, the model; from `reweight`, the weights)
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,

    /// Threads to use; results do not depend on it [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Seed of random methods; deterministic ones ignore it [default: 0, or a configuration's own]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) seed: Option<u64>,
}

impl Common {
    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(0)
    }

    pub(crate) fn start_threads(&self) -> Outcome {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Failure::bad_input(format!("cannot start {threads} threads: {error}")))
    }

    /// Whether the result is JSON, by the flag or by the name of its file.
    pub(crate) fn wants_json(&self) -> bool {
        self.json || self.out_has_extension("json")
    }

    pub(crate) fn out_has_extension(&self, extension: &str) -> bool {
        self.out.as_deref().is_some_and(|path| crate::output::has_extension(path, extension))
    }

    /// Refuses an `--out` that names a CSV file, for this reason.
    pub(crate) fn refuse_csv(&self, reason: &str) -> Outcome {
        if self.out_has_extension("csv") {
            return Err(Failure::bad_input(format!(
                "{reason}, but --out names a CSV file; choose another name"
            )));
        }
        Ok(())
    }

    /// Refuses an `--out` that would replace an input.
    pub(crate) fn protect(&self, input: &Source) -> Outcome {
        protect(input, "--out", self.out.as_deref())
    }

    /// The same with a second output, which needs a file of its own.
    pub(crate) fn protect_beside(
        &self,
        input: &Source,
        flag: &str,
        second: Option<&Path>,
    ) -> Outcome {
        self.protect(input)?;
        protect(input, flag, second)?;
        let [own, out] = [second, self.out.as_deref()]
            .map(|path| path.and_then(|path| std::path::absolute(path).ok()));
        if (own.is_some() && own == out) || second.is_some_and(|path| path == "-") {
            return Err(Failure::bad_input(format!("{flag} needs a file of its own")));
        }
        Ok(())
    }
}

/// Refuses the file of an output flag if it would replace an input.
pub(crate) fn protect(input: &Source, flag: &str, out: Option<&Path>) -> Outcome {
    if let (Source::Path(input), Some(out)) = (input, out)
        && input.is_file()
        && input.canonicalize().ok() == out.canonicalize().ok()
    {
        return Err(Failure::bad_input(format!(
            "{flag} would overwrite the input {}; choose another name",
            input.display()
        )));
    }
    Ok(())
}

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

    /// Reads quotes, with any flag in place of the file's own column.
    pub(crate) fn quotes(&self, source: &Source, spot: Option<f64>) -> Outcome<SurfaceFile> {
        let reader = spot.into_iter().fold(SurfaceReader::default(), SurfaceReader::with_spot);
        let reader = self.rate.into_iter().fold(reader, SurfaceReader::with_rate);
        let reader = self.dividend.into_iter().fold(reader, SurfaceReader::with_dividend);
        Ok(reader.read(&source.read()?)?)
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
