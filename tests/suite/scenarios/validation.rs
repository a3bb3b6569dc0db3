//! How often the verdict is wrong, in each direction.

use jd_esg::{Error, TestKind, Validation};
use jd_io::{ScenarioConfig, ScenarioRun, Source};
use rayon::prelude::*;

use super::*;
use crate::support::assert_near;

fn example() -> ScenarioRun {
    ScenarioConfig::from_source(&Source::from_argument("example:esg")).unwrap().plan().unwrap()
}

/// The verdict on the example, with one column grown by `drift` a year.
fn verdict_with_drift(run: &ScenarioRun, title: &str, drift: f64) -> Verdict {
    let (scenarios, mut validation) =
        (run.scenarios(), Validation::new(run.scenarios(), Validation::DEFAULT_STRIKES).unwrap());
    let place = |title: &str| scenarios.columns().iter().position(|own| own == title).unwrap();
    let mut values = scenarios.values(run.trials()).unwrap();
    values
        .index_axis_mut(Axis(2), place(title))
        .indexed_iter_mut()
        .for_each(|((_, time), value)| *value *= (drift * scenarios.times()[time]).exp());
    let chosen = values.select(
        Axis(2),
        &validation.columns().iter().map(|title| place(title)).collect::<Vec<_>>(),
    );
    (0..)
        .zip(chosen.outer_iter())
        .for_each(|(trial, values)| validation.add_trial(trial, values).unwrap());
    validation.verdict().unwrap()
}

#[test]
fn the_example_passes_and_fails_with_one_percent_more_drift() {
    let run = example();
    assert!(verdict_with_drift(&run, "cash_index", 0.0).passed());
    for (name, drift) in
        [("domestic", 0.01), ("overseas", 0.01), ("property", 0.01), ("overseas", -0.01)]
    {
        let verdict = verdict_with_drift(&run, &format!("{name}.total_return_index"), drift);
        assert!(failures(&verdict).iter().any(|test| test.kind() == TestKind::Martingale));
        assert!(failures(&verdict).iter().all(|test| test.subjects() == [name]));
    }
    assert!(!verdict_with_drift(&run, "cash_index", 0.0005).passed());
    assert!(!verdict_with_drift(&run, "bond_price_10y", 0.0005).passed());
}

fn false_alarms(generator: &Generator, economy: &Economy, trials: u64, seeds: u64) -> usize {
    let blank =
        Validation::new(&generator.plan(economy).unwrap(), Validation::DEFAULT_STRIKES).unwrap();
    let fails = |&seed: &u64| {
        let mut validation = blank.clone();
        validation
            .add_generated(&generator.clone().with_seed(seed).plan(economy).unwrap(), 0..trials)
            .unwrap();
        !validation.verdict().unwrap().passed()
    };
    (0..seeds).into_par_iter().filter(fails).count()
}

#[test]
fn the_example_fails_at_most_20_of_200_seeds() {
    // With the solved correlations as given ones, no seed needs a pilot run.
    let run = example();
    let mut rows = [[1.0; 3]; 3];
    for (own, (row, column)) in run.scenarios().solved_correlations().zip([(0, 1), (0, 2), (1, 2)])
    {
        (rows[row][column], rows[column][row]) = (own.shock_correlation(), own.shock_correlation());
    }
    let economy = run
        .scenarios()
        .economy()
        .clone()
        .with_correlations(correlations(&["domestic", "overseas", "property"], &rows))
        .unwrap();
    let count = false_alarms(
        &with_outputs(Generator::default().with_antithetic(true), "bond_price_10y"),
        &economy,
        1000,
        200,
    );
    println!("{count} of 200");
    assert!(count <= 20, "{count}");
}

#[test]
fn heavy_tails_rare_jumps_and_few_trials_fail_at_most_a_tenth_of_seeds() {
    let wild =
        Economy::new(vasicek(), vec![asset("a", [0.09, 0.5, 0.12, 0.6, 0.3, 0.2, 0.1, 0.3])])
            .unwrap();
    let on_rates = |place: usize, values: &[f64]| {
        Economy::new(
            Rates::shifted(rate_models()[place].with_values(values).unwrap(), curve()),
            Vec::new(),
        )
        .unwrap()
    };
    let rare = |name| asset(name, merton(0.1, [0.005, -0.5, 0.1]));
    let rare_jumps = Economy::new(fixed(), vec![rare("a"), rare("b")])
        .unwrap()
        .with_correlations(pair(["a", "b"], 0.7))
        .unwrap();
    let yearly = |years| Generator::default().with_years(years).with_steps_per_year(1);
    for (generator, economy, trials) in [
        (yearly(40.0), wild, 500),
        (Generator::default().with_years(3.0), rich(), 50),
        (with_outputs(yearly(100.0), "bond_price_30y"), on_rates(0, &[0.0, 0.01, 0.0, 0.01]), 500),
        (
            yearly(5.0).with_antithetic(true),
            on_rates(2, &[0.0, 0.1, 0.0, 0.005, 0.01, 0.02, 0.01]),
            200,
        ),
        (Generator::default().with_years(1.0).with_antithetic(true), rare_jumps, 1000),
    ] {
        let count = false_alarms(&generator, &economy, trials, 80);
        assert!(count <= 8, "{count}");
    }
}

