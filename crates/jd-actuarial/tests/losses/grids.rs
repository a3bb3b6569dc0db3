//! The grid itself: lattices, its length, and what it loses.

use jd_actuarial::{AggregateModel, Aggregator, ClaimCount, GridMethod, Pareto, Severity};
use proptest::prelude::*;

use crate::{assert_close, assert_refused, log_uniform, seeded, truncated};

fn thousand_claims(unit: f64) -> AggregateModel {
    AggregateModel::new(
        ClaimCount::poisson(1000.0).unwrap(),
        Severity::discrete(&[unit, 2.0 * unit, 3.0 * unit], &[0.25, 0.5, 0.25]).unwrap(),
    )
}

fn both() -> [Aggregator; 2] {
    [GridMethod::Fft, GridMethod::Panjer].map(|method| Aggregator::default().with_method(method))
}

#[test]
fn a_lattice_is_exact_though_the_chance_of_no_claim_underflows() {
    for (aggregator, unit) in
        both().iter().flat_map(|aggregator| [1.0, 0.1, 2500.0].map(|unit| (aggregator, unit)))
    {
        let law = aggregator.distribution(&thousand_claims(unit)).unwrap();
        assert_close(law.grid().mean(), 2000.0 * unit, 1e-11);
        assert_close(law.cdf(2000.0 * unit).unwrap().value(), 0.5053959927, 1e-10);
        assert_close(law.quantile(0.995).unwrap().value(), 2175.0 * unit, 1e-15);
        assert!(law.grid().probabilities().iter().all(|&probability| probability >= 0.0));
    }
}

#[test]
fn a_level_on_a_step_of_the_cdf_takes_that_step() {
    let coins = AggregateModel::new(
        ClaimCount::binomial(4, 0.5).unwrap(),
        Severity::empirical(&[10.0]).unwrap(),
    );
    let law = Aggregator::default().distribution(&coins).unwrap();
    assert_eq!(
        [0.0625, 0.3125, 0.3126, 0.6875, 0.9999].map(|level| law.quantile(level).unwrap().value()),
        [0.0, 10.0, 20.0, 20.0, 40.0]
    );
    assert_close(law.tail_mean(0.875).unwrap().value(), 35.0, 1e-12);
}

#[test]
fn a_short_grid_is_refused_or_does_not_wrap() {
    for aggregator in both() {
        let short = aggregator.clone().with_grid(1.0, 2048).unwrap();
        assert_refused(
            short.distribution(&thousand_claims(1.0)),
            "ends at 2047, with a probability of 0.2385",
        );
        let allowed =
            short.with_most_mass_lost(0.3).unwrap().distribution(&thousand_claims(1.0)).unwrap();
        assert_close(allowed.cdf(2000.0).unwrap().value(), 0.5053959927, 1e-7);
        assert!(allowed.cdf(1000.0).unwrap().value() < 1e-7);
        assert_refused(allowed.quantile(0.995), "more buckets");

        let gamma = AggregateModel::new(
            ClaimCount::poisson(1e-3).unwrap(),
            Severity::gamma(2.080522, 1.0).unwrap(),
        );
        let to_six = aggregator.with_grid(6.0 / 1000.5, 1001).unwrap();
        assert_refused(to_six.distribution(&gamma), "beyond it");
        assert_close(
            to_six
                .with_most_mass_lost(1.0)
                .unwrap()
                .distribution(&gamma)
                .unwrap()
                .grid()
                .mass_lost(),
            1.96e-5,
            1e-2,
        );
    }
}

#[test]
fn the_callers_grid_gives_values_with_its_own_error() {
    let model = AggregateModel::new(
        ClaimCount::poisson(100.0).unwrap(),
        truncated(1.5, 1.0, 1000.0).into(),
    );
    for buckets in [1 << 10, 12_345, 1 << 16] {
        let law = Aggregator::default()
            .with_grid(8192.0 / buckets as f64, buckets)
            .unwrap()
            .distribution(&model)
            .unwrap();
        let quantile = law.quantile(0.995).unwrap();
        // From numpy's FFT on 2²⁰ buckets, to two decimals.
        assert!(
            (quantile.value() - 831.02).abs() < quantile.error() + 0.005
                && quantile.error() < 2.0 * law.grid().step(),
            "{quantile}"
        );
        assert!(law.grid_mean_error().unwrap().abs() < 1e-11);
    }
}

