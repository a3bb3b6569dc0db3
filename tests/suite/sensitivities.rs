//! Greeks, digital options and the distribution.

use jd_core::{
    AnyModel, CharacteristicFunction, Curve, EuropeanOption, Market, OptionType, Parameters,
};
use jd_fourier::{Method, Pricer};

use crate::support::{assert_near, expiry, inline, template};

fn models() -> Vec<AnyModel> {
    let mut models: Vec<_> =
        ["black-scholes", "kou", "bates", "rsjd", "variance-gamma", "cgmy", "meixner"]
            .map(template)
            .into();
    models.push(inline(
        "regime-switching:sigmas=[0.1,0.4],generator=[[-1,1],[2,-2]],rate_spreads=[0,0.05]",
    ));
    models.push(inline(
        r#"{"model":"composite","jumps":[{"law":"fixed","jump_intensity":2,"jump_size":0.13}]}"#,
    ));
    models.push(inline(
        r#"{"model":"composite","continuous":{"model":"black-scholes","sigma":0.1},"jumps":[{"law":"by-time","change_times":[0.3],
        "buckets":[{"law":"fixed","jump_intensity":5,"jump_size":-0.1},{"law":"fixed","jump_intensity":1,"jump_size":0.2}]}]}"#,
    ));
    models
}

/// The first and second derivative at 0, by five points.
fn derivatives(step: f64, function: impl Fn(f64) -> f64) -> (f64, f64) {
    let [far_below, below, here, above, far_above] =
        [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| function(steps * step));
    (
        (8.0 * (above - below) - far_above + far_below) / (12.0 * step),
        (16.0 * (above + below) - far_above - far_below - 30.0 * here) / (12.0 * step * step),
    )
}

#[test]
fn greeks_match_differences_of_prices() {
    // Forward rates are 0.02 up to half a year and 0.06 after.
    let market = |spot: f64, shift: f64, elapsed: f64| {
        let factors = [-0.02 * (0.5 - elapsed), -0.02 * (0.5 - elapsed) - 0.06].map(f64::exp);
        let times = [0.5 - elapsed, 1.5 - elapsed];
        let rates: Vec<f64> =
            factors.iter().zip(times).map(|(factor, time)| shift - factor.ln() / time).collect();
        Market::new(spot)
            .unwrap()
            .with_rates(Curve::from_zero_rates(&times, &rates).unwrap())
            .with_dividends(Curve::flat(0.01).unwrap())
    };
    for (model, option_type, strike) in models().into_iter().flat_map(|model| {
        [(model.clone(), OptionType::Call, 112.0), (model, OptionType::Put, 104.0)]
    }) {
        let value = |model: &AnyModel, market: Market, elapsed: f64| {
            let option = EuropeanOption::new(option_type, strike, 1.0 - elapsed).unwrap();
            Pricer::default()
                .with_method(Method::Contour)
                .with_tolerance(1e-13)
                .unwrap()
                .price(&option, model, &market)
                .unwrap()
                .value()
        };
        let all = Pricer::default().greeks(strike, 1.0, &model, &market(100.0, 0.0, 0.0)).unwrap();
        let greeks = all.of(option_type);
        let (delta, gamma) =
            derivatives(0.05, |bump| value(&model, market(100.0 + bump, 0.0, 0.0), 0.0));
        assert_near(greeks.delta(), delta, 1e-8);
        assert_near(greeks.gamma(), gamma, 1e-8);
        assert_near(
            greeks.rho(),
            derivatives(1e-4, |shift| value(&model, market(100.0, shift, 0.0), 0.0)).0,
            1e-6,
        );

        let later = |elapsed: f64| {
            value(&model.after(elapsed).unwrap(), market(100.0, 0.0, elapsed), elapsed)
        };
        assert_near(
            greeks.theta(),
            (18.0 * later(1e-4) - 9.0 * later(2e-4) + 2.0 * later(3e-4) - 11.0 * later(0.0)) / 6e-4,
            1e-6,
        );
        for (parameter, found) in model.parameters().iter().zip(greeks.parameters()) {
            let moved = |bump| {
                value(
                    &model.with_value(parameter.name(), parameter.value() + bump).unwrap(),
                    market(100.0, 0.0, 0.0),
                    0.0,
                )
            };
            assert_near(*found, derivatives(1e-4, moved).0, 1e-5);
        }
    }
}

