//! Aggregate laws against exact series, and against each other.

use jd_actuarial::{
    AggregateModel, Aggregator, ClaimCount, Estimate, GridMethod, LossSimulator, Pareto,
    SampleMean, Severity, Urn,
};
use jd_math::incomplete_gamma::gamma_tails;
use jd_math::roots::Bracket;
use proptest::prelude::*;

use crate::{assert_close, assert_refused, layer, log_uniform, seeded, truncated};

/// The estimate's error covers its miss, and is within the tolerance or the floor.
#[track_caller]
fn assert_honest(found: Result<Estimate, jd_actuarial::Error>, expected: f64, floor: f64) {
    let found = found.unwrap();
    assert!(
        (found.value() - expected).abs() <= found.error() + 1e-10 * expected
            && found.error() <= 1e-4 * expected + floor,
        "{found} for {expected}"
    );
}

/// A sum over the counts of claims that can matter.
fn over_counts(count: &ClaimCount, term: impl Fn(f64) -> f64) -> f64 {
    let reach = 40.0 + 10.0 * count.variance().sqrt() + 40.0 * count.variance() / count.mean();
    ((count.mean() - reach).max(1.0) as u64..(count.mean() + reach) as u64)
        .map(|claims| count.probability(claims) * term(claims as f64))
        .sum()
}

fn root(guess: f64, level: f64, survival: impl Fn(f64) -> f64) -> f64 {
    if survival(0.0) <= 1.0 - level {
        0.0
    } else {
        guess
            * Bracket::root_near(1.0, 1e-4, |log| 1.0 - level - survival(guess * (log - 1.0).exp()))
                .unwrap()
                .exp()
            / 1f64.exp()
    }
}

/// Sums of gamma claims of scale 1 are gamma.
struct GammaSum(ClaimCount, f64);

impl GammaSum {
    fn model(&self) -> AggregateModel {
        AggregateModel::new(self.0.clone(), Severity::gamma(self.1, 1.0).unwrap())
    }

    /// `E[S^order; S > amount]`.
    fn above(&self, order: i32, amount: f64) -> f64 {
        over_counts(&self.0, |claims| {
            (0..order).map(|step| claims * self.1 + f64::from(step)).product::<f64>()
                * gamma_tails(claims * self.1 + f64::from(order), amount.max(0.0))[1]
        })
    }

    fn stop_loss(&self, amount: f64) -> f64 {
        self.above(1, amount) - amount * self.above(0, amount)
    }

    fn check(&self, aggregator: &Aggregator, levels: &[f64]) {
        let law = aggregator.distribution(&self.model()).unwrap();
        assert!(law.grid_mean_error().unwrap().abs() < 1e-8 && law.grid().mass_lost() < 1e-11);
        for &level in levels {
            let quantile =
                root(law.quantile(level).unwrap().value(), level, |amount| self.above(0, amount));
            assert_honest(law.quantile(level), quantile, 0.0);
            assert_honest(
                law.tail_mean(level),
                quantile + self.stop_loss(quantile) / (1.0 - level),
                0.0,
            );
            assert_honest(law.stop_loss(quantile), self.stop_loss(quantile), 1e-10 * quantile);
            assert_honest(
                law.survival(quantile),
                self.above(0, quantile),
                self.above(0, quantile * 0.9999) - self.above(0, quantile * 1.0001) + 1e-10,
            );
        }
    }
}

fn any_count() -> impl Strategy<Value = ClaimCount> {
    let count = prop_oneof![
        log_uniform(1e-3, 3e3).prop_map(ClaimCount::poisson),
        (log_uniform(0.01, 500.0), log_uniform(1e-6, 30.0))
            .prop_map(|(mean, odds)| ClaimCount::negative_binomial(mean, mean * (1.0 + odds))),
        (log_uniform(1.0, 2000.0), prop_oneof![0.01..1.0, Just(1.0)])
            .prop_map(|(trials, probability)| ClaimCount::binomial(trials as u64, probability)),
        (1..60u64, 0.1..5.0, 0.1..5.0).prop_map(|(draws, black, red)| ClaimCount::polya(
            Urn::new(black, red).unwrap(),
            draws
        )),
    ];
    count.prop_map(Result::unwrap)
}

