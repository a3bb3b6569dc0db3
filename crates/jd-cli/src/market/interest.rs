//! The flags that give the interest rates: one rate, or a curve.

use clap::Args;
use jd_core::{Curve, Domain};
use jd_io::{CurveFile, Source, Term};

use super::{CurveFlags, Purpose};
use crate::arguments::doubt;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct InterestFlags {
    /// Interest rate, continuously compounded, as a decimal [default: 0; with option quotes, their own]
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) rate: Option<f64>,

    /// A yield curve in place of --rate, as in `jd rates price`. A short rate is shifted to reprice it
    #[arg(long, conflicts_with = "rate")]
    pub(crate) curve: Option<String>,

    #[command(flatten)]
    pub(crate) curve_flags: CurveFlags,
}

/// What those flags gave.
pub(crate) struct Interest {
    pub(crate) rates: Curve,
    pub(crate) file: Option<CurveFile>,
    /// From `--date`, or else from the curve.
    pub(crate) today: Option<String>,
    rate: f64,
}

impl InterestFlags {
    pub(crate) fn source(&self) -> Option<Source> {
        self.curve.as_ref().map(Source::from_argument)
    }

    pub(crate) fn read(&self, purpose: Purpose<'_>, common: &Common) -> Outcome<Interest> {
        let rate = Domain::FINITE.check("rate", self.rate.unwrap_or(0.0))?;
        Interest::new(self.curve.as_deref(), &self.curve_flags, rate, purpose, common)
    }
}

impl Interest {
    /// Without a curve, `rate` holds at every maturity.
    pub(crate) fn new(
        curve: Option<&str>,
        flags: &CurveFlags,
        rate: f64,
        purpose: Purpose<'_>,
        common: &Common,
    ) -> Outcome<Self> {
        let has_idle_unit = !flags.unit.is_empty() && !matches!(purpose, Purpose::WithQuotes(_));
        if curve.is_none() && (flags.describes_curve() || has_idle_unit) {
            return Err(Failure::bad_input(
                "--curve-type, --unit and the like describe a curve; give --curve",
            ));
        }
        let file = curve.map(|argument| flags.read(argument, purpose, common)).transpose()?;
        let rates = match &file {
            Some(file) => file.quotes().curve().clone(),
            None => Curve::flat(rate)?,
        };
        let today =
            flags.date.as_deref().or(file.as_ref().and_then(CurveFile::date)).map(str::to_owned);
        Ok(Self { rates, file, today, rate })
    }

    pub(crate) fn years(&self, terms: &[Term]) -> Outcome<Vec<f64>> {
        terms.iter().map(|term| Ok(term.years(self.today.as_deref())?)).collect()
    }

    /// What to know of the rates up to `horizon`.
    pub(crate) fn warnings(&self, horizon: f64) -> Vec<String> {
        let Some(file) = &self.file else {
            return doubt("--rate", self.rate)
                .filter(|_| self.rate.abs() < 1e3)
                .into_iter()
                .collect();
        };
        let end = file.quotes().maturities().last().filter(|&&end| end < horizon);
        let short =
            end.map(|end| format!("the curve ends at {end} years, and is extrapolated from there"));
        file.warnings().iter().cloned().chain(short).collect()
    }
}

/// The longest of some maturities.
pub(crate) fn horizon(maturities: &[f64]) -> f64 {
    maturities.iter().copied().fold(0.0, f64::max)
}
