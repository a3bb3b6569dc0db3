//! Random models of an asset, and random markets.

use jd_core::{
    AnyModel, BlackScholes, Cgmy, CharacteristicFunction, Composite, CompoundPoisson, Contagion,
    Curve, DiscreteJump, DoubleExponential, Error, Heston, JumpDiffusion, Market, Meixner,
    NormalJump, Parameters, RegimeSwitching, TemperedStable, VarianceGamma,
};

use super::case::Dice;

/// A named model, or one time in seven a sum of parts.
pub(super) fn any(dice: &mut Dice) -> Result<AnyModel, Error> {
    let model = match dice.below(14) {
        0 => AnyModel::new(heston(dice)?),
        1..4 => AnyModel::new(JumpDiffusion::new(heston(dice)?, normal(dice)?)),
        4 | 5 => composite(dice)?,
        _ => return markov(dice),
    };
    Ok(dice.note(model))
}

/// A model that backward induction takes.
pub(super) fn markov(dice: &mut Dice) -> Result<AnyModel, Error> {
    let model = match dice.below(12) {
        0 => AnyModel::new(diffusion(dice)?),
        1 | 2 => AnyModel::new(JumpDiffusion::new(diffusion(dice)?, normal(dice)?)),
        3 | 4 => AnyModel::new(JumpDiffusion::new(diffusion(dice)?, double_exponential(dice)?)),
        5 => AnyModel::new(regimes(dice)?),
        6 | 7 => AnyModel::new(JumpDiffusion::new(regimes(dice)?, normal(dice)?)),
        _ => measure(dice)?,
    };
    Ok(dice.note(model))
}

fn diffusion(dice: &mut Dice) -> Result<BlackScholes, Error> {
    BlackScholes::new(dice.down_to_zero(0.02, 1.5))
}

fn heston(dice: &mut Dice) -> Result<Heston, Error> {
    let [v0, kappa, theta, xi] = [(0.005, 1.0), (0.05, 20.0), (0.005, 1.0), (0.1, 4.0)]
        .map(|(low, high)| dice.down_to_zero(low, high));
    Heston::default().with_values(&[v0, kappa, theta, xi, dice.closed(-1.0, 1.0)])
}

fn regimes(dice: &mut Dice) -> Result<RegimeSwitching, Error> {
    let sigmas = [(); 3].map(|()| dice.down_to_zero(0.02, 1.5));
    if dice.below(4) > 0 {
        return RegimeSwitching::absorbing([sigmas[0], sigmas[1]], dice.down_to_zero(0.05, 100.0));
    }
    let count = 2 + dice.below(2) as usize;
    let row = |regime: usize| {
        let mut rates: Vec<f64> = (0..count)
            .map(|next| if next == regime { 0.0 } else { dice.down_to_zero(0.05, 100.0) })
            .collect();
        rates[regime] = -rates.iter().sum::<f64>();
        rates
    };
    RegimeSwitching::new(&sigmas[..count], &(0..count).map(row).collect::<Vec<_>>(), 0)
}

fn intensity(dice: &mut Dice) -> f64 {
    dice.down_to_zero(0.01, 50.0)
}

fn normal(dice: &mut Dice) -> Result<CompoundPoisson<NormalJump>, Error> {
    CompoundPoisson::new(
        intensity(dice),
        NormalJump::new(dice.uniform(-1.0, 0.5), dice.down_to_zero(0.01, 0.6))?,
    )
}

fn double_exponential(dice: &mut Dice) -> Result<CompoundPoisson<DoubleExponential>, Error> {
    let values =
        [dice.closed(0.0, 1.0), 1.0 + dice.log_uniform(0.05, 100.0), dice.log_uniform(0.2, 100.0)];
    CompoundPoisson::new(intensity(dice), DoubleExponential::default().with_values(&values)?)
}

/// Jumps of infinite activity.
fn measure(dice: &mut Dice) -> Result<AnyModel, Error> {
    let mut side = |edge: f64| {
        [dice.down_to_zero(0.005, 5.0), edge + dice.log_uniform(0.1, 50.0), dice.closed(-1.0, 1.95)]
    };
    let (down, up) = (side(0.0), side(1.0));
    Ok(match dice.below(4) {
        0 => AnyModel::new(Cgmy::default().with_values(&[down[0], down[1], up[1], up[2]])?),
        1 => AnyModel::new(TemperedStable::default().with_values(&[down, up].concat())?),
        2 => {
            let values = [
                dice.down_to_zero(0.02, 0.6),
                dice.down_to_zero(0.01, 2.0),
                dice.uniform(-1.0, 0.3),
            ];
            AnyModel::new(VarianceGamma::default().with_values(&values)?)
        }
        _ => {
            let alpha = dice.log_uniform(0.01, 2.0);
            let values = [alpha, dice.closed(-3.1, 3.1 - alpha), dice.down_to_zero(0.02, 50.0)];
            AnyModel::new(Meixner::default().with_values(&values)?)
        }
    })
}

fn composite(dice: &mut Dice) -> Result<AnyModel, Error> {
    let continuous = match dice.below(3) {
        0 => AnyModel::new(heston(dice)?),
        1 => AnyModel::new(regimes(dice)?),
        _ => AnyModel::new(diffusion(dice)?),
    };
    let jumps = (0..1 + dice.below(2)).map(|_| jump_part(dice)).collect::<Result<_, _>>()?;
    Ok(AnyModel::new(Composite::new(Some(continuous), jumps)?))
}

fn jump_part(dice: &mut Dice) -> Result<AnyModel, Error> {
    Ok(match dice.below(5) {
        0 => measure(dice)?,
        1 => AnyModel::new(double_exponential(dice)?),
        2 => AnyModel::new(Contagion::new(normal(dice)?, dice.down_to_zero(0.01, 2.0))?),
        3 => {
            let (sizes, first) =
                ([dice.uniform(-0.7, 0.0), dice.uniform(0.0, 0.3)], dice.closed(0.0, 1.0));
            AnyModel::new(CompoundPoisson::new(
                intensity(dice),
                DiscreteJump::new(&sizes, &[first, 1.0 - first])?,
            )?)
        }
        _ => {
            let buckets = vec![AnyModel::new(normal(dice)?), measure(dice)?];
            AnyModel::new(Composite::by_time(buckets, &[dice.log_uniform(0.01, 10.0)])?)
        }
    })
}

pub(super) fn market(dice: &mut Dice) -> Result<Market, Error> {
    let inputs =
        [dice.log_uniform(1e-3, 1e6), dice.uniform(-0.03, 0.15), dice.down_to_zero(0.001, 0.1)];
    let [spot, rate, dividend] = dice.note(inputs);
    Ok(Market::new(spot)?.with_rates(Curve::flat(rate)?).with_dividends(Curve::flat(dividend)?))
}

/// From 30 seconds to 100 years.
pub(super) fn maturity(dice: &mut Dice) -> f64 {
    let years = if dice.below(5) == 0 {
        dice.log_uniform(1e-6, 0.01)
    } else {
        dice.log_uniform(0.01, 100.0)
    };
    dice.note(years)
}

/// The standard deviation of the log price, kept to where strikes stay in range.
pub(super) fn deviation(model: &AnyModel, maturity: f64) -> f64 {
    model.cumulants(maturity).variance().sqrt().clamp(1e-6, 1.0)
}