proptest! {
    #![proptest_config(seeded(CASES))]

    #[test]
    fn gamma_claims_match_their_series(count in any_count(), shape in log_uniform(0.1, 30.0)) {
        GammaSum(count, shape).check(&Aggregator::default(), &[1e-4, 0.5, 0.995, 1.0 - 1e-7]);
    }

    /// The sum of `n` claims under Lévy's stable law is `n²` times one.
    #[test]
    fn claims_without_a_mean_match_their_series(count in any_count()) {
        let one = |amount: f64| libm::erf((0.5 / amount).sqrt());
        let law = Aggregator::default().distribution(&AggregateModel::new(count.clone(), Severity::from_survival(one).unwrap())).unwrap();
        for level in [1e-3, 0.5, 0.995, 1.0 - 1e-9] {
            let expected = root(law.quantile(level).unwrap().value(), level, |amount| over_counts(&count, |claims| one(amount / (claims * claims))));
            assert_honest(law.quantile(level), expected, 0.0);
        }
    }

    #[test]
    fn an_aggregate_layer_on_a_linear_part_matches_the_series(count in any_count(), linear in 0.0..1.0, attachment in 0.0..2.5, limit in prop_oneof![log_uniform(0.05, 5.0), Just(f64::INFINITY)]) {
        let (size, sum) = (2.0 * count.mean() + 1.0, GammaSum(count, 2.0));
        let (from, limit) = ((attachment - linear) * size, limit * size);
        let model = sum.model().with_linear_part(linear * size).unwrap().with_aggregate_layer(layer(limit, attachment * size));
        let law = Aggregator::default().distribution(&model).unwrap();
        let excess = |amount: f64| {
            let [zeroth, first, second] = [0, 1, 2].map(|order| if amount.is_finite() { sum.above(order, amount) } else { 0.0 });
            let (amount, zeroth) = (amount.min(1e9), if amount < 0.0 { 1.0 } else { zeroth });
            [first - amount * zeroth, second - 2.0 * amount * first + amount * amount * zeroth]
        };
        let ([low, low_square], [high, high_square]) = (excess(from), excess(from + limit));
        let variance = low_square - high_square - 2.0 * limit.min(1e9) * high - (low - high).powi(2);
        assert_honest(law.mean(), low - high, 1e-9 * size);
        let deviation = law.standard_deviation().unwrap();
        prop_assert!((deviation.value().powi(2) - variance).abs() <= 1e-4 * variance + 1e-9 * size * size, "{deviation} for {variance}");
        let quantile = (root(size, 0.9, |amount| sum.above(0, amount)) - from).clamp(0.0, limit);
        assert_honest(law.quantile(0.9), quantile, 1e-5 * attachment * size);
        assert_honest(law.tail_mean(0.9), quantile + (excess(from + quantile)[0] - high) / 0.1, 1e-5 * attachment * size + 1e-9 * size);
    }
}

const CASES: u32 = 24;

#[test]
fn a_million_claims_and_a_tight_tolerance_hold() {
    GammaSum(ClaimCount::poisson(1e6).unwrap(), 0.05).check(&Aggregator::default(), &[0.01, 0.995]);
    let sum = GammaSum(ClaimCount::poisson(10.0).unwrap(), 1.0);
    let fine = Aggregator::default()
        .with_tolerance(1e-6)
        .unwrap()
        .distribution(&sum.model())
        .unwrap()
        .quantile(0.99)
        .unwrap();
    assert_close(fine.value(), root(20.0, 0.99, |amount| sum.above(0, amount)), 1e-6);
    assert!(fine.error() < 1e-6 * fine.value());
    assert_refused(
        Aggregator::default().distribution(&sum.model()).unwrap().quantile(1.0 - 1e-15),
        "cannot compute the quantile",
    );
}

