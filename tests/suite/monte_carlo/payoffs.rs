//! Each payoff, against a closed form or backward induction.

use jd_core::{
    Barrier, BarrierKind, BlackScholes, Curve, Expiry, Market, OptionType, Schedule, black_prices,
};
use jd_fourier::InductionPricer;
use jd_mc::{Average, Cliquet, Monitoring, Payoff, SampleMean, Simulable, Simulator};

use super::{assert_agrees, call, market, normal_cdf, put};
use crate::support::{assert_near, inline};

const SIGMA: f64 = 0.25;
const RATE: f64 = 0.05;

fn flat_market(spot: f64) -> Market {
    Market::new(spot).unwrap().with_rates(Curve::flat(RATE).unwrap())
}

fn lognormal_call(spot: f64, strike: f64, maturity: f64) -> f64 {
    black_prices(strike, SIGMA, &flat_market(spot).expiry(maturity).unwrap())
        .unwrap()
        .call()
        .value()
}

/// With one step and with many.
#[track_caller]
fn check_lognormal(payoff: &Payoff, expected: f64) {
    for steps in [1, 16] {
        let simulator =
            Simulator::default().with_paths(1 << 18).with_steps(steps).with_antithetic(steps == 1);
        let found =
            simulator.price(payoff, &BlackScholes::new(SIGMA).unwrap(), &flat_market(100.0));
        assert_agrees(&found.unwrap(), expected, (payoff, steps));
    }
}

fn barrier(kind: BarrierKind, level: f64) -> Barrier {
    Barrier::new(kind, level).unwrap()
}

fn run(payoffs: &[Payoff], model: &dyn Simulable, simulator: Simulator) -> Vec<SampleMean> {
    simulator.plan(payoffs, model, &market()).unwrap().prices().unwrap()
}

#[test]
fn a_continuous_barrier_has_mertons_price() {
    let reflected =
        0.9f64.powf(2.0 * RATE / (SIGMA * SIGMA) - 1.0) * lognormal_call(81.0, 100.0, 1.0);
    let payoff = |kind| {
        Payoff::barrier(&call(100.0, 1.0), &barrier(kind, 90.0), &Monitoring::Continuous).unwrap()
    };
    check_lognormal(&payoff(BarrierKind::DownAndIn), reflected);
    check_lognormal(
        &payoff(BarrierKind::DownAndOut),
        lognormal_call(100.0, 100.0, 1.0) - reflected,
    );
    // Today's price is above this one already.
    check_lognormal(&payoff(BarrierKind::UpAndOut), 0.0);
}

#[test]
fn continuous_lookbacks_have_the_price_of_goldman_sosin_and_gatto() {
    let (upper, ratio, discount) =
        (RATE / SIGMA + 0.5 * SIGMA, 0.5 * SIGMA * SIGMA / RATE, (-RATE).exp());
    let lower = upper - SIGMA;
    let on_lowest = 100.0
        * (normal_cdf(upper)
            - ratio * normal_cdf(-upper)
            - discount * (1.0 - ratio) * normal_cdf(lower));
    let on_highest = 100.0
        * (ratio * normal_cdf(upper) - normal_cdf(-upper)
            + discount * (1.0 - ratio) * normal_cdf(-lower));
    let floating = |kind| Payoff::floating_lookback(kind, 1.0, &Monitoring::Continuous).unwrap();
    check_lognormal(&floating(OptionType::Call), on_lowest);
    check_lognormal(&floating(OptionType::Put), on_highest);
    let carry = 100.0 * (1.0 - discount);
    check_lognormal(
        &Payoff::lookback(&call(100.0, 1.0), &Monitoring::Continuous).unwrap(),
        on_highest + carry,
    );
    check_lognormal(
        &Payoff::lookback(&put(100.0, 1.0), &Monitoring::Continuous).unwrap(),
        on_lowest - carry,
    );
}

