//! The plots of each kind of result. A point that cannot be computed is left out, since a page must not fail a run.

pub(crate) mod credit;
pub(crate) mod history;
pub(crate) mod losses;
pub(crate) mod options;
pub(crate) mod paths;
pub(crate) mod rates;
pub(crate) mod scenarios;

use jd_io::SeriesFile;
use jd_math::text::Readable;
use serde_json::Value;

use crate::page::{self, Axis};

/// At most `most` of the items, evenly spread from the first to the last.
fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |place| &items[place * (items.len() - 1) / (count - 1).max(1)])
}

fn span_words(years: f64) -> String {
    let (count, unit) = if years < 0.2 { (365.0 * years, "day") } else { (years, "year") };
    crate::table::counted(format!("{:.3}", Readable(count)), unit)
}

fn maturity_axis() -> Axis {
    Axis::new("maturity (years)").with_zero()
}

/// The axis of a series, and the place of each value on it.
fn timeline(series: &SeriesFile) -> (Axis, Vec<f64>) {
    let day = |place| Some(page::day(series.date(place)?.parse().ok()?));
    let places = 0..series.values().len();
    match places.clone().map(day).collect() {
        Some(days) => (Axis::dates(), days),
        None => (Axis::new("row of the series"), places.map(|place| place as f64).collect()),
    }
}

/// Two keys of each row that has both, in the order of the first.
fn points<'a>(rows: impl IntoIterator<Item = &'a Value>, keys: [&str; 2]) -> Vec<[f64; 2]> {
    let mut found: Vec<_> = rows
        .into_iter()
        .filter_map(|row| Some([row[keys[0]].as_f64()?, row[keys[1]].as_f64()?]))
        .collect();
    found.sort_by(|left, right| left[0].total_cmp(&right[0]));
    found
}
