//! `jd price --batch`.

use jd_fourier::Pricer;
use jd_io::{BatchLine, PriceRequest, Source};
use rayon::prelude::*;
use serde_json::json;

use crate::arguments::DOUBTFUL_RATE;
use crate::{Common, Failure, Outcome, output};

/// The lines parsed at a time, which bounds the memory that parsed lines take.
const CHUNK: usize = 4096;

/// Prints one JSON line for each input line, in order.
pub(super) fn run(source: &Source, pricer: &Pricer, common: &Common) -> Outcome {
    common.protect(source)?;
    let document = source.read()?;
    let mut lines = jd_io::read_price_batch(&document).peekable();
    let (mut text, mut count, mut failed, mut first_failure) = (String::new(), 0, 0, None);
    let mut doubtful = None;
    while lines.peek().is_some() {
        let chunk: Vec<_> = lines.by_ref().take(CHUNK).collect();
        let answers: Vec<_> = chunk
            .par_iter()
            .map_with(pricer.clone(), |pricer, line| answer(line, pricer, document.name()))
            .collect();
        for (line, answer) in chunk.iter().zip(answers) {
            let fields = answer.unwrap_or_else(|message| {
                failed += 1;
                first_failure.get_or_insert_with(|| message.clone());
                format!("\"error\":{}", json!(message))
            });
            text += &format!("{{\"id\":{},{fields}}}\n", line.id());
        }
        count += chunk.len();
        doubtful = doubtful.or(chunk
            .iter()
            .find(|line| line.request().is_ok_and(has_doubtful_carry))
            .map(BatchLine::line));
    }
    output::write(&text, common.out.as_deref())?;
    if let Some(line) = doubtful {
        output::tell(
            "warning",
            &format!(
                "{}, line {line}: the rate or the dividend looks like a percentage: 0.05 means 5%",
                document.name()
            ),
        );
    }
    match first_failure {
        Some(first) => Err(Failure::no_answer(format!(
            "{failed} of {count} lines failed; the first is {first}"
        ))),
        None => Ok(()),
    }
}

fn has_doubtful_carry(request: &PriceRequest) -> bool {
    let expiry = request.expiry();
    [expiry.discount(), expiry.discounted_forward() / expiry.spot()]
        .iter()
        .any(|factor| factor.ln().abs() > DOUBTFUL_RATE * expiry.maturity())
}

/// The keys that follow the id, or why there are none.
fn answer(
    line: &BatchLine<PriceRequest>,
    pricer: &mut Pricer,
    origin: &str,
) -> Result<String, String> {
    let request = line.request().map_err(ToString::to_string)?;
    let priced = pricer.price_strikes(&[request.strike()], request.model(), request.expiry());
    let prices = priced.map_err(|error| format!("{origin}, line {}: {error}", line.line()))?[0];
    let [call, put, error] =
        [prices.call().value(), prices.put().value(), prices.error()].map(|number| json!(number));
    Ok(format!("\"call\":{call},\"put\":{put},\"error_estimate\":{error}"))
}
