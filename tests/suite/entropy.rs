//! Weighted Monte Carlo.

use jd_calib::ndarray::{Array1, Array2, Axis, array};
use jd_calib::{Error, Reweighter, ShiftRule, SurfaceReweighter, Target, TargetStatus, Weights};
use jd_core::{Barrier, BarrierKind, BlackScholes, Market, Schedule, black_prices};
use jd_io::ModelFile;
use jd_mc::{Average, Monitoring, Payoff, Simulator};
use proptest::prelude::*;

use crate::monte_carlo::coverage::{Coverage, covered};
use crate::monte_carlo::{assert_agrees, call, put};
use crate::support::{assert_near, dax, seeded};

fn exact(prices: &[f64]) -> Vec<Target> {
    prices
        .iter()
        .zip('a'..)
        .map(|(&price, name)| Target::new(&name.to_string(), price).unwrap())
        .collect()
}

fn three_points() -> Array2<f64> {
    array![[-1.0, 1.0], [0.0, 0.0], [1.0, 1.0]]
}

fn leading(table: &Array2<f64>, columns: usize) -> Array2<f64> {
    table.view().split_at(Axis(1), columns).0.to_owned()
}

#[track_caller]
fn in_conflict(result: Result<Weights<'_>, Error>) -> String {
    match result {
        Err(Error::Infeasible { instruments, .. }) => instruments.concat(),
        other => panic!("{:?}", other.map(|weights| weights.targets().to_vec())),
    }
}

/// The asset, then calls at 80 to 120, a put at 100 and an Asian call, on lognormal paths.
fn options(simulator: &Simulator) -> Array2<f64> {
    let mut payoffs = vec![Payoff::asset(1.0).unwrap()];
    payoffs.extend(
        [80.0, 90.0, 100.0, 110.0, 120.0].map(|strike| Payoff::european(&call(strike, 1.0))),
    );
    payoffs.push(Payoff::european(&put(100.0, 1.0)));
    payoffs.push(
        Payoff::asian(&call(100.0, 1.0), &Schedule::evenly(4, 1.0).unwrap(), Average::Arithmetic)
            .unwrap(),
    );
    simulator
        .plan(&payoffs, &BlackScholes::default(), &Market::new(100.0).unwrap())
        .unwrap()
        .values()
        .unwrap()
}

/// The prices of the first seven at one volatility.
fn prices(vol: f64) -> Vec<f64> {
    let expiry = Market::new(100.0).unwrap().expiry(1.0).unwrap();
    let calls = [80.0, 90.0, 100.0, 110.0, 120.0, 100.0]
        .map(|strike| black_prices(strike, vol, &expiry).unwrap().call().value());
    [&[100.0][..], &calls].concat()
}

#[test]
fn three_points_have_their_known_weights() {
    let points = three_points();
    let fit = Reweighter::default().fit(leading(&points, 1), &exact(&[0.5])).unwrap();
    fit.weights()
        .iter()
        .zip([0.11620406, 0.26759188, 0.61620406])
        .for_each(|(&found, expected)| assert_near(found, expected, 5e-9));
    assert_near(fit.relative_entropy(), 0.19737759, 5e-9);
    assert_near(fit.effective_paths(), 2.4626, 5e-5);
    assert_near(fit.targets()[0].residual(), 0.0, 1e-13);
    // Equation 24, from its definition.
    assert_near(
        fit.support(),
        fit.weights().iter().map(|weight| -weight * weight.log(3.0)).sum(),
        1e-15,
    );
}

#[test]
fn targets_beyond_or_on_the_edge_are_an_error() {
    let fit = |prices: &[f64]| {
        Reweighter::default().fit(leading(&three_points(), prices.len()), &exact(prices))
    };
    assert_eq!(in_conflict(fit(&[1.5])), "a");
    assert_eq!(in_conflict(fit(&[1.0])), "a");
    assert_eq!(in_conflict(fit(&[1.0 - 1e-12])), "a");
    for second_moment in [0.3, 0.5 - 1e-6, 0.5 - 1e-11, 0.5] {
        assert_eq!(in_conflict(fit(&[0.5, second_moment])), "ab");
    }
    assert_near(fit(&[0.5, 0.5 + 1e-7]).unwrap().weights()[0], 5e-8, 1e-12);
}

