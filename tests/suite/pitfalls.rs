//! Small inputs on which similar libraries fail.

use jd_calib::{Calibrator, ParameterStatus, Quote, Surface, Warning};
use jd_core::{
    CharacteristicFunction, CompoundPoisson, Contagion, Curve, Error, Heston, JumpDiffusion,
    NormalJump, OptionType, Parameters, RegimeSwitching, implied_vol,
};
use jd_fourier::{Fft, FftForm, Method, Pricer};

use crate::support::{assert_near, expiry, model, own_quotes, price, template};

const METHODS: [Method; 3] = [Method::Auto, Method::Cos, Method::Contour];

/// The call at spot and strike 100, by each method, against a value given to ten decimals.
fn check_heston_call(values: [f64; 5], rate: f64, maturity: f64, expected: f64) {
    for method in METHODS {
        let call =
            price(method, &model("heston", &values), 100.0, &expiry(100.0, rate, maturity)).call();
        assert_near(call.value(), expected, call.error() + 5e-11);
        assert!(call.error() <= 1e-8);
    }
}

#[test]
fn a_strike_outside_the_cos_range() {
    for method in METHODS {
        let prices = price(
            method,
            &model("heston", &[0.007, 0.8, 0.007, 0.1, -0.2]),
            200.0,
            &expiry(100.0, 0.0, 1.0 / 365.0),
        );
        assert_near(prices.call().value(), 0.0, 1e-10);
        assert_near(prices.put().value(), 100.0, 1e-10);
    }
}

#[test]
fn a_heavy_tail() {
    check_heston_call([0.04, 0.5, 0.04, 1.0, -0.9], 0.0, 10.0, 13.0846701370);
}

#[test]
fn moments_that_explode_below_the_customary_damping() {
    let values = [0.04, 1.0, 0.04, 1.0, 0.5];
    check_heston_call(values, 0.0, 10.0, 22.3773097562);
    assert_near(model("heston", &values).moment_range(10.0).upper(), 1.2666, 5e-5);

    let call = |fft| {
        Pricer::default().with_method(Method::Fft(fft)).price_strikes(
            &[100.0],
            &model("heston", &values),
            &expiry(100.0, 0.0, 10.0),
        )
    };
    for fft in [
        Fft::default(),
        Fft::new(FftForm::OutOfTheMoney),
        Fft::new(FftForm::Fractional),
        Fft::default().with_damping(0.1),
    ] {
        assert_near(call(fft).unwrap()[0].call().value(), 22.3773097562, 1e-8);
    }
    assert!(
        call(Fft::default().with_damping(1.5)).unwrap_err().to_string().contains("below 0.266")
    );
}

#[test]
fn the_branch_cut_of_the_1993_formula() {
    check_heston_call([0.04, 1.5, 0.04, 0.3, -0.9], 0.0, 10.0, 23.4604400938);
}

#[test]
fn prices_are_continuous_as_xi_vanishes() {
    let limit = Heston::default().with_values(&[0.09, 2.0, 0.04, 0.0, -0.5]).unwrap();
    assert_near(limit.average_variance(1.0), 0.0616166179, 5e-11);
    for xi in [0.0, 1e-300, 1e-160, 1e-30, 1e-12] {
        check_heston_call([0.09, 2.0, 0.04, xi, -0.5], 0.05, 1.0, 12.2689090180);
    }
    for xi in [1e-10, 1e-8, 1e-6, 1e-4, 1e-2] {
        let call = price(
            Method::Auto,
            &limit.with_value("xi", xi).unwrap(),
            100.0,
            &expiry(100.0, 0.05, 1.0),
        )
        .call();
        assert_near(call.value(), 12.2689090180, xi + 1e-8);
    }
}

#[test]
fn a_flat_surface_calibrates() {
    let surface = own_quotes(&model("black-scholes", &[0.2]), &[0.1, 0.5, 2.0], |_| 0.2);
    for name in ["black-scholes", "merton", "heston", "bates"] {
        let fit = Calibrator::default().fit(&template(name), &surface).unwrap();
        assert!(fit.converged() && fit.rmse_vol() < 1e-7, "{name}: {fit:?}");
    }
}

#[test]
fn a_rate_in_percent_leaves_no_solution() {
    let vol = |rate| implied_vol(OptionType::Put, 3575.0, 107.35, &expiry(3576.1, rate, 0.139726));
    assert_near(vol(-0.00618873).unwrap().value(), 0.1994166547, 5e-11);
    let Err(Error::PriceTooLow { bound, .. }) = vol(-0.618873) else {
        panic!("expected a price that is too low")
    };
    assert_near(bound, 321.80, 0.005);
}

#[test]
fn no_time_value_gives_no_stray_volatility() {
    let status = implied_vol(OptionType::Call, 500.0, 1576.65, &expiry(2076.65, 0.0, 0.26));
    assert!(matches!(status, Err(Error::NoTimeValue { .. })), "{status:?}");
}

#[test]
fn swapped_arguments_name_the_upper_bound() {
    let error = implied_vol(OptionType::Call, 80.0, 100.0, &expiry(19.4, 0.0, 1.0)).unwrap_err();
    assert!(error.to_string().contains("exceeds its no-arbitrage upper bound 19.4"), "{error}");
}

