//! The main workloads at any multiple of their size, without their peers or checks.

use std::hint::black_box;

use jd_actuarial::Aggregator;
use jd_calib::{Calibrator, Estimator, Quote, Reweighter, Surface, Target};
use jd_core::{Bates, EuropeanOption, Merton, OptionType, Parameters, Schedule};
use jd_fourier::Pricer;
use jd_mc::{Payoff, Scheme, Simulator};

use super::grid::{self, Grid, SPOT};
use super::{calibration, entropy, history, losses, rate_paths, scenarios};
use crate::Outcome;

/// The work to be timed, with its inputs made.
pub(super) type Job = Box<dyn FnMut() -> Outcome + Send>;

fn job<T, E: Into<Box<dyn std::error::Error + Send + Sync>>>(
    mut work: impl FnMut() -> Result<T, E> + Send + 'static,
) -> Outcome<Job> {
    Ok(Box::new(move || work().map(|result| drop(black_box(result))).map_err(Into::into)))
}

pub(super) fn prices(size: u32) -> Outcome<Job> {
    let (grid, model, mut pricer) =
        (Grid::with_strikes(50 * size)?, grid::bates()?, Pricer::default());
    job(move || grid.price(&mut pricer, &model, |prices| prices.call().value()))
}

/// From the default starts. Each quote gains neighbours at its own volatility.
pub(super) fn fit(size: u32) -> Outcome<Job> {
    let near = |quote: &Quote, step| {
        Quote::from_vol(
            quote.strike() * (1.0 + 1e-4 * f64::from(step)),
            quote.implied_vol(),
            quote.expiry(),
        )
    };
    let surface = calibration::weekly_surface()?;
    let quotes =
        surface.quotes().iter().flat_map(|quote| (0..size).map(move |step| near(quote, step)));
    let surface = Surface::new(quotes.collect::<Result<_, _>>()?)?;
    job(move || Calibrator::default().fit(&Bates::default(), &surface))
}

pub(super) fn paths(scheme: Scheme, size: u32) -> Outcome<Job> {
    let simulator = Simulator::default()
        .with_paths(100_000 * u64::from(size))
        .with_steps(100)
        .with_scheme(scheme);
    let (model, market) = (grid::bates()?, Grid::new()?.market);
    let call = Payoff::european(&EuropeanOption::new(OptionType::Call, SPOT, 1.0)?);
    job(move || simulator.price(&call, &model, &market))
}

pub(super) fn weights(size: u32) -> Outcome<Job> {
    let (payoffs, prices) = entropy::instruments(100_000 * u64::from(size))?;
    let targets: Vec<Target> =
        prices.iter().map(|&price| Target::new("", price)).collect::<Result<_, _>>()?;
    job(move || Reweighter::default().fit(&payoffs, &targets).map(|fit| fit.iterations()))
}

pub(super) fn aggregate(size: u32) -> Outcome<Job> {
    let buckets = size as usize * (1 << 16);
    let aggregator = Aggregator::default().with_grid(losses::END / buckets as f64, buckets)?;
    job(move || Outcome::Ok(aggregator.distribution(&losses::model()?)?.grid().probabilities()))
}

pub(super) fn estimate(size: u32) -> Outcome<Job> {
    let (returns, start) =
        (history::returns(size)?, Merton::default().with_values(&history::MERTON_START)?);
    job(move || Estimator::default().fit(&start, &returns))
}

pub(super) fn rate_paths(size: u32) -> Outcome<Job> {
    let simulator = Simulator::default()
        .with_paths(20_000 * u64::from(size))
        .with_steps(2080)
        .with_scheme(Scheme::Euler);
    let (model, dates) = (rate_paths::model()?, Schedule::evenly(20, 20.0)?);
    job(move || simulator.plan_rates(&dates, &model)?.bonds())
}

pub(super) fn scenarios(scheme: &str, size: u32) -> Outcome<Job> {
    let run = scenarios::plan(scheme, 10_000 * u64::from(size))?;
    job(move || run.scenarios().for_each_block(run.trials(), |_| Ok::<_, jd_esg::Error>(())))
}