#[test]
fn a_conflict_names_its_instruments_and_no_others() {
    let values = options(&Simulator::default().with_paths(5000));
    let mut butterfly = prices(0.2);
    butterfly[3] = 0.5 * (butterfly[2] + butterfly[4]) + 0.01;
    let mut targets = exact(&butterfly[..6]);
    assert_eq!(in_conflict(Reweighter::default().fit(leading(&values, 6), &targets)), "cde");

    // A soft target takes no part, and a band only if it is too narrow.
    targets[0] = targets[0].clone().with_softness(1.0).unwrap();
    let mut with_band = |reach: f64| {
        targets[3] =
            targets[3].clone().with_band(butterfly[3] - reach..=butterfly[3] + reach).unwrap();
        Reweighter::default().fit(leading(&values, 6), &targets)
    };
    assert_eq!(in_conflict(with_band(0.009)), "cde");
    assert!(with_band(0.2).is_ok());

    let mut parity = prices(0.2);
    parity[6] += 0.01;
    let mut names: Vec<char> =
        in_conflict(Reweighter::default().fit(leading(&values, 7), &exact(&parity)))
            .chars()
            .collect();
    names.sort_unstable();
    assert_eq!(names, ['a', 'd', 'g']);
}

#[test]
fn redundant_instruments_change_nothing_even_when_rounded() {
    let values = options(&Simulator::default().with_paths(5000));
    let alone = Reweighter::default().fit(leading(&values, 6), &exact(&prices(0.22)[..6])).unwrap();
    let mut more = values.clone();
    more.column_mut(7).fill(3.0);
    let targets = exact(&[&prices(0.22)[..], &[3.0]].concat());
    for (payoffs, tolerance) in
        [(more.clone(), 1e-10), (more.mapv(|value| (value * 1e6).round() / 1e6), 1e-5)]
    {
        let fit = Reweighter::default().fit(payoffs, &targets).unwrap();
        assert_eq!(
            fit.targets().iter().filter(|fit| fit.status() == TargetStatus::Redundant).count(),
            2
        );
        fit.targets().iter().for_each(|fit| assert_near(fit.residual(), 0.0, tolerance));
        (&fit.weights() / &alone.weights())
            .iter()
            .for_each(|&ratio| assert_near(ratio, 1.0, tolerance));
    }
}

#[test]
fn a_shift_takes_the_place_of_the_mispricing() {
    let points = leading(&three_points(), 1);
    let shifted = Target::new("a", 0.2).unwrap().with_shift(0.3).unwrap();
    let fit = Reweighter::default().fit(&points, std::slice::from_ref(&shifted)).unwrap();
    assert_near(fit.targets()[0].residual(), 0.3, 1e-13);
    assert_near(fit.weights()[2], 0.61620406, 5e-9);

    let by_multiplier = Reweighter::default().with_shift_rule(ShiftRule::Multiplier);
    assert!(by_multiplier.fit(&points, std::slice::from_ref(&shifted)).is_err());
    let fit = by_multiplier.fit(&points, &[shifted.with_softness(0.2).unwrap()]).unwrap();
    assert_near(fit.targets()[0].multiplier(), -1.5, 1e-15);
    assert_near(fit.weights()[0] / fit.weights()[1], 1.5f64.exp(), 1e-14);
}

