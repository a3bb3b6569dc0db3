//! What a trial does and does not depend on.

use jd_esg::ndarray::concatenate;

use super::identities::EVERY_OUTPUT;
use super::*;
use crate::support::assert_near;

fn generator() -> Generator {
    Generator::default().with_years(2.0).with_steps_per_year(4).with_subdivisions(3).with_seed(5)
}

#[test]
fn adding_an_output_changes_no_number() {
    let every = Sample::new(&with_outputs(generator(), EVERY_OUTPUT), &rich(), 70);
    for output in EVERY_OUTPUT.split_whitespace() {
        let alone = Sample::new(&with_outputs(generator(), output), &rich(), 70);
        assert!(alone.scenarios.columns().len() > 3);
        alone
            .scenarios
            .columns()
            .iter()
            .for_each(|title| assert_eq!(alone.column(title), every.column(title), "{title}"));
    }
}

#[test]
fn threads_and_shards_change_no_number() {
    let economy =
        rich().with_correlations(pair(["a", "b"], 0.2).with_return_targets(true)).unwrap();
    for is_antithetic in [false, true] {
        let generator = with_outputs(generator().with_antithetic(is_antithetic), EVERY_OUTPUT);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Sample::new(&generator, &economy, 300))
        });
        assert_eq!(one.values, three.values);
        let shards =
            [0..1, 1..37, 37..129, 129..300].map(|trials| one.scenarios.values(trials).unwrap());
        assert_eq!(
            concatenate(Axis(0), &shards.each_ref().map(|shard| shard.view())).unwrap(),
            one.values
        );
    }
    assert_ne!(
        Sample::new(&generator(), &rich(), 2).values,
        Sample::new(&generator().with_seed(6), &rich(), 2).values
    );
}

#[test]
fn subdivisions_keep_the_shocks_and_the_jumps_of_a_step() {
    let economy = Economy::new(fixed(), vec![asset("a", merton(0.2, [3.0, -0.1, 0.1]))]).unwrap();
    let [whole, cut] = [1, 7]
        .map(|parts| Sample::new(&generator().with_subdivisions(parts), &economy, 100).values);
    whole.iter().zip(&cut).for_each(|(whole, cut)| assert_near(cut / whole, 1.0, 1e-13));
}

#[test]
fn an_odd_trial_mirrors_the_one_before() {
    let economy = Economy::new(fixed(), vec![asset("a", merton(0.2, [3.0, -0.1, 0.1]))]).unwrap();
    let sample = Sample::new(
        &with_outputs(generator().with_antithetic(true), "z_score number_of_jumps"),
        &economy,
        100,
    );
    let (shocks, jumps) = (sample.column("a.z_score"), sample.column("a.number_of_jumps"));
    for trial in (0..100).step_by(2) {
        assert_eq!(
            (shocks.row(trial), jumps.row(trial)),
            ((-&shocks.row(trial + 1)).view(), jumps.row(trial + 1))
        );
    }
}
