//! Times the workloads on one thread, and with `--peers` the same work in other libraries.

mod peers;
mod table;
mod timing;
mod workloads;

use std::process::ExitCode;

use peers::Peers;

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
    if let [flag, format, trials] = &std::env::args().skip(1).collect::<Vec<_>>()[..]
        && flag == workloads::scenarios::MEMORY_FLAG
    {
        return workloads::scenarios::print_peak_memory(format, trials);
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