#[test]
fn sensitivities_are_the_derivatives_of_the_price() {
    let values = options(&Simulator::default().with_paths(5000));
    let price = |place: usize, bump: f64| {
        let mut prices = prices(0.22);
        prices[place] += bump;
        let mut targets = exact(&prices[..6]);
        targets[2] = targets[2].clone().with_softness(0.5).unwrap();
        targets[3] = targets[3].clone().with_band(prices[3] - 1.0..=prices[3] + 1.0).unwrap();
        targets[4] = targets[4].clone().with_band(prices[4] + 0.05..=prices[4] + 1.0).unwrap();
        Reweighter::default()
            .fit(leading(&values, 6), &targets)
            .unwrap()
            .price(values.column(7))
            .unwrap()
    };
    let found = price(0, 0.0);
    assert!(found.sensitivities()[3] == 0.0 && found.sensitivities()[4] != 0.0);
    for (place, &sensitivity) in found.sensitivities().iter().enumerate() {
        let [up, down] = [1e-4, -1e-4].map(|bump| price(place, bump).estimate().value());
        assert_near(sensitivity, (up - down) / 2e-4, 1e-6);
    }
}

#[test]
fn intervals_cover_the_price_under_the_tilted_law() {
    // Tilting by the log price and its square turns one lognormal law into another.
    let truth = prices(0.22)[3];
    let targets = exact(&[-0.5 * 0.0484, 0.0484 + 0.25 * 0.0484 * 0.0484]);
    for (is_antithetic, is_sobol) in [(false, false), (true, false), (false, true)] {
        let Coverage { count, stated_error, actual_error } = covered(truth, |seed| {
            let simulator = Simulator::default()
                .with_paths(4096)
                .with_seed(seed)
                .with_antithetic(is_antithetic)
                .with_sobol(is_sobol);
            let simulation = simulator
                .plan(
                    &[Payoff::asset(1.0).unwrap()],
                    &BlackScholes::default(),
                    &Market::new(100.0).unwrap(),
                )
                .unwrap();
            let ends = simulation.values().unwrap().remove_axis(Axis(1));
            let powers = Array2::from_shape_fn((ends.len(), 2), |(path, power)| {
                (ends[path] / 100.0).ln().powi(power as i32 + 1)
            });
            let weights = Reweighter::default()
                .with_sampling(simulation.sampling())
                .fit(powers, &targets)
                .unwrap();
            weights.price(&ends.mapv(|end| (100.0 - end).max(0.0))).unwrap().estimate().clone()
        });
        println!("weighted, antithetic {is_antithetic}, Sobol {is_sobol}: {count}");
        assert_near(stated_error / actual_error, 1.0, 0.1);
        // In one dimension, what the hedge leaves to Sobol's scrambles is their one farthest point. The
        // error is right on average, but so skewed that the interval covers about 91%, as documented.
        assert!(is_sobol || (930..=970).contains(&count), "{is_antithetic}: {count}");
    }
}

#[test]
fn threads_and_the_layout_change_no_bit() {
    let (values, targets) =
        (options(&Simulator::default().with_paths(30_000)), exact(&prices(0.22)));
    let by_columns = leading(&values, 7).t().as_standard_layout().into_owned().reversed_axes();
    let first = Reweighter::default().fit(&by_columns, &targets).unwrap();
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(
            pool.install(|| Reweighter::default().fit(leading(&values, 7), &targets))
                .unwrap()
                .weights(),
            first.weights()
        );
    }
}

#[test]
fn the_order_of_the_paths_does_not_matter() {
    // The first paths give Newton's method its start, unless they are sorted and so no fair sample.
    let (values, targets) =
        (leading(&options(&Simulator::default().with_paths(30_000)), 6), exact(&prices(0.22)[..6]));
    let mut order: Vec<usize> = (0..30_000).collect();
    order.sort_by(|&left, &right| values[[left, 0]].total_cmp(&values[[right, 0]]));
    let [mixed, sorted] = [values.clone(), values.select(Axis(0), &order)]
        .map(|values| Reweighter::default().fit(values, &targets).unwrap());
    (mixed.weights().select(Axis(0), &order) / sorted.weights())
        .iter()
        .for_each(|&ratio| assert_near(ratio, 1.0, 1e-9));
}

