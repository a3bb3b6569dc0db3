//! What a path pays.

mod cliquet;
mod path;
mod valuation;

use std::fmt;
use std::sync::Arc;

use jd_core::{Barrier, Domain, EuropeanOption, OptionType, Schedule};

pub use cliquet::Cliquet;
pub use path::Path;

pub(crate) use valuation::{Scene, Valuation};

use crate::Error;

/// An amount of money that depends on a path, and is paid at one maturity. It is cheap to clone.
///
/// ```
/// use jd_core::{Barrier, BarrierKind, EuropeanOption, Market, Merton, OptionType, Schedule};
/// use jd_mc::{Average, Monitoring, Payoff, Simulator};
///
/// let (call, months) = (EuropeanOption::new(OptionType::Call, 100.0, 1.0)?, Schedule::evenly(12, 1.0)?);
/// let payoffs = [
///     Payoff::european(&call),
///     Payoff::asian(&call, &months, Average::Arithmetic)?,
///     Payoff::barrier(&call, &Barrier::new(BarrierKind::DownAndOut, 90.0)?, &Monitoring::Continuous)?,
///     Payoff::custom(&months, |path| path.prices().iter().filter(|&&price| price > 110.0).count() as f64),
/// ];
/// let prices = Simulator::default().plan(&payoffs, &Merton::default(), &Market::new(100.0)?)?.prices()?;
/// assert!(prices[1].value() < prices[0].value() && prices[2].value() < prices[0].value());
/// # Ok::<(), jd_mc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Payoff {
    rule: Rule,
    maturity: f64,
    /// The prices that it reads, beside today's and the one at maturity.
    monitoring: Option<Arc<Monitoring>>,
}

/// When a barrier or an extreme is watched. Today's price always counts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Monitoring {
    /// At every instant, by a Brownian bridge over each step that is cut at the jumps. With constant
    /// volatility this has no bias, whatever the step.
    Continuous,
    /// On these dates.
    On(Schedule),
}

/// The mean that an Asian option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Average {
    /// The sum over the count.
    Arithmetic,
    /// The exponential of the mean logarithm.
    Geometric,
}

#[derive(Clone, Debug)]
enum Rule {
    Asset,
    Cash,
    European(EuropeanOption),
    Digital(EuropeanOption),
    Asian(EuropeanOption, Average),
    Barrier(EuropeanOption, Barrier),
    Lookback(EuropeanOption),
    FloatingLookback(OptionType),
    Cliquet(Cliquet),
    Custom(Closure),
}

#[derive(Clone)]
struct Closure(Arc<dyn Fn(&Path<'_>) -> f64 + Send + Sync>);

impl fmt::Debug for Closure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("closure")
    }
}

impl Payoff {
    /// The asset itself, delivered `maturity` years ahead.
    ///
    /// # Errors
    /// Unless `maturity` is finite and above 0.
    pub fn asset(maturity: f64) -> Result<Self, Error> {
        Ok(Self::at(Domain::POSITIVE.check("maturity", maturity)?, Rule::Asset))
    }

    /// 1, paid `maturity` years ahead. Its value on a path is that path's discount factor.
    ///
    /// # Errors
    /// Unless `maturity` is finite and above 0.
    pub fn cash(maturity: f64) -> Result<Self, Error> {
        Ok(Self::at(Domain::POSITIVE.check("maturity", maturity)?, Rule::Cash))
    }

    /// A call or a put.
    pub fn european(option: &EuropeanOption) -> Self {
        Self::at(option.maturity(), Rule::European(option.clone()))
    }

    /// 1 if the option ends in the money.
    pub fn digital(option: &EuropeanOption) -> Self {
        Self::at(option.maturity(), Rule::Digital(option.clone()))
    }

    /// The option on the average of the prices at the fixings, which leave today's out.
    ///
    /// # Errors
    /// If a fixing is after the option's maturity.
    pub fn asian(
        option: &EuropeanOption,
        fixings: &Schedule,
        average: Average,
    ) -> Result<Self, Error> {
        Self::at(option.maturity(), Rule::Asian(option.clone(), average))
            .watching(&Monitoring::On(fixings.clone()))
    }

    /// The option, switched on or off by a barrier without a rebate.
    ///
    /// # Errors
    /// If a monitoring date is after the option's maturity.
    pub fn barrier(
        option: &EuropeanOption,
        barrier: &Barrier,
        monitoring: &Monitoring,
    ) -> Result<Self, Error> {
        Self::at(option.maturity(), Rule::Barrier(option.clone(), barrier.clone()))
            .watching(monitoring)
    }

    /// A call on the highest price, or a put on the lowest.
    ///
    /// # Errors
    /// If a monitoring date is after the option's maturity.
    pub fn lookback(option: &EuropeanOption, monitoring: &Monitoring) -> Result<Self, Error> {
        Self::at(option.maturity(), Rule::Lookback(option.clone())).watching(monitoring)
    }

    /// A call struck at the lowest price, or a put struck at the highest.
    ///
    /// # Errors
    /// Unless `maturity` is finite and above 0, with no monitoring date after it.
    pub fn floating_lookback(
        option_type: OptionType,
        maturity: f64,
        monitoring: &Monitoring,
    ) -> Result<Self, Error> {
        Self::at(Domain::POSITIVE.check("maturity", maturity)?, Rule::FloatingLookback(option_type))
            .watching(monitoring)
    }

    /// A sum of bounded returns between `resets`, of which the first starts today. It is paid at the last.
    pub fn cliquet(cliquet: &Cliquet, resets: &Schedule) -> Self {
        Self::over(resets, Rule::Cliquet(cliquet.clone()))
    }

    /// Whatever `pays` returns for the path on these dates. It is paid at the last.
    ///
    /// The closure runs on several threads, in no set order, and on up to 126 paths beyond those
    /// asked for. A value that is not finite is [`Error::NotFinite`].
    pub fn custom(
        dates: &Schedule,
        pays: impl Fn(&Path<'_>) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::over(dates, Rule::Custom(Closure(Arc::new(pays))))
    }

    /// The time of the payment, in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The dates that it reads before or at maturity.
    pub(crate) fn fixings(&self) -> &[f64] {
        match self.monitoring.as_deref() {
            Some(Monitoring::On(dates)) => dates.times(),
            _ => &[],
        }
    }

    pub(crate) fn is_continuous(&self) -> bool {
        self.monitoring.as_deref() == Some(&Monitoring::Continuous)
    }

    fn at(maturity: f64, rule: Rule) -> Self {
        Self { rule, maturity, monitoring: None }
    }

    fn over(dates: &Schedule, rule: Rule) -> Self {
        let monitoring = Some(Arc::new(Monitoring::On(dates.clone())));
        Self { rule, maturity: dates.last(), monitoring }
    }

    fn watching(self, monitoring: &Monitoring) -> Result<Self, Error> {
        if let Monitoring::On(dates) = monitoring {
            Domain::between(0.0, self.maturity).check("the last date watched", dates.last())?;
        }
        Ok(Self { monitoring: Some(Arc::new(monitoring.clone())), ..self })
    }
}
