//! `jd estimate`.

use std::fs;

use crate::{assert_near, keys, run, run_in, run_with};

#[test]
fn merton_on_the_sp500_has_its_keys_and_values_by_both_methods() {
    for method in ["mle", "em"] {
        let report = run(&format!("estimate merton example:sp500 --method {method} --json")).json();
        assert_near(&report["log_likelihood"], 15712.3517, 5e-5);
        assert_near(&report["model"]["jump_intensity"], 163.82, 5e-3);
        assert_near(&report["aic"], 10.0 - 2.0 * 15712.3517, 1e-4);
        assert_near(&report["bic"], 5.0 * 5030f64.ln() - 2.0 * 15712.3517, 1e-4);
        assert!(report["observations"] == 5030 && report["drift"] == report["model"]["drift"]);
        assert_eq!(
            keys(&report["standard_errors"]),
            ["sigma", "jump_intensity", "jump_mean", "jump_vol", "drift"]
        );
        assert_eq!(report["trace"].is_array(), method == "em");
    }
}

#[test]
fn a_saved_model_evaluates_to_its_fit_and_the_path_has_every_step() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| {
        run_in(
            folder.path(),
            &format!("estimate {arguments} example:sp500 --from 2018-01-01 --json"),
            "",
        )
        .json()
    };
    let fit = run("--regimes 2 --out model.toml --path steps.csv --threads 1 rsjd");
    assert_eq!(fit, run("--regimes 2 --threads 2 rsjd"));
    let again = run("model.toml");
    assert_near(&again["log_likelihood"], fit["log_likelihood"].as_f64().unwrap(), 1e-9);
    assert!(again["model"] == fit["model"] && again["free_parameters"] == 0);
    let path = fs::read_to_string(folder.path().join("steps.csv")).unwrap();
    assert_eq!(path.lines().count(), 251);
    assert!(
        path.starts_with("step,date,value,jump_probability,filtered")
            && path.contains("\n250,2018-12-31,2506.85,")
    );
}

#[test]
fn a_comparison_is_in_the_order_of_bic_and_survives_one_failure() {
    let report = run("estimate compare example:short-rate --steps-per-year 52 --json").json();
    let fits = report["fits"].as_array().unwrap();
    assert!(fits.len() == 4 && fits.is_sorted_by_key(|fit| fit["bic"].as_f64()));
    assert_eq!(fits[0]["model"]["model"], "jump-vasicek");
    assert!(fits[0]["warnings"].to_string().contains("real-world level"));

    let partial = run("estimate black-scholes,heston example:sp500");
    partial.assert_fails(1, "heston: this model's returns have no density");
    assert!(partial.stdout.contains("15094.10"));
}

#[test]
fn dates_that_are_not_daily_get_a_warning() {
    assert!(run("estimate vasicek example:short-rate").stderr.contains("about 52 rows a year"));
    assert!(
        !run("estimate vasicek example:short-rate --steps-per-year 52")
            .stderr
            .contains("rows a year")
    );
}

#[test]
fn faults_name_their_cause_and_write_nothing() {
    for (arguments, code, expected) in [
        ("merton,cir example:sp500", 2, "cannot be compared"),
        ("kou example:sp500 --method em", 2, "EM is for"),
        ("merton example:sp500 --penalty 1,0.5", 2, "the penalty's b"),
        ("merton example:sp500 --jump-density normal", 2, "is for jump-cir"),
        ("merton example:sp500 --from 2018-12-26", 2, "too few steps (3)"),
        ("cir example:sp500", 2, "found no column of rates"),
        ("merton example:sp500 --method em --max-iterations 1", 1, "--method mle"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        run_in(folder.path(), &format!("estimate {arguments} --out model.json"), "")
            .assert_fails(code, expected);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
    run_with("estimate merton -", "close\n10\n11\n0\n").assert_fails(2, "line 4: a price must be");
}
