//! `jd simulate`.

use serde_json::Value;

use crate::{assert_near, keys, run, run_in};

const MERTON: &str = "merton:sigma=0.2,jump_intensity=1,jump_mean=-0.1,jump_vol=0.3 --spot 100 --rate 0.05 --maturity 0.5";
const HESTON: &str = "heston:v0=0.04,kappa=0.5,theta=0.04,xi=1,rho=-0.9 --spot 100 --maturity 10";

fn simulate(flags: &str) -> Value {
    run(&format!("simulate {flags} --json")).json()
}

#[track_caller]
fn assert_agrees(result: &Value, expected: f64) {
    assert_near(&result["value"], expected, 4.0 * result["standard_error"].as_f64().unwrap());
}

#[test]
fn each_method_gives_mckeans_call_on_any_threads() {
    let mut errors = Vec::new();
    for flags in [
        "",
        "--antithetic",
        "--control",
        "--sobol",
        "--steps 7 --scheme euler --subdivisions 2",
        "--sobol --antithetic --control",
    ] {
        let flags = format!("{MERTON} --strike 100 --type call --paths 65536 {flags}");
        let result = simulate(&format!("{flags} --threads 1"));
        assert_agrees(&result, 10.348412094);
        assert_eq!(
            (&result["paths"], &result["warnings"]),
            (&65536.into(), &Value::Array(Vec::new()))
        );
        assert_eq!(result, simulate(&format!("{flags} --threads 7")));
        errors.push(result["standard_error"].as_f64().unwrap());
    }
    assert!(errors[1..4].iter().all(|&error| error < 0.9 * errors[0]), "{errors:?}");
    let [first, second] = ["", "--seed 1"].map(|seed| simulate(&format!("{MERTON} {seed}")));
    assert_ne!(first["value"], second["value"]);
    assert_eq!(keys(&first)[3..7], ["value", "standard_error", "interval_95", "paths"]);
}

#[test]
fn payoffs_keep_their_order_and_match_the_pricer() {
    let value =
        |flags: &str| simulate(&format!("{MERTON} --steps 6 {flags}"))["value"].as_f64().unwrap();
    let rising = [
        "--payoff digital",
        "--payoff geometric-asian",
        "--payoff asian",
        "",
        "--payoff lookback --monitoring 6",
        "--payoff lookback",
        "--payoff asset",
    ];
    assert!(rising.map(value).is_sorted(), "{:?}", rising.map(value));
    let one_period = value("--payoff cliquet --monitoring 1 --notional 100");
    assert_near(&one_period.into(), value(""), 1e-10);
    assert_near(&value("--payoff floating-lookback --monitoring 1").into(), value(""), 1e-10);

    let barrier = format!("{MERTON} --strike 95 --barrier down-and-out:90 --monitoring 6");
    let exact =
        run(&format!("price {barrier} --json")).json()["prices"][0]["call"].as_f64().unwrap();
    assert_agrees(&simulate(&format!("{barrier} --control")), exact);
}

#[test]
fn a_drift_counts_only_when_asked_for() {
    let model = "log-variance:v0=0.04,kappa=2,theta=0.04,xi=1,rho=-0.5,drift=0.1 --spot 100 --maturity 1 --payoff asset";
    assert_agrees(&simulate(model), 100.0);
    assert_agrees(&simulate(&format!("{model} --real-world")), 100.0 * 0.1f64.exp());
    let falling = simulate(&format!("{model} --drift -0.2"));
    assert_agrees(&falling, 100.0 * (-0.2f64).exp());
    assert_eq!(falling["measure"], "real-world");
}

#[test]
fn a_doubtful_value_comes_with_a_warning() {
    for (flags, expected) in [
        (
            format!("{HESTON} --steps 10 --scheme euler"),
            "over 4 standard errors from the transform's 13.08467",
        ),
        (format!("{HESTON} --steps 10 --payoff asian"), "the bias of so few steps"),
        (format!("{MERTON} --barrier down-and-out:100"), "reached the barrier already"),
        (format!("{MERTON} --payoff digital --strike 0.01"), "next to no paths carry"),
        (format!("{MERTON} --strike 1000"), "cannot be trusted"),
        (
            "heston:v0=0.04,kappa=1,theta=0.04,xi=1,rho=0.5 --spot 100 --maturity 10 --paths 2000"
                .into(),
            "is infinite",
        ),
        ("black-scholes:sigma=2 --spot 100 --maturity 5".into(), "too large for this many paths"),
    ] {
        run(&format!("simulate {flags}")).assert_fails(0, expected);
    }
}

#[test]
fn bad_flags_and_hopeless_targets_have_their_exit_codes() {
    for (flags, code, expected) in [
        ("--paths 0", 2, "paths must be"),
        ("--paths 1.5", 2, "a whole number"),
        ("--paths 1e15", 2, "paths must be"),
        ("--paths 1001 --antithetic", 2, "must be even"),
        ("--steps 0", 2, "--steps"),
        ("--payoff barrier", 2, "needs --barrier"),
        ("--payoff asian --local-cap 0.1", 2, "for --payoff cliquet"),
        ("--payoff cliquet --local-cap -0.1", 2, "the local cap must be"),
        ("--real-world", 2, "give --drift"),
        ("--target-error 1e-9", 1, "needs about"),
    ] {
        run(&format!("simulate {MERTON} {flags}")).assert_fails(code, expected);
    }
    run(&format!("simulate {HESTON} --scheme exact")).assert_fails(2, "no exact steps");
    run("simulate example:dax-bates --calibrate-to example:dax --softness 0 --paths 20000")
        .assert_fails(1, "no positive weights");
}

#[test]
fn reweighting_to_the_dax_meets_its_quotes_and_saves_its_paths() {
    let result = simulate("example:dax-bates --calibrate-to example:dax");
    assert_eq!((&result["paths"], &result["quotes_used"]), (&100_000.into(), &104.into()));
    assert!(
        result["rmse_vol"].as_f64().unwrap() < 0.002
            && result["effective_paths"].as_f64().unwrap() > 85_000.0
    );

    let folder = tempfile::tempdir().unwrap();
    let flags = "--calibrate-to example:dax --paths 5000 --payoff asset --maturity 3 --save-paths paths.csv --json";
    let result = run_in(folder.path(), &format!("simulate example:dax-bates {flags}"), "").json();
    assert_near(&result["value"], 4468.17, 1e-7);
    let text = std::fs::read_to_string(folder.path().join("paths.csv")).unwrap();
    assert!(text.starts_with("path,weight,t=0.03561643836,"));
    let rows = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>());
    let forward: f64 = rows.map(|row| row[1] * row[2]).sum();
    assert_near(&forward.into(), 4468.17 * (0.0357f64 * 0.03561643836).exp(), 1e-7);
}
