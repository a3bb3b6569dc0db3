//! Each estimator finds the values that made a simulated series, and its intervals cover them.

use jd_calib::{EstimationMethod, Estimator, JumpDensity, RateHistory, Returns};
use jd_core::{Expiry, Parameters, Schedule};
use jd_fourier::Pricer;
use jd_io::ModelFile;
use jd_math::special::normal_cdf;
use jd_mc::Simulator;
use rayon::prelude::*;

use super::fits::assert_peak;
use super::{assert_recovered, simulated};

/// The simulator replaces these models' small jumps by a diffusion, which shows in one day's law. So turn
/// normal returns into the model's, through a table of its distribution.
fn by_quantiles(file: &ModelFile, series: u64, days: usize) -> Vec<Vec<f64>> {
    let expiry = Expiry::new(1.0 / 252.0, (file.drift().unwrap() / 252.0).exp()).unwrap();
    let mut law = Pricer::default().distribution(file.model().unwrap(), &expiry).unwrap();
    let prices: Vec<f64> =
        (-2000..=2000).map(|node| (0.002 * (0.003 * f64::from(node)).sinh()).exp()).collect();
    let levels: Vec<f64> = prices.iter().map(|&price| law.cdf(price).unwrap().value()).collect();
    let growth = |pair: &[f64]| {
        let level = normal_cdf((pair[1] / pair[0]).ln() * 252f64.sqrt());
        let next = levels.partition_point(|&known| known < level);
        prices[next]
            - (prices[next] - prices[next - 1]) * (levels[next] - level)
                / (levels[next] - levels[next - 1])
    };
    let normal = simulated(
        &ModelFile::from_argument("black-scholes:sigma=1,drift=0.5").unwrap(),
        series,
        days,
    );
    let compound = |price: &mut f64, growth: f64| Some(std::mem::replace(price, *price * growth));
    normal
        .iter()
        .map(|path| path.windows(2).map(growth).chain([1.0]).scan(1.0, compound).collect())
        .collect()
}

fn recovers(estimator: &Estimator, model: &str, series: u64, days: usize) {
    let file = ModelFile::from_argument(model).unwrap();
    let paths = if matches!(file.name(), "meixner" | "cgmy") {
        by_quantiles(&file, series, days)
    } else {
        simulated(&file, series, days)
    };
    let fit = |prices: &Vec<f64>| {
        estimator.fit(file.model().unwrap(), &Returns::from_prices(prices, 252.0).unwrap()).unwrap()
    };
    let fits: Vec<_> = paths.par_iter().map(fit).collect();
    let values = file
        .model()
        .unwrap()
        .values()
        .into_iter()
        .chain(file.drifts().or(file.drift().map(|drift| vec![drift])).unwrap());
    let truth: Vec<(&str, f64)> =
        fits[0].parameters().iter().map(|one| one.name()).zip(values).collect();
    assert_recovered(&fits.iter().collect::<Vec<_>>(), &truth);
}

const MERTON: &str =
    "merton:sigma=0.15,jump_intensity=25,jump_mean=-0.01,jump_vol=0.025,drift=0.08";
const REGIMES: &str =
    "regime-switching:sigmas=[0.1,0.3],generator=[[-4,4],[6,-6]],drifts=[0.15,-0.2]";

#[test]
fn black_scholes_and_merton() {
    recovers(&Estimator::default(), "black-scholes:sigma=0.3,drift=0.1", 200, 500);
    recovers(&Estimator::default(), MERTON, 200, 5000);
}

#[test]
fn regimes_with_and_without_jumps() {
    recovers(&Estimator::default(), REGIMES, 40, 4000);
    recovers(
        &Estimator::default(),
        &(REGIMES.replace("regime-switching", "rsjd")
            + ",jump_intensity=12,jump_mean=-0.02,jump_vol=0.05"),
        24,
        4000,
    );
}

#[test]
fn by_em() {
    let estimator = Estimator::default().with_method(EstimationMethod::ExpectationMaximisation);
    recovers(&estimator, MERTON, 40, 5000);
    recovers(&estimator, REGIMES, 24, 4000);
}

#[test]
fn levy_models() {
    let estimator = Estimator::default().with_starts(2);
    recovers(
        &estimator,
        "kou:sigma=0.12,jump_intensity=40,up_probability=0.4,up_rate=50,down_rate=35,drift=0.05",
        24,
        5000,
    );
    recovers(&estimator, "variance-gamma:sigma=0.2,nu=0.002,theta=-0.5,drift=0.05", 24, 3000);
    recovers(&estimator, "meixner:alpha=0.04,beta=-0.4,delta=45,drift=0.05", 24, 3000);
    recovers(&estimator, "cgmy:c=9,g=60,m=75,y=0.55,drift=0.05", 16, 10_000);
}

fn recovers_rates(model: &str, density: JumpDensity, series: u64) {
    const STEPS: usize = 5000;
    let file = ModelFile::from_argument(model).unwrap();
    let (model, estimator) =
        (file.short_rate().unwrap(), Estimator::default().with_jump_density(density));
    let dates = Schedule::evenly(STEPS, STEPS as f64 / 252.0).unwrap();
    let paths = Simulator::default()
        .with_paths(series)
        .with_steps(8 * STEPS)
        .plan_rates(&dates, model)
        .unwrap()
        .rates()
        .unwrap();
    let histories: Vec<_> = paths
        .rows()
        .into_iter()
        .map(|row| RateHistory::new(&row.to_vec(), 252.0).unwrap())
        .collect();
    let fits: Vec<_> =
        histories.par_iter().map(|history| estimator.fit_rates(model, history).unwrap()).collect();
    let truth: Vec<(&str, f64)> = fits[0]
        .parameters()
        .iter()
        .map(|one| one.name())
        .zip(model.values().into_iter().skip(1))
        .collect();
    assert_recovered(&fits.iter().collect::<Vec<_>>(), &truth);
    assert_peak(&fits[0], |held| {
        held.with_jump_density(density)
            .fit_rates_from(model, &histories[0])
            .unwrap()
            .log_likelihood()
    });
}

#[test]
fn short_rates() {
    // The speed's estimate is too high by about 4 over the years observed, so these revert quickly.
    recovers_rates("vasicek:r0=0.01,kappa=8,theta=0.01,sigma=0.03", JumpDensity::Truncated, 40);
    recovers_rates("cir:r0=0.02,kappa=8,theta=0.02,sigma=0.5", JumpDensity::Truncated, 40);
    recovers_rates(
        "jump-vasicek:r0=0.03,kappa=8,theta=0.03,sigma=0.01,jump_intensity=15,jump_mean=0.001,jump_vol=0.003",
        JumpDensity::Truncated,
        40,
    );
}

#[test]
fn jump_cir_by_each_density() {
    // The approximation holds where the jumps are far below the rate, and the true density where they are not.
    recovers_rates(
        "jump-cir:r0=0.05,kappa=2,theta=0.05,sigma=0.04,jump_intensity=15,jump_mean=0.0005,jump_vol=0.002",
        JumpDensity::Normal,
        24,
    );
    recovers_rates(
        "jump-cir:r0=0.005,kappa=2,theta=0.005,sigma=0.04,jump_intensity=15,jump_mean=0.0005,jump_vol=0.003",
        JumpDensity::Truncated,
        12,
    );
}
