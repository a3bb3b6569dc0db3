//! From bids and asks to quotes, with each expiry's forward and discount from put-call parity.

use jd_core::{Curve, Domain, Expiry, OptionType};

use super::Quote;
use super::parity::{self, Line, Pair};
use crate::Error;

/// The bid and the ask of one European option, in money.
#[derive(Clone, Debug, PartialEq)]
pub struct BidAsk {
    option: jd_core::EuropeanOption,
    bid: f64,
    ask: f64,
}

impl BidAsk {
    /// A two-sided price. A bid of 0 means that there is none.
    ///
    /// # Errors
    /// Unless both are finite and at least 0.
    pub fn new(option: jd_core::EuropeanOption, bid: f64, ask: f64) -> Result<Self, Error> {
        Ok(Self {
            option,
            bid: Domain::NON_NEGATIVE.check("bid", bid)?,
            ask: Domain::NON_NEGATIVE.check("ask", ask)?,
        })
    }

    fn fault(&self) -> Option<Rejection> {
        if self.bid == 0.0 {
            Some(Rejection::NoBid)
        } else {
            (self.ask < self.bid).then_some(Rejection::Crossed)
        }
    }
}

/// Why a bid and an ask give no quote.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The option is in the money, and its twin says the same with less noise.
    #[error("it is in the money")]
    InTheMoney,
    /// The bid is 0.
    #[error("its bid is 0")]
    NoBid,
    /// The bid is above the ask.
    #[error("its bid is above its ask")]
    Crossed,
    /// It could be traded against the quote at a strike nearby for a sure profit, and the other quotes side with that one.
    #[error("its price is out of order with those of the strikes beside it")]
    Stale,
    /// Neither parity nor the spot gives a forward.
    #[error(
        "its expiry has too few calls and puts with a common strike to give a forward, and there is no spot"
    )]
    NoForward,
    /// The mid price has no implied volatility.
    #[error(transparent)]
    Unpriceable(Error),
}

/// Turns a chain of bids and asks into out-of-the-money [`Quote`]s at mid prices.
///
/// At each expiry, `call − put = D (F − K)` is a line in the strike. A repeated median finds it
/// despite stale quotes, and weighted least squares over the pairs that agree with it then gives the
/// forward `F` and the discount factor `D`. An expiry with too few pairs takes them from the spot and
/// the curves, which by default run through the other expiries.
///
/// ```
/// use jd_calib::{BidAsk, ChainConverter};
/// use jd_core::{EuropeanOption, OptionType::{Call, Put}};
///
/// let mut chain = Vec::new();
/// for (strike, call, put) in [(90.0, 14.8, 4.0), (100.0, 9.0, 7.2), (110.0, 5.0, 12.2)] {
///     chain.push(BidAsk::new(EuropeanOption::new(Call, strike, 1.0)?, call - 0.1, call + 0.1)?);
///     chain.push(BidAsk::new(EuropeanOption::new(Put, strike, 1.0)?, put - 0.1, put + 0.1)?);
/// }
/// let quotes: Vec<_> = ChainConverter::default().convert(&chain)?.into_quotes().into_iter().flatten().collect();
/// assert_eq!(quotes.len(), 3);
/// assert!((quotes[0].expiry().forward() - 102.0).abs() < 1e-9 && (quotes[0].expiry().discount() - 0.9).abs() < 1e-12);
/// # Ok::<(), jd_calib::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct ChainConverter {
    spot: Option<f64>,
    rates: Option<Curve>,
    dividends: Option<Curve>,
    ignores_parity: bool,
}

/// What a [`ChainConverter`] made of a chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    quotes: Vec<Result<Quote, Rejection>>,
    stale_pairs: usize,
    assumed: Vec<f64>,
    has_stale_spot: bool,
}

impl Chain {
    /// For each bid and ask in order, its quote or why it has none.
    pub fn into_quotes(self) -> Vec<Result<Quote, Rejection>> {
        self.quotes
    }

    /// The pairs of a call and a put that were too far from parity to count towards it.
    pub fn stale_pairs(&self) -> usize {
        self.stale_pairs
    }

