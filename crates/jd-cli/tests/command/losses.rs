//! `jd pareto` and `jd aggregate`.

use std::fs;

use crate::{assert_near, keys, run, run_in, run_with};

const W6: &str = "aggregate --frequency poisson:mean=100 --severity truncated-pareto:alpha=1.5,threshold=1,upper=1000";

#[test]
fn clarks_two_examples_have_their_six_fits() {
    // The roots of 2.7, 4.9 and 4.18, by mpmath.
    for (example, threshold, p_value, fits) in [
        (
            "earthquakes",
            2e4,
            0.160520734535,
            [
                [0.510726869990628, 411100.064830049],
                [0.506762979858164, 408699.461713963],
                [0.571233637349193, 437173.58692512],
            ],
        ),
        (
            "weather",
            5e6,
            0.427367801496,
            [
                [1.02619115601484, 226203367.014051],
                [1.11518062898988, 360421010.599536],
                [1.0718184627491, 480073321.433609],
            ],
        ),
    ] {
        for (flag, [alpha, upper]) in
            ["--method moments", "--method mean-max", ""].into_iter().zip(fits)
        {
            let report = run(&format!(
                "pareto fit example:{example} --threshold {threshold} {flag} --bootstrap 0 --json"
            ))
            .json();
            assert_near(&report["alpha"], alpha, 1e-11 * alpha);
            assert_near(&report["upper"], upper, 1e-11 * upper);
            assert_near(&report["p_value"], p_value, 1e-12);
            assert!(report["methods"].as_array().unwrap().iter().any(|row| row["method"] == report["method"] && row["upper"] == report["upper"]));
        }
    }
}

#[test]
fn a_fit_counts_what_it_leaves_out_and_says_why_a_value_is_null() {
    let losses = "loss\n0.5\n1\n1\nNA\n1.1\n1.2\n1.3\n1.5\n1.6\n1.9\n4000\n";
    let [report, on_two] = [1, 2].map(|threads| {
        run_with(
            &format!("pareto fit - --threshold 1 --bootstrap 99 --threads {threads} --json"),
            losses,
        )
        .json()
    });
    assert_eq!(report, on_two);
    assert!(
        report["count"] == 9
            && report["below_threshold"] == 1
            && report["at_threshold"] == 2
            && report["losses"]["rows_missing"] == 1
    );
    assert!(
        report["upper"].is_null()
            && report["mean"].is_null()
            && report["alpha"] == report["alpha_untruncated"]
    );
    for expected in ["line 5", "no finite upper point", "is infinite"] {
        assert!(report["warnings"].to_string().contains(expected), "{expected}");
    }
}

#[test]
fn a_saved_fit_is_the_severity_that_describe_describes() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["severity.json", "severity.toml"] {
        let run = |arguments: String| run_in(folder.path(), &(arguments + " --json"), "").json();
        let fit = run(format!(
            "pareto fit example:earthquakes --threshold 20000 --bootstrap 0 --out {name}"
        ));
        let described = run(format!(
            "pareto describe --alpha {} --threshold 20000 --upper {} --count 21 --layer 1e5xs5e4",
            fit["alpha"], fit["upper"]
        ));
        for (key, expected) in [
            ("mean", 88562.4322650942),
            ("sd", 88333.4731640845),
            ("expected_max", 326681.549660951),
            ("expected_log_max", 15.8f64.ln()),
        ] {
            assert_near(&described[key], expected, 1e-11 * expected);
        }
        assert_eq!(run(format!("pareto describe {name} --count 21 --layer 1e5xs5e4")), described);
        let total = run(format!(
            "aggregate --frequency poisson:mean=2 --severity {name} --layer 5e4..15e4 --linear 7"
        ));
        assert_near(
            &total["mean"],
            7.0 + 2.0 * described["layers"][0]["mean"].as_f64().unwrap(),
            1e-7,
        );
    }
}

