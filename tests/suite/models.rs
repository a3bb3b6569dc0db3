//! Each model against a construction that does not share its formula.

use jd_core::{
    AnyModel, BlackScholes, Cgmy, CharacteristicFunction, Complex64, CoxRoss, Heston, LevyMeasure,
    LogVariance, Meixner, ParameterGradient, Parameters, RealWorldRsjd, RegimeSwitching, Rsjd,
    SmallJumps, TemperedStable, Truncated, VarianceGamma, VarianceSde, black_prices,
};
use jd_fourier::Method;
use jd_math::quadrature::tanh_sinh;

use crate::support::{assert_near, expiry, inline, price};

fn call(model: &impl CharacteristicFunction, method: Method) -> f64 {
    price(method, model, 105.0, &expiry(100.0, 0.03, 1.0)).call().value()
}

/// `∫ f(x) dx` over `x > 0`.
fn half_line(integrand: impl Fn(f64) -> Complex64) -> Complex64 {
    let nodes = tanh_sinh(128).filter(|node| node.from_end > 1e-2 / 3.0);
    nodes
        .map(|node| {
            node.weight / node.from_end.powi(2) * integrand(node.from_start / node.from_end)
        })
        .sum()
}

/// The exponent is the Lévy-Khinchine integral of the density, and truncating it converges.
fn check_measure<L: LevyMeasure + Clone>(model: L) {
    let z = Complex64::new(0.5, 3.0);
    let jump = |x: f64| {
        let series = z * (z - 1.0) * x * x * (0.5 + (z + 1.0) * x / 6.0);
        model.levy_density(x)
            * if x.abs() < 1e-5 { series } else { (z * x).exp() - 1.0 - z * x.exp_m1() }
    };
    let expected = half_line(|x| jump(x) + jump(-x));
    assert_near((model.log_cf(-Complex64::I * z, 1.0) - expected).norm(), 0.0, 1e-8);

    let error = |threshold, small| {
        (call(&Truncated::new(model.clone(), threshold, small).unwrap(), Method::Auto)
            - call(&model, Method::Auto))
        .abs()
    };
    let [coarse, fine] = [0.05, 0.005].map(|threshold| {
        [SmallJumps::Dropped, SmallJumps::Diffusion].map(|small| error(threshold, small))
    });
    assert!(
        fine[0] < 0.3 * coarse[0] && fine[1] < 0.01 * fine[0] && fine[1] < 1e-3,
        "{coarse:?} {fine:?}"
    );
}

#[test]
fn levy_densities_give_the_exponents_and_their_approximations_converge() {
    check_measure(VarianceGamma::default());
    check_measure(Meixner::default());
    check_measure(TemperedStable::default().with_values(&[0.3, 4.0, 1.2, 8.0, 9.0, -0.5]).unwrap());
    for y in [0.0, 0.5, 1.0] {
        check_measure(Cgmy::default().with_value("y", y).unwrap());
    }
}

#[test]
fn the_limits_of_the_levy_models() {
    let black = black_prices(105.0, 0.2, &expiry(100.0, 0.03, 1.0)).unwrap().call().value();
    for nu in [0.0, 1e-12] {
        assert_near(
            call(&VarianceGamma::default().with_value("nu", nu).unwrap(), Method::Auto),
            black,
            1e-8,
        );
    }
    let gamma = VarianceGamma::default();
    let cgmy = Cgmy::default()
        .with_values(&[5.0, -gamma.moment_range(1.0).lower(), gamma.moment_range(1.0).upper(), 0.0])
        .unwrap();
    assert_near(call(&cgmy, Method::Auto), call(&gamma, Method::Auto), 2e-8);
}

#[test]
fn the_closed_form_the_matrix_exponential_and_the_series_agree() {
    for (sigmas, rate, spreads) in [
        ([0.1, 0.3], 1.0, [0.0, 0.0]),
        ([1.5, 0.001], 40.0, [0.02, -0.01]),
        ([0.0, 0.8], 0.01, [0.0, 0.05]),
    ] {
        let closed =
            RegimeSwitching::absorbing(sigmas, rate).unwrap().with_rate_spreads(&spreads).unwrap();
        let general = closed.clone().with_free_generator();
        // The last is where the closed form has 0/0 for the first chain.
        for u in [
            0.3.into(),
            Complex64::new(1e5, -0.5),
            Complex64::new(40.0, 8.0),
            Complex64::new(24.75f64.sqrt(), -0.5),
        ] {
            let ratio = (closed.log_cf(u, 1.0) - general.log_cf(u, 1.0)).exp();
            assert_near((ratio - 1.0).norm(), 0.0, 1e-14 * (100.0 + closed.log_cf(u, 1.0).norm()));
        }
        assert_near(call(&general, Method::Auto), call(&closed, Method::Series), 1e-8);
    }
}

