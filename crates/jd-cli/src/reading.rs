//! The flags that say how to read a table where guessing would be unsafe.

use clap::{Args, ValueEnum};
use jd_io::{DateOrder, QuoteUnit, RateUnit, ReadOptions, Source, SurfaceFile, SurfaceReader};

use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading tables")]
pub(crate) struct TableFlags {
    /// The column that holds a field, as in strike=K or date=Tag; a title alone is that of the prices, rates or losses
    #[arg(long, global = true, value_name = "[FIELD=]TITLE")]
    column: Vec<String>,

    /// The sheet of a workbook; FILE.xlsx#SHEET names that of one file
    #[arg(long, global = true, value_name = "NAME")]
    sheet: Option<String>,

    /// The order of day and month, if no date shows it
    #[arg(long, global = true, value_name = "ORDER", ignore_case = true)]
    date_order: Option<OrderName>,

    /// The encoding of text that is neither Unicode nor windows-1252, such as windows-1251
    #[arg(long, global = true, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum OrderName {
    #[value(alias = "day-first")]
    Dmy,
    #[value(alias = "month-first")]
    Mdy,
    Ymd,
}

/// A title may itself start with `=`.
fn assignment(text: &str) -> Option<(&str, &str)> {
    text.split_once('=').filter(|(field, _)| {
        !field.is_empty()
            && field.chars().all(|letter| letter.is_ascii_alphabetic() || "_-".contains(letter))
    })
}

impl TableFlags {
    pub(crate) fn options(&self) -> Outcome<ReadOptions> {
        let options = self
            .sheet
            .iter()
            .fold(ReadOptions::default(), |options, name| options.with_sheet(name));
        let order = self.date_order.map(|name| match name {
            OrderName::Dmy => DateOrder::DayFirst,
            OrderName::Mdy => DateOrder::MonthFirst,
            OrderName::Ymd => DateOrder::YearFirst,
        });
        let options = order.into_iter().fold(options, ReadOptions::with_date_order);
        let options = self
            .encoding
            .iter()
            .try_fold(options, |options, label| options.with_encoding(label))?;
        let mut columns = self.column.iter().filter_map(|text| assignment(text));
        Ok(columns
            .try_fold(options, |options, (field, title)| options.with_column(field, title))?)
    }

    /// That of a `--column` without a field.
    pub(crate) fn title(&self) -> Outcome<Option<&str>> {
        match self.column.iter().filter(|text| assignment(text).is_none()).collect::<Vec<_>>()[..] {
            [_, _, ..] => Err(Failure::bad_input("only one --column can be without a field")),
            ref found => Ok(found.first().map(|title| title.as_str())),
        }
    }
}

/// Which options of a chain to take. The date and the units come from flags that a curve may share.
#[derive(Debug, Args)]
#[command(next_help_heading = "Option chains")]
pub(crate) struct ChainFlags {
    /// The expiry of quotes that name none
    #[arg(long, value_name = "YYYY-MM-DD")]
    expiry: Option<String>,

    /// Keep only the options of this root or ticker, such as SPX without SPXW
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
}

pub(crate) const UNIT_HELP: &str = "percent or decimal, of implied volatilities; or rate=percent, maturity=days, price=coin, strike=thousandths and their opposites";

fn quote_unit(text: &str) -> Outcome<QuoteUnit> {
    let lowered = text.trim().to_lowercase();
    Ok(match lowered.split_once('=').unwrap_or(("implied_vol", &lowered)) {
        ("implied_vol", "percent") => QuoteUnit::Vol(RateUnit::Percent),
        ("implied_vol", "decimal") => QuoteUnit::Vol(RateUnit::Decimal),
        ("rate", "percent") => QuoteUnit::Rate(RateUnit::Percent),
        ("rate", "decimal") => QuoteUnit::Rate(RateUnit::Decimal),
        ("maturity", "years") => QuoteUnit::Years,
        ("maturity", "months") => QuoteUnit::Months,
        ("maturity", "days") => QuoteUnit::Days,
        ("price", "money") => QuoteUnit::Money,
        ("price", "coin") => QuoteUnit::Coin,
        ("strike", "money") => QuoteUnit::WholeStrikes,
        ("strike", "thousandths") => QuoteUnit::Thousandths,
        _ => {
            return Err(Failure::bad_input(format!(
                "--unit `{}` is unknown; give {UNIT_HELP}",
                text.escape_debug()
            )));
        }
    })
}

impl ChainFlags {
    pub(crate) fn is_used(&self) -> bool {
        self.expiry.is_some() || self.root.is_some()
    }

    pub(crate) fn read(
        &self,
        reader: SurfaceReader,
        date: Option<&str>,
        units: &[String],
        source: &Source,
        common: &Common,
    ) -> Outcome<SurfaceFile> {
        if let Some(title) = common.tables.title()? {
            return Err(Failure::bad_input(format!(
                "a table of quotes has several fields; give --column FIELD={}",
                title.escape_debug()
            )));
        }
        let reader = units
            .iter()
            .try_fold(reader, |reader, unit| quote_unit(unit).map(|unit| reader.with_unit(unit)))?;
        let reader = date.into_iter().fold(reader, SurfaceReader::with_date);
        let reader = self.expiry.as_deref().into_iter().fold(reader, SurfaceReader::with_expiry);
        let file = self
            .root
            .as_deref()
            .into_iter()
            .fold(reader, SurfaceReader::with_root)
            .read(&common.read(source)?)?;
        common.note(file.account());
        Ok(file)
    }
}
