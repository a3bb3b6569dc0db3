//! Claim counts and severities.

use jd_actuarial::rand::Rng;
use jd_actuarial::{ClaimCount, Severity, Urn};
use jd_mc::Philox;

use crate::{assert_close, assert_refused, layer};

fn urn(black: f64, red: f64, added: f64) -> Urn {
    Urn::new(black, red).unwrap().with_added(added).unwrap()
}

#[test]
fn each_count_has_its_moments_and_its_samples() {
    for count in [
        ClaimCount::poisson(0.0),
        ClaimCount::poisson(3.5),
        ClaimCount::poisson(1e5),
        ClaimCount::negative_binomial(1.0, 1.2),
        ClaimCount::negative_binomial(2.0, 300.0),
        ClaimCount::negative_binomial(1e4, 1e4 + 1e-6),
        ClaimCount::binomial(10, 0.3),
        ClaimCount::binomial(7, 1.0),
        ClaimCount::binomial(1_000_000_000, 1e-7),
        ClaimCount::polya(urn(2.0, 5.0, 1.0), 30),
        ClaimCount::polya(urn(1.0, 2.0, 9.0), 500),
        ClaimCount::polya(urn(1.0, 9.0, 0.0), 1_000_000),
    ] {
        let count = count.unwrap();
        let probabilities: Vec<f64> =
            (0..110_000).map(|claims| count.probability(claims)).collect();
        let moment = |centre: f64, power| {
            probabilities
                .iter()
                .zip(0..)
                .map(|(probability, claims)| probability * (f64::from(claims) - centre).powi(power))
                .sum::<f64>()
        };
        assert_close(moment(0.0, 0), 1.0, 1e-11);
        assert_close(moment(0.0, 1), count.mean(), 1e-11);
        assert_close(moment(count.mean(), 2), count.variance(), 1e-11);
        let samples: Vec<u64> = Philox::new(0).sample_iter(&count).take(40_000).collect();
        for point in
            [0.0, count.mean(), count.mean() + count.variance().sqrt()].map(|point| point as usize)
        {
            let share =
                samples.iter().filter(|&&claims| claims <= point as u64).count() as f64 / 40_000.0;
            assert!(
                (share - probabilities[..=point].iter().sum::<f64>()).abs() < 0.01,
                "{point} {share}"
            );
        }
    }
}

#[test]
fn the_urn_has_mckeans_probabilities_and_tends_to_its_limit() {
    assert_close(
        ClaimCount::polya(urn(2.0, 5.0, 3.0), 2).unwrap().probability(2),
        2.0 / 7.0 * 5.0 / 10.0,
        1e-15,
    );
    for draws in [100, 10_000, 1_000_000] {
        let urn = urn(2.0, draws as f64 - 2.0, 0.5);
        let (exact, limit) =
            (ClaimCount::polya(urn, draws).unwrap(), ClaimCount::polya_limit(urn, draws).unwrap());
        assert_close(limit.variance(), 3.0, 1e-15);
        assert!(
            (0..30).all(|claims| (exact.probability(claims) - limit.probability(claims)).abs()
                < 1.0 / draws as f64)
        );
    }
    assert_refused(ClaimCount::negative_binomial(2.0, 1.0), "cannot be below the mean");
}

