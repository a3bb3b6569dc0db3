//! `jd price --batch`.

use jd_fourier::Pricer;
use jd_io::{PriceRequest, Source};
use serde_json::{Value, json};

use crate::arguments::DOUBTFUL_RATE;
use crate::commands::batch;
use crate::{Common, Outcome};

pub(super) fn run(source: &Source, pricer: &Pricer, common: &Common) -> Outcome {
    common.protect(source)?;
    common.refuse_report("a batch")?;
    let document = source.read()?;
    batch::run(
        &document,
        jd_io::read_price_batch(&document),
        pricer.clone(),
        answer,
        has_doubtful_carry,
        common,
    )
}

fn has_doubtful_carry(request: &PriceRequest) -> bool {
    let expiry = request.expiry();
    [expiry.discount(), expiry.discounted_forward() / expiry.spot()]
        .iter()
        .any(|factor| factor.ln().abs() > DOUBTFUL_RATE * expiry.maturity())
}

fn answer(pricer: &mut Pricer, request: &PriceRequest) -> Outcome<Value> {
    let prices = pricer.price_strikes(&[request.strike()], request.model(), request.expiry())?[0];
    Ok(
        json!({ "call": prices.call().value(), "put": prices.put().value(), "error_estimate": prices.error() }),
    )
}
