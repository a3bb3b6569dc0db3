//! The flags that say how to read a yield curve.

use clap::{Args, ValueEnum};
use jd_core::Frequency;
use jd_io::{CurveFile, CurveKind, CurveReader, RateUnit, Source};

use crate::arguments::UnitName;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
#[command(next_help_heading = "Dates and yield curves")]
pub(crate) struct CurveFlags {
    /// Today's date: that of option quotes (an hour may follow, as in 2024-03-12T10:00), of the curve in a table with several, and the
    /// start of maturities that are dates [default: the files' own]
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub(crate) date: Option<String>,

    /// The unit of numbers whose file states none: percent or decimal. With option quotes it is that of their volatilities, and can also be
    /// rate=percent, maturity=days, price=coin, strike=thousandths or their opposites
    #[arg(long, value_delimiter = ',')]
    pub(crate) unit: Vec<String>,

    /// What the curve's numbers are [default: what the titles say, or else zero]
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    curve_type: Option<KindName>,

    /// The date of the curve, where it is not today's
    #[arg(long, value_name = "YYYY-MM-DD")]
    curve_date: Option<String>,

    /// The unit of the curve, where --unit describes another file
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    curve_unit: Option<UnitName>,

    /// A column of the curve, where --column describes another file
    #[arg(long, value_name = "[FIELD=]TITLE")]
    curve_column: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum KindName {
    /// Continuously compounded zero rates
    Zero,
    /// Annually compounded zero rates
    ZeroAnnual,
    /// Discount factors
    Discount,
    /// Par yields or swap rates, with two payments a year
    Par,
    /// The same with one payment a year
    ParAnnual,
    /// The same with four
    ParQuarterly,
}

/// What a curve is read for. It decides which flags describe the curve, and which of its dates counts.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// The curve is the subject, so `--date` must be one of its dates.
    Subject,
    /// It discounts from `--date` on, so the latest curve up to then serves.
    Discounting,
    /// It goes with option quotes of this date, which `--date`, `--unit` and `--column` describe.
    WithQuotes(Option<&'a str>),
    /// It goes with a series that ends on this date, which `--column` describes.
    WithSeries(Option<&'a str>),
}

impl CurveFlags {
    /// Whether a flag is given that can only describe a curve.
    pub(crate) fn describes_curve(&self) -> bool {
        self.curve_type.is_some()
            || self.curve_date.is_some()
            || self.curve_unit.is_some()
            || !self.curve_column.is_empty()
    }

    pub(crate) fn read(
        &self,
        argument: &str,
        purpose: Purpose<'_>,
        common: &Common,
    ) -> Outcome<CurveFile> {
        common.protect(&Source::from_argument(argument))?;
        let kind = self.curve_type.map(CurveKind::from);
        let mut reader = CurveReader::default();
        if let Some(kind) = kind {
            reader = reader.with_kind(kind);
        }
        if let Some(unit) = self.curve_unit(purpose)? {
            reader = reader.with_unit(unit);
        }
        let date = self.date.as_deref();
        let (exact, today) = match purpose {
            Purpose::Subject => (date, None),
            Purpose::Discounting => (None, date),
            Purpose::WithQuotes(today) => (None, today),
            Purpose::WithSeries(end) => (None, date.or(end)),
        };
        if let Some(date) = self.curve_date.as_deref().or(exact) {
            reader = reader.with_date(date);
        }
        if let Some(today) = today {
            reader = reader.with_today(today);
        }

        let field = match kind {
            Some(CurveKind::Discount) => "discount",
            Some(CurveKind::Par(_)) => "par_yield",
            _ => "zero_rate",
        };
        let is_only_table = matches!(purpose, Purpose::Subject | Purpose::Discounting);
        let options = common.tables.curve_options(field, &self.curve_column, is_only_table)?;
        let file = reader.read_argument(argument, &options).map_err(|error| {
            // The reader knows nothing of the other file, so its advice names the flags that describe that.
            let hint = "for the curve, give --curve-date, --curve-unit or --curve-column in place of --date, --unit or --column";
            let names_flag = ["--date ", "--unit", "--column"].iter().any(|flag| error.to_string().contains(flag));
            Failure::from(error).with_hints((names_flag && !is_only_table).then(|| hint.to_owned()))
        })?;
        if let Some(account) = file.account() {
            common.note(account);
        }
        Ok(file)
    }

    fn curve_unit(&self, purpose: Purpose<'_>) -> Outcome<Option<RateUnit>> {
        if self.curve_unit.is_some()
            || self.unit.is_empty()
            || matches!(purpose, Purpose::WithQuotes(_))
        {
            return Ok(self.curve_unit.map(RateUnit::from));
        }
        match UnitName::from_str(&self.unit.join(","), true) {
            Ok(name) => Ok(Some(name.into())),
            Err(_) => Err(Failure::bad_input("the --unit of a curve is percent or decimal")),
        }
    }
}

impl From<KindName> for CurveKind {
    fn from(name: KindName) -> Self {
        match name {
            KindName::Zero => Self::Zero,
            KindName::ZeroAnnual => Self::AnnualZero,
            KindName::Discount => Self::Discount,
            KindName::Par => Self::Par(Frequency::Semiannual),
            KindName::ParAnnual => Self::Par(Frequency::Annual),
            KindName::ParQuarterly => Self::Par(Frequency::Quarterly),
        }
    }
}
