//! The results of one workload.

use std::fmt;

/// One implementation's time and accuracy.
pub(crate) struct Entry {
    pub(crate) label: String,
    pub(crate) seconds: f64,
    pub(crate) accuracy: String,
}

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) ours: Vec<Entry>,
    pub(crate) peers: Vec<Entry>,
    /// Further lines.
    pub(crate) remarks: Vec<String>,
}

impl Table {
    pub(crate) fn add_ours(&mut self, label: &str, seconds: f64, accuracy: String) {
        self.ours.push(Entry { label: label.to_owned(), seconds, accuracy });
    }

    pub(crate) fn add_peer(&mut self, label: &str, seconds: f64, accuracy: String) {
        self.peers.push(Entry { label: label.to_owned(), seconds, accuracy });
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Entry { label, seconds, accuracy } in self.ours.iter().chain(&self.peers) {
            let (time, unit) =
                if *seconds < 1e-3 { (1e6 * seconds, "µs") } else { (1e3 * seconds, "ms") };
            writeln!(formatter, "  {label:<58}{time:>9.2} {unit}  {accuracy}")?;
        }
        for ours in &self.ours {
            for peer in &self.peers {
                writeln!(
                    formatter,
                    "  ratio {:>7.2}: {} against {}",
                    peer.seconds / ours.seconds,
                    ours.label,
                    peer.label
                )?;
            }
        }
        self.remarks.iter().try_for_each(|remark| writeln!(formatter, "  {remark}"))
    }
}
