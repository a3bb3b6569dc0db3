//! Which contract each row is of, and which of them belong to one surface.

use std::collections::BTreeMap;

use jd_math::text::list;

use super::DropReason;
use super::contract::Contract;
use super::fields::{CONTRACT, ROOT, SECURITY, STYLE, SYMBOL, TICKER};
use crate::Error;
use crate::error::quoted;
use crate::table::{Field, Row, Table};

/// The roots of the usual European options start so.
const EUROPEAN: [&str; 14] = [
    "SPX", "XSP", "NDX", "XND", "NQX", "RUT", "MRUT", "VIX", "DJX", "XEO", "ODAX", "OESX", "SX5E",
    "NIFTY",
];

/// By the place of the row.
pub(super) struct Listing<'a> {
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
                .or(contract.map(|own| own.root))
                .or_else(|| cell(table, row, TICKER));
            // A symbol with digits is a contract's, in a form that is not known.
            let symbol = || {
                cell(table, row, SYMBOL)
                    .filter(|symbol| !symbol.contains(|letter: char| letter.is_ascii_digit()))
            };
            stated
                .or_else(symbol)
                .or_else(|| cell(table, row, SECURITY))
                .unwrap_or_default()
                .trim_start_matches(['^', '$', '.', '_'])
        };
        Self { roots: table.rows().iter().zip(&contracts).map(root).collect(), contracts }
    }

    pub(super) fn is_deribit(&self) -> bool {
        self.contracts.iter().flatten().any(|contract| contract.is_deribit)
    }

    /// Whether its contracts are those that Deribit prices in their own coin. The others name their money, as in `SOL_USDC`.
    pub(super) fn is_inverse(&self) -> bool {
        self.is_deribit() && !self.roots.iter().any(|root| root.contains('_'))
    }

    /// Drops the rows of other roots than `wanted`; or else, where two roots share a maturity, those of the smaller.
    pub(super) fn choose_roots(
        &self,
        wanted: Option<&str>,
        maturities: &mut [Result<f64, DropReason>],
    ) -> Result<Option<String>, Error> {
        let mut roots: Vec<&str> =
            self.roots.iter().copied().filter(|root| !root.is_empty()).collect();
        roots.sort_unstable_by_key(|root| (root.len(), *root));
        roots.dedup();
        let names = || list(roots.iter().take(12).map(|root| quoted(root)));
        if let Some(wanted) = wanted.map(|root| root.trim_start_matches('^')) {
            if !roots.iter().any(|root| root.eq_ignore_ascii_case(wanted)) {
                let known = if roots.is_empty() {
                    "the table names none".to_owned()
                } else {
                    format!("the roots are {}", names())
                };
                return Err(Error::new(format!("there is no root {}; {known}", quoted(wanted))));
            }
            let others = maturities
                .iter_mut()
                .zip(&self.roots)
                .filter(|(_, root)| !root.eq_ignore_ascii_case(wanted));
            others.for_each(|(maturity, _)| *maturity = Err(DropReason::OtherRoot));
            return Ok(None);
        }
        // A weekly adds a letter or two to its asset's root, and a contract adjusted for a merger adds a digit.
        let is_variant = |root: &&str| {
            root.strip_prefix(roots[0]).is_some_and(|rest| {
                ["", "W", "P", "Q", "PM"].contains(&rest)
                    || (rest.parse::<u8>().is_ok() && root.starts_with(char::is_alphabetic))
            })
        };
        if !roots.iter().all(is_variant) {
            return Err(Error::new(format!(
                "the table has options on {}; choose one by --root",
                names()
            )));
        }
        let mut counts = BTreeMap::<u64, BTreeMap<&str, usize>>::new();
        for (maturity, &root) in maturities.iter_mut().zip(&self.roots) {
            match *maturity {
                Ok(_)
                    if roots.len() > 1
                        && root != roots[0]
                        && root.ends_with(|letter: char| letter.is_ascii_digit()) =>
                {
                    *maturity = Err(DropReason::OtherRoot)
                }
                Ok(years) if roots.len() > 1 => {
                    *counts.entry(years.to_bits()).or_default().entry(root).or_default() += 1
                }
                _ => {}
            }
        }
        for (maturity, root) in maturities.iter_mut().zip(&self.roots) {
            let rivals = maturity.ok().and_then(|years| counts.get(&years.to_bits()));
            if rivals
                .and_then(|rivals| rivals.iter().rev().max_by_key(|(_, count)| **count))
                .is_some_and(|(kept, _)| kept != root)
            {
                *maturity = Err(DropReason::OtherRoot);
            }
        }
        Ok((roots.len() > 1).then(|| format!("roots: {}; where two share an expiry, that with more rows was kept, and --root keeps one alone", names())))
    }

    /// A warning, if the options that are kept can probably be exercised early.
    pub(super) fn american(
        &self,
        table: &Table,
        maturities: &[Result<f64, DropReason>],
    ) -> Option<String> {
        let place = maturities.iter().position(Result::is_ok)?;
        let root = self.roots[place].to_uppercase();
        let is_american = match cell(table, &table.rows()[place], STYLE) {
            Some(style) => style.starts_with(['A', 'a']),
            None => {
                !(!root.contains(char::is_alphabetic)
                    || self.is_deribit()
                    || EUROPEAN.iter().any(|start| root.starts_with(start)))
            }
        };
        let subject = if root.is_empty() {
            "these options".to_owned()
        } else {
            format!("options on {}", quoted(&root))
        };
        is_american.then(|| format!("{subject} are probably American, but are taken as European, which overstates the volatility of puts and distorts the forwards"))
    }
}
