//! What a fit finds, and what it says when the data or the settings are at fault.

use jd_calib::{
    Error, EstimationMethod, Estimator, HistoryFit, ParameterStatus, Penalty, RateHistory, Returns,
    Warning,
};
use jd_core::{BlackScholes, Merton, Parameters};
use jd_io::ModelFile;
use jd_math::statistics::mean_and_deviation;

use super::{simulated, sp500};
use crate::support::{assert_near, template};

fn em() -> Estimator {
    Estimator::default().with_method(EstimationMethod::ExpectationMaximisation)
}

/// Holds that moving any one parameter a thousandth of its error either way lowers the likelihood, which
/// tests the gradient by the value alone.
#[track_caller]
pub(crate) fn assert_peak<M>(fit: &HistoryFit<M>, likelihood: impl Fn(Estimator) -> f64) {
    let held = fit
        .parameters()
        .iter()
        .fold(Estimator::default(), |held, one| held.with_fixed(one.name(), one.value()));
    assert_near(likelihood(held.clone()), fit.log_likelihood(), 1e-7);
    for one in fit.parameters().iter().filter(|one| one.status() == ParameterStatus::Free) {
        let step = 1e-3 * one.standard_error().unwrap();
        let [below, above] = [-step, step].map(|step| {
            likelihood(held.clone().with_fixed(one.name(), one.value() + step))
                - fit.log_likelihood()
        });
        assert!(below < 0.0 && above < 0.0, "{}: {below:e} {above:e}", one.name());
    }
}

#[test]
fn merton_on_the_sp500_has_the_known_peak_by_both_methods() {
    let returns = sp500();
    for estimator in [Estimator::default(), em()] {
        let fit = estimator.fit(&Merton::default(), &returns).unwrap();
        assert!(fit.converged() && fit.warnings().is_empty() && fit.observations() == 5030);
        assert_near(fit.log_likelihood(), 15712.3517, 5e-5);
        for ((found, expected), tolerance) in fit
            .model()
            .values()
            .into_iter()
            .zip([0.081636, 163.82, -0.001244, 0.012930])
            .zip([5e-7, 5e-3, 5e-7, 5e-7])
        {
            assert_near(found, expected, tolerance);
        }
        assert_near(fit.aic(), 10.0 - 2.0 * 15712.3517, 1e-4);
        assert_near(fit.bic(), 5.0 * 5030f64.ln() - 2.0 * 15712.3517, 1e-4);
    }
}

#[test]
fn em_never_falls_and_ends_where_the_direct_method_does() {
    let returns = Returns::new(&sp500().log_returns()[1500..3000], 252.0).unwrap();
    let penalty = Penalty::new(0.1, 3.0).unwrap();
    for (name, regimes, penalty) in [
        ("merton", None, None),
        ("merton", None, Some(penalty)),
        ("regime-switching", Some(3), None),
        ("rsjd", None, None),
        ("rsjd", Some(2), Some(penalty)),
    ] {
        let file = regimes
            .into_iter()
            .try_fold(ModelFile::named(name).unwrap(), ModelFile::with_regimes)
            .unwrap();
        let [direct, by_em] = [Estimator::default(), em()].map(|estimator| {
            penalty
                .into_iter()
                .fold(estimator, Estimator::with_penalty)
                .fit(file.model().unwrap(), &returns)
                .unwrap()
        });
        let objective =
            |fit: &HistoryFit<_>| fit.penalised_log_likelihood().unwrap_or(fit.log_likelihood());
        assert!(
            by_em.converged() && by_em.trace().is_sorted() && direct.trace().is_empty(),
            "{name}"
        );
        assert_near(objective(&by_em), objective(&direct), 1e-5);
        assert_near(*by_em.trace().last().unwrap(), objective(&by_em), 1e-8);
    }
}

#[test]
fn em_alone_climbs_from_a_poor_start_inside_its_constraints() {
    let (returns, start) =
        (sp500(), Merton::default().with_values(&[0.4, 2.0, 0.05, 0.1]).unwrap());
    let [direct, by_em] = [Estimator::default(), em()].map(|estimator| {
        estimator
            .with_fixed("jump_mean", 0.002)
            .with_bounds("jump_intensity", 1.0..=50.0)
            .fit_from(&start, &returns)
            .unwrap()
    });
    assert!(by_em.trace().is_sorted() && by_em.trace()[0] < by_em.log_likelihood() - 1000.0);
    assert_near(by_em.log_likelihood(), direct.log_likelihood(), 1e-6);
    assert_eq!(by_em.parameters()[1].status(), ParameterStatus::AtUpperBound);
}

