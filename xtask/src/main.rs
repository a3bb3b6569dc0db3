//! Development commands, run as `cargo xtask`.

mod approximation;
mod bias;
mod install;
mod sweep;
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
    /// Try random inputs over all models, and set two methods against each other on each
    Sweep {
        /// Only the families whose name holds this text
        filter: Option<String>,
        /// The number of inputs over all families
        #[arg(long, default_value_t = 100_000)]
        cases: u64,
        /// The seed of the inputs
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// Print the inputs of each case that is refused or slow
        #[arg(long)]
        verbose: bool,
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
    /// Package the crates, and install and use them outside the checkout
    Install,
    /// Time the workloads on one thread
    Bench {
        /// Only the workloads whose name holds this text
        filter: Option<String>,
        /// Install the peers under target/ and time them in the same run
        #[arg(long)]
        peers: bool,
        /// Leave AVX-512 unused, to see what a processor without it gets
        #[arg(long)]
        avx2: bool,
    },
}

fn main() -> ExitCode {
    let passed = match Task::parse() {
        Task::Verify { filter } => verify::run(&filter.unwrap_or_default()),
        Task::Sweep { filter, cases, seed, verbose } => Ok(sweep::Sweep {
            cases,
            seed,
            filter: filter.unwrap_or_default(),
            is_verbose: verbose,
        }
        .run()),
        Task::Bias { models, rates } => bias::run(models, rates),
        Task::Approximation { models } => approximation::run(models).map(|()| true),
        Task::Install => install::run().map(|()| true),
        Task::Bench { filter, peers, avx2 } => bench(filter, peers, avx2),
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
fn bench(filter: Option<String>, peers: bool, avx2: bool) -> Outcome<bool> {
    let mut command = Command::new(env!("CARGO"));
    if avx2 {
        let target = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/avx2");
        command.env("RUSTFLAGS", "--cfg disable_dispatch_avx512").env("CARGO_TARGET_DIR", target);
    }
    command
        .args(["run", "--release", "--package", "jd-benches", "--"])
        .args(filter)
        .args(peers.then_some("--peers"));
    Ok(command.status()?.success())
}