#[test]
fn severities_have_their_closed_forms() {
    let lognormal = |mu: f64, sigma: f64| {
        (Severity::lognormal(mu, sigma), (mu + 0.5 * sigma * sigma).exp(), (sigma * sigma).exp_m1())
    };
    let gamma =
        |shape: f64, scale: f64| (Severity::gamma(shape, scale), shape * scale, shape.recip());
    for (severity, mean, relative_variance) in [
        lognormal(12.0, 1.5),
        lognormal(-30.0, 5.0),
        lognormal(0.0, 1e-3),
        lognormal(3.0, 1e-4),
        gamma(0.01, 1e9),
        gamma(2.080522, 1.0),
        gamma(1e5, 1e-9),
        (Severity::lognormal_with_moments(5.0, 10.0), 5.0, 4.0),
        (Severity::empirical(&[1.0, 3.0, 0.0, 0.0]), 1.0, 1.5),
        (Severity::from_survival(|loss| (1.0 + loss).powi(-3)), 0.5, 3.0),
        (Severity::from_cdf(|loss| loss / 7.0 - (loss / 7.0 - 1.0).max(0.0)), 3.5, 1.0 / 3.0),
        // A geometric law, whose cdf is all jumps.
        (Severity::from_survival(|loss| 0.5f64.powf(loss.floor() + 1.0)), 1.0, 2.0),
    ] {
        let severity = severity.unwrap();
        assert_close(severity.mean().unwrap(), mean, 1e-12);
        assert_close(severity.variance().unwrap(), mean * mean * relative_variance, 1e-11);
        let amount = severity.quantile(0.8).unwrap();
        assert!(severity.cdf(amount * (1.0 - 1e-12)) < 0.8 && severity.cdf(amount) >= 0.8 - 1e-12);
        let below = Philox::new(0)
            .sample_iter(&severity)
            .take(20_000)
            .filter(|&loss| loss <= amount)
            .count();
        assert!((below as f64 / 20_000.0 - severity.cdf(amount)).abs() < 0.012, "{severity:?}");
    }
    assert_close(
        Severity::gamma(0.5, 1.0).unwrap().quantile(0.01).unwrap(),
        7.8543928955e-5,
        1e-11,
    );
}

#[test]
fn layers_cut_and_compose() {
    let exponential = Severity::exponential(1.0).unwrap();
    let paid = exponential.in_layer(layer(5.0, 29.0)).in_layer(layer(9.0, 1.0));
    let (reached, through) = ((-30f64).exp(), (-4f64).exp());
    assert_close(paid.mean().unwrap(), reached * (1.0 - through), 1e-13);
    assert_close(
        paid.variance().unwrap(),
        2.0 * reached * (1.0 - 5.0 * through) - (reached * (1.0 - through)).powi(2),
        1e-13,
    );
    assert_eq!(
        [paid.survival(-1.0), paid.survival(4.0), paid.quantile(0.99).unwrap()],
        [1.0, 0.0, 0.0]
    );
    assert_close(exponential.limited_expected_value(2.0).unwrap(), -(-2f64).exp_m1(), 1e-14);
    let narrow = Severity::from(crate::truncated(1.0, 10.0, 20.0));
    assert_eq!(
        [layer(3.0, 2.0), layer(3.0, 20.0)]
            .map(|layer| [narrow.in_layer(layer).mean(), narrow.in_layer(layer).variance()]),
        [[Ok(3.0), Ok(0.0)], [Ok(0.0), Ok(0.0)]]
    );
}

#[test]
fn a_function_that_hides_its_tail_or_is_no_cdf_is_refused() {
    let heavy = Severity::from_cdf(|loss| 1.0 - (1.0 + loss).powf(-1.5)).unwrap();
    assert_refused(heavy.mean(), "survival function");
    assert_close(heavy.limited_expected_value(99.0).unwrap(), 1.8, 1e-12);
    let seen = Severity::from_survival(|loss| (1.0 + loss).powf(-1.5)).unwrap();
    assert_close(seen.mean().unwrap(), 2.0, 1e-12);
    assert_refused(seen.variance(), "may not exist");
    for cdf in
        [|_| 0.5, |_| f64::NAN, |loss: f64| loss.sin().abs() * 0.9, |loss: f64| 0.3 + 3.0 * loss]
    {
        assert_refused(Severity::from_cdf(cdf), "no distribution");
    }
    assert_refused(Severity::empirical(&[1.0, -2.0]), "got -2");
    assert_refused(Severity::discrete(&[1.0, 2.0], &[0.5, 0.6]), "the sum of the probabilities");
}
