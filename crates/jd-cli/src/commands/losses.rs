//! What the commands on losses share.

use jd_actuarial::Layer;
use jd_io::LossReader;
use jd_math::text::Readable;

use crate::table::significant;
use crate::{Common, Outcome};

pub(super) fn loss_reader(common: &Common) -> Outcome<LossReader> {
    Ok(common.tables.title()?.into_iter().fold(LossReader::default(), LossReader::with_column))
}

/// Reads `LIMITxsATTACHMENT`, or `FROM..TO` whose end may be left out.
pub(super) fn layer(text: &str) -> Result<Layer, String> {
    const FORM: &str = "expected a limit in excess of an attachment, as 40xs10 or unlimitedxs10; or a range, as 10..50 or 10..";
    let text = text.to_lowercase();
    let number = |part: &str| match part.trim() {
        "" | "unlimited" => Ok(f64::INFINITY),
        digits => digits.parse().map_err(|_| FORM),
    };
    let (limit, attachment) = match (text.split_once("xs"), text.split_once("..")) {
        (Some((limit, attachment)), _) => (number(limit)?, number(attachment)?),
        (_, Some((from, to))) if !to.starts_with('.') => {
            (number(to)? - number(from)?, number(from)?)
        }
        _ => return Err(FORM.to_owned()),
    };
    let above = Layer::above(attachment);
    if limit == f64::INFINITY { above } else { above.and_then(|layer| layer.with_limit(limit)) }
        .map_err(|error| error.to_string())
}

/// "40 xs 10".
pub(super) fn layer_words(layer: Layer) -> String {
    let limit =
        layer.limit().map_or("unlimited".to_owned(), |limit| format!("{:#}", Readable(limit)));
    format!("{limit} xs {:#}", Readable(layer.attachment()))
}

/// A number that may be infinite.
pub(super) fn shown(value: f64, digits: i32) -> String {
    if value.is_finite() {
        significant(rounded(value, digits), digits)
    } else {
        "infinite".to_owned()
    }
}

/// With zeros in place of the digits of a large amount that do not count.
pub(super) fn rounded(value: f64, digits: i32) -> f64 {
    format!("{value:.*e}", (digits - 1).max(0) as usize).parse().unwrap_or(value)
}

/// Why some moments are `null`.
pub(super) fn missing_moments(mean: f64, deviation: f64) -> Option<String> {
    let (alpha, missing) = if mean.is_infinite() {
        (1, "mean, and all that rests on it, is")
    } else {
        (2, "standard deviation is")
    };
    deviation.is_infinite().then(|| {
        format!("the {missing} infinite, as alpha is at most {alpha} and nothing limits a loss")
    })
}

/// One entry of a list of amounts. `1,000,000` would otherwise pass for three.
pub(super) fn amount(entry: &str) -> Result<f64, String> {
    if entry.len() == 3 && entry.starts_with('0') && entry.bytes().all(|byte| byte.is_ascii_digit())
    {
        return Err(
            "commas separate the entries of this list; write each without thousands separators"
                .to_owned(),
        );
    }
    crate::arguments::number_list(entry).map_err(|error| error.to_string())
}
