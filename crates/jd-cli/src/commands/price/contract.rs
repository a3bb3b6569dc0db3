//! The flags that say what is paid.

use clap::Args;
use jd_core::Barrier;

use crate::arguments::barrier;
use crate::{Failure, Outcome};

#[derive(Debug, Args)]
pub(super) struct ContractFlags {
    /// european, american, or bermudan:N for N dates evenly spaced up to maturity
    #[arg(long, value_name = "STYLE", value_parser = exercise)]
    exercise: Option<Contract>,

    /// A barrier, such as down-and-out:90; also up-and-out, down-and-in and up-and-in
    #[arg(long, value_name = "KIND:LEVEL", value_parser = barrier, requires = "monitoring")]
    barrier: Option<Barrier>,

    /// The number of evenly spaced dates up to maturity on which the barrier is watched
    #[arg(long, value_name = "N", requires = "barrier")]
    monitoring: Option<usize>,

    /// Pay 1 if the option ends in the money
    #[arg(long, conflicts_with = "barrier")]
    digital: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Contract {
    European,
    Digital,
    American,
    Bermudan { dates: usize },
    Barrier { barrier: Barrier, dates: usize },
}

fn exercise(text: &str) -> Result<Contract, &'static str> {
    match &*text.to_lowercase() {
        "european" => Some(Contract::European),
        "american" => Some(Contract::American),
        other => other
            .strip_prefix("bermudan:")
            .and_then(|dates| Some(Contract::Bermudan { dates: dates.parse().ok()? })),
    }
    .ok_or("expected european, american, or bermudan:N such as bermudan:12")
}

impl ContractFlags {
    pub(super) fn contract(&self) -> Outcome<Contract> {
        let payoff = self
            .barrier
            .clone()
            .zip(self.monitoring)
            .map(|(barrier, dates)| Contract::Barrier { barrier, dates });
        match (
            self.exercise.clone().unwrap_or(Contract::European),
            payoff.or(self.digital.then_some(Contract::Digital)),
        ) {
            (Contract::European, Some(contract)) | (contract, None) => Ok(contract),
            _ => Err(Failure::bad_input("--barrier and --digital are for European exercise")),
        }
    }
}
