//! `jd scenarios` and `jd validate`.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{assert_near, keys, run, run_in, run_with};

const CONFIG: &str = "years = 3\nsteps_per_year = 2\ntrials = 4000\nantithetic = true\nseed = 4\nrates.curve = 0.02\n\
    [[assets]]\nname = 'a'\nmodel = 'merton:sigma=0.15,jump_intensity=1,jump_mean=-0.05,jump_vol=0.05'\n";

#[test]
fn the_example_is_written_and_passes() {
    let folder = tempfile::tempdir().unwrap();
    let written = run_in(folder.path(), "scenarios example:esg --out s.parquet --json", "").json();
    assert_eq!(
        keys(&written),
        [
            "trials",
            "rows",
            "first_trial",
            "seed",
            "measure",
            "subdivisions",
            "columns",
            "files",
            "fits",
            "correlations",
            "warnings"
        ]
    );
    assert_eq!((written["trials"].as_u64(), written["rows"].as_u64()), (Some(1000), Some(361_000)));
    let verdict = run_in(folder.path(), "validate example:esg s.parquet --json", "").json();
    assert_eq!((&verdict["passed"], &verdict["warnings"]), (&true.into(), &serde_json::json!([])));
    assert_eq!(
        keys(&verdict["tests"][0]),
        [
            "kind",
            "subject",
            "other",
            "time",
            "strike",
            "expected",
            "estimate",
            "standard_error",
            "band",
            "simultaneous_band",
            "passed",
            "decisive",
            "exact"
        ]
    );
}

#[test]
fn shards_and_threads_give_the_rows_of_the_single_run() {
    let text = |flags: &str| run_with(&format!("scenarios - --out - {flags}"), CONFIG).stdout;
    let (single, second) = (text("--threads 1"), text("--trials 1001..4000 --threads 3 --seed 4"));
    assert!(single.starts_with("trial,time,cash_index,a.total_return_index\n0,0.0,1.0,1.0\n"));
    assert!(single == text("--trials 1001") + second.split_once('\n').unwrap().1);
    assert!(single != text("--seed 0"));
}

#[test]
fn a_failed_validation_exits_with_1_after_its_report() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("esg.toml"), CONFIG).unwrap();
    let drifting = format!("measure = 'real-world'\n{CONFIG}risk_premium = 0.01");
    run_in(folder.path(), "scenarios - --out s.csv --json", &drifting).json();
    let verdict = run_in(folder.path(), "validate esg.toml s.csv --json", "");
    verdict.assert_fails(1, "another configuration, which differs in measure");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&verdict.stdout).unwrap()["passed"],
        false
    );
    assert!(run_in(folder.path(), "validate esg.toml s.csv", "").stdout.contains("FAILED"));
    assert_eq!(run_in(folder.path(), "validate s.csv.json s.csv", "").code, 0);
}

#[test]
fn a_fit_is_reported_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let config = format!("{CONFIG}fit.forward_vols = {{ maturities = [3], vols = [0.22] }}");
    let report =
        run_in(folder.path(), "scenarios - --save-config fitted.toml --json", &config).json();
    assert_near(&report["fits"][0]["residuals"][0]["model"], 0.22, 1e-8);
    assert_eq!(report["rows"], 0);
    assert!(
        !fs::read_to_string(folder.path().join("fitted.toml")).unwrap().contains("forward_vols")
    );
}

#[test]
fn refusals_have_their_exit_codes() {
    run("scenarios example:esg").assert_fails(2, "give --out");
    run("scenarios example:esg --out s.xlsx").assert_fails(2, "must end in .csv or .parquet");
    run("scenarios example:esg --out s.csv --trials 5..5").assert_fails(2, "need A < B");
    run("scenarios example:esg --out s.csv --save-config s.csv.json")
        .assert_fails(2, "a file of its own");
    let example = run("example esg").stdout;
    run_with(
        "scenarios - --out s.csv",
        &example.replace("0.55, 1.0", "0.9, 1.0").replace("0.55,  0.35", "0.9,  0.35"),
    )
    .assert_fails(1, "out of reach");
    run_with("scenarios - --out s.csv", &example.replace("-0.5", "0.9"))
        .assert_fails(2, "the nearest valid one is\nmatrix = [");
}

#[test]
fn a_killed_run_leaves_no_file_that_looks_complete() {
    for name in ["s.csv", "s.parquet"] {
        let folder = tempfile::tempdir().unwrap();
        // Many subdivisions keep it slow and its file small.
        let config = CONFIG.replace("trials = 4000", "trials = 1000000\nsubdivisions = 10000");
        fs::write(folder.path().join(".esg.toml"), config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_jd"));
        let mut child = command
            .args(["scenarios", ".esg.toml", "--out", name])
            .current_dir(&folder)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_secs(2));
        assert!(child.try_wait().unwrap().is_none());
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(
            fs::read_dir(&folder).unwrap().all(|entry| entry
                .unwrap()
                .file_name()
                .to_string_lossy()
                .starts_with('.'))
        );
    }
}
