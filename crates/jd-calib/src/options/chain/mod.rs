//! From the bids and asks of a chain to quotes, on a market that the chain itself implies.

mod adjusted;
mod american;
mod bid_ask;
mod carry;
mod forwards;
mod parity;
mod rates;
mod result;
mod slice;
mod stale;
mod survey;

use jd_core::{Curve, Domain, Expiry, Market, OptionType};
use rayon::prelude::*;

pub use bid_ask::{BidAsk, Rejection};
pub use result::{Chain, Premiums};

use carry::{Rates, Setting};
use slice::{Row, Slice};
use survey::Survey;

use super::Quote;
use crate::Error;

/// When the quoted options can be exercised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exercise {
    /// At maturity only.
    #[default]
    European,
    /// At any time.
    American,
}

/// Turns a chain of bids and asks into out-of-the-money European [`Quote`]s at mid prices.
///
/// 1. Adjusted contracts are found by their second line of parity, and left out. So is an expiry whose
///    forward disagrees with the spot and the expiries beside it.
/// 2. At each expiry, `call − put = D (F − K)` is a line in the strike. Weighted least squares over the
///    pairs that are not stale gives the forward `F`, and a reading of the discount factor `D`.
/// 3. The discount factors come from one smooth curve through those readings, each weighted by its precision.
/// 4. An expiry without pairs takes its forward from the spot and the curves, which by default run
///    through the other expiries.
///
/// For [`Exercise::American`], steps 2 and 3 match the American volatilities of calls and puts instead,
/// and each quote is the European option with that volatility. Dividends count as an even yield up to each expiry.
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
    /// Each maturity with the forward that was given for it, in order.
    forwards: Vec<(f64, f64)>,
    exercise: Exercise,
    ignores_parity: bool,
    is_on_futures: bool,
}

impl ChainConverter {
    /// Sets the spot: that of the quotes' market, and the source of the forwards that parity does not give.
    /// By default it is the nearest discounted forward, and an expiry without pairs is left out.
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

    /// Sets the forward of the options with exactly this maturity. It is used whatever parity says.
    pub fn with_forward(mut self, maturity: f64, forward: f64) -> Self {
        match self.forwards.binary_search_by(|given| given.0.total_cmp(&maturity)) {
            Ok(place) => self.forwards[place].1 = forward,
            Err(place) => self.forwards.insert(place, (maturity, forward)),
        }
        self
    }

    /// Sets the right of exercise. The default is European.
    pub fn with_exercise(self, exercise: Exercise) -> Self {
        Self { exercise, ..self }
    }

    /// Without parity, every forward that was not given comes from the spot and the curves.
    pub fn with_parity(self, uses_parity: bool) -> Self {
        Self { ignores_parity: !uses_parity, ..self }
    }

    /// For options on futures, each expiry has an underlying of its own. No forward is then judged by the
    /// spot or by the others.
    pub fn with_futures(self, is_on_futures: bool) -> Self {
        Self { is_on_futures, ..self }
    }

    /// Reads a chain in any order.
    ///
    /// # Errors
    /// If the spot or a given forward is not above 0, or a curve gives a forward or a discount factor out of range.
    pub fn convert(&self, chain: &[BidAsk]) -> Result<Chain, Error> {
        self.spot.map(Market::new).transpose()?;
        for &(_, forward) in &self.forwards {
            Domain::POSITIVE.check("forward", forward)?;
        }
        let mut slices = Slice::all(chain);
        let mut quotes = vec![Err(Rejection::NoForward); chain.len()];
        let Survey { mut nodes, has_stale_spot, has_scattered_forwards } =
            Survey::new(self, &mut slices, &mut quotes)?;

        let setting = Setting {
            exercise: self.exercise,
            spot: self.spot.filter(|_| !has_stale_spot),
            rates: self.rates.as_ref(),
        };
        let rates = setting.solve(&mut nodes)?;

        let mut assumed = Vec::new();
        if let Some(spot) = setting.spot(&nodes) {
            let implied =
                nodes.iter().map(|node| node.expiry(spot)).collect::<Result<Vec<_>, _>>()?;
            let market = self.market(spot, &implied)?;
            for slice in &slices {
                let expiry = match implied
                    .binary_search_by(|expiry| expiry.maturity().total_cmp(&slice.maturity))
                {
                    Ok(place) => implied[place],
                    Err(_) if self.spot.is_none() => continue,
                    Err(_) => {
                        assumed.push(slice.maturity);
                        self.assumed_expiry(&market, &setting, &rates, slice.maturity)?
                    }
                };
                self.quote_slice(slice, &expiry, &mut quotes);
            }
        }
        Ok(Chain {
            quotes,
            stale_pairs: nodes.iter().map(|node| node.stale_pairs).sum(),
            assumed,
            has_stale_spot,
            has_scattered_forwards,
            rate_error: self.rates.is_none().then(|| rates.error()),
        })
    }

    /// The market through the implied expiries, or without any the spot alone.
    fn market(&self, spot: f64, implied: &[Expiry]) -> Result<Market, Error> {
        Ok(if implied.is_empty() {
            Market::new(spot)?
        } else {
            Market::from_expiries(spot, implied)?
        })
    }

    /// An expiry without pairs: its dividends are those given, or else those of the other expiries.
    fn assumed_expiry(
        &self,
        market: &Market,
        setting: &Setting<'_>,
        rates: &Rates,
        maturity: f64,
    ) -> Result<Expiry, Error> {
        let rates = match &self.rates {
            Some(given) => given.clone(),
            None => {
                Curve::from_discount_factors(&[maturity], &[setting.discount(rates, maturity)?])?
            }
        };
        let dividends = self.dividends.as_ref().unwrap_or(market.dividends()).clone();
        Ok(market.clone().with_rates(rates).with_dividends(dividends).expiry(maturity)?)
    }

    fn quote_slice(
        &self,
        slice: &Slice<'_>,
        expiry: &Expiry,
        quotes: &mut [Result<Quote, Rejection>],
    ) {
        let found: Vec<_> =
            slice.rows.par_iter().map(|row| self.quote(row.prices, expiry)).collect();
        let mut sound: Vec<Row<'_>> = Vec::new();
        for (row, quote) in slice.rows.iter().zip(found) {
            sound.extend(quote.is_ok().then_some(row));
            quotes[row.place] = quote;
        }
        for place in stale::places(&sound) {
            quotes[place] = Err(Rejection::Stale);
        }
    }

    fn quote(&self, prices: &BidAsk, expiry: &Expiry) -> Result<Quote, Rejection> {
        let (option_type, strike) = (prices.option_type(), prices.strike());
        // An American option that pays today can be all exercise value, so its money is at the spot.
        let at_the_money =
            if self.exercise == Exercise::American { expiry.spot() } else { expiry.forward() };
        if option_type != OptionType::out_of_the_money(at_the_money, strike) {
            return Err(Rejection::InTheMoney);
        }
        if let Some(fault) = prices.fault() {
            return Err(fault);
        }
        let quote = match self.exercise {
            Exercise::European => Quote::from_price(option_type, strike, prices.mid(), expiry),
            Exercise::American => {
                Quote::from_american_price(option_type, strike, prices.mid(), expiry)
            }
        };
        let quote = quote.map_err(Rejection::Unpriceable)?;
        Ok(if prices.has_spread { quote.with_spread_of(prices.bid, prices.ask) } else { quote })
    }
}
