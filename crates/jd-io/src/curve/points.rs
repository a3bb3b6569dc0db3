//! From the numbers of one date to a curve.

use jd_calib::CurveQuotes;
use jd_core::{Curve, Domain, ShortRate};
use jd_math::text::Readable;

use super::{CurveFile, CurveKind, CurveReader, RateUnit};
use crate::table::Reading;
use crate::{Account, Error};

/// Without a stated unit, a rate above these in size gets a warning or is refused.
pub(crate) const DOUBTFUL_RATE: f64 = 0.2;
pub(crate) const IMPLAUSIBLE_RATE: f64 = 0.3;
const LEAST_FORWARD: f64 = -0.05;
const IMPLAUSIBLE_DISCOUNT: f64 = 2.0;

/// For an account.
pub(crate) fn unit_words(is_percent: bool, is_stated: bool) -> &'static str {
    match (is_percent, is_stated) {
        (true, _) => "percent",
        (false, true) => "decimal",
        (false, false) => "taken as decimal; if not, give --unit percent",
    }
}

pub(super) struct Points {
    kind: CurveKind,
    /// What the title says, which no setting changes.
    stated_unit: Option<RateUnit>,
    /// What the layout's publisher uses.
    pub(super) usual_unit: Option<RateUnit>,
    pub(super) points: Vec<Point>,
    pub(super) date: Option<String>,
    pub(super) account: Option<Account>,
    pub(super) warnings: Vec<String>,
}

pub(super) struct Point {
    pub(super) maturity: f64,
    pub(super) reading: Reading,
    pub(super) line: u64,
}

impl Points {
    pub(super) fn new(kind: CurveKind, stated_unit: Option<RateUnit>) -> Self {
        Self {
            kind,
            stated_unit,
            usual_unit: None,
            points: Vec::new(),
            date: None,
            account: None,
            warnings: Vec::new(),
        }
    }

    pub(super) fn into_file(mut self, reader: &CurveReader) -> Result<CurveFile, Error> {
        let unit = self.stated_unit.or(reader.unit).or(self.usual_unit);
        let is_percent = unit == Some(RateUnit::Percent)
            || self.points.iter().any(|point| point.reading.is_percent);
        if unit.is_none() {
            self.check_unit()?;
        } else if self.stated_unit.or(reader.unit).is_none() {
            self.check_usual_unit()?;
        }
        let mut points = std::mem::take(&mut self.points);
        points.sort_by(|left, right| left.maturity.total_cmp(&right.maturity));
        let (mut maturities, mut values, mut last_line) = (Vec::new(), Vec::new(), 0);
        for Point { maturity, reading, line } in points {
            let value = if unit == Some(RateUnit::Percent) && !reading.is_percent {
                reading.value / 100.0
            } else {
                reading.value
            };
            if maturity == 0.0 {
                self.warnings.push(format!("line {line} has a maturity of 0, and was left out"));
            } else if maturities.last() != Some(&maturity) {
                self.check(maturity, value).map_err(|error| error.at_line(line))?;
                maturities.push(maturity);
                values.push(value);
                last_line = line;
            } else if values.last() == Some(&value) {
                self.warnings
                    .push(format!("line {line} repeats line {last_line}, and was left out"));
            } else {
                let problem = format!(
                    "maturity {} has another number on line {last_line}; keep one",
                    Readable(maturity)
                );
                return Err(Error::new(problem).at_line(line));
            }
        }
        if maturities.is_empty() {
            return Err(Error::new("there are no rates under the header"));
        }
        Domain::between(1.0, 10_000.0)
            .check("the number of maturities", maturities.len() as f64)?;
        let curve = match self.kind {
            CurveKind::Zero => Curve::from_zero_rates(&maturities, &values),
            CurveKind::AnnualZero => Curve::from_zero_rates(
                &maturities,
                &values.iter().map(|rate| rate.ln_1p()).collect::<Vec<_>>(),
            ),
            CurveKind::Discount => Curve::from_discount_factors(&maturities, &values),
            CurveKind::Par(frequency) => Curve::from_par_yields(&maturities, &values, frequency),
        };
        let curve = curve?;
        let steep = maturities.iter().find_map(|&time| {
            Some((time, curve.forward_rate(time).ok().filter(|&rate| rate < LEAST_FORWARD)?))
        });
        self.warnings.extend(steep.map(|(time, rate)| {
            format!(
                "the forward rate up to year {:.4} is {:.3}; check for a mistyped number",
                Readable(time),
                Readable(rate)
            )
        }));
        let (count, unit) =
            (maturities.len(), if is_percent { "in percent" } else { "as decimals" });
        let description =
            format!("{count} {}{} {unit}", self.kind, if count == 1 { "" } else { "s" });
        if let Some(more @ 1..) = self.warnings.len().checked_sub(20) {
            self.warnings.splice(20.., [format!("and {more} more remarks of these kinds")]);
        }
        let is_stated =
            self.stated_unit.or(reader.unit).is_some() || self.kind == CurveKind::Discount;
        let date = self.date.as_ref().map_or_else(String::new, |date| format!(" of {date}"));
        let note = format!("curve{date}: {}s ({})", self.kind, unit_words(is_percent, is_stated));
        Ok(CurveFile {
            account: self.account.map(|account| account.with_notes([note])),
            quotes: CurveQuotes::new(curve, &maturities)?,
            description,
            date: self.date,
            warnings: self.warnings,
        })
    }

