//! The time that a piece of work takes.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::Outcome;

/// The result of `work` and its least time in seconds over two seconds of repeats. Other load on
/// the machine only ever adds time, so the least is the steadiest figure.
pub(crate) fn fastest<T>(mut work: impl FnMut() -> Outcome<T>) -> Outcome<(T, f64)> {
    let (begun, mut least) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        let result = black_box(work()?);
        least = least.min(start.elapsed());
        if begun.elapsed() > Duration::from_secs(2) {
            return Ok((result, least.as_secs_f64()));
        }
    }
}