#[test]
fn panjer_matches_the_series_where_it_is_stable() {
    let panjer = Aggregator::default().with_method(GridMethod::Panjer);
    for count in [
        ClaimCount::poisson(2000.0),
        ClaimCount::negative_binomial(1.0, 1.2),
        ClaimCount::binomial(20, 0.45),
    ] {
        GammaSum(count.unwrap(), 1.5).check(&panjer, &[0.6, 0.995]);
    }
    assert_refused(
        panjer.distribution(&GammaSum(ClaimCount::binomial(20, 0.9).unwrap(), 1.5).model()),
        "use the FFT",
    );
}

#[test]
fn the_fft_panjer_and_simulation_agree() {
    let (pareto, few) = (
        Severity::from(truncated(0.6, 1.0, 500.0)),
        ClaimCount::negative_binomial(3.0, 5.0).unwrap(),
    );
    let model = |severity: Result<Severity, _>| AggregateModel::new(few.clone(), severity.unwrap());
    for model in [
        AggregateModel::new(
            ClaimCount::poisson(100.0).unwrap(),
            truncated(1.5, 1.0, 1000.0).into(),
        ),
        model(Ok(pareto.in_layer(layer(40.0, 10.0)))),
        model(Ok(pareto.clone()))
            .with_linear_part(5.0)
            .unwrap()
            .with_aggregate_layer(layer(900.0, 30.0)),
        model(Pareto::new(0.8, 1.0).map(Severity::from)).with_aggregate_layer(layer(1e4, 0.0)),
        model(Pareto::new(4.5, 1.0).map(Severity::from)),
        model(Severity::lognormal(10.0, 1.2)),
        model(Severity::empirical(
            &(1..200).map(|rank| 200.0 / f64::from(rank).powf(0.9)).collect::<Vec<_>>(),
        )),
    ] {
        let [fft, panjer] = [GridMethod::Fft, GridMethod::Panjer]
            .map(|method| Aggregator::default().with_method(method).distribution(&model).unwrap());
        let simulated = LossSimulator::default().simulate(&model).unwrap();
        let agree = |[fft, panjer]: [Estimate; 2], simulated: SampleMean| {
            assert!(
                (fft.value() - panjer.value()).abs() <= fft.error() + panjer.error(),
                "{fft} {panjer}"
            );
            assert!(
                (fft.value() - simulated.value()).abs()
                    <= 4.0 * simulated.standard_error() + fft.error(),
                "{fft} {simulated}"
            );
        };
        let (both, point) = ([&fft, &panjer], fft.quantile(0.9).unwrap().value());
        agree(both.map(|law| law.mean().unwrap()), simulated.mean());
        agree(both.map(|law| law.standard_deviation().unwrap()), simulated.standard_deviation());
        agree(both.map(|law| law.stop_loss(point).unwrap()), simulated.stop_loss(point).unwrap());
        agree(both.map(|law| law.cdf(point).unwrap()), simulated.cdf(point).unwrap());
        for level in [0.7, 0.99] {
            agree(both.map(|law| law.quantile(level).unwrap()), simulated.quantile(level).unwrap());
            agree(
                both.map(|law| law.tail_mean(level).unwrap()),
                simulated.tail_mean(level).unwrap(),
            );
        }
    }
}