#[test]
fn each_method_gives_the_same_keys_and_quantile() {
    for (method, tolerance) in [("fft", 0.08), ("panjer", 0.08), ("simulation", 50.0)] {
        let report =
            run(&format!("{W6} --quantile 0.995 --at 300 --method {method} --json")).json();
        assert_eq!(
            keys(&report["quantiles"][0]),
            ["level", "value", "tail_mean", "value_error", "tail_mean_error"]
        );
        assert_eq!(keys(&report["points"][0])[..3], ["amount", "cdf", "stop_loss"]);
        assert_near(&report["quantiles"][0]["value"], 831.02, tolerance);
        assert_eq!(
            report["grid"]["mean_error"].as_f64().is_some_and(|error| error.abs() < 1e-8),
            method != "simulation"
        );
    }
    let heavy =
        run("aggregate --frequency poisson:mean=3 --severity pareto:alpha=1.5,threshold=1 --json")
            .json();
    assert!(
        heavy["sd"].is_null()
            && heavy["warnings"][0].as_str().unwrap().contains("standard deviation is infinite")
    );
    assert_near(&heavy["mean"], 9.0, 1e-13);
}

#[test]
fn a_list_is_its_own_severity_and_the_grid_can_be_saved() {
    let folder = tempfile::tempdir().unwrap();
    let report = run_in(folder.path(), "aggregate --frequency poisson:mean=1000 --severity - --quantile 0.995 --grid nodes.csv --json", "1\n2\n2\n3\n").json();
    assert_eq!(report["quantiles"][0]["value"], 2175.0);
    let nodes = fs::read_to_string(folder.path().join("nodes.csv")).unwrap();
    let survival: f64 = nodes
        .lines()
        .find(|line| line.starts_with("2000,"))
        .unwrap()
        .rsplit(',')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!((survival - (1.0 - 0.5053959927)).abs() < 1e-10);
}

#[test]
fn faults_name_their_cause() {
    for (arguments, code, expected) in [
        ("pareto fit example:weather --threshold 7e7".to_owned(), 2, "there are 2, with 34 below"),
        (
            "pareto fit example:weather --threshold 5e6 --upper 1e8".to_owned(),
            2,
            "which no loss may exceed",
        ),
        (
            "pareto fit example:weather --threshold 5e6 --upper 1e9 --method moments".to_owned(),
            2,
            "--method mle",
        ),
        ("pareto describe --alpha -1 --threshold 1".to_owned(), 2, "without an upper point"),
        (
            "aggregate --frequency poisson:lambda=3 --severity exponential:mean=1".to_owned(),
            2,
            "--frequency: poisson takes mean, got `lambda`",
        ),
        (
            "aggregate --frequency poisson:mean=3 --severity example:dax-bates".to_owned(),
            2,
            "unknown severity `bates`",
        ),
        (format!("{W6} --quantile 99.5"), 2, "as a decimal"),
        (format!("{W6} --layer 10"), 2, "40xs10"),
        (format!("{W6} --at 1,000"), 2, "thousands separators"),
        (format!("{W6} --step 1 --buckets 512"), 1, "the grid ends at 511"),
    ] {
        run(&arguments).assert_fails(code, expected);
    }
    run_with("pareto fit - --threshold 1", "loss\n2\n-3\n4\n5\n")
        .assert_fails(2, "line 3: a loss must be");
}

#[test]
fn an_aggregate_reports_the_moments_of_its_parts() {
    let report =
        run("aggregate --frequency poisson:mean=3 --severity pareto:alpha=3,threshold=2 --json")
            .json();
    // The mean is αT/(α − 1), and the second moment αT²/(α − 2).
    assert_near(&report["severity"]["mean"], 3.0, 1e-12);
    assert_near(&report["severity"]["sd"], 3f64.sqrt(), 1e-12);
    assert_near(&report["frequency"]["variance"], 3.0, 1e-12);
    assert_near(&report["sd"], 6.0, 1e-12);
}
