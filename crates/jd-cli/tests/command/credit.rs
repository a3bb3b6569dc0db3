//! `jd credit`.

use std::fs;

use serde_json::Value;

use crate::{assert_near, run, run_in, run_with};

const FIRM: &str = "example:firm --balance-sheet example:firm-sheets --rate 0.03";
const MERTON_1974: &str =
    "black-scholes:sigma=0.25 --assets 140 --debt 100 --rate 0.05 --maturity 1";
const EQUITY: f64 = 45.63363370957471;
const DEFAULT: f64 = 0.0776745235;

#[test]
fn price_and_implied_invert_each_other_and_name_their_measure() {
    let report = run(&format!("credit price {MERTON_1974} --drift 0.05 --json")).json();
    let row = &report["rows"][0];
    assert_eq!(report["measure"], "risk-neutral");
    assert_near(&row["equity_value"], EQUITY, 1e-8);
    assert_near(&row["debt_value"], 140.0 - EQUITY, 1e-8);
    assert_near(&row["spread"], (100.0 / (140.0 - EQUITY)).ln() - 0.05, 1e-10);
    assert_near(&row["default_probability"], DEFAULT, 1e-10);
    assert_near(&row["real_world_default_probability"], DEFAULT, 1e-10);

    for (unit, drift, measure) in [(1.0, "", "risk-neutral"), (1e6, "--drift 0.05", "real-world")] {
        let (equity, debt) = (EQUITY * unit, 100.0 * unit);
        let report = run(&format!("credit implied --equity {equity} --equity-vol 0.7306450094667433 --debt {debt} --rate 0.05 --maturity 1 {drift} --json")).json();
        assert_near(&report["asset_value"], 140.0 * unit, 1e-10 * unit);
        assert_near(&report["asset_vol"], 0.25, 1e-12);
        assert_near(&report["default_probability"], DEFAULT, 1e-10);
        assert_eq!(report["measure"], measure);
    }
}

#[test]
fn a_batch_answers_every_line_in_order() {
    let line = |id: u32, debt: f64| {
        format!(
            r#"{{"id":{id},"model":"black-scholes:sigma=0.25","asset_value":140,"debt":{debt},"rate":0.05,"maturity":1}}"#
        ) + "\n"
    };
    let batch = run_with("credit price --batch -", &(line(1, -5.0) + &line(2, 100.0)));
    let answers: Vec<Value> =
        batch.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        batch.code == 1
            && answers[0]["id"] == 1
            && answers[0]["error"].is_string()
            && answers[1]["id"] == 2
    );
    assert_near(&answers[1]["equity_value"], EQUITY, 1e-8);
}

#[test]
fn passage_grows_with_the_watching_and_a_flat_hazard_has_its_spread() {
    let [yearly, weekly, always] = ["--monitoring 1", "--monitoring 52", ""].map(|flag| {
        run(&format!("credit passage {MERTON_1974} {flag} --json")).json()["rows"][0]["default_probability"].as_f64().unwrap()
    });
    assert!((yearly - DEFAULT).abs() < 1e-6 && yearly < weekly && weekly < always);
    let probability = -(-0.1f64).exp_m1();
    let report =
        run(&format!("credit cds --maturity 5 --default-probability {probability} --json")).json();
    assert_near(&report["rows"][0]["cds_spread"], 0.02 * 0.6, 1e-15);
}

#[test]
fn a_fit_has_every_day_and_its_saved_model_gives_them_again() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| {
        run_in(folder.path(), &format!("credit fit {arguments} {FIRM} --json"), "").json()
    };
    let (fit, again) = (run("merton --out firm.json --path days.csv"), run("firm.json"));
    assert!(
        fit["measure"] == "real-world"
            && fit["model"] == again["model"]
            && fit["path"][504]["date"] == "2031-12-29"
    );
    assert_near(&again["log_likelihood"], fit["log_likelihood"].as_f64().unwrap(), 1e-8);
    for (key, tolerance) in [("asset_value", 1e-2), ("default_probability", 1e-9)] {
        assert_near(&again["path"][300][key], fit["path"][300][key].as_f64().unwrap(), tolerance);
    }
    assert_eq!(fs::read_to_string(folder.path().join("days.csv")).unwrap().lines().count(), 506);
}

#[test]
fn one_bad_firm_fails_alone_and_names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    for (example, firms) in
        [("firm", &["=1+1", "unlisted", "B"][..]), ("firm-sheets", &["b", "=1+1"])]
    {
        let text = run(&format!("example {example}")).stdout;
        let (titles, rows) = text.split_once('\n').unwrap();
        let rows: String = firms
            .iter()
            .flat_map(|firm| rows.lines().map(move |row| format!("{firm},{row}\n")))
            .collect();
        fs::write(folder.path().join(example), format!("firm,{titles}\n{rows}")).unwrap();
    }
    let many = run_in(
        folder.path(),
        "credit fit black-scholes firm --balance-sheet firm-sheets --rate 0.03 --path days.csv --json",
        "",
    );
    many.assert_fails(1, "1 of 3 firms failed");
    let report: Value = serde_json::from_str(&many.stdout).unwrap();
    let alone = run(&format!("credit fit black-scholes {FIRM} --json")).json();
    assert!(
        report["firms"][0]["path"] == alone["path"] && report["firms"][2]["path"] == alone["path"]
    );
    assert!(
        report["firms"][1]["error"].as_str().unwrap().contains("no balance sheet of `unlisted`")
    );
    let days = fs::read_to_string(folder.path().join("days.csv")).unwrap();
    assert!(
        days.lines().count() == 1011
            && days.lines().all(|line| !line.trim_start_matches('"').starts_with('='))
    );
}

#[test]
fn faults_name_their_cause() {
    for (arguments, expected) in [
        (format!("fit heston {FIRM}"), "black-scholes"),
        (format!("fit merton {FIRM} --default-point 80"), "as a fraction of the liabilities"),
        (format!("fit merton {FIRM} --confidence 90"), "the confidence level"),
        (format!("price {MERTON_1974} --default-point 80"), "fraction"),
        (format!("passage {MERTON_1974} --default-point 1.5"), "default point"),
        ("cds --maturity 1,2 --default-probability 0.2,0.1".to_owned(), "probability"),
    ] {
        run(&format!("credit {arguments}")).assert_fails(2, expected);
    }
}
