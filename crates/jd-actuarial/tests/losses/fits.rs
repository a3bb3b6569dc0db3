//! Fits, their tests and their intervals.

use jd_actuarial::rand::Rng;
use jd_actuarial::{Bootstrap, FitMethod, LargeLosses, Pareto, UpperPoint};
use jd_mc::Philox;
use proptest::prelude::*;

use crate::{assert_close, assert_refused, log_uniform, seeded, truncated};

const SOUGHT: [FitMethod; 4] =
    [FitMethod::LogMoments, FitMethod::Moments, FitMethod::MeanMax, FitMethod::Aban];

fn sample(pareto: Pareto, count: usize, seed: u64) -> LargeLosses {
    let losses: Vec<f64> = Philox::new(seed).sample_iter(pareto).take(count).collect();
    LargeLosses::new(&losses, pareto.threshold()).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn each_fit_solves_its_equations_in_any_unit(alpha in -3.0..4.0, width in log_uniform(0.01, 1e6), count in log_uniform(3.0, 3000.0), seed: u64, unit in log_uniform(1e-9, 1e12)) {
        let losses = sample(truncated(alpha, 1.0, 1.0 + width), count as usize, seed);
        let scaled = LargeLosses::new(&losses.losses().iter().map(|loss| loss * unit).collect::<Vec<_>>(), unit).unwrap();
        let (count, mean_log) = (count as u64, losses.losses().iter().map(|loss| loss.ln()).sum::<f64>() / count.floor());
        for method in SOUGHT {
            let (fit, other) = (losses.fit(method).unwrap(), scaled.fit(method).unwrap());
            let (pareto, largest) = (fit.pareto(), fit.pareto().largest_of(count).unwrap());
            let pairs = match method {
                FitMethod::LogMoments => [[pareto.largest_of(1).unwrap().mean_log(), mean_log], [largest.mean_log(), losses.largest().ln()]],
                FitMethod::Moments => [[pareto.mean(), losses.mean()], [pareto.variance().sqrt(), losses.standard_deviation()]],
                FitMethod::MeanMax => [[pareto.mean(), losses.mean()], [largest.mean(), losses.largest()]],
                _ => [[pareto.largest_of(1).unwrap().mean_log(), mean_log], [pareto.upper().unwrap(), losses.largest()]],
            };
            assert_close(pairs[0][0], pairs[0][1], 1e-11);
            if fit.upper_point() == UpperPoint::Unbounded {
                prop_assert!(pareto.upper().is_none() && (pairs[1][0] < pairs[1][1] || pareto.alpha() < 2.1));
            } else {
                assert_close(pairs[1][0], pairs[1][1], 1e-10);
                assert_close(other.pareto().upper().unwrap(), unit * pareto.upper().unwrap(), 1e-8);
            }
            prop_assert!((other.pareto().alpha() - pareto.alpha()).abs() <= 1e-8 * (pareto.alpha().abs() + 1.0 / mean_log));
            prop_assert_eq!(fit.upper_point() == UpperPoint::BelowLargest, fit.log_likelihood() == f64::NEG_INFINITY);
        }
    }
}

#[test]
fn a_known_upper_point_gives_the_top_of_the_likelihood() {
    let losses = sample(truncated(0.4, 2.0, 90.0), 50, 0);
    let fit = losses.fit(FitMethod::KnownUpper(100.0)).unwrap();
    let likelihood = |alpha: f64| {
        losses
            .losses()
            .iter()
            .map(|loss| {
                (alpha * loss.powf(-alpha - 1.0) / (2f64.powf(-alpha) - 100f64.powf(-alpha))).ln()
            })
            .sum::<f64>()
    };
    assert_close(fit.log_likelihood(), likelihood(fit.pareto().alpha()), 1e-13);
    assert!(
        [-1e-5, 1e-5]
            .iter()
            .all(|shift| likelihood(fit.pareto().alpha() + shift) < fit.log_likelihood())
    );
    assert_refused(losses.fit(FitMethod::KnownUpper(10.0)), "which no loss may exceed");
}

