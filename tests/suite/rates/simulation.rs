//! Paths of the short rate.

use jd_core::{Curve, Frequency, Parameters, Schedule, ShortRate};
use jd_mc::ndarray::{ArrayView1, Axis};
use jd_mc::{Error, SampleMean, Scheme, Simulator};
use jd_rates::{Leg, RateContract, RatePricer, Swap, SwapSide};

use super::{bond, model, models};
use crate::support::assert_near;

fn dates(times: &[f64]) -> Schedule {
    Schedule::new(times).unwrap()
}

#[track_caller]
fn assert_bonds(found: &[SampleMean], times: &[f64], model: &ShortRate) {
    assert_eq!(found.len(), times.len());
    for (found, &time) in found.iter().zip(times) {
        assert_near(found.value(), bond(model, time), 4.0 * found.standard_error() + 1e-12);
    }
}

#[track_caller]
fn assert_mean(values: ArrayView1<'_, f64>, expected: f64) {
    assert_near(
        values.mean().unwrap(),
        expected,
        4.0 * values.std(1.0) / (values.len() as f64).sqrt(),
    );
}

#[test]
fn exact_steps_of_any_length_give_the_curve() {
    let times = [0.3, 4.0, 15.0];
    for model in models() {
        for steps in [1, 9] {
            let simulation = Simulator::default()
                .with_scheme(Scheme::Exact)
                .with_steps(steps)
                .with_paths(50_000)
                .plan_rates(&dates(&times), &model)
                .unwrap();
            assert!(!simulation.has_step_bias());
            assert_bonds(&simulation.bonds().unwrap(), &times, &model);
        }
    }
}

#[test]
fn each_way_of_reducing_variance_gives_the_curve_at_the_default_step() {
    let times = [1.0, 5.0];
    for model in models() {
        for scheme in [None, Some(Scheme::Euler)] {
            let simulator = scheme
                .into_iter()
                .fold(Simulator::default().with_paths(16_384), Simulator::with_scheme);
            for is_antithetic in [false, true] {
                let simulation = simulator
                    .clone()
                    .with_antithetic(is_antithetic)
                    .plan_rates(&dates(&times), &model)
                    .unwrap();
                let (plain, controlled) =
                    (simulation.bonds().unwrap(), simulation.controlled_bonds().unwrap());
                assert!(controlled[1].standard_error() < 1.01 * plain[1].standard_error());
                // The default step answers to the error of plain paths, which pairs undercut by far.
                if scheme.is_none() || !is_antithetic {
                    assert_bonds(&plain, &times, &model);
                    assert_bonds(&controlled, &times, &model);
                }
            }
        }
    }
}

#[test]
fn the_bias_of_eulers_steps_falls_with_their_length() {
    // Full truncation gives about 0.717 at monthly steps, and resetting the rate to 0 about 0.570.
    let (model, exact) = (model("cir", &[0.05, 0.1, 0.1, 0.5]), 0.7236876253);
    let [monthly, fine] = [120, 1920].map(|steps| {
        let simulator =
            Simulator::default().with_scheme(Scheme::Euler).with_steps(steps).with_paths(200_000);
        simulator.plan_rates(&dates(&[10.0]), &model).unwrap().bonds().unwrap().swap_remove(0)
    });
    assert_near(monthly.value(), 0.717, 0.0005 + 4.0 * monthly.standard_error());
    assert_near(fine.value(), exact, 4.0 * fine.standard_error());
}

#[test]
fn one_step_has_the_right_spread() {
    let spread = |model: &ShortRate, time: f64, scheme| {
        let simulator = Simulator::default().with_scheme(scheme).with_steps(1).with_paths(400_000);
        simulator.plan_rates(&dates(&[time]), model).unwrap().rates().unwrap().std(1.0)
    };
    // Five jumps are expected in the step: one draw times the count gives 0.30, and at most one jump 0.01.
    let jumpy = model("jump-vasicek", &[0.0, 0.0, 0.0, 0.0, 50.0, 0.0, 0.1]);
    for scheme in [Scheme::Exact, Scheme::Euler] {
        assert_near(spread(&jumpy, 0.1, scheme).powi(2), 0.05, 4.0 * 0.05 * (2.6f64 / 4e5).sqrt());
    }
    for scheme in [Scheme::Exact, Scheme::Qe] {
        assert_near(
            spread(&model("cir", &[0.03, 0.5, 0.03, 0.1]), 1.0 / 12.0, scheme),
            0.0048976,
            4.0 * 0.0049 * (0.53f64 / 4e5).sqrt(),
        );
    }
}

