//! Early exercise and barriers, by backward induction on cosine coefficients (Fang and Oosterlee
//! 2009).

mod lattice;
mod problem;

use std::ops::Range;

use jd_core::{
    AmericanPricer, Barrier, BlackScholes, CharacteristicFunction, Domain, Estimate,
    EuropeanOption, Market, OptionType, Schedule,
};

use problem::{Problem, Rule};

use crate::{Error, Pricer};

/// Prices options that can be exercised early or have a barrier, under any Lévy or regime-switching
/// model: one with a [`markov`](CharacteristicFunction::markov) form.
///
/// # Accuracy
/// The number of cosine terms doubles until two successive changes are within the tolerance, which is
/// a fraction of spot: by default 1e-8 for Bermudan options, 1e-6 for barriers and 1e-5 for American
/// options. An American price is extrapolated from Bermudan ones with ever more dates, and its error comes from the changes of that
/// extrapolation. These errors are estimates, not bounds.
///
/// ```
/// use jd_core::{BlackScholes, Curve, EuropeanOption, Market, OptionType, Schedule};
/// use jd_fourier::InductionPricer;
///
/// let market = Market::new(100.0)?.with_rates(Curve::flat(0.1)?);
/// let put = EuropeanOption::new(OptionType::Put, 110.0, 1.0)?;
/// let price = InductionPricer::default().bermudan(&put, &Schedule::evenly(10, 1.0)?, &BlackScholes::new(0.2)?, &market)?;
/// assert!((price.value() - 10.4795201).abs() < 1e-6);
/// # Ok::<(), jd_fourier::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct InductionPricer {
    tolerance: Option<f64>,
}

const BERMUDAN_TOLERANCE: f64 = 1e-8;
const BARRIER_TOLERANCE: f64 = 1e-6;
/// Thousands of dates can put that out of reach of a probability, which may then be this far off.
const LOOSEST_PASSAGE: f64 = 1e-4;
const AMERICAN_TOLERANCE: f64 = 1e-5;