#[test]
fn a_geometric_asian_is_lognormal() {
    let times = [0.1, 0.15, 0.6, 0.8];
    let variance =
        SIGMA * SIGMA * times.iter().flat_map(|a| times.map(|b| f64::min(*a, b))).sum::<f64>()
            / 16.0;
    let mean = (RATE - 0.5 * SIGMA * SIGMA) * times.iter().sum::<f64>() / 4.0;
    let expiry = Expiry::new(1.0, 100.0 * (mean + 0.5 * variance).exp())
        .unwrap()
        .with_discount((-RATE).exp())
        .unwrap();
    let payoff =
        Payoff::asian(&put(105.0, 1.0), &Schedule::new(&times).unwrap(), Average::Geometric)
            .unwrap();
    check_lognormal(&payoff, black_prices(105.0, variance.sqrt(), &expiry).unwrap().put().value());
}

#[test]
fn a_cliquet_is_a_row_of_call_spreads_and_a_digital_a_probability() {
    let terms =
        Cliquet::default().with_local_bounds(-0.02..=0.06).unwrap().with_notional(50.0).unwrap();
    let credit = -0.02
        + (lognormal_call(1.0, 0.98, 0.25) - lognormal_call(1.0, 1.06, 0.25)) * (0.25 * RATE).exp();
    check_lognormal(
        &Payoff::cliquet(&terms, &Schedule::evenly(4, 1.0).unwrap()),
        200.0 * credit * (-RATE).exp(),
    );
    check_lognormal(
        &Payoff::digital(&call(100.0, 1.0)),
        (-RATE).exp() * normal_cdf(RATE / SIGMA - 0.5 * SIGMA),
    );
}

#[test]
fn closures_repeat_the_built_in_payoffs_path_by_path() {
    let months = Schedule::evenly(12, 1.0).unwrap();
    let terms = Cliquet::default().with_global_bounds(0.2..=0.3).unwrap();
    let payoffs = [
        Payoff::asian(&call(98.0, 1.0), &months, Average::Arithmetic).unwrap(),
        Payoff::custom(&months, |path| (path.prices().iter().sum::<f64>() / 12.0 - 98.0).max(0.0)),
        Payoff::floating_lookback(OptionType::Put, 1.0, &Monitoring::On(months.clone())).unwrap(),
        Payoff::custom(&months, |path| {
            path.prices().iter().fold(path.spot(), |high, &price| high.max(price))
                - path.last_price()
        }),
        Payoff::cliquet(&terms, &months),
        Payoff::custom(&months, |path| {
            let starts = [path.spot()].into_iter().chain(path.prices().iter().copied());
            starts
                .zip(path.prices())
                .map(|(start, end)| (end / start - 1.0).max(0.0))
                .sum::<f64>()
                .clamp(0.2, 0.3)
        }),
        Payoff::asset(0.25).unwrap(),
        Payoff::custom(&months, |path| {
            path.prices()[2] * path.discounts()[2] / path.discounts()[11] * 4.0 * path.times()[2]
        }),
    ];
    let model =
        inline("regime-switching:sigmas=[0.1,0.4],generator=[[-3,3],[2,-2]],rate_spreads=[0,0.1]");
    let values = Simulator::default()
        .with_paths(300)
        .plan(&payoffs, &model, &market())
        .unwrap()
        .values()
        .unwrap();
    values.as_slice().unwrap().chunks(2).for_each(|pair| assert_near(pair[0], pair[1], 1e-12));
}

const JUMP_MODELS: [&str; 4] = [
    "merton:sigma=0.15,jump_intensity=4,jump_mean=-0.05,jump_vol=0.1",
    "kou:sigma=0.2,jump_intensity=3,up_probability=0.4,up_rate=12,down_rate=8",
    "rsjd:sigmas=[0.15,0.35],generator=[[-2,2],[3,-3]],jump_intensity=1,jump_mean=-0.1,jump_vol=0.1",
    "cgmy:c=0.02,g=5,m=10,y=1.5",
];

fn by_induction(
    text: &str,
    option: &jd_core::EuropeanOption,
    barrier: &Barrier,
    dates: usize,
) -> f64 {
    let (pricer, dates) = (
        InductionPricer::default().with_tolerance(1e-5).unwrap(),
        Schedule::evenly(dates, 1.0).unwrap(),
    );
    pricer.barrier(option, barrier, &dates, &inline(text), &market()).unwrap().value()
}

