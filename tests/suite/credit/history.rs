//! From a share price to default probabilities.

use jd_calib::Estimator;
use jd_core::{AnyModel, BlackScholes, Expiry, Parameters, series_prices};
use jd_credit::{Doubt, EquityHistory, FirmEstimator, FirmFit};
use jd_io::{ModelFile, SeriesReader, Source};
use jd_math::special::normal_cdf;

use super::assert_close;
use crate::history::fits::assert_peak;
use crate::history::{assert_recovered, simulated};
use crate::support::{assert_near, template};

const RATE: f64 = 0.03;

fn example() -> EquityHistory {
    let [prices, sheets] = ["example:firm", "example:firm-sheets"]
        .map(|name| Source::from_argument(name).read().unwrap());
    SeriesReader::default().read_firms(&prices, &sheets).unwrap()[0]
        .series()
        .unwrap()
        .history()
        .clone()
}

fn evaluated(model: &str, face: f64, history: &EquityHistory) -> FirmFit<AnyModel> {
    let file = ModelFile::from_argument(model).unwrap();
    FirmEstimator::new(RATE)
        .with_face_fraction(face)
        .with_estimator(file.evaluator().unwrap())
        .fit_from(file.model().unwrap(), history)
        .unwrap()
}

#[test]
fn the_likelihood_and_the_probabilities_match_radnevs_series() {
    // From tests/data/equity_likelihood.py, which sums Propositions 1 and 2 and uses no transform. The
    // first values made the series; the second are those that Radnev prints for Netflix.
    let history = example();
    for (model, face, log_likelihood, expected) in [
        (
            "rsjd:sigmas=[0.15,0.3],generator=[[-1.0,1.0],[0,0]],drifts=[0.08,-0.3],jump_intensity=10.0,jump_mean=-0.03,jump_vol=0.07",
            1.0,
            935.4714479430472,
            [
                [2399817001.9281363, 0.006810815717626416],
                [2555675394.946565, 0.006511733624667618],
                [834835728.4897077, 0.8953621710083974],
            ],
        ),
        (
            "rsjd:sigmas=[0.0001,0.3507],generator=[[-9.076,9.076],[0,0]],drifts=[-0.0642,-0.0115],jump_intensity=54.0118,jump_mean=-0.0226,jump_vol=0.0487",
            0.8,
            842.0640556068884,
            [
                [2200765400.779779, 0.048741780916060906],
                [2348254138.31102, 0.04817770537899747],
                [592660858.4153157, 0.8720481568686713],
            ],
        ),
    ] {
        let fit = evaluated(model, face, &history);
        assert_near(fit.history_fit().log_likelihood(), log_likelihood, 1e-7);
        for (day, [assets, probability]) in [0, 190, 504].into_iter().zip::<[[f64; 2]; 3]>(expected)
        {
            assert_close(fit.days()[day].asset_value(), assets, 1e-10);
            assert_close(fit.days()[day].default_probability(), probability, 1e-7);
        }
    }
}

#[test]
fn the_default_fit_is_the_best_of_many_starts_in_any_unit() {
    let (history, estimator, model) = (example(), FirmEstimator::new(RATE), template("rsjd"));
    let fit = estimator.fit(&model, &history).unwrap();
    assert_peak(fit.history_fit(), |held| {
        estimator
            .clone()
            .with_estimator(held)
            .fit_from(&model, &history)
            .unwrap()
            .history_fit()
            .log_likelihood()
    });
    let wider = estimator
        .clone()
        .with_estimator(Estimator::default().with_starts(80))
        .fit(&model, &history)
        .unwrap();
    assert_near(fit.history_fit().log_likelihood(), wider.history_fit().log_likelihood(), 1e-6);

    let [equity, liabilities] = [history.equity(), history.liabilities()]
        .map(|amounts| amounts.iter().map(|amount| amount / 1e6).collect::<Vec<_>>());
    let in_millions =
        estimator.fit(&model, &EquityHistory::new(&equity, &liabilities).unwrap()).unwrap();
    assert_near(
        in_millions.history_fit().log_likelihood(),
        fit.history_fit().log_likelihood(),
        1e-8,
    );
    for (day, other) in fit.days().iter().zip(in_millions.days()) {
        assert_close(other.default_probability(), day.default_probability(), 1e-6);
        assert_close(1e6 * other.asset_value(), day.asset_value(), 1e-8);
    }
}

