//! The columns of quotes, by the titles that their publishers use.

use crate::table::{Field, Matrix, Sides, Table};
use crate::{Document, Error};

pub(super) const MATURITY: Field = Field(&[
    "maturity",
    "t",
    "ttm",
    "tau",
    "time_to_maturity",
    "time_to_expiry",
    "tenor",
    "term",
    "years",
]);
pub(super) const DAYS: Field =
    Field(&["days", "dte", "days_to_expiry", "days_to_maturity", "days_to_expiration"]);
pub(super) const EXPIRY: Field = Field(&[
    "expiry",
    "expiration",
    "expiration_date",
    "expiry_date",
    "expire_date",
    "exdate",
    "exp_date",
    "maturity_date",
    "expiration_timestamp",
]);
pub(super) const DATE: Field = Field(&[
    "date",
    "quote_date",
    "trade_date",
    "as_of",
    "as_of_date",
    "valuation_date",
    "data_date",
]);
pub(super) const TIME: Field =
    Field(&["timestamp", "creation_timestamp", "quote_datetime", "quote_readtime"]);
/// The time of day, beside a column of dates.
pub(super) const HOUR: Field = Field(&["quote_time", "time"]);
/// No quote date, but a hint at one.
pub(super) const LAST_TRADE: Field = Field(&["last_trade_date"]);
pub(super) const STRIKE: Field = Field(&["strike", "k", "strike_price"]);
pub(super) const VOL: Field = Field(&[
    "implied_vol",
    "iv",
    "vol",
    "implied_volatility",
    "impl_vol",
    "impl_volatility",
    "volatility",
    "sigma",
    "mark_iv",
]);
pub(super) const PRICE: Field = Field(&["price", "option_price", "premium", "mid"]);
pub(super) const BID: Field = Field(&["bid", "best_bid", "bid_price", "best_bid_price", "bid_eod"]);
pub(super) const ASK: Field =
    Field(&["ask", "offer", "best_offer", "best_ask", "ask_price", "best_ask_price", "ask_eod"]);
pub(super) const TYPE: Field = Field(&[
    "type",
    "option_type",
    "call_put",
    "put_call",
    "cp_flag",
    "cp",
    "contract_type",
    "right",
]);
pub(super) const CONTRACT: Field =
    Field(&["contract", "contract_symbol", "contract_name", "instrument_name", "option_symbol"]);
/// That of a contract, or of the asset.
pub(super) const SYMBOL: Field = Field(&["symbol"]);
pub(super) const ROOT: Field = Field(&["root", "option_root"]);
pub(super) const TICKER: Field = Field(&["ticker", "underlying_symbol", "underlying_ticker"]);
/// OptionMetrics' number of the asset.
pub(super) const SECURITY: Field = Field(&["secid"]);
pub(super) const STYLE: Field = Field(&["exercise_style"]);
/// Whether a contract settles at the open.
pub(super) const SETTLEMENT: Field = Field(&["am_settlement", "settlement_style"]);
/// OptionMetrics' mark of a contract with special settlement, which is 0 for a standard one.
pub(super) const SPECIAL: Field = Field(&["ss_flag"]);
pub(super) const SPOT: Field = Field(&[
    "spot",
    "s",
    "s0",
    "spot_price",
    "underlying_price",
    "underlying_close",
    "underlying_last",
]);
pub(super) const FORWARD: Field = Field(&["forward", "fwd", "forward_price"]);
pub(super) const RATE: Field =
    Field(&["rate", "r", "interest_rate", "risk_free_rate", "zero_rate"]);
pub(super) const DISCOUNT: Field = Field(&["discount", "discount_factor", "df"]);
pub(super) const DIVIDEND: Field = Field(&["dividend", "q", "dividend_yield", "div_yield", "div"]);
pub(super) const WEIGHT: Field = Field(&["weight"]);

/// The usual ones first.
pub(crate) const FIELDS: [Field; 27] = [
    MATURITY, DAYS, EXPIRY, STRIKE, VOL, PRICE, BID, ASK, TYPE, SPOT, FORWARD, RATE, DISCOUNT,
    DIVIDEND, WEIGHT, DATE, TIME, LAST_TRADE, CONTRACT, SYMBOL, ROOT, TICKER, SECURITY, STYLE,
    SETTLEMENT, SPECIAL, HOUR,
];

/// The table of a document, with one option a row whatever its shape.
pub(super) fn read_table(document: &Document) -> Result<Table, Error> {
    let is_chosen =
        |field: Field| document.options.columns.iter().any(|choice| choice.field == field.name());
    // With bids and asks, a vendor's own volatilities and prices are not read. `Vol` is then often a volume.
    let (prices, unread): (&[Field], &[Field]) = if is_chosen(VOL) {
        (&[VOL], &[BID, ASK])
    } else if is_chosen(PRICE) {
        (&[PRICE], &[BID, ASK, VOL])
    } else {
        (&[BID, ASK], &[VOL, PRICE])
    };
    let fields: Vec<Field> = FIELDS.into_iter().filter(|field| !unread.contains(field)).collect();
    let own = [prices, &[CONTRACT, SYMBOL]].concat();
    let sides = Sides { fields: &fields, own: &own, name: CONTRACT, side: TYPE, strike: STRIKE };
    if let Some(table) = Table::read_sides(document, &sides)? {
        return Ok(table);
    }
    if is_chosen(VOL) || is_chosen(PRICE) {
        return Table::read(document, &fields);
    }

    let (titled, all) = (Table::fields_in(document, &fields), Table::fields_in(document, &FIELDS));
    let has = |field| titled.contains(&field);
    if has(BID) && has(ASK) && (has(TYPE) || has(CONTRACT) || (has(SYMBOL) && !all.contains(&VOL)))
    {
        return Table::read(document, &fields);
    }
    let matrix =
        Matrix { fields: &FIELDS, level: STRIKE, times: &[MATURITY, DAYS, EXPIRY], value: VOL };
    if ![VOL, PRICE, BID].iter().any(|field| all.contains(field))
        && let Some(table) = Table::read_matrix(document, &matrix)?
    {
        return Ok(table);
    }
    Table::read(document, &FIELDS)
}
