//! Matrices that are refused, and targets for returns.

use jd_esg::Error;

use super::*;
use crate::support::assert_near;

fn three(values: [[f64; 8]; 3]) -> Economy {
    Economy::new(
        fixed(),
        ["a", "b", "c"].into_iter().zip(values).map(|(name, values)| asset(name, values)).collect(),
    )
    .unwrap()
}

/// The example of Higham (2002), section 4.
#[test]
fn an_invalid_matrix_is_refused_with_the_nearest_valid_one() {
    let with = |rows: &[Vec<f64>]| {
        three([CALM; 3]).with_correlations(correlations(&["a", "b", "c"], rows))
    };
    let Err(Error::NotPositiveSemiDefinite { nearest, .. }) =
        with(&[vec![1.0, 1.0, 0.0], vec![1.0; 3], vec![0.0, 1.0, 1.0]])
    else {
        panic!("it was accepted");
    };
    [(0, 1, 0.7607), (1, 2, 0.7607), (0, 2, 0.1573)]
        .into_iter()
        .for_each(|(row, column, entry)| assert_near(nearest[row][column], entry, 5e-5));
    assert!(with(&nearest).is_ok());
}

#[test]
fn a_singular_matrix_is_valid() {
    let economy = three([merton(0.2, [0.0; 3]); 3])
        .with_correlations(correlations(&["a", "b", "c"], &[[1.0; 3]; 3]))
        .unwrap();
    let sample = Sample::new(&Generator::default().with_years(2.0), &economy, 10);
    assert_eq!(sample.column("a.total_return_index"), sample.column("c.total_return_index"));
    assert!(sample.scenarios.validate(0..2000).unwrap().passed());
}

#[test]
fn independent_jumps_dilute_by_the_diffusions_share_of_the_deviation() {
    let economy = three([merton(0.2, [1.0, -0.1, 0.1]), merton(0.15, [0.5, 0.0, 0.2]), CALM]);
    let share = (0.04 / 0.06 * 0.0225 / 0.0425_f64).sqrt();
    let plan = |target| {
        Generator::default().with_years(5.0).plan(
            &economy
                .clone()
                .with_correlations(pair(["a", "b"], target).with_return_targets(true))?,
        )
    };
    let solved = plan(0.5).unwrap().solved_correlations().cloned().collect::<Vec<_>>();
    assert_eq!(solved.len(), 1);
    assert_near(solved[0].shock_correlation(), 0.5 / share, 4.0 * 3e-4 / share);
    let Err(Error::OutOfReach { reachable, alone: true, .. }) = plan(-0.6) else {
        panic!("it was reached")
    };
    assert_near(reachable, -share, 3e-3);
}

#[test]
fn targets_may_be_out_of_reach_only_together() {
    let economy = three([merton(0.2, [1.0, -0.1, 0.1]); 3]);
    let rows = [[1.0, -0.4, -0.4], [-0.4, 1.0, -0.4], [-0.4, -0.4, 1.0]];
    let economy = economy
        .with_correlations(correlations(&["a", "b", "c"], &rows).with_return_targets(true))
        .unwrap();
    let Err(Error::OutOfReach { reachable, alone: false, .. }) =
        Generator::default().plan(&economy)
    else {
        panic!("they were reached")
    };
    assert_near(reachable, -0.5 * 0.04 / 0.06, 5e-3);
}

#[test]
fn realised_correlations_hit_their_targets() {
    let exposed =
        |name, values, exposure| asset(name, values).with_exposure("world", exposure).unwrap();
    let assets = vec![exposed("a", ROUGH, 1.0), exposed("b", CALM, 0.4), asset("c", ROUGH)];
    let rows = [[1.0, 0.55, -0.2], [0.55, 1.0, -0.1], [-0.2, -0.1, 1.0]];
    let economy = Economy::new_with_factors(vasicek(), assets, vec![asset("world", CALM)]).unwrap();
    let economy = economy
        .with_correlations(correlations(&["a", "b", "c"], &rows).with_return_targets(true))
        .unwrap();
    let sample = Sample::new(
        &with_outputs(Generator::default().with_years(10.0), "excess_return_index"),
        &economy,
        8000,
    );
    let scores = ["a", "b", "c"].map(|name| {
        let logs = sample.column(&format!("{name}.excess_return_index")).ln();
        let returns = steps(&logs) - starts(&logs);
        (&returns - returns.mean().unwrap()) / returns.std(0.0)
    });
    for (first, second) in [(0, 1), (0, 2), (1, 2)] {
        // The influence of each trial on the pooled correlation.
        let (left, right, target) = (&scores[first], &scores[second], rows[first][second]);
        assert_mean(
            (left * right - (left.pow2() + right.pow2()) * (0.5 * target))
                .mean_axis(Axis(1))
                .unwrap(),
            0.0,
        );
    }
}

#[test]
fn shocks_within_one_return_must_be_independent() {
    let message = rich().with_correlations(pair(["b", "world"], 0.1)).unwrap_err().to_string();
    assert!(message.contains("both move one asset's return"), "{message}");
}

#[test]
fn factors_reach_what_own_shocks_cannot() {
    let exposed =
        |name, factor| asset(name, merton(0.05, [0.0; 3])).with_exposure(factor, 1.0).unwrap();
    let plan = |second, correlations: Correlations| {
        let factors = ["f", "g"].map(|name| asset(name, merton(0.2, [0.0; 3])));
        let economy = Economy::new_with_factors(
            vasicek(),
            vec![exposed("a", "f"), exposed("b", second)],
            factors.into(),
        )?;
        Generator::default()
            .with_years(2.0)
            .plan(&economy.with_correlations(correlations.with_return_targets(true))?)
    };
    // As correlations of shocks, these would be invalid.
    let solved = plan(
        "f",
        correlations(&["rate", "a", "b"], &[[1.0, 0.3, -0.3], [0.3, 1.0, 0.94], [-0.3, 0.94, 1.0]]),
    )
    .unwrap();
    assert_near(
        solved.solved_correlations().next().unwrap().shock_correlation(),
        (0.94 * 0.0425 - 0.04) / 0.0025,
        0.02,
    );
    let rows =
        [[1.0, 0.8, 0.0, 0.0], [0.8, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.9], [0.0, 0.0, 0.9, 1.0]];
    let Err(Error::OutOfReach { reachable, .. }) =
        plan("g", correlations(&["f", "g", "a", "b"], &rows))
    else {
        panic!("it was reached")
    };
    assert_near(reachable, (0.8 * 0.04 + 0.0025) / 0.0425, 3e-3);
}