/// Firms whose assets start at 1 against constant liabilities, with each one's last asset value.
fn firms(
    file: &ModelFile,
    liabilities: f64,
    count: u64,
    days: usize,
) -> (Vec<EquityHistory>, Vec<f64>) {
    let equity = |&assets: &f64| {
        series_prices(
            liabilities * (-RATE).exp(),
            file.model().unwrap(),
            &Expiry::new(1.0, assets).unwrap(),
        )
        .unwrap()
        .call()
        .value()
    };
    let firm = |assets: Vec<f64>| {
        (
            EquityHistory::new(
                &assets.iter().map(equity).collect::<Vec<_>>(),
                &vec![liabilities; days + 1],
            )
            .unwrap(),
            assets[days],
        )
    };
    simulated(file, count, days).into_iter().map(firm).unzip()
}

#[test]
fn duans_method_recovers_the_assets_and_its_intervals_cover_the_probability() {
    let file = ModelFile::from_argument("black-scholes:sigma=0.25,drift=0.05").unwrap();
    let (histories, assets) = firms(&file, 0.7, 300, 252);
    let fits: Vec<_> = FirmEstimator::new(RATE)
        .fit_each(&BlackScholes::default(), &histories)
        .into_iter()
        .map(Result::unwrap)
        .collect();
    assert_recovered(
        &fits.iter().map(FirmFit::history_fit).collect::<Vec<_>>(),
        &[("sigma", 0.25), ("drift", 0.05)],
    );
    let truth = |assets: f64| normal_cdf(((0.56 / assets).ln() - 0.05) / 0.25 + 0.125);
    let covered = fits
        .iter()
        .zip(assets)
        .filter(|(fit, assets)| fit.days()[252].interval().contains(&truth(*assets)))
        .count();
    assert_near(covered as f64, 270.0, 3.3 * 27f64.sqrt());
}

#[test]
fn jumps_of_the_assets_are_recovered_from_the_equity() {
    let file = ModelFile::from_argument(
        "merton:sigma=0.12,jump_intensity=25,jump_mean=-0.01,jump_vol=0.03,drift=0.1",
    )
    .unwrap();
    let fits: Vec<_> = FirmEstimator::new(RATE)
        .fit_each(&template("merton"), &firms(&file, 0.8, 24, 1260).0)
        .into_iter()
        .map(Result::unwrap)
        .collect();
    let names = ["sigma", "jump_intensity", "jump_mean", "jump_vol", "drift"];
    let truth: Vec<_> =
        names.into_iter().zip(file.model().unwrap().values().into_iter().chain([0.1])).collect();
    assert_recovered(&fits.iter().map(FirmFit::history_fit).collect::<Vec<_>>(), &truth);
}

#[test]
fn a_fixed_drift_narrows_the_interval_and_one_bad_firm_fails_alone() {
    let histories = [EquityHistory::new(&[5.0; 40], &[9.0; 40]).unwrap(), example()];
    let [free, fixed] =
        [Estimator::default(), Estimator::default().with_fixed("drift", -0.3)].map(|estimator| {
            let mut results = FirmEstimator::new(RATE)
                .with_estimator(estimator)
                .fit_each(&BlackScholes::default(), &histories);
            assert!(
                results[0]
                    .as_ref()
                    .unwrap_err()
                    .to_string()
                    .contains("every step of the series is the same")
            );
            let interval = results.remove(1).unwrap().days()[300].interval();
            interval.end() - interval.start()
        });
    assert!(fixed < 0.25 * free, "{fixed} {free}");
}

#[test]
fn a_slip_of_units_new_debt_and_a_wild_drift_are_doubted() {
    let history = example();
    let doubts = |days: std::ops::Range<usize>, owed: fn(usize) -> f64| {
        let history = EquityHistory::new(
            &history.equity()[days.clone()],
            &days.map(owed).collect::<Vec<_>>(),
        )
        .unwrap();
        FirmEstimator::new(RATE)
            .fit(&template("black-scholes"), &history)
            .unwrap()
            .doubts()
            .to_vec()
    };
    assert_eq!(doubts(0..250, |_| 1e9), []);
    assert!(matches!(doubts(0..250, |_| 1e12)[..], [Doubt::Units { .. }]));
    assert!(
        matches!(doubts(0..250, |day| 1e9 + 2e6 * day as f64)[..], [Doubt::Borrowing { drift, .. }] if (0.15..0.25).contains(&drift))
    );
    assert!(matches!(doubts(400..480, |_| 1e8)[..], [Doubt::ExtremeDrift { regime: 0, .. }]));
}