#[test]
fn a_pareto_tail_is_taken_analytically_and_missing_moments_are_infinite() {
    let model = |count: Result<ClaimCount, _>, alpha| {
        AggregateModel::new(count.unwrap(), Pareto::new(alpha, 1.0).unwrap().into())
    };
    let law = |model: &AggregateModel| Aggregator::default().distribution(model).unwrap();
    let (single, pair) =
        (law(&model(ClaimCount::binomial(1, 0.5), 1.05)), model(ClaimCount::binomial(2, 1.0), 1.0));
    for level in [0.6, 0.995, 1.0 - 1e-10] {
        let quantile = f64::powf(2.0 * (1.0 - level), -1.0 / 1.05);
        assert_honest(single.quantile(level), quantile, 0.0);
        assert_honest(single.tail_mean(level), 21.0 * quantile, 0.0);
        assert_honest(
            law(&pair).quantile(level),
            root(10.0, level, |amount| {
                if amount < 2.0 { 1.0 } else { 2.0 / amount * (1.0 + (amount - 1.0).ln() / amount) }
            }),
            0.0,
        );
    }
    assert_honest(single.mean(), 10.5, 0.0);
    assert!(
        single.grid().mass_lost() <= 1e-6
            && single.grid_mean_error().unwrap() < -0.1
            && law(&pair).grid_mean_error().is_none()
    );
    let moments = [
        single.standard_deviation(),
        law(&pair).mean(),
        law(&pair).tail_mean(0.5),
        law(&pair).stop_loss(9.0),
    ];
    assert_eq!(moments.map(|moment| moment.unwrap().value()), [f64::INFINITY; 4]);
    assert_eq!(LossSimulator::default().simulate(&pair).unwrap().mean().value(), f64::INFINITY);
}

#[test]
fn full_limits_keep_their_own_probabilities() {
    // A claim pays 0 or the whole limit, or else something in between.
    let (reached, through) = (2.0 * (-1f64).exp(), 2.0 * (-1.3f64).exp());
    let model = AggregateModel::new(
        ClaimCount::poisson(2.0).unwrap(),
        Severity::exponential(1.0).unwrap().in_layer(layer(0.3, 1.0)),
    );
    let law = Aggregator::default().distribution(&model).unwrap();
    assert_honest(law.cdf(0.0), (-reached).exp(), 0.0);
    let jump = law.cdf(0.3).unwrap().value() - law.cdf(0.3 - 1e-9).unwrap().value();
    assert_close(jump, through * (-reached).exp(), 1e-4);
    assert_eq!([0.4, 0.7, 0.95].map(|level| law.quantile(level).unwrap().value()), [0.0, 0.3, 0.6]);
}

#[test]
fn no_claims_leave_the_linear_part() {
    let heavy = Severity::from(Pareto::new(0.5, 1.0).unwrap());
    for (mean, severity) in [(0.0, heavy), (500.0, Severity::empirical(&[0.0]).unwrap())] {
        let model = AggregateModel::new(ClaimCount::poisson(mean).unwrap(), severity)
            .with_linear_part(7.0)
            .unwrap();
        let law = Aggregator::default().distribution(&model).unwrap();
        let values = [
            law.mean(),
            law.standard_deviation(),
            law.quantile(0.99),
            law.tail_mean(0.99),
            law.stop_loss(8.0),
            law.cdf(8.0),
        ];
        assert_eq!(values.map(|value| value.unwrap().value()), [7.0, 0.0, 7.0, 7.0, 0.0, 1.0]);
    }
}

#[test]
fn the_ripple_of_claims_of_nearly_one_size_is_not_washed_out() {
    for (mean, shape) in [(1050.0, 29_000.0), (3000.0, 1e5)] {
        GammaSum(ClaimCount::poisson(mean).unwrap(), shape)
            .check(&Aggregator::default(), &[0.9, 0.9999]);
    }
}

#[test]
fn a_grid_that_swamps_the_claims_owns_up_to_it() {
    let loose = Aggregator::default().with_tolerance(0.01).unwrap();
    for (aggregator, mean, amount) in [
        (loose, 1e5, 100_134.0),
        (Aggregator::default().with_grid(70.0, 256).unwrap(), 7125.0, 7483.0),
    ] {
        let sum = GammaSum(ClaimCount::poisson(mean).unwrap(), 1.0);
        let law = aggregator.distribution(&sum.model()).unwrap();
        for (found, expected) in [
            (law.survival(amount), sum.above(0, amount)),
            (law.quantile(0.99), root(mean, 0.99, |amount| sum.above(0, amount))),
        ] {
            assert!(
                found.as_ref().is_ok_and(|found| (found.value() - expected).abs() <= found.error()),
                "{found:?} for {expected}"
            );
        }
    }
}