#[test]
fn discrete_barriers_match_backward_induction() {
    let months = Monitoring::On(Schedule::evenly(12, 1.0).unwrap());
    let cases = [
        (call(100.0, 1.0), barrier(BarrierKind::DownAndOut, 90.0)),
        (put(100.0, 1.0), barrier(BarrierKind::UpAndIn, 110.0)),
    ];
    for text in JUMP_MODELS {
        let payoffs = cases
            .each_ref()
            .map(|(option, barrier)| Payoff::barrier(option, barrier, &months).unwrap());
        for (found, (option, barrier)) in
            run(&payoffs, &inline(text), Simulator::default()).iter().zip(&cases)
        {
            assert_agrees(found, by_induction(text, option, barrier, 12), text);
        }
    }
}

#[test]
fn continuous_barriers_under_jumps_are_the_limit_of_discrete_ones() {
    let (option, barrier) = (call(95.0, 1.0), barrier(BarrierKind::UpAndOut, 125.0));
    let payoff = [Payoff::barrier(&option, &barrier, &Monitoring::Continuous).unwrap()];
    for text in &JUMP_MODELS[..3] {
        // With a diffusion, the gap is a series in one over the root of the number of dates.
        let [coarse, middle, fine] =
            [25, 100, 400].map(|dates| by_induction(text, &option, &barrier, dates));
        let limit = (8.0 * fine - 6.0 * middle + coarse) / 3.0;
        let simulator = Simulator::default().with_paths(400_000);
        assert_agrees(&run(&payoff, &inline(text), simulator.clone())[0], limit, text);
        assert_agrees(
            &run(&payoff, &inline(text), simulator.with_steps(50).with_antithetic(true))[0],
            limit,
            text,
        );
    }
}

#[test]
fn drawn_extremes_cross_a_level_as_often_as_the_bridge_says() {
    // The slope of a lookback in its strike is the probability of reaching it. A put with a far
    // strike, less one with a nearer, is cash, and so measures that probability too.
    let (continuous, level) = (Monitoring::Continuous, 88.0);
    let lookback = |strike| Payoff::lookback(&put(strike, 0.7), &continuous).unwrap();
    let knock_in = |strike| {
        Payoff::barrier(&put(strike, 0.7), &barrier(BarrierKind::DownAndIn, level), &continuous)
            .unwrap()
    };
    let payoffs = [
        lookback(level + 0.05),
        lookback(level - 0.05),
        knock_in(1e4 + 1.0),
        knock_in(1e4),
        Payoff::asset(1.0).unwrap(),
    ];
    for text in [JUMP_MODELS[0], "variance-gamma:sigma=0.2,nu=0.3,theta=-0.1"] {
        let values = Simulator::default()
            .with_paths(50_000)
            .plan(&payoffs, &inline(text), &market())
            .unwrap()
            .values()
            .unwrap();
        let gaps = values
            .map_axis(jd_mc::ndarray::Axis(1), |row| 10.0 * (row[0] - row[1]) - (row[2] - row[3]));
        assert_near(gaps.mean().unwrap(), 0.0, 4.0 * gaps.std(1.0) / 50_000f64.sqrt());
    }
}

#[test]
fn the_default_step_suits_continuous_monitoring_under_a_random_variance() {
    let payoff = [Payoff::lookback(&call(100.0, 1.0), &Monitoring::Continuous).unwrap()];
    for text in [
        "heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7",
        "log-variance:v0=0.04,kappa=2,theta=0.04,xi=2,rho=-0.9",
    ] {
        let (model, precise) = (
            jd_io::ModelFile::from_argument(text).unwrap(),
            Simulator::default().with_sobol(true).with_paths(1 << 16),
        );
        let [default, finer] = [1, 3]
            .map(|parts| run(&payoff, &model, precise.clone().with_subdivisions(parts))[0].value());
        // A bias of first order is 1.5 times the change at a third of the step.
        assert_near(
            1.5 * (default - finer),
            0.0,
            run(&payoff, &model, Simulator::default())[0].standard_error(),
        );
    }
}
