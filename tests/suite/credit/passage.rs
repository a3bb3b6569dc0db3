//! Default before maturity, and swaps on it.

use jd_core::{BlackScholes, Curve, Frequency, Schedule};
use jd_credit::{CreditDefaultSwap, CreditPricer, FirstPassage, RealWorld, SurvivalCurve};
use jd_io::ModelFile;

use super::{assert_close, firm};
use crate::history::simulated;
use crate::support::{assert_near, inline, template};

#[test]
fn black_and_cox_match_the_integral_of_the_passage_density() {
    let (sigma, drift, growth, horizon) = (0.25, 0.05, 0.02, 4.0);
    for barrier in [0.9f64, 0.5, 0.01] {
        let trend: f64 = drift - growth - 0.5 * sigma * sigma;
        let density = |time: f64| {
            -barrier.ln() / (sigma * (std::f64::consts::TAU * time.powi(3)).sqrt())
                * (-(barrier.ln() - trend * time).powi(2) / (2.0 * sigma * sigma * time)).exp()
        };
        let integral = |until: f64| -> f64 {
            jd_math::quadrature::tanh_sinh(64)
                .map(|node| until * node.weight * density(until * node.from_start))
                .sum()
        };
        let curve = FirstPassage::default()
            .with_barrier_growth(growth)
            .black_cox(&firm(1.0, barrier, 0.0), &BlackScholes::new(sigma).unwrap(), drift, horizon)
            .unwrap();
        assert_close(curve.default_probability(horizon).unwrap(), integral(horizon), 1e-12);
        assert_near(curve.default_probability(1.234).unwrap(), integral(1.234), 1e-8);
    }
}

#[test]
fn a_swap_keeps_its_accuracy_however_near_the_barrier() {
    // By mpmath's quadrature of the passage density.
    for (assets, maturity, expected) in
        [(100.0001, 30.0, 29868.47224457), (100.01, 5.0, 537.742011415581)]
    {
        let firm = firm(assets, 100.0, 0.05);
        let curve = FirstPassage::default()
            .black_cox(&firm, &BlackScholes::new(0.3).unwrap(), 0.05, maturity)
            .unwrap();
        assert_close(
            CreditDefaultSwap::new(maturity, 0.4)
                .unwrap()
                .par_spread(&curve, firm.rates())
                .unwrap(),
            expected,
            1e-6,
        );
    }
}

#[test]
fn weekly_checks_match_quadrature_from_one_to_the_next() {
    const NODES: usize = 1201;
    let (barrier, deviation, mean) = (0.7f64.ln(), 0.3 / 52f64.sqrt(), (0.04 - 0.045) / 52.0);
    let passage = FirstPassage::default().with_checks_per_year(52);
    let curve = passage
        .survival_curve(&firm(1.0, 0.7, 0.04), &BlackScholes::new(0.3).unwrap(), 0.5)
        .unwrap();
    // Simpson's rule on the density of the paths that live.
    let (spacing, node) = (0.0015, |place: usize| barrier + 0.0015 * place as f64);
    let weight = |place: usize| {
        spacing / 3.0 * if place.is_multiple_of(NODES - 1) { 1.0 } else { [2.0, 4.0][place % 2] }
    };
    let kernel = |change: f64| {
        (-0.5 * ((change - mean) / deviation).powi(2)).exp()
            / (deviation * std::f64::consts::TAU.sqrt())
    };
    let mut masses: Vec<f64> =
        (0..NODES).map(|place| weight(place) * kernel(node(place))).collect();
    for week in 1..=26 {
        assert_near(
            curve.default_probability(f64::from(week) / 52.0).unwrap(),
            1.0 - masses.iter().sum::<f64>(),
            curve.error(),
        );
        let arrived = |to: usize| {
            (0..NODES).map(|from| masses[from] * kernel(node(to) - node(from))).sum::<f64>()
        };
        masses = (0..NODES).map(|to| weight(to) * arrived(to)).collect();
    }
}

