//! Options on rates: the formulas against the lattice, and the laws between contracts.

use jd_core::{Curve, Frequency, OptionType, Schedule, ShortRate};
use jd_math::quadrature::tanh_sinh;
use jd_rates::{CouponBond, Leg, RateContract, RateMethod, RatePricer, Swap, SwapSide};

use super::{assert_agree, by, model, models};
use crate::support::assert_near;

fn price(contract: &RateContract, model: &ShortRate) -> f64 {
    RatePricer::default().price(contract, model).unwrap().value()
}

fn swap(side: SwapSide, rate: f64, start: f64, end: f64) -> Swap {
    Swap::new(side, rate, &Leg::new(start, end, Frequency::Annual).unwrap()).unwrap()
}

fn dates(times: &[f64]) -> Schedule {
    Schedule::new(times).unwrap()
}

#[test]
fn the_lattice_agrees_with_jamshidian_and_the_transform() {
    let (leg, bond) = (
        Leg::new(0.0, 7.3, Frequency::Quarterly).unwrap(),
        CouponBond::new(0.04, 12.0, Frequency::Semiannual).unwrap(),
    );
    let contracts = [
        RateContract::cap(0.035, &leg).unwrap(),
        RateContract::floor(0.01, &leg).unwrap(),
        RateContract::swaption(&swap(SwapSide::Payer, 0.04, 5.0, 25.0)),
        RateContract::swaption(&swap(SwapSide::Receiver, -0.002, 0.1, 3.0)),
        RateContract::bond_option(OptionType::Call, 0.97, &dates(&[2.2]), &bond).unwrap(),
        RateContract::callable_bond(&bond, 1.02, &dates(&[5.0])).unwrap(),
    ];
    let market = Curve::from_zero_rates(&[1.0, 5.0], &[-0.004, 0.01]).unwrap();
    for plain in &models()[..4] {
        for model in [plain, &RatePricer::default().shifted_to(&market, plain, 25.0).unwrap()] {
            for contract in &contracts {
                let [formula, lattice] = [RateMethod::Formula, RateMethod::Lattice]
                    .map(|method| by(method).price(contract, model).unwrap());
                assert!(
                    formula.error() <= 1e-11 && lattice.error() <= 1e-7 * lattice.value().max(1.0)
                );
                assert_agree(formula, lattice);
            }
        }
    }
}

#[test]
fn jumps_without_a_diffusion_have_a_transform_too() {
    let option = RateContract::swaption(&swap(SwapSide::Payer, 0.02, 2.0, 7.0));
    for model in [
        model("jump-vasicek", &[0.001, 0.0141, 0.2, 0.0, 10.0, 0.0, 0.00387]),
        model("affine-jump-cir", &[0.01, 0.2, 0.01, 0.0, 6.0, 0.001]),
    ] {
        assert_agree(
            by(RateMethod::Formula).price(&option, &model).unwrap(),
            by(RateMethod::Lattice).price(&option, &model).unwrap(),
        );
    }
}

#[test]
fn parities_hold_under_every_model() {
    let leg = Leg::new(1.0, 6.0, Frequency::Annual).unwrap();
    for model in models() {
        let value = price(&RateContract::swap(&swap(SwapSide::Payer, 0.03, 1.0, 6.0)), &model);
        let [cap, floor] = [RateContract::cap, RateContract::floor]
            .map(|make| price(&make(0.03, &leg).unwrap(), &model));
        let [payer, receiver] = [SwapSide::Payer, SwapSide::Receiver]
            .map(|side| price(&RateContract::swaption(&swap(side, 0.03, 1.0, 6.0)), &model));
        assert_near(cap - floor, value, 3e-7);
        assert_near(payer - receiver, value, 3e-7);

        // The right to choose a date is worth more than any one date, and less than a right at each.
        let bermudan =
            price(&RateContract::bermudan_swaption(&swap(SwapSide::Payer, 0.03, 1.0, 6.0)), &model);
        for start in 1..6 {
            assert!(
                price(
                    &RateContract::swaption(&swap(SwapSide::Payer, 0.03, start.into(), 6.0)),
                    &model
                ) < bermudan
            );
        }
        assert!(bermudan < cap);

        // A call at par on the coupon dates is a Bermudan receiver swaption.
        let (bond, calls) = (
            CouponBond::new(0.03, 6.0, Frequency::Annual).unwrap(),
            Schedule::evenly(5, 5.0).unwrap(),
        );
        let straight = price(&RateContract::bond(&bond), &model);
        let receiver = price(
            &RateContract::bermudan_swaption(&swap(SwapSide::Receiver, 0.03, 1.0, 6.0)),
            &model,
        );
        assert_near(
            price(&RateContract::callable_bond(&bond, 1.0, &calls).unwrap(), &model),
            straight - receiver,
            3e-7,
        );
        assert_near(
            price(&RateContract::puttable_bond(&bond, 1.0, &calls).unwrap(), &model),
            straight + bermudan,
            3e-7,
        );
    }
}

