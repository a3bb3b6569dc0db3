//! American options under Black and Scholes's model.

use jd_core::OptionType::{Call, Put};
use jd_core::{AmericanPricer, Curve, Error, EuropeanOption, Expiry, Market, black_prices};
use jd_fourier::InductionPricer;

use crate::support::{american_by_tree, assert_near, model};

fn expiry(spot: f64, rate: f64, dividend: f64, maturity: f64) -> Expiry {
    let [rates, dividends] = [rate, dividend].map(|rate| Curve::flat(rate).unwrap());
    Market::new(spot).unwrap().with_rates(rates).with_dividends(dividends).expiry(maturity).unwrap()
}

#[test]
fn prices_are_within_a_millionth_of_the_strike_of_quantlibs_and_give_their_volatility_back() {
    let (pricer, mut rows, mut inverted) = (AmericanPricer::default(), 0, 0);
    for line in include_str!("../data/quantlib_american.csv").lines().skip(1) {
        let (kind, numbers) = line.split_once(',').unwrap();
        let numbers: Vec<f64> = numbers.split(',').map(|cell| cell.parse().unwrap()).collect();
        let [spot, rate, dividend, vol, days, expected] = numbers[..] else { panic!("{line}") };
        let (option_type, expiry) =
            (if kind == "call" { Call } else { Put }, expiry(spot, rate, dividend, days / 365.0));
        let found = pricer.price(option_type, 100.0, vol, &expiry).unwrap();
        assert!(
            (found.value() - expected).abs() <= 1e-4 && found.error() <= 1e-4,
            "{line}: {found}"
        );
        rows += 1;

        // Where a tenth of the volatility is worth 0.1, a price that is off by 1e-4 moves it by about 1e-4 of itself.
        if found.value() - pricer.price(option_type, 100.0, 0.9 * vol, &expiry).unwrap().value()
            > 0.1
        {
            assert_near(
                pricer.implied_vol(option_type, 100.0, expected, &expiry).unwrap().value(),
                vol,
                1e-4 * vol,
            );
            inverted += 1;
        }
    }
    assert!(rows == 3120 && inverted > 1000, "{rows} and {inverted}");
}

#[test]
fn two_boundaries_give_the_price_of_a_tree() {
    // The boundaries stay apart for good, meet only after the maturity, and meet well before it.
    for (rate, dividend, vol, maturity) in
        [(-0.01, -0.06, 0.08, 5.0), (-0.02, -0.05, 0.15, 1.0), (-0.04, -0.06, 0.2, 3.0)]
    {
        let mut largest_premium: f64 = 0.0;
        for spot in [12.0, 35.0, 60.0, 85.0, 100.0] {
            let for_put = expiry(spot, rate, dividend, maturity);
            let put = AmericanPricer::default().price(Put, 100.0, vol, &for_put).unwrap().value();
            assert_near(put, american_by_tree(Put, 100.0, vol, &for_put), 3e-4);
            largest_premium = largest_premium
                .max(put - black_prices(100.0, vol, &for_put).unwrap().put().value());

            let for_call = expiry(100.0, dividend, rate, maturity);
            let call = AmericanPricer::default().price(Call, spot, vol, &for_call).unwrap().value();
            assert_near(call, american_by_tree(Call, spot, vol, &for_call), 3e-4);
        }
        assert!(largest_premium > 0.005, "{largest_premium}");
    }
}

#[test]
fn induction_sees_exercise_that_pays_only_just_before_maturity() {
    let [rates, dividends] = [-0.0095, -0.0056].map(|rate| Curve::flat(rate).unwrap());
    let market = Market::new(1000.0).unwrap().with_rates(rates).with_dividends(dividends);
    let expiry = market.expiry(9.0).unwrap();
    let by_boundary = AmericanPricer::default().price(Call, 260.0, 0.52, &expiry).unwrap();
    assert!(
        by_boundary.value() - black_prices(260.0, 0.52, &expiry).unwrap().call().value() > 1e-3
    );

    let (call, no_jumps) =
        (EuropeanOption::new(Call, 260.0, 9.0).unwrap(), model("merton", &[0.52, 0.0, 0.0, 0.1]));
    let found = InductionPricer::default().american(&call, &no_jumps, &market).unwrap();
    assert_near(found.value(), by_boundary.value(), found.error() + by_boundary.error());
}

