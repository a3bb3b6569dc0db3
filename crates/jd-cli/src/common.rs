//! The flags of every command, and what a run gathers for its report.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::{Args, value_parser};
use jd_io::{Account, Document, Source};

use crate::page::Chart;
use crate::reading::TableFlags;
use crate::{Failure, Outcome, output};

#[derive(Debug, Args)]
#[command(next_help_heading = "Common options")]
pub(crate) struct Common {
    /// Print one JSON document, with numbers at full precision
    #[arg(long, global = true)]
    pub(crate) json: bool,

    /// Write the result to this file, whole or not at all (from a fit, the model; from `reweight`, the weights)
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,

    /// Write a self-contained page with plots, the inputs and the result
    #[arg(long, global = true, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,

    /// Threads to use; results do not depend on it [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Seed of random methods; deterministic ones ignore it [default: 0, or a configuration's own]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) seed: Option<u64>,

    #[command(flatten)]
    pub(crate) tables: TableFlags,

    #[arg(skip)]
    journal: Mutex<Journal>,
}

#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// The page's.
    pub(crate) title: &'static str,
    pub(crate) accounts: Vec<Account>,
    pub(crate) charts: Vec<Chart>,
}

impl Common {
    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(0)
    }

    pub(crate) fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn read(&self, source: &Source) -> Outcome<Document> {
        Ok(source.read_with(&self.tables.options()?)?)
    }

    /// Says how a file was read.
    pub(crate) fn note(&self, account: &Account) {
        output::tell("read", &account.to_string());
        self.journal().accounts.push(account.clone());
    }

    /// Makes the charts only if there is a page for them.
    pub(crate) fn draw(&self, charts: impl FnOnce() -> Vec<Chart>) {
        let charts = self.report.as_ref().map_or_else(Vec::new, |_| charts());
        self.journal().charts.extend(charts);
    }

    pub(crate) fn refuse_report(&self, subject: &str) -> Outcome {
        self.report.as_ref().map_or(Ok(()), |_| {
            Err(Failure::bad_input(format!("{subject} has no page for --report")))
        })
    }

    /// Checks what needs no work, and starts the threads.
    pub(crate) fn prepare(&self) -> Outcome {
        if let Some(path) = &self.report {
            let is_page = ["html", "htm"].iter().any(|ending| output::has_extension(path, ending));
            if !is_page || self.out.as_ref() == Some(path) {
                return Err(Failure::bad_input(
                    "--report needs a file of its own, whose name ends in .html",
                ));
            }
        }
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Failure::bad_input(format!("cannot start {threads} threads: {error}")))
    }

    /// Whether the result is JSON, by the flag or by the name of its file.
    pub(crate) fn wants_json(&self) -> bool {
        self.json || self.out_has_extension("json")
    }

    pub(crate) fn out_has_extension(&self, extension: &str) -> bool {
        self.out.as_deref().is_some_and(|path| crate::output::has_extension(path, extension))
    }

    /// Refuses an `--out` that names a CSV file, for this reason.
    pub(crate) fn refuse_csv(&self, reason: &str) -> Outcome {
        if self.out_has_extension("csv") {
            return Err(Failure::bad_input(format!(
                "{reason}, but --out names a CSV file; choose another name"
            )));
        }
        Ok(())
    }

    /// Refuses an `--out` that would replace an input.
    pub(crate) fn protect(&self, input: &Source) -> Outcome {
        protect(input, "--report", self.report.as_deref())?;
        protect(input, "--out", self.out.as_deref())
    }

    /// The same with a second output, which needs a file of its own.
    pub(crate) fn protect_beside(
        &self,
        input: &Source,
        flag: &str,
        second: Option<&Path>,
    ) -> Outcome {
        self.protect(input)?;
        protect(input, flag, second)?;
        let [own, out] = [second, self.out.as_deref()]
            .map(|path| path.and_then(|path| std::path::absolute(path).ok()));
        if (own.is_some() && own == out) || second.is_some_and(|path| path == "-") {
            return Err(Failure::bad_input(format!("{flag} needs a file of its own")));
        }
        Ok(())
    }
}

/// Refuses the file of an output flag if it would replace an input.
pub(crate) fn protect(input: &Source, flag: &str, out: Option<&Path>) -> Outcome {
    if let (Some(input), Some(out)) = (input.path(), out)
        && input.is_file()
        && input.canonicalize().ok() == out.canonicalize().ok()
    {
        return Err(Failure::bad_input(format!(
            "{flag} would overwrite the input {}; choose another name",
            input.display()
        )));
    }
    Ok(())
}
