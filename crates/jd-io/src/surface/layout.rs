//! Which columns give each part of a quote, and the reading of one row.

use std::collections::{HashMap, HashSet};

use jd_calib::{Exercise, Quote};
use jd_core::{Curve, Domain, Expiry, Market, OptionType};
use jd_math::statistics::median;
use jd_math::text::list;

use super::DropReason;
use super::calendar::Calendar;
use super::contract::type_of;
use super::fields::{
    ASK, BID, CONTRACT, DISCOUNT, DIVIDEND, FORWARD, PRICE, RATE, SPOT, STRIKE, SYMBOL, TYPE, VOL,
    WEIGHT,
};
use super::given::Given;
use super::listing::{Listing, Product};
use super::scale::Scale;
use crate::curve::unit_words;
use crate::error::quoted;
use crate::table::{Column, Field, Row, Table, Unit};
use crate::{Account, Document, Error, RateUnit};

/// A row with its place in the table.
pub(super) type Placed<'a> = (usize, &'a Row);

/// Why a row gives no quote.
pub(super) enum Skip {
    Drop(DropReason, String),
    Fail(Error),
}

impl<E: Into<Error>> From<E> for Skip {
    fn from(error: E) -> Self {
        Self::Fail(error.into())
    }
}

/// The columns in use, and the caller's values for the rest.
pub(super) struct Layout<'a> {
    table: &'a Table,
    given: &'a Given,
    used: Vec<&'a Column>,
    listing: Listing<'a>,
    pub(super) calendar: Calendar<'a>,
    pub(super) scale: Scale,
    /// From above the header, where Cboe has it.
    titled_spot: Option<f64>,
    pub(super) product: Product,
    /// Whether the forwards and discount factors come from the prices themselves.
    pub(super) is_chain: bool,
    /// By the bits of the maturity. Deribit states the forward anew on each row, a few seconds apart.
    pooled_forwards: HashMap<u64, f64>,
}

/// OptionMetrics writes this for a value that it lacks.
pub(super) const VENDORS_GAP: f64 = -99.99;

