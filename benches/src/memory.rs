//! The most memory that a process has held.

use std::process::Command;

use crate::Outcome;

/// That of this process in MB, as Linux tells it.
pub(crate) fn peak() -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let kibibytes = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
    Ok(kibibytes.ok_or("no peak")?.parse::<f64>()? * 1.024e-3)
}

/// The numbers that this program prints with these arguments, in a process where no earlier work counts.
pub(crate) fn ask_child(arguments: &[&str]) -> Outcome<Vec<f64>> {
    let output = Command::new(std::env::current_exe()?)
        .args(arguments)
        .env("RAYON_NUM_THREADS", "2")
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr)?.into());
    }
    Ok(String::from_utf8(output.stdout)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?)
}
