//! `jd price` and `jd implied-vol`.

use serde_json::{Value, json};

use crate::{assert_near, keys, run, run_with};

const MERTON: &str =
    "price merton:sigma=0.2,jump_intensity=1,jump_mean=-0.1,jump_vol=0.3 --spot 100";

#[test]
fn every_method_prices_the_grid_under_the_promised_keys() {
    for method in
        ["auto", "cos", "contour", "series", "fft", "fft-otm", "frft", "fixed-cos --terms 1024"]
    {
        let report = run(&format!(
            "{MERTON} --rate 0.05 --maturity 2,0.5 --strike 100,120 --method {method} --json"
        ))
        .json();
        let row = &report["prices"][2];
        assert_eq!(
            keys(row)[..6],
            ["maturity", "strike", "call", "put", "implied_vol", "error_estimate"]
        );
        assert_eq!([&row["maturity"], &row["strike"]], [0.5, 100.0]);
        assert_near(&row["call"], 10.348412094, 1e-8);
    }
}

#[test]
fn greeks_and_other_contracts_have_their_keys() {
    let row = |flags: &str| {
        run(&format!("price black-scholes:sigma=0.2 --spot 100 --strike 110 --rate 0.1 --maturity 1 --json {flags}")).json()["prices"][0].clone()
    };
    let greeks = &row("--greeks")["greeks"];
    assert_eq!(
        (keys(greeks), keys(&greeks["put"])),
        (vec!["call", "put"], vec!["delta", "gamma", "theta", "rho", "parameters"])
    );
    assert_near(
        &greeks["put"]["parameters"]["sigma"],
        2000.0 * greeks["call"]["gamma"].as_f64().unwrap(),
        1e-7,
    );
    assert_near(&row("--digital")["put"], -greeks["put"]["rho"].as_f64().unwrap() / 110.0, 1e-10);
    assert_near(&row("--exercise bermudan:10")["put"], 10.4795201, 1e-6);
    assert!(row("--exercise american")["put"].as_f64().unwrap() > 10.6);
    assert_near(&row("--barrier up-and-out:110 --monitoring 4")["call"], 0.0, 1e-6);
    run("price example:dax-bates --spot 1 --strike 1 --maturity 1 --exercise american")
        .assert_fails(1, "Lévy or regime-switching");
    assert_near(
        &run("distribution black-scholes:sigma=0.2 --spot 1 --maturity 1 --quantile 0.5 --json")
            .json()["quantiles"][0]["value"],
        (-0.02f64).exp(),
        1e-10,
    );
}

#[test]
fn a_volatility_that_does_not_exist_is_null_with_a_reason() {
    let report = run(
        "price black-scholes:sigma=0 --spot 100 --strike 90 --maturity 1 --dividend -1e-2 --json",
    )
    .json();
    assert_near(&report["prices"][0]["call"], 100.0 * 0.01f64.exp() - 90.0, 1e-13);
    assert!(
        report["prices"][0]["implied_vol"].is_null()
            && report["warnings"][0].as_str().unwrap().contains("strike 90")
    );
}

#[test]
fn failures_have_their_exit_codes() {
    run(&format!("{MERTON} --strike 100,nan --maturity 1"))
        .assert_fails(2, "strike must be finite and above 0, got NaN");
    run(&format!("{MERTON} --strike 100 --maturity -1"))
        .assert_fails(2, "maturity must be finite and above 0, got -1");
    run(&format!("{MERTON} --strike 100 --maturity 1 --tolerance 0"))
        .assert_fails(2, "tolerance must be between");
    run(&format!("{MERTON} --strike 100 --maturity 1 --terms 64"))
        .assert_fails(2, "need --method fixed-cos");
    run(&format!("{MERTON} --strike 100 --maturity 1e-12 --method cos"))
        .assert_fails(1, "the COS method cannot price strike 100");
    run("price example:dax-bates --spot 1 --strike 1 --maturity 1 --method series")
        .assert_fails(1, "no series");
}

#[test]
fn a_bad_line_does_not_stop_a_batch() {
    let good = json!({ "id": "a", "model": { "model": "black-scholes", "sigma": 0.2 }, "spot": 100, "strike": 100, "maturity": 1, "tag": [] });
    let input = format!(
        "{good}\nnot json\n{}\n\n{good}\n",
        good.to_string().replace("0.2", "-1").replace("\"a\"", "7")
    );
    let batch = run_with("price --batch - --json", &input);
    batch.assert_fails(1, "2 of 4 lines failed");
    let lines: Vec<Value> =
        batch.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        lines.iter().map(|line| line["id"].clone()).collect::<Value>(),
        json!(["a", null, 7, "a"])
    );
    assert_eq!(keys(&lines[3]), ["id", "call", "put", "error_estimate"]);
    assert_near(&lines[3]["put"], 7.965567455405804, 1e-8);
    assert!(lines[2]["error"].as_str().unwrap().contains("line 3: sigma must be"));
}

#[test]
fn implied_vol_answers_or_explains() {
    let put = "implied-vol --price 107.35 --type put --spot 3576.1 --strike 3575 --maturity 0.139726 --json --rate";
    assert_near(&run(&format!("{put} -0.00618873")).json()["implied_vol"], 0.1994166547, 5e-11);
    for expected in ["lower bound 321.8,", "looks like a percentage"] {
        run(&format!("{put} -0.618873")).assert_fails(1, expected);
    }
    run("implied-vol --price 100 --type call --spot 19.4 --strike 80 --maturity 1")
        .assert_fails(1, "exceeds its no-arbitrage upper bound 19.4");
    assert!(
        run("implied-vol --price 1576.65 --type call --spot 2076.65 --strike 500 --maturity 0.26")
            .stdout
            .contains("not determined")
    );
}
