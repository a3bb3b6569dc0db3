//! `jd calibrate` and `jd example`.

use serde_json::json;

use crate::{assert_near, keys, run, run_in, run_with};

#[test]
fn the_main_job_reports_under_its_promised_keys() {
    let fitted = run("calibrate bates example:dax --json");
    let report = fitted.json();
    assert_near(&report["rmse_vol"], 0.0063276, 5e-8);
    assert_eq!(
        [&report["quotes_used"], &report["quotes_dropped"], &report["converged"]],
        [&json!(104), &json!({}), &json!(true)]
    );
    assert_eq!(keys(&report["standard_errors"]), keys(&report["model"])[2..]);
    assert_eq!(keys(&report["expiries"][7])[..3], ["maturity", "forward", "discount"]);
    assert_near(&report["expiries"][7]["discount"], (-0.0401f64 * 1.926027397).exp(), 1e-15);
    assert!(fitted.stderr.ends_with(&format!(
        "rows: 104 used\nwarning: {}\n",
        report["warnings"][0].as_str().unwrap()
    )));
    assert_eq!(report["feller"]["holds"], false);
    assert_eq!(
        run(
            "calibrate svjd example:dax --json --threads 1 --seed 7 --optimizer lm --objective vol"
        )
        .stdout,
        fitted.stdout
    );
}

#[test]
fn a_saved_model_reads_back_to_the_bit() {
    let folder = tempfile::tempdir().unwrap();
    let jd = |arguments: &str| run_in(folder.path(), arguments, "");
    for name in ["fit.json", "fit.toml"] {
        let fitted = jd(&format!("calibrate heston example:dax --json --out {name}")).json();
        assert_eq!(
            jd(&format!("price {name} --spot 1 --strike 1 --maturity 1 --json")).json()["model"],
            fitted["model"]
        );
        assert_eq!(
            jd(&format!("calibrate heston example:dax --start {name} --json")).json()["starts"],
            1
        );
    }
}

#[test]
fn regimes_default_to_the_absorbing_chain_and_can_be_freed() {
    let names = |flags: &str| {
        keys(&run(&format!("calibrate rsjd example:dax --json {flags}")).json()["standard_errors"])
            .join(" ")
    };
    assert_eq!(names(""), "sigmas[0] sigmas[1] generator[0][1] jump_intensity jump_mean jump_vol");
    assert_eq!(
        names("--regimes 2 --fix jump_vol=0.1"),
        "sigmas[0] sigmas[1] generator[0][1] generator[1][0] jump_intensity jump_mean"
    );
}

#[test]
fn quotes_come_from_standard_input_and_dropped_ones_are_counted() {
    let quotes = run("example dax").stdout.replace("0.6625", "");
    let report =
        run_with("calibrate heston - --fix kappa=2 --bound rho=-0.3..0 --json", &quotes).json();
    assert_eq!(
        [&report["quotes_used"], &report["quotes_dropped"]],
        [&json!(103), &json!({ "missing_value": 1 })]
    );
    assert_eq!(
        [&report["model"]["kappa"], &report["active_bounds"]],
        [&json!(2.0), &json!({ "rho": "lower" })]
    );
    assert!(report["warnings"][0].as_str().unwrap().contains("line 2: implied_vol is missing"));
}

#[test]
fn a_fit_that_fails_exits_1_and_no_file_is_harmed() {
    let folder = tempfile::tempdir().unwrap();
    let jd = |arguments: &str| run_in(folder.path(), arguments, "");
    let stopped = jd("calibrate bates example:dax --max-iterations 1 --out fit.json");
    stopped.assert_fails(1, "did not converge");
    assert!(stopped.stdout.contains("NOT CONVERGED") && !folder.path().join("fit.json").exists());

    assert_eq!(jd("example dax --out quotes.csv").code, 0);
    jd("calibrate bates quotes.csv --out ./quotes.csv")
        .assert_fails(2, "would overwrite the input");
}

#[test]
fn bad_input_exits_2_with_its_cause() {
    for (arguments, expected) in [
        ("calibrate bats example:dax", "unknown model `bats`"),
        ("calibrate bates absent.csv", "absent.csv: cannot read it"),
        ("calibrate bates -", "standard input: the file is empty"),
        ("calibrate bates example:cac", "unknown example `cac`"),
        ("calibrate bates example:dax --fix rho=3", "rho must be between -1 and 1, got 3"),
        ("calibrate bates example:dax --fix rho=0 --bound rho=0..1", "rho is given twice"),
        ("calibrate bates example:dax --spot -1", "spot must be finite and above 0"),
        ("calibrate heston example:dax --start example:dax-bates", "--start is a bates model"),
    ] {
        run(arguments).assert_fails(2, expected);
    }
}

#[test]
fn examples_are_listed_and_carry_their_notice() {
    assert_eq!(run("example --json").json()["examples"][1]["name"], "dax-bates");
    assert!(run("example dax --notice").stdout.contains("Redistribution and use"));
}
