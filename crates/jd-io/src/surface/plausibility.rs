//! Quotes that are each valid but unlikely together.

use std::collections::HashMap;

use jd_calib::Quote;
use jd_core::OptionType;
use jd_math::statistics::median;
use jd_math::text::Readable;

/// Warnings about quotes, each with its line.
pub(super) fn warnings(quotes: &[(u64, Quote)]) -> impl Iterator<Item = String> {
    odd_forward(quotes)
        .into_iter()
        .chain(odd_strikes(quotes))
        .chain(repeat(quotes))
        .chain(parity_gap(quotes))
}

/// The first quote whose forward is 2% from the median of its maturity.
fn odd_forward(quotes: &[(u64, Quote)]) -> Option<String> {
    let mut sorted: Vec<_> = quotes.iter().map(|(line, quote)| (*line, quote.expiry())).collect();
    // Positive numbers sort like their bits.
    sorted.sort_by_key(|(_, expiry)| [expiry.maturity(), expiry.forward()].map(f64::to_bits));
    let odd =
        sorted.chunk_by(|left, right| left.1.maturity() == right.1.maturity()).flat_map(|same| {
            let usual = same[same.len() / 2].1.forward();
            same.iter().map(move |(line, expiry)| (*line, expiry.forward(), usual))
        });
    let (line, forward, usual) = odd
        .filter(|(_, forward, usual)| (forward / usual - 1.0).abs() > 0.02)
        .min_by_key(|found| found.0)?;
    let (forward, usual) = (Readable(forward), Readable(usual));
    Some(format!(
        "line {line}: the forward is {forward:.6}, but {usual:.6} on other rows of that maturity; check its spot and rate"
    ))
}

/// The first option with a bid and an ask on two lines, as in joined snapshots.
fn repeat(quotes: &[(u64, Quote)]) -> Option<String> {
    let mut seen = HashMap::new();
    let (line, earlier) =
        quotes.iter().filter(|(_, quote)| quote.spread().is_some()).find_map(|(line, quote)| {
            Some((
                line,
                seen.insert([quote.expiry().maturity(), quote.strike()].map(f64::to_bits), line)?,
            ))
        })?;
    Some(format!(
        "line {line} has the expiry and the strike of line {earlier}, and both count; if the table joins snapshots or kinds of contract, keep one, as --date does with an hour"
    ))
}

/// A call and a put of one strike have one volatility, unless the forward is wrong.
fn parity_gap(quotes: &[(u64, Quote)]) -> Option<String> {
    let place = |quote: &Quote| [quote.expiry().maturity(), quote.strike()].map(f64::to_bits);
    let of_type = |option_type| {
        quotes
            .iter()
            .map(|(_, quote)| quote)
            .filter(move |quote| quote.option_type() == option_type)
    };
    let puts: HashMap<_, _> =
        of_type(OptionType::Put).map(|put| (place(put), put.implied_vol())).collect();
    let gap = median(
        of_type(OptionType::Call)
            .filter_map(|call| Some(call.implied_vol() - puts.get(&place(call))?)),
    )?;
    (gap.abs() > 0.01).then(|| {
        format!(
            "calls and puts of one strike differ by a median of {:.1} vol points, so the forwards are probably wrong; check --spot, --rate and --dividend",
            100.0 * gap.abs()
        )
    })
}

fn odd_strikes(quotes: &[(u64, Quote)]) -> Option<String> {
    let moneyness = quotes.iter().map(|(_, quote)| quote.strike() / quote.expiry().forward());
    let nearest = moneyness.min_by(|left, right| left.ln().abs().total_cmp(&right.ln().abs()))?;
    let problem = format!(
        "the strike nearest the money is {:.3} times its forward; are strikes and spot in the same unit?",
        Readable(nearest)
    );
    (!(0.33..3.0).contains(&nearest)).then_some(problem)
}
