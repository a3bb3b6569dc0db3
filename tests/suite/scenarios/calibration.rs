//! Fits, checked by what the fitted economy then simulates.

use jd_calib::{ReturnStatistic, ReturnTarget, StopReason};
use jd_esg::{AssetCalibrator, AssetTargets, Measure, TestKind};

use super::*;
use crate::support::{assert_near, dax, own_quotes};

#[test]
fn scenarios_on_random_rates_give_back_the_forward_volatilities() {
    let (maturities, vols) = ([1.0, 15.0], [0.2, 0.23]);
    let targets = AssetTargets::forward_vols(&maturities, &vols).unwrap();
    for correlation in [0.0, 0.3] {
        let economy = Economy::new(vasicek(), vec![asset("a", CALM)])
            .unwrap()
            .with_correlations(pair(["rate", "a"], correlation))
            .unwrap();
        let fit = AssetCalibrator::default().fit(&economy, "a", &targets).unwrap();
        assert_eq!((fit.stop_reason(), fit.is_exact()), (StopReason::ExactFit, correlation == 0.0));
        let verdict = Generator::default()
            .with_years(15.0)
            .with_antithetic(true)
            .plan(fit.economy())
            .unwrap()
            .validate(0..40_000)
            .unwrap();
        for (maturity, vol) in maturities.into_iter().zip(vols) {
            let is_wanted = |test: &&Test| {
                (test.kind(), test.time(), test.strike())
                    == (TestKind::ImpliedVol, Some(maturity), Some(1.0))
            };
            let test = verdict.tests().iter().find(is_wanted).unwrap();
            assert_near(test.expected(), vol, 1e-7);
            assert!(test.holds(), "{test:?}");
        }
    }
}

#[test]
fn a_surface_gives_back_the_model_that_made_it() {
    let economy = |values| {
        let own = asset("a", values).with_exposure("world", 0.5).unwrap();
        Economy::new_with_factors(
            Rates::shifted(rate_models()[3].clone(), curve()),
            vec![own],
            vec![asset("world", CALM)],
        )
        .unwrap()
    };
    let surface =
        own_quotes(&economy(ROUGH).option_law("a").unwrap(), &[0.25, 1.0, 5.0], |vol| vol);
    let fit = AssetCalibrator::default()
        .fit(&economy(CALM), "a", &AssetTargets::surface(surface))
        .unwrap();
    fit.parameters()
        .iter()
        .zip(ROUGH)
        .for_each(|(found, own)| assert_near(found.value(), own, 1e-4));
}

#[test]
fn on_fixed_rates_a_surface_fit_is_the_plain_one() {
    let economy = Economy::new(fixed(), vec![asset("a", CALM)]).unwrap();
    let fit = AssetCalibrator::default().fit(&economy, "a", &AssetTargets::surface(dax())).unwrap();
    let plain = jd_calib::Calibrator::default().fit(&Bates::default(), &dax()).unwrap();
    fit.residuals()
        .iter()
        .zip(plain.quotes())
        .for_each(|(own, plain)| assert_near(own.model(), plain.model_vol(), 1e-5));
}

#[test]
fn a_fit_to_options_leaves_the_real_world_level_alone() {
    let economy =
        Economy::new(fixed(), vec![asset("a", CALM).with_risk_neutral_theta(0.02).unwrap()])
            .unwrap();
    let fit = AssetCalibrator::default()
        .with_free(&["theta"])
        .fit(&economy, "a", &AssetTargets::forward_vols(&[10.0], &[0.3]).unwrap())
        .unwrap();
    let fitted = &fit.economy().assets()[0];
    assert_eq!(fitted.model(Measure::RealWorld), bates(CALM));
    assert!(fitted.model(Measure::RiskNeutral).values()[2] > 0.08);
}

#[test]
fn real_world_returns_have_their_targets() {
    use ReturnStatistic::{ExcessKurtosis, Mean, Quantile, Skewness, Volatility};
    let wanted = [
        (Mean, 5.0, 0.03),
        (Volatility, 1.0, 0.19),
        (Volatility, 5.0, 0.21),
        (Skewness, 1.0, -0.8),
        (ExcessKurtosis, 1.0, 1.6),
        (Quantile(0.01), 5.0, -1.15),
    ];
    let targets = wanted
        .map(|(statistic, horizon, value)| ReturnTarget::new(statistic, horizon, value).unwrap());
    let own = asset("a", ROUGH).with_exposure("world", 0.5).unwrap();
    let economy = Economy::new_with_factors(
        vasicek(),
        vec![own],
        vec![asset("world", CALM).with_risk_premium(0.02).unwrap()],
    )
    .unwrap();
    let fit = AssetCalibrator::default()
        .fit(&economy.with_measure(Measure::RealWorld), "a", &AssetTargets::returns(targets.into()))
        .unwrap();
    assert_eq!(fit.stop_reason(), StopReason::ExactFit, "{:#?}", fit.residuals());

    let generator = with_outputs(
        Generator::default().with_years(5.0).with_steps_per_year(1),
        "excess_return_index",
    );
    let logs = Sample::new(&generator, fit.economy(), 100_000).column("a.excess_return_index").ln();
    for (statistic, horizon, value) in wanted {
        let returns = logs.column(horizon as usize);
        let centred = &returns - returns.mean().unwrap();
        match statistic {
            Mean => assert_mean(&returns / horizon, value),
            Volatility => assert_mean(centred.pow2() / horizon, value * value),
            Skewness => assert_mean((centred / 0.19).powi(3), value),
            ExcessKurtosis => assert_mean((centred / 0.19).powi(4) - 3.0, value),
            _ => assert_mean(returns.mapv(|own| f64::from(own < value)), 0.01),
        }
    }
}