#[test]
fn an_aggregate_layer_may_be_generous_remote_or_thin() {
    let law = |mean: f64, layer| {
        let sum = GammaSum(ClaimCount::poisson(mean).unwrap(), 1.0);
        (Aggregator::default().distribution(&sum.model().with_aggregate_layer(layer)).unwrap(), sum)
    };
    for (mean, limit) in [(1e4, 1e5), (10.0, 1e3), (10.0, 1e6), (10.0, 1e12)] {
        assert_honest(
            law(mean, layer(limit, 0.0)).0.standard_deviation(),
            (2.0 * mean).sqrt(),
            0.0,
        );
    }
    let [far, endless] =
        [1e12, f64::INFINITY].map(|limit| law(10.0, layer(limit, 15.0)).0.standard_deviation());
    assert_honest(far, endless.unwrap().value(), 0.0);
    assert!(law(0.1, layer(f64::INFINITY, 900.0)).0.tail_mean(0.5).unwrap().value() < 1e-9);
    let (thin, sum) = law(1e5, layer(300.0, 100_300.0));
    assert_honest(
        thin.tail_mean(0.5),
        2.0 * (sum.stop_loss(100_300.0) - sum.stop_loss(100_600.0)),
        0.0,
    );

    let heavy = AggregateModel::new(
        ClaimCount::binomial(1, 1.0).unwrap(),
        Pareto::new(0.03, 1.0).unwrap().into(),
    );
    let law = Aggregator::default().distribution(&heavy).unwrap();
    assert_honest(law.quantile(0.9999), 1e4f64.powf(1.0 / 0.03), 0.0);
    assert_close(law.grid().mass_lost(), law.grid().end().powf(-0.03), 1e-4);
}

#[test]
fn rounding_hides_no_point_mass_and_a_thin_sample_says_so() {
    let model = AggregateModel::new(
        ClaimCount::binomial(3, 1.0).unwrap(),
        Severity::empirical(&[0.1]).unwrap(),
    );
    assert_eq!(LossSimulator::default().simulate(&model).unwrap().cdf(0.3).unwrap().value(), 1.0);
    let shifted = GammaSum(ClaimCount::poisson(3.0).unwrap(), 1.0)
        .model()
        .with_linear_part(0.4)
        .unwrap()
        .with_aggregate_layer(layer(1.0, 0.1));
    assert_honest(
        Aggregator::default().distribution(&shifted).unwrap().cdf(0.3),
        (-3f64).exp(),
        0.0,
    );
    let [tame, wild] = [0.3, 3.0].map(|sigma| {
        let model = AggregateModel::new(
            ClaimCount::poisson(5.0).unwrap(),
            Severity::lognormal(0.0, sigma).unwrap(),
        );
        LossSimulator::default().simulate(&model).unwrap()
    });
    assert!(
        tame.standard_deviation().is_well_sampled()
            && !wild.standard_deviation().is_well_sampled()
            && !tame.stop_loss(90.0).unwrap().is_well_sampled()
    );
}

#[test]
fn a_quantile_at_the_end_of_a_narrow_claim_holds_its_error() {
    // Up to the second claim, the total is below x with probability e^(−λ) (1 + λ F(x)).
    let (mean, level) = (0.02_f64, 0.9992);
    for step in 0..40 {
        let threshold = 1.0 + 0.023 * f64::from(step);
        let claim = Pareto::truncated(2.0, threshold..=1.0018 * threshold).unwrap();
        let model = AggregateModel::new(ClaimCount::poisson(mean).unwrap(), claim.into());
        let total =
            Aggregator::default().with_tolerance(1e-2).unwrap().distribution(&model).unwrap();
        let (found, exact) = (
            total.quantile(level).unwrap(),
            claim.quantile((level * mean.exp() - 1.0) / mean).unwrap(),
        );
        assert!((found.value() - exact).abs() <= found.error(), "{found} for {exact}");
    }
}
