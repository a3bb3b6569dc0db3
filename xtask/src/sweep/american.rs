//! American options under Black and Scholes's model.

use jd_core::{
    AmericanPricer, BlackScholes, CompoundPoisson, Curve, Error, Estimate, EuropeanOption,
    JumpDiffusion, Market, NormalJump, OptionType, black_prices,
};
use jd_fourier::InductionPricer;

use super::case::{Case, Dice, agree, require};

/// A rate and a dividend yield of any signs, both negative one time in four.
fn market(dice: &mut Dice) -> Result<Market, Error> {
    let both_negative = dice.below(4) == 0;
    let [rate, dividend] = [(); 2].map(|()| {
        let size = dice.down_to_zero(0.001, 0.15);
        if both_negative || dice.below(5) == 0 { -0.5 * size } else { size }
    });
    let spot = dice.log_uniform(1e-3, 1e6);
    dice.note([spot, rate, dividend]);
    Ok(Market::new(spot)?.with_rates(Curve::flat(rate)?).with_dividends(Curve::flat(dividend)?))
}

fn option(
    dice: &mut Dice,
    market: &Market,
    volatility: f64,
    maturity: f64,
) -> Result<EuropeanOption, Error> {
    let option_type = if dice.below(2) == 0 { OptionType::Call } else { OptionType::Put };
    let reach = (volatility * maturity.sqrt()).clamp(0.01, 0.7);
    let strike = market.spot() * (dice.uniform(-3.0, 3.0) * reach).exp();
    dice.note(volatility);
    Ok(dice.note(EuropeanOption::new(option_type, strike, maturity)?))
}

/// Jumps that never come leave the law as it is, but send it through backward induction.
pub(super) fn against_induction(dice: &mut Dice) -> Case {
    let (market, volatility, maturity) =
        (market(dice)?, dice.log_uniform(0.05, 1.0), dice.log_uniform(0.02, 10.0));
    let option = option(dice, &market, volatility, maturity)?;
    let found = AmericanPricer::default().price(
        option.option_type(),
        option.strike(),
        volatility,
        &market.expiry(maturity)?,
    )?;
    let no_jumps = CompoundPoisson::new(0.0, NormalJump::new(0.0, 0.1)?)?;
    let model = JumpDiffusion::new(BlackScholes::new(volatility)?, no_jumps);
    agree("the price", found, InductionPricer::default().american(&option, &model, &market)?)
}

/// A price is above the European one and the payoff, agrees with a finer one, and gives its volatility back.
pub(super) fn inverse(dice: &mut Dice) -> Case {
    let (market, volatility, maturity) =
        (market(dice)?, dice.down_to_zero(0.02, 1.5), dice.log_uniform(1e-5, 30.0));
    let (option, expiry) = (option(dice, &market, volatility, maturity)?, market.expiry(maturity)?);
    let (option_type, strike, pricer) =
        (option.option_type(), option.strike(), AmericanPricer::default());
    let found = pricer.price(option_type, strike, volatility, &expiry)?;

    let european = black_prices(strike, volatility, &expiry)?.price(option_type).value();
    let floor = european.max(option_type.payoff(market.spot(), strike));
    require(found.value() + found.error() >= floor * (1.0 - 1e-14), || {
        format!("{found:?} is below {floor}")
    })?;
    let fine_pricer = AmericanPricer::default().with_tolerance(1e-8)?;
    let fine = fine_pricer.price(option_type, strike, volatility, &expiry)?;
    agree("a finer price", found, fine)?;

    match pricer.implied_vol(option_type, strike, fine.value(), &expiry) {
        // The price that was inverted has an error too, so the check is on the price at the volatility found.
        Ok(vol) => {
            let at = |vol: f64| fine_pricer.price(option_type, strike, vol.max(0.0), &expiry);
            let (low, high) = (at(vol.value() - vol.error())?, at(vol.value() + vol.error())?);
            let middle = 0.5 * (low.value() + high.value());
            let between =
                Estimate::new(middle, (high.value() - middle).abs() + low.error() + high.error());
            agree("the price at its implied volatility", Estimate::new(fine.value(), 0.0), between)
        }
        Err(Error::NoTimeValue { .. }) => agree(
            "a price without a volatility",
            Estimate::new(fine.value(), 1e-6 * strike.max(market.spot())),
            pricer.price(option_type, strike, 0.0, &expiry)?,
        ),
        Err(error) => Err(error.into()),
    }
}
