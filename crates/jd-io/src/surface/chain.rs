//! Rows whose own prices give the forwards and discount factors.

use jd_calib::{BidAsk, Chain, ChainConverter, Quote, Rejection};
use jd_core::{Curve, EuropeanOption};
use jd_math::statistics::median;
use jd_math::text::{Readable, list};

use super::DropReason;
use super::fields::{ASK, BID, FORWARD, PRICE};
use super::given::Given;
use super::layout::{Layout, Placed, Skip, unpriceable};
use crate::Error;
use crate::table::{Table, is_titled};

/// A number that the row of an option with this maturity states.
#[derive(Clone, Copy)]
struct Stated {
    maturity: f64,
    value: f64,
}

/// The prices of the rows, and what else they say of the market.
#[derive(Default)]
struct Gathered {
    prices: Vec<BidAsk>,
    spots: Vec<f64>,
    forwards: Vec<Stated>,
    rates: Vec<Stated>,
    dividends: Vec<Stated>,
    /// Of the options deep in the money: the ask over what exercise would pay now.
    depths: Vec<f64>,
    /// The rows with neither a bid nor an ask.
    unquoted: usize,
}

impl Gathered {
    /// Takes in one row, and returns its weight.
    fn add(
        &mut self,
        placed @ (_, row): Placed<'_>,
        layout: &Layout<'_>,
        given: &Given,
    ) -> Result<f64, Skip> {
        let (weight, maturity) = (layout.weight(row)?, layout.maturity(placed)?);
        let (option_type, strike) = (layout.option_type(placed)?, layout.strike(placed)?);
        let option = EuropeanOption::new(option_type, strike, maturity)?;
        let (prices, ask) = match layout.optional(row, PRICE)? {
            Some(price) => (BidAsk::from_price(option, price)?, price),
            None => {
                let (bid, ask) = (layout.required(row, BID)?, layout.required(row, ASK)?);
                (BidAsk::new(option, bid, ask)?, ask)
            }
        };
        let (spot, rate, dividend) =
            (layout.spot(row)?, layout.rate(row, maturity)?, layout.dividend(row, maturity)?);
        let forward = match &given.market {
            Some(market) => Some(market.expiry(maturity)?.forward()),
            // With prices in coin, the underlying price of a row is its expiry's forward.
            None if layout.scale.is_coin => spot,
            None => layout.if_filled(row, FORWARD)?,
        };

        let stated = |value: Option<f64>| value.map(|value| Stated { maturity, value });
        self.prices.push(prices);
        self.spots.extend(spot.filter(|_| !layout.scale.is_coin));
        self.forwards.extend(stated(forward));
        self.rates.extend(stated(rate));
        self.dividends.extend(stated(dividend));
        self.unquoted += usize::from(ask == 0.0);
        let intrinsic = spot.map_or(0.0, |spot| option_type.payoff(spot, strike));
        if ask > 0.0 && intrinsic > 0.1 * strike {
            self.depths.push(ask / intrinsic);
        }
        Ok(weight)
    }

    /// Refuses prices that cannot be fitted as they are.
    fn check(
        &self,
        table: &Table,
        layout: &Layout<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        if let Some(depth) = median(self.depths.iter().copied()).filter(|&depth| depth < 0.05) {
            return Err(Error::new(format!(
                "options deep in the money ask {:.2} of what they would pay; check the spot, or give --unit price=coin or --unit strike=thousandths",
                Readable(depth)
            )));
        }
        if layout.column(ASK).is_none() || 2 * self.unquoted <= self.prices.len() {
            return Ok(());
        }
        const LAST_PRICES: [&str; 7] =
            ["last_price", "last", "last_sale", "ltp", "mark", "settle", "close"];
        let titled =
            |name: &&str| table.unknown_titles().iter().find(|title| is_titled(title, name));
        let title = LAST_PRICES
            .iter()
            .find_map(titled)
            .map_or("TITLE".to_owned(), |title| title.replace(' ', "_"));
        let advice = format!(
            "as in a chain that was saved while the market was closed; --column price={title} fits the last trades instead"
        );
        if self.unquoted == self.prices.len() {
            return Err(Error::new(format!("every bid and ask is 0, {advice}")));
        }
        warnings.push(format!("most bids and asks are 0, {advice}"));
        Ok(())
    }

    fn converter(&self, layout: &Layout<'_>) -> Result<ChainConverter, Error> {
        let mut converter = ChainConverter::default()
            .with_exercise(layout.product.exercise)
            .with_futures(layout.product.is_on_futures);
        if let Some(spot) = self.spot() {
            converter = converter.with_spot(spot);
        }
        for Stated { maturity, value } in medians(&self.forwards) {
            converter = converter.with_forward(maturity, value);
        }
        // A price in coin is a share of the forward, so it holds no interest.
        if let Some(rates) = curve(&self.rates)?.or(layout.scale.is_coin.then(Curve::default)) {
            converter = converter.with_rates(rates);
        }
        if let Some(dividends) = curve(&self.dividends)? {
            converter = converter.with_dividends(dividends);
        }
        Ok(converter)
    }

    fn spot(&self) -> Option<f64> {
        median(self.spots.iter().copied())
    }
}

