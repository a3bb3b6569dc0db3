//! Development commands, run as `cargo xtask`.

mod approximation;
mod bias;
mod verify;

use std::process::{Command, ExitCode};

use clap::Parser;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Debug, Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Recompute the papers' exhibits through the public API
    Verify {
        /// Only the rows whose id holds this text
        filter: Option<String>,
    },
    /// Measure the bias of the simulation schemes against prices without noise
    Bias {
        /// The random models of each kind on which to try the default step
        #[arg(long, default_value_t = 60)]
        models: u64,
        /// Only the short rates
        #[arg(long)]
        rates: bool,
    },
    /// Measure the approximate option prices of the scenario generator against simulation
    Approximation {
        /// The random economies of each kind
        #[arg(long, default_value_t = 12)]
        models: u64,
    },
    /// Time the workloads on one thread
    Bench {
        /// Only the workloads whose name holds this text
        filter: Option<String>,
        /// Install the peers under target/ and time them in the same run
        #[arg(long)]
        peers: bool,
    },
}

fn main() -> ExitCode {
    let passed = match Task::parse() {
        Task::Verify { filter } => verify::run(&filter.unwrap_or_default()),
        Task::Bias { models, rates } => bias::run(models, rates),
        Task::Approximation { models } => approximation::run(models).map(|()| true),
        Task::Bench { filter, peers } => bench(filter, peers),
    };
    match passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// The benchmarks are a package of their own, so that they get the release profile.
fn bench(filter: Option<String>, peers: bool) -> Outcome<bool> {
    let mut command = Command::new(env!("CARGO"));
    command
        .args(["run", "--release", "--package", "jd-benches", "--"])
        .args(filter)
        .args(peers.then_some("--peers"));
    Ok(command.status()?.success())
}
