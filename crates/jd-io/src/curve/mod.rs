//! Yield curves.

mod layout;
mod points;
mod svensson;
mod tenor;

use std::fmt;

use jd_calib::CurveQuotes;
use jd_core::Frequency;
use jiff::civil::Date;

pub(crate) use layout::FIELDS;
pub(crate) use points::{DOUBTFUL_RATE, IMPLAUSIBLE_RATE, unit_words};

use crate::table::iso_date;
use crate::{Account, Document, Error, ReadOptions, Source};

/// Reads a yield curve from a table.
///
/// The table has a row for each maturity, under `maturity` and one of `zero_rate`, `discount` and
/// `par_yield`. Or it has a row for each `date` and a column for each maturity, as the US Treasury's
/// par yields and the Federal Reserve's zero curve do.
///
/// ```
/// use jd_io::{CurveReader, Document};
///
/// let text = "tenor,par_yield (%)\n6M,5.0\n1Y,4.8\n2Y,4.4";
/// let file = CurveReader::default().read(&Document::from_bytes("curve.csv", text.as_bytes())?)?;
/// assert_eq!(file.quotes().maturities(), [0.5, 1.0, 2.0]);
/// assert!((file.quotes().prices()[0] - 1.0 / 1.025).abs() < 1e-15);
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CurveReader {
    kind: Option<CurveKind>,
    unit: Option<RateUnit>,
    date: Option<String>,
    today: Option<String>,
}

/// Which row of a table with several dates is the curve.
#[derive(Clone, Copy)]
enum Dating {
    Latest,
    On(Date),
    /// The latest that is not after this day, if the table has dates at all.
    AsOf(Date),
}

/// What the numbers of a curve are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CurveKind {
    /// Continuously compounded zero rates.
    Zero,
    /// Zero rates compounded once a year.
    AnnualZero,
    /// Discount factors.
    Discount,
    /// The coupon rates of bonds at par, or par swap rates, with this many payments.
    Par(Frequency),
}

/// How a rate is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RateUnit {
    /// 0.05 is 5%.
    Decimal,
    /// 5 is 5%.
    Percent,
}

/// A curve, and how its file was read.
#[derive(Clone, Debug)]
pub struct CurveFile {
    quotes: CurveQuotes,
    description: String,
    date: Option<String>,
    account: Option<Account>,
    warnings: Vec<String>,
}

impl CurveReader {
    /// Says what the numbers are. By default the titles do, and a plain `rate` or `yield` is a
    /// continuously compounded zero rate. Par yields are semiannual by default.
    pub fn with_kind(self, kind: CurveKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Sets the unit of numbers that do not state one. By default they are decimals, and a rate above
    /// 0.3 in size is refused as a likely percentage.
    pub fn with_unit(self, unit: RateUnit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Chooses a date, written as `2021-02-05`. The default is the latest that has a curve.
    pub fn with_date(self, date: &str) -> Self {
        Self { date: Some(date.to_owned()), ..self }
    }

    /// Sets today's date, so that the default is the latest curve up to then. One that is over a week older
    /// gets a warning. A table without dates is read as it is.
    pub fn with_today(self, date: &str) -> Self {
        Self { today: Some(date.to_owned()), ..self }
    }

    /// Reads a table. A maturity without a number is left out, with a warning.
    ///
    /// # Errors
    /// If the layout is unknown, a cell is malformed, a maturity has two different numbers, the unit or
    /// the order of day and month is in doubt, or the date has no curve.
    pub fn read(&self, document: &Document) -> Result<CurveFile, Error> {
        let date = match (&self.date, &self.today) {
            (Some(date), _) => Dating::On(iso_date(date)?),
            (None, Some(today)) => Dating::AsOf(iso_date(today)?),
            (None, None) => Dating::Latest,
        };
        let file =
            layout::points(document, self.kind, date).and_then(|points| points.into_file(self));
        let file = file.map_err(|error| error.in_origin(document.name()))?;
        Ok(CurveFile { warnings: document.attribute(file.warnings), ..file })
    }

    /// Reads a command's CURVE argument: a [`Source`], or Svensson's parameters inline as
    /// `svensson:beta0=0.04,beta1=-0.02,beta2=0.01,beta3=0,tau1=2,tau2=10`, for years 1 to 30.
    ///
    /// # Errors
    /// As [`Source::read`] and [`Self::read`]; or if a parameter is missing or invalid.
    #[doc(hidden)]
    pub fn read_argument(&self, argument: &str, options: &ReadOptions) -> Result<CurveFile, Error> {
        if !argument.starts_with("svensson:") {
            return self.read(&Source::from_argument(argument).read_with(options)?);
        }
        if self.kind.is_some() || self.date.is_some() {
            return Err(Error::new("Svensson's parameters take no date and no kind of curve"));
        }
        svensson::read(argument, self.unit)
    }
}

impl CurveFile {
    /// The curve, with its maturities.
    pub fn quotes(&self) -> &CurveQuotes {
        &self.quotes
    }

    /// What the numbers were taken for: "13 semiannual par yields in percent".
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The curve's date as `2021-02-05`, if the table has dates.
    pub fn date(&self) -> Option<&str> {
        self.date.as_deref()
    }

    /// How the table was read; `None` for inline parameters.
    pub fn account(&self) -> Option<&Account> {
        self.account.as_ref()
    }

    /// What to tell the user: what was left out, and what looks doubtful.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for CurveKind {
    /// In the singular.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zero => formatter.write_str("continuously compounded zero rate"),
            Self::AnnualZero => formatter.write_str("annually compounded zero rate"),
            Self::Discount => formatter.write_str("discount factor"),
            Self::Par(frequency) => write!(formatter, "{frequency} par yield"),
        }
    }
}
