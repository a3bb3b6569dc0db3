//! Bonds and their options under the short-rate models.

use jd_core::{
    CompoundPoisson, Error, NormalJump, OptionType, Schedule, ShortRate, ShortRateParameters,
};
use jd_mc::Simulator;
use jd_rates::{CouponBond, RateContract, RateMethod, RatePricer};

use super::case::{Case, Dice, agree, bounded_mean, require};

/// One of the first `kinds` models. The last of the five has no formula.
fn model(dice: &mut Dice, kinds: u32) -> Result<ShortRate, Error> {
    let [r0, theta] = [(); 2].map(|()| dice.down_to_zero(0.002, 0.2));
    let rooted = ShortRateParameters {
        r0,
        kappa: dice.down_to_zero(0.02, 10.0),
        theta,
        sigma: dice.down_to_zero(0.01, 0.6),
    };
    let gaussian = ShortRateParameters { r0: r0 - 0.01, sigma: 0.05 * rooted.sigma, ..rooted };
    let intensity = dice.down_to_zero(0.05, 20.0);
    let jumps = CompoundPoisson::new(
        intensity,
        NormalJump::new(dice.uniform(-0.002, 0.005), dice.down_to_zero(0.001, 0.01))?,
    )?;
    let model = match dice.below(kinds) {
        0 => ShortRate::vasicek(gaussian),
        1 => ShortRate::cir(rooted),
        2 => ShortRate::jump_vasicek(gaussian, &jumps),
        3 => ShortRate::affine_jump_cir(rooted, intensity, dice.log_uniform(1e-4, 0.01)),
        _ => ShortRate::jump_cir(rooted, &jumps),
    };
    Ok(dice.note(model?))
}

pub(super) fn lattice(dice: &mut Dice) -> Case {
    let (model, maturity) = (model(dice, 4)?, dice.log_uniform(0.01, 30.0));
    let formula = RatePricer::default().with_method(RateMethod::Formula);
    let lattice = RatePricer::default().with_method(RateMethod::Lattice).with_tolerance(1e-5)?;
    let times = [maturity * dice.uniform(0.05, 0.95), maturity];
    let exact = formula.zero_bonds(&dice.note(times), &model)?;
    for (exact, found) in exact.iter().zip(lattice.zero_bonds(&times, &model)?) {
        agree("a bond", exact.price(), found.price())?;
    }

    let [first, last] = [0, 1].map(|place| exact[place].price().value());
    let strike = last / first * (dice.uniform(-0.02, 0.02) * (times[1] - times[0])).exp();
    let call = RateContract::bond_option(
        OptionType::Call,
        dice.note(strike),
        &Schedule::new(&times[..1])?,
        &CouponBond::zero(maturity)?,
    )?;
    let price = formula.price(&call, &model)?;
    let slack = price.error() + 1e-15 * last;
    require(
        ((last - strike * first).max(0.0) - slack..=last + slack).contains(&price.value()),
        || format!("bounds: {price:?}"),
    )?;
    agree("a call", price, lattice.price(&call, &model)?)
}

pub(super) fn simulation(dice: &mut Dice) -> Case {
    let (model, maturity) = (model(dice, 5)?, dice.log_uniform(0.01, 10.0));
    let price =
        RatePricer::default().with_tolerance(1e-5)?.zero_bonds(&[dice.note(maturity)], &model)?[0]
            .price();
    let simulator = Simulator::default().with_paths(4096).with_seed(dice.seed());
    let mean = &simulator.plan_rates(&Schedule::new(&[maturity])?, &model)?.bonds()?[0];
    // A rare jump of a few points moves the discount factor by about this much.
    agree("a bond", bounded_mean(mean, 0.05 * maturity), price)
}
