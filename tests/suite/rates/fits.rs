//! Fits to a yield curve.

use jd_calib::{
    Bucket, CurveCalibrator, CurveFit, CurveObjective, CurveQuotes, Error, Parabola,
    ParameterStatus, SimulatedObjective, StopReason, Warning,
};
use jd_core::{Curve, Frequency, Parameters, ShortRate};
use jd_io::{CurveReader, ModelFile};
use jd_rates::RatePricer;

use super::{model, models};
use crate::support::assert_near;

const MATURITIES: [f64; 11] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];

fn treasury() -> CurveQuotes {
    CurveReader::default()
        .read_argument("example:treasury", &Default::default())
        .unwrap()
        .quotes()
        .clone()
}

fn template(name: &str) -> ShortRate {
    ModelFile::named(name).unwrap().short_rate().unwrap().clone()
}

/// The settings of Aggarwal et al.
fn paper(name: &str) -> CurveCalibrator {
    let plain = CurveCalibrator::default()
        .with_fixed("r0", 0.001)
        .with_bounds("kappa", 0.0..=1.0)
        .with_bounds("theta", 0.0..=0.2)
        .with_bounds("sigma", 0.0..=0.2);
    if name.starts_with("jump") {
        plain
            .with_fixed("jump_intensity", 10.0)
            .with_fixed("jump_mean", 0.0)
            .with_bounds("jump_vol", 0.0..=0.1)
    } else {
        plain
    }
}

fn paper_fit(name: &str) -> CurveFit {
    let fit = paper(name).fit(&template(name), &treasury()).unwrap();
    assert!(fit.converged(), "{name}");
    fit
}

#[test]
fn the_treasury_curve_is_fitted_at_its_best_minimum() {
    for (name, price, basis_points) in [
        ("vasicek", 0.00492730, 11.16),
        ("cir", 0.00481279, 11.00),
        ("jump-vasicek", 0.00492613, 11.15),
    ] {
        let fit = paper_fit(name);
        assert_near(fit.rmse_price(), price, 5e-9);
        assert_near(1e4 * fit.rmse_yield(), basis_points, 0.005);
        assert_eq!(fit.parameters()[2].status(), ParameterStatus::AtUpperBound);
        assert_eq!(
            fit.warnings()
                .iter()
                .any(|warning| matches!(warning, Warning::JumpsNotIdentified { .. })),
            name == "jump-vasicek"
        );
    }
    assert!(paper_fit("jump-cir").rmse_price() <= paper_fit("cir").rmse_price() + 1e-7);
}

#[test]
fn one_start_can_end_in_the_local_minimum() {
    let fit = paper("vasicek")
        .fit_from(&model("vasicek", &[0.001, 0.11, 0.03, 0.0]), &treasury())
        .unwrap();
    assert_near(fit.rmse_price(), 0.0058745, 5e-8);
}

#[test]
fn each_objective_wins_on_its_own_measure() {
    let (on_prices, on_yields) = (
        paper_fit("cir"),
        paper("cir")
            .with_objective(CurveObjective::Yield)
            .fit(&template("cir"), &treasury())
            .unwrap(),
    );
    assert!(
        on_prices.rmse_price() < on_yields.rmse_price()
            && on_yields.rmse_yield() < on_prices.rmse_yield()
    );
}

#[test]
fn a_fit_recovers_its_own_model() {
    for truth in models() {
        let quotes =
            CurveQuotes::new(RatePricer::default().curve(&truth, 30.0).unwrap(), &MATURITIES)
                .unwrap();
        // A curve says too little about the jumps to find them too.
        let jumps = truth.parameters().into_iter().skip(4);
        let calibrator = jumps.fold(CurveCalibrator::default(), |held, jump| {
            held.with_fixed(jump.name(), jump.value())
        });
        let fit = calibrator.fit(&truth.with_value("kappa", 1.0).unwrap(), &quotes).unwrap();
        assert!(fit.converged() && fit.rmse_price() < 2e-7, "{fit:?}");
        for (found, expected) in fit.model().values().into_iter().zip(truth.values()) {
            assert_near(found, expected, if truth.affine().is_some() { 1e-6 } else { 1e-3 });
        }
    }
}

/// Seven free parameters on this curve leave large residuals and a long flat valley.
#[test]
fn a_valley_of_equivalent_jumps_is_followed_to_its_end() {
    let yields =
        [0.0195, 0.0213, 0.0232, 0.0252, 0.0265, 0.0281, 0.0293, 0.0297, 0.0300, 0.0305, 0.0313];
    let quotes = CurveQuotes::new(
        Curve::from_par_yields(&MATURITIES, &yields, Frequency::Semiannual).unwrap(),
        &MATURITIES,
    )
    .unwrap();
    for objective in [CurveObjective::Price, CurveObjective::Yield] {
        let calibrator =
            CurveCalibrator::default().with_objective(objective).with_iteration_limit(1000);
        let [plain, jumpy] = ["vasicek", "jump-vasicek"]
            .map(|name| calibrator.fit(&template(name), &quotes).unwrap());
        let error = if objective == CurveObjective::Price {
            CurveFit::rmse_price
        } else {
            CurveFit::rmse_yield
        };
        assert!(jumpy.converged() && error(&jumpy) <= error(&plain), "{jumpy:?}");
    }
}