    /// The maturities whose forward comes from the spot and the curves, not from parity.
    pub fn assumed_maturities(&self) -> &[f64] {
        &self.assumed
    }

    /// Whether the nearest forward from parity is too far from the spot: by over 0.5% plus 10% a year. The expiries with
    /// parity then take their discounted forward as the spot.
    pub fn has_stale_spot(&self) -> bool {
        self.has_stale_spot
    }
}

impl ChainConverter {
    /// Sets the spot: that of the quotes' market, and the source of the forwards that parity does not give.
    pub fn with_spot(self, spot: f64) -> Self {
        Self { spot: Some(spot), ..self }
    }

    /// Sets the discount factors, so that parity gives only the forwards.
    pub fn with_rates(self, rates: Curve) -> Self {
        Self { rates: Some(rates), ..self }
    }

    /// Sets the dividend yield, for expiries without parity.
    pub fn with_dividends(self, dividends: Curve) -> Self {
        Self { dividends: Some(dividends), ..self }
    }

    /// Without parity, every forward comes from the spot and the curves, as suits a market that states its forwards.
    pub fn with_parity(self, uses_parity: bool) -> Self {
        Self { ignores_parity: !uses_parity, ..self }
    }

    /// Reads a chain in any order.
    ///
    /// # Errors
    /// If the spot is not above 0, or a curve gives a forward or a discount factor out of range.
    pub fn convert(&self, chain: &[BidAsk]) -> Result<Chain, Error> {
        let mut sorted: Vec<&BidAsk> = chain.iter().collect();
        // Positive numbers sort like their bits. Of repeated quotes, the tightest comes first.
        sorted.sort_by_key(|quote| {
            [
                quote.option.maturity(),
                quote.option.strike(),
                (quote.ask - quote.bid).abs(),
                quote.bid,
            ]
            .map(f64::to_bits)
        });
        let (mut implied, mut assumed, mut stale_pairs) = (Vec::new(), Vec::new(), 0);
        for (maturity, line) in self.lines(&sorted)? {
            match line {
                Some(line) => {
                    stale_pairs += line.stale_pairs;
                    implied
                        .push(Expiry::new(maturity, line.forward)?.with_discount(line.discount)?);
                }
                None => assumed.push(maturity),
            }
        }
        // Within weeks, interest and dividends cannot take a forward far from the spot.
        let has_stale_spot = self.spot.zip(implied.first()).is_some_and(|(spot, nearest)| {
            libm::log(nearest.forward() / spot).abs() > 0.005 + 0.1 * nearest.maturity()
        });
        if let Some(spot) = self.spot.filter(|_| !has_stale_spot) {
            implied =
                implied.iter().map(|expiry| expiry.with_spot(spot)).collect::<Result<_, _>>()?;
        }

        let market = self.spot.map(|spot| self.market(spot, &implied)).transpose()?;
        let quote = |prices: &BidAsk| -> Result<Result<Quote, Rejection>, Error> {
            let option = &prices.option;
            let expiry = match (
                implied.binary_search_by(|expiry| expiry.maturity().total_cmp(&option.maturity())),
                &market,
            ) {
                (Ok(place), _) => implied[place],
                (Err(_), Some(market)) => market.expiry(option.maturity())?,
                (Err(_), None) => return Ok(Err(Rejection::NoForward)),
            };
            let is_in_the_money = option.option_type()
                != OptionType::out_of_the_money(expiry.forward(), option.strike());
            Ok(match is_in_the_money.then_some(Rejection::InTheMoney).or(prices.fault()) {
                Some(rejection) => Err(rejection),
                None => Quote::from_bid_ask(
                    option.option_type(),
                    option.strike(),
                    prices.bid..=prices.ask,
                    &expiry,
                )
                .map_err(Rejection::Unpriceable),
            })
        };
        assumed.retain(|_| market.is_some());
        let mut quotes = chain.iter().map(quote).collect::<Result<Vec<_>, _>>()?;
        reject_stale(chain, &mut quotes);
        Ok(Chain { quotes, stale_pairs, assumed, has_stale_spot })
    }

