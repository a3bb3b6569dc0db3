//! Which contract each row is of, and which of them belong to one surface.

use std::collections::{BTreeMap, BTreeSet};

use jd_calib::Exercise;
use jd_math::text::list;
use jiff::civil::Date;

use super::DropReason;
use super::contract::Contract;
use super::exchange::{Exchange, Index};
use super::fields::{CONTRACT, ROOT, SECURITY, SETTLEMENT, SPECIAL, STYLE, SYMBOL, TICKER};
use crate::Error;
use crate::error::quoted;
use crate::table::{Field, Row, Table};

/// By the place of the row: its years to expiry, or why it has none.
pub(super) type Maturities = Vec<Result<f64, DropReason>>;

/// A name without a vendor's marks, as in `^SPX`, `$SPX.X`, `I:SPX` or `SPX Index`.
fn plain_name(name: &str) -> &str {
    let name = name.trim_start_matches(['^', '$', '.', '_']).trim_start_matches("I:");
    [" Index", " INDEX", " index", ".X"]
        .iter()
        .fold(name, |name, ending| name.trim_end_matches(ending))
}

/// Of the indices, only the S&P 100 has American options.
fn is_marked_as_european(name: &str) -> bool {
    let is_index = name.starts_with(['^', '$'])
        || name.starts_with("I:")
        || name.to_lowercase().ends_with(" index");
    is_index && !plain_name(name).eq_ignore_ascii_case("OEX")
}

/// By the place of the row.
pub(super) struct Listing<'a> {
    table: &'a Table,
    pub(super) contracts: Vec<Option<Contract<'a>>>,
    roots: Vec<&'a str>,
}

fn cell<'a>(table: &Table, row: &'a Row, field: Field) -> Option<&'a str> {
    table.text(row, table.column(field)?).filter(|_| !row.is_note)
}

impl<'a> Listing<'a> {
    pub(super) fn of(table: &'a Table) -> Self {
        let contract = |row| {
            [CONTRACT, SYMBOL]
                .into_iter()
                .find_map(|field| Contract::named(cell(table, row, field)?))
        };
        let contracts: Vec<_> = table.rows().iter().map(contract).collect();
        let root = |(row, contract): (&'a Row, &Option<Contract<'a>>)| {
            let stated = cell(table, row, ROOT)
                .or(contract.map(|contract| contract.root))
                .or_else(|| cell(table, row, TICKER));
            // A symbol with digits is a contract's, in a form that is not known.
            let symbol = || {
                cell(table, row, SYMBOL).filter(|symbol| {
                    Index::of(plain_name(symbol)).is_some()
                        || !symbol.contains(|letter: char| letter.is_ascii_digit())
                })
            };
            plain_name(
                stated.or_else(symbol).or_else(|| cell(table, row, SECURITY)).unwrap_or_default(),
            )
        };
        let roots = table.rows().iter().zip(&contracts).map(root).collect();
        Self { table, roots, contracts }
    }