#[test]
fn a_wrong_volatility_or_correlation_fails_its_own_test() {
    let economy = |theta, correlation| {
        let own = Asset::new("a", bates(ROUGH).with_value("theta", theta).unwrap()).unwrap();
        Economy::new(fixed(), vec![own, asset("b", CALM)])
            .unwrap()
            .with_correlations(pair(["a", "b"], correlation))
            .unwrap()
    };
    let plan = |economy| Generator::default().with_years(5.0).plan(&economy).unwrap();
    let blank = Validation::new(&plan(economy(0.045, 0.0)), Validation::DEFAULT_STRIKES).unwrap();
    for (wrong, kind) in
        [(economy(0.06, 0.0), TestKind::ImpliedVol), (economy(0.045, 0.03), TestKind::Correlation)]
    {
        let mut validation = blank.clone();
        validation.add_generated(&plan(wrong), 0..10_000).unwrap();
        let verdict = validation.verdict().unwrap();
        assert!(
            !verdict.passed() && failures(&verdict).iter().all(|test| test.kind() == kind),
            "{:#?}",
            failures(&verdict)
        );
    }
}

#[test]
fn a_wrong_volatility_or_correlation_of_rates_fails() {
    let plan = |sigma, correlation| {
        let rates = Rates::shifted(rate_models()[0].with_value("sigma", sigma).unwrap(), curve());
        let economy = Economy::new(rates, vec![asset("a", CALM)])
            .unwrap()
            .with_correlations(pair(["rate", "a"], correlation))
            .unwrap();
        Generator::default().with_years(10.0).with_steps_per_year(1).plan(&economy).unwrap()
    };
    for (sigma, correlation, kind) in [
        (0.0, 0.4, TestKind::CashVol),
        (0.008, 0.4, TestKind::CashVol),
        (0.012, 0.4, TestKind::CashVol),
        (0.01, -0.4, TestKind::ImpliedVol),
    ] {
        let mut validation =
            Validation::new(&plan(sigma, correlation), Validation::DEFAULT_STRIKES).unwrap();
        validation.add_generated(&plan(0.01, 0.4), 0..10_000).unwrap();
        assert!(
            failures(&validation.verdict().unwrap()).iter().any(|test| test.kind() == kind),
            "{sigma}"
        );
    }
}

#[test]
fn one_wild_trial_cannot_hide_in_the_band_that_it_widens() {
    let scenarios = Generator::default()
        .with_years(10.0)
        .with_steps_per_year(1)
        .plan(&Economy::new(vasicek(), vec![asset("a", ROUGH)]).unwrap())
        .unwrap();
    for (column, factor) in [(0, 1e-3), (1, 1e6), (1, 1e-300)] {
        let (mut values, mut validation) =
            (scenarios.values(0..500).unwrap(), Validation::new(&scenarios, &[]).unwrap());
        values[[7, 4, column]] *= factor;
        (0..)
            .zip(values.outer_iter())
            .for_each(|(trial, values)| validation.add_trial(trial, values).unwrap());
        assert!(
            failures(&validation.verdict().unwrap())
                .iter()
                .any(|test| (test.kind(), test.time()) == (TestKind::Extreme, Some(4.0))),
            "{factor}"
        );
    }
}

/// Equations 19 to 21.
#[test]
fn an_error_counts_antithetic_pairs() {
    let economy = Economy::new(fixed(), vec![asset("a", CALM)]).unwrap();
    let sample = Sample::new(
        &with_outputs(
            Generator::default().with_years(1.0).with_antithetic(true),
            "excess_return_index",
        ),
        &economy,
        2000,
    );
    let pairs = sample
        .column("a.excess_return_index")
        .column(12)
        .to_shape((1000, 2))
        .unwrap()
        .mean_axis(Axis(1))
        .unwrap();
    let verdict = sample.scenarios.validate(0..2001).unwrap();
    assert_eq!((verdict.trials(), verdict.samples(), verdict.unpaired_trials()), (2001, 1000, 1));
    let test = verdict.tests().iter().find(|test| test.kind() == TestKind::Martingale).unwrap();
    assert_near(test.estimate(), pairs.mean().unwrap(), 1e-14);
    assert_near(test.standard_error(), pairs.std(1.0) / 1000_f64.sqrt(), 1e-14);
    assert_near((test.band().end() - test.estimate()) / test.standard_error(), 1.962_34, 1e-4);
    assert!(matches!(
        sample.scenarios.validate(0..98),
        Err(Error::TooFewSamples { samples: 49, .. })
    ));
}