impl InductionPricer {
    /// Sets the largest error allowed, as a fraction of spot.
    ///
    /// # Errors
    /// Unless it is between 1e-12 and 0.1.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { tolerance: Some(Domain::between(1e-12, 0.1).check("tolerance", tolerance)?) })
    }

    /// Today's price of `option` if it can also be exercised on each of `dates`.
    ///
    /// # Errors
    /// [`Error::NotMarkov`] for a model such as Heston; [`Error::Core`] if a date is after the
    /// maturity; [`Error::InductionNotConverged`] if the work limit comes before the tolerance.
    pub fn bermudan(
        &self,
        option: &EuropeanOption,
        dates: &Schedule,
        model: &impl CharacteristicFunction,
        market: &Market,
    ) -> Result<Estimate, Error> {
        let tolerance = self.tolerance.unwrap_or(BERMUDAN_TOLERANCE);
        let price =
            Problem::new(option, dates, Rule::Exercise, model, market, tolerance)?.solve(&mut 0);
        checked(
            at_least(price, european(option, model, market, tolerance)?.value()),
            tolerance,
            market,
        )
    }

    /// Today's price of `option` if it can be exercised at any time, today included.
    ///
    /// Under [`BlackScholes`] with flat curves this is the price of an [`AmericanPricer`], which takes
    /// microseconds and by default is ten times as accurate.
    ///
    /// # Errors
    /// As [`Self::bermudan`].
    pub fn american(
        &self,
        option: &EuropeanOption,
        model: &impl CharacteristicFunction,
        market: &Market,
    ) -> Result<Estimate, Error> {
        if let Some(volatility) = model.markov().and_then(|form| form.black_scholes_volatility())
            && is_flat(market, option.maturity())
        {
            let expiry = market.expiry(option.maturity())?;
            match self.by_boundary()?.price(
                option.option_type(),
                option.strike(),
                volatility,
                &expiry,
            ) {
                Err(jd_core::Error::AmericanNotConverged { .. }) => {}
                outcome => return Ok(outcome?),
            }
        }
        self.extrapolated_american(option, model, market)
    }

    /// The Black-Scholes volatility at which [`Self::american`] gives `price`, today's price in money.
    ///
    /// With flat curves this is [`AmericanPricer::implied_vol`]. Otherwise it takes several prices by induction.
    ///
    /// # Errors
    /// As those two.
    pub fn american_implied_vol(
        &self,
        option: &EuropeanOption,
        price: f64,
        market: &Market,
    ) -> Result<Estimate, Error> {
        let (option_type, strike, maturity) =
            (option.option_type(), option.strike(), option.maturity());
        let expiry = market.expiry(maturity)?;
        if is_flat(market, maturity) {
            return Ok(self.by_boundary()?.implied_vol(option_type, strike, price, &expiry)?);
        }
        Domain::FINITE.check("price", price)?;
        jd_core::invert_american(
            option_type,
            strike,
            price,
            &expiry,
            american_bounds(option, market)?,
            |vol| self.american(option, &BlackScholes::new(vol)?, market),
        )
    }

    fn by_boundary(&self) -> Result<AmericanPricer, Error> {
        Ok(match self.tolerance {
            Some(tolerance) => AmericanPricer::default().with_tolerance(tolerance)?,
            None => AmericanPricer::default(),
        })
    }

    fn extrapolated_american(
        &self,
        option: &EuropeanOption,
        model: &impl CharacteristicFunction,
        market: &Market,
    ) -> Result<Estimate, Error> {
        /// The leading errors of a Bermudan price are these powers of the time between its dates.
        const POWERS: [f64; 2] = [1.0, 1.5];
        /// How much the extrapolation amplifies the errors of its inputs.
        const AMPLIFICATION: f64 = 6.3;
        const MOST_DATES: usize = 8192;
        let tolerance = self.tolerance.unwrap_or(AMERICAN_TOLERANCE);
        let (mut prices, mut terms, mut best) = (Vec::new(), 0, crate::target::unknown());
        let edges = stretches(option.maturity(), market)?;
        let counts = (2..).map(|power| 1 << power);
        for count in counts.take_while(|&count| count as usize * (edges.len() - 1) <= MOST_DATES) {
            let dates = dates_in(&edges, count, option.maturity())?;
            let bermudan = Problem::new(
                option,
                &dates,
                Rule::Exercise,
                model,
                market,
                0.25 * tolerance / AMPLIFICATION,
            )?
            .solve(&mut terms);
            if AMPLIFICATION * bermudan.error() > tolerance * market.spot() {
                break;
            }
            prices.push(bermudan.value());
            let extrapolated = POWERS.iter().fold(prices.clone(), |prices, &power| {
                prices
                    .windows(2)
                    .map(|pair| pair[1] + (pair[1] - pair[0]) / (libm::exp2(power) - 1.0))
                    .collect()
            });
            if let [.., first, second, third] = extrapolated[..] {
                let change = 2.0 * (third - second).abs().max(0.5 * (second - first).abs());
                best = Estimate::new(
                    third.max(bermudan.value()),
                    change + AMPLIFICATION * bermudan.error(),
                );
            }
            if best.error() <= tolerance * market.spot() {
                break;
            }
        }
        let floor = european(option, model, market, tolerance)?
            .value()
            .max(option.option_type().payoff(market.spot(), option.strike()));
        checked(at_least(best, floor), tolerance, market)
    }

    /// Today's price of `option` with a barrier that is watched on each of `dates`. A spot that
    /// reaches the barrier today counts as having reached it.
    ///
    /// # Errors
    /// As [`Self::bermudan`].
    pub fn barrier(
        &self,
        option: &EuropeanOption,
        barrier: &Barrier,
        dates: &Schedule,
        model: &impl CharacteristicFunction,
        market: &Market,
    ) -> Result<Estimate, Error> {
        let tolerance = self.tolerance.unwrap_or(BARRIER_TOLERANCE);
        let problem =
            Problem::new(option, dates, Rule::KnockOut(barrier), model, market, 0.9 * tolerance)?;
        let out = if barrier.is_reached_by(market.spot()) {
            Estimate::new(0.0, 0.0)
        } else {
            problem.solve(&mut 0)
        };
        let plain = european(option, model, market, tolerance)?;
        let out = Estimate::new(out.value().clamp(0.0, plain.value()), out.error());
        let knock_in = Estimate::new(plain.value() - out.value(), plain.error() + out.error());
        checked(if barrier.kind().knocks_out() { out } else { knock_in }, tolerance, market)
    }

    /// For each of `dates`, the probability that the price has reached `barrier` on that date or an
    /// earlier one, or today. The tolerance is absolute. By default the aim is 1e-6, and 1e-4 is accepted.
    ///
    /// # Errors
    /// As [`Self::bermudan`]; [`Error::Core`] if the model has random interest rates of its own.
    pub fn passage_probabilities(
        &self,
        barrier: &Barrier,
        dates: &Schedule,
        model: &impl CharacteristicFunction,
        market: &Market,
    ) -> Result<Vec<Estimate>, Error> {
        let tolerance = self.tolerance.unwrap_or(BARRIER_TOLERANCE);
        Domain::between(1.0, 1.0).check(
            "the discount factor of the model's own rate spreads",
            model.discount_adjustment(dates.last()).unwrap_or(1.0),
        )?;
        let put = EuropeanOption::new(OptionType::Put, market.spot(), dates.last())?;
        let problem = Problem::new(&put, dates, Rule::KnockOut(barrier), model, market, tolerance)?;
        if barrier.is_reached_by(market.spot()) {
            return Ok(vec![Estimate::new(1.0, 0.0); dates.times().len()]);
        }
        let found = problem.knock_out_probabilities();
        let reached = found.iter().map(Estimate::error).reduce(f64::max).unwrap_or(f64::INFINITY);
        let tolerance = self.tolerance.unwrap_or(LOOSEST_PASSAGE);
        if reached > tolerance {
            return Err(Error::InductionNotConverged { tolerance, reached });
        }
        let rising = found.into_iter().scan(0.0, |highest: &mut f64, found| {
            *highest = highest.max(found.value()).min(1.0);
            Some(Estimate::new(*highest, found.error()))
        });
        Ok(rising.collect())
    }
}

