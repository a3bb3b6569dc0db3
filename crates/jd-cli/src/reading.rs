//! The flags that say how to read a table where guessing would be unsafe.

use clap::{Args, ValueEnum};
use jd_io::{DateOrder, QuoteUnit, RateUnit, ReadOptions, Source, SurfaceReader};

use crate::arguments::ExerciseName;
use crate::market::{MarketFlags, Quotes};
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
        let mut options = self.shared_options()?;
        if let Some(name) = &self.sheet {
            options = options.with_sheet(name);
        }
        for (field, title) in self.column.iter().filter_map(|text| assignment(text)) {
            options = options.with_column(field, title)?;
        }
        Ok(options)
    }

    /// Those that hold for every table of a command.
    fn shared_options(&self) -> Outcome<ReadOptions> {
        let mut options = ReadOptions::default();
        if let Some(name) = self.date_order {
            options = options.with_date_order(match name {
                OrderName::Dmy => DateOrder::DayFirst,
                OrderName::Mdy => DateOrder::MonthFirst,
                OrderName::Ymd => DateOrder::YearFirst,
            });
        }
        if let Some(label) = &self.encoding {
            options = options.with_encoding(label)?;
        }
        Ok(options)
    }

    /// Those of a curve with its own `columns`, where a title alone is that of `field`. `--sheet` and
    /// `--column` describe the curve only if it is the command's one table.
    pub(crate) fn curve_options(
        &self,
        field: &str,
        columns: &[String],
        is_only_table: bool,
    ) -> Outcome<ReadOptions> {
        let mut options = if is_only_table { self.options()? } else { self.shared_options()? };
        let title = if is_only_table { self.title()? } else { None };
        for text in title.into_iter().chain(columns.iter().map(String::as_str)) {
            let (field, title) = assignment(text).unwrap_or((field, text));
            options = options.with_column(field, title)?;
        }
        Ok(options)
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

    /// When the quoted options can be exercised [default: what the file says, or American unless the root is an index's]
    #[arg(long, value_name = "STYLE", ignore_case = true)]
    exercise: Option<ExerciseName>,

    /// When they settle on their last day: open, close, or a time such as 17:30+01:00 [default: by their exchange's rules]
    #[arg(long, value_name = "TIME")]
    settlement: Option<String>,

    /// Leave out the quotes whose forward delta is below this in size, such as 0.05
    #[arg(long, value_name = "DELTA", allow_hyphen_values = true)]
    min_delta: Option<f64>,
}

const UNIT_HELP: &str = "percent or decimal, of implied volatilities; or rate=percent, maturity=days, price=coin, strike=thousandths and their opposites";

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
        [&self.expiry, &self.root, &self.settlement].iter().any(|flag| flag.is_some())
            || self.exercise.is_some()
            || self.min_delta.is_some()
    }

    pub(crate) fn read(
        &self,
        source: &Source,
        market: &MarketFlags,
        common: &Common,
    ) -> Outcome<Quotes> {
        if let Some(title) = common.tables.title()? {
            return Err(Failure::bad_input(format!(
                "a table of quotes has several fields; give --column FIELD={}",
                title.escape_debug()
            )));
        }
        let mut reader = SurfaceReader::default().with_min_delta(self.min_delta.unwrap_or(0.0));
        for unit in &market.interest.curve_flags.unit {
            reader = reader.with_unit(quote_unit(unit)?);
        }
        if let Some(expiry) = &self.expiry {
            reader = reader.with_expiry(expiry);
        }
        if let Some(root) = &self.root {
            reader = reader.with_root(root);
        }
        if let Some(name) = self.exercise {
            reader = reader.with_exercise(name.into());
        }
        if let Some(time) = &self.settlement {
            reader = reader.with_settlement(time);
        }
        market.read_quotes(reader, &common.read(source)?, common)
    }
}
