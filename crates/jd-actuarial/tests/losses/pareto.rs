//! The Pareto law, and the largest of N.

use jd_actuarial::Pareto;
use jd_actuarial::rand::Rng;
use jd_mc::Philox;
use proptest::prelude::*;

use crate::{assert_close, assert_refused, layer, log_uniform, seeded, truncated};

#[test]
fn the_reference_cases_hold_up_to_a_million_losses() {
    let rows = include_str!("../data/truncated_pareto.csv").lines().skip(1);
    assert_eq!(rows.clone().count(), 150);
    for row in rows {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let pareto = truncated(cells[0], cells[1], cells[2]);
        let largest = pareto.largest_of(cells[3] as u64).unwrap();
        let found = [pareto.mean(), pareto.variance().sqrt(), largest.mean(), largest.mean_log()];
        found
            .into_iter()
            .zip(&cells[4..])
            .for_each(|(found, &expected)| assert_close(found, expected, 1e-12));
    }
}

#[test]
fn the_mean_holds_on_and_near_its_limits() {
    for (alpha, mean) in [
        (-0.5, 37.0),
        (0.0, 21.4975768542),
        (1.0, 4.6516870566),
        (1.0 + 1e-13, 4.6516870566),
        (-1.0, 50.5),
        (0.5, 10.0),
        (2.0, 2.0 / 1.01),
    ] {
        assert_close(truncated(alpha, 1.0, 100.0).mean(), mean, 2e-11);
    }
}

#[test]
fn the_cases_that_defeat_clarks_formulas_hold() {
    let largest = |alpha, upper, count| truncated(alpha, 1.0, upper).largest_of(count).unwrap();
    assert_close(largest(1.5, 10.0, 60).mean(), 7.980177, 1e-7);
    assert_close(largest(1.0, 2.0, 60).mean_log(), 0.677010, 1e-6);
    assert_close(largest(0.57122, 437171.0 / 20000.0, 200).mean_log(), 3.043536, 2e-7);
}

#[test]
fn without_an_upper_point_moments_end_at_the_shape() {
    let pareto = Pareto::new(2.5, 2.0).unwrap();
    assert_close(pareto.moment(-1.5).unwrap(), 2.5 / 4.0 * 2f64.powf(-1.5), 1e-15);
    assert_close(pareto.variance(), 4.0 * 2.5 / (1.5 * 1.5 * 0.5), 1e-14);
    assert_close(pareto.layer_variance(layer(f64::INFINITY, 1.0)), pareto.variance(), 1e-12);
    assert_close(pareto.layer_mean(layer(f64::INFINITY, 8.0)), 8.0 / 1.5 / 32.0, 1e-14);
    assert_close(pareto.survival(2e100), 1e-250, 2e-13);
    let heavy = Pareto::new(1.0, 1.0).unwrap();
    assert_close(heavy.limited_expected_value(1e9).unwrap(), 1.0 + 1e9f64.ln(), 1e-13);
    let infinite = [
        pareto.moment(2.5).unwrap(),
        heavy.mean(),
        heavy.variance(),
        heavy.layer_mean(layer(f64::INFINITY, 5.0)),
        heavy.largest_of(3).unwrap().mean(),
        Pareto::new(2.0, 1.0).unwrap().layer_variance(layer(f64::INFINITY, 5.0)),
    ];
    assert_eq!(infinite, [f64::INFINITY; 6]);
    assert_refused(Pareto::new(0.01, 1.0).unwrap().quantile(0.9999), "too large");
    assert_refused(Pareto::new(-1.0, 1.0), "without an upper point");
    assert_refused(Pareto::truncated(1.0, 5.0..=5.0), "upper must be finite and above 5");
}

#[test]
fn the_largest_without_an_upper_point_has_its_finite_sums() {
    for count in [1, 2, 17, 1000, 1_000_000] {
        let (ranks, largest) = (
            (1..=count).rev().map(|rank| rank as f64),
            Pareto::new(2.5, 3.0).unwrap().largest_of(count).unwrap(),
        );
        let [mean, variance] =
            [1, 2].map(|power| ranks.clone().map(|rank| (2.5 * rank).powi(-power)).sum::<f64>());
        assert_close(largest.mean_log(), mean, 1e-12);
        assert_close(largest.log_moment(2.0).unwrap(), variance + mean * mean, 1e-12);
        assert_close(
            largest.moment(2.0).unwrap(),
            9.0 * ranks.map(|rank| -(-0.8 / rank).ln_1p()).sum::<f64>().exp(),
            1e-12,
        );
        // So far off, an upper point changes nothing.
        assert_close(
            truncated(2.5, 3.0, 1e90).largest_of(count).unwrap().moment(2.0).unwrap(),
            largest.moment(2.0).unwrap(),
            1e-12,
        );
    }
}

#[test]
fn samples_follow_the_cdf() {
    for pareto in
        [truncated(-2.0, 1.0, 5.0), truncated(0.0, 1.0, 1e4), Pareto::new(0.7, 3.0).unwrap()]
    {
        let mut levels: Vec<f64> =
            Philox::new(0).sample_iter(pareto).take(40_000).map(|loss| pareto.cdf(loss)).collect();
        levels.sort_by(f64::total_cmp);
        assert!(
            levels
                .iter()
                .zip(0..)
                .all(|(level, rank)| (level - f64::from(rank) / 40_000.0).abs() < 0.01)
        );
    }
}

