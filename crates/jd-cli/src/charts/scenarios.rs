//! Fans of scenarios, and the bands of their tests.

use std::ops::Range;

use jd_esg::{Error, Scenarios, Test, TestKind, Verdict};
use jd_math::statistics::quantile_of_sorted;

use super::spread;
use crate::page::{Axis, Chart, Ink};

const MOST_TRIALS: u64 = 5000;
const MOST_CHARTS: usize = 24;

fn time_axis() -> Axis {
    Axis::new("time (years)").with_zero()
}

fn axis_of(title: &str) -> Axis {
    let output = title.rsplit_once('.').map_or(title, |(_, output)| output);
    let has = |words: &[&str]| words.iter().any(|word| title.contains(word));
    if output.contains("index") && !output.contains("income") && !output.contains("earnings") {
        Axis::new("index (log scale)").logarithmic()
    } else if has(&["standardised_return", "standardised_shock", "z_score"]) {
        Axis::new("standard deviations")
    } else if has(&["short_rate", "_yield", "volatility", "implied_vol"]) {
        Axis::percent("% a year")
    } else if output.ends_with("_return") || output.ends_with("_change") {
        Axis::percent("% of the step's start")
    } else if has(&["bond_price"]) {
        Axis::new("price of 1")
    } else {
        Axis::new(&output.replace('_', " "))
    }
}

/// Of the first trials. The cash index and the total return indices come first.
pub(crate) fn fans(scenarios: &Scenarios, trials: Range<u64>) -> Vec<Chart> {
    let (titles, times) = (scenarios.columns(), scenarios.times());
    let mut columns: Vec<usize> = (0..titles.len()).collect();
    columns.sort_by_key(|&column| column > 0 && !titles[column].ends_with(".total_return_index"));
    columns.truncate(MOST_CHARTS);
    let steps: Vec<usize> = spread(&(0..times.len()).collect::<Vec<_>>(), 121).copied().collect();
    let (trials, mut samples) = (
        trials.start..trials.end.min(trials.start + MOST_TRIALS),
        vec![vec![Vec::new(); steps.len()]; columns.len()],
    );
    let gathered = scenarios.for_each_block(trials.clone(), |block| {
        for (&column, by_step) in columns.iter().zip(&mut samples) {
            steps.iter().zip(by_step).for_each(|(&step, own)| {
                own.extend(block.values().outer_iter().map(|trial| trial[[step, column]]))
            });
        }
        Ok::<_, Error>(())
    });
    let fan = |(&column, mut by_step): (&usize, Vec<Vec<f64>>)| {
        let first: Vec<[f64; 2]> =
            steps.iter().zip(&by_step).map(|(&step, own)| [times[step], own[0]]).collect();
        by_step.iter_mut().for_each(|own| own.sort_by(f64::total_cmp));
        let between = |tail: f64| {
            steps.iter().zip(&by_step).map(move |(&step, own)| {
                [times[step], quantile_of_sorted(own, tail), quantile_of_sorted(own, 1.0 - tail)]
            })
        };
        Chart::new(
            &format!("{}, {} trials", titles[column], trials.end - trials.start),
            time_axis(),
            axis_of(&titles[column]),
        )
        .band("0.5% to 99.5%", Ink::Own(0), 0.12, between(0.005))
        .band("5% to 95%", Ink::Own(0), 0.22, between(0.05))
        .band("25% to 75%", Ink::Own(0), 0.4, between(0.25))
        .line("median", Ink::Own(0), between(0.5).map(|[time, median, _]| [time, median]))
        .line("one trial", Ink::Own(1), first)
    };
    gathered.map_or_else(|_| Vec::new(), |()| columns.iter().zip(samples).map(fan).collect())
}

pub(crate) fn bands(verdict: &Verdict) -> Vec<Chart> {
    // Of the options, those nearest the forward.
    let strikes = verdict
        .tests()
        .iter()
        .filter(|test| test.kind() == TestKind::ImpliedVol)
        .filter_map(Test::strike);
    let strike = strikes.min_by(|left, right| (left - 1.0).abs().total_cmp(&(right - 1.0).abs()));
    let is_shown = |test: &&Test| {
        matches!(test.kind(), TestKind::Bond | TestKind::Martingale)
            || (test.kind() == TestKind::ImpliedVol && test.strike() == strike)
    };
    let mut groups = verdict.groups();
    groups.iter_mut().for_each(|group| group.retain(is_shown));
    groups.retain(|group| !group.is_empty());
    // Where some must go, those that fail stay.
    groups.sort_by_key(|group| !group.iter().any(|test| test.fails()));
    groups.iter().take(MOST_CHARTS).map(|group| band(group)).collect()
}

fn band(tests: &[&Test]) -> Chart {
    let subject = &tests[0].subjects()[0];
    let (title, up) = match (tests[0].kind(), tests[0].strike()) {
        (_, Some(strike)) => (
            format!("Implied volatility at {:.0}% of the forward: {subject}", 100.0 * strike),
            Axis::percent("volatility (% a year)"),
        ),
        (TestKind::Bond, _) if subject == "cash_index" => {
            ("Martingale test: 1 / cash".to_owned(), Axis::new("mean, over today's bond price"))
        }
        _ => (
            format!("Martingale test: {subject}"),
            Axis::new("discounted mean, over today's price"),
        ),
    };
    let time = |test: &Test| test.time().unwrap_or(0.0);
    let ends = |of: fn(&Test) -> std::ops::RangeInclusive<f64>| {
        // A single date gets some width.
        let sides: &[f64] = if tests.len() == 1 { &[0.97, 1.03] } else { &[1.0] };
        tests.iter().flat_map(move |test| {
            sides.iter().map(move |side| [side * time(test), *of(test).start(), *of(test).end()])
        })
    };
    let failed = tests.iter().filter(|test| test.fails());
    Chart::new(&title, time_axis(), up)
        .band("simultaneous band", Ink::Own(0), 0.13, ends(Test::simultaneous_band))
        .band("95% band", Ink::Own(0), 0.3, ends(Test::band))
        .dots("scenarios", Ink::Own(0), tests.iter().map(|test| [time(test), test.estimate()]))
        .dashes(
            "model",
            Ink::Data,
            ends(|test| test.expected()..=test.expected()).map(|[time, value, _]| [time, value]),
        )
        .dots("fails", Ink::Own(1), failed.map(|test| [time(test), test.estimate()]))
}
