//! The `jd` command: parse, call, print.

mod arguments;
mod charts;
mod commands;
mod common;
mod failure;
mod market;
mod output;
mod page;
mod progress;
mod reading;
mod table;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use common::Common;
use failure::Failure;

/// Fit jump-diffusion models to option quotes, yield curves and history; price, simulate and measure
/// credit risk with them.
///
/// Time is in years. Rates and volatilities are decimals: 0.05 means 5%. A file may be `-` for
/// standard input, or `example:NAME`. The exit code is 0 when done, 1 for valid input without an
/// answer, and 2 for bad usage or input.
#[derive(Debug, Parser)]
#[command(name = "jd", version, after_help = "Example:\n  jd calibrate bates example:dax")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    match common.prepare().and_then(|()| command.run(&common)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell("error", &failure.message);
            failure.exit_code()
        }
    }
}

/// The result of a command, or of a step in one.
type Outcome<T = ()> = Result<T, Failure>;