/// With two dates, the holder takes the larger of a swap and a European swaption at the first, where
/// Vasicek's rate is normal under the forward measure.
#[test]
fn a_bermudan_swaption_matches_a_quadrature_over_european_ones() {
    let (kappa, theta, sigma, first): (f64, f64, f64, f64) = (0.15, 0.03, 0.012, 2.0);
    let vasicek = |rate| model("vasicek", &[rate, kappa, theta, sigma]);
    let choices = |rate: f64| {
        let at_once =
            price(&RateContract::swap(&swap(SwapSide::Payer, 0.025, 0.0, 2.0)), &vasicek(rate));
        [
            at_once,
            price(&RateContract::swaption(&swap(SwapSide::Payer, 0.025, 1.0, 2.0)), &vasicek(rate)),
        ]
    };
    let curve = vasicek(0.02).curve().unwrap();
    let (mean, deviation) = (
        curve.forward_rate(first).unwrap(),
        sigma * (-(-2.0 * kappa * first).exp_m1() / (2.0 * kappa)).sqrt(),
    );
    let gain = |z: f64| {
        choices(mean + deviation * z).into_iter().reduce(|now, later| now - later).unwrap()
    };
    let boundary = jd_math::roots::Bracket::root_near(0.0, 0.5, gain).unwrap();
    let mean_of = |choice: usize, width: f64| -> f64 {
        let term = |z: f64| (-0.5 * z * z).exp() * choices(mean + deviation * z)[choice];
        tanh_sinh(32)
            .map(|node| node.weight * width.abs() * term(boundary + width * node.from_start))
            .sum()
    };
    let expected = curve.discount(first).unwrap() * (mean_of(0, 10.0) + mean_of(1, -10.0))
        / std::f64::consts::TAU.sqrt();
    let contract = RateContract::bermudan_swaption(&swap(SwapSide::Payer, 0.025, first, 4.0));
    let found = RatePricer::default()
        .with_tolerance(1e-10)
        .unwrap()
        .price(&contract, &vasicek(0.02))
        .unwrap();
    assert_near(found.value(), expected, found.error());
}

#[test]
fn a_strike_out_of_reach_and_a_rate_without_noise_leave_the_intrinsic_value() {
    let zero = CouponBond::zero(3.0).unwrap();
    let option = |option_type, strike| {
        RateContract::bond_option(option_type, strike, &dates(&[1.0]), &zero).unwrap()
    };
    assert_eq!(price(&option(OptionType::Call, 1.0), &models()[1]), 0.0);
    for name in ["vasicek", "cir"] {
        let certain = model(name, &[0.03, 0.4, 0.03, 0.0]);
        assert_near(
            price(&option(OptionType::Call, 0.9), &certain),
            (-0.09f64).exp() - 0.9 * (-0.03f64).exp(),
            1e-15,
        );
        // The rate stays at 3%, so the best date for a payer at 2% is the first.
        let payer = swap(SwapSide::Payer, 0.02, 1.0, 5.0);
        assert_near(
            price(&RateContract::bermudan_swaption(&payer), &certain),
            payer.price(&Curve::flat(0.03).unwrap()).unwrap(),
            1e-7,
        );
    }
    for model in models() {
        for strike in [1e-9, 1e9] {
            assert_near(
                price(&option(OptionType::out_of_the_money(1.0, strike), strike), &model),
                0.0,
                1e-11,
            );
        }
    }
    assert!(RateContract::bond_option(OptionType::Call, 1.0, &dates(&[3.0]), &zero).is_err());
}

/// On coarse lattices each of these is worthless, or has its kink inside one cell.
#[test]
fn a_drift_that_outruns_the_noise_is_resolved_or_refused() {
    for (model, expiry, tenor) in [
        (model("vasicek", &[0.026, 12.0, 0.09, 0.0035]), 0.0062, 10.0),
        (model("cir", &[0.03, 20.0, 0.08, 0.01]), 0.003, 5.0),
        (model("cir", &[0.01, 1.0, 0.1, 0.01]), 0.1, 5.0),
        (model("affine-jump-cir", &[0.0, 20.0, 0.03, 0.0, 2.0, 0.002]), 20.0, 5.0),
    ] {
        let zero = CouponBond::zero(expiry + tenor).unwrap();
        let forward = zero.forward_clean_price(expiry, &model.curve().unwrap()).unwrap();
        let option =
            RateContract::bond_option(OptionType::Call, forward, &dates(&[expiry]), &zero).unwrap();
        match by(RateMethod::Lattice).price(&option, &model) {
            Ok(found) => {
                assert_agree(found, by(RateMethod::Formula).price(&option, &model).unwrap())
            }
            Err(error) => assert!(model.fields().sigma == 0.0, "{error}"),
        }
    }
}

#[test]
fn rounding_counts_against_a_formulas_tolerance() {
    let cap = RateContract::cap(0.02, &Leg::new(0.0, 100.0, Frequency::Monthly).unwrap()).unwrap();
    assert!(RatePricer::default().price(&cap, &models()[0]).unwrap().error() <= 1e-10);
    let strict = by(RateMethod::Formula).with_tolerance(1e-12).unwrap().price(&cap, &models()[0]);
    assert!(matches!(strict, Err(jd_rates::Error::Rounding { .. })), "{strict:?}");
}