impl<'a> Layout<'a> {
    pub(super) fn new(
        table: &'a Table,
        document: &Document,
        given: &'a Given,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let listing = Listing::of(table);
        let (mut calendar, scale) =
            (Calendar::new(table, document, &listing, given)?, Scale::of(table, &listing, given));
        calendar
            .notes
            .extend(listing.choose_rows(given.root.as_deref(), &mut calendar.maturities)?);
        warnings.append(&mut calendar.warnings);
        let mut product = listing.product(&calendar.maturities);
        if product.of_other_exercise > 0 && given.exercise.is_none() {
            warnings.push(format!(
                "the table has both American and European options, and {} are taken as the others are; --exercise decides",
                product.of_other_exercise
            ));
        }
        product.exercise = given.exercise.unwrap_or(product.exercise);

        let has = |field| table.column(field).is_some();
        let titled_spot =
            titled_spot(table, document).filter(|_| !has(SPOT) && given.spot.is_none());
        let has_spot = has(SPOT) || given.spot.or(titled_spot).is_some();
        // A spot alone leaves the forwards open, so only a dividend that is given takes their place.
        let has_forward = has(FORWARD) && !(has_spot && given.dividends.is_some());
        let has_spreads = has(BID) && has(ASK) && !(has(VOL) || has(PRICE));
        let is_chain = has_spreads || (has(PRICE) && !has(VOL) && !has_spot && !has_forward);
        let is_superseded = |field| match field {
            PRICE => has(VOL),
            BID | ASK => !has_spreads,
            TYPE => has(VOL),
            SPOT => given.spot.is_some() && !scale.is_coin,
            FORWARD => !has_forward,
            RATE => given.rates.is_some() || has(DISCOUNT),
            DISCOUNT => given.rates.is_some(),
            DIVIDEND => given.dividends.is_some() || (has_forward && !is_chain),
            _ => false,
        };
        let fields =
            [STRIKE, VOL, PRICE, BID, ASK, TYPE, SPOT, FORWARD, RATE, DISCOUNT, DIVIDEND, WEIGHT];
        let (superseded, used): (Vec<_>, Vec<_>) = fields
            .iter()
            .filter_map(|&field| table.column(field))
            .partition(|column| is_superseded(column.field));
        let pooled_forwards = HashMap::new();
        let mut layout = Self {
            table,
            given,
            used,
            listing,
            calendar,
            scale,
            titled_spot,
            product,
            is_chain,
            pooled_forwards,
        };
        layout.check_complete()?;
        // A share's dividends are seldom 0, so its prices say more of the forwards than its spot does.
        let knows_forwards = has_forward || has(DIVIDEND) || given.dividends.is_some();
        if layout.product.exercise == Exercise::American
            && layout.column(PRICE).is_some()
            && !knows_forwards
        {
            layout.is_chain |= layout.has_pairs();
        }
        let is_chain = layout.is_chain;
        if layout.listing.is_deribit() {
            layout.pooled_forwards = layout.median_spots();
        }

        if !superseded.is_empty() {
            let names = list(superseded.iter().map(|column| column.field.name()));
            warnings
                .push(format!("not used, as another column or a flag takes its place: {names}"));
        }
        // A download has many more columns than a fit needs, and its account lists them.
        if !(table.unknown_titles().is_empty() || is_chain) {
            warnings.push(format!("ignored columns: {}", layout.unknown_titles()));
        }
        warnings.extend(
            (scale.is_coin && has(SPOT) && given.spot.is_some() && given.market.is_none())
                .then(|| "--spot is not used, as prices in coin come with their own".to_owned()),
        );
        let needs_rate = !(is_chain || (has_forward && has(VOL)));
        if needs_rate && !(given.rates.is_some() || has(RATE) || has(DISCOUNT)) {
            warnings.push(
                "there is no rate column and no --rate or --curve, so the rate is taken as 0"
                    .to_owned(),
            );
        }
        Ok(layout)
    }