#[test]
fn each_quote_of_a_batch_has_its_own_status() {
    let statuses = [5.0, 15.0, f64::NAN, 100.0, 10.0]
        .map(|price| implied_vol(OptionType::Call, 90.0, price, &expiry(100.0, 0.0, 1.0)));
    use Error::{InvalidParameter, NoTimeValue, PriceTooHigh, PriceTooLow};
    let expected = matches!(
        statuses,
        [
            Err(PriceTooLow { .. }),
            Ok(_),
            Err(InvalidParameter { .. }),
            Err(PriceTooHigh { .. }),
            Err(NoTimeValue { .. })
        ]
    );
    assert!(expected, "{statuses:?}");
}

#[test]
fn invalid_parameters_name_their_field_and_range() {
    let message = |name, value| template("bates").with_value(name, value).unwrap_err().to_string();
    assert_eq!(message("rho", 3.0), "rho must be between -1 and 1, got 3");
    assert_eq!(message("v0", -0.04), "v0 must be finite and at least 0, got -0.04");
    for parameter in template("bates").parameters() {
        for value in [f64::NAN, f64::INFINITY] {
            let error = template("bates").with_value(parameter.name(), value).unwrap_err();
            assert!(error.to_string().starts_with(parameter.name()), "{error}");
        }
    }
}

#[test]
fn curves_pass_through_their_pillars_and_refuse_disorder() {
    let curve = Curve::from_discount_factors(&[1.0, 2.0], &[0.99, 0.95]).unwrap();
    for (maturity, expected) in [
        (0.5, 0.99f64.sqrt()),
        (1.0, 0.99),
        (1.5, (0.99f64 * 0.95).sqrt()),
        (3.0, 0.95 * 0.95 / 0.99),
    ] {
        assert_near(curve.discount(maturity).unwrap(), expected, 1e-15);
    }
    for maturities in [&[2.0, 1.0][..], &[1.0, 1.0], &[0.0, 1.0], &[1.0]] {
        assert!(Curve::from_zero_rates(maturities, &[0.01, 0.02]).is_err());
    }
}

#[test]
fn one_expiry_with_prices_over_twelve_orders_of_magnitude() {
    let expiry = expiry(8700.53, 0.0, 0.083);
    let truth = model("heston", &[0.07, 2.0, 0.07, 0.8, -0.6]);
    let call = |step: i32| {
        let strike = 5201.0 + 800.0 * f64::from(step);
        (price(Method::Contour, &truth, strike, &expiry).call().value(), strike)
    };
    assert!(call(0).0 > 3499.5 && call(11).0 < 2e-8, "{:?}", call(11));
    let quotes = (0..12).map(call).map(|(price, strike)| {
        Quote::from_price(OptionType::Call, strike, price, &expiry).unwrap()
    });
    let fit = Calibrator::default()
        .fit(&template("heston"), &Surface::new(quotes.collect()).unwrap())
        .unwrap();

    assert!(fit.converged() && fit.rmse_vol() < 1e-6, "{fit:?}");
    assert!(fit.warnings().iter().any(|warning| matches!(warning, Warning::SingleExpiry { .. })));
    for (found, parameter) in fit.parameters().iter().zip(template("heston").parameters()) {
        let bounds = parameter.bounds();
        assert!(bounds.contains(&found.value()));
        assert_eq!(
            found.status() != ParameterStatus::Free,
            [*bounds.start(), *bounds.end()].contains(&found.value())
        );
    }
}

/// The contour cannot bend, and its first grid passes its test by chance.
#[test]
fn a_faint_ripple_under_contagious_jumps() {
    let jumps = |intensity, mean, vol| {
        CompoundPoisson::new(intensity, NormalJump::new(mean, vol).unwrap()).unwrap()
    };
    let regimes = RegimeSwitching::absorbing([0.049988, 0.149077], 4.650827).unwrap();
    let contagious = Contagion::new(jumps(42.065949, 0.083117, 0.021253), 0.01815).unwrap();
    let model = JumpDiffusion::new(
        JumpDiffusion::new(regimes, contagious),
        jumps(2.896152, -0.754904, 0.017649),
    );
    let expiry = expiry(1.0, 0.0, 0.055838);
    let strikes: Vec<_> = (0..400).map(|step| (1.9 + 1e-4 * f64::from(step)).exp()).collect();
    let [contour, line] =
        [(Method::Contour, 1e-10), (Method::Auto, 1e-14)].map(|(method, tolerance)| {
            let pricer = Pricer::default().with_method(method).with_tolerance(tolerance).unwrap();
            pricer
                .with_relative_tolerance(1e5 * tolerance)
                .unwrap()
                .price_strikes(&strikes, &model, &expiry)
                .unwrap()
        });
    for (one, other) in contour.iter().zip(line) {
        assert_near(
            one.time_value().value(),
            other.time_value().value(),
            one.time_value().error() + other.time_value().error(),
        );
    }
}

/// At a tiny deviation, the last bit of the strike over the forward is most of a price's error.
#[test]
fn a_change_of_unit_stays_within_the_stated_errors() {
    let model = model("black-scholes", &[1e-3]);
    for method in [Method::Auto, Method::Contour, Method::Series] {
        let by_unit = |unit: f64| {
            let mut pricer = Pricer::default()
                .with_method(method.clone())
                .with_relative_tolerance(1e-12)
                .unwrap();
            let found =
                pricer.price_strikes(&[1.00004 * unit], &model, &expiry(unit, 0.05, 1e-4)).unwrap();
            found[0].time_value().scaled(unit.recip())
        };
        let one = by_unit(1.0);
        for other in (2..40).map(|unit| by_unit(f64::from(unit))) {
            assert_near(other.value(), one.value(), one.error() + other.error());
        }
    }
}
