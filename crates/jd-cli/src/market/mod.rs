//! The flags that give a market: a spot, rates and dividends, or a file that holds them all.

mod curve;
mod interest;

use std::ffi::OsString;

use clap::Args;
use jd_core::{Curve, Domain, Expiry, Market};
use jd_io::{Document, MarketFile, Source, SurfaceFile, SurfaceReader, Term};
use jd_math::text::Readable;

pub(crate) use curve::{CurveFlags, Purpose};
pub(crate) use interest::{Interest, InterestFlags, horizon};

use crate::arguments::DOUBTFUL_RATE;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct MarketFlags {
    /// The asset's price today [default: with option quotes, their own]
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) spot: Option<f64>,

    /// Dividend yield, continuously compounded, as a decimal [default: 0; with option quotes, their own]
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) dividend: Option<f64>,

    /// A market file from `jd calibrate --save-market`, in place of --spot, --rate and --dividend
    #[arg(long, value_name = "FILE", conflicts_with_all = ["spot", "rate", "curve", "dividend"])]
    pub(crate) market: Option<OsString>,

    #[command(flatten)]
    pub(crate) interest: InterestFlags,
}

/// What those flags gave.
pub(crate) struct Setting {
    pub(crate) market: Market,
    file: Option<MarketFile>,
    interest: Interest,
    doubts: Vec<String>,
}

/// Quotes, with what to know of them and of the flags.
pub(crate) struct Quotes {
    pub(crate) file: SurfaceFile,
    pub(crate) warnings: Vec<String>,
}

impl MarketFlags {
    /// The files that these flags name.
    pub(crate) fn sources(&self) -> impl Iterator<Item = Source> {
        self.market.as_ref().map(Source::from_argument).into_iter().chain(self.interest.source())
    }

    pub(crate) fn read(&self, common: &Common) -> Outcome<Setting> {
        let (interest, file) =
            (self.interest.read(Purpose::Discounting, common)?, self.file(common)?);
        let market = match (&file, self.spot) {
            (Some(file), _) => file.market().clone(),
            (None, Some(spot)) => {
                let dividend = Domain::FINITE.check("dividend", self.dividend.unwrap_or(0.0))?;
                Market::new(spot)?
                    .with_rates(interest.rates.clone())
                    .with_dividends(Curve::flat(dividend)?)
            }
            (None, None) => return Err(Failure::bad_input("give --spot, or --market")),
        };
        if let Some((stored, given)) =
            file.as_ref().and_then(MarketFile::date).zip(interest.today.as_deref())
            && !given.starts_with(stored)
        {
            return Err(Failure::bad_input(format!(
                "the market is of {stored}, and its maturities count from then; leave out --date"
            )));
        }
        Ok(Setting { market, file, interest, doubts: self.doubts() })
    }

    fn file(&self, common: &Common) -> Outcome<Option<MarketFile>> {
        let Some(source) = self.market.as_ref().map(Source::from_argument) else { return Ok(None) };
        common.protect(&source)?;
        Ok(Some(MarketFile::read(&source.read()?)?))
    }

    /// Reads quotes, with each flag in place of their own column.
    pub(crate) fn read_quotes(
        &self,
        mut reader: SurfaceReader,
        quotes: &Document,
        common: &Common,
    ) -> Outcome<Quotes> {
        if let Some(date) = &self.interest.curve_flags.date {
            reader = reader.with_date(date);
        }
        if let Some(spot) = self.spot {
            reader = reader.with_spot(spot);
        }
        if let Some(dividend) = self.dividend {
            reader = reader.with_dividend(dividend);
        }
        let (mut warnings, stored) = (self.doubts(), self.file(common)?);
        if let Some(file) = &stored {
            match (reader.read_date(quotes), file.date()) {
                // Quotes without a date of their own take the market's.
                (Err(_), Some(stored)) if self.interest.curve_flags.date.is_none() => {
                    reader = reader.with_date(stored)
                }
                (Ok(Some(own)), Some(stored)) if own != stored => {
                    warnings
                        .push(format!("the quotes are of {own}, but the market is of {stored}"));
                }
                _ => {}
            }
            reader = reader.with_market(file.market());
        }

        let date = if self.interest.curve.is_some() { reader.read_date(quotes)? } else { None };
        let interest = self.interest.read(Purpose::WithQuotes(date.as_deref()), common)?;
        if interest.file.is_some() || self.interest.rate.is_some() {
            reader = reader.with_rates(interest.rates.clone());
        }
        let file = reader.read(quotes)?;
        common.note(file.account());
        let horizon = file.market().expiries().last().map_or(0.0, Expiry::maturity);
        warnings.extend(about_files(stored.as_ref(), &interest, horizon));
        warnings.extend_from_slice(file.warnings());
        Ok(Quotes { file, warnings })
    }

    /// A remark on each value that is more likely a percentage than a decimal.
    fn doubts(&self) -> Vec<String> {
        let doubt = |(name, value): (&str, Option<f64>)| {
            let value = value.filter(|value| value.abs() > DOUBTFUL_RATE && value.abs() < 1e3)?;
            let decimal = Readable(value / 100.0);
            Some(format!(
                "the {name} {value} looks like a percentage: for {value}% give --{name} {decimal:#}"
            ))
        };
        [("rate", self.interest.rate), ("dividend", self.dividend)]
            .into_iter()
            .filter_map(doubt)
            .collect()
    }
}

impl Setting {
    pub(crate) fn years(&self, term: &Term) -> Outcome<f64> {
        Ok(match &self.file {
            Some(file) if file.date().is_some() || self.interest.today.is_none() => {
                file.years(term)?
            }
            _ => term.years(self.interest.today.as_deref())?,
        })
    }

    /// What to know of the market up to `horizon`.
    pub(crate) fn warnings(&self, horizon: f64) -> Vec<String> {
        [self.doubts.clone(), about_files(self.file.as_ref(), &self.interest, horizon)].concat()
    }
}

/// What to know of a market file and a curve that are used up to `horizon`.
fn about_files(market: Option<&MarketFile>, interest: &Interest, horizon: f64) -> Vec<String> {
    let mut warnings =
        if interest.file.is_some() { interest.warnings(horizon) } else { Vec::new() };
    let end = market.and_then(|file| file.expiries().last()).map(Expiry::maturity);
    // A maturity that was copied from a table may be rounded up.
    if let Some(end) = end.filter(|&end| horizon > 1.001 * end) {
        warnings.push(format!(
            "the market's last expiry is at {:.4} years, and it is extrapolated from there",
            Readable(end)
        ));
    }
    warnings
}
