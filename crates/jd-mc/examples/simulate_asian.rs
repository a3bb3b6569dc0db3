//! An Asian call under the Bates model, with its standard error.
use jd_mc::jd_core::{Bates, Curve, EuropeanOption, Market, OptionType, Schedule};
use jd_mc::{Average, Error, Payoff, Simulator};

fn main() -> Result<(), Error> {
    let market = Market::new(100.0)?.with_rates(Curve::flat(0.02)?);
    let call = EuropeanOption::new(OptionType::Call, 100.0, 1.0)?;
    let asian = Payoff::asian(&call, &Schedule::evenly(12, 1.0)?, Average::Arithmetic)?;
    let simulator = Simulator::default().with_antithetic(true);
    let price = simulator.price(&asian, &Bates::default(), &market)?;
    println!("{price}, with 95% in {:?}", price.interval(0.95)?);
    assert!(price.standard_error() < 0.02);
    Ok(())
}
