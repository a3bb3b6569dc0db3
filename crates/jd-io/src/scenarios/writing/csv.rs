//! Scenarios as CSV. Each thread spells out the trials that it made.

use std::io::Write;

use jd_esg::Block;

use super::Stop;
use crate::scenarios::KEY_COLUMNS;
use crate::{ScenarioRun, csv_text};

pub(super) fn write(
    run: &ScenarioRun,
    out: &mut (impl Write + Send),
    mut progress: impl FnMut(u64) + Send,
) -> Result<(), Stop> {
    let scenarios = run.scenarios();
    let titles = KEY_COLUMNS.into_iter().chain(scenarios.columns().iter().map(String::as_str));
    let header = titles.map(csv_text).collect::<Vec<_>>().join(",");
    // Without the mark, spreadsheets take UTF-8 for a Windows code page.
    writeln!(out, "{}{header}", if header.is_ascii() { "" } else { "\u{feff}" })?;
    let times: Vec<String> = scenarios
        .times()
        .iter()
        .map(|&time| zmij::Buffer::new().format_finite(time).to_owned())
        .collect();
    let visit = |block: &Block, text: &mut Vec<u8>| {
        out.write_all(text)?;
        progress(block.trials().end - run.trials().start);
        Ok::<_, Stop>(())
    };
    scenarios.for_each_prepared(run.trials(), |block, text| spell(block, &times, text), visit)?;
    Ok(out.flush()?)
}

/// A whole number keeps its `.0`, so that no reader guesses integers from a column's first rows.
fn spell(block: &Block, times: &[String], text: &mut Vec<u8>) {
    let mut digits = zmij::Buffer::new();
    text.clear();
    for (trial, values) in block.trials().zip(block.values().outer_iter()) {
        let trial = format!("{trial},");
        for (time, row) in times.iter().zip(values.rows()) {
            text.extend_from_slice(trial.as_bytes());
            text.extend_from_slice(time.as_bytes());
            for &value in row {
                text.push(b',');
                text.extend_from_slice(digits.format_finite(value).as_bytes());
            }
            text.push(b'\n');
        }
    }
}
