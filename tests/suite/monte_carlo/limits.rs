//! Bad settings are refused at once, and valid extremes give numbers.

use jd_core::{Merton, Parameters, Schedule};
use jd_io::ModelFile;
use jd_mc::{Average, Error, Payoff, Scheme, Simulator};
use proptest::prelude::*;

use super::{call, market, put};
use crate::support::{seeded, template};

#[test]
fn each_refusal_names_its_cause() {
    let (plain, merton) =
        (Simulator::default, "merton:sigma=0.2,jump_intensity=1,jump_mean=0,jump_vol=0.1");
    let heston = "heston:v0=0.04,kappa=30,theta=0.04,xi=3,rho=0.9";
    for (simulator, text, expected) in [
        (plain().with_paths(0), merton, "paths must be between 1 and"),
        (plain().with_paths(1), merton, "at least 2 paths"),
        (plain().with_paths(63).with_sobol(true), merton, "at least 64 paths"),
        (plain().with_paths(101).with_antithetic(true), merton, "paths must be even"),
        (plain().with_paths(u64::MAX), merton, "paths must be between"),
        (plain().with_first_path(u64::MAX), merton, "over the limit"),
        (plain().with_paths(1 << 39).with_sobol(true), merton, "Sobol's sequence"),
        (plain().with_steps(0), merton, "steps must be between"),
        (plain().with_step_length(1e-300), merton, "steps in a path"),
        (plain().with_step_length(f64::NAN), merton, "the step length must be"),
        (
            plain().with_steps(1000).with_subdivisions(1000),
            merton,
            "steps in a path would be 1000000",
        ),
        (plain().with_target_error(0.0), merton, "the target error must be"),
        (plain().with_scheme(Scheme::Exact), heston, "default scheme is qe"),
        (plain().with_steps(2), heston, "too long for the qe scheme"),
        (
            plain().with_steps(10).with_scheme(Scheme::Euler),
            heston,
            "too long for the euler scheme",
        ),
        (
            plain(),
            "merton:sigma=0.2,jump_intensity=1e9,jump_mean=0,jump_vol=0.1",
            "jumps expected on a path",
        ),
        (
            plain(),
            "regime-switching:sigmas=[0.1,0.2],generator=[[-1e9,1e9],[1e9,-1e9]]",
            "switches expected",
        ),
    ] {
        let found = simulator.price(
            &Payoff::asset(1.0).unwrap(),
            &ModelFile::from_argument(text).unwrap(),
            &market(),
        );
        let message = found.unwrap_err().to_string();
        assert!(message.contains(expected), "`{message}` lacks `{expected}`");
    }
    let (model, dates) = (Merton::default(), Schedule::evenly(1000, 1.0).unwrap());
    assert!(
        plain()
            .with_paths(1_000_000)
            .paths(&dates, &model, &market())
            .unwrap_err()
            .to_string()
            .contains("kept in memory")
    );
    assert!(
        plain()
            .price(&Payoff::custom(&dates, |_| f64::NAN), &model, &market())
            .unwrap_err()
            .to_string()
            .contains("payoff is not finite")
    );
    assert!(plain().plan(&[], &model, &market()).is_err());
    assert!(Payoff::asian(&call(100.0, 0.5), &dates, Average::Arithmetic).is_err());
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Anywhere within the bounds of a fit, and on them.
    #[test]
    fn a_put_is_within_its_bounds_or_an_error(
        name in prop::sample::select(&["merton", "kou", "bates", "rsjd", "variance-gamma", "meixner"][..]),
        shares in prop::array::uniform8(prop_oneof![Just(0.0), Just(1.0), 0.0..1.0, 0.0..0.01]),
        maturity in prop_oneof![1e-6..1e-3, 0.01..5.0],
        (is_antithetic, is_sobol) in any::<(bool, bool)>(),
    ) {
        let template = template(name);
        let parameters = template.parameters();
        let value = |(parameter, share): (&jd_core::Parameter, f64)| parameter.bounds().start() * (1.0 - share) + parameter.bounds().end() * share;
        let Ok(model) = template.with_values(&parameters.iter().zip(shares).map(value).collect::<Vec<_>>()) else { return Ok(()) };
        let simulator = Simulator::default().with_paths(128).with_steps(20).with_antithetic(is_antithetic).with_sobol(is_sobol);
        match simulator.price(&Payoff::european(&put(100.0, maturity)), &model, &market()) {
            Ok(price) => prop_assert!((0.0..=100.0).contains(&price.value()) && price.standard_error() < 100.0, "{price}"),
            Err(error) => prop_assert!(matches!(error, Error::OverLimit { .. } | Error::StepTooLong { .. } | Error::NoThreshold { .. }), "{error} {model:?}"),
        }
    }
}

#[test]
fn a_heavy_upper_tail_and_very_rare_small_jumps_are_simulated() {
    let (put, market) = (
        jd_core::EuropeanOption::new(jd_core::OptionType::Put, 1.0, 0.5).unwrap(),
        jd_core::Market::new(1.0).unwrap(),
    );
    let simulate = |model: &jd_core::AnyModel| {
        Simulator::default().price(&Payoff::european(&put), model, &market).unwrap()
    };
    for text in ["cgmy:c=0.85,g=16,m=1.4,y=-0.87", "meixner:alpha=0.06,beta=-1.8,delta=2e-4"] {
        let model = crate::support::inline(text);
        let (found, exact) =
            (simulate(&model), jd_fourier::Pricer::default().price(&put, &model, &market).unwrap());
        crate::support::assert_near(found.value(), exact.value(), 4.0 * found.standard_error());
    }
    // Nearly all of this law lies within 1e-8 of the forward.
    assert!(
        simulate(&crate::support::inline("meixner:alpha=0.06,beta=-1.8,delta=2e-8")).value() < 1e-7
    );
}
