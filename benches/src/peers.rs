//! Installs the peers under `target/peers`, outside the workspace's lock file, and runs them.
//!
//! A peer reads one JSON job on standard input, and prints a list of timed results.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;
use serde_json::Value;

use crate::Outcome;

pub(crate) struct Peers {
    sources: PathBuf,
    python: PathBuf,
    fang_oost: PathBuf,
}

/// What a peer computed, and its least time.
#[derive(Debug, Deserialize)]
pub(crate) struct PeerResult {
    pub(crate) label: String,
    pub(crate) seconds: f64,
    pub(crate) values: Vec<f64>,
}

impl Peers {
    pub(crate) fn install() -> Outcome<Self> {
        let package = Path::new(env!("CARGO_MANIFEST_DIR"));
        let (sources, home) = (package.join("peers"), package.join("../target/peers"));

        let environment = home.join("python");
        let python =
            environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        if !python.exists() {
            succeed(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
        }
        let install =
            ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
        succeed(Command::new(&python).args(install).arg(sources.join("requirements.txt")))?;

        let project = home.join("fang_oost");
        fs::create_dir_all(project.join("src"))?;
        fs::copy(sources.join("fang_oost/manifest.toml"), project.join("Cargo.toml"))?;
        fs::copy(sources.join("fang_oost/main.rs"), project.join("src/main.rs"))?;
        // The peer has no run-time dispatch, so it gets this processor's instructions at build time.
        let mut build = Command::new(env!("CARGO"));
        build
            .args(["build", "--release", "--quiet", "--target-dir", "target"])
            .current_dir(&project);
        succeed(build.env("RUSTFLAGS", "-C target-cpu=native"))?;
        Ok(Self { sources, python, fang_oost: project.join("target/release/fang-oost-peer") })
    }

    pub(crate) fn python(&self, script: &str, job: &Value) -> Outcome<Vec<PeerResult>> {
        ask(Command::new(&self.python).arg("-B").arg(self.sources.join(script)), job)
    }

    pub(crate) fn fang_oost(&self, job: &Value) -> Outcome<Vec<PeerResult>> {
        ask(&mut Command::new(&self.fang_oost), job)
    }
}

fn succeed(command: &mut Command) -> Outcome {
    let status = command.status().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}

fn ask(command: &mut Command, job: &Value) -> Outcome<Vec<PeerResult>> {
    command.envs(
        ["RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"].map(|name| (name, "1")),
    );
    // Without these, glibc hands numpy's large arrays back to the system and faults them in again.
    command.envs(
        ["MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"].map(|name| (name, "1073741824")),
    );
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    child.stdin.take().ok_or("the peer has no input")?.write_all(job.to_string().as_bytes())?;
    let output = child.wait_with_output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}
