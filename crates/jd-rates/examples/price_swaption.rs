//! A Bermudan swaption under Vasicek's model with jumps, shifted to fit a market curve.
use jd_rates::jd_core::{CompoundPoisson, Curve, Frequency, NormalJump, ShortRate};
use jd_rates::{Error, Leg, RateContract, RatePricer, Swap, SwapSide};

fn main() -> Result<(), Error> {
    let market = Curve::from_zero_rates(&[1.0, 5.0, 10.0], &[0.03, 0.035, 0.04])?;
    let jumps = CompoundPoisson::new(2.0, NormalJump::new(0.0, 0.005)?)?;
    let (pricer, leg) = (RatePricer::default(), Leg::new(2.0, 10.0, Frequency::Annual)?);
    let model = ShortRate::jump_vasicek(Default::default(), &jumps)?;
    let model = pricer.shifted_to(&market, &model, 10.0)?;
    let swap = Swap::new(SwapSide::Payer, leg.par_rate(&market)?, &leg)?;
    println!("{}", pricer.price(&RateContract::bermudan_swaption(&swap), &model)?);
    Ok(())
}
