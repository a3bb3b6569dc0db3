//! `jd reweight`.

use std::fs;

use crate::{Run, assert_near, run, run_in};

/// Returns the run, and the weights if they were written.
fn reweight(targets: &str, flags: &str) -> (Run, Option<Vec<f64>>) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("payoffs.csv"), "x,square\n-1,1\n0,0\n1,1\n").unwrap();
    fs::write(folder.path().join("prior.csv"), "weight\n1\n0\n1\n").unwrap();
    let run = run_in(
        folder.path(),
        &format!("reweight payoffs.csv - --out weights.csv --json {flags}"),
        targets,
    );
    let weights = fs::read_to_string(folder.path().join("weights.csv")).ok();
    (
        run,
        weights.map(|text| {
            text.strip_prefix("weight\n")
                .unwrap()
                .lines()
                .map(|line| line.parse().unwrap())
                .collect()
        }),
    )
}

#[test]
fn three_points_have_their_known_weights() {
    let (run, weights) = reweight("name,price\nx,0.5", "");
    let result = run.json();
    for (found, expected) in weights.unwrap().into_iter().zip([0.11620406, 0.26759188, 0.61620406])
    {
        assert_near(&found.into(), expected, 5e-9);
    }
    assert_near(&result["relative_entropy"], 0.19737759, 5e-9);
    assert_near(&result["effective_paths"], 2.4626, 5e-5);
    assert_near(&result["multipliers"]["x"], (0.61620406f64 / 0.26759188).ln(), 1e-7);
    assert_near(&result["residuals"]["x"], 0.0, 1e-13);
    assert_near(&result["prices"][0]["value"], 1.0 - 0.26759188, 5e-9);
}

#[test]
fn softness_bands_shifts_and_priors_act() {
    let soft = reweight("name,price,softness\nx,1.5,0.2", "").0.json();
    assert_near(&soft["residuals"]["x"], -0.2 * soft["multipliers"]["x"].as_f64().unwrap(), 1e-12);
    assert_near(
        &reweight("name,bid,ask\nx,0.5,3", "").0.json()["relative_entropy"],
        0.19737759,
        5e-9,
    );
    assert_eq!(reweight("name,bid,ask\nx,-0.1,3", "").0.json()["statuses"]["x"], "inside_band");
    assert_near(
        &reweight("name,price,shift\nx,0.2,0.3", "").0.json()["fitted_prices"]["x"],
        0.5,
        1e-13,
    );
    assert_near(
        &reweight("name,price,softness,shift\nx,0,0.2,0.3", "--shift-rule multiplier").0.json()["multipliers"]
            ["x"],
        -1.5,
        1e-15,
    );
    assert_near(
        &reweight("name,price\nx,0.5", "--prior prior.csv").1.unwrap()[2].into(),
        0.75,
        1e-13,
    );
}

#[test]
fn a_failure_writes_no_weights() {
    for (targets, code, expected) in [
        ("name,price\nx,1.5", 1, "`x` is priced 1.5 but pays from -1 to 1"),
        ("name,price\nx,0.5\nsquare,0.3", 1, "`x` and `square` conflict"),
        ("name,price\nx,0.5\ncube,0.3", 2, "no column `cube`"),
    ] {
        let (run, weights) = reweight(targets, "");
        run.assert_fails(code, expected);
        assert!(weights.is_none() && run.stdout.is_empty());
    }
    run("reweight - -").assert_fails(2, "only one file");
}
