//! Derivatives by the parameters.

use jd_core::{Estimate, OptionType, Parameters};
use jd_fourier::Pricer;

use super::case::{Case, Dice, agree};
use super::models;

/// The derivative by one parameter matches differences of finer prices. Half the time that is the smallest parameter,
/// as one near 0 may hide a part of the law.
pub(super) fn one(dice: &mut Dice) -> Case {
    let (model, market, maturity) =
        (models::any(dice)?, models::market(dice)?, models::maturity(dice));
    let (expiry, deviation) = (market.expiry(maturity)?, models::deviation(&model, maturity));
    let strikes = [(); 3].map(|()| expiry.forward() * (dice.uniform(-4.0, 4.0) * deviation).exp());
    let mut parameters: Vec<_> = model.parameters().into_iter().enumerate().collect();
    parameters.sort_by(|one, other| one.1.value().abs().total_cmp(&other.1.value().abs()));
    let rank = dice.below(2) * dice.below(parameters.len() as u32);
    let (place, parameter) = dice.note(&parameters[rank as usize]);
    let found = Pricer::default().price_gradients(&dice.note(strikes), &model, &expiry)?;

    // The step is small beside the value, and for a value of 0 beside the law's own width.
    let (value, mut fine) = (parameter.value(), Pricer::default().with_tolerance(1e-12)?);
    let step =
        if value == 0.0 { 1e-4 * deviation.powi(2) / maturity.max(1.0) } else { -2e-4 * value };
    let step =
        if model.with_value(parameter.name(), value + 4.0 * step).is_ok() { step } else { -step };
    let mut smiles = Vec::new();
    for steps in [0.0, 1.0, 2.0, 4.0] {
        // Such as a probability that the others fix.
        let Ok(moved) = model.with_value(parameter.name(), value + steps * step) else {
            return Ok(());
        };
        smiles.push(fine.price_strikes(&strikes, &moved, &expiry)?);
    }
    found.gradients(OptionType::Put).enumerate().try_for_each(|(strike, gradient)| {
        let puts = [0, 1, 2, 3].map(|smile| smiles[smile][strike].put());
        let slope = |near: usize| {
            (4.0 * puts[near].value() - 3.0 * puts[0].value() - puts[near + 1].value())
                / (2.0 * near as f64 * step)
        };
        let noise = 4.0 * puts.iter().map(Estimate::error).fold(0.0, f64::max) / step.abs();
        // Two differences far apart give no estimate of their error: the step spans an atom of the law.
        let change = (slope(2) - slope(1)).abs();
        let truncation =
            if change > 0.2 * slope(1).abs() { slope(1).abs() } else { 0.0 } + 2.0 * change;
        let stated = 1e-7 * market.spot() + 1e-6 * gradient[*place].abs();
        agree(
            "the derivative",
            Estimate::new(gradient[*place], stated),
            Estimate::new(slope(1), noise + truncation),
        )
    })
}