#[test]
fn a_missing_or_impossible_upper_point_is_named() {
    let outlier =
        LargeLosses::new(&[1.0, 1.0, 1.1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.9, 400.0], 1.0).unwrap();
    let fit = outlier.fit(FitMethod::LogMoments).unwrap();
    assert_eq!(
        (fit.upper_point(), fit.pareto().upper(), outlier.at_threshold()),
        (UpperPoint::Unbounded, None, 2)
    );
    assert_eq!(fit.pareto().alpha(), outlier.truncation_test().alpha());
    let clustered = LargeLosses::new(&[4.9, 5.0, 5.0, 5.1, 5.1, 5.2, 5.2, 5.3, 6.0], 1.0).unwrap();
    assert_eq!(clustered.fit(FitMethod::Moments).unwrap().upper_point(), UpperPoint::BelowLargest);
    assert_refused(LargeLosses::new(&[1.0, 2.0, -3.0, 4.0], 1.0), "got -3");
    assert_refused(LargeLosses::new(&[1.0, 2.0, 3.0, 4.0], 3.0), "there are 2, with 2 below");
    assert_refused(LargeLosses::new(&[2.0; 9], 1.0), "all about the same");
}

#[test]
fn distances_are_those_of_the_definitions() {
    // Under α = 1/ln 2 the cdf at these losses is 0, 1 − 1/e and 1 − 1/e².
    let goodness = LargeLosses::new(&[1.0, 2.0, 4.0], 1.0)
        .unwrap()
        .fit(FitMethod::Untruncated)
        .unwrap()
        .goodness();
    assert_close(goodness.kolmogorov_smirnov(), 1.0 / 3.0, 1e-15);
    assert_close(
        goodness.cramer_von_mises(),
        2.0 / 36.0 + (0.5 - (-1f64).exp()).powi(2) + (1.0 / 6.0 - (-2f64).exp()).powi(2),
        1e-14,
    );
}

#[test]
fn intervals_cover_and_the_test_of_fit_has_its_size() {
    const RUNS: u64 = 300;
    let within = |count: usize, share: f64| {
        (count as f64 - share * RUNS as f64).abs() < 3.5 * (0.09 * RUNS as f64).sqrt()
    };
    for (pareto, count, method) in [
        (truncated(0.6, 1.0, 22.0), 21, FitMethod::LogMoments),
        (truncated(1.5, 1.0, 100.0), 200, FitMethod::LogMoments),
        (truncated(0.6, 1.0, 22.0), 21, FitMethod::Aban),
        (truncated(1.0, 1.0, 100.0), 36, FitMethod::Moments),
        (truncated(1.0, 1.0, 100.0), 10, FitMethod::KnownUpper(100.0)),
        (Pareto::new(1.2, 1.0).unwrap(), 10, FitMethod::Untruncated),
    ] {
        let runs: Vec<_> = (0..RUNS)
            .map(|seed| {
                Bootstrap::default()
                    .with_samples(99)
                    .with_seed(RUNS + seed)
                    .run(&sample(pareto, count, seed), method)
                    .unwrap()
            })
            .collect();
        let alpha = runs.iter().filter(|run| run.alpha().contains(&pareto.alpha())).count();
        let upper = runs
            .iter()
            .filter(|run| run.upper().is_some_and(|upper| upper.contains(&pareto.upper().unwrap())))
            .count();
        let rejected = runs.iter().filter(|run| run.cramer_von_mises_p_value() <= 0.1).count();
        assert!(
            within(alpha, 0.9)
                && (runs[0].upper().is_none() || within(upper, 0.9))
                && within(rejected, 0.1),
            "{method:?}: {alpha} {upper} {rejected}"
        );
    }
}

#[test]
fn a_wrong_law_is_rejected_and_its_shape_drifts() {
    let amounts: Vec<f64> = Philox::new(0)
        .sample_iter(jd_actuarial::Severity::lognormal(1.5, 0.6).unwrap())
        .take(2000)
        .collect();
    let losses = LargeLosses::new(&amounts, 1.0).unwrap();
    let run = |seed| {
        Bootstrap::default()
            .with_samples(99)
            .with_seed(seed)
            .run(&losses, FitMethod::LogMoments)
            .unwrap()
    };
    assert!(run(0).kolmogorov_smirnov_p_value() == 0.01 && run(0) == run(0) && run(0) != run(1));
    let higher: Vec<LargeLosses> = losses
        .higher_thresholds(8)
        .into_iter()
        .map(|threshold| losses.above(threshold).unwrap())
        .collect();
    assert!(
        higher.len() == 8 && higher[7].losses().len() == 10 && higher[7].below_threshold() == 1990
    );
    assert!(higher[3].truncation_test().alpha() > 3.0 * losses.truncation_test().alpha());
}
