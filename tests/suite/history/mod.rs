//! Estimation from history.

mod densities;
pub(crate) mod fits;
mod recovery;

use jd_calib::{HistoryFit, Returns};
use jd_core::{AnyModel, Market, Schedule};
use jd_io::{ModelFile, SeriesKind, SeriesReader, Source};
use jd_mc::Simulator;

fn sp500() -> Returns {
    let document = Source::from_argument("example:sp500").read().unwrap();
    Returns::from_prices(
        SeriesReader::default().read(&document, SeriesKind::Prices).unwrap().values(),
        252.0,
    )
    .unwrap()
}

fn evaluated(model: &str, returns: &Returns) -> HistoryFit<AnyModel> {
    let file = ModelFile::from_argument(model).unwrap();
    file.evaluator().unwrap().fit_from(file.model().unwrap(), returns).unwrap()
}

/// Daily real-world prices from 1, by the simulator, which shares no code with the likelihoods.
pub(crate) fn simulated(file: &ModelFile, series: u64, days: usize) -> Vec<Vec<f64>> {
    let dates = Schedule::evenly(days, days as f64 / 252.0).unwrap();
    let paths = Simulator::default().with_paths(series).paths(
        &dates,
        &file.real_world().unwrap(),
        &Market::new(1.0).unwrap(),
    );
    paths
        .unwrap()
        .rows()
        .into_iter()
        .map(|row| [1.0].into_iter().chain(row.iter().copied()).collect())
        .collect()
}

/// Holds that estimates are centred on the truth, and that their 95% intervals cover it. Each limit is
/// one that a right estimator passes 999 times in 1,000.
#[track_caller]
pub(crate) fn assert_recovered<M>(fits: &[&HistoryFit<M>], truth: &[(&str, f64)]) {
    assert!(fits.iter().all(|fit| fit.converged()));
    let count = fits.len() as f64;
    for &(name, value) in truth {
        let score = |fit: &&HistoryFit<M>| {
            let found = fit.parameters().iter().find(|one| one.name() == name).unwrap();
            // An estimate without an error covers nothing.
            found.standard_error().map_or(f64::INFINITY, |error| (found.value() - value) / error)
        };
        let scores: Vec<f64> = fits.iter().map(score).collect();
        let missed = scores.iter().filter(|score| score.abs() > 1.96).count();
        let (mut tail, mut term) = (1.0, 0.95f64.powf(count));
        for fewer in 0..missed {
            tail -= term;
            term *= (count - fewer as f64) / (fewer + 1) as f64 / 19.0;
        }
        assert!(tail > 1e-3, "{name}: {missed} of {count} intervals miss: {scores:.2?}");
        let middle = jd_math::statistics::median(scores.iter().copied()).unwrap();
        assert!(middle.abs() < 3.3 * 1.2533 / count.sqrt(), "{name} is biased: {scores:.2?}");
        // Nor are the intervals too wide: half of the scores should be beyond 0.674.
        let beyond = scores.iter().filter(|score| score.abs() > 0.674).count() as f64;
        assert!(
            beyond > 0.5 * count - 1.55 * count.sqrt(),
            "{name} has too large an error: {scores:.2?}"
        );
    }
}
