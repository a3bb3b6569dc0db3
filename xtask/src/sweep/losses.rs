//! Single losses and their totals.

use jd_actuarial::{
    AggregateModel, Aggregator, ClaimCount, Error, Estimate, GridMethod, Pareto, Severity,
};

use super::case::{Case, Dice, agree, require};

fn truncated(dice: &mut Dice, widest: f64) -> Result<Pareto, Error> {
    let alpha = match dice.below(4) {
        // The closed forms have 0/0 at these shapes.
        0 => f64::from(dice.below(3)) + dice.down_to_zero(1e-6, 1e-3),
        _ => dice.uniform(-3.0, 6.0),
    };
    let threshold = dice.log_uniform(1e-6, 1e9);
    let law =
        Pareto::truncated(alpha, threshold..=threshold * (1.0 + dice.log_uniform(1e-3, widest)))?;
    Ok(dice.note(law))
}

/// The quantile inverts the distribution, and the limited mean is the integral of the tail.
pub(super) fn pareto(dice: &mut Dice) -> Case {
    let (law, level) = (truncated(dice, 1e8)?, dice.closed(0.0, 1.0));
    let amount = law.quantile(dice.note(level))?;
    let [below, above] = [1.0 - 1e-13, 1.0 + 1e-13].map(|factor| law.cdf(factor * amount));
    require(below <= level + 1e-15 && level <= above + 1e-15, || {
        format!("the quantile {amount} is between {below} and {above}")
    })?;

    let integral = Severity::from_survival(move |amount| law.survival(amount))?
        .limited_expected_value(amount)?;
    let closed = law.limited_expected_value(amount)?;
    agree(
        "the limited mean",
        Estimate::new(closed, 1e-12 * closed),
        Estimate::new(integral, 1e-9 * integral),
    )?;
    let largest = law.largest_of(dice.log_uniform(1.0, 1e6) as u64)?.mean();
    let range = law.mean() * (1.0 - 1e-11)..=law.upper().unwrap_or(f64::INFINITY) * (1.0 + 1e-11);
    require(range.contains(&largest), || format!("the largest has the mean {largest}"))
}

pub(super) fn aggregate(dice: &mut Dice) -> Case {
    let mean = dice.log_uniform(0.01, 100.0);
    let count = match dice.below(3) {
        0 => ClaimCount::poisson(mean)?,
        1 => ClaimCount::negative_binomial(mean, mean * (1.0 + dice.log_uniform(1e-9, 10.0)))?,
        _ => ClaimCount::binomial(mean.ceil() as u64, dice.uniform(0.01, 0.49))?,
    };
    let scale = dice.log_uniform(1e-3, 1e9);
    let severity = match dice.below(4) {
        0 => truncated(dice, 1e3)?.into(),
        1 => Severity::lognormal(scale.ln(), dice.log_uniform(0.05, 1.5))?,
        2 => Severity::gamma(dice.log_uniform(0.3, 50.0), scale)?,
        _ => Severity::empirical(&[(); 5].map(|()| scale * f64::from(1 + dice.below(20))))?,
    };
    let (model, level) =
        (dice.note(AggregateModel::new(count, severity)), 1.0 - dice.log_uniform(1e-4, 0.5));
    let by = |method, tolerance| {
        Aggregator::default().with_method(method).with_tolerance(tolerance)?.distribution(&model)
    };
    // Unlike tolerances give unlike grids, so this tests the errors that each states.
    let (fine, coarse) = (by(GridMethod::Fft, 1e-5)?, by(GridMethod::Panjer, 1e-2)?);
    let (quantile, tail_mean) = (fine.quantile(dice.note(level))?, fine.tail_mean(level)?);
    require(quantile.value() - quantile.error() <= tail_mean.value() + tail_mean.error(), || {
        format!("{quantile:?} exceeds {tail_mean:?}")
    })?;
    agree("a quantile", quantile, coarse.quantile(level)?)?;
    agree("a tail mean", tail_mean, coarse.tail_mean(level)?)
}