#[test]
fn a_long_life_gives_the_perpetual_put() {
    // Without dividends the perpetual put is (K − B)(S / B)^−γ, with γ = 2r / σ² and B = γK / (1 + γ).
    let (power, boundary) = (5.0, 250.0 / 3.0);
    let expected = (100.0 - boundary) * (100.0f64 / boundary).powf(-power);
    let found =
        AmericanPricer::default().price(Put, 100.0, 0.2, &expiry(100.0, 0.1, 0.0, 300.0)).unwrap();
    assert_near(found.value(), expected, found.error());
}

#[test]
fn without_noise_the_price_is_that_of_the_best_day() {
    // 150 e^(−0.05t) − 100 e^(−0.5t) peaks where e^(0.45t) = 20/3.
    let day = (20.0f64 / 3.0).ln() / 0.45;
    let expected = 150.0 * (-0.05 * day).exp() - 100.0 * (-0.5 * day).exp();
    for vol in [0.0, 1e-12, 1e-7, 1e-4] {
        let found = AmericanPricer::default()
            .price(Put, 150.0, vol, &expiry(100.0, 0.05, 0.5, 40.0))
            .unwrap();
        assert_near(found.value(), expected, 1e-4);
    }
}

#[test]
fn a_price_outside_its_bounds_has_no_volatility() {
    let invert = |price| {
        AmericanPricer::default().implied_vol(Put, 120.0, price, &expiry(100.0, 0.05, 0.0, 1.0))
    };
    // A European put could be worth 19, and could not be worth 116.
    assert!(
        matches!(invert(19.0), Err(Error::PriceTooLow { bound, .. }) if (bound - 20.0).abs() < 1e-12)
    );
    assert!(matches!(invert(20.0), Err(Error::NoTimeValue { .. })));
    assert!(invert(116.0).unwrap().value() > 3.0);
    assert!(matches!(invert(120.0), Err(Error::PriceTooHigh { .. })));
}

#[test]
fn on_a_sloping_curve_neither_price_nor_volatility_takes_one_rate() {
    // Interest starts only after half a year, so until then the put is never exercised.
    let market = Market::new(100.0)
        .unwrap()
        .with_rates(Curve::from_zero_rates(&[0.5, 1.0], &[0.0, 0.05]).unwrap());
    let (put, pricer) = (EuropeanOption::new(Put, 110.0, 1.0).unwrap(), InductionPricer::default());
    let price = pricer.american(&put, &model("black-scholes", &[0.2]), &market).unwrap().value();

    // So it is the mean, over the price after half a year, of a put at a flat 10% for the other half.
    let deviation = 0.2 * 0.5f64.sqrt();
    let later = |step: i32| {
        let score = 0.01 * f64::from(step);
        let spot = 100.0 * (deviation * (score - 0.5 * deviation)).exp();
        let value = AmericanPricer::default()
            .price(Put, 110.0, 0.2, &expiry(spot, 0.1, 0.0, 0.5))
            .unwrap()
            .value();
        0.01 * value * (-0.5 * score * score).exp() / std::f64::consts::TAU.sqrt()
    };
    let expected: f64 = (-700..=700).map(later).sum();
    assert_near(price, expected, 1e-3);
    let vol = pricer.american_implied_vol(&put, expected, &market).unwrap();
    assert_near(vol.value(), 0.2, vol.error().min(1e-4));
}

#[test]
fn on_a_sloping_curve_the_bounds_are_the_curves_own() {
    // Interest is all in the second half, so a put just above its payoff still has a volatility. At one rate it would have none.
    let market = Market::new(100.0)
        .unwrap()
        .with_rates(Curve::from_zero_rates(&[0.5, 1.0], &[0.0, 0.05]).unwrap());
    let (put, pricer) = (EuropeanOption::new(Put, 110.0, 1.0).unwrap(), InductionPricer::default());
    let price = pricer.american(&put, &model("black-scholes", &[0.1]), &market).unwrap().value();
    let vol = pricer.american_implied_vol(&put, price, &market).unwrap();
    assert_near(vol.value(), 0.1, vol.error().min(1e-3));
    assert!(
        pricer
            .american_implied_vol(&put, 9.9, &market)
            .unwrap_err()
            .to_string()
            .contains("the price 9.9 is below")
    );
}