#[test]
fn equal_regimes_are_black_scholes_at_the_rate_plus_the_spread() {
    let generator = [[-900.0, 400.0, 500.0], [3.0, -3.0, 0.0], [0.0, 2000.0, -2000.0]];
    let chain = RegimeSwitching::new(&[0.25; 3], &generator, 2)
        .unwrap()
        .with_rate_spreads(&[0.02; 3])
        .unwrap();
    let expected = black_prices(105.0, 0.25, &expiry(100.0, 0.05, 1.0)).unwrap();
    assert_near(
        price(Method::Auto, &chain, 105.0, &expiry(100.0, 0.03, 1.0)).put().value(),
        expected.put().value(),
        1e-8,
    );
}

#[test]
fn real_world_growth_has_each_regimes_own_drift() {
    // E[exp(μ₁ s + μ₂ (1 − s))] for a switch at rate 1.
    let (first, second) = (0.08f64, -0.1f64);
    let expected = (first - 1.0).exp()
        + second.exp() * (first - second - 1.0).exp_m1() / (first - second - 1.0);
    let history = RealWorldRsjd::new(Rsjd::default(), &[first, second]).unwrap();
    assert_near(history.log_return_cf(-Complex64::I, 1.0).re.exp(), expected, 1e-14);
    let still = Rsjd::default().with_value("sigmas[0]", 0.0).unwrap();
    assert!(RealWorldRsjd::new(still, &[first, second]).unwrap().to_risk_neutral().is_err());
}

#[test]
fn lattice_laws_price_by_every_method_that_claims_to() {
    let model = CoxRoss::from_decline(1.25, 0.1).unwrap();
    let (mut probability, mut expected) = ((-0.4f64).exp(), 0.0);
    for jumps in 0..30 {
        expected += probability
            * (100.0 * (-0.1f64).exp() * 1.25f64.powi(jumps) - 105.0 * (-0.03f64).exp()).max(0.0);
        probability *= 0.4 / f64::from(jumps + 1);
    }
    for method in [Method::Auto, Method::Series] {
        assert_near(call(&model, method), expected, 1e-11);
    }
    let law = r#"{"model":"composite","jumps":[{"law":"discrete","jump_intensity":3,"sizes":[-0.2,0.05,0.11],"probabilities":[0.2,0.5,0.3]}]}"#;
    let parts = r#"{"model":"composite","jumps":[{"law":"fixed","jump_intensity":0.6,"jump_size":-0.2},
        {"law":"fixed","jump_intensity":1.5,"jump_size":0.05},{"law":"fixed","jump_intensity":0.9,"jump_size":0.11}]}"#;
    assert_near(call(&inline(law), Method::Auto), call(&inline(parts), Method::Series), 1e-10);
}

fn with_diffusion(jumps: &str) -> AnyModel {
    inline(&format!(
        r#"{{"model":"composite","continuous":{{"model":"black-scholes","sigma":0.2}},"jumps":[{jumps}]}}"#
    ))
}

fn merton(intensity: f64) -> AnyModel {
    inline(&format!("merton:sigma=0.2,jump_intensity={intensity},jump_mean=-0.1,jump_vol=0.15"))
}

#[test]
fn contagion_is_merton_averaged_over_a_gamma_rate() {
    // A mean of 2 and a contagion of 1/2 make the density x exp(−x).
    let expected =
        half_line(|rate| (rate * (-rate).exp() * call(&merton(rate), Method::Series)).into()).re;
    let model = with_diffusion(
        r#"{"law":"normal","jump_intensity":2,"jump_mean":-0.1,"jump_vol":0.15,"contagion":0.5}"#,
    );
    for method in [Method::Cos, Method::Contour] {
        assert_near(call(&model, method), expected, 1e-8);
    }
}

#[test]
fn buckets_of_one_law_are_merton_at_the_average_rate() {
    let bucket = |intensity| {
        format!(
            r#"{{"law":"normal","jump_intensity":{intensity},"jump_mean":-0.1,"jump_vol":0.15}}"#
        )
    };
    let model = with_diffusion(&format!(
        r#"{{"law":"by-time","change_times":[0.25,2],"buckets":[{},{},{}]}}"#,
        bucket(5),
        bucket(1),
        bucket(9)
    ));
    for method in [Method::Auto, Method::Series] {
        assert_near(call(&model, method), call(&merton(2.0), Method::Series), 1e-8);
    }
}

#[test]
fn the_variance_equations_have_their_closed_form_means() {
    // The log variance is normal, with a mean and a variance that follow linear equations.
    let model = LogVariance::default().with_value("v0", 0.09).unwrap();
    let (mut mean, mut spread, mut heston) = (model.initial_factor(), 0.0, 0.09);
    let square_root = Heston::default().with_value("v0", heston).unwrap();
    for _ in 0..1_000_000 {
        let slope = model.factor_drift(1.0) - model.factor_drift(0.0);
        (mean, spread) = (
            mean + 1e-6 * model.factor_drift(mean),
            spread + 1e-6 * (2.0 * slope * spread + model.factor_volatility(mean).powi(2)),
        );
        heston += 1e-6 * square_root.factor_drift(heston);
    }
    assert_near(model.variance(mean + 0.5 * spread), model.expected_variance(1.0), 1e-7);
    assert_near(heston, 0.04 + 0.05 * (-1.5f64).exp(), 1e-7);
}

