//! Options or debts to price, one JSON object a line.

use jd_core::{AnyModel, Curve, Expiry, Market};
use jd_credit::Firm;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::json::{self, Fields};
use crate::{Document, Error, ModelFile};

const LONGEST_LINE: usize = 1 << 20;

/// A model with the strike and expiry at which to price it.
#[derive(Clone, Debug)]
pub struct PriceRequest {
    model: AnyModel,
    strike: f64,
    expiry: Expiry,
}

impl PriceRequest {
    /// The model.
    pub fn model(&self) -> &AnyModel {
        &self.model
    }

    /// The strike, in money.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// The market at the option's maturity.
    pub fn expiry(&self) -> &Expiry {
        &self.expiry
    }
}

/// A firm with the model and maturity at which to value it.
#[derive(Clone, Debug)]
pub struct CreditRequest {
    model: AnyModel,
    firm: Firm,
    maturity: f64,
}

impl CreditRequest {
    /// The model of the assets.
    pub fn model(&self) -> &AnyModel {
        &self.model
    }

    /// The firm, with its interest rate.
    pub fn firm(&self) -> &Firm {
        &self.firm
    }

    /// The years until the debt is due.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }
}

/// One line of a batch. A bad line has an error of its own and does not affect the others.
#[derive(Clone, Debug)]
pub struct BatchLine<T> {
    line: u64,
    id: String,
    request: Result<T, Error>,
}

impl<T> BatchLine<T> {
    /// The line's number, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The line's `id` as JSON text; `null` if it has none or is not JSON.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What the line asks for.
    ///
    /// # Errors
    /// If the line is malformed, a key is missing, or a value is outside its domain.
    pub fn request(&self) -> Result<&T, &Error> {
        self.request.as_ref()
    }
}

/// Reads the lines that are not blank, as they are asked for.
///
/// Each is an object with `model` (an object as in a model file, or inline text), `spot`, `strike`
/// and `maturity`, and optionally `id`, `rate` and `dividend`. Other keys are ignored.
///
/// ```
/// let line = r#"{"id": "a", "model": "black-scholes:sigma=0.2", "spot": 100, "strike": 90, "maturity": 1}"#;
/// let document = jd_io::Document::from_bytes("batch.jsonl", line.as_bytes())?;
/// let lines: Vec<_> = jd_io::read_price_batch(&document).collect();
/// assert_eq!(lines[0].request().map(|request| request.strike()), Ok(90.0));
/// # Ok::<(), jd_io::Error>(())
/// ```
pub fn read_price_batch(document: &Document) -> impl Iterator<Item = BatchLine<PriceRequest>> {
    read_batch(document, price_request)
}

/// The same for firms. Each line has `model`, `asset_value`, `debt` and `maturity`, and optionally `id`,
/// `rate` and `default_point`, a fraction of the debt.
pub fn read_credit_batch(document: &Document) -> impl Iterator<Item = BatchLine<CreditRequest>> {
    read_batch(document, credit_request)
}

fn read_batch<T>(
    document: &Document,
    read: fn(Fields) -> Result<T, Error>,
) -> impl Iterator<Item = BatchLine<T>> {
    (1..).zip(document.text().lines()).filter(|(_, text)| !text.trim().is_empty()).map(
        move |(line, text)| {
            // The id is kept as written, so that no digit of a long one is lost.
            let id = serde_json::from_str::<Identified<'_>>(text)
                .ok()
                .filter(|_| text.trim_start().starts_with('{'))
                .and_then(|line| line.id);
            let request = fields(text).and_then(read);
            let request = request.map_err(|error| error.in_origin(document.name()).at_line(line));
            BatchLine { line, id: id.map_or("null", RawValue::get).to_owned(), request }
        },
    )
}

#[derive(serde::Deserialize)]
struct Identified<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
}

fn fields(text: &str) -> Result<Fields, Error> {
    if text.len() > LONGEST_LINE {
        return Err(Error::new("a line may have at most 1 MiB"));
    }
    Fields::new(json::parse(text)?, "each line")
}

fn model(fields: &mut Fields) -> Result<AnyModel, Error> {
    let file = match fields.require("model")? {
        Value::String(name) if name.starts_with("example:") => ModelFile::from_argument(&name)?,
        Value::String(inline) => ModelFile::from_inline(&inline)?,
        object => ModelFile::from_value(object)?,
    };
    file.model().cloned()
}

fn credit_request(mut fields: Fields) -> Result<CreditRequest, Error> {
    let model = model(&mut fields)?;
    let firm = Firm::new(fields.number("asset_value")?, fields.number("debt")?)?
        .with_rates(Curve::flat(fields.optional_number("rate")?.unwrap_or(0.0))?)
        .with_default_fraction(fields.optional_number("default_point")?.unwrap_or(1.0))?;
    Ok(CreditRequest { model, firm, maturity: fields.years("maturity")? })
}

fn price_request(mut fields: Fields) -> Result<PriceRequest, Error> {
    let model = model(&mut fields)?;
    let market = Market::new(fields.number("spot")?)?
        .with_rates(Curve::flat(fields.optional_number("rate")?.unwrap_or(0.0))?)
        .with_dividends(Curve::flat(fields.optional_number("dividend")?.unwrap_or(0.0))?);
    let (strike, expiry) = (fields.number("strike")?, market.expiry(fields.years("maturity")?)?);
    expiry.log_strike(strike)?;
    Ok(PriceRequest { model, strike, expiry })
}
