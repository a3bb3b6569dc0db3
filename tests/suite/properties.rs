//! Laws that hold for every model, tried out to the edges of the parameters' domains.

use jd_core::{
    AnyModel, CharacteristicFunction, Complex64, Expiry, Heston, OptionPrices, OptionType,
    Parameters, black_prices, implied_vol,
};
use jd_fourier::{FixedCos, Method, Pricer};
use proptest::prelude::*;

use crate::support::{expiry, log_uniform, model, price, seeded, to_the_edge};

fn variance() -> impl Strategy<Value = Vec<f64>> {
    let rho = (-1.1..1.1f64).prop_map(|rho| rho.clamp(-1.0, 1.0));
    (
        to_the_edge(0.005, 1.0),
        to_the_edge(0.05, 20.0),
        to_the_edge(0.005, 1.0),
        to_the_edge(0.1, 4.0),
        rho,
    )
        .prop_map(|(v0, kappa, theta, xi, rho)| vec![v0, kappa, theta, xi, rho])
}

fn jumps() -> impl Strategy<Value = Vec<f64>> {
    (to_the_edge(0.01, 50.0), -1.0..0.5, to_the_edge(0.01, 0.6))
        .prop_map(|(intensity, mean, vol)| vec![intensity, mean, vol])
}

fn merton() -> impl Strategy<Value = AnyModel> {
    (to_the_edge(0.02, 1.5), jumps())
        .prop_map(|(sigma, jumps)| model("merton", &[vec![sigma], jumps].concat()))
}

fn any_model() -> impl Strategy<Value = AnyModel> {
    prop_oneof![
        1 => to_the_edge(0.02, 1.5).prop_map(|sigma| model("black-scholes", &[sigma])),
        2 => merton(),
        3 => variance().prop_map(|values| model("heston", &values)),
        4 => (variance(), jumps()).prop_map(|(variance, jumps)| model("bates", &[variance, jumps].concat())),
        2 => (to_the_edge(0.02, 1.5), to_the_edge(0.01, 50.0), 0.0..1.0, log_uniform(1.1, 100.0), log_uniform(0.2, 100.0))
            .prop_map(|values| model("kou", &<[f64; 5]>::from(values))),
        2 => ([to_the_edge(0.02, 1.5), to_the_edge(0.02, 1.5), to_the_edge(0.05, 100.0)], jumps())
            .prop_map(|(chain, jumps)| model("rsjd", &[&chain[..], &jumps].concat())),
        2 => (to_the_edge(0.02, 0.6), to_the_edge(0.01, 2.0), -1.0..0.3).prop_map(|values| model("variance-gamma", &<[f64; 3]>::from(values))),
        2 => (log_uniform(0.005, 5.0), log_uniform(0.2, 50.0), log_uniform(1.1, 50.0), -1.0..1.95)
            .prop_map(|values| model("cgmy", &<[f64; 4]>::from(values))),
        2 => (log_uniform(0.01, 2.0), -3.0..1.1, log_uniform(0.02, 50.0)).prop_map(|values| model("meixner", &<[f64; 3]>::from(values))),
    ]
}

fn any_expiry() -> impl Strategy<Value = Expiry> {
    let maturity = prop_oneof![4 => log_uniform(0.01, 50.0), 1 => log_uniform(1e-6, 0.01)];
    (log_uniform(0.01, 1e5), -0.03..0.1, maturity)
        .prop_map(|(spot, rate, maturity)| expiry(spot, rate, maturity))
}

/// The strike this many standard deviations from the forward.
fn strike(model: &AnyModel, expiry: &Expiry, deviations: f64) -> f64 {
    expiry.forward()
        * (deviations * model.cumulants(expiry.maturity()).variance().sqrt().clamp(1e-6, 1.0)).exp()
}