#[test]
fn every_gradient_matches_differences_and_every_cumulant_its_function() {
    let models = [
        inline("kou:sigma=0.2,jump_intensity=1,up_probability=0.4,up_rate=10,down_rate=5"),
        AnyModel::new(VarianceGamma::default()),
        AnyModel::new(VarianceGamma::default().with_value("nu", 0.0).unwrap()),
        AnyModel::new(Meixner::default()),
        AnyModel::new(
            TemperedStable::default().with_values(&[0.3, 4.0, 1.0, 8.0, 9.0, 0.0]).unwrap(),
        ),
        AnyModel::new(Cgmy::default().with_value("y", 1.4).unwrap()),
        AnyModel::new(Cgmy::default().with_value("y", -0.3).unwrap()),
        AnyModel::new(Rsjd::default()),
        AnyModel::new(
            RegimeSwitching::absorbing([0.5, 0.1], 2.0)
                .unwrap()
                .with_rate_spreads(&[0.0, 0.04])
                .unwrap(),
        ),
        inline(
            "regime-switching:sigmas=[0.1,0.3,0.5],generator=[[-3,1,2],[0.5,-0.5,0],[4,1,-5]],initial_regime=1,rate_spreads=[0,0.01,0.03]",
        ),
        with_diffusion(
            r#"{"law":"kou","jump_intensity":2,"up_probability":0.4,"up_rate":10,"down_rate":5,"contagion":0.5}"#,
        ),
        with_diffusion(
            r#"{"law":"discrete","jump_intensity":3,"sizes":[-0.2,0.1],"probabilities":[0.3,0.7]}"#,
        ),
        with_diffusion(
            r#"{"law":"by-time","change_times":[0.25],"buckets":[{"law":"fixed","jump_intensity":2,"jump_size":-0.1},{"law":"cgmy","c":1,"g":5,"m":9,"y":0.5}]}"#,
        ),
        AnyModel::new(BlackScholes::default()),
    ];
    let u = [
        0.0.into(),
        0.01.into(),
        2.0.into(),
        Complex64::new(-7.0, -0.5),
        Complex64::new(30.0, 0.7),
    ];
    for model in models {
        let (mut sums, mut gradient) =
            ([Complex64::ZERO; 5], vec![Complex64::ZERO; 5 * model.parameters().len()]);
        model.add_log_cf_and_gradient(&u, 0.7, &mut sums, &mut gradient).unwrap();
        for (index, found) in gradient.into_iter().enumerate() {
            let node = u[index % 5];
            assert_near(
                ((sums[index % 5] - model.log_cf(node, 0.7)).exp() - 1.0).norm(),
                0.0,
                1e-12,
            );
            let change = |(moved, weight): (AnyModel, f64)| {
                (moved.log_cf(node, 0.7) - model.log_cf(node, 0.7)).exp().ln() * weight
            };
            let expected: Complex64 =
                model.difference_stencil(index / 5).unwrap().into_iter().map(change).sum();
            assert!(
                (found - expected).norm() < 1e-6 * (1.0 + expected.norm()),
                "{model:?}, entry {index}: {found} for {expected}"
            );
        }
        let (cumulants, order) = (model.cumulants(0.7), 0.05f64);
        let series = order
            * (cumulants.mean()
                + order
                    * (cumulants.variance() / 2.0
                        + order * (cumulants.third() / 6.0 + order * cumulants.fourth() / 24.0)));
        let [up, down] =
            [order, -order].map(|order| model.log_cf(Complex64::new(0.0, -order), 0.7).re);
        let even =
            order * order * (cumulants.variance() + order * order * cumulants.fourth() / 12.0);
        assert_near(up, series, 1e-9);
        assert_near(up + down, even, 1e-11);
    }
}

#[test]
fn regimes_without_volatility_have_no_negative_variance() {
    for step in 1..100 {
        let still = RegimeSwitching::absorbing([0.0; 2], 0.37 * f64::from(step)).unwrap();
        assert!((0.0..1e-20).contains(&still.cumulants(32.0).variance()));
    }
}

#[test]
fn the_parts_of_a_sum_never_share_a_name() {
    use jd_core::{Heston, JumpDiffusion, VarianceGamma};
    let sum = JumpDiffusion::new(Heston::default(), VarianceGamma::default());
    let moved = sum.with_value("jumps.theta", -0.25).unwrap();
    assert_eq!((moved.continuous(), moved.jumps().fields().theta), (sum.continuous(), -0.25));
}
