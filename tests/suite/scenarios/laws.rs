//! Simulated prices against transforms, under each kind of rates.

use jd_core::{CharacteristicFunction, Complex64, Expiry, ShortRate};
use jd_esg::{Measure, Scheme, TestKind};
use jd_fourier::Pricer;
use jd_rates::RatePricer;

use super::*;
use crate::support::assert_near;

fn vol(law: &impl CharacteristicFunction, strike: f64, years: f64) -> f64 {
    let mut pricer = Pricer::default().with_relative_tolerance(1e-9).unwrap();
    pricer.price_strikes(&[strike], law, &Expiry::new(years, 1.0).unwrap()).unwrap()[0]
        .implied_vol()
        .unwrap()
        .value()
}

/// `ln E[exp(−w ∫r)]`, by Runge-Kutta on its Riccati equations.
fn log_transform(model: &ShortRate, w: Complex64, years: f64) -> Complex64 {
    let (values, is_gaussian) =
        (model.values(), model.diffusion() == jd_core::RateDiffusion::Gaussian);
    let (kappa, theta, half_variance) = (values[1], values[2], 0.5 * values[3] * values[3]);
    let slopes = |b: Complex64| {
        let jumps = match values[4..] {
            [intensity, mean, vol] => {
                intensity * ((b * mean + b * b * (0.5 * vol * vol)).exp() - 1.0)
            }
            [intensity, mean] => intensity * ((1.0 - b * mean).inv() - 1.0),
            _ => Complex64::ZERO,
        };
        let [level, slope] = if is_gaussian { [half_variance, 0.0] } else { [0.0, half_variance] };
        [b * kappa * theta + b * b * level + jumps, b * b * slope - b * kappa - w]
    };
    let (mut state, step) = ([Complex64::ZERO; 2], years / 4000.0);
    for _ in 0..4000 {
        let first = slopes(state[1]);
        let second = slopes(state[1] + first[1] * (0.5 * step));
        let third = slopes(state[1] + second[1] * (0.5 * step));
        let fourth = slopes(state[1] + third[1] * step);
        (0..2).for_each(|part| {
            state[part] +=
                (first[part] + (second[part] + third[part]) * 2.0 + fourth[part]) * (step / 6.0)
        });
    }
    state[0] + state[1] * values[0]
}

#[test]
fn the_law_of_cash_solves_its_differential_equations() {
    for model in &rate_models()[..4] {
        for (years, u) in [0.3, 5.0, 30.0]
            .into_iter()
            .flat_map(|years| [(0.5, 0.0), (7.0, -0.5), (-2.0, -1.0)].map(|u| (years, u)))
        {
            let u = Complex64::new(u.0, u.1);
            let w = 1.0 - Complex64::I * u;
            let expected =
                log_transform(model, w, years) - w * log_transform(model, Complex64::ONE, years);
            let found = model.affine().unwrap().cash_law().log_cf(u, years);
            assert!(
                (found - expected).norm() < 1e-8,
                "{model:?}, {years}, {u}: {found} for {expected}"
            );
        }
    }
}

/// Merton (1973): a Gaussian rate and a constant volatility give a lognormal forward.
#[test]
fn a_correlated_gaussian_rate_gives_mertons_variance() {
    let (sigma, speed, noise) = (0.2, 0.15_f64, 0.012);
    for (correlation, years) in [(0.0, 10.0), (0.5, 30.0), (-0.6, 7.0)] {
        let economy = Economy::new(vasicek(), vec![asset("a", merton(sigma, [0.0; 3]))]).unwrap();
        let law = economy
            .with_correlations(pair(["rate", "a"], correlation))
            .unwrap()
            .option_law("a")
            .unwrap();
        let loading = -(-speed * years).exp_m1() / speed;
        let (first, second) = (
            (years - loading) / speed,
            (years - loading - 0.5 * speed * loading * loading) / (speed * speed),
        );
        let variance = sigma * sigma * years
            + 2.0 * correlation * sigma * noise * first
            + noise * noise * second;
        assert_near(vol(&law, 1.3, years), (variance / years).sqrt(), 1e-8);
    }
}

#[test]
fn simulated_prices_are_the_models_under_every_rate() {
    let generator =
        with_outputs(Generator::default().with_years(10.0).with_antithetic(true), "bond_price_5y");
    let shifted = rate_models().map(|model| Rates::shifted(model, curve()));
    for (place, rates) in shifted
        .into_iter()
        .chain([fixed(), Rates::unshifted(rate_models()[2].clone()).unwrap()])
        .enumerate()
    {
        let economy = Economy::new(rates, vec![asset("a", ROUGH)]).unwrap();
        let verdict = generator.plan(&economy).unwrap().validate(0..20_000).unwrap();
        assert!(verdict.passed(), "{place}: {:#?}", failures(&verdict));
        let options = || verdict.tests().iter().filter(|test| test.kind() == TestKind::ImpliedVol);
        // Only the rate that is not affine needs the approximation.
        assert_eq!(
            options().filter(|test| test.is_decisive() && test.is_exact()).count(),
            if place == 4 { 0 } else { 18 }
        );
    }
}

#[test]
fn factors_and_correlated_rates_keep_the_martingales() {
    for scheme in [Scheme::Qe, Scheme::Euler] {
        let generator =
            with_outputs(Generator::default().with_years(7.0).with_scheme(scheme), "bond_price_5y");
        let verdict = generator.plan(&rich()).unwrap().validate(0..10_000).unwrap();
        assert!(verdict.passed(), "{:#?}", failures(&verdict));
        assert!(
            verdict
                .tests()
                .iter()
                .all(|test| test.is_exact() != (test.kind() == TestKind::ImpliedVol))
        );
        assert!(verdict.tests().iter().all(Test::holds));
    }
}