/// For each row, its quote or why it has none.
pub(super) fn quotes(
    table: &Table,
    layout: &Layout<'_>,
    given: &Given,
    warnings: &mut Vec<String>,
) -> Result<Vec<Result<Quote, Skip>>, Error> {
    let mut gathered = Gathered::default();
    let weights: Vec<_> =
        table.rows().iter().enumerate().map(|placed| gathered.add(placed, layout, given)).collect();
    gathered.check(table, layout, warnings)?;
    let chain = gathered.converter(layout)?.convert(&gathered.prices)?;

    let quotes = chain.clone().into_quotes();
    warnings.extend(remarks(&chain, &quotes, &gathered, layout, given));
    let mut quotes = quotes.into_iter();
    let quote = |weight: Result<f64, Skip>| {
        let weight = weight?;
        Ok(quotes.next().unwrap_or(Err(Rejection::NoForward)).map_err(skip)?.with_weight(weight)?)
    };
    Ok(weights.into_iter().map(quote).collect())
}

/// What to know of the market that a chain gave.
fn remarks(
    chain: &Chain,
    quotes: &[Result<Quote, Rejection>],
    gathered: &Gathered,
    layout: &Layout<'_>,
    given: &Given,
) -> Vec<String> {
    let mut remarks = Vec::new();
    let expiries = || quotes.iter().flatten().map(Quote::expiry);
    let by_maturity = |left: &&jd_core::Expiry, right: &&jd_core::Expiry| {
        left.maturity().total_cmp(&right.maturity())
    };
    let (Some(nearest), Some(longest)) =
        (expiries().min_by(by_maturity), expiries().max_by(by_maturity))
    else {
        return remarks;
    };
    if chain.has_scattered_forwards() && !layout.product.is_on_futures {
        remarks.push("the forwards move from one expiry to the next by more than interest and dividends explain; unless the asset is hard to borrow, these are options on futures, which a model of one asset does not describe".to_owned());
    }
    if let Some(spot) = gathered.spot().filter(|_| chain.has_stale_spot()) {
        remarks.push(format!(
            "the spot {} looks stale, as the nearest forward is {:.6}; the fit follows the forwards",
            Readable(spot),
            Readable(nearest.forward())
        ));
    }
    if chain.leaves_rate_open() {
        // Adding 0 turns a rate of -0 into 0.
        let percent = |expiry: &jd_core::Expiry| {
            format!("{:.2}%", -100.0 * expiry.discount().ln() / expiry.maturity() + 0.0)
        };
        let mut ends = vec![percent(nearest), percent(longest)];
        ends.dedup();
        remarks.push(format!("the quotes leave the interest rate open, and it is taken as {}; give --rate or --curve", ends.join(" to ")));
    }
    if chain.stale_pairs() > 0 {
        remarks.push(format!(
            "pairs of a call and a put left out of the forwards as too far from parity: {}",
            chain.stale_pairs()
        ));
    }

    let assumed = chain.assumed_maturities();
    if !assumed.is_empty() {
        const MOST_LISTED: usize = 10;
        let listed =
            assumed.iter().take(MOST_LISTED).map(|&maturity| format!("{:.4}", Readable(maturity)));
        let rest =
            (assumed.len() > MOST_LISTED).then(|| format!("{} more", assumed.len() - MOST_LISTED));
        let dividends = if gathered.dividends.is_empty() {
            "the dividend yield of any other expiries (or else 0; give --dividend)"
        } else {
            "the dividend yield"
        };
        remarks.push(format!(
            "put-call parity gives no plausible forward at maturity {}, so it comes from the spot, the rate and {dividends}",
            list(listed.chain(rest))
        ));
    } else if !gathered.dividends.is_empty() && given.market.is_none() {
        remarks.push(
            "the dividend is not used, as put-call parity or a column gives every forward"
                .to_owned(),
        );
    }
    remarks
}

/// The median value at each maturity, nearest first.
fn medians(stated: &[Stated]) -> Vec<Stated> {
    let mut stated = stated.to_vec();
    stated.sort_by(|left, right| left.maturity.total_cmp(&right.maturity));
    let middle = |same: &[Stated]| {
        Some(Stated { value: median(same.iter().map(|stated| stated.value))?, ..same[0] })
    };
    stated.chunk_by(|left, right| left.maturity == right.maturity).filter_map(middle).collect()
}

fn curve(stated: &[Stated]) -> Result<Option<Curve>, Error> {
    let (maturities, rates): (Vec<f64>, Vec<f64>) =
        medians(stated).iter().map(|stated| (stated.maturity, stated.value)).unzip();
    Ok((!rates.is_empty()).then(|| Curve::from_zero_rates(&maturities, &rates)).transpose()?)
}

fn skip(rejection: Rejection) -> Skip {
    let reason = match rejection {
        Rejection::Unpriceable(error) => return unpriceable(error),
        Rejection::InTheMoney => DropReason::InTheMoney,
        Rejection::NoBid => DropReason::NoBid,
        Rejection::Stale => DropReason::Stale,
        Rejection::Crossed => DropReason::Crossed,
        Rejection::Adjusted => DropReason::Adjusted,
        Rejection::OddForward => DropReason::OddForward,
        _ => DropReason::NoForward,
    };
    Skip::Drop(reason, rejection.to_string())
}
