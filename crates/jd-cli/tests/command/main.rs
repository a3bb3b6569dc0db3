//! The `jd` binary as a script sees it: flags, JSON keys, streams and exit codes.

mod calibrate;
mod chains;
mod contract;
mod credit;
mod estimate;
mod losses;
mod manual;
mod markets;
mod price;
mod rates;
mod report;
mod reweight;
mod scenarios;
mod simulate;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

#[derive(Debug)]
struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

/// Runs `jd` in a folder with these space-separated arguments and this standard input.
fn run_in(folder: &Path, arguments: &str, input: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jd"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that fails early closes its input unread.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), stdout, stderr }
}

fn run_with(arguments: &str, input: &str) -> Run {
    run_in(tempfile::tempdir().unwrap().path(), arguments, input)
}

fn run(arguments: &str) -> Run {
    run_with(arguments, "")
}

impl Run {
    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{self:?}");
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, code: i32, expected: &str) {
        assert!(
            self.code == code && self.stderr.contains(expected),
            "expected {code} and `{expected}`: {self:?}"
        );
    }
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} for {expected}");
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}