#[test]
fn a_real_world_run_earns_its_premiums() {
    let own = asset("a", CALM)
        .with_risk_premium(0.02)
        .and_then(|own| own.with_exposure("world", 0.5)?.with_risk_neutral_theta(0.09))
        .unwrap();
    let rates = vasicek().with_real_world_theta(0.01).unwrap();
    let economy = Economy::new_with_factors(
        rates,
        vec![own],
        vec![asset("world", ROUGH).with_risk_premium(0.06).unwrap()],
    )
    .unwrap();
    let generator = with_outputs(
        Generator::default().with_years(5.0),
        "excess_return_index variance short_rate",
    );
    let [real, neutral] = [Measure::RealWorld, Measure::RiskNeutral]
        .map(|measure| Sample::new(&generator, &economy.clone().with_measure(measure), 10_000));
    let last = |sample: &Sample, title| sample.column(title).column(60).to_owned();
    assert_mean(last(&real, "a.excess_return_index"), 0.25_f64.exp());
    assert_mean(last(&neutral, "a.excess_return_index"), 1.0);
    assert_mean(last(&real, "a.variance"), 0.015);
    assert_mean(last(&neutral, "a.variance"), 0.09);
    assert_near(
        (last(&neutral, "short_rate") - last(&real, "short_rate"))[17],
        0.02 * -(-0.75_f64).exp_m1(),
        1e-14,
    );
    assert!(real.scenarios.validate(0..10_000).unwrap().passed());
}

#[test]
fn a_bond_on_a_path_is_the_models_at_that_rate() {
    for (model, tolerance) in rate_models().into_iter().zip([1e-13, 1e-13, 1e-12, 1e-13, 2e-6]) {
        let generator = with_outputs(
            Generator::default().with_years(3.0).with_steps_per_year(1),
            "short_rate bond_price_8y",
        );
        let sample = Sample::new(
            &generator,
            &Economy::new(Rates::unshifted(model.clone()).unwrap(), Vec::new()).unwrap(),
            4,
        );
        for (&rate, &price) in
            sample.column("short_rate").iter().zip(&sample.column("bond_price_8y"))
        {
            let exact = RatePricer::default()
                .zero_bonds(&[8.0], &model.with_value("r0", rate).unwrap())
                .unwrap()[0]
                .price()
                .value();
            assert_near(price / exact, 1.0, tolerance);
        }
    }
}

#[test]
fn a_volatility_on_a_path_is_the_risk_neutral_one_at_that_state() {
    let neutral = [0.03, 0.7, 0.07, 0.5, -0.7, 0.8, -0.1, 0.12];
    let own = asset("a", ROUGH)
        .with_risk_neutral_kappa(0.7)
        .and_then(|own| own.with_risk_neutral_theta(0.07)?.with_risk_premium(0.05))
        .unwrap();
    let outputs = "variance short_rate bond_price_4y implied_vol_0.1y_forward_0.6 implied_vol_1y_forward_1.5 implied_vol_4y_spot_0.9";
    let generator =
        with_outputs(Generator::default().with_years(4.0).with_steps_per_year(1), outputs);
    let rate = rate_models()[3].clone();
    let economy = Economy::new(Rates::unshifted(rate.clone()).unwrap(), vec![own])
        .unwrap()
        .with_measure(Measure::RealWorld);
    let sample = Sample::new(&generator, &economy, 20);
    for (place, &variance) in sample.column("a.variance").indexed_iter() {
        let at = |title: &str| sample.column(title)[place];
        let cash = rate.with_value("r0", at("short_rate")).unwrap().affine().unwrap().cash_law();
        let law =
            jd_core::JumpDiffusion::new(bates(neutral).with_value("v0", variance).unwrap(), cash);
        for (title, strike, years) in [
            ("0.1y_forward_0.6", 0.6, 0.1),
            ("1y_forward_1.5", 1.5, 1.0),
            ("4y_spot_0.9", 0.9 * at("bond_price_4y"), 4.0),
        ] {
            assert_near(
                at(&format!("a.implied_vol_{title}")) / vol(&law, strike, years),
                1.0,
                1e-6,
            );
        }
    }
}

#[test]
fn a_volatility_on_a_path_exists_at_the_edges() {
    let vols = |values, output: &str| {
        let generator =
            with_outputs(Generator::default().with_years(5.0).with_steps_per_year(2), output);
        Sample::new(&generator, &Economy::new(fixed(), vec![asset("a", values)]).unwrap(), 64)
            .column(&format!("a.{output}"))
    };
    vols(merton(0.1, [0.0; 3]), "implied_vol_0.02y_forward_0.5")
        .iter()
        .for_each(|&vol| assert_near(vol, 0.1, 1e-12));
    // The variance dies out; and a price with ρ = −1 has a ceiling, above which a call is worthless.
    for (values, output) in [
        ([0.04, 1.0, 0.0, 0.5, -0.5, 0.0, 0.0, 0.1], "implied_vol_1y_forward_1"),
        ([0.04, 1.0, 0.04, 0.5, -1.0, 0.0, 0.0, 0.1], "implied_vol_1y_forward_1.1"),
    ] {
        let found = vols(values, output);
        assert!(found.iter().any(|&vol| vol == 0.0) && found[[0, 0]] > 0.05);
    }
}
