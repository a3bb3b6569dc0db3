//! Early exercise and barriers.

use jd_core::{
    AnyModel, Barrier, BarrierKind, Curve, EuropeanOption, Market, OptionType, Schedule,
    black_prices,
};
use jd_fourier::{Error, InductionPricer, Pricer};
use jd_math::quadrature::tanh_sinh;

use crate::support::{assert_near, inline, model, template};

fn market(spot: f64, rate: f64, dividend: f64) -> Market {
    Market::new(spot)
        .unwrap()
        .with_rates(Curve::flat(rate).unwrap())
        .with_dividends(Curve::flat(dividend).unwrap())
}

fn option(option_type: OptionType, strike: f64) -> EuropeanOption {
    EuropeanOption::new(option_type, strike, 1.0).unwrap()
}

fn bermudan(option: &EuropeanOption, dates: usize, model: &AnyModel, market: &Market) -> f64 {
    InductionPricer::default()
        .bermudan(option, &Schedule::evenly(dates, 1.0).unwrap(), model, market)
        .unwrap()
        .value()
}

#[test]
fn bermudan_puts_match_their_reference_values() {
    assert_near(
        bermudan(
            &option(OptionType::Put, 110.0),
            10,
            &model("black-scholes", &[0.2]),
            &market(100.0, 0.1, 0.0),
        ),
        10.4795201,
        1e-6,
    );
    assert_near(
        bermudan(
            &option(OptionType::Put, 100.0),
            12,
            &model("merton", &[0.15, 0.5, -0.2, 0.25]),
            &market(100.0, 0.05, 0.0),
        ),
        7.7805476,
        1e-6,
    );
}

#[test]
fn without_dividends_a_call_is_european_under_every_model() {
    let spreads = inline(
        "regime-switching:sigmas=[0.1,0.4,0.2],generator=[[-3,1,2],[2,-2,0],[1,1,-2]],initial_regime=2,rate_spreads=[0,0.05,0.01]",
    );
    let names = ["kou", "rsjd", "variance-gamma", "cgmy", "tempered-stable", "meixner"];
    for model in names.map(template).into_iter().chain([spreads]) {
        let (call, market) = (option(OptionType::Call, 95.0), market(100.0, 0.04, 0.0));
        assert_near(
            bermudan(&call, 6, &model, &market),
            Pricer::default().price(&call, &model, &market).unwrap().value(),
            1e-6,
        );
        // With a barrier out of reach there is no floor at the European price to hide behind.
        let (far, dates) = (
            Barrier::new(BarrierKind::UpAndIn, 1e9).unwrap(),
            Schedule::new(&[0.1, 0.35, 0.9]).unwrap(),
        );
        for option in [call, option(OptionType::Put, 95.0)] {
            assert_near(
                InductionPricer::default()
                    .with_tolerance(1e-8)
                    .unwrap()
                    .barrier(&option, &far, &dates, &model, &market)
                    .unwrap()
                    .value(),
                0.0,
                1e-6,
            );
        }
    }
}

/// An explicit finite-difference scheme in the log price, with a value for each regime.
fn by_differences(
    option: &EuropeanOption,
    sigmas: [f64; 2],
    switch: [f64; 2],
    [rate, dividend]: [f64; 2],
    dates: usize,
) -> f64 {
    const STEPS: usize = 24_000;
    let (width, half) = (0.004, 500);
    let payoff: Vec<f64> = (-half..=half)
        .map(|node| {
            option.option_type().payoff(100.0 * (width * f64::from(node)).exp(), option.strike())
        })
        .collect();
    let mut values = [payoff.clone(), payoff.clone()];
    for step in (0..STEPS).rev() {
        let old = values.clone();
        for regime in 0..2 {
            let (variance, may_exercise) = (
                sigmas[regime].powi(2),
                (step * dates).is_multiple_of(STEPS) && (step > 0 || dates == STEPS),
            );
            for node in 1..payoff.len() - 1 {
                let [below, here, above] = [node - 1, node, node + 1].map(|node| old[regime][node]);
                let motion = 0.5 * variance * (above - 2.0 * here + below) / (width * width)
                    + (rate - dividend - 0.5 * variance) * (above - below) / (2.0 * width);
                let held = here
                    + (motion - rate * here + switch[regime] * (old[1 - regime][node] - here))
                        / STEPS as f64;
                values[regime][node] = if may_exercise { held.max(payoff[node]) } else { held };
            }
        }
    }
    values[0][half as usize]
}

#[test]
fn regimes_dividends_and_negative_rates_match_finite_differences() {
    let model = inline("regime-switching:sigmas=[0.15,0.35],generator=[[-1,1],[2,-2]]");
    // The last has two exercise boundaries.
    for (option_type, carry) in [
        (OptionType::Put, [0.08, 0.0]),
        (OptionType::Call, [0.02, 0.09]),
        (OptionType::Put, [-0.02, -0.1]),
    ] {
        let (option, market) = (option(option_type, 100.0), market(100.0, carry[0], carry[1]));
        let expected = |dates| by_differences(&option, [0.15, 0.35], [1.0, 2.0], carry, dates);
        assert_near(bermudan(&option, 4, &model, &market), expected(4), 1e-3);
        assert_near(
            InductionPricer::default().american(&option, &model, &market).unwrap().value(),
            expected(24_000),
            2e-3,
        );
    }
}