#[test]
fn a_prescribed_multiplier_makes_nothing_infeasible() {
    let payoffs = array![[-1.0, -0.9], [0.0, 0.1], [1.0, 0.8], [0.5, 0.6]];
    let shifted =
        Target::new("b", 0.0).and_then(|target| target.with_softness(1.0)?.with_shift(5.0));
    let targets = [Target::new("a", 0.6).unwrap(), shifted.unwrap()];
    let fit = Reweighter::default()
        .with_shift_rule(ShiftRule::Multiplier)
        .fit(payoffs, &targets)
        .unwrap();
    assert_near(fit.targets()[0].residual(), 0.0, 1e-12);
}

#[test]
fn rounding_over_millions_of_paths_stops_no_fit() {
    for paths in [1_000_000, 6_000_000] {
        let payoffs =
            Array2::from_shape_fn((paths, 2), |(path, column)| [(path % 3) as f64, 0.95][column]);
        for mean in [1.04, 1.1, 1.2] {
            let fit = Reweighter::default().fit(&payoffs, &exact(&[mean, 0.95])).unwrap();
            assert_near(fit.targets()[0].residual(), 0.0, 1e-10);
        }
    }
}

#[test]
fn fitting_the_rounding_of_payoffs_is_flagged() {
    let (values, mut prices) =
        (leading(&options(&Simulator::default().with_paths(5000)), 7), prices(0.21));
    let is_strained = |values: &Array2<f64>, prices: &[f64]| {
        Reweighter::default()
            .fit(values, &exact(prices))
            .unwrap()
            .targets()
            .iter()
            .any(|fit| fit.is_strained())
    };
    assert!(!is_strained(&values, &prices));
    prices.iter_mut().for_each(|price| *price *= 0.97123);
    assert!(is_strained(
        &values.mapv(|value| (97.123 * value).round() / 100.0),
        &[&[97.12], &prices[1..]].concat()
    ));
}

#[test]
fn a_run_that_starts_at_a_mirror_keeps_its_pairs() {
    let simulator = Simulator::default().with_antithetic(true).with_first_path(1);
    let simulation = simulator.plan(
        &[Payoff::asset(1.0).unwrap()],
        &BlackScholes::default(),
        &Market::new(1.0).unwrap(),
    );
    assert_eq!(
        [0, 1, 2, 3].map(|row| simulation.as_ref().unwrap().sampling().sample_of(row)),
        [0, 1, 1, 2]
    );
}

#[test]
fn bad_input_is_named() {
    let refusal = |reweighter: Reweighter, payoffs: Array2<f64>| {
        reweighter.fit(payoffs, &exact(&[0.5])).unwrap_err().to_string()
    };
    let (plain, points) = (Reweighter::default, || array![[0.0], [1.0]]);
    assert!(refusal(plain(), array![[0.0], [f64::NAN], [1.0]]).contains("each payoff of `a`"));
    assert!(
        refusal(plain(), three_points()).contains("a column for each target, must have 1 entries")
    );
    assert!(refusal(plain(), Array2::zeros((0, 1))).contains("number of paths"));
    assert!(
        refusal(plain().with_prior(vec![1.0]), points())
            .contains("weight for each path, must have 2")
    );
    assert!(refusal(plain().with_prior(vec![2.0, -1.0]), points()).contains("each prior weight"));
    assert!(refusal(plain().with_prior(vec![0.0, 0.0]), points()).contains("sum of the prior"));
    assert!(refusal(plain().with_prior(vec![0.0, 1.0]), points()).contains("pays only 1"));
}

