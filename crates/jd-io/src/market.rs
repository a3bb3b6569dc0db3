//! Market files.

use std::path::Path;

use jd_core::{Expiry, Market};
use jiff::civil::Date;
use serde_json::{Map, Value};

use crate::error::quoted;
use crate::json::{Fields, wrong_type};
use crate::table::iso_date;
use crate::{Document, Error, Term, stored};

/// Room for tens of thousands of expiries.
const MOST_MEBIBYTES: usize = 16;

/// A market as it is stored: the spot, its date, and the forward and discount factor of each expiry.
///
/// [`SurfaceFile::market`](crate::SurfaceFile::market) gives the one that some quotes imply. Between and
/// beyond the expiries it is that of [`Market::from_expiries`].
///
/// ```
/// use jd_io::{Document, MarketFile};
///
/// let text = r#"{"format": 1, "spot": 100, "date": "2025-01-02", "expiries": [
///     {"maturity": 0.2, "date": "2025-03-16", "forward": 100.6, "discount": 0.992}
/// ]}"#;
/// let file = MarketFile::read(&Document::from_bytes("market.json", text.as_bytes())?)?;
///
/// let maturity = file.years(&"2025-03-16".parse()?)?;
/// assert!((file.market().expiry(maturity)?.forward() - 100.6).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MarketFile {
    market: Market,
    date: Option<String>,
    expiries: Vec<Expiry>,
    /// That of each expiry, where it is known.
    dates: Vec<Option<Date>>,
}

impl MarketFile {
    /// `dates` has an entry for each of `expiries`.
    pub(crate) fn new(
        spot: f64,
        date: Option<Date>,
        expiries: Vec<Expiry>,
        dates: Vec<Option<Date>>,
    ) -> Result<Self, Error> {
        let market = Market::from_expiries(spot, &expiries)?;
        let expiries =
            expiries.iter().map(|expiry| expiry.with_spot(spot)).collect::<Result<_, _>>()?;
        Ok(Self { market, date: date.map(|date| date.to_string()), expiries, dates })
    }

    /// Reads JSON or TOML. A missing `format` means 1.
    ///
    /// # Errors
    /// If a key is unknown, repeated or missing, a value is outside its domain, the maturities do not
    /// increase, or the format is a later one.
    pub fn read(document: &Document) -> Result<Self, Error> {
        Self::parse(document.text()).map_err(|error| error.in_origin(document.name()))
    }

    fn parse(text: &str) -> Result<Self, Error> {
        let mut fields =
            Fields::new(stored::parse_as(text, "market file", MOST_MEBIBYTES)?, "a market file")?;
        stored::check_format(&mut fields)?;
        if fields.keys().any(|key| key == "model") {
            return Err(Error::new(
                "this is a model, not a market; `jd calibrate --save-market` writes one",
            ));
        }
        let (spot, date) = (fields.number("spot")?, optional_date(&mut fields)?);
        let entries = match fields.require("expiries")? {
            Value::Array(entries) if !entries.is_empty() => entries,
            other => return Err(wrong_type("expiries", "a list of one or more objects", &other)),
        };
        refuse_others(&fields)?;

        let (mut expiries, mut dates) = (Vec::new(), Vec::new());
        for (number, entry) in (1..).zip(entries) {
            let read = || {
                let mut fields = Fields::new(entry, "an expiry")?;
                let expiry = Expiry::new(fields.years("maturity")?, fields.number("forward")?)?
                    .with_discount(fields.number("discount")?)?;
                let date = optional_date(&mut fields)?;
                refuse_others(&fields).map(|()| (expiry, date))
            };
            let (expiry, date) =
                read().map_err(|error| error.within(format!("expiry {number}")))?;
            expiries.push(expiry);
            dates.push(date);
        }
        Self::new(spot, date, expiries, dates)
    }

    /// The spot and the curves.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// The day of the spot as `2025-01-02`, if it is known.
    pub fn date(&self) -> Option<&str> {
        self.date.as_deref()
    }

    /// The stored expiries, nearest first. There is at least one.
    pub fn expiries(&self) -> &[Expiry] {
        &self.expiries
    }

    /// The years to a term. The date of a stored expiry gives its maturity, which counts the hour of
    /// settlement; of two on one date, the later.
    ///
    /// # Errors
    /// As [`Term::years`].
    pub fn years(&self, term: &Term) -> Result<f64, Error> {
        match self.dates.iter().rposition(|&date| date.is_some() && date == term.date()) {
            Some(place) => Ok(self.expiries[place].maturity()),
            None => term.years(self.date()),
        }
    }

    /// The file as JSON, whose numbers read back to the bit.
    pub fn to_json(&self) -> String {
        stored::to_json(&self.content())
    }

    /// Writes the file whole or not at all: as TOML if the name ends in `.toml`, and otherwise as JSON.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        stored::write(&self.content(), path)
    }

    fn content(&self) -> Value {
        let entry = |(expiry, date): (&Expiry, &Option<Date>)| {
            object([
                ("maturity", expiry.maturity().into()),
                ("date", date.map(|date| date.to_string()).into()),
                ("forward", expiry.forward().into()),
                ("discount", expiry.discount().into()),
            ])
        };
        object([
            ("format", stored::FORMAT.into()),
            ("spot", self.market.spot().into()),
            ("date", self.date().into()),
            ("expiries", self.expiries.iter().zip(&self.dates).map(entry).collect()),
        ])
    }
}

/// Without the keys whose value is unknown, since TOML has no null.
fn object(entries: [(&str, Value); 4]) -> Value {
    let known = entries.into_iter().filter(|(_, value)| !value.is_null());
    known.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>().into()
}

fn optional_date(fields: &mut Fields) -> Result<Option<Date>, Error> {
    match fields.take("date") {
        None | Some(Value::Null) => Ok(None),
        Some(Value::String(text)) => iso_date(&text).map(Some),
        Some(other) => {
            Err(wrong_type("date", "a date in quotation marks, such as \"2025-01-02\"", &other))
        }
    }
}

fn refuse_others(fields: &Fields) -> Result<(), Error> {
    match fields.keys().next() {
        Some(key) => Err(Error::new(format!("the key {} is unknown", quoted(key)))),
        None => Ok(()),
    }
}
