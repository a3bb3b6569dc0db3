//! `jd scenarios`.

mod report;

use std::ffi::OsString;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

use clap::Args;
use jd_io::{ScenarioConfig, ScenarioRun, Source};

use crate::charts;
use crate::common::protect;
use crate::progress::Bar;
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Scenarios {
    /// A configuration in TOML or JSON, like example:esg. To repeat a run: its Parquet or CSV file
    config: OsString,

    /// Write only these trials, without B; N means 0..N. Shards together are the single run [default: all]
    #[arg(long, value_name = "A..B", value_parser = trials)]
    trials: Option<Range<u64>>,

    /// Write the configuration so that it stands alone, with its fitted models and its curve
    #[arg(long, value_name = "FILE")]
    save_config: Option<PathBuf>,
}

fn trials(text: &str) -> Result<Range<u64>, &'static str> {
    let (start, end) = text.split_once("..").unwrap_or(("0", text));
    let [start, end] = [start, end].map(|number| {
        number.trim().parse().map_err(|_| "expected whole numbers, as in 1000..2000")
    });
    Ok(start?..end?)
}

impl Scenarios {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let is_piped = common.out.as_deref().is_some_and(|path| path == "-");
        let files = self.files(common, is_piped)?;
        let config = ScenarioConfig::from_source(&Source::from_argument(&self.config))?;
        config.accounts().iter().for_each(|account| common.note(account));
        for source in config.sources() {
            common.protect_beside(source, "--save-config", self.save_config.as_deref())?;
            files.iter().try_for_each(|file| protect(source, "--out", Some(file)))?;
        }
        let config = common.seed.into_iter().fold(config, ScenarioConfig::with_seed);
        let run = self.trials.into_iter().try_fold(config, ScenarioConfig::with_trials)?.plan()?;
        self.save_config.iter().try_for_each(|path| run.save_config(path))?;

        let (bar, progress) = Bar::of_trials(Some(run.trials().end - run.trials().start));
        match files.first() {
            Some(path) => run.write(path, progress)?,
            None if is_piped => run.write_csv(io::stdout(), progress)?,
            None => {}
        }
        drop(bar);
        common.draw(|| charts::scenarios::fans(run.scenarios(), run.trials()));
        let mut report = report::of(&run, &files, self.save_config.as_deref());
        if is_piped {
            report.warnings.extend(self.save_config.is_none().then(|| {
                "a pipe carries no record of the run; --save-config keeps one".to_owned()
            }));
            return report.conclude(common);
        }
        report.print(common)
    }

    /// Those of the scenarios and their record.
    fn files(&self, common: &Common, is_piped: bool) -> Outcome<Vec<PathBuf>> {
        let files = match &common.out {
            Some(_) if is_piped && common.json => {
                return Err(Failure::bad_input("--json and --out - both need standard output"));
            }
            Some(path) if !is_piped => ScenarioRun::files_for(path)?,
            None if self.save_config.is_none() => {
                return Err(Failure::bad_input("give --out FILE.parquet or --out FILE.csv"));
            }
            _ => Vec::new(),
        };
        let absolute = |path: &PathBuf| std::path::absolute(path).ok();
        if self
            .save_config
            .as_ref()
            .is_some_and(|own| files.iter().any(|file| absolute(file) == absolute(own)))
        {
            return Err(Failure::bad_input("--save-config needs a file of its own"));
        }
        Ok(files)
    }
}