fn agree(left: &OptionPrices, right: &OptionPrices, allowance: f64) -> Result<(), TestCaseError> {
    let (left, right) = (left.time_value(), right.time_value());
    prop_assert!(
        (left.value() - right.value()).abs() <= left.error() + right.error() + allowance + 1e-290,
        "{left} and {right}"
    );
    Ok(())
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_price_is_a_martingale_and_the_function_is_bounded(model in any_model(), expiry in any_expiry(), u in log_uniform(1e-3, 1e6)) {
        let cf = |u: Complex64| model.cf(u, expiry.maturity());
        prop_assert!((cf(-Complex64::I) - 1.0).norm() < 1e-12);
        prop_assert!(cf(u.into()).norm() <= 1.0 + 1e-12);
        prop_assert!((cf((-u).into()) - cf(u.into()).conj()).norm() < 1e-12);
    }

    #[test]
    fn a_smile_is_free_of_arbitrage(model in any_model(), expiry in any_expiry()) {
        let strikes: Vec<f64> = (-6..=6).map(|step| strike(&model, &expiry, 0.6 * f64::from(step))).collect();
        let smile = Pricer::default().price_strikes(&strikes, &model, &expiry)?;
        for prices in &smile {
            let (call, put) = (prices.call().value(), prices.put().value());
            let (asset, cash) = (expiry.discounted_forward(), expiry.discount() * prices.strike());
            let rounding = 1e-15 * asset.max(cash);
            prop_assert!((call - put - (asset - cash)).abs() <= rounding);
            prop_assert!(call >= 0.0 && put >= 0.0 && call <= asset + rounding && put <= cash + rounding);
        }
        for three in smile.windows(3) {
            let [low, middle, high] = [0, 1, 2].map(|index| three[index].call().value());
            let slack: f64 = three.iter().map(OptionPrices::error).sum();
            let share = (three[1].strike() - three[0].strike()) / (three[2].strike() - three[0].strike());
            prop_assert!(middle <= low + slack && middle <= low + share * (high - low) + slack);
        }
    }

    #[test]
    fn the_damped_line_and_the_contour_agree_within_their_errors(model in any_model(), expiry in any_expiry(), deviations in -4.0..4.0) {
        let strike = strike(&model, &expiry, deviations);
        let contour = price(Method::Contour, &model, strike, &expiry);
        // Many strikes make the default afford a long series.
        let mut pricer = Pricer::default().with_relative_tolerance(1.0)?;
        agree(&pricer.price_strikes(&[strike; 16], &model, &expiry)?[0], &contour, 0.0)?;
    }

    #[test]
    fn the_series_agrees_with_the_transform(model in merton(), expiry in any_expiry(), deviations in -8.0..8.0) {
        let strike = strike(&model, &expiry, deviations);
        agree(&price(Method::Series, &model, strike, &expiry), &price(Method::Auto, &model, strike, &expiry), 0.0)?;
    }

    #[test]
    fn bates_without_jumps_is_heston(values in variance(), expiry in any_expiry(), deviations in -3.0..3.0, tiny in prop_oneof![Just(0.0), Just(1e-13)]) {
        let (heston, bates) = (model("heston", &values), model("bates", &[values, vec![tiny, -0.2, 0.3]].concat()));
        let strike = strike(&heston, &expiry, deviations);
        let allowance = tiny * expiry.maturity() * expiry.spot();
        agree(&price(Method::Auto, &bates, strike, &expiry), &price(Method::Auto, &heston, strike, &expiry), allowance)?;
    }

    #[test]
    fn without_xi_heston_is_black_scholes_and_bates_is_merton(mut values in variance(), jumps in jumps(), expiry in any_expiry(), deviations in -3.0..3.0) {
        values[3] = 0.0;
        let sigma = Heston::default().with_values(&values)?.average_variance(expiry.maturity()).sqrt();
        let merton = model("merton", &[&[sigma], &jumps[..]].concat());
        let strike = strike(&merton, &expiry, deviations);
        let rounding = 1e-14 * expiry.spot();
        agree(&price(Method::Auto, &model("heston", &values), strike, &expiry), &black_prices(strike, sigma, &expiry)?, rounding)?;
        let bates = model("bates", &[values, jumps].concat());
        agree(&price(Method::Auto, &bates, strike, &expiry), &price(Method::Series, &merton, strike, &expiry), rounding)?;
    }

    #[test]
    fn prices_scale_with_the_unit_of_money(model in any_model(), maturity in log_uniform(0.01, 10.0), moneyness in 0.5..2.0, unit in log_uniform(1e-9, 1e12)) {
        let call = |spot| price(Method::Auto, &model, moneyness * spot, &expiry(spot, 0.03, maturity)).call().value() / spot;
        prop_assert!((call(unit) - call(1.0)).abs() <= 2e-10);
    }

    #[test]
    fn implied_vol_inverts_black(expiry in any_expiry(), vol in log_uniform(0.005, 1.0), deviations in -6.0..6.0f64, is_call in any::<bool>()) {
        let option_type = if is_call { OptionType::Call } else { OptionType::Put };
        let strike = expiry.forward() * (deviations * (vol * expiry.maturity().sqrt()).min(1.0)).exp();
        let prices = black_prices(strike, vol, &expiry)?;
        prop_assert!((prices.implied_vol()?.value() / vol - 1.0).abs() < 1e-12);
        match implied_vol(option_type, strike, prices.price(option_type).value(), &expiry) {
            Ok(found) => prop_assert!((found.value() - vol).abs() <= found.error(), "{found}"),
            Err(_) => prop_assert!(prices.time_value().value() < 1e-14 * expiry.spot().max(strike)),
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn price_gradients_match_differences(
        values in [0.01..0.2, 0.3..6.0, 0.01..0.2, 0.1..1.2, -0.9..0.5, 0.1..3.0, -0.3..0.1, 0.03..0.3],
        maturity in log_uniform(0.03, 5.0),
        method in prop_oneof![Just(Method::Auto), Just(Method::Cos), Just(Method::Contour), Just(Method::FixedCos(FixedCos::new(4096).unwrap()))],
    ) {
        let (bates, expiry) = (model("bates", &values), expiry(100.0, 0.03, maturity));
        let strikes = [-5.0, -1.0, 0.0, 2.0].map(|deviations| strike(&bates, &expiry, deviations));
        let priced = Pricer::default().with_method(method).price_gradients(&strikes, &bates, &expiry)?;
        let mut exact = Pricer::default().with_method(Method::Contour).with_tolerance(1e-13)?;
        for (index, parameter) in bates.parameters().iter().enumerate() {
            let mut calls = |step: f64| exact.price_strikes(&strikes, &bates.with_value(parameter.name(), parameter.value() + step).unwrap(), &expiry).unwrap();
            let moved = [calls(-2e-4), calls(-1e-4), calls(1e-4), calls(2e-4)];
            for (place, gradient) in priced.gradients(OptionType::Call).enumerate() {
                let [far_below, below, above, far_above] = [0, 1, 2, 3].map(|step| moved[step][place].time_value().value());
                let expected = (8.0 * (above - below) - (far_above - far_below)) / 12e-4;
                prop_assert!((gradient[index] - expected).abs() < 1e-5 + 1e-6 * expected.abs(), "{}: {} for {expected}", parameter.name(), gradient[index]);
            }
        }
    }
}

#[test]
fn a_revival_of_the_transform_is_not_cut_off() {
    // With many jumps of one size the modulus falls to 1e-87 and comes back at u = 2π / 0.05.
    let (model, expiry) = (model("merton", &[0.004, 10.0, -0.05, 0.0]), expiry(100.0, 0.0, 10.0));
    let series = price(Method::Series, &model, 100.0, &expiry);
    for method in [Method::Cos, Method::Contour] {
        agree(&price(method, &model, 100.0, &expiry), &series, 0.0).unwrap();
    }
}

#[test]
fn the_ripple_of_rare_narrow_jumps_does_not_pass_for_convergence() {
    // The first ripple is there at the saddle; the second appears only where the contour bends.
    for ([sigma, intensity, mean, vol], maturity, strike) in
        [([0.33, 0.06, -0.4, 0.03], 1e-4, 1.004), ([0.003, 0.146, -1.4, 0.0386], 0.244, 1.0)]
    {
        for step in 0..1000 {
            let model = model("merton", &[sigma, intensity, mean - 3e-4 * f64::from(step), vol]);
            let by = |method| price(method, &model, strike, &expiry(1.0, 0.0, maturity));
            agree(&by(Method::Contour), &by(Method::Series), 0.0).unwrap();
        }
    }
}

#[test]
fn absurd_values_give_an_error_or_a_finite_price() {
    let base = model("bates", &[0.04, 1.5, 0.05, 0.6, -0.7, 0.3, -0.12, 0.15]);
    for name in ["v0", "kappa", "theta", "xi", "jump_intensity"] {
        for (value, maturity) in
            [(1e300, 1.0), (1e30, 1.0), (1e8, 1e8), (5e-324, 1.0), (1.0, 1e-300), (1.0, 1e300)]
        {
            let (model, expiry) =
                (base.with_value(name, value).unwrap(), expiry(100.0, 0.0, maturity));
            for method in [Method::Auto, Method::FixedCos(FixedCos::default())] {
                for prices in Pricer::default()
                    .with_method(method)
                    .price_strikes(&[1e-90, 100.0, 1e90], &model, &expiry)
                    .into_iter()
                    .flatten()
                {
                    assert!(
                        (prices.call().value() + prices.put().value() + prices.error()).is_finite(),
                        "{name} = {value}"
                    );
                }
            }
        }
    }
}

#[test]
fn gradients_hold_where_a_rate_is_tiny_or_0() {
    // Each hides a part that is wider than the rest of the law, or narrower.
    let models = [
        ("jump_intensity", "merton:sigma=0.1,jump_intensity=#,jump_mean=-0.5,jump_vol=0.3"),
        ("jump_intensity", "merton:sigma=0.3,jump_intensity=#,jump_mean=-0.1,jump_vol=0.1"),
        (
            "jump_intensity",
            "kou:sigma=0.2,jump_intensity=#,up_probability=0.3,up_rate=6,down_rate=3",
        ),
        (
            "up_probability",
            "kou:sigma=0.2,jump_intensity=1,up_probability=#,up_rate=4,down_rate=30",
        ),
        (
            "jump_intensity",
            "bates:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7,jump_intensity=#,jump_mean=0.3,jump_vol=0.2",
        ),
        ("generator[0][1]", "regime-switching:sigmas=[0.6,0.05],generator=[[-#,#],[1,-1]]"),
        ("generator[0][1]", "regime-switching:sigmas=[0.05,0.6],generator=[[-#,#],[1,-1]]"),
    ];
    let strikes = [70.0, 90.0, 100.0, 130.0];
    for ((name, text), maturity) in
        models.into_iter().flat_map(|model| [(model, 0.02), (model, 1.0)])
    {
        let (market, expiry) = (jd_core::Market::new(100.0).unwrap(), expiry(100.0, 0.0, maturity));
        let at = |rate: f64| crate::support::inline(&text.replace('#', &format!("{rate:e}")));
        for rate in [0.0, 1e-30, 1e-9, 1e-6, 1e-3, 1e-2] {
            let (model, mut fine) = (at(rate), Pricer::default().with_tolerance(1e-13).unwrap());
            let [here, near, far] = [0.0, 1e-4, 2e-4]
                .map(|step| fine.price_strikes(&strikes, &at(rate + step), &expiry).unwrap());
            let place = model.index_of(name).unwrap();
            let by_method = [Method::Auto, Method::Cos, Method::Contour].map(|method| {
                Pricer::default()
                    .with_method(method)
                    .price_gradients(&strikes, &model, &expiry)
                    .unwrap()
            });
            for (row, &strike) in strikes.iter().enumerate() {
                let [here, near, far] =
                    [&here, &near, &far].map(|prices| prices[row].call().value());
                let expected = (4.0 * near - 3.0 * here - far) / 2e-4;
                let greeks = Pricer::default().greeks(strike, maturity, &model, &market).unwrap();
                let gradients = by_method
                    .iter()
                    .map(|priced| priced.gradients(OptionType::Call).nth(row).unwrap());
                for gradient in gradients.chain([greeks.of(OptionType::Call).parameters()]) {
                    let found = gradient[place];
                    assert!(
                        (found - expected).abs() < 1e-5,
                        "{text} at {rate}, {maturity}, {strike}: {found} for {expected}"
                    );
                }
            }
        }
    }
}
