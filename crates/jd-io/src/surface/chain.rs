//! Rows with a bid and an ask.

use jd_calib::{BidAsk, ChainConverter, Quote, Rejection};
use jd_core::{Curve, EuropeanOption};
use jd_math::statistics::median;
use jd_math::text::{Readable, list};

use super::fields::{ASK, BID, DIVIDEND};
use super::layout::{Layout, Placed, Skip, unpriceable};
use super::{DropReason, SurfaceReader};
use crate::Error;
use crate::table::Row;

/// What the rows say of the market besides their prices. The first row of a maturity speaks for it.
#[derive(Default)]
struct Stated {
    spots: Vec<(f64, f64)>,
    rates: Vec<(f64, f64)>,
    dividends: Vec<(f64, f64)>,
    /// Of the options deep in the money: the ask over what exercise would pay now.
    depths: Vec<f64>,
}

impl Stated {
    fn note_depth(&mut self, option: &EuropeanOption, ask: f64, spot: Option<f64>) {
        let intrinsic = spot
            .map(|spot| option.option_type().payoff(spot, option.strike()))
            .filter(|&value| value > 0.1 * option.strike());
        self.depths.extend(intrinsic.filter(|_| ask > 0.0).map(|intrinsic| ask / intrinsic));
    }

    /// With prices in coin each row states its expiry's forward. The nearest stands for the spot, and yields lead to the others.
    fn take_as_forwards(&mut self) -> Result<(), Error> {
        self.spots.sort_by(|left, right| left.0.total_cmp(&right.0));
        let by_expiry = self.spots.chunk_by(|left, right| left.0 == right.0);
        let forwards: Vec<_> = by_expiry
            .filter_map(|same| Some((same[0].0, median(same.iter().map(|own| own.1))?)))
            .collect();
        let rates = curve(self.rates.clone())?.unwrap_or_default();
        self.rates.extend(self.rates.is_empty().then_some((1.0, 0.0)));
        self.spots = forwards.iter().copied().take(1).collect();
        let dividend = |&(maturity, forward): &(f64, f64)| {
            Ok((maturity, rates.zero_rate(maturity)? - (forward / forwards[0].1).ln() / maturity))
        };
        self.dividends = forwards.iter().map(dividend).collect::<Result<_, Error>>()?;
        Ok(())
    }
}

/// For each row, its quote or why it has none.
pub(super) fn quotes(
    rows: &[Row],
    layout: &Layout<'_>,
    given: &SurfaceReader,
    warnings: &mut Vec<String>,
) -> Result<Vec<Result<Quote, Skip>>, Error> {
    let (mut stated, mut prices) = (Stated::default(), Vec::new());
    let mut read = |placed @ (_, row): Placed<'_>| -> Result<f64, Skip> {
        let (weight, maturity) = (layout.weight(row)?, layout.maturity(placed)?);
        let option =
            EuropeanOption::new(layout.option_type(placed)?, layout.strike(placed)?, maturity)?;
        let (bid, ask, spot) =
            (layout.required(row, BID)?, layout.required(row, ASK)?, layout.spot(row)?);
        stated.note_depth(&option, ask, spot);
        let bid_ask = BidAsk::new(option, bid, ask)?;
        stated.spots.extend(spot.map(|spot| (maturity, spot)));
        stated.rates.extend(layout.rate(row, maturity)?.map(|rate| (maturity, rate)));
        stated.dividends.extend(
            layout.optional(row, DIVIDEND)?.or(given.dividend).map(|dividend| (maturity, dividend)),
        );
        prices.push(bid_ask);
        Ok(weight)
    };
    let weights: Vec<_> = rows.iter().enumerate().map(&mut read).collect();

    if let Some(depth) = median(std::mem::take(&mut stated.depths)).filter(|&depth| depth < 0.05) {
        return Err(Error::new(format!(
            "options deep in the money ask {:.2} of what they would pay; check the spot, or give --unit price=coin or --unit strike=thousandths",
            Readable(depth)
        )));
    }
    let has_dividends = !stated.dividends.is_empty();
    if layout.scale.is_coin {
        stated.take_as_forwards()?;
    }
    let (has_carry, spot) =
        (!stated.rates.is_empty(), median(stated.spots.iter().map(|own| own.1)));
    let reader = spot.into_iter().fold(
        ChainConverter::default().with_parity(!layout.scale.is_coin),
        ChainConverter::with_spot,
    );
    let reader = curve(stated.rates)?.into_iter().fold(reader, ChainConverter::with_rates);
    let chain = curve(stated.dividends)?
        .into_iter()
        .fold(reader, ChainConverter::with_dividends)
        .convert(&prices)?;

    if chain.stale_pairs() > 0 {
        warnings.push(format!(
            "pairs of a call and a put left out of the forwards as too far from parity: {}",
            chain.stale_pairs()
        ));
    }
    if chain.assumed_maturities().is_empty() || layout.scale.is_coin {
        warnings.extend(has_dividends.then(|| {
            "the dividend is not used, as put-call parity gives every forward".to_owned()
        }));
    } else {
        const MOST_LISTED: usize = 10;
        let assumed = chain.assumed_maturities();
        let listed =
            assumed.iter().take(MOST_LISTED).map(|&maturity| format!("{:.4}", Readable(maturity)));
        let maturities = list(listed.chain(
            (assumed.len() > MOST_LISTED).then(|| format!("{} more", assumed.len() - MOST_LISTED)),
        ));
        let carry = if has_carry {
            "the rate"
        } else {
            "any other expiries (or a rate of 0; give --rate and --dividend)"
        };
        warnings.push(format!("put-call parity gives no plausible forward at maturity {maturities}, so it comes from the spot and {carry}"));
    }
    let spot = spot.filter(|_| chain.has_stale_spot());
    let quotes = chain.into_quotes();
    warnings.extend(spot.and_then(|spot| stale_spot(spot, &quotes)));
    let mut quotes = quotes.into_iter();
    let quote = |weight: Result<f64, Skip>| {
        let weight = weight?;
        Ok(quotes.next().unwrap_or(Err(Rejection::NoForward)).map_err(skip)?.with_weight(weight)?)
    };
    Ok(weights.into_iter().map(quote).collect())
}

fn stale_spot(spot: f64, quotes: &[Result<Quote, Rejection>]) -> Option<String> {
    let nearest = quotes
        .iter()
        .flatten()
        .map(Quote::expiry)
        .min_by(|left, right| left.maturity().total_cmp(&right.maturity()))?;
    Some(format!(
        "the spot {} looks stale, as the nearest forward is {:.6}; the fit follows the forwards",
        Readable(spot),
        Readable(nearest.forward())
    ))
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
        Rejection::Stale => DropReason::Stale,
        Rejection::Crossed => DropReason::Crossed,
        _ => DropReason::NoForward,
    };
    Skip::Drop(reason, rejection.to_string())
}
