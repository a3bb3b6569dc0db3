//! A progress bar on standard error, for long runs on a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use jd_mc::Simulator;

/// A run shorter than this shows nothing.
const DELAY: Duration = Duration::from_millis(700);

/// The bar goes when this does.
pub(crate) struct Bar(Option<ProgressBar>);

impl Bar {
    /// A bar of this template if standard error is a terminal, and what moves it to `done` of `total`.
    fn new(template: &str) -> (Self, impl Fn(u64, u64) + Send + Sync + use<>) {
        let style =
            ProgressStyle::with_template(template).ok().filter(|_| io::stderr().is_terminal());
        let (bar, start) =
            (style.map(|style| ProgressBar::no_length().with_style(style)), Instant::now());
        let shown = Self(bar.clone());
        let update = move |done, total| {
            if let Some(bar) = bar.as_ref().filter(|_| start.elapsed() > DELAY) {
                bar.update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
            }
        };
        (shown, update)
    }

    /// The simulator, reporting to a new bar.
    pub(crate) fn attach(simulator: Simulator) -> (Simulator, Self) {
        let (bar, update) = Self::new("{wide_bar} {human_pos} of {human_len} paths, {eta} left");
        (simulator.with_progress(move |progress| update(progress.done(), progress.total())), bar)
    }

    /// A bar, and what takes the number of trials done. Without a total it only counts.
    pub(crate) fn of_trials(total: Option<u64>) -> (Self, impl Fn(u64) + Send) {
        let (bar, update) = Self::new(match total {
            Some(_) => "{wide_bar} {human_pos} of {human_len} trials, {eta} left",
            None => "{human_pos} trials read",
        });
        (bar, move |done| update(done, total.unwrap_or(done)))
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.iter().filter(|bar| bar.length().is_some()).for_each(ProgressBar::finish_and_clear);
    }
}