#[test]
fn rates_have_no_floor_but_their_own() {
    for scheme in [Scheme::Exact, Scheme::Qe, Scheme::Euler] {
        let simulator = Simulator::default().with_scheme(scheme).with_paths(2000).with_steps(40);
        let certain = simulator
            .plan_rates(&dates(&[10.0]), &model("vasicek", &[-0.005, 0.3, -0.005, 0.0]))
            .unwrap();
        assert_near(certain.bonds().unwrap()[0].value(), 1.0512710964, 1e-10);
        for values in [
            [0.0, 0.0, 0.0, 0.5, 10.0, 0.0, 0.1],
            [0.01, 0.1, 0.01, 1.0, 10.0, -0.05, 0.0],
            [0.01, 1.0, 0.01, 1e-9, 10.0, 0.5, 1e-4],
        ] {
            let rates = simulator
                .plan_rates(&Schedule::evenly(8, 2.0).unwrap(), &model("jump-cir", &values))
                .unwrap()
                .rates()
                .unwrap();
            assert!(rates.iter().all(|&rate| rate >= 0.0));
        }
    }
}

#[test]
fn exact_square_root_steps_hold_as_the_noise_vanishes() {
    for sigma in [1e-3, 1e-5, 3e-7, 1e-9, 0.0] {
        let model = model("cir", &[0.06, 0.4, 0.02, sigma]);
        let found = Simulator::default()
            .with_paths(5000)
            .plan_rates(&dates(&[0.01, 30.0]), &model)
            .unwrap()
            .bonds()
            .unwrap();
        assert_bonds(&found, &[0.01, 30.0], &model);
    }
}

#[test]
fn one_exact_square_root_step_spans_any_number_of_half_lives() {
    for (kappa, sigma) in [(1e5, 0.1), (30.0, 3.0), (0.0, 2.0)] {
        let model = model("cir", &[0.05, kappa, 0.03, sigma]);
        assert_bonds(
            &Simulator::default().plan_rates(&dates(&[30.0]), &model).unwrap().bonds().unwrap(),
            &[30.0],
            &model,
        );
    }
}

/// These values are the engine's own. A change to them changes users' results.
#[test]
fn seeded_rates_are_pinned() {
    let pinned: [[f64; 3]; 5] = [
        [0.99887512505, 0.99887512505, 0.99870793884],
        [0.90820122906, 0.92339792165, 0.90567198560],
        [0.92175275157, 0.92175275157, 0.92222929784],
        [0.94319707515, 0.94634825774, 0.94614719531],
        [0.94747404301, 0.94345348554, 0.94344104057],
    ];
    for (model, pinned) in models().iter().zip(pinned) {
        let found = [Scheme::Exact, Scheme::Qe, Scheme::Euler].map(|scheme| {
            let simulator = Simulator::default()
                .with_scheme(scheme)
                .with_steps(8)
                .with_antithetic(true)
                .with_paths(70);
            simulator.plan_rates(&dates(&[2.0]), model).unwrap().bonds().unwrap()[0].value()
        });
        found.into_iter().zip(pinned).for_each(|(found, pinned)| assert_near(found, pinned, 1e-10));
    }
}

#[test]
fn jumps_of_nearly_one_size_agree_with_the_lattice() {
    for (mean, vol) in [(-0.02, 0.001), (0.03, 0.0), (0.004, 0.002)] {
        let model = model("jump-cir", &[0.02, 0.5, 0.02, 0.1, 1.0, mean, vol]);
        for scheme in [Scheme::Exact, Scheme::Qe] {
            assert_bonds(
                &Simulator::default()
                    .with_scheme(scheme)
                    .plan_rates(&dates(&[5.0]), &model)
                    .unwrap()
                    .bonds()
                    .unwrap(),
                &[5.0],
                &model,
            );
        }
    }
}

