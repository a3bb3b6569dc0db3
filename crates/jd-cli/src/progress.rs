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
    /// The simulator, reporting to a new bar if standard error is a terminal.
    pub(crate) fn attach(simulator: Simulator) -> (Simulator, Self) {
        let style =
            ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} paths, {eta} left");
        let (true, Ok(style)) = (io::stderr().is_terminal(), style) else {
            return (simulator, Self(None));
        };
        let (bar, start) = (ProgressBar::no_length().with_style(style), Instant::now());
        let shown = Self(Some(bar.clone()));
        let simulator = simulator.with_progress(move |progress| {
            if start.elapsed() > DELAY {
                bar.update(|state| {
                    state.set_len(progress.total());
                    state.set_pos(progress.done());
                });
            }
        });
        (simulator, shown)
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.iter().filter(|bar| bar.length().is_some()).for_each(ProgressBar::finish_and_clear);
    }
}
