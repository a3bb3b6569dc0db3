//! Fits to real and to made-up quotes.

use jd_calib::{Calibrator, Fit, Objective, ParameterStatus, Quote, StopReason, Surface, Warning};
use jd_core::{AnyModel, Parameters};
use jd_io::ModelFile;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{assert_near, dax, model, own_quotes, seeded, template};

fn fit(calibrator: Calibrator, name: &str, surface: &Surface) -> Fit<AnyModel> {
    calibrator.fit(&template(name), surface).unwrap()
}

#[test]
fn the_dax_fits_are_the_best_known() {
    for (name, best_known) in [("bates", 0.0063276), ("heston", 0.0132111)] {
        let fit = fit(Calibrator::default(), name, &dax());
        assert_near(fit.rmse_vol(), best_known, 5e-8);
        assert!(
            fit.converged()
                && fit.parameters().iter().all(|parameter| parameter.standard_error().is_some())
        );
        assert!(
            matches!(fit.warnings(), [Warning::Condition(feller)] if !feller.holds()),
            "{:?}",
            fit.warnings()
        );
    }
}

#[test]
fn the_example_model_is_the_dax_fit() {
    let example = ModelFile::from_argument("example:dax-bates").unwrap();
    let unmoved = Calibrator::default()
        .with_iteration_limit(0)
        .fit_from(example.model().unwrap(), &dax())
        .unwrap();
    assert_near(unmoved.rmse_vol(), 0.0063276, 5e-8);
}

#[test]
fn a_start_with_jumps_of_one_size_is_no_trap() {
    let start = template("bates").with_value("jump_vol", 0.0).unwrap();
    assert_near(
        Calibrator::default().fit_from(&start, &dax()).unwrap().rmse_vol(),
        0.0063276,
        5e-8,
    );
}

#[test]
fn a_start_without_jumps_is_no_trap() {
    // One start may end in a local minimum, but each of those is far below the best fit without jumps.
    let without_jumps = fit(Calibrator::default(), "black-scholes", &dax()).rmse_vol();
    for sigma in [0.05, 0.15, 0.25, 0.4] {
        for (mean, vol) in [(-0.1, 0.15), (-0.3, 0.3), (-0.05, 0.05)] {
            for intensity in [0.0, 1e-20] {
                let start = model("merton", &[sigma, intensity, mean, vol]);
                let fit = Calibrator::default().fit_from(&start, &dax()).unwrap();
                assert!(
                    fit.converged() && fit.rmse_vol() < 0.7 * without_jumps,
                    "{start:?}: {}",
                    fit.rmse_vol()
                );
            }
        }
    }
}

#[test]
fn neither_threads_nor_the_order_of_quotes_change_a_bit() {
    let reversed = Surface::new(dax().quotes().iter().rev().cloned().collect()).unwrap();
    let on = |threads, surface: &Surface| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(Calibrator::default(), "bates", surface).model().values())
    };
    assert_eq!(on(1, &dax()), on(3, &reversed));
}

#[test]
fn fixed_values_and_bounds_hold_exactly() {
    let calibrator = Calibrator::default().with_fixed("kappa", 2.0).with_bounds("xi", 0.1..=0.5);
    let fit = fit(calibrator, "heston", &dax());
    let [_, kappa, _, xi, rho] = fit.parameters() else { panic!("expected five parameters") };
    assert_eq!(
        (kappa.value(), kappa.status(), kappa.standard_error()),
        (2.0, ParameterStatus::Fixed, None)
    );
    assert_eq!(
        (xi.value(), xi.status(), xi.standard_error()),
        (0.5, ParameterStatus::AtUpperBound, None)
    );
    assert!(fit.converged() && rho.standard_error().is_some());
    assert!(
        fit.warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::ActiveBound { name, .. } if name == "xi"))
    );
}

#[test]
fn bad_settings_name_their_cause() {
    let message = |calibrator: Calibrator| {
        calibrator.fit(&template("heston"), &dax()).unwrap_err().to_string()
    };
    assert!(
        message(Calibrator::default().with_fixed("sigma", 0.2))
            .contains("unknown parameter `sigma`")
    );
    assert!(message(Calibrator::default().with_fixed("rho", 2.0)).starts_with("rho must be"));
    assert!(message(Calibrator::default().with_bounds("xi", 2.0..=1.0)).contains("bounds of xi"));
    assert!(message(Calibrator::default().with_starts(0)).contains("starts"));
}

#[test]
fn black_scholes_gives_the_weighted_mean_and_its_textbook_error() {
    let weighted = |quote: &Quote| quote.clone().with_weight(quote.expiry().maturity()).unwrap();
    let surface = Surface::new(dax().quotes().iter().map(weighted).collect()).unwrap();
    let sum = |term: &dyn Fn(&Quote) -> f64| {
        surface.quotes().iter().map(|quote| quote.weight() * term(quote)).sum::<f64>()
    };
    let mean = sum(&Quote::implied_vol) / sum(&|_| 1.0);
    let error = (sum(&|quote| (quote.implied_vol() - mean).powi(2)) / 103.0 / sum(&|_| 1.0)).sqrt();

    let fit = fit(Calibrator::default(), "black-scholes", &surface);
    assert_near(fit.parameters()[0].value(), mean, 1e-6);
    assert_near(fit.parameters()[0].standard_error().unwrap(), error, 1e-8);
}

