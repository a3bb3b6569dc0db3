//! Bonds on the lattice.

use jd_core::{OptionType, Schedule};
use jd_rates::{CouponBond, Error, RateContract, RateMethod, RatePricer};
use proptest::prelude::*;

use super::{assert_agree, bond, by, model, numbers, rows};
use crate::support::{assert_near, log_uniform, seeded, to_the_edge};

#[test]
fn every_reference_bond_is_within_its_stated_error() {
    for cells in rows(include_str!("../../data/jump_vasicek_bonds.csv")) {
        let [kappa, theta, sigma, r0, intensity, mean, vol, maturity, price] = numbers(&cells);
        let model = model("jump-vasicek", &[r0, kappa, theta, sigma, intensity, mean, vol]);
        let found = by(RateMethod::Lattice).zero_bonds(&[maturity], &model).unwrap()[0].price();
        assert_near(found.value(), price, found.error().min(1e-7 * price));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn prices_forwards_and_volatilities_agree_with_the_formulas(
        (r0, kappa, theta) in (to_the_edge(0.002, 0.15), to_the_edge(0.01, 5.0), to_the_edge(0.005, 0.15)),
        (sigma, intensity, size) in (to_the_edge(0.02, 0.6), to_the_edge(0.1, 10.0), to_the_edge(0.001, 0.005)),
        longest in log_uniform(0.1, 30.0),
    ) {
        let both = [
            model("jump-vasicek", &[r0 - 0.02, kappa, theta, 0.03 * sigma, intensity, -0.1 * size, size]),
            model("affine-jump-cir", &[r0, kappa, theta, sigma, intensity, size]),
        ];
        for model in both {
            let [lattice, formula] = [RateMethod::Lattice, RateMethod::Formula].map(|method| by(method).zero_bonds(&[longest, 0.03 * longest], &model).unwrap());
            for (found, exact) in lattice.iter().zip(formula) {
                assert_agree(found.price(), exact.price());
                assert_near(found.forward_rate().value(), exact.forward_rate().value(), 1e-7);
                assert_near(found.yield_volatility().value(), exact.yield_volatility().value(), 1e-7);
            }
        }
    }
}

#[test]
fn jumps_far_smaller_than_the_rate_are_not_conditioned() {
    let values = [0.1, 0.5, 0.1, 0.0, 10.0, 0.0002, 0.002];
    assert_near(
        bond(&model("jump-cir", &values), 20.0),
        bond(&model("jump-vasicek", &values), 20.0),
        1e-8,
    );
}

/// A jump far wider than the rate multiplies it by a uniform number from 0 to 2. Without reversion or
/// diffusion `E[rₛ rₜ] = r0² exp(h min(s, t) / 3)`, and the third moments are as simple. Clipped jumps
/// would have three times that variance.
#[test]
fn wide_jumps_are_uniform_and_not_clipped() {
    let (r0, intensity): (f64, f64) = (0.002, 0.5);
    let (second, third) = (intensity / 3.0, intensity);
    let average = |growth: f64| growth.exp_m1() / growth;
    let square = 2.0 * (average(second) - 1.0) / second;
    let cube = 6.0
        * ((average(third) - average(second)) / (third - second) - (average(third) - 1.0) / third)
        / second;
    let series = 1.0 - r0 + r0.powi(2) / 2.0 * square - r0.powi(3) / 6.0 * cube;
    let model = model("jump-cir", &[r0, 0.0, 0.0, 0.0, intensity, 0.0, 10.0]);
    let found =
        &RatePricer::default().with_tolerance(1e-11).unwrap().zero_bonds(&[1.0], &model).unwrap()
            [0];
    assert_near(found.price().value(), series, 1e-11);
    assert_near(found.yield_volatility().value(), r0 * second.sqrt(), 1e-2 * r0);
}

/// Their conditioning leaves a layer at a rate of `γ²/μ`. A mesh that misses it converges only as a
/// logarithm, which looks like convergence at a loose tolerance.
#[test]
fn jumps_of_nearly_one_size_are_resolved_near_zero() {
    let model = model("jump-cir", &[0.0239, 0.537, 0.00992, 0.243, 0.375, -0.0111, 0.000685]);
    let [loose, tight] = [1e-4, 1e-7].map(|tolerance| {
        RatePricer::default()
            .with_tolerance(tolerance)
            .unwrap()
            .zero_bonds(&[30.0], &model)
            .unwrap()[0]
            .price()
    });
    assert_agree(loose, tight);
}

#[test]
fn a_tolerance_out_of_reach_is_an_error() {
    let wide = model("vasicek", &[0.03, 0.0, 0.03, 0.06]);
    let found = by(RateMethod::Lattice).with_tolerance(1e-12).unwrap().zero_bonds(&[30.0], &wide);
    assert!(matches!(found, Err(Error::NotConverged { .. })), "{found:?}");
}

#[test]
fn the_range_covers_the_first_days_of_a_fast_reversion() {
    for model in [
        model("cir", &[0.111, 17.6, 0.0151, 0.281]),
        model("jump-vasicek", &[0.00285, 18.0, 0.0446, 0.00339, 0.355, 0.0, 0.00439]),
    ] {
        let found = by(RateMethod::Lattice)
            .with_tolerance(1e-9)
            .unwrap()
            .zero_bonds(&[0.25, 30.0], &model)
            .unwrap();
        assert_near(found[0].price().value(), bond(&model, 0.25), found[0].price().error());
    }
}

#[test]
fn jumps_of_one_size_leave_a_comb_under_the_kink() {
    let model = model("jump-vasicek", &[-0.01, 0.004137, 0.0309, 0.000623, 8.1437, 0.004075, 1e-7]);
    let (expiry, bond) = (Schedule::new(&[1.538]).unwrap(), CouponBond::zero(2.859).unwrap());
    for strike in (0..12).map(|step| 0.933 + 0.0005 * f64::from(step)) {
        let call = RateContract::bond_option(OptionType::Call, strike, &expiry, &bond).unwrap();
        let found =
            by(RateMethod::Lattice).with_tolerance(1e-5).unwrap().price(&call, &model).unwrap();
        assert_agree(found, by(RateMethod::Formula).price(&call, &model).unwrap());
    }
}

#[test]
fn three_lattices_may_agree_by_chance_on_one_bond() {
    let values =
        [-0.00999987, 5.863486, 0.00987586, 0.00460584, 2.098846e-6, 0.00109822, 0.0068385];
    let model = model("jump-vasicek", &values);
    let pricer = by(RateMethod::Lattice).with_tolerance(1e-5).unwrap();
    let found = pricer.zero_bonds(&[0.7754916, 2.3573866], &model).unwrap()[0].price();
    assert_near(found.value(), bond(&model, 0.7754916), found.error());
}
