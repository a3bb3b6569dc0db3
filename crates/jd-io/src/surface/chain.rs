//! Rows with a bid and an ask.

use jd_calib::{BidAsk, ChainReader, Quote, Rejection};
use jd_core::{Curve, EuropeanOption};
use jd_math::statistics::median;
use jd_math::text::{Readable, list};

use super::layout::{ASK, BID, DIVIDEND, Layout, STRIKE, Skip, unpriceable};
use super::{DropReason, SurfaceReader};
use crate::Error;
use crate::table::Row;

/// What the rows say of the market besides their prices. The first row of a maturity speaks for it.
#[derive(Default)]
struct Stated {
    spots: Vec<f64>,
    rates: Vec<(f64, f64)>,
    dividends: Vec<(f64, f64)>,
}

/// For each row, its quote or why it has none.
pub(super) fn quotes(
    rows: &[Row],
    layout: &Layout<'_>,
    given: &SurfaceReader,
    warnings: &mut Vec<String>,
) -> Result<Vec<Result<Quote, Skip>>, Error> {
    let (mut stated, mut prices) = (Stated::default(), Vec::new());
    let mut read = |row: &Row| -> Result<f64, Skip> {
        let (weight, maturity) = (layout.weight(row)?, layout.maturity(row)?);
        let option =
            EuropeanOption::new(layout.option_type(row)?, layout.required(row, STRIKE)?, maturity)?;
        let bid_ask = BidAsk::new(option, layout.required(row, BID)?, layout.required(row, ASK)?)?;
        stated.spots.extend(layout.spot(row)?);
        stated.rates.extend(layout.rate(row, maturity)?.map(|rate| (maturity, rate)));
        stated.dividends.extend(
            layout.optional(row, DIVIDEND)?.or(given.dividend).map(|dividend| (maturity, dividend)),
        );
        prices.push(bid_ask);
        Ok(weight)
    };
    let weights: Vec<_> = rows.iter().map(&mut read).collect();

    let (has_carry, has_dividends) = (!stated.rates.is_empty(), !stated.dividends.is_empty());
    let reader =
        median(stated.spots).into_iter().fold(ChainReader::default(), ChainReader::with_spot);
    let reader = curve(stated.rates)?.into_iter().fold(reader, ChainReader::with_rates);
    let chain = curve(stated.dividends)?
        .into_iter()
        .fold(reader, ChainReader::with_dividends)
        .read(&prices)?;

    if chain.stale_pairs() > 0 {
        warnings.push(format!(
            "pairs of a call and a put left out of the forwards as too far from parity: {}",
            chain.stale_pairs()
        ));
    }
    if chain.assumed_maturities().is_empty() {
        warnings.extend(has_dividends.then(|| {
            "the dividend is not used, as put-call parity gives every forward".to_owned()
        }));
    } else {
        let maturities = list(
            chain
                .assumed_maturities()
                .iter()
                .take(10)
                .map(|&maturity| format!("{:.4}", Readable(maturity))),
        );
        let carry = if has_carry {
            "the rate"
        } else {
            "the other expiries (or a rate of 0; give --rate and --dividend)"
        };
        warnings.push(format!("put-call parity gives no plausible forward at maturity {maturities}, so it comes from the spot and {carry}"));
    }
    let mut quotes = chain.into_quotes().into_iter();
    let quote = |weight: Result<f64, Skip>| {
        let weight = weight?;
        Ok(quotes.next().unwrap_or(Err(Rejection::NoForward)).map_err(skip)?.with_weight(weight)?)
    };
    Ok(weights.into_iter().map(quote).collect())
}

fn curve(mut pillars: Vec<(f64, f64)>) -> Result<Option<Curve>, Error> {
    pillars.sort_by(|left, right| left.0.total_cmp(&right.0));
    pillars.dedup_by_key(|pillar| pillar.0);
    let (maturities, rates): (Vec<f64>, Vec<f64>) = pillars.into_iter().unzip();
    Ok((!rates.is_empty()).then(|| Curve::from_zero_rates(&maturities, &rates)).transpose()?)
}

fn skip(rejection: Rejection) -> Skip {
    let reason = match rejection {
        Rejection::Unpriceable(error) => return unpriceable(error),
        Rejection::InTheMoney => DropReason::InTheMoney,
        Rejection::NoBid => DropReason::NoBid,
        Rejection::Crossed => DropReason::Crossed,
        _ => DropReason::NoForward,
    };
    Skip::Drop(reason, rejection.to_string())
}
