//! Saved markets, curves in place of a rate, and maturities as tenors and dates.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::{assert_near, run, run_in};

const MODEL: &str = "black-scholes:sigma=0.2";

/// A folder with the model and the market of a fit to the example chain, and that fit.
fn fitted() -> (TempDir, Value) {
    let folder = tempfile::tempdir().unwrap();
    let arguments =
        "calibrate bates example:chain --json --out model.json --save-market market.json";
    let fit = run_in(folder.path(), arguments, "").json();
    (folder, fit)
}

fn json_in(folder: &TempDir, arguments: &str) -> Value {
    run_in(folder.path(), &format!("{arguments} --json"), "").json()
}

#[test]
fn the_saved_model_on_the_saved_market_gives_each_volatility_back() {
    let (folder, fit) = fitted();
    let residuals = fit["residuals"].as_array().unwrap();
    for expiry in fit["market"]["expiries"].as_array().unwrap() {
        let quotes: Vec<&Value> =
            residuals.iter().filter(|quote| quote["maturity"] == expiry["maturity"]).collect();
        let strikes: Vec<String> = quotes.iter().map(|quote| quote["strike"].to_string()).collect();
        for maturity in
            [expiry["maturity"].to_string(), expiry["date"].as_str().unwrap().to_owned()]
        {
            let priced = json_in(
                &folder,
                &format!(
                    "price model.json --market market.json --maturity {maturity} --strike {}",
                    strikes.join(",")
                ),
            );
            for (place, quote) in quotes.iter().enumerate() {
                assert_near(
                    &priced["prices"][place]["implied_vol"],
                    quote["model_vol"].as_f64().unwrap(),
                    1e-8,
                );
            }
        }
    }
}

#[test]
fn a_market_stands_for_the_spot_the_rate_and_the_dividend() {
    let folder = tempfile::tempdir().unwrap();
    let (forward, discount) = (100.0 * 0.03f64.exp(), (-0.04f64).exp());
    let market = format!(
        r#"{{"spot": 100, "date": "2024-01-01", "expiries": [{{"maturity": 1, "forward": {forward}, "discount": {discount}}}]}}"#
    );
    fs::write(folder.path().join("market.json"), market).unwrap();
    fs::write(folder.path().join("quotes.csv"), "maturity,strike,type,price\n0.2,100,call,4\n")
        .unwrap();
    for (command, pointer) in [
        (format!("price {MODEL} --strike 100 --maturity T"), "/prices/0/call"),
        (format!("price {MODEL} --strike 100 --maturity T --exercise american"), "/prices/0/put"),
        (format!("distribution {MODEL} --maturity T"), "/quantiles/0/value"),
        (format!("simulate {MODEL} --strike 100 --maturity T --paths 1000"), "/value"),
        (
            "implied-vol --price 4 --type put --strike 100 --maturity T --exercise american"
                .to_owned(),
            "/implied_vol",
        ),
        ("calibrate black-scholes quotes.csv".to_owned(), "/model/sigma"),
    ] {
        let found = |maturity, flags| {
            json_in(&folder, &format!("{} {flags}", command.replace('T', maturity)))
                .pointer(pointer)
                .unwrap()
                .clone()
        };
        let expected = found("0.2", "--spot 100 --rate 0.04 --dividend 0.01").as_f64().unwrap();
        for maturity in ["73D", "2024-03-14"] {
            assert_near(&found(maturity, "--market market.json"), expected, 1e-9);
        }
    }

    let price =
        |flags: &str| run_in(folder.path(), &format!("price {MODEL} --strike 100 {flags}"), "");
    assert!(price("--market market.json --maturity 2Y").stderr.contains("is extrapolated"));
    price("--market market.json --maturity 1 --spot 100").assert_fails(2, "cannot be used with");
    price("--market market.json --maturity 1 --date 2024-02-01")
        .assert_fails(2, "the market is of 2024-01-01");
    price("--market market.json --maturity 1 --out market.json").assert_fails(2, "would overwrite");
    price("--spot 100 --maturity 2024-03-14").assert_fails(2, "give --date");
    assert_eq!(price("--spot 100 --maturity 2024-03-14 --date 2024-01-01").code, 0);
    let save = |flags: &str| {
        run_in(folder.path(), &format!("calibrate black-scholes quotes.csv --spot 100 {flags}"), "")
    };
    fs::write(folder.path().join("long.csv"), "maturity,strike,iv\n2,100,0.2\n").unwrap();
    assert!(
        run_in(folder.path(), "calibrate black-scholes long.csv --market market.json", "")
            .stderr
            .contains("is extrapolated")
    );
    save("--save-market quotes.csv").assert_fails(2, "would overwrite");
    save("--save-market same.json --out same.json").assert_fails(2, "a file of its own");
}

