//! Stated errors are honest, and each variance reduction earns its name.

use jd_core::{Barrier, BarrierKind, Merton, Parameters, black_prices, series_prices};
use jd_mc::{Control, Error, Monitoring, Payoff, SampleMean, Simulator};
use rayon::prelude::*;

use super::{assert_agrees, call, market, put};
use crate::support::{assert_near, model};

/// Of 1,000 seeds.
pub(crate) struct Coverage {
    /// Those whose 95% interval holds the truth.
    pub(crate) count: usize,
    /// Root mean squares.
    pub(crate) stated_error: f64,
    pub(crate) actual_error: f64,
}

pub(crate) fn covered(truth: f64, estimate: impl Fn(u64) -> SampleMean + Sync + Send) -> Coverage {
    let estimates: Vec<SampleMean> = (0..1000).into_par_iter().map(estimate).collect();
    let typical = |error: &dyn Fn(&SampleMean) -> f64| {
        (estimates.iter().map(|estimate| error(estimate).powi(2)).sum::<f64>() / 1000.0).sqrt()
    };
    Coverage {
        count: estimates
            .iter()
            .filter(|estimate| estimate.interval(0.95).unwrap().contains(&truth))
            .count(),
        stated_error: typical(&SampleMean::standard_error),
        actual_error: typical(&|estimate| estimate.value() - truth),
    }
}

#[test]
fn intervals_cover_the_truth_under_each_variance_reduction() {
    let (model, expiry) = (
        Merton::default().with_values(&[0.2, 0.5, -0.1, 0.15]).unwrap(),
        market().expiry(1.0).unwrap(),
    );
    let (payoff, truth) = (
        Payoff::european(&call(100.0, 1.0)),
        series_prices(100.0, &model, &expiry).unwrap().call().value(),
    );
    let twin =
        Control::twin(payoff.clone(), black_prices(100.0, 0.2, &expiry).unwrap().call().value())
            .unwrap();
    let asset = Control::new(Payoff::asset(1.0).unwrap(), expiry.discounted_forward()).unwrap();
    let mut plain_error = f64::INFINITY;
    for choice in 0..8 {
        let [is_antithetic, is_controlled, is_sobol] = [1, 2, 4].map(|bit| choice & bit != 0);
        let mut simulator = Simulator::default()
            .with_paths(8192)
            .with_steps(4)
            .with_antithetic(is_antithetic)
            .with_sobol(is_sobol);
        if is_controlled {
            simulator = simulator.with_control(twin.clone()).with_control(asset.clone());
        }
        let Coverage { count, stated_error: error, actual_error } = covered(truth, |seed| {
            simulator.clone().with_seed(seed).price(&payoff, &model, &market()).unwrap()
        });
        println!(
            "antithetic {is_antithetic}, controls {is_controlled}, Sobol {is_sobol}: {count}, error {error:.4}"
        );
        assert!((930..=970).contains(&count), "{choice}: {count}");
        assert_near(error / actual_error, 1.0, 0.1);
        assert!(error < 0.9 * plain_error, "{choice}: {error}");
        plain_error = if choice == 0 { error } else { plain_error };
    }
}

#[test]
fn the_twin_takes_a_schemes_bias_with_it() {
    let heston = [0.04, 1.5, 0.05, 0.6, -0.7];
    let (bates, heston) =
        (model("bates", &[&heston[..], &[0.1, -0.1, 0.1]].concat()), model("heston", &heston));
    let exact = |model| {
        jd_fourier::Pricer::default().price(&put(100.0, 1.0), model, &market()).unwrap().value()
    };
    let payoff = Payoff::european(&put(100.0, 1.0));
    let coarse = Simulator::default().with_scheme(jd_mc::Scheme::Euler).with_steps(4);
    let controlled =
        coarse.clone().with_control(Control::twin(payoff.clone(), exact(&heston)).unwrap());
    let [plain, controlled] = [coarse, controlled].map(|simulator| {
        simulator.price(&payoff, &bates, &market()).unwrap().value() - exact(&bates)
    });
    assert!(controlled.abs() < 0.1 * plain.abs(), "{controlled} {plain}");
}

#[test]
fn constant_and_repeated_controls_change_nothing() {
    let (payoff, expiry) = (Payoff::european(&call(100.0, 1.0)), market().expiry(1.0).unwrap());
    let asset = Control::new(Payoff::asset(1.0).unwrap(), expiry.discounted_forward()).unwrap();
    let cash = Control::new(Payoff::cash(1.0).unwrap(), expiry.discount()).unwrap();
    let never = Control::twin(Payoff::european(&call(1e6, 1.0)), 0.0).unwrap();
    let once = Simulator::default().with_paths(1001).with_control(asset.clone());
    let often = once.clone().with_control(cash).with_control(asset).with_control(never);
    let [once, often] = [once, often]
        .map(|simulator| simulator.price(&payoff, &Merton::default(), &market()).unwrap());
    assert_eq!(once, often);
}

#[test]
fn a_run_stops_at_its_target_error() {
    let (model, expiry) = (Merton::default(), market().expiry(1.0).unwrap());
    let price = |strike, simulator: Simulator| {
        simulator.price(&Payoff::european(&call(strike, 1.0)), &model, &market())
    };
    let exact = |strike| series_prices(strike, &model, &expiry).unwrap().call().value();
    for is_sobol in [false, true] {
        let found =
            price(100.0, Simulator::default().with_sobol(is_sobol).with_target_error(0.008))
                .unwrap();
        assert!((0.003..=0.008).contains(&found.standard_error()), "{found}");
        assert_agrees(&found, exact(100.0), is_sobol);
    }
    // Hardly any of the first paths pay, and their small error must not end the run.
    let rare = price(235.0, Simulator::default().with_target_error(0.01)).unwrap();
    assert!(rare.is_well_sampled() && rare.paths() > 500_000, "{rare:?}");
    assert_agrees(&rare, exact(235.0), "rare");
    let hopeless = price(100.0, Simulator::default().with_target_error(1e-7));
    assert!(matches!(hopeless, Err(Error::TargetNotReached { paths: 16_384, .. })), "{hopeless:?}");
}

#[test]
fn an_error_that_rests_on_rare_paths_is_flagged() {
    let (model, expiry) = (jd_core::BlackScholes::default(), market().expiry(1.0).unwrap());
    let vanilla = Payoff::european(&call(100.0, 1.0));
    let control =
        Control::new(vanilla, black_prices(100.0, 0.2, &expiry).unwrap().call().value()).unwrap();
    let knock_out = |level| {
        let barrier = Barrier::new(BarrierKind::UpAndOut, level).unwrap();
        Payoff::barrier(&call(100.0, 1.0), &barrier, &Monitoring::Continuous).unwrap()
    };
    let payoffs = [
        knock_out(250.0),
        Payoff::digital(&call(45.0, 1.0)),
        knock_out(150.0),
        Payoff::digital(&call(70.0, 1.0)),
    ];
    for seed in 0..20 {
        let simulator = Simulator::default()
            .with_seed(seed)
            .with_sobol(seed % 2 == 0)
            .with_control(control.clone());
        let prices = simulator.plan(&payoffs, &model, &market()).unwrap().prices().unwrap();
        assert!(
            prices.iter().map(SampleMean::is_well_sampled).eq([false, false, true, true]),
            "{prices:?}"
        );
    }
    let nearly_certain =
        Simulator::default().with_target_error(1e-5).price(&payoffs[1], &model, &market()).unwrap();
    assert!(
        nearly_certain.standard_error() > 0.0 && nearly_certain.paths() > 100_000,
        "{nearly_certain:?}"
    );
}
