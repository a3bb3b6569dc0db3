//! From ten large losses to the total that a year exceeds once in 200.
use jd_actuarial::{AggregateModel, Aggregator, ClaimCount, Error, FitMethod, LargeLosses};

fn main() -> Result<(), Error> {
    let losses = LargeLosses::new(&[1.1, 1.3, 1.4, 1.9, 2.2, 2.9, 3.5, 5.1, 6.0, 9.4], 1.0)?;
    let severity = losses.fit(FitMethod::LogMoments)?.pareto();
    let model = AggregateModel::new(ClaimCount::poisson(2.0)?, severity.into());
    let total = Aggregator::default().distribution(&model)?;
    println!("quantile {}, tail mean {}", total.quantile(0.995)?, total.tail_mean(0.995)?);
    assert!(severity.upper().is_some_and(|upper| upper > 9.4));
    Ok(())
}
