//! Ten correlated SVJD assets on a shifted Vasicek rate, with the cash index and each total return index.

use std::time::Instant;

use jd_esg::{Error, Scenarios};
use jd_io::{Document, ScenarioConfig, ScenarioRun};
use serde_json::{Value, json};

use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;
use crate::{Outcome, memory};

const TRIALS: u64 = 10_000;
const ASSETS: usize = 10;
const RATE: f64 = 0.03;
/// The step of the check: ten years, where a sample's error is still well known.
const CHECKED: usize = 120;
/// The first argument of the process that [`peak_memory`] starts.
pub(crate) const MEMORY_FLAG: &str = "--scenario-memory";

pub(super) fn euler(peers: Option<&Peers>) -> Outcome<Table> {
    let mut table = generate("euler", peers)?;
    let folder = tempfile::tempdir()?;
    for name in ["scenarios.parquet", "scenarios.csv"] {
        let (run, path) = (plan("euler", TRIALS)?, folder.path().join(name));
        let seconds = fastest(|| Ok(run.write(&path, |_| {})?))?.1;
        let (bytes, start) = (std::fs::read(&path)?, Instant::now());
        jd_io::write_whole(&path, &bytes)?;
        let disk = start.elapsed().as_secs_f64();
        table.remarks.push(format!(
            "with {name}: {seconds:.2} s; writing its {} MB alone takes {disk:.2} s",
            bytes.len() / 1_000_000
        ));
        std::fs::remove_file(path)?;
    }
    for format in ["parquet", "csv"] {
        let peaks = [TRIALS, 10 * TRIALS]
            .map(|trials| peak_memory(format, trials).unwrap_or_else(|_| "unknown".to_owned()));
        table.remarks.push(format!(
            "peak memory with {format} on two threads: {}, and {} at ten times the trials",
            peaks[0], peaks[1]
        ));
    }
    Ok(table)
}

pub(super) fn quadratic_exponential(peers: Option<&Peers>) -> Outcome<Table> {
    generate("qe", peers)
}

fn configuration(scheme: &str) -> Value {
    let names = || (0..ASSETS).map(|asset| format!("equity{asset}"));
    let asset = |(place, name): (usize, String)| {
        json!({
            "name": name, "model": "bates", "v0": 0.02 + 0.002 * place as f64, "kappa": 1.5, "theta": 0.03, "xi": 0.3,
            "rho": -0.7, "jump_intensity": 0.3, "jump_mean": -0.12, "jump_vol": 0.1,
        })
    };
    let entry = |row: usize, column: usize| {
        if row == column {
            1.0
        } else if row.min(column) == 0 {
            0.1
        } else {
            0.5
        }
    };
    let matrix: Vec<Vec<f64>> =
        (0..=ASSETS).map(|row| (0..=ASSETS).map(|column| entry(row, column)).collect()).collect();
    json!({
        "years": 50, "steps_per_year": 12, "subdivisions": 1, "scheme": scheme, "trials": TRIALS,
        "rates": { "curve": RATE, "model": "vasicek", "kappa": 0.1, "sigma": 0.008 },
        "assets": names().enumerate().map(asset).collect::<Vec<_>>(),
        "correlation": { "shocks": std::iter::once("rate".to_owned()).chain(names()).collect::<Vec<_>>(), "matrix": matrix },
    })
}

pub(super) fn plan(scheme: &str, trials: u64) -> Outcome<ScenarioRun> {
    let document = Document::from_bytes("benchmark", configuration(scheme).to_string().as_bytes())?;
    Ok(ScenarioConfig::read(&document)?.with_trials(0..trials)?.plan()?)
}

/// The sums and then the sums of squares, over the trials, of 1 and of each asset, all over cash.
fn moments(scenarios: &Scenarios) -> Outcome<Vec<f64>> {
    let mut sums = vec![0.0; 2 * (1 + ASSETS)];
    scenarios.for_each_block(0..TRIALS, |block| {
        for trial in block.values().outer_iter() {
            for column in 0..=ASSETS {
                let value =
                    if column == 0 { 1.0 } else { trial[[CHECKED, column]] } / trial[[CHECKED, 0]];
                sums[column] += value;
                sums[1 + ASSETS + column] += value * value;
            }
        }
        Ok::<_, Error>(())
    })?;
    Ok(sums)
}

fn accuracy(label: &str, seconds: f64, sums: &[f64]) -> Outcome<String> {
    let count = TRIALS as f64;
    let errors = (0..=ASSETS).map(|column| {
        let (mean, price) =
            (sums[column] / count, if column == 0 { (-10.0 * RATE).exp() } else { 1.0 });
        (mean - price).abs() / ((sums[1 + ASSETS + column] / count - mean * mean) / count).sqrt()
    });
    match errors.max_by(f64::total_cmp) {
        Some(worst) if worst <= 4.0 => Ok(format!(
            "martingales within {worst:.1} errors, {:.1} ns an asset's step",
            1e9 * seconds / count / 600.0 / ASSETS as f64
        )),
        worst => Err(format!("{label} misses a martingale by {worst:?} standard errors").into()),
    }
}

fn generate(scheme: &str, peers: Option<&Peers>) -> Outcome<Table> {
    let (mut table, (sums, seconds)) =
        (Table::default(), fastest(|| moments(plan(scheme, TRIALS)?.scenarios()))?);
    table.add_ours("jd", seconds, accuracy("jd", seconds, &sums)?);
    let job = json!({ "workload": "scenarios", "configuration": configuration(scheme), "checked": CHECKED });
    for peer in
        peers.map(|peers| peers.python("scenarios_peer.py", &job)).transpose()?.unwrap_or_default()
    {
        table.add_peer(
            &peer.label,
            peer.seconds,
            accuracy(&peer.label, peer.seconds, &peer.values)?,
        );
    }
    Ok(table)
}

fn peak_memory(format: &str, trials: u64) -> Outcome<String> {
    Ok(format!("{:.0} MB", memory::ask_child(&[MEMORY_FLAG, format, &trials.to_string()])?[0]))
}

/// Writes a run to the null device, and prints the peak in MB.
pub(crate) fn print_peak_memory(format: &str, trials: &str) -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("scenarios").with_extension(format);
    #[cfg(target_os = "linux")]
    std::os::unix::fs::symlink("/dev/null", &path)?;
    memory::peak()?;
    plan("euler", trials.parse()?)?.write(&path, |_| {})?;
    println!("{}", memory::peak()?);
    Ok(())
}