#[test]
fn american_puts_are_within_their_stated_error() {
    // From QuantLib's fixed-point engine (Andersen, Lake and Offengenden) at high precision.
    for (strike, expected) in [
        (80.0, 0.72353468),
        (100.0, 6.09037061),
        (110.0, 11.97282651),
        (118.0, 18.32870488),
        (122.0, 22.02759195),
        (124.0, 24.00000030),
        (140.0, 40.00000006),
    ] {
        // Jumps that never come send the same law through the induction.
        let found = InductionPricer::default()
            .american(
                &option(OptionType::Put, strike),
                &model("merton", &[0.2, 0.0, 0.0, 0.1]),
                &market(100.0, 0.05, 0.0),
            )
            .unwrap();
        assert_near(found.value(), expected, found.error());
    }
}

#[test]
fn a_barrier_on_one_date_is_an_integral_of_black_prices() {
    let (market, dates) = (market(100.0, 0.05, 0.02), Schedule::new(&[0.4]).unwrap());
    let deviation = 0.2 * 0.4f64.sqrt();
    for (kind, level) in [
        (BarrierKind::DownAndOut, 92.0),
        (BarrierKind::UpAndOut, 107.0),
        (BarrierKind::DownAndIn, 92.0),
        (BarrierKind::UpAndIn, 107.0),
    ] {
        for option_type in [OptionType::Call, OptionType::Put] {
            let start = ((level / 100.0f64).ln() - 0.01 * 0.4) / deviation;
            let length = if kind.is_down() == kind.knocks_out() { 12.0 } else { -12.0 };
            let term = |node: jd_math::quadrature::Node| {
                let score = start + length * node.from_start;
                let later = self::market(level * (deviation * (score - start)).exp(), 0.05, 0.02)
                    .expiry(0.6)
                    .unwrap();
                12.0 * node.weight
                    * (-0.5 * score * score).exp()
                    * black_prices(100.0, 0.2, &later).unwrap().price(option_type).value()
            };
            let expected = (-0.02f64).exp() * tanh_sinh(64).map(term).sum::<f64>()
                / std::f64::consts::TAU.sqrt();
            let barrier = Barrier::new(kind, level).unwrap();
            let found = InductionPricer::default()
                .with_tolerance(1e-8)
                .unwrap()
                .barrier(
                    &option(option_type, 100.0),
                    &barrier,
                    &dates,
                    &template("black-scholes"),
                    &market,
                )
                .unwrap();
            assert_near(found.value(), expected, found.error());
        }
    }
}

#[test]
fn a_barrier_next_to_the_strike_is_resolved() {
    let (market, put) =
        (market(100.0, 0.05, 0.0), EuropeanOption::new(OptionType::Put, 100.0, 0.25).unwrap());
    let (expiry, barrier) =
        (market.expiry(0.25).unwrap(), Barrier::new(BarrierKind::DownAndOut, 99.9).unwrap());
    for model in [model("cgmy", &[0.5, 3.0, 8.0, 0.2]), model("kou", &[0.1, 1.0, 0.3, 1.3, 1.0])] {
        let puts = Pricer::default().price_strikes(&[100.0, 99.9], &model, &expiry).unwrap();
        let digital = Pricer::default()
            .distribution(&model, &expiry)
            .unwrap()
            .digital(OptionType::Put, 99.9)
            .unwrap();
        let found = InductionPricer::default()
            .barrier(&put, &barrier, &Schedule::evenly(1, 0.25).unwrap(), &model, &market)
            .unwrap();
        assert_near(
            found.value(),
            puts[0].put().value() - puts[1].put().value() - 0.1 * digital.value(),
            found.error(),
        );
    }
}

#[test]
fn a_long_put_near_its_boundary_reaches_the_perpetual_one() {
    // McKean's (1965) closed form, with 2r/σ² = 16. What is left after 40 years is below 1e-8.
    let (strike, boundary) = (104.0, 104.0 * 16.0 / 17.0);
    let put = EuropeanOption::new(OptionType::Put, strike, 40.0).unwrap();
    let found = InductionPricer::default()
        .american(&put, &model("black-scholes", &[0.1]), &market(100.0, 0.08, 0.0))
        .unwrap();
    assert_near(found.value(), (strike - boundary) * (boundary / 100.0f64).powi(16), found.error());
}

#[test]
fn stochastic_variance_is_refused() {
    let refusal = InductionPricer::default().american(
        &option(OptionType::Put, 100.0),
        &template("bates"),
        &market(100.0, 0.05, 0.0),
    );
    assert!(matches!(refusal, Err(Error::NotMarkov { .. })));
}
