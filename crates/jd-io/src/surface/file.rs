//! Quotes that were read, with their market and an account of the other rows.

use std::collections::{BTreeMap, HashMap};

use jd_calib::{Exercise, Premiums, Quote, Surface};
use jd_math::text::Readable;

use super::layout::Layout;
use super::listing::Product;
use super::{DropReason, DroppedRow, dropped, plausibility};
use crate::table::Table;
use crate::{Account, Document, Error, MarketFile};

/// A surface, with an account of every row that is not in it.
#[derive(Clone, Debug)]
pub struct SurfaceFile {
    surface: Surface,
    market: MarketFile,
    exercise: Exercise,
    dropped: Vec<DroppedRow>,
    account: Account,
    warnings: Vec<String>,
}

impl SurfaceFile {
    /// Each quote comes with the place of its row, and there is at least one.
    pub(super) fn new(
        table: &Table,
        layout: &Layout<'_>,
        quotes: Vec<(usize, Quote)>,
        mut dropped: Vec<DroppedRow>,
        min_delta: f64,
    ) -> Result<Self, Error> {
        let market = market(&quotes, layout)?;
        let mut kept = Vec::new();
        for (place, quote) in quotes {
            let line = table.rows()[place].line;
            if quote.forward_delta().abs() >= min_delta {
                kept.push((line, quote));
            } else {
                let detail = format!("its forward delta is below {min_delta} in size");
                dropped.push(DroppedRow { line, reason: DropReason::LowDelta, detail });
            }
        }
        if kept.is_empty() {
            return Err(Error::new(format!(
                "no quote has a forward delta of {min_delta} or more in size; lower --min-delta"
            )));
        }
        dropped.sort_by_key(|row| row.line);
        let mut counts = BTreeMap::new();
        for row in &dropped {
            *counts.entry(row.reason.key()).or_default() += 1;
        }

        let mut warnings: Vec<String> =
            dropped::summary(&dropped).chain(plausibility::warnings(&kept)).collect();
        let surface = Surface::new(kept.into_iter().map(|(_, quote)| quote).collect())?;
        warnings.splice(..0, about_product(&layout.product, &surface));
        Ok(Self {
            account: layout.account(table.account(surface.quotes().len(), counts)),
            exercise: layout.product.exercise,
            surface,
            market,
            dropped,
            warnings,
        })
    }

    /// Puts those of the reading first, and the document's name before each.
    pub(super) fn after_warnings(self, earlier: Vec<String>, document: &Document) -> Self {
        Self { warnings: document.attribute([earlier, self.warnings].concat()), ..self }
    }

    /// The quotes, in the file's order. They are European, whatever the file's options are.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The spot, the date, and the forward and discount factor of each expiry.
    pub fn market(&self) -> &MarketFile {
        &self.market
    }

    /// The right of exercise of the file's options.
    pub fn exercise(&self) -> Exercise {
        self.exercise
    }

    /// The rows left out, in the file's order.
    pub fn dropped(&self) -> &[DroppedRow] {
        &self.dropped
    }

    /// How the file was read.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// What to tell the user: ignored columns, assumed values and dropped rows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn market(quotes: &[(usize, Quote)], layout: &Layout<'_>) -> Result<MarketFile, Error> {
    let dated = |(place, quote): &(usize, Quote)| {
        Some((quote.expiry().maturity().to_bits(), layout.calendar.expiry_dates[*place]?))
    };
    let listed: HashMap<_, _> = quotes.iter().filter_map(dated).collect();
    let expiries =
        Surface::new(quotes.iter().map(|(_, quote)| quote.clone()).collect())?.expiries();
    let dates =
        expiries.iter().map(|expiry| listed.get(&expiry.maturity().to_bits()).copied()).collect();
    MarketFile::new(expiries[0].spot(), layout.calendar.date, expiries, dates)
}

/// What sets these options apart from European ones on one asset.
fn about_product(product: &Product, surface: &Surface) -> Vec<String> {
    let (subject, mut remarks) = (product.subject(), Vec::new());
    if product.is_on_futures {
        remarks.push(format!(
            "{subject} are in effect options on futures, so each expiry has its own underlying; these models are of one asset and do not describe them, though each expiry alone can be fitted"
        ));
    }
    match Premiums::of(surface.quotes()) {
        Some(premiums) if premiums.largest() == 0.0 => remarks.push(format!(
            "{subject} are taken as American, but at these rates and dividends the premium for early exercise is 0"
        )),
        Some(premiums) => remarks.push(format!(
            "{subject} are taken as American, and their prices were turned into European volatilities; the premium for early exercise has a median of {:.2} and is at most {:.3}, or {:.2} vol points; --exercise european leaves it in",
            Readable(premiums.median()),
            Readable(premiums.largest()),
            100.0 * premiums.largest_vol()
        )),
        None if product.exercise == Exercise::American => remarks.push(format!(
            "{subject} are taken as American, so their volatilities must be free of the premium for early exercise, as most vendors' are"
        )),
        None => {}
    }
    remarks
}