#[test]
fn one_check_is_default_at_maturity() {
    let firm = firm(1.0, 0.7, 0.04);
    for model in [
        template("rsjd"),
        template("cgmy"),
        inline("merton:sigma=0.05,jump_intensity=1,jump_mean=-0.5,jump_vol=0.1"),
    ] {
        let curve = FirstPassage::default()
            .with_checks_per_year(1)
            .with_tolerance(1e-9)
            .unwrap()
            .survival_curve(&firm, &model, 1.0)
            .unwrap();
        let expected = CreditPricer::default()
            .price(&firm, &model, 1.0)
            .unwrap()
            .default_probability()
            .value();
        assert_near(curve.default_probability(1.0).unwrap(), expected, curve.error());
    }
}

#[test]
fn passage_with_jumps_and_regime_drifts_matches_simulation() {
    let file = ModelFile::from_argument("rsjd:sigmas=[0.15,0.35],generator=[[-2,2],[1,-1]],drifts=[0.3,-0.4],jump_intensity=3,jump_mean=-0.08,jump_vol=0.1").unwrap();
    let (regimes, paths) = (file.real_world_regimes().unwrap(), simulated(&file, 60_000, 126));
    let curve = FirstPassage::default()
        .with_barrier_growth(0.1)
        .real_world_curve(&firm(1.0, 0.75, 0.0), &RealWorld::by_regime(&regimes), 0.5)
        .unwrap();
    for days in [21, 126] {
        let has_fallen = |path: &&Vec<f64>| {
            (1..=days).any(|day| path[day] <= 0.75 * (0.1 * day as f64 / 252.0).exp())
        };
        let share = paths.iter().filter(has_fallen).count() as f64 / 6e4;
        assert_near(
            curve.default_probability(days as f64 / 252.0).unwrap(),
            share,
            4.0 * (share * (1.0 - share) / 6e4).sqrt(),
        );
    }
}

#[test]
fn a_swaps_legs_match_a_sum_over_small_steps() {
    let survival =
        SurvivalCurve::new(&Schedule::new(&[0.7, 2.0, 6.0]).unwrap(), &[0.02, 0.15, 0.3]).unwrap();
    let rates = Curve::from_zero_rates(&[1.0, 3.0, 7.0], &[0.01, 0.04, 0.05]).unwrap();
    let weight = |time: f64| survival.survival(time).unwrap() * rates.discount(time).unwrap();
    // Premiums fall at 0.2, 0.7 and so on.
    let (mut protection, mut annuity) = (
        0.0,
        0.2 * weight(0.2)
            + (1..=10).map(|date| 0.5 * weight(0.2 + 0.5 * f64::from(date))).sum::<f64>(),
    );
    for step in 0..52_000 {
        let middle = 1e-4 * (f64::from(step) + 0.5);
        let lost = (survival.survival(middle - 5e-5).unwrap()
            - survival.survival(middle + 5e-5).unwrap())
            * rates.discount(middle).unwrap();
        protection += 0.6 * lost;
        annuity += lost * if middle < 0.2 { middle } else { (middle - 0.2) % 0.5 };
    }
    let swap = CreditDefaultSwap::new(5.2, 0.4).unwrap().with_frequency(Frequency::Semiannual);
    assert_close(swap.par_spread(&survival, &rates).unwrap(), protection / annuity, 1e-9);
    assert!(CreditDefaultSwap::new(7.0, 0.4).unwrap().par_spread(&survival, &rates).is_err());
}

#[test]
fn passage_refuses_what_it_cannot_do() {
    let refusal = |model: &jd_core::AnyModel, face: f64, horizon: f64| {
        FirstPassage::default()
            .survival_curve(&firm(1.0, face, 0.0), model, horizon)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&template("heston"), 0.5, 1.0).contains("Lévy or regime-switching"));
    assert!(refusal(&template("merton"), 1.0, 1.0).contains("in default already"));
    assert!(refusal(&template("merton"), 0.5, 100.0).contains("10000"));
    assert!(
        refusal(
            &inline(
                "regime-switching:sigmas=[0.1,0.2],generator=[[-1,1],[0,0]],rate_spreads=[0,0.01]"
            ),
            0.5,
            1.0
        )
        .contains("rate_spreads")
    );
}