fn any_pareto() -> impl Strategy<Value = Pareto> {
    let alpha = prop_oneof![-6.0..6.0f64, (-2..4i32).prop_map(f64::from), -60.0..60.0];
    (alpha, log_uniform(1e-6, 1e9), log_uniform(1e-3, 1e8)).prop_map(|(alpha, threshold, width)| {
        truncated(alpha, threshold, threshold * (1.0 + width))
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn all_is_continuous_in_the_shape(alpha in 0..3u8, shift in log_uniform(1e-300, 1e-11), sign in any::<bool>(), upper in log_uniform(1.01, 1e6), count in 1..100_000u64) {
        let values = |alpha: f64| {
            let (pareto, middle) = (truncated(alpha, 1.0, upper), upper.sqrt());
            let largest = pareto.largest_of(count).unwrap();
            [pareto.density(middle), pareto.cdf(middle), pareto.survival(middle), pareto.quantile(0.7).unwrap(), pareto.mean(), pareto.variance(), pareto.moment(2.0).unwrap(), pareto.layer_variance(layer(middle, middle)), largest.mean(), largest.mean_log(), largest.mode().unwrap()]
        };
        for (on, near) in values(f64::from(alpha)).into_iter().zip(values(f64::from(alpha) + if sign { shift } else { -shift })) {
            assert_close(near, on, 1e-12 + 100.0 * shift);
        }
    }

    #[test]
    fn quantiles_invert_the_cdf(pareto in any_pareto(), level in prop_oneof![log_uniform(1e-12, 1.0), log_uniform(1e-12, 1.0).prop_map(|tail| 1.0 - tail)], count in log_uniform(1.0, 1e6)) {
        let largest = pareto.largest_of(count as u64).unwrap();
        let round = |amount: f64| [amount * (1.0 - 1e-13), amount * (1.0 + 1e-13)];
        for [[cdf_below, survival_below], [cdf_above, survival_above]] in [
            round(pareto.quantile(level).unwrap()).map(|amount| [pareto.cdf(amount), pareto.survival(amount)]),
            round(largest.quantile(level).unwrap()).map(|amount| [largest.cdf(amount), largest.survival(amount)]),
        ] {
            prop_assert!(cdf_below <= level * (1.0 + 1e-12) && level <= cdf_above * (1.0 + 1e-12));
            prop_assert!(survival_above <= (1.0 - level) * (1.0 + 1e-12) && 1.0 - level <= survival_below * (1.0 + 1e-12));
        }
    }

    #[test]
    fn moments_obey_clarks_recurrence_and_match_their_integrals(pareto in any_pareto()) {
        let (upper, whole) = (pareto.upper().unwrap(), layer(f64::INFINITY, 0.0));
        assert_close(pareto.moment(2.0).unwrap(), pareto.mean() * truncated(pareto.alpha() - 1.0, pareto.threshold(), upper).mean(), 1e-13);
        assert_close(pareto.layer_mean(whole), pareto.mean(), 1e-12);
        assert_close(pareto.layer_variance(whole), pareto.variance(), 1e-11);
        for order in [0.5, 1.0, 3.0] {
            assert_close(pareto.largest_of(1).unwrap().moment(order).unwrap(), pareto.moment(order).unwrap(), 1e-12);
        }
    }

    #[test]
    fn a_layer_is_a_mixture_of_narrower_laws(pareto in any_pareto(), start in 0.01..0.5, end in 0.55..0.99) {
        let [low, high] = [start, end].map(|level| pareto.quantile(level).unwrap());
        let (inside, paid) = (truncated(pareto.alpha(), low, high), layer(high - low, low));
        let parts = [[start, 0.0, 0.0], [end - start, inside.mean() - low, inside.variance()], [1.0 - end, high - low, 0.0]];
        let mean: f64 = parts.iter().map(|[share, mean, _]| share * mean).sum();
        assert_close(pareto.layer_mean(paid), mean, 1e-10);
        assert_close(pareto.layer_variance(paid), parts.iter().map(|[share, own, variance]| share * (variance + (own - mean).powi(2))).sum(), 1e-10);
    }

    #[test]
    fn the_mode_is_the_top_of_the_density(alpha in -3.0..5.0, upper in log_uniform(1.5, 1e4), count in 1..40u64) {
        let pareto = truncated(alpha, 1.0, upper);
        let density = |amount: f64| pareto.density(amount) * pareto.cdf(amount).powi(count as i32 - 1);
        let top = density(pareto.largest_of(count).unwrap().mode().unwrap());
        prop_assert!((0..=200).all(|step| density(upper.powf(f64::from(step) / 200.0)) <= top * (1.0 + 1e-12)));
        let middle = upper.sqrt();
        assert_close((pareto.cdf(middle * 1.00001) - pareto.cdf(middle * 0.99999)) / (2e-5 * middle), pareto.density(middle), 1e-8 + 1e-10 / (middle * pareto.density(middle)));
    }
}

#[test]
fn a_law_pressed_against_one_end_keeps_both_sides_of_its_variance() {
    for pareto in [-3e4, 1e5].map(|alpha| truncated(alpha, 1.0, 100.0)) {
        assert_close(pareto.layer_variance(layer(f64::INFINITY, 0.0)), pareto.variance(), 1e-10);
    }
}
