//! Default at maturity.

use jd_core::{BlackScholes, Expiry, series_prices};
use jd_credit::{Claims, CreditPricer, Debt, Equity, Firm, ImpliedAssets, RealWorld};
use jd_io::{Document, ModelFile};
use jd_math::special::normal_cdf;
use proptest::prelude::*;
use serde_json::Value;

use super::{assert_close, firm};
use crate::support::{assert_near, inline, log_uniform, seeded, template};

fn values(claims: &Claims) -> [f64; 4] {
    [claims.debt(), claims.equity(), claims.spread(), claims.default_probability()]
        .map(|found| found.value())
}

#[test]
fn the_reference_cases_hold_in_any_unit_of_money() {
    let text = include_str!("../../data/credit.jsonl");
    let document = Document::from_bytes("credit.jsonl", text.as_bytes()).unwrap();
    let mut count = 0;
    for (line, text) in jd_io::read_credit_batch(&document).zip(text.lines()) {
        let (request, case) =
            (line.request().unwrap(), serde_json::from_str::<Value>(text).unwrap());
        let expected = ["debt_value", "equity_value", "spread", "default_probability"]
            .map(|key| case[key].as_f64().unwrap());
        for unit in [1.0, 1e6, 1e-150] {
            let own = request.firm();
            let scaled = Firm::new(unit * own.assets(), unit * own.face())
                .unwrap()
                .with_rates(own.rates().clone());
            let found = values(
                &CreditPricer::default()
                    .price(&scaled, request.model(), request.maturity())
                    .unwrap(),
            );
            (0..4).for_each(|place| {
                assert_close(
                    found[place],
                    expected[place] * if place < 2 { unit } else { 1.0 },
                    1e-10,
                )
            });
        }
        count += 1;
    }
    assert_eq!(count, 60);
}

const NETFLIX: &str = "rsjd:sigmas=[0.0001,0.3507],generator=[[-9.076,9.076],[0,0]],drifts=[-0.0642,-0.0115],jump_intensity=54.0118,jump_mean=-0.0226,jump_vol=0.0487";

#[test]
fn each_regime_has_its_own_drift() {
    let (file, firm, pricer) =
        (ModelFile::from_argument(NETFLIX).unwrap(), firm(3.0, 1.0, 0.05), CreditPricer::default());
    let probability = |world| pricer.default_probability(&firm, &world, 1.0).unwrap().value();
    let regimes = file.real_world_regimes().unwrap();
    assert_near(probability(RealWorld::by_regime(&regimes)), 0.03448, 5e-6);
    assert_near(
        probability(RealWorld::new(file.model().unwrap(), -0.0642).unwrap()),
        0.04173,
        5e-6,
    );
}

#[test]
fn the_face_prices_the_debt_and_the_default_point_sets_the_probability() {
    let model =
        inline("merton:sigma=0.3507,jump_intensity=54.0118,jump_mean=-0.0226,jump_vol=0.0487");
    let value = |firm: Firm| values(&CreditPricer::default().price(&firm, &model, 1.0).unwrap());
    let (whole, part) = (
        value(firm(5000.0, 2817.1, 0.05).with_default_fraction(0.8).unwrap()),
        value(firm(5000.0, 0.8 * 2817.1, 0.05)),
    );
    assert_near(whole[1], 2431.7, 0.05);
    assert_near(part[1], 2896.6, 0.05);
    assert_close(whole[3], part[3], 1e-12);
}

#[test]
fn nearly_worthless_debt_keeps_its_digits() {
    let (sigma, maturity) = (3.0, 50f64);
    let claims = CreditPricer::default()
        .price(&firm(1.0, 2.0, 0.0), &BlackScholes::new(sigma).unwrap(), maturity)
        .unwrap();
    let deviation = sigma * maturity.sqrt();
    let distance = -2f64.ln() / deviation - 0.5 * deviation;
    let debt = 2.0 * normal_cdf(distance) + normal_cdf(-distance - deviation);
    assert!(debt < 1e-25);
    assert_close(claims.debt().value(), debt, 1e-9);
    assert_close(claims.spread().value(), (2.0 / debt).ln() / maturity, 1e-9);
}

#[test]
fn under_any_model_the_probability_is_the_slope_of_the_debt_in_its_face() {
    for name in ["kou", "heston", "bates", "variance-gamma", "cgmy", "meixner", "regime-switching"]
    {
        let value = |face: f64| {
            values(
                &CreditPricer::default()
                    .price(&firm(100.0, face, 0.03), &template(name), 2.0)
                    .unwrap(),
            )
        };
        let (here, slope) = (value(60.0), (value(60.01)[0] - value(59.99)[0]) / 0.02);
        assert_close(1.0 - slope * 0.06f64.exp(), here[3], 1e-6);
        assert_close(here[0] + here[1], 100.0, 1e-14);
    }
}

#[test]
fn implied_assets_do_not_depend_on_the_unit() {
    for unit in [1.0, 1e6, 1e-9] {
        let equity = Equity::new(45.63363370957471 * unit, 0.7306450094667433).unwrap();
        let assets =
            ImpliedAssets::new(&equity, &Debt::new(100.0 * unit, 1.0).unwrap(), 0.05).unwrap();
        assert_close(assets.value(), 140.0 * unit, 1e-13);
        assert_close(assets.volatility(), 0.25, 1e-13);
        assert_near(assets.default_probability(100.0 * unit, 0.05).unwrap(), 0.0776745235, 5e-11);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn implied_assets_invert_mertons_formulas(assets in log_uniform(0.3, 1e4), sigma in log_uniform(0.005, 3.0), maturity in log_uniform(0.01, 30.0)) {
        let deviation = sigma * maturity.sqrt();
        let value = series_prices(1.0, &BlackScholes::new(sigma).unwrap(), &Expiry::new(maturity, assets).unwrap()).unwrap().call().value();
        let volatility = sigma * assets * normal_cdf(assets.ln() / deviation + 0.5 * deviation) / value;
        prop_assume!(value > 1e-7);
        let found = ImpliedAssets::new(&Equity::new(value, volatility)?, &Debt::new(1.0, maturity)?, 0.0).unwrap();
        assert_close(found.value(), assets, 1e-8);
        assert_close(found.volatility(), sigma, 1e-8);
    }

    #[test]
    fn the_spread_matches_the_series_however_safe_the_firm(assets in log_uniform(0.5, 50.0), sigma in log_uniform(0.03, 1.0), intensity in log_uniform(0.01, 60.0), switching in log_uniform(0.05, 20.0), maturity in log_uniform(0.003, 30.0)) {
        let model = inline(&format!("rsjd:sigmas=[{sigma},0.3],generator=[[-{switching},{switching}],[0,0]],jump_intensity={intensity},jump_mean=-0.02,jump_vol=0.06"));
        let put = series_prices(1.0, &model, &Expiry::new(maturity, assets).unwrap()).unwrap().put();
        let spread = CreditPricer::default().price(&firm(assets, 1.0, 0.0), &model, maturity).unwrap().spread().value();
        assert_near(-(-spread * maturity).exp_m1(), put.value(), 1e-9 * put.value() + put.error() + 1e-290);
    }
}

#[test]
fn a_debt_that_underflows_is_named_as_such() {
    let (firm, model) = (Firm::new(1.0, 1.0).unwrap(), BlackScholes::new(10.0).unwrap());
    let refusal = CreditPricer::default().price(&firm, &model, 100.0).unwrap_err();
    assert!(matches!(refusal, jd_credit::Error::WorthlessDebt { .. }), "{refusal}");
}