    fn check(&self, maturity: f64, value: f64) -> Result<(), Error> {
        ShortRate::MATURITIES.check("maturity", maturity)?;
        match self.kind {
            CurveKind::Discount => Domain::POSITIVE.check("a discount factor", value)?,
            _ => Domain::strictly_between(-1.0, 3.0).check("a rate, as a decimal,", value)?,
        };
        Ok(())
    }

    /// A publisher's titles may have been kept over numbers that were turned into decimals.
    fn check_usual_unit(&mut self) -> Result<(), Error> {
        let is_small =
            |point: &Point| point.reading.value.abs() < DOUBTFUL_RATE && !point.reading.is_percent;
        let Some(point) = self.points.last().filter(|_| self.points.iter().all(is_small)) else {
            return Ok(());
        };
        let problem = "these titles are used for rates in percent, but every rate is below 0.2; give --unit percent or --unit decimal";
        // Short Treasury rates have been so low, and long ones never.
        if self.points.iter().any(|point| point.maturity >= 5.0) {
            return Err(Error::new(problem).at_line(point.line));
        }
        self.warnings.push(format!("line {}: {problem}", point.line));
        Ok(())
    }

    fn check_unit(&mut self) -> Result<(), Error> {
        let plain = self.points.iter().filter(|point| !point.reading.is_percent);
        let Some(point) = plain
            .max_by(|left, right| left.reading.value.abs().total_cmp(&right.reading.value.abs()))
        else {
            return Ok(());
        };
        let (size, value) = (point.reading.value.abs(), Readable(point.reading.value));
        let remedy = "give --unit percent or --unit decimal";
        if let Some(marked) =
            self.points.iter().find(|point| point.reading.is_percent).filter(|_| size > 0.0)
        {
            return Err(Error::new(format!(
                "{value} has no percent sign, but line {} has one; {remedy}",
                marked.line
            ))
            .at_line(point.line));
        }
        let is_discount = self.kind == CurveKind::Discount;
        let problem = format!("{value} looks like a percentage; {remedy}");
        if size > if is_discount { IMPLAUSIBLE_DISCOUNT } else { IMPLAUSIBLE_RATE } {
            return Err(Error::new(problem).at_line(point.line));
        }
        self.warnings.extend(
            (size > DOUBTFUL_RATE && !is_discount)
                .then(|| format!("line {}: {problem}", point.line)),
        );
        Ok(())
    }
}