    fn cell(&self, place: usize, field: Field) -> Option<&'a str> {
        cell(self.table, &self.table.rows()[place], field)
    }

    fn ticker(&self, place: usize) -> Option<&'a str> {
        self.cell(place, TICKER).map(plain_name)
    }

    pub(super) fn is_deribit(&self) -> bool {
        self.contracts.iter().flatten().any(|contract| contract.is_deribit)
    }

    /// Whether its contracts are those that Deribit prices in their own coin. The others name their money, as in `SOL_USDC`.
    pub(super) fn is_inverse(&self) -> bool {
        self.is_deribit() && !self.roots.iter().any(|root| root.contains('_'))
    }

    /// Before 2010 one index had several roots, which only its ticker ties together.
    fn index(&self, place: usize) -> Option<&'static Index> {
        Index::of(self.roots[place]).or_else(|| Index::of(self.ticker(place)?))
    }

    /// The exchange, if the contracts or their roots show it.
    pub(super) fn exchange(&self) -> Option<Exchange> {
        if self.is_deribit() {
            return Some(Exchange::DERIBIT);
        }
        let place = self.roots.iter().position(|root| !root.is_empty())?;
        let is_american = self.contracts[place].is_some() || self.cell(place, SECURITY).is_some();
        self.index(place)
            .and_then(|index| index.exchange)
            .or(is_american.then_some(Exchange::NEW_YORK))
    }

    /// Whether the row's option, which settles on `day`, does so before the close.
    pub(super) fn settles_early(&self, place: usize, day: Date) -> bool {
        match self.cell(place, SETTLEMENT).map(str::to_lowercase).as_deref() {
            Some("1" | "1.0" | "true" | "am" | "open") => true,
            Some("0" | "0.0" | "false" | "pm" | "close") => false,
            _ => self.index(place).is_some_and(|index| index.settles_early(day)),
        }
    }

    /// Drops the rows that are not of one surface, and says how it chose if it had to.
    pub(super) fn choose_rows(
        &self,
        wanted: Option<&str>,
        maturities: &mut Maturities,
    ) -> Result<Option<String>, Error> {
        for (place, maturity) in maturities.iter_mut().enumerate() {
            if maturity.is_ok()
                && self.cell(place, SPECIAL).is_some_and(|flag| flag.parse() != Ok(0.0))
            {
                *maturity = Err(DropReason::Adjusted);
            }
        }
        let mut roots: Vec<&str> =
            self.roots.iter().copied().filter(|root| !root.is_empty()).collect();
        roots.sort_unstable_by_key(|root| (root.len(), *root));
        roots.dedup();
        if let Some(wanted) = wanted {
            return self.keep_root(plain_name(wanted), &roots, maturities).map(|()| None);
        }
        if roots.len() <= 1 {
            return Ok(None);
        }

        // A weekly adds a letter or two to its asset's root, and a contract adjusted for a merger adds a digit.
        let is_adjusted = |root: &str| {
            root.starts_with(char::is_alphabetic)
                && root.strip_prefix(roots[0]).is_some_and(|rest| rest.parse::<u8>().is_ok())
        };
        let is_variant = |root: &&str| {
            is_adjusted(root)
                || root
                    .strip_prefix(roots[0])
                    .is_some_and(|rest| ["", "W", "P", "Q", "PM"].contains(&rest))
        };
        let securities: BTreeSet<&str> =
            (0..maturities.len()).filter_map(|place| self.cell(place, SECURITY)).collect();
        let is_one_security = securities.len() == 1;
        if !(is_one_security || roots.iter().all(is_variant)) {
            return Err(Error::new(format!(
                "the table has options on {}; choose one by --root",
                names(&roots)
            )));
        }
        for (maturity, root) in maturities.iter_mut().zip(&self.roots) {
            if maturity.is_ok() && is_adjusted(root) {
                *maturity = Err(DropReason::OtherRoot);
            }
        }
        if is_one_security {
            return Ok(Some(format!(
                "roots: {}, all of one security; --root keeps one alone",
                names(&roots)
            )));
        }
        self.keep_larger_rivals(maturities);
        Ok(Some(format!(
            "roots: {}; where two settle at one time, that with more rows was kept, and --root keeps one alone",
            names(&roots)
        )))
    }

    /// A ticker or a security's number serves where no root has the name, or where the roots are those of before 2010.
    fn keep_root(
        &self,
        wanted: &str,
        roots: &[&str],
        maturities: &mut Maturities,
    ) -> Result<(), Error> {
        let is_wanted = |name: &str| name.eq_ignore_ascii_case(wanted);
        let is_root = roots.iter().any(|root| is_wanted(root));
        let is_kept = |place: usize| {
            let is_of_asset = [self.ticker(place), self.cell(place, SECURITY)]
                .into_iter()
                .flatten()
                .any(is_wanted);
            let has_old_root =
                self.contracts[place].is_none() && self.cell(place, SECURITY).is_some();
            is_wanted(self.roots[place]) || (is_of_asset && (!is_root || has_old_root))
        };
        if !(0..maturities.len()).any(is_kept) {
            let known = if roots.is_empty() {
                "the table names none".to_owned()
            } else {
                format!("the roots are {}", names(roots))
            };
            return Err(Error::new(format!("there is no root {}; {known}", quoted(wanted))));
        }
        for (place, maturity) in maturities.iter_mut().enumerate() {
            if !is_kept(place) {
                *maturity = Err(DropReason::OtherRoot);
            }
        }
        Ok(())
    }

    /// Where two roots share a maturity, drops the rows of the smaller.
    fn keep_larger_rivals(&self, maturities: &mut Maturities) {
        let mut counts = BTreeMap::<u64, BTreeMap<&str, usize>>::new();
        for (maturity, &root) in maturities.iter().zip(&self.roots) {
            if let Ok(years) = maturity {
                *counts.entry(years.to_bits()).or_default().entry(root).or_default() += 1;
            }
        }
        for (maturity, root) in maturities.iter_mut().zip(&self.roots) {
            let rivals = maturity.ok().and_then(|years| counts.get(&years.to_bits()));
            let largest =
                rivals.and_then(|rivals| rivals.iter().rev().max_by_key(|(_, count)| **count));
            if largest.is_some_and(|(kept, _)| kept != root) {
                *maturity = Err(DropReason::OtherRoot);
            }
        }
    }

    fn is_american(&self, place: usize) -> bool {
        if let Some(style) = self.cell(place, STYLE) {
            return style.starts_with(['A', 'a']);
        }
        let is_marked = [TICKER, SYMBOL]
            .into_iter()
            .any(|field| self.cell(place, field).is_some_and(is_marked_as_european));
        let is_on_deribit = self.contracts[place].is_some_and(|contract| contract.is_deribit);
        self.name(place).contains(char::is_alphabetic)
            && !(self.index(place).is_some() || is_marked || is_on_deribit)
    }

    fn name(&self, place: usize) -> &'a str {
        self.ticker(place).unwrap_or(self.roots[place])
    }

    /// What most of the rows that are kept are.
    pub(super) fn product(&self, maturities: &Maturities) -> Product {
        let kept = (0..maturities.len()).filter(|&place| maturities[place].is_ok());
        let (american, european): (Vec<usize>, Vec<usize>) =
            kept.partition(|&place| self.is_american(place));
        let (exercise, most, others) = if american.len() > european.len() {
            (Exercise::American, american, european)
        } else {
            (Exercise::European, european, american)
        };
        let Some(&place) = most.first() else { return Product::default() };
        Product {
            root: self.name(place).to_uppercase(),
            exercise,
            of_other_exercise: others.len(),
            is_on_futures: self.index(place).is_some_and(|index| index.is_on_futures),
        }
    }
}

/// What kind of options a table holds.
#[derive(Default)]
pub(super) struct Product {
    root: String,
    pub(super) exercise: Exercise,
    /// The number of rows that have the other right of exercise.
    pub(super) of_other_exercise: usize,
    pub(super) is_on_futures: bool,
}

impl Product {
    /// The subject of a sentence about them.
    pub(super) fn subject(&self) -> String {
        if self.root.contains(char::is_alphabetic) {
            format!("options on {}", quoted(&self.root))
        } else {
            "these options".to_owned()
        }
    }
}

fn names(roots: &[&str]) -> String {
    list(roots.iter().take(12).map(|root| quoted(root)))
}