#[test]
fn the_derivative_by_a_rate_of_zero_sees_the_regime_behind_it() {
    let stuck =
        inline("regime-switching:sigmas=[0.02,0.4],generator=[[-1,1],[0,0]],initial_regime=1");
    let found = Pricer::default()
        .greeks(100.0, 1.0, &stuck, &Market::new(100.0).unwrap())
        .unwrap()
        .of(OptionType::Call)
        .parameters()[3];
    let call = |rate| {
        crate::support::price(
            Method::Contour,
            &stuck.with_value("generator[1][0]", rate).unwrap(),
            100.0,
            &expiry(100.0, 0.0, 1.0),
        )
        .call()
        .value()
    };
    assert_near(
        found,
        (18.0 * call(1e-3) - 9.0 * call(2e-3) + 2.0 * call(3e-3) - 11.0 * call(0.0)) / 6e-3,
        1e-5,
    );
}

#[test]
fn digitals_and_the_density_are_the_strike_derivatives_of_puts() {
    let expiry = expiry(100.0, 0.03, 0.5);
    for model in models() {
        let mut law = Pricer::default().distribution(&model, &expiry).unwrap();
        let pricer = Pricer::default().with_method(Method::Contour).with_tolerance(1e-13).unwrap();
        for strike in [70.0, 97.0, 140.0] {
            let put =
                |bump| pricer.clone().price_strikes(&[strike + bump], &model, &expiry).unwrap()[0];
            let ((slope, curvature), discount) =
                (derivatives(0.05, |bump| put(bump).put().value()), put(0.0).expiry().discount());
            assert_near(law.digital(OptionType::Put, strike).unwrap().value(), slope, 1e-8);
            assert_near(
                law.digital(OptionType::Call, strike).unwrap().value(),
                discount - slope,
                1e-8,
            );
            assert_near(law.density(strike).unwrap().value() * discount, curvature, 1e-8);
        }
    }
}

#[test]
fn quantiles_invert_the_tails_and_land_on_atoms() {
    for model in &models()[..8] {
        let mut law = Pricer::default().distribution(model, &expiry(100.0, 0.03, 0.5)).unwrap();
        for level in [1e-12, 0.01, 0.5, 0.9, 1.0 - 1e-9] {
            let price = law.quantile(level).unwrap();
            assert!(price.error() < 1e-6 * price.value());
            let ratio = if level < 0.5 {
                law.cdf(price.value()).unwrap().value() / level
            } else {
                law.survival(price.value()).unwrap().value() / (1.0 - level)
            };
            assert_near(ratio, 1.0, 1e-6);
        }
    }
    // Kou's jumps alone leave an atom at their drift, and a short variance gamma law nearly does.
    for (model, maturity) in [
        ("kou:sigma=0,jump_intensity=0.5,up_probability=0.3,up_rate=10,down_rate=5", 1.0),
        ("variance-gamma:sigma=0.12,nu=0.2,theta=-0.14", 0.002),
    ] {
        let model = inline(model);
        let drift = model.log_cf(1e9.into(), maturity).im / 1e9;
        assert_near(
            Pricer::default()
                .distribution(&model, &expiry(1.0, 0.0, maturity))
                .unwrap()
                .quantile(0.5)
                .unwrap()
                .value(),
            drift.exp(),
            1e-8,
        );
    }
    assert!(
        Pricer::default()
            .greeks(1.0, 1.0, &inline("black-scholes:sigma=0"), &Market::new(1.0).unwrap())
            .is_err()
    );

    // No jump has probability e⁻¹ = 0.368, and one jump as much again.
    let lattice = &models()[8];
    let mut law = Pricer::default().distribution(lattice, &expiry(100.0, 0.0, 0.5)).unwrap();
    for (level, jumps) in [(0.36, 0.0), (0.37, 1.0)] {
        assert_near(
            law.quantile(level).unwrap().value(),
            100.0 * (0.13 * jumps - 0.13f64.exp_m1()).exp(),
            1e-9,
        );
    }
}

/// With no variance of the variance, a rise in v0 adds to the total variance, as Black's variance does.
#[test]
fn the_derivative_by_a_variance_of_zero_under_large_jumps() {
    let values = [0.0, 0.00724, 0.29057, 0.0, -0.894, 4.9367, 0.41318, 0.04222];
    let (maturity, strikes) = (0.0168876, [0.86767, 1.32598, 0.77115]);
    let (bates, expiry) = (crate::support::model("bates", &values), expiry(1.0, 0.0, maturity));
    let found = Pricer::default().price_gradients(&strikes, &bates, &expiry).unwrap();
    let mut series = Pricer::default().with_method(Method::Series);
    let [start, one, two] = [0.0, 1e-7, 2e-7].map(|v0| {
        series.price_strikes(&strikes, &bates.with_value("v0", v0).unwrap(), &expiry).unwrap()
    });
    for (strike, gradient) in found.gradients(OptionType::Put).enumerate() {
        let [start, one, two] =
            [&start, &one, &two].map(|smile| smile[strike].time_value().value());
        assert_near(gradient[0], (4.0 * one - 3.0 * start - two) / 2e-7, 1e-7);
    }
}
