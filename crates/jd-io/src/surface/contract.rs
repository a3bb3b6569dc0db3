//! What the name of a listed option says.

use jd_core::OptionType;
use jiff::civil::Date;

use crate::table::{date_in, iso_date};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Contract<'a> {
    pub(super) root: &'a str,
    pub(super) expiry: Date,
    pub(super) option_type: OptionType,
    pub(super) strike: f64,
    pub(super) is_deribit: bool,
}

impl<'a> Contract<'a> {
    pub(super) fn named(name: &'a str) -> Option<Self> {
        let name = Some(name.trim()).filter(|name| name.is_ascii() && name.len() <= 80)?;
        Self::of_deribit(name)
            .or_else(|| Self::of_barchart(name))
            .or_else(|| Self::of_old_cboe(name))
            .or_else(|| Self::of_clearing_house(name))
    }

    /// `SPXW190510C00800000`: the root, the date, the type, and the strike in thousandths. OptionMetrics leaves out its zeros.
    fn of_clearing_house(name: &'a str) -> Option<Self> {
        let letter = name.rfind(['C', 'P'])?;
        let (root, date) = name[..letter].split_at(letter.checked_sub(6)?);
        let part = |place: usize| date[place..place + 2].parse::<i8>().ok();
        Some(Self {
            root: root.trim_start_matches("O:").trim_matches([' ', '.', '_']),
            expiry: Date::new(2000 + i16::from(part(0)?), part(2)?, part(4)?).ok()?,
            option_type: type_of(&name[letter..=letter])?,
            strike: name[letter + 1..].parse::<u32>().ok().map(f64::from)? / 1000.0,
            is_deribit: false,
        })
    }

    /// `11 Jan 1075.00 (SPXW1128A1075-E)`: the root, the year, the day, and a letter for the month and the type.
    fn of_old_cboe(name: &'a str) -> Option<Self> {
        let code = name.split_once('(')?.1.split([')', '-']).next()?;
        let letter = code.rfind(|letter: char| letter.is_ascii_uppercase())?;
        let (root, date) = code[..letter].split_at(letter.checked_sub(4)?);
        let count = Some(code.as_bytes()[letter] - b'A').filter(|&count| count < 24)?;
        Some(Self {
            root,
            expiry: Date::new(
                2000 + date[..2].parse::<i16>().ok()?,
                1 + count as i8 % 12,
                date[2..].parse().ok()?,
            )
            .ok()?,
            option_type: if count < 12 { OptionType::Call } else { OptionType::Put },
            strike: code[letter + 1..].parse().ok()?,
            is_deribit: false,
        })
    }

    /// `XYZ|20210115|80.00C`. A weekly index option has a `W` before its type, and a root of its own.
    fn of_barchart(name: &'a str) -> Option<Self> {
        let [root, date, terms] =
            <[&str; 3]>::try_from(name.split('|').collect::<Vec<_>>()).ok()?;
        let (strike, letter) = terms.split_at(terms.len().checked_sub(1)?);
        let root = match (root.trim_start_matches('$'), strike.ends_with('W')) {
            ("SPX", true) => "SPXW",
            ("NDX", true) => "NDXP",
            ("RUT", true) => "RUTW",
            (root, _) => root,
        };
        Some(Self {
            root,
            expiry: iso_date(date).ok()?,
            option_type: type_of(letter)?,
            strike: strike.trim_end_matches('W').replace(',', "").parse().ok()?,
            is_deribit: false,
        })
    }

    /// `BTC-26MAR21-8000-P`, where `d` stands for a decimal point.
    fn of_deribit(name: &'a str) -> Option<Self> {
        let [root, date, strike, letter] =
            <[&str; 4]>::try_from(name.split('-').collect::<Vec<_>>()).ok()?;
        let (day_and_month, year) = date.split_at(date.len().checked_sub(2)?);
        Some(Self {
            root,
            expiry: date_in(&format!("{day_and_month}20{year}"), None)?,
            option_type: type_of(letter)?,
            strike: strike.replace('d', ".").parse().ok()?,
            is_deribit: true,
        })
    }
}

pub(super) fn type_of(word: &str) -> Option<OptionType> {
    match &*word.to_lowercase() {
        "call" | "calls" | "c" | "ce" => Some(OptionType::Call),
        "put" | "puts" | "p" | "pe" => Some(OptionType::Put),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_publishers_name_gives_its_terms() {
        for (name, root) in [
            ("SPXW210305P01075000", "SPXW"),
            ("SPX   210305P01075000", "SPX"),
            ("SPX 210305P1075000", "SPX"),
            ("21 Mar 1075.00 (SPXW2105O1075-E)", "SPXW"),
            ("XYZ|20210305|1075.00P", "XYZ"),
            ("$SPX|20210305|1,075.00WP", "SPXW"),
            ("ETH-5MAR21-1075-P", "ETH"),
        ] {
            let found = Contract::named(name).unwrap();
            assert_eq!(
                (found.root, found.expiry, found.option_type, found.strike),
                (root, Date::constant(2021, 3, 5), OptionType::Put, 1075.0)
            );
        }
        assert_eq!(["SPX", "CP", "é", "a-b-c-d", "(A)", ""].map(Contract::named), [None; 6]);
    }
}