#[test]
fn a_curve_is_taken_wherever_a_rate_is() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("curve.csv"), "maturity,zero_rate\n0.5,0.01\n1,0.03\n5,0.05\n")
        .unwrap();
    fs::write(folder.path().join("flat.csv"), "maturity,zero_rate\n1,0.03\n5,0.03\n").unwrap();
    fs::write(
        folder.path().join("quotes.csv"),
        "maturity,strike,type,price,spot\n1,100,call,9,100\n",
    )
    .unwrap();
    let firm = format!("{MODEL} --assets 150 --debt 100 --maturity 1Y");
    // The last two depend on the rates before their maturity too.
    for (command, pointer, curve) in [
        (format!("price {MODEL} --spot 100 --strike 100 --maturity 1"), "/prices/0/call", "curve"),
        (format!("distribution {MODEL} --spot 100 --maturity 1"), "/quantiles/0/value", "curve"),
        (
            format!("simulate {MODEL} --spot 100 --strike 100 --maturity 1 --paths 1000"),
            "/value",
            "curve",
        ),
        (
            "implied-vol --price 9 --type call --spot 100 --strike 100 --maturity 1".to_owned(),
            "/implied_vol",
            "curve",
        ),
        ("calibrate black-scholes quotes.csv".to_owned(), "/model/sigma", "curve"),
        (format!("credit price {firm}"), "/rows/0/debt_value", "curve"),
        (
            "credit implied --equity 45 --equity-vol 0.7 --debt 100 --maturity 12M".to_owned(),
            "/asset_value",
            "curve",
        ),
        (
            "credit fit black-scholes example:firm --balance-sheet example:firm-sheets".to_owned(),
            "/rate",
            "curve",
        ),
        (format!("credit passage {firm}"), "/rows/0/cds_spread", "flat"),
        (
            "credit cds --maturity 6M,2Y --default-probability 0.01,0.05".to_owned(),
            "/rows/1/cds_spread",
            "flat",
        ),
    ] {
        let found = |flags: &str| {
            json_in(&folder, &format!("{command} {flags}")).pointer(pointer).unwrap().clone()
        };
        assert_near(
            &found(&format!("--curve {curve}.csv")),
            found("--rate 0.03").as_f64().unwrap(),
            1e-9,
        );
    }
    let sloping =
        run_in(folder.path(), &format!("credit passage {firm} --curve curve.csv --json"), "");
    assert!(sloping.json()["monitoring"] == 252 && sloping.stderr.contains("needs one rate"));
}

#[test]
fn a_curve_beside_quotes_has_flags_of_its_own_and_the_quotes_date() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("quotes.csv"),
        "date,expiry,K,iv,spot\n2024-01-03,2025-01-02,100,20,100\n",
    )
    .unwrap();
    fs::write(
        folder.path().join("history.csv"),
        "date,1Y,2Y\n2024-01-02,0.02,0.02\n2024-06-03,0.05,0.05\n",
    )
    .unwrap();
    fs::write(folder.path().join("two.csv"), "maturity,mine,theirs\n1,3,4\n2,3,4\n").unwrap();
    let arguments = |flags: &str| {
        format!("calibrate black-scholes quotes.csv --unit percent --column strike=K {flags}")
    };
    for (flags, rate) in [
        ("--curve history.csv", 0.02),
        ("--curve history.csv --curve-date 2024-06-03", 0.05),
        ("--curve two.csv --curve-column theirs --curve-unit percent", 0.04),
    ] {
        assert_near(
            &json_in(&folder, &arguments(flags))["expiries"][0]["discount"],
            f64::exp(-rate),
            1e-12,
        );
    }
    run_in(folder.path(), &arguments("--curve two.csv --curve-column theirs"), "")
        .assert_fails(2, "--curve-unit");
    run_in(folder.path(), &arguments("--curve-type par"), "").assert_fails(2, "give --curve");
}

#[test]
fn short_rates_take_tenors_and_dates() {
    let swaption = |times: &str| {
        let command = "rates price vasicek:r0=0.02,kappa=0.1,theta=0.03,sigma=0.01 --instrument swaption --json";
        run(&format!("{command} {times}")).json()["instruments"].clone()
    };
    let expected = swaption("--start 1 --maturity 3");
    assert_eq!(swaption("--start 12M --maturity 3Y"), expected);
    assert_eq!(swaption("--start 2022-01-01 --maturity 2024-01-01 --date 2021-01-01"), expected);
}

#[test]
fn american_prices_and_volatilities_have_the_boundarys_accuracy() {
    // QuantLib's high-precision scheme gives 11.97282651.
    let terms = "--spot 100 --strike 110 --maturity 1 --rate 0.05 --exercise american --json";
    let row = &run(&format!("price {MODEL} {terms}")).json()["prices"][0];
    assert_near(&row["put"], 11.97282651, 1e-4);
    assert_near(&row["error_estimate"], 0.0, 1e-4);
    assert_near(
        &run(&format!("implied-vol --price 11.97282651 --type put {terms}")).json()["implied_vol"],
        0.2,
        1e-6,
    );
    run(&format!("implied-vol --price 9.5 --type put {terms}")).assert_fails(1, "lower bound 10");
}