/// The rate and the discount factor must be right together, and so must the shift.
#[test]
fn a_swaption_from_paths_agrees_with_the_pricer() {
    let (market, pricer) =
        (Curve::from_zero_rates(&[1.0, 5.0], &[0.01, 0.03]).unwrap(), RatePricer::default());
    let swap = |start| {
        Swap::new(SwapSide::Payer, 0.035, &Leg::new(start, start + 2.0, Frequency::Annual).unwrap())
            .unwrap()
    };
    for model in models() {
        let shifted = pricer.shifted_to(&market, &model, 5.0).unwrap();
        let shift = shifted.shift().unwrap();
        // The swap's value at year 3, on a fine table of the rate.
        let value_at = |rate: f64| {
            let bonds =
                pricer.zero_bonds(&[1.0, 2.0], &model.with_value("r0", rate).unwrap()).unwrap();
            let price = |year: usize| {
                bonds[year].price().value() * shift.discount(4.0 + year as f64).unwrap()
                    / shift.discount(3.0).unwrap()
            };
            1.0 - 0.035 * price(0) - 1.035 * price(1)
        };
        let simulation = Simulator::default()
            .with_scheme(Scheme::Exact)
            .plan_rates(&dates(&[3.0]), &shifted)
            .unwrap();
        let rates =
            (simulation.rates().unwrap() - shift.forward_rate(3.0).unwrap()).remove_axis(Axis(1));
        let low = rates
            .fold(f64::INFINITY, |low, &rate| low.min(rate))
            .max(if model.diagnostics().is_empty() { -1.0 } else { 0.0 });
        let step = (rates.fold(low, |high, &rate| high.max(rate)) - low) / 200.0;
        let table: Vec<f64> =
            (0..202).map(|place| value_at(low + step * f64::from(place))).collect();
        let payoffs = rates.mapv(|rate| {
            let place = ((rate - low) / step).max(0.0);
            (table[place as usize] * (1.0 - place.fract())
                + table[place as usize + 1] * place.fract())
            .max(0.0)
        });
        let values = payoffs * simulation.discounts().unwrap().column(0);
        assert_mean(
            values.view(),
            pricer.price(&RateContract::swaption(&swap(3.0)), &shifted).unwrap().value(),
        );
    }
}

#[test]
fn a_mirror_jump_is_reflected_in_the_mean() {
    // With the mirror −J in place of 2μ − J, the price would be 0.779507.
    let model = model("jump-vasicek", &[0.04, 0.5, 0.03, 0.02, 10.0, 0.002, 0.01]);
    let found = Simulator::default()
        .with_antithetic(true)
        .plan_rates(&dates(&[10.0]), &model)
        .unwrap()
        .bonds()
        .unwrap();
    assert_near(found[0].value(), 0.537_827_615_471_503_6, 4.0 * found[0].standard_error());
}

#[test]
fn mirrored_sizes_and_sobol_points_leave_less_error() {
    let model = model("jump-cir", &[0.04, 0.5, 0.03, 0.02, 10.0, 0.0, 0.01]);
    let pairs = Simulator::default().with_antithetic(true).with_paths(32_768);
    let errors = [pairs.clone(), pairs.clone().with_mirrored_sizes(true), pairs.with_sobol(true)]
        .map(|simulator| {
            let found = simulator.plan_rates(&dates(&[1.0]), &model).unwrap().bonds().unwrap();
            assert_bonds(&found, &[1.0], &model);
            found[0].standard_error()
        });
    assert!(errors[1] < 0.5 * errors[0] && errors[2] < errors[0], "{errors:?}");
}

#[test]
fn threads_and_shards_change_no_bit() {
    for model in models() {
        for scheme in [Scheme::Exact, Scheme::Euler] {
            let simulator = Simulator::default()
                .with_scheme(scheme)
                .with_steps(20)
                .with_antithetic(true)
                .with_paths(3000);
            let plan =
                |simulator: &Simulator| simulator.plan_rates(&dates(&[0.5, 2.0]), &model).unwrap();
            let on = |threads| {
                rayon::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .build()
                    .unwrap()
                    .install(|| plan(&simulator).controlled_bonds().unwrap())
            };
            assert_eq!(on(1), on(3));
            let (whole, shard) = (
                plan(&simulator).discounts().unwrap(),
                plan(&simulator.with_first_path(1037).with_paths(100)).discounts().unwrap(),
            );
            assert_eq!(whole.slice_axis(Axis(0), (1037..1137).into()), shard);
        }
    }
}

#[test]
fn work_past_a_limit_is_refused_at_once() {
    let plan = |simulator: Simulator, values: &[f64]| {
        simulator.plan_rates(&dates(&[30.0]), &model("jump-cir", values)).unwrap_err()
    };
    assert!(matches!(
        plan(Simulator::default(), &[0.03, 1.0, 0.03, 0.1, 1e4, 0.0, 0.01]),
        Error::OverLimit { .. }
    ));
    let fast = [0.03, 1e5, 0.03, 0.1, 1.0, 0.0, 0.01];
    assert!(matches!(
        plan(Simulator::default().with_scheme(Scheme::Euler), &fast),
        Error::StepTooLong { .. }
    ));
}
