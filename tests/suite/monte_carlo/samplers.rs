//! Every model's paths have its law.

use jd_core::{
    BlackScholes, CharacteristicFunction, Complex64, CompoundPoisson, Heston, JumpDiffusion,
    LogVariance, Market, Merton, NormalJump, Parameters, RealWorldRsjd, Rsjd, Schedule,
};
use jd_fourier::Pricer;
use jd_io::ModelFile;
use jd_mc::{Dynamics, Payoff, Scheme, Simulable, Simulator};

use super::{assert_agrees, call, market, put};
use crate::support::{assert_near, inline, model};

const JUMPS: &str = "jump_intensity=2,jump_mean=-0.1,jump_vol=0.15";

fn composite(jumps: &str) -> String {
    format!(
        r#"{{"model":"composite","continuous":{{"model":"black-scholes","sigma":0.1}},"jumps":[{jumps}]}}"#
    )
}

fn exact_models() -> Vec<String> {
    let normal = r#""law":"normal","jump_intensity":3,"jump_mean":-0.08,"jump_vol":0.1"#;
    let gamma = r#"{"law":"variance-gamma","sigma":0.2,"nu":0.3,"theta":-0.1}"#;
    vec![
        "black-scholes:sigma=0.3".into(),
        format!("merton:sigma=0.2,{JUMPS}"),
        "merton:sigma=0,jump_intensity=50,jump_mean=0.01,jump_vol=0.03".into(),
        "kou:sigma=0.15,jump_intensity=3,up_probability=0.3,up_rate=12,down_rate=6".into(),
        "kou:sigma=0.15,jump_intensity=3,up_probability=1,up_rate=12,down_rate=6".into(),
        "kou:sigma=0.15,jump_intensity=3,up_probability=0,up_rate=12,down_rate=6".into(),
        "variance-gamma:sigma=0.2,nu=0.5,theta=-0.2".into(),
        "variance-gamma:sigma=0.2,nu=1e-9,theta=-0.2".into(),
        format!("rsjd:sigmas=[0.1,0.4],generator=[[-1.5,1.5],[0,0]],{JUMPS}"),
        "regime-switching:sigmas=[0.1,0.25,0.5],generator=[[-3,1,2],[4,-5,1],[0,6,-6]],initial_regime=1,rate_spreads=[-0.05,0,0.2]".into(),
        composite(&format!(r#"{{{normal},"contagion":2}}"#)),
        composite(r#"{"law":"discrete","sizes":[0.1,-0.3,0.5,-0.05],"probabilities":[0.3,0.1,0,0.6],"jump_intensity":2},{"law":"fixed","jump_size":0.07,"jump_intensity":1}"#),
        composite(&format!(r#"{{"law":"by-time","change_times":[0.2,0.7],"buckets":[{{{normal}}},{gamma},{{{normal}}}]}}"#)),
        composite(r#"{"law":"cgmy","c":0.5,"g":5,"m":12,"y":0.8,"threshold":0.03}"#),
    ]
}

/// Three options and the asset at two maturities, against the transform.
#[track_caller]
fn check(text: &str, simulator: &Simulator) -> Scheme {
    let (model, market, mut payoffs, mut expected) =
        (inline(text), market(), Vec::new(), Vec::new());
    for maturity in [0.4, 1.3] {
        for option in [put(85.0, maturity), call(100.0, maturity), call(115.0, maturity)] {
            payoffs.push(Payoff::european(&option));
            expected.push(
                Pricer::default()
                    .with_tolerance(1e-8)
                    .unwrap()
                    .price(&option, &model, &market)
                    .unwrap()
                    .value(),
            );
        }
        payoffs.push(Payoff::asset(maturity).unwrap());
        expected.push(market.expiry(maturity).unwrap().discounted_forward());
    }
    let simulation = simulator.plan(&payoffs, &model, &market).unwrap();
    for (index, (found, expected)) in simulation.prices().unwrap().iter().zip(expected).enumerate()
    {
        assert_agrees(found, expected, (text, index, simulator));
    }
    simulation.scheme()
}

#[test]
fn exact_samplers_match_the_transform_at_any_step() {
    let exact = Simulator::default().with_scheme(Scheme::Exact).with_paths(1 << 18);
    for (seed, text) in (0..).zip(exact_models()) {
        let exact = exact.clone().with_seed(seed);
        check(&text, &exact);
        check(&text, &exact.clone().with_steps(17).with_antithetic(true));
        check(&text, &exact.with_steps(3).with_subdivisions(3).with_sobol(true));
    }
}

#[test]
fn truncated_measures_match_the_transform() {
    for text in [
        "cgmy:c=0.5,g=5,m=12,y=0.5",
        "cgmy:c=0.03,g=4,m=9,y=1.6",
        "cgmy:c=8,g=6,m=10,y=-0.5",
        "tempered-stable:c_down=0.2,g=4,y_down=1,c_up=1,m=15,y_up=0.2",
        "meixner:alpha=0.4,beta=-1,delta=0.6",
        "variance-gamma:sigma=0.2,nu=0.5,theta=-0.2",
    ] {
        let simulator = Simulator::default().with_scheme(Scheme::Truncated);
        assert_eq!(check(text, &simulator), Scheme::Truncated);
        check(text, &simulator.with_steps(10).with_antithetic(true).with_seed(1));
    }
}

#[test]
fn stochastic_variance_matches_the_transform_at_the_default_step() {
    for text in [
        format!("bates:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7,{JUMPS}"),
        "heston:v0=0.04,kappa=0.5,theta=0.04,xi=0.7,rho=-0.9".into(),
        "heston:v0=0.04,kappa=2,theta=0.04,xi=0.3,rho=0.5".into(),
        "heston:v0=0.04,kappa=1,theta=0.04,xi=0.3,rho=-1".into(),
        "heston:v0=0,kappa=3,theta=0.06,xi=0.4,rho=-0.5".into(),
        "heston:v0=0.05,kappa=0,theta=0,xi=0.4,rho=-0.5".into(),
        "heston:v0=0.09,kappa=2,theta=0.04,xi=1e-12,rho=-0.5".into(),
        "heston:v0=0,kappa=0,theta=0,xi=0.5,rho=-0.5".into(),
    ] {
        assert_eq!(check(&text, &Simulator::default()), Scheme::Qe);
        assert_eq!(
            check(&text, &Simulator::default().with_scheme(Scheme::Euler).with_paths(30_000)),
            Scheme::Euler
        );
    }
    // A known variance is integrated exactly.
    check(
        "heston:v0=0.09,kappa=20,theta=0.04,xi=0,rho=-0.5",
        &Simulator::default().with_steps(1).with_sobol(true),
    );
}

#[test]
fn the_bias_shrinks_with_the_step_and_the_price_stays_a_martingale() {
    let (model, market) =
        (model("heston", &[0.04, 0.5, 0.04, 1.0, -0.9]), Market::new(100.0).unwrap());
    let payoffs = [Payoff::european(&call(100.0, 10.0)), Payoff::asset(10.0).unwrap()];
    for (scheme, steps) in [(Scheme::Euler, [10, 40, 160]), (Scheme::Qe, [10, 20, 40])] {
        let [coarse, middle, fine] = steps.map(|steps| {
            let simulator = Simulator::default()
                .with_scheme(scheme)
                .with_steps(steps)
                .with_sobol(true)
                .with_paths(1 << 20);
            let prices = simulator.plan(&payoffs, &model, &market).unwrap().prices().unwrap();
            assert_agrees(&prices[1], 100.0, (scheme, steps));
            let (bias, noise) =
                ((prices[0].value() - 13.0846701370).abs(), 4.0 * prices[0].standard_error());
            bias - noise..bias + noise
        });
        assert!(
            coarse.start > middle.end && middle.start > fine.end,
            "{scheme}: {coarse:?} {middle:?} {fine:?}"
        );
    }
}

#[test]
fn several_jumps_in_a_step_have_their_full_variance() {
    let jumps = CompoundPoisson::new(50.0, NormalJump::new(0.0, 0.1).unwrap()).unwrap();
    let mean = jumps.cumulants(0.1).mean();
    let square = Payoff::custom(&Schedule::evenly(1, 0.1).unwrap(), move |path| {
        (path.last_price().ln() - mean).powi(2)
    });
    let found = Simulator::default()
        .with_steps(1)
        .price(&square, &jumps, &Market::new(1.0).unwrap())
        .unwrap();
    assert_agrees(&found, 0.05, "variance");
}

fn log_variance(values: [f64; 5]) -> LogVariance {
    LogVariance::default().with_values(&values).unwrap()
}

#[test]
fn log_variance_has_its_limits() {
    let (option, jumps) = (call(105.0, 1.0), Merton::default().jumps().clone());
    let precise = Simulator::default().with_sobol(true).with_paths(1 << 17);
    let price = |model: &dyn Simulable| {
        precise.price(&Payoff::european(&option), model, &market()).unwrap()
    };
    let exact =
        |model: &Merton| Pricer::default().price(&option, model, &market()).unwrap().value();

    let steady = JumpDiffusion::new(log_variance([0.09, 3.0, 0.09, 0.0, -0.5]), jumps.clone());
    assert_agrees(
        &price(&steady),
        exact(&Merton::new(BlackScholes::new(0.3).unwrap(), jumps)),
        "no noise",
    );

    // With a little noise, the skew is that of Heston's model with the same noise.
    let heston = Heston::default().with_values(&[0.04, 0.0, 0.04, 0.02, -0.8]).unwrap();
    let like_heston = log_variance([0.04, 0.0, 0.04, 0.1, -0.8]);
    let wing = call(130.0, 1.0);
    let found = precise.price(&Payoff::european(&wing), &like_heston, &market()).unwrap().value();
    let [near, flat] = [heston.clone(), heston.with_value("xi", 0.0).unwrap()]
        .map(|model| Pricer::default().price(&wing, &model, &market()).unwrap().value());
    assert!((found - near).abs() < 0.15 * (flat - near).abs(), "{found} {near} {flat}");
}

#[test]
fn log_variance_has_its_moments() {
    let (model, market) = (log_variance([0.02, 3.0, 0.06, 1.5, -0.7]), Market::new(1.0).unwrap());
    let integral: f64 = (0..2000)
        .map(|step| model.expected_variance((f64::from(step) + 0.5) / 1000.0) / 1000.0)
        .sum();
    let days = Schedule::evenly(500, 2.0).unwrap();
    let payoffs = [
        Payoff::asset(2.0).unwrap(),
        Payoff::custom(&days, |path| -2.0 * path.last_price().ln()),
        Payoff::custom(&days, |path| {
            path.prices().windows(2).map(|pair| (pair[1] / pair[0]).ln().powi(2)).sum::<f64>()
                + path.prices()[0].ln().powi(2)
        }),
    ];
    let simulator = Simulator::default().with_paths(20_000);
    for dynamics in [model.dynamics().unwrap(), Dynamics::from_variance_sde(model.clone())] {
        let found = simulator.plan(&payoffs, &dynamics, &market).unwrap().prices().unwrap();
        found
            .iter()
            .zip([1.0, integral, integral])
            .for_each(|(found, expected)| assert_agrees(found, expected, &dynamics));
    }
}

#[test]
fn real_world_paths_grow_at_their_drift() {
    let (asset, discount) = (Payoff::asset(2.0).unwrap(), market().expiry(2.0).unwrap().discount());
    let file = ModelFile::from_argument(&format!("merton:sigma=0.2,{JUMPS},drift=0.09")).unwrap();
    let found = Simulator::default().price(&asset, &file.real_world().unwrap(), &market()).unwrap();
    assert_agrees(&found, 100.0 * discount * 0.18f64.exp(), "one drift");

    let history = RealWorldRsjd::new(Rsjd::default(), &[0.15, -0.2]).unwrap();
    let growth = history.log_return_cf(-Complex64::I, 2.0).exp().re;
    assert_agrees(
        &Simulator::default().price(&asset, &history, &market()).unwrap(),
        100.0 * discount * growth,
        "by regime",
    );
}

#[test]
fn an_antithetic_pair_mirrors_its_shocks_and_its_jumps() {
    // With the mirror 2μ − J, the two log returns add up to twice the drift plus 2μ for each jump.
    let model = model("merton", &[0.2, 3.0, -0.1, 0.15]);
    let drift = -0.02 - 3.0 * ((-0.1f64 + 0.5 * 0.15 * 0.15).exp() - 1.0);
    for is_sobol in [false, true] {
        let simulator = Simulator::default()
            .with_antithetic(true)
            .with_sobol(is_sobol)
            .with_paths(4000)
            .with_steps(5)
            .with_subdivisions(2);
        let paths = simulator
            .paths(&Schedule::evenly(1, 1.0).unwrap(), &model, &Market::new(1.0).unwrap())
            .unwrap();
        let counts: Vec<f64> = paths
            .as_slice()
            .unwrap()
            .chunks(2)
            .map(|pair| ((pair[0] * pair[1]).ln() - 2.0 * drift) / -0.2)
            .collect();
        counts.iter().for_each(|count| assert_near(*count, count.round(), 1e-10));
        assert_near(counts.iter().sum::<f64>() / 2000.0, 3.0, 4.0 * (3.0f64 / 2000.0).sqrt());
    }
}

#[test]
fn subdivision_leaves_the_coarse_shocks_and_the_jumps_unchanged() {
    let dates = Schedule::new(&[0.01, 0.3, 0.35, 1.0, 4.0]).unwrap();
    for is_sobol in [false, true] {
        let simulator = Simulator::default().with_paths(500).with_steps(1).with_sobol(is_sobol);
        let paths = |model: &dyn Simulable, parts| {
            simulator.clone().with_subdivisions(parts).paths(&dates, model, &market()).unwrap()
        };
        let ratios = paths(&Merton::default(), 7) / paths(&Merton::default(), 1);
        ratios.iter().for_each(|&ratio| assert_near(ratio, 1.0, 1e-13));
        let steady = model("heston", &[0.04, 0.0, 0.04, 0.0, 0.0]);
        (paths(&steady, 5) / paths(&steady, 2))
            .iter()
            .for_each(|&ratio| assert_near(ratio, 1.0, 1e-13));
    }
}