#[test]
fn standard_errors_match_the_scatter_over_noisy_surfaces() {
    const SURFACES: usize = 200;
    let truth = model("heston", &[0.04, 2.0, 0.06, 0.6, -0.6]);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[0; 32]);
    let mut squared_scores = [0.0; 5];
    for _ in 0..SURFACES {
        let surface = own_quotes(&truth, &[0.1, 0.5, 2.0], |vol| {
            vol + 0.002 * (random.random::<f64>() - 0.5)
        });
        let fit = Calibrator::default().fit_from(&truth, &surface).unwrap();
        for ((sum, found), expected) in
            squared_scores.iter_mut().zip(fit.parameters()).zip(truth.values())
        {
            *sum += ((found.value() - expected) / found.standard_error().unwrap()).powi(2);
        }
    }
    // Student's t on 22 degrees of freedom has variance 1.1; over 200 draws that is known to 0.12.
    squared_scores.iter().for_each(|sum| assert_near(sum / SURFACES as f64, 1.1, 0.4));
}

#[test]
fn parameters_without_effect_or_with_a_twin_are_named() {
    let without_jumps =
        fit(Calibrator::default().with_fixed("jump_intensity", 0.0), "merton", &dax());
    assert!(
        matches!(without_jumps.warnings(), [Warning::NoEffect { names, .. }] if names == &["jump_mean", "jump_vol"])
    );

    // Without xi, one maturity sees v0 and theta only through their average.
    let surface = own_quotes(&template("heston"), &[1.0], |vol| vol);
    let twins = fit(
        Calibrator::default().with_fixed("xi", 0.0).with_fixed("kappa", 1.0),
        "heston",
        &surface,
    );
    assert!(twins.warnings().iter().any(
        |warning| matches!(warning, Warning::Inseparable { names, .. } if names == &["v0", "theta"])
    ));
    assert_eq!(twins.parameters()[0].standard_error(), None);
}

#[test]
fn too_few_quotes_fit_with_a_warning_and_no_errors() {
    let fit = fit(
        Calibrator::default(),
        "bates",
        &Surface::new(dax().quotes()[40..43].to_vec()).unwrap(),
    );
    assert!(
        fit.converged()
            && fit.parameters().iter().all(|parameter| parameter.standard_error().is_none())
    );
    assert!(fit.warnings().iter().any(|warning| matches!(
        warning,
        Warning::TooFewObservations { observations: 3, parameters: 8, .. }
    )));
}

#[test]
fn running_out_of_iterations_is_reported() {
    let fit = fit(Calibrator::default().with_iteration_limit(2), "bates", &dax());
    assert_eq!(
        (fit.converged(), fit.stop_reason(), fit.iterations()),
        (false, StopReason::IterationLimit, 2)
    );
    assert!(matches!(fit.warnings()[0], Warning::NotConverged { .. }));
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_fit_reprices_its_own_models_quotes(
        values in [0.02..0.1, 0.5..5.0, 0.02..0.1, 0.3..1.0, -0.9..0.0, 0.2..2.0, -0.3..-0.05, 0.05..0.3],
        objective in prop_oneof![Just(Objective::Vol), Just(Objective::Price)],
    ) {
        let surface = own_quotes(&model("bates", &values), &[0.1, 0.3, 1.0, 3.0], |vol| vol);
        let fit = fit(Calibrator::default().with_objective(objective), "bates", &surface);
        prop_assert!(fit.converged() && fit.rmse_vol() < 1e-7, "{:?} at {}", fit.stop_reason(), fit.rmse_vol());
        for (found, expected) in fit.model().values().iter().zip(values) {
            prop_assert!((found - expected).abs() < 1e-3);
        }
    }
}

#[test]
fn a_prior_must_have_the_models_parameters() {
    let calibrator = Calibrator::default().with_prior(&template("kou"), 1.0);
    assert!(calibrator.fit(&template("heston"), &dax()).unwrap_err().to_string().contains("sigma"));
}

#[test]
fn a_chain_keeps_its_spot_and_takes_a_wild_short_rate_from_the_other_expiries() {
    use jd_core::{EuropeanOption, Market, OptionType};
    let market = Market::new(100.0)
        .unwrap()
        .with_rates(jd_core::Curve::flat(0.04).unwrap())
        .with_dividends(jd_core::Curve::flat(0.06).unwrap());
    let mut chain = Vec::new();
    for (maturity, noise) in [(0.02, 1.009), (0.5, 1.0), (1.0, 1.0)] {
        let expiry = market.expiry(maturity).unwrap();
        for strike in [96.0, 98.0, 100.0, 102.0, 104.0] {
            for option_type in [OptionType::Call, OptionType::Put] {
                let price = noise
                    * jd_core::black_prices(strike, 0.3, &expiry)
                        .unwrap()
                        .price(option_type)
                        .value();
                let option = EuropeanOption::new(option_type, strike, maturity).unwrap();
                chain.push(jd_calib::BidAsk::new(option, price - 0.05, price + 0.05).unwrap());
            }
        }
    }
    let convert =
        |spot| jd_calib::ChainConverter::default().with_spot(spot).convert(&chain).unwrap();
    assert!(convert(103.0).has_stale_spot() && !convert(100.0).has_stale_spot());
    let found = Surface::new(convert(100.0).into_quotes().into_iter().flatten().collect())
        .unwrap()
        .market()
        .unwrap();
    assert_eq!(found.spot(), 100.0);
    for maturity in [0.02, 1.0] {
        let [found, expected] = [&found, &market].map(|market| market.expiry(maturity).unwrap());
        assert_near(found.discount(), expected.discount(), 1e-10);
        assert_near(found.forward(), expected.forward(), 1e-3);
    }
}
