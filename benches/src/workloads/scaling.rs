//! Two threads, peak memory, and ten times the size.

use jd_mc::Scheme;

use super::jobs::{self, Job};
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;
use crate::{Outcome, memory};

/// The first argument of the process that measures one job at one size.
pub(crate) const FLAG: &str = "--scaling";

type Maker = fn(u32) -> Outcome<Job>;

/// Each name says what grows.
const JOBS: [(&str, Maker); 9] = [
    ("W1, strikes", jobs::prices),
    ("W2 from 24 starts, quotes", jobs::fit),
    ("W3 by Euler, paths", |size| jobs::paths(Scheme::Euler, size)),
    ("W3 by QE, paths", |size| jobs::paths(Scheme::Qe, size)),
    ("W5, paths", jobs::weights),
    ("W6 from 2^16, buckets", jobs::aggregate),
    ("W7 from 4 starts, returns", jobs::estimate),
    ("Rate paths by Euler, paths", jobs::rate_paths),
    ("Scenarios by QE, trials", |size| jobs::scenarios("qe", size)),
];

pub(super) fn run(_peers: Option<&Peers>) -> Outcome<Table> {
    let mut table = Table::default();
    table.remarks.push(format!(
        "{:<30}{:>12}{:>14}{:>12}{:>12}",
        "", "two threads", "time at 10x", "peak MB", "at 10x"
    ));
    for (name, _) in JOBS {
        let (usual, large) =
            (memory::ask_child(&[FLAG, name, "1"])?, memory::ask_child(&[FLAG, name, "10"])?);
        let (speed, growth) = (usual[0] / usual[1], large[0] / usual[0]);
        table.remarks.push(format!(
            "{name:<30}{speed:>12.2}{growth:>14.1}{:>12.0}{:>12.0}",
            usual[2], large[2]
        ));
    }
    Ok(table)
}

/// Prints the seconds on one thread and on two, and the peak in MB with the inputs, or NaN where that is unknown.
pub(crate) fn print_one(name: &str, size: &str) -> Outcome {
    let mut job = JOBS.iter().find(|job| job.0 == name).ok_or("no such job")?.1(size.parse()?)?;
    for threads in [1, 2] {
        println!(
            "{}",
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()?
                .install(|| fastest(&mut job))?
                .1
        );
    }
    println!("{}", memory::peak().unwrap_or(f64::NAN));
    Ok(())
}