    /// Whether a few strikes have both a call and a put.
    fn has_pairs(&self) -> bool {
        let terms = |placed: Placed<'_>| {
            let place = [self.maturity(placed).ok()?, self.strike(placed).ok()?].map(f64::to_bits);
            Some((place, self.option_type(placed).ok()?))
        };
        let options: HashSet<_> = self.table.rows().iter().enumerate().filter_map(terms).collect();
        let calls = options.iter().filter(|(_, option_type)| *option_type == OptionType::Call);
        calls.filter(|(place, _)| options.contains(&(*place, OptionType::Put))).count() >= 3
    }

    fn median_spots(&self) -> HashMap<u64, f64> {
        let mut spots = HashMap::<u64, Vec<f64>>::new();
        for (row, maturity) in self.table.rows().iter().zip(&self.calendar.maturities) {
            if let (Ok(maturity), Ok(Some(spot))) = (maturity, self.spot(row)) {
                spots.entry(maturity.to_bits()).or_default().push(spot);
            }
        }
        spots.into_iter().filter_map(|(maturity, spots)| Some((maturity, median(spots)?))).collect()
    }

    pub(super) fn account(&self, account: Account) -> Account {
        let unit = |column: &Column| match column.field {
            VOL | RATE | DIVIDEND => {
                let stated = self.stated_unit(column);
                let is_marked =
                    || self.table.rows().iter().any(|row| row.cell(column).contains('%'));
                Some(unit_words(
                    stated == Some(Unit::Percent) || is_marked(),
                    stated.is_some() || column.field != VOL,
                ))
            }
            BID | ASK | PRICE if self.scale.is_coin => Some("coin, at the row's underlying price"),
            STRIKE if self.scale.is_in_thousandths => Some("thousandths"),
            _ => None,
        };
        let names = [CONTRACT, SYMBOL]
            .into_iter()
            .filter_map(|field| self.table.column(field))
            .filter(|_| self.is_named());
        let columns = self
            .calendar
            .used
            .iter()
            .copied()
            .chain(names.map(|column| ("contract", column, None)));
        let columns = columns
            .chain(self.used.iter().map(|&column| (column.field.name(), column, unit(column))));
        let notes = [
            self.titled_spot.map(|spot| format!("spot: {spot}, from above the header")),
            (self.is_chain && !self.table.unknown_titles().is_empty())
                .then(|| format!("ignored: {}", self.unknown_titles())),
        ];
        columns
            .fold(account, |account, (meaning, column, unit)| {
                account.with_column(meaning, column, unit)
            })
            .with_notes(self.calendar.notes.iter().cloned().chain(notes.into_iter().flatten()))
    }

    fn is_named(&self) -> bool {
        self.listing.contracts.iter().any(Option::is_some)
    }

    /// By its title, or by the caller.
    pub(super) fn stated_unit(&self, column: &Column) -> Option<Unit> {
        let given = match column.field {
            VOL => self.given.vol_unit,
            RATE | DIVIDEND => self.given.rate_unit,
            _ => None,
        };
        column
            .unit
            .or(given
                .map(|unit| if unit == RateUnit::Percent { Unit::Percent } else { Unit::Decimal }))
    }

    fn unknown_titles(&self) -> String {
        const LISTED: usize = 12;
        let mut seen = HashSet::new();
        let titles: Vec<_> =
            self.table.unknown_titles().iter().filter(|&title| seen.insert(title)).collect();
        let rest = (titles.len() > LISTED).then(|| format!("{} more", titles.len() - LISTED));
        list(titles.iter().take(LISTED).map(|title| quoted(title)).chain(rest))
    }

    fn check_complete(&self) -> Result<(), Error> {
        let uses = |field| self.column(field).is_some();
        let needs = [
            (uses(STRIKE) || self.is_named(), "a `strike` column"),
            (
                uses(VOL) || ((uses(BID) || uses(PRICE)) && (uses(TYPE) || self.is_named())),
                "an `implied_vol` column (or `type` with `price`, or with `bid` and `ask`)",
            ),
            (
                uses(SPOT)
                    || self.is_chain
                    || uses(FORWARD)
                    || self.given.spot.or(self.titled_spot).is_some(),
                "a `spot` or `forward` column (or --spot)",
            ),
        ];
        let lacking: Vec<&str> =
            needs.iter().filter(|(met, _)| !met).map(|&(_, need)| need).collect();
        if !lacking.is_empty() {
            let unknown = if self.table.unknown_titles().is_empty() {
                String::new()
            } else {
                format!(
                    "; not recognised: {}, which --column FIELD=TITLE can name",
                    self.unknown_titles()
                )
            };
            return Err(Error::new(format!("the table needs {}{unknown}", list(lacking))));
        }
        let fits = |column: &Column| match column.unit {
            Some(Unit::Days | Unit::Months | Unit::Years) => false,
            Some(Unit::Percent) => [VOL, RATE, DIVIDEND, WEIGHT, DISCOUNT].contains(&column.field),
            Some(Unit::Decimal) | None => true,
        };
        match self.used.iter().find(|column| !fits(column)) {
            Some(column) => Err(Error::new(format!(
                "the title of {} states a unit that it cannot have",
                column.field.name()
            ))),
            None => Ok(()),
        }
    }

    /// The field's column, if it is in use.
    pub(super) fn column(&self, field: Field) -> Option<&'a Column> {
        self.used.iter().copied().find(|column| column.field == field)
    }

    /// The field's number, or `None` if it has no column in use.
    pub(super) fn optional(&self, row: &Row, field: Field) -> Result<Option<f64>, Skip> {
        let Some(column) = self.column(field) else { return Ok(None) };
        let reading =
            self.table.number(row, column)?.filter(|reading| reading.value != VENDORS_GAP);
        let reading = reading.ok_or_else(|| missing(field))?;
        if reading.is_percent && [STRIKE, PRICE, BID, ASK, SPOT, FORWARD].contains(&field) {
            return Err(Error::new(format!("{} cannot be a percentage", field.name())).into());
        }
        Ok(Some(match field {
            _ if self.stated_unit(column) == Some(Unit::Percent) && !reading.is_percent => {
                reading.value / 100.0
            }
            BID | ASK | PRICE if self.scale.is_coin => {
                reading.value * self.spot(row)?.ok_or_else(|| missing(SPOT))?
            }
            STRIKE if self.scale.is_in_thousandths => reading.value / 1000.0,
            _ => reading.value,
        }))
    }

    pub(super) fn strike(&self, (place, row): Placed<'_>) -> Result<f64, Skip> {
        self.optional(row, STRIKE)?
            .or(self.listing.contracts[place].map(|own| own.strike))
            .ok_or_else(|| missing(STRIKE))
    }

    pub(super) fn required(&self, row: &Row, field: Field) -> Result<f64, Skip> {
        self.optional(row, field)?.ok_or_else(|| missing(field))
    }

    /// The field's number, or `None` if the row lacks it, where it can do without.
    pub(super) fn if_filled(&self, row: &Row, field: Field) -> Result<Option<f64>, Skip> {
        match self.optional(row, field) {
            Err(Skip::Drop(..)) => Ok(None),
            outcome => outcome,
        }
    }

    /// The quote of a row that states its own market.
    pub(super) fn quote(&self, placed @ (_, row): Placed<'_>) -> Result<Quote, Skip> {
        let (weight, expiry, strike) =
            (self.weight(row)?, self.expiry(placed)?, self.strike(placed)?);
        let quote = match self.optional(row, VOL)? {
            Some(vol) => Quote::from_vol(strike, vol, &expiry),
            None => {
                let (option_type, price) = (self.option_type(placed)?, self.required(row, PRICE)?);
                match self.product.exercise {
                    Exercise::American => {
                        Quote::from_american_price(option_type, strike, price, &expiry)
                    }
                    _ => Quote::from_price(option_type, strike, price, &expiry),
                }
            }
        };
        Ok(quote.map_err(unpriceable)?.with_weight(weight)?)
    }

    /// The weight of a row that counts at all.
    pub(super) fn weight(&self, row: &Row) -> Result<f64, Skip> {
        if row.is_note {
            return Err(Skip::Drop(DropReason::Note, "it is text, not a quote".to_owned()));
        }
        match self.optional(row, WEIGHT)?.unwrap_or(1.0) {
            0.0 => Err(Skip::Drop(DropReason::ZeroWeight, "its weight is 0".to_owned())),
            weight => Ok(weight),
        }
    }

    pub(super) fn maturity(&self, (place, _): Placed<'_>) -> Result<f64, Skip> {
        self.calendar.maturities[place].map_err(|reason| {
            let detail = match reason {
                DropReason::Expired => "it has expired",
                DropReason::OtherDate => "it is of another date",
                DropReason::OtherRoot => "it is of another root",
                DropReason::Adjusted => "it is marked as a contract with special settlement",
                _ => "maturity is missing",
            };
            Skip::Drop(reason, detail.to_owned())
        })
    }

    pub(super) fn spot(&self, row: &Row) -> Result<Option<f64>, Skip> {
        Ok(self
            .optional(row, SPOT)?
            .or(self.given.spot)
            .or(self.titled_spot)
            .map(|spot| Domain::POSITIVE.check("spot", spot))
            .transpose()?)
    }

    /// The zero rate, if a column or the caller gives it.
    pub(super) fn rate(&self, row: &Row, maturity: f64) -> Result<Option<f64>, Skip> {
        Ok(match self.optional(row, DISCOUNT)? {
            Some(discount) => {
                Some(Curve::from_discount_factors(&[maturity], &[discount])?.short_rate())
            }
            None => self.optional(row, RATE)?.or(zero_rate(&self.given.rates, maturity)?),
        })
    }

    /// The dividend yield, if a column or the caller gives it.
    pub(super) fn dividend(&self, row: &Row, maturity: f64) -> Result<Option<f64>, Skip> {
        Ok(self.optional(row, DIVIDEND)?.or(zero_rate(&self.given.dividends, maturity)?))
    }

    fn expiry(&self, placed @ (_, row): Placed<'_>) -> Result<Expiry, Skip> {
        let maturity = self.maturity(placed)?;
        let (rates, spot) =
            (Curve::flat(self.rate(row, maturity)?.unwrap_or(0.0))?, self.spot(row)?);
        let spot = self.pooled_forwards.get(&maturity.to_bits()).copied().or(spot);
        if let Some(forward) = self.optional(row, FORWARD)? {
            let expiry =
                Expiry::new(maturity, forward)?.with_discount(rates.discount(maturity)?)?;
            return Ok(spot.map_or(Ok(expiry), |spot| expiry.with_spot(spot))?);
        }
        let dividends = Curve::flat(self.dividend(row, maturity)?.unwrap_or(0.0))?;
        Ok(Market::new(spot.ok_or_else(|| missing(SPOT))?)?
            .with_rates(rates)
            .with_dividends(dividends)
            .expiry(maturity)?)
    }

    pub(super) fn option_type(&self, (place, row): Placed<'_>) -> Result<OptionType, Skip> {
        match self.column(TYPE).and_then(|column| self.table.text(row, column)) {
            Some(cell) => Ok(type_of(cell).ok_or_else(|| {
                Error::new(format!("type must be call or put, got {}", quoted(cell)))
            })?),
            None => self.listing.contracts[place]
                .map(|own| own.option_type)
                .ok_or_else(|| missing(TYPE)),
        }
    }
}