/// The ends of some stretches of the life, as shares of it, which each get the same number of dates.
///
/// They shrink towards today: near the exercise boundary the extrapolation holds only once the first step is
/// short. With a negative rate and dividend yield they shrink towards maturity too, since exercise may pay
/// only just before it, where even dates would miss it altogether.
fn stretches(maturity: f64, market: &Market) -> Result<Vec<f64>, Error> {
    let mut edges = vec![0.0, 1.0 / 64.0, 1.0 / 16.0, 0.25];
    if market.rates().forward_rate(maturity)? < 0.0
        && market.dividends().forward_rate(maturity)? < 0.0
    {
        edges.extend([15.0 / 16.0, 63.0 / 64.0, 255.0 / 256.0]);
    }
    edges.push(1.0);
    Ok(edges)
}

/// `count` even dates in each stretch.
fn dates_in(edges: &[f64], count: u32, maturity: f64) -> Result<Schedule, Error> {
    let shares = edges.windows(2).flat_map(|ends| {
        (1..=count).map(|index| ends[0] + (ends[1] - ends[0]) * f64::from(index) / f64::from(count))
    });
    Ok(Schedule::new(&shares.map(|share| share * maturity).collect::<Vec<_>>())?)
}

/// An American price at no volatility and at an infinite one, from the best of many days of exercise.
fn american_bounds(option: &EuropeanOption, market: &Market) -> Result<Range<f64>, Error> {
    const DAYS: usize = 4096;
    let mut times = jd_math::statistics::evenly(0.0, option.maturity(), DAYS);
    times.extend(
        [market.rates(), market.dividends()]
            .iter()
            .flat_map(|curve| curve.change_times(option.maturity())),
    );
    let mut bounds: Range<f64> = 0.0..0.0;
    for time in times {
        let asset = market.spot() * market.dividends().discount(time)?;
        let cash = option.strike() * market.rates().discount(time)?;
        let received = if option.option_type() == OptionType::Call { asset } else { cash };
        bounds =
            bounds.start.max(option.option_type().payoff(asset, cash))..bounds.end.max(received);
    }
    Ok(bounds)
}

fn is_flat(market: &Market, maturity: f64) -> bool {
    market.rates().is_flat_until(maturity) && market.dividends().is_flat_until(maturity)
}

fn european(
    option: &EuropeanOption,
    model: &impl CharacteristicFunction,
    market: &Market,
    tolerance: f64,
) -> Result<Estimate, Error> {
    Pricer::default()
        .with_tolerance((0.1 * tolerance).min(Pricer::DEFAULT_TOLERANCE))?
        .price(option, model, market)
}

fn at_least(price: Estimate, floor: f64) -> Estimate {
    Estimate::new(price.value().max(floor), price.error())
}

fn checked(price: Estimate, tolerance: f64, market: &Market) -> Result<Estimate, Error> {
    let reached = price.error() / market.spot();
    if reached <= tolerance {
        Ok(price)
    } else {
        Err(Error::InductionNotConverged { tolerance, reached })
    }
}
