//! Models written against the public traits alone.

use jd_calib::Calibrator;
use jd_core::{
    CharacteristicFunction, Complex64, Domain, Error, Heston, JumpDiffusion, MomentRange,
    OptionType, Parameter, ParameterGradient, Parameters, black_prices,
};
use jd_fourier::{Method, Pricer};

use crate::support::{assert_near, expiry, model, own_quotes, price};

/// Black-Scholes with a spread over the market's rate, by the required methods and the discount.
#[derive(Debug)]
struct Spread {
    sigma: f64,
    spread: f64,
}

impl CharacteristicFunction for Spread {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        // The principal logarithm jumps between branches, which the engines must not mind.
        let exponent = -0.5 * self.sigma * self.sigma * maturity * u * (u + Complex64::I);
        Complex64::new(exponent.re, exponent.im.sin().atan2(exponent.im.cos()))
    }

    fn moment_range(&self, _maturity: f64) -> MomentRange {
        MomentRange::ALL
    }

    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        Some((-self.spread * maturity).exp())
    }
}

impl Parameters for Spread {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("sigma", self.sigma, 0.05..=1.0),
            Parameter::new("spread", self.spread, -0.01..=0.01),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        Ok(Self { sigma: Domain::POSITIVE.check("sigma", values[0])?, spread: values[1] })
    }
}

impl ParameterGradient for Spread {}

#[test]
fn a_spread_prices_like_a_higher_rate() {
    let own = Spread { sigma: 0.3, spread: 0.01 };
    for (method, strike) in [(Method::Cos, 80.0), (Method::Contour, 130.0)] {
        let found = price(method, &own, strike, &expiry(100.0, 0.02, 2.0));
        let expected = black_prices(strike, 0.3, &expiry(100.0, 0.03, 2.0)).unwrap();
        assert_near(found.call().value(), expected.call().value(), 1e-8);
        assert_near(found.put().value(), expected.put().value(), 1e-8);
    }
}

#[test]
fn the_gradient_sees_the_discount_factor_even_where_it_is_one() {
    for spread in [0.0, 0.01] {
        let priced = Pricer::default()
            .price_gradients(&[90.0], &Spread { sigma: 0.3, spread }, &expiry(100.0, 0.0, 2.0))
            .unwrap();
        let by_spread = |option_type| priced.gradients(option_type).next().unwrap()[1];
        // By parity, the two differ by the derivative of −K exp(−spread T).
        assert_near(
            by_spread(OptionType::Call) - by_spread(OptionType::Put),
            180.0 * (-2.0 * spread).exp(),
            1e-4,
        );
    }
}

#[test]
fn an_own_model_fits_by_the_defaults() {
    let surface = own_quotes(&model("black-scholes", &[0.27]), &[0.25, 1.0], |vol| vol);
    let fit = Calibrator::default()
        .with_fixed("spread", 0.0)
        .fit(&Spread { sigma: 0.5, spread: 0.0 }, &surface)
        .unwrap();
    assert!(fit.converged());
    assert_near(fit.model().sigma, 0.27, 1e-8);
}

#[test]
fn an_own_part_adds_to_a_built_in_one() {
    let steady = Heston::default().with_values(&[0.09, 1.0, 0.09, 0.0, 0.0]).unwrap();
    let (sum, expiry) =
        (JumpDiffusion::new(steady, Spread { sigma: 0.4, spread: 0.0 }), expiry(100.0, 0.0, 1.0));
    assert_near(
        price(Method::Auto, &sum, 110.0, &expiry).call().value(),
        black_prices(110.0, 0.5, &expiry).unwrap().call().value(),
        1e-8,
    );
}