#[test]
fn the_dax_paths_come_close_to_the_quotes_and_hold_the_forwards() {
    let (file, surface) = (ModelFile::from_argument("example:dax-bates").unwrap(), dax());
    let quote = &surface.quotes()[57];
    let option = jd_core::EuropeanOption::new(
        quote.option_type(),
        quote.strike(),
        quote.expiry().maturity(),
    )
    .unwrap();
    let barrier = Barrier::new(BarrierKind::DownAndOut, 3500.0).unwrap();
    let exotic = Payoff::barrier(&call(4500.0, 1.0), &barrier, &Monitoring::Continuous).unwrap();
    let fit = SurfaceReweighter::default()
        .fit(&[Payoff::european(&option), Payoff::asset(0.6).unwrap(), exotic], &file, &surface)
        .unwrap();
    assert_near(fit.prior_rmse_vol(), 0.0063, 0.0007);
    assert!(
        fit.rmse_vol() < 0.002 && fit.weights().effective_paths() > 85_000.0,
        "{}",
        fit.rmse_vol()
    );

    let [vanilla, asset, exotic] = fit.prices() else { panic!() };
    let at_model_vol =
        black_prices(quote.strike(), fit.quotes()[57].model_vol().unwrap(), quote.expiry())
            .unwrap();
    assert_near(vanilla.estimate().value(), at_model_vol.time_value().value(), 1e-8);
    assert_agrees(
        asset.estimate(),
        surface.market().unwrap().expiry(0.6).unwrap().discounted_forward(),
        "forward",
    );
    let own_place = 104 + fit.maturities().iter().position(|&maturity| maturity == 0.6).unwrap();
    asset
        .sensitivities()
        .iter()
        .enumerate()
        .for_each(|(place, &found)| assert_near(found, f64::from(place == own_place), 1e-7));
    assert!(exotic.estimate().standard_error() < 0.002 * exotic.estimate().value());
}

proptest! {
    #![proptest_config(seeded(1000))]

    /// The problem is convex, so the conditions of Karush, Kuhn and Tucker prove the optimum. The
    /// targets are met by some positive weights, so there is one.
    #[test]
    fn the_weights_are_optimal(
        (paths, count) in (2usize..60, 1usize..20),
        cells in prop::collection::vec(prop_oneof![-1.0..1.0, Just(0.0), 0.0..30.0], 1200),
        masses in prop::collection::vec((0.05..1.0, prop_oneof![5 => 0.01..1.0, 1 => Just(0.0)]), 60),
        terms in prop::collection::vec((-8..8, prop_oneof![Just(0.0), 1e-6..1.0], prop_oneof![Just(0.0), 0.0..0.5], -1.0..1.0f64), 20),
    ) {
        let unit = |column: usize| 10f64.powi(terms[column].0);
        let payoffs = Array2::from_shape_fn((paths, count), |(path, column)| cells[path * 20 + column] * unit(column));
        let prior: Array1<f64> = (0..paths).map(|path| if path == 0 { 1.0 } else { masses[path].1 }).collect();
        let witness: Array1<f64> = (0..paths).map(|path| masses[path].0 * f64::from(prior[path] > 0.0)).collect();
        let target = |(column, reached): (usize, &f64)| {
            let ((_, softness, reach, offset), unit) = (terms[column], unit(column));
            let price = reached + offset * unit * if softness > 0.0 { 1.0 } else { 0.9 * reach };
            Target::new("x", price)?.with_band(price - reach * unit..=price + reach * unit)?.with_softness(softness * unit * unit)
        };
        let targets: Vec<Target> = (witness.dot(&payoffs) / witness.sum()).iter().enumerate().map(target).collect::<Result<_, _>>()?;
        let fit = Reweighter::default().with_prior(prior.to_vec()).fit(&payoffs, &targets)?;

        let multipliers: Array1<f64> = fit.targets().iter().map(|fit| fit.multiplier()).collect();
        let exponents = payoffs.dot(&multipliers) + prior.mapv(f64::ln);
        let tilted = (&exponents - exponents.fold(f64::MIN, |top, &value| top.max(value))).mapv(f64::exp);
        prop_assert!((&tilted / tilted.sum() - fit.weights()).iter().all(|gap| gap.abs() < 1e-9));
        for (column, (target, fitted)) in targets.iter().zip(fit.weights().dot(&payoffs)).enumerate() {
            let ((bid, ask), multiplier) = (target.band().into_inner(), multipliers[column]);
            let edge = if multiplier > 0.0 { bid } else if multiplier < 0.0 { ask } else { fitted.clamp(bid, ask) };
            prop_assert!((fitted - edge + target.softness() * multiplier).abs() < 1e-8 * unit(column), "{column}: {:?}", fit.targets()[column]);
        }
    }
}