#[test]
fn every_kind_of_fit_ends_on_a_peak() {
    let returns = Returns::new(&sp500().log_returns()[..1200], 252.0).unwrap();
    for name in ["merton", "rsjd", "kou", "meixner"] {
        let fit = Estimator::default().fit(&template(name), &returns).unwrap();
        assert_peak(&fit, |held| held.fit_from(fit.model(), &returns).unwrap().log_likelihood());
    }
}

#[test]
fn variance_gamma_comes_close_to_the_top_of_its_rough_likelihood() {
    // The top is by scipy's Nelder-Mead on the closed form.
    let fit = Estimator::default().fit(&template("variance-gamma"), &sp500()).unwrap();
    assert!(fit.converged() && !fit.is_on_floor());
    assert_near(fit.log_likelihood(), 15738.9221, 0.05);
}

#[test]
fn levy_models_fit_through_a_crash_at_any_scale() {
    let calm = &sp500().log_returns()[1200..1500].to_vec();
    for unit in [1e-2, 1.0, 5.0] {
        let moves: Vec<f64> = calm.iter().chain(&[-0.3]).map(|change| unit * change).collect();
        let returns = Returns::new(&moves, 252.0).unwrap();
        let likelihood = |name: &str| {
            Estimator::default().fit(&template(name), &returns).unwrap().log_likelihood()
        };
        let normal = likelihood("black-scholes");
        for name in ["kou", "variance-gamma", "meixner", "cgmy"] {
            assert!(likelihood(name) > normal + 150.0, "{name} at {unit}");
        }
    }
}

#[test]
fn constraints_do_not_leave_the_default_starts_on_a_saddle() {
    let returns = Returns::new(&sp500().log_returns()[2000..3000], 252.0).unwrap();
    let free = ModelFile::named("regime-switching").unwrap().with_regimes(2).unwrap();
    for (model, name) in
        [(&template("merton"), "jump_vol"), (free.model().unwrap(), "generator[1][0]")]
    {
        let fixed = Estimator::default().with_fixed(name, 0.0);
        let [usual, patient] = [fixed.clone(), fixed.with_starts(150)]
            .map(|estimator| estimator.fit(model, &returns).unwrap().log_likelihood());
        assert_near(usual, patient, 1e-3);
    }
}

#[test]
fn em_gives_a_lone_crash_its_own_regime_as_the_direct_method_does() {
    let moves =
        [&sp500().log_returns()[1300..1700], &[-0.9], &sp500().log_returns()[1700..2000]].concat();
    let (returns, file) = (
        Returns::new(&moves, 252.0).unwrap(),
        ModelFile::named("regime-switching").unwrap().with_regimes(2).unwrap(),
    );
    let [direct, by_em] = [Estimator::default(), em()]
        .map(|estimator| estimator.fit(file.model().unwrap(), &returns).unwrap());
    assert!(by_em.converged() && by_em.trace().is_sorted());
    assert_near(by_em.log_likelihood(), direct.log_likelihood(), 1e-3);
}

#[test]
fn black_scholes_has_its_closed_forms_with_and_without_the_penalty() {
    let returns = sp500();
    let ([mean, deviation], count) = (mean_and_deviation(returns.log_returns()), 5030f64);
    let (sigma, fit) = (
        deviation * 252f64.sqrt(),
        Estimator::default().fit(&BlackScholes::default(), &returns).unwrap(),
    );
    assert_near(fit.model().sigma(), sigma, 1e-9);
    assert_near(fit.drift().unwrap(), 252.0 * mean + 0.5 * sigma * sigma, 1e-9);
    assert_near(fit.parameters()[0].standard_error().unwrap(), sigma / (2.0 * count).sqrt(), 1e-8);
    let penalised = Estimator::default()
        .with_penalty(Penalty::new(30.0, 100.0).unwrap())
        .fit(&BlackScholes::default(), &returns)
        .unwrap();
    assert_near(
        penalised.model().sigma(),
        ((count * sigma * sigma + 60.0) / (count + 200.0)).sqrt(),
        1e-7,
    );
}