fn any_severity() -> impl Strategy<Value = Severity> {
    let severity = prop_oneof![
        (-3.0..5.0, log_uniform(1e-3, 1e9)).prop_map(|(alpha, width)| Ok(truncated(
            alpha,
            1.0,
            1.0 + width
        )
        .into())),
        (-9.0..20.0, log_uniform(0.01, 3.0)).prop_map(|(mu, sigma)| Severity::lognormal(mu, sigma)),
        log_uniform(0.02, 1e3).prop_map(|shape| Severity::gamma(shape, 1e4)),
        prop::collection::vec(log_uniform(1.0, 1e5), 1..30)
            .prop_map(|losses| Severity::empirical(&losses)),
        prop::collection::vec((0..3000).prop_map(|cents| f64::from(cents) / 100.0), 1..9)
            .prop_map(|losses| Severity::empirical(&losses)),
    ];
    let cut = prop::option::of((0.001..0.999, log_uniform(0.01, 100.0)));
    (severity, cut).prop_map(|(severity, cut)| {
        let severity = severity.unwrap();
        cut.map_or(severity.clone(), |(level, width)| {
            severity.in_layer(crate::layer(
                width * (severity.mean().unwrap() + 1e-9),
                severity.quantile(level).unwrap(),
            ))
        })
    })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_default_grid_keeps_the_mean_and_answers_stand_on_a_finer_one(severity in any_severity(), mean in log_uniform(1e-3, 1e7), odds in prop_oneof![Just(0.0), log_uniform(0.01, 100.0)], level in prop_oneof![0.01..0.99, Just(0.9999)]) {
        let model = AggregateModel::new(ClaimCount::negative_binomial(mean, mean * (1.0 + odds)).unwrap(), severity);
        let [usual, fine] = [1e-4, 1e-5].map(|tolerance| Aggregator::default().with_tolerance(tolerance).unwrap().distribution(&model).unwrap());
        prop_assert!(usual.grid_mean_error().is_none_or(|error| error.abs() < 1e-8), "{:?}", usual.grid_mean_error());
        for [usual, fine] in [[&usual, &fine].map(|law| law.quantile(level).unwrap()), [&usual, &fine].map(|law| law.tail_mean(level).unwrap())] {
            prop_assert!((usual.value() - fine.value()).abs() <= usual.error() + fine.error() && usual.error() <= 1e-4 * usual.value(), "{usual} {fine}");
        }
    }
}

#[test]
fn claims_off_the_grid_are_within_their_error_of_the_lattice() {
    for (mean, values, amount) in [
        (0.546, &[1822.83, 1822.89, 1822.81, 1822.84][..], 3645.66),
        (321.0, &[63.13, 63.14, 63.11, 63.07], 22_000.0),
        (3.05, &[680.93, 3.72], 2723.72),
    ] {
        // A shift of 1e-9 takes the values off any lattice, and changes nothing that is asked here.
        let [exact, stray] = [0.0, 1e-9].map(|shift| {
            let values: Vec<f64> = values
                .iter()
                .zip(0..)
                .map(|(value, place)| value * (1.0 - shift * f64::from(place)))
                .collect();
            AggregateModel::new(
                ClaimCount::poisson(mean).unwrap(),
                Severity::empirical(&values).unwrap(),
            )
        });
        let exact =
            Aggregator::default().with_grid(0.01, 1 << 22).unwrap().distribution(&exact).unwrap();
        let stray =
            Aggregator::default().with_tolerance(1e-3).unwrap().distribution(&stray).unwrap();
        let [exact, stray] = [exact, stray].map(|law| {
            [law.quantile(0.99), law.tail_mean(0.99), law.stop_loss(amount), law.cdf(amount)]
                .map(Result::unwrap)
        });
        for (exact, stray) in exact.into_iter().zip(stray) {
            assert!((exact.value() - stray.value()).abs() <= stray.error(), "{stray} for {exact}");
        }
    }
}

/// With at most one claim, the tail mean is the claim's own. Its tail here is far shorter than a step.
#[test]
fn a_tail_mean_where_the_density_ends() {
    let aggregator = Aggregator::default().with_tolerance(1e-2).unwrap();
    for step in 0..200 {
        let upper = 1.001 + 0.0003 * f64::from(step);
        let claim = Pareto::truncated(-1.2, 1.0..=upper).unwrap();
        let quantile = claim.quantile(0.97).unwrap();
        let expected =
            quantile + (claim.mean() - claim.limited_expected_value(quantile).unwrap()) / 0.03;
        let model = AggregateModel::new(ClaimCount::binomial(1, 1.0 / 3.0).unwrap(), claim.into());
        let found = aggregator.distribution(&model).unwrap().tail_mean(0.99).unwrap();
        assert!((found.value() - expected).abs() <= found.error(), "{found:?} for {expected}");
    }
}

/// The level is just under the probability of at most 37 claims, so the quantile is at the top of their sum.
#[test]
fn a_quantile_at_the_edge_of_a_gap() {
    let (claim, count) =
        (Pareto::truncated(-2.5, 1.0..=1.008).unwrap(), ClaimCount::binomial(62, 0.4632).unwrap());
    let [below, up_to] =
        [36, 37].map(|most| (0..=most).map(|claims| count.probability(claims)).sum::<f64>());
    let model = AggregateModel::new(count, claim.into());
    let law = Aggregator::default().with_tolerance(1e-2).unwrap().distribution(&model).unwrap();
    for share in [1e-2, 1e-3, 1e-4, 1e-5] {
        let found = law.quantile(up_to - share * (up_to - below)).unwrap();
        assert!((found.value() - 37.0 * 1.006).abs() <= found.error() + 37.0 * 0.002, "{found:?}");
    }
}
