//! Prices by transform.

use jd_core::{
    Barrier, BarrierKind, Estimate, EuropeanOption, Expiry, OptionPrices, OptionType, Schedule,
};
use jd_fourier::{InductionPricer, Method, Pricer};

use super::case::{Case, Dice, agree, require};
use super::models;

/// Five strikes by the default method are free of arbitrage, and agree with each other method that has an answer.
pub(super) fn smile(dice: &mut Dice) -> Case {
    let (model, market, maturity) =
        (models::any(dice)?, models::market(dice)?, models::maturity(dice));
    let (expiry, deviation) = (market.expiry(maturity)?, models::deviation(&model, maturity));
    let settings =
        [dice.uniform(-3.0, 3.0), dice.log_uniform(0.05, 3.0), dice.log_uniform(1e-12, 1e-6)];
    let [centre, step, tolerance] = dice.note(settings);
    let strikes = [-2.0, -1.0, 0.0, 1.0, 2.0]
        .map(|place| expiry.forward() * ((centre + place * step) * deviation).exp());

    let pricer = Pricer::default().with_tolerance(tolerance)?;
    let smile = pricer.clone().price_strikes(&strikes, &model, &expiry)?;
    is_free_of_arbitrage(&smile, &expiry)?;
    let compare = |name: &str, other: &[OptionPrices]| {
        smile
            .iter()
            .zip(other)
            .try_for_each(|(one, other)| agree(name, one.time_value(), other.time_value()))
    };
    // The contour also stands in for the default on hard cases, so it is not always a second opinion.
    compare(
        "contour",
        &Pricer::default().with_method(Method::Contour).price_strikes(&strikes, &model, &expiry)?,
    )?;
    let by_line = pricer.clone().with_relative_tolerance(1.0)?.price_strikes(
        &strikes.repeat(4),
        &model,
        &expiry,
    )?;
    compare("line", &by_line)?;
    // A forced series can take a million terms, so it gets one case in ten.
    for method in [Method::Series, Method::Cos].into_iter().filter(|_| dice.below(10) == 0) {
        if let Ok(other) =
            pricer.clone().with_method(method.clone()).price_strikes(&strikes, &model, &expiry)
        {
            compare(&method.to_string(), &other)?;
        }
    }
    Ok(())
}

fn is_free_of_arbitrage(smile: &[OptionPrices], expiry: &Expiry) -> Case {
    for prices in smile {
        let (call, put) = (prices.call().value(), prices.put().value());
        let (asset, cash) = (expiry.discounted_forward(), expiry.discount() * prices.strike());
        let rounding = 1e-15 * asset.max(cash);
        let is_bounded =
            (0.0..=asset + rounding).contains(&call) && (0.0..=cash + rounding).contains(&put);
        require(is_bounded && (call - put - (asset - cash)).abs() <= rounding, || {
            format!("bounds or parity: {prices:?}")
        })?;
    }
    smile.windows(3).try_for_each(|three| {
        let [low, middle, high] = [0, 1, 2].map(|place| three[place].call().value());
        let slack: f64 = three.iter().map(OptionPrices::error).sum();
        let share =
            (three[1].strike() - three[0].strike()) / (three[2].strike() - three[0].strike());
        require(middle <= slack + low.min(low + share * (high - low)), || {
            format!("slope or convexity: {three:?}")
        })
    })
}

/// The two tails add up to 1, and by convexity a digital put lies between the put spreads on either side.
pub(super) fn distribution(dice: &mut Dice) -> Case {
    let (model, market, maturity) =
        (models::any(dice)?, models::market(dice)?, models::maturity(dice));
    let (expiry, deviation, place) =
        (market.expiry(maturity)?, models::deviation(&model, maturity), dice.uniform(-4.0, 4.0));
    let strikes =
        [-1e-3, 0.0, 1e-3].map(|shift| expiry.forward() * ((place + shift) * deviation).exp());
    let mut law = Pricer::default().distribution(&model, &expiry)?;
    let (below, above) = (law.cdf(dice.note(strikes[1]))?, law.survival(strikes[1])?);
    agree(
        "the two tails",
        below,
        Estimate::new(1.0 - above.value(), above.error() + f64::EPSILON),
    )?;

    let puts = Pricer::default().with_tolerance(1e-12)?.price_strikes(&strikes, &model, &expiry)?;
    let slope = |from: usize| {
        let (one, other) = (puts[from].put(), puts[from + 1].put());
        Estimate::new(other.value() - one.value(), other.error() + one.error())
            .scaled(1.0 / (expiry.discount() * (strikes[from + 1] - strikes[from])))
    };
    let (left, right) = (slope(0), slope(1));
    let between =
        left.value() - left.error() - below.error()..=right.value() + right.error() + below.error();
    require(between.contains(&below.value()), || {
        format!("{below:?} is not between {left:?} and {right:?}")
    })
}

/// Early exercise is worth at least the European put, and a barrier out of reach takes nothing from it.
pub(super) fn induction(dice: &mut Dice) -> Case {
    let (model, market, maturity) =
        (models::markov(dice)?, models::market(dice)?, dice.log_uniform(0.02, 10.0));
    let strike =
        market.spot() * (dice.uniform(-2.0, 2.0) * models::deviation(&model, maturity)).exp();
    let put = dice.note(EuropeanOption::new(OptionType::Put, strike, maturity)?);
    let (dates, pricer) = (
        Schedule::evenly(2 + dice.below(6) as usize, maturity)?,
        InductionPricer::default().with_tolerance(1e-5)?,
    );
    let european = Pricer::default().price(&put, &model, &market)?;

    let bermudan = pricer.bermudan(&put, dice.note(&dates), &model, &market)?;
    let (slack, most) =
        (bermudan.error() + european.error(), strike * market.rates().discount(maturity)?.max(1.0));
    require((european.value() - slack..=most + slack).contains(&bermudan.value()), || {
        format!("{bermudan:?} against {european:?}")
    })?;
    // By Doob's inequality, a martingale rises by this factor with a chance of less than one over it.
    let far = Barrier::new(BarrierKind::UpAndOut, 1e12 * market.spot())?;
    let guarded = pricer.barrier(&put, &far, &dates, &model, &market)?;
    agree(
        "a far barrier",
        guarded,
        Estimate::new(european.value(), european.error() + 1e-11 * most),
    )
}