    /// Each maturity of the sorted quotes, with its line of parity if it has one.
    fn lines(&self, sorted: &[&BidAsk]) -> Result<Vec<(f64, Option<Line>)>, Error> {
        let expiries =
            || sorted.chunk_by(|left, right| left.option.maturity() == right.option.maturity());
        let mut lines = Vec::new();
        for quotes in expiries() {
            let maturity = quotes[0].option.maturity();
            let discount = self.rates.as_ref().map(|rates| rates.discount(maturity)).transpose()?;
            lines.push((
                maturity,
                parity::fit(&pairs(quotes), discount, maturity).filter(|_| !self.ignores_parity),
            ));
        }
        // A slope that is a little off is a wild rate over a few days. The other expiries know better.
        let (maturities, discounts): (Vec<f64>, Vec<f64>) = (lines.iter())
            .filter_map(|(maturity, line)| {
                Some((*maturity, line.as_ref().filter(|line| line.has_usual_rate)?.discount))
            })
            .unzip();
        let usual = if maturities.is_empty() {
            Curve::default()
        } else {
            Curve::from_discount_factors(&maturities, &discounts)?
        };
        for ((maturity, line), quotes) in lines.iter_mut().zip(expiries()) {
            if line.as_ref().is_some_and(|line| !line.has_usual_rate) {
                *line = parity::fit(&pairs(quotes), Some(usual.discount(*maturity)?), *maturity);
            }
        }
        Ok(lines)
    }

    /// The market with the curves given, or else with those through the implied expiries.
    fn market(&self, spot: f64, implied: &[Expiry]) -> Result<jd_core::Market, Error> {
        let market = jd_core::Market::new(spot)?;
        let maturities: Vec<f64> = implied.iter().map(Expiry::maturity).collect();
        let curve = |given: &Option<Curve>, factor: &dyn Fn(&Expiry) -> f64| match given {
            Some(curve) => Ok(curve.clone()),
            None if implied.is_empty() => Ok(Curve::default()),
            None => Curve::from_discount_factors(
                &maturities,
                &implied.iter().map(factor).collect::<Vec<_>>(),
            ),
        };
        let dividends = curve(&self.dividends, &|expiry| expiry.discounted_forward() / spot)?;
        Ok(market.with_rates(curve(&self.rates, &Expiry::discount)?).with_dividends(dividends))
    }
}

fn reject_stale(chain: &[BidAsk], quotes: &mut [Result<Quote, Rejection>]) {
    let side = |&place: &usize| {
        (
            chain[place].option.maturity().to_bits(),
            chain[place].option.option_type() == OptionType::Call,
        )
    };
    let mut places: Vec<usize> = (0..chain.len()).filter(|&place| quotes[place].is_ok()).collect();
    // From the cheapest on: a put gains with its strike, and a call loses.
    places.sort_by_key(|place| {
        (
            side(place),
            chain[*place].option.strike().to_bits() ^ if side(place).1 { u64::MAX } else { 0 },
            chain[*place].bid.to_bits(),
        )
    });
    for same in places.chunk_by(|left, right| side(left) == side(right)) {
        let prices: Vec<_> =
            same.iter().map(|&place| chain[place].bid..=chain[place].ask).collect();
        super::stale::out_of_order(&prices)
            .into_iter()
            .for_each(|own| quotes[same[own]] = Err(Rejection::Stale));
    }
}

/// The strikes of one expiry that have a sound call and a sound put.
fn pairs(quotes: &[&BidAsk]) -> Vec<Pair> {
    let pair = |same: &[&BidAsk]| {
        let sound = |option_type| {
            same.iter()
                .find(|quote| quote.option.option_type() == option_type && quote.fault().is_none())
        };
        let (call, put) = (sound(OptionType::Call)?, sound(OptionType::Put)?);
        let (low, high) = (call.bid - put.ask, call.ask - put.bid);
        Some(Pair {
            strike: call.option.strike(),
            difference: 0.5 * (low + high),
            half_width: 0.5 * (high - low),
        })
    };
    quotes
        .chunk_by(|left, right| left.option.strike() == right.option.strike())
        .filter_map(pair)
        .collect()
}