#[test]
fn a_stale_price_puts_the_fit_on_its_floor_which_follows_the_data() {
    let file = ModelFile::from_argument("black-scholes:sigma=0.3,drift=0").unwrap();
    let stale: Vec<f64> = simulated(&file, 2, 500)[0]
        .windows(2)
        .enumerate()
        .map(|(day, pair)| f64::from(day % 5 < 3) * (pair[1] / pair[0]).ln())
        .collect();
    let fit = |estimator: Estimator, unit: f64| {
        estimator
            .fit(
                &Merton::default(),
                &Returns::new(&stale.iter().map(|change| unit * change).collect::<Vec<_>>(), 252.0)
                    .unwrap(),
            )
            .unwrap()
    };
    let (usual, smaller, lower) = (
        fit(Estimator::default(), 1.0),
        fit(Estimator::default(), 1e-3),
        fit(Estimator::default().with_volatility_floor(1e-4), 1.0),
    );
    assert!(
        usual.is_on_floor()
            && usual
                .warnings()
                .iter()
                .any(|warning| matches!(warning, Warning::ManyTies { ties: 200, .. }))
    );
    assert_eq!(
        (usual.model().values()[0], usual.parameters()[0].standard_error()),
        (usual.volatility_floor(), None)
    );
    assert_near(smaller.model().values()[0], 1e-3 * usual.volatility_floor(), 1e-15);
    assert_near(smaller.log_likelihood(), usual.log_likelihood() + 500.0 * 1e3f64.ln(), 1e-6);
    assert!(
        lower.is_on_floor()
            && lower.model().values()[0] == 1e-4
            && lower.log_likelihood() > usual.log_likelihood() + 500.0
    );
    let held_off = fit(
        Estimator::default()
            .with_volatility_floor(1e-4)
            .with_penalty(Penalty::new(0.1, 2.0).unwrap()),
        1.0,
    );
    assert!(held_off.converged() && !held_off.is_on_floor());
}

#[test]
fn quoted_rates_with_zeros_and_still_days_fit_under_every_model() {
    let ticks =
        [2, 2, 2, 1, 1, 0, 0, 0, 0, 1, 1, 1, 3, 3, 2, 2, 2, 2, 1, 0, 1, 1, 1, 1, 2, 5, 4, 4, 4, 3];
    let rates: Vec<f64> =
        ticks.iter().cycle().take(200).map(|&ticks| 1e-4 * f64::from(ticks)).collect();
    for name in ["vasicek", "cir", "jump-vasicek", "jump-cir"] {
        let fit = Estimator::default()
            .fit_rates(
                ModelFile::named(name).unwrap().short_rate().unwrap(),
                &RateHistory::new(&rates, 252.0).unwrap(),
            )
            .unwrap();
        let has = |wanted: fn(&Warning) -> bool| fit.warnings().iter().any(wanted);
        assert!(
            fit.converged() && fit.observations() == 199 && fit.model().fields().r0 == rates[199],
            "{name}"
        );
        // No quote can be more likely than certain.
        assert!(fit.log_likelihood() < 199.0 * 1e4f64.ln(), "{name}");
        assert!(
            has(|warning| matches!(warning, Warning::RealWorldLevel { .. }))
                && has(|warning| matches!(warning, Warning::ManyTies { .. }))
        );
        assert_eq!(
            has(|warning| matches!(warning, Warning::ZeroRates { count: 35, .. })),
            name.ends_with("cir"),
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_estimated_is_refused() {
    let (returns, estimator) = (sp500(), Estimator::default());
    let refusal = |estimator: &Estimator, name: &str, returns: &Returns| {
        estimator.fit(&template(name), returns).unwrap_err()
    };
    assert!(matches!(refusal(&estimator, "heston", &returns), Error::NoDensity { .. }));
    assert!(matches!(refusal(&em(), "kou", &returns), Error::Unsuitable { .. }));
    assert!(matches!(
        refusal(&em().with_fixed("drift", 0.0), "merton", &returns),
        Error::Unsuitable { .. }
    ));
    assert!(matches!(
        refusal(&estimator, "merton", &Returns::new(&[0.01, 0.0, -0.02], 252.0).unwrap()),
        Error::TooShort { .. }
    ));
    for name in ["black-scholes", "rsjd", "cgmy"] {
        assert!(matches!(
            refusal(&estimator, name, &Returns::new(&[0.01; 50], 252.0).unwrap()),
            Error::NoVariation { .. }
        ));
    }
    assert!(
        refusal(&estimator.clone().with_fixed("sigma", -1.0), "merton", &returns)
            .to_string()
            .starts_with("sigma must be")
    );
    assert!(
        !estimator
            .clone()
            .with_iteration_limit(2)
            .fit(&Merton::default(), &returns)
            .unwrap()
            .converged()
    );
    let negative = RateHistory::new(&[0.01, 0.0, -0.001, 0.002, 0.001], 12.0).unwrap();
    assert!(
        estimator
            .fit_rates(ModelFile::named("cir").unwrap().short_rate().unwrap(), &negative)
            .unwrap_err()
            .to_string()
            .contains("Vasicek takes negative")
    );
}
