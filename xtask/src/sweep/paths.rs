//! Prices by simulation. They are of puts, whose payoffs are bounded.

use jd_core::{EuropeanOption, LogVariance, Market, OptionType, Parameters};
use jd_fourier::Pricer;
use jd_mc::{Dynamics, Payoff, Simulator};

use super::case::{Case, Dice, agree, bounded_mean};
use super::models;

const PATHS: u64 = 4096;

pub(super) fn put(dice: &mut Dice) -> Case {
    let (model, market, maturity) =
        (models::any(dice)?, models::market(dice)?, dice.log_uniform(1e-3, 5.0));
    let expiry = market.expiry(maturity)?;
    let strike =
        expiry.forward() * (dice.uniform(-1.0, 1.0) * models::deviation(&model, maturity)).exp();
    let put = dice.note(EuropeanOption::new(OptionType::Put, strike, maturity)?);
    let simulator = Simulator::default()
        .with_paths(PATHS)
        .with_seed(dice.seed())
        .with_antithetic(dice.below(2) == 0);
    let mean = simulator.price(&Payoff::european(&put), &model, &market)?;
    agree(
        "a put",
        bounded_mean(&mean, expiry.discount() * strike),
        Pricer::default().price(&put, &model, &market)?,
    )
}

/// This model has no transform, so its own sampler meets the scheme for any variance equation.
pub(super) fn log_variance(dice: &mut Dice) -> Case {
    let [v0, theta] = [(); 2].map(|()| dice.log_uniform(1e-4, 1.0));
    let values = [
        v0,
        dice.down_to_zero(0.05, 20.0),
        theta,
        dice.down_to_zero(0.1, 3.0),
        dice.closed(-1.0, 0.0),
    ];
    let model = dice.note(LogVariance::default().with_values(&values)?);
    let maturity = dice.log_uniform(1e-3, 2.0);
    let put = Payoff::european(&dice.note(EuropeanOption::new(OptionType::Put, 1.0, maturity)?));
    let market = Market::new(1.0)?;
    let [own, generic] =
        [(); 2].map(|()| Simulator::default().with_paths(PATHS).with_seed(dice.seed()));
    let generic = generic.with_steps(200).price(
        &put,
        &Dynamics::from_variance_sde(model.clone()),
        &market,
    )?;
    agree(
        "a put",
        bounded_mean(&own.price(&put, &model, &market)?, 1.0),
        bounded_mean(&generic, 1.0),
    )
}