#[test]
fn flat_negative_and_high_curves_fit() {
    for rate in [-0.006, 0.0, 0.45] {
        let fit = CurveCalibrator::default()
            .fit(
                &template("vasicek"),
                &CurveQuotes::new(Curve::flat(rate).unwrap(), &MATURITIES).unwrap(),
            )
            .unwrap();
        assert!(fit.converged() && fit.rmse_price() < 1e-9, "{fit:?}");
    }
}

#[test]
fn the_simulated_objective_is_repeatable_and_near_the_exact_one() {
    let fit = |seed| {
        let objective = SimulatedObjective::default().with_steps_per_year(12).with_seed(seed);
        paper("vasicek").with_simulation(objective).fit(&template("vasicek"), &treasury()).unwrap()
    };
    let (one, other, exact) = (fit(0), fit(1), paper_fit("vasicek").rmse_price());
    assert!(one.converged() && other.converged());
    assert_eq!(one.model(), fit(0).model());
    assert_ne!(one.model(), other.model());
    // The 30-year price of 1,000 pairs has a standard error of 0.01.
    assert!(
        [one, other].iter().all(|fit| exact < fit.rmse_price() && fit.rmse_price() < exact + 0.02)
    );
}

#[test]
fn the_simulated_objective_settles_where_paths_touch_zero() {
    for seed in 0..4 {
        let objective = SimulatedObjective::default().with_steps_per_year(26).with_seed(seed);
        assert!(
            paper("cir")
                .with_simulation(objective)
                .fit(&template("cir"), &treasury())
                .unwrap()
                .converged(),
            "{seed}"
        );
    }
}

/// The best that a rate above 0 can do is to start at 0 and grow by jumps, on scales of 1e-8.
#[test]
fn jump_cir_can_be_fitted_to_negative_rates() {
    let maturities = [1.0, 2.0, 5.0, 10.0, 30.0];
    let curve =
        Curve::from_zero_rates(&maturities, &[-0.007, -0.006, -0.004, -0.001, 0.002]).unwrap();
    let quotes = CurveQuotes::new(curve, &maturities).unwrap();
    let [plain, jumpy] = ["cir", "jump-cir"]
        .map(|name| CurveCalibrator::default().fit(&template(name), &quotes).unwrap());
    assert!(
        jumpy.rmse_price() <= plain.rmse_price() && jumpy.swap_rates(Frequency::Annual).is_ok()
    );
}

#[test]
fn errors_fall_into_short_and_long_buckets() {
    let fit = paper_fit("vasicek");
    let swaps = fit.swap_rates(Frequency::Annual).unwrap();
    let counts = [fit.prices(), &swaps].map(|points| {
        [Bucket::Short, Bucket::Long].map(|bucket| bucket.errors(points).unwrap().count())
    });
    assert_eq!(counts, [[1, 29], [3, 27]]);
    assert_near(swaps[0].market(), 0.0008f64.exp_m1(), 1e-17);
    let [first, second] = [0, 1].map(|place| fit.prices()[place].model());
    assert_near(swaps[1].model(), (1.0 - second) / (first + second), 1e-15);
}

#[test]
fn bad_settings_are_named() {
    let fit = |calibrator: CurveCalibrator, model: &ShortRate| calibrator.fit(model, &treasury());
    let cir = template("cir");
    assert!(matches!(
        fit(CurveCalibrator::default(), &cir.clone().with_shift(Curve::default())),
        Err(Error::ShiftedModel { .. })
    ));
    assert!(
        fit(CurveCalibrator::default().with_bounds("theta", -0.1..=0.1), &cir)
            .unwrap_err()
            .to_string()
            .starts_with("theta")
    );
    assert_eq!(
        fit(CurveCalibrator::default().with_iteration_limit(2), &cir).unwrap().stop_reason(),
        StopReason::IterationLimit
    );
}

#[test]
fn an_exact_parabola_has_no_test_statistics() {
    let times = [1.0, 2.0, 4.0, 8.0];
    let parabola =
        Parabola::fit(&times, &times.map(|time| 0.5 + 0.001 * (time - 20.0) * (time - 20.0)))
            .unwrap();
    assert_near(parabola.coefficients()[2].value(), 20.0, 1e-11);
    assert_eq!((parabola.f_statistic(), parabola.coefficients()[0].p_value()), (None, None));
    assert_eq!(
        Parabola::fit(&times, &times.map(|time| 1.0 - 0.03 * time)).unwrap().coefficients().len(),
        1
    );
    assert!(matches!(Parabola::fit(&times[..3], &[1.0; 3]), Err(Error::TooFewPoints { .. })));
}
