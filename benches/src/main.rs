//! Times the workloads on one thread, and with `--peers` the same work in other libraries.

mod memory;
mod peers;
mod table;
mod timing;
mod workloads;

use std::process::ExitCode;

use peers::Peers;
use workloads::{scaling, scenarios};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Outcome {
    match std::env::args()
        .skip(1)
        .collect::<Vec<_>>()
        .iter()
        .map(String::as_str)
        .collect::<Vec<_>>()[..]
    {
        [scenarios::MEMORY_FLAG, format, trials] => {
            return scenarios::print_peak_memory(format, trials);
        }
        [scaling::FLAG, name, size] => return scaling::print_one(name, size),
        _ => {}
    }
    let (flags, filters): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument == "--peers");
    let chosen: Vec<_> = (workloads::ALL.iter())
        .filter(|workload| filters.iter().all(|filter| workload.name.contains(filter)))
        .collect();
    if chosen.is_empty() {
        return Err("no workload has that name".into());
    }
    let peers = (!flags.is_empty()).then(Peers::install).transpose()?;
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    println!(
        "One thread, {}. Each time is the least of repeated runs.",
        jd_math::simd::InstructionSet::best()
    );
    for workload in chosen {
        println!("\n{}", workload.name);
        print!("{}", (workload.run)(peers.as_ref())?);
    }
    Ok(())
}
