//! The claims on a firm.

use jd_core::{Estimate, EuropeanOption, Market, OptionType};
use jd_credit::{CreditPricer, Firm};
use jd_fourier::Pricer;

use super::case::{Case, Dice, agree, require};
use super::models;

/// The equity is a call on the assets, the debt is the rest, and the loss in default is at most the face.
pub(super) fn claims(dice: &mut Dice) -> Case {
    let (model, market, maturity) =
        (models::any(dice)?, models::market(dice)?, models::maturity(dice));
    let assets = market.spot();
    let face = assets * (dice.uniform(-6.0, 3.0) * models::deviation(&model, maturity)).exp();
    let firm = Firm::new(assets, dice.note(face))?.with_rates(market.rates().clone());
    let claims = CreditPricer::default().with_tolerance(1e-7)?.price(&firm, &model, maturity)?;

    let call = EuropeanOption::new(OptionType::Call, face, maturity)?;
    let call = Pricer::default().price(
        &call,
        &model,
        &Market::new(assets)?.with_rates(market.rates().clone()),
    )?;
    agree("the equity", claims.equity(), call)?;
    agree(
        "the debt",
        claims.debt(),
        Estimate::new(assets - call.value(), call.error() + f64::EPSILON * assets),
    )?;

    let (spread, chance) = (claims.spread(), claims.default_probability());
    let loss = -(-(spread.value() - spread.error()) * maturity).exp_m1();
    let holds = spread.value() >= 0.0
        && (0.0..=1.0).contains(&chance.value())
        && loss <= chance.value() + chance.error() + 1e-290;
    require(holds, || format!("bounds: {claims:?}"))
}
