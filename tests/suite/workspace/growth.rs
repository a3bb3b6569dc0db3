//! Planned features, built from outside on today's API. What works here can join the crates without a break.

use jd_calib::Calibrator;
use jd_core::{
    AnyModel, BlackScholes, CharacteristicFunction, Complex64, Composite, CompoundPoisson,
    DiscreteJump, Expiry, Heston, HestonParameters, JumpDiffusion, MomentRange, Parameters,
    black_prices,
};
use jd_fourier::{Method, Pricer};
use jd_math::quadrature::tanh_sinh;

use crate::support::{assert_near, expiry, own_quotes, price};

/// Bindings to another language hold values of their own, and pass them between threads.
#[test]
fn values_and_errors_are_owned_and_cross_threads() {
    fn binds<T: Send + Sync + 'static>() {}
    fn raises<E: std::error::Error + Send + Sync + 'static>() {}
    macro_rules! each {
        ($check:ident: $($type:ty),*) => { $($check::<$type>();)* };
    }
    each!(binds: AnyModel, jd_core::Market, jd_core::ShortRate, Pricer, jd_fourier::InductionPricer);
    each!(binds: jd_mc::Simulator, jd_mc::Simulation, jd_mc::Payoff, jd_mc::Dynamics, jd_rates::RatePricer);
    each!(binds: Calibrator, jd_calib::Fit<AnyModel>, jd_calib::HistoryFit<AnyModel>, jd_calib::Weights);
    each!(binds: jd_credit::FirmFit<AnyModel>, jd_esg::Scenarios, jd_io::ModelFile, jd_io::ScenarioRun);
    each!(binds: jd_io::jd_actuarial::Severity, jd_io::jd_actuarial::AggregateLoss);
    each!(raises: jd_core::Error, jd_fourier::Error, jd_mc::Error, jd_rates::Error, jd_calib::Error);
    each!(raises: jd_credit::Error, jd_esg::Error, jd_io::Error, jd_io::jd_actuarial::Error);
}

/// Heston's variance, which also jumps by `size` at this rate (Duffie, Pan and Singleton 2000).
struct VarianceJumps {
    heston: Heston,
    intensity: f64,
    size: f64,
}

impl CharacteristicFunction for VarianceJumps {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        // A jump is a further initial variance, for the time that is left.
        let added =
            Heston::new(HestonParameters { v0: self.size, theta: 0.0, ..self.heston.fields() })
                .unwrap();
        let mean: Complex64 = tanh_sinh(64)
            .map(|node| node.weight * (added.cf(u, maturity * node.from_start) - 1.0))
            .sum();
        self.heston.log_cf(u, maturity) + self.intensity * maturity * mean
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.heston.moment_range(maturity)
    }
}

#[test]
fn jumps_in_variance_are_a_model_like_any_other() {
    // Without noise or reversion, each jump adds its size times a uniform share of the year.
    let heston =
        Heston::new(HestonParameters { v0: 0.04, kappa: 0.0, theta: 0.0, xi: 0.0, rho: 0.0 })
            .unwrap();
    let (intensity, expiry) = (1e-4, expiry(100.0, 0.0, 1.0));
    let black =
        |variance: f64| black_prices(100.0, variance.sqrt(), &expiry).unwrap().call().value();
    let after_one: f64 =
        tanh_sinh(64).map(|node| node.weight * black(0.04 + 0.5 * node.from_start)).sum();
    let found =
        price(Method::Auto, &VarianceJumps { heston, intensity, size: 0.5 }, 100.0, &expiry)
            .call()
            .value();
    // The chance of two jumps is 5e-9.
    assert_near(found, black(0.04) + intensity * (after_one - black(0.04)), 1e-7);
}

#[test]
fn a_jump_measure_on_a_grid_is_fitted_weight_by_weight() {
    const SIZES: [f64; 3] = [-0.3, -0.15, 0.1];
    let on_grid = |rates: [f64; 3]| {
        let atom =
            |(rate, size)| CompoundPoisson::new(rate, DiscreteJump::fixed(size).unwrap()).unwrap();
        JumpDiffusion::new(
            BlackScholes::default(),
            Composite::new(None, rates.into_iter().zip(SIZES).map(atom).collect()).unwrap(),
        )
    };
    let (truth, start) = (on_grid([0.2, 0.7, 0.4]), on_grid([0.5; 3]));
    let sizes =
        start.parameters().into_iter().filter(|parameter| parameter.name().ends_with("size"));
    let calibrator =
        sizes.fold(Calibrator::default(), |own, size| own.with_fixed(size.name(), size.value()));
    let fit = calibrator.fit_from(&start, &own_quotes(&truth, &[0.25, 1.0], |vol| vol)).unwrap();
    fit.model()
        .values()
        .into_iter()
        .zip(truth.values())
        .for_each(|(found, value)| assert_near(found, value, 1e-6));
}

/// Geske's equity is an option on the equity that remains after the first debt.
#[test]
fn compound_debt_is_an_integral_over_the_distribution() {
    let (model, first_date) = (BlackScholes::new(0.3).unwrap(), Expiry::new(1.0, 100.0).unwrap());
    let mut law = Pricer::default().distribution(&model, &first_date).unwrap();
    let mut equity = 0.0;
    for step in -60..=60 {
        let assets = 100.0 * (0.05 * f64::from(step)).exp();
        let later =
            price(Method::Auto, &model, 80.0, &Expiry::new(2.0, assets).unwrap()).call().value();
        equity += 0.05 * assets * law.density(assets).unwrap().value() * later;
    }
    // With nothing due at the first date, it is one call over both periods.
    assert_near(
        equity,
        black_prices(80.0, 0.3, &Expiry::new(3.0, 100.0).unwrap()).unwrap().call().value(),
        1e-7,
    );
}