/// A number after `Last:` or `Spot:`; or, in Cboe's older files, that after the asset's name with its description in brackets.
fn titled_spot(table: &Table, document: &Document) -> Option<f64> {
    let of_line = |cells: &Vec<String>| {
        let labelled = cells.iter().enumerate().find_map(|(place, cell)| {
            let (label, rest) = cell.split_once([':', '=']).unwrap_or((cell, ""));
            let number = if rest.trim().is_empty() { cells.get(place + 1)? } else { rest };
            ["last", "spot"]
                .contains(&&*label.trim().to_lowercase())
                .then(|| table.loose_number(number))?
        });
        labelled.or_else(|| {
            table.loose_number(
                cells
                    .get(1)
                    .filter(|_| cells[0].ends_with(')') && table.column(CONTRACT).is_some())?,
            )
        })
    };
    table.preamble(document).iter().find_map(of_line).filter(|&spot| spot > 0.0)
}

fn zero_rate(curve: &Option<Curve>, maturity: f64) -> Result<Option<f64>, jd_core::Error> {
    curve.as_ref().map(|curve| curve.zero_rate(maturity)).transpose()
}

fn missing(field: Field) -> Skip {
    Skip::Drop(DropReason::MissingValue, format!("{} is missing", field.name()))
}

/// A price without an implied volatility drops its row; any other fault stops the read.
pub(super) fn unpriceable(error: jd_calib::Error) -> Skip {
    let reason = match &error {
        jd_calib::Error::Core(jd_core::Error::PriceTooLow { .. }) => DropReason::BelowLowerBound,
        jd_calib::Error::Core(jd_core::Error::PriceTooHigh { .. }) => DropReason::AboveUpperBound,
        jd_calib::Error::Core(jd_core::Error::NoTimeValue { .. })
        | jd_calib::Error::ImpreciseQuote { .. }
        | jd_calib::Error::WorthlessQuote { .. } => DropReason::NoTimeValue,
        _ => return error.into(),
    };
    Skip::Drop(reason, error.to_string())
}
