//! Curves, and the instruments that need nothing else.

use jd_core::{Curve, Error, Frequency, Schedule, SvenssonParameters};
use jd_math::quadrature::tanh_sinh;
use jd_rates::{CouponBond, Leg, RateContract, RateMethod, RatePricer, Swap, SwapSide};

use super::{by, models};
use crate::support::assert_near;

const SVENSSON: SvenssonParameters = SvenssonParameters {
    beta0: 0.045,
    beta1: -0.03,
    beta2: -0.02,
    beta3: 0.04,
    tau1: 1.5,
    tau2: 12.0,
};

#[test]
fn bootstrapped_bonds_are_at_par() {
    let maturities = [0.25, 0.5, 1.0, 2.0, 2.3, 5.0, 10.0, 30.0];
    for yields in [
        [0.056, 0.055, 0.053, 0.049, 0.048, 0.046, 0.047, 0.049],
        [-0.007, -0.007, -0.006, -0.005, 0.0, 0.001, 0.002, 0.004],
    ] {
        let curve = Curve::from_par_yields(&maturities, &yields, Frequency::Semiannual).unwrap();
        assert_near(curve.discount(0.25).unwrap(), 1.0 / (1.0 + 0.25 * yields[0]), 1e-15);
        for (maturity, rate) in maturities.into_iter().zip(yields) {
            assert_near(
                Leg::new(0.0, maturity, Frequency::Semiannual).unwrap().par_rate(&curve).unwrap(),
                rate,
                1e-15,
            );
        }
        let bond = CouponBond::new(yields[7], 30.0, Frequency::Semiannual).unwrap();
        assert_near(bond.price(&curve).unwrap(), 1.0, 1e-14);
        assert_near(bond.quoted_yield(1.0).unwrap(), yields[7], 1e-15);
    }
    let impossible = Curve::from_par_yields(&[10.0, 11.0], &[0.01, 0.2], Frequency::Annual);
    assert!(matches!(impossible, Err(Error::NoParBond { .. })), "{impossible:?}");
}

#[test]
fn a_zero_rate_is_the_mean_of_the_forward_rates() {
    let svensson = Curve::from_svensson(SVENSSON).unwrap();
    assert_near(
        svensson.forward_rate(3.0).unwrap(),
        0.045 - 0.07 * (-2f64).exp() + 0.01 * (-0.25f64).exp(),
        1e-16,
    );
    assert_near(svensson.short_rate(), 0.015, 1e-17);
    let cubic =
        Curve::from_zero_and_forward_rates(&[1.0, 7.0], &[0.01, 0.03], &[0.01, 0.02]).unwrap();
    assert!(cubic.zero_rate(7.1).is_err());
    assert_near(cubic.forward_rate(7.0).unwrap(), 0.02, 1e-16);
    for curve in
        [svensson.minus(&cubic), cubic, models()[2].curve().unwrap().plus(&svensson), svensson]
    {
        let mean: f64 = tanh_sinh(16)
            .map(|node| node.weight * curve.forward_rate(1.0 + 4.0 * node.from_start).unwrap())
            .sum();
        assert_near(curve.forward_rate_between(1.0, 5.0).unwrap(), mean, 1e-15);
    }
}

#[test]
fn a_shift_reprices_a_curve_between_its_pillars_too() {
    let pillars = Curve::from_zero_rates(&[0.5, 2.0, 10.0], &[-0.005, 0.01, 0.025]).unwrap();
    let maturities = [1e-3, 0.37, 2.0, 7.77, 20.0];
    for (market, model) in [pillars, Curve::from_svensson(SVENSSON).unwrap()]
        .iter()
        .flat_map(|market| models().map(|model| (market, model)))
    {
        let shifted = RatePricer::default().shifted_to(market, &model, 20.0).unwrap();
        let exact = if model.affine().is_some() { 1e-14 } else { 1e-7 };
        for (method, tolerance) in [(RateMethod::Auto, exact), (RateMethod::Lattice, 1e-7)] {
            for bond in by(method).zero_bonds(&maturities, &shifted).unwrap() {
                assert_near(
                    bond.price().value(),
                    market.discount(bond.maturity()).unwrap(),
                    tolerance,
                );
                assert_near(
                    bond.forward_rate().value(),
                    market.forward_rate(bond.maturity()).unwrap(),
                    10.0 * tolerance,
                );
            }
        }
        let swap =
            Swap::new(SwapSide::Payer, 0.02, &Leg::new(1.0, 12.3, Frequency::Quarterly).unwrap())
                .unwrap();
        assert_near(
            RatePricer::default().price(&RateContract::swap(&swap), &shifted).unwrap().value(),
            swap.price(market).unwrap(),
            exact,
        );
    }
}

#[test]
fn a_seasoned_bond_pays_a_whole_coupon_and_has_accrued_some() {
    let (bond, flat) =
        (CouponBond::new(0.06, 1.2, Frequency::Semiannual).unwrap(), Curve::flat(0.05).unwrap());
    let price = 0.03 * ((-0.01f64).exp() + (-0.035f64).exp()) + 1.03 * (-0.06f64).exp();
    assert_near(bond.price(&flat).unwrap(), price, 1e-15);
    assert_near(bond.accrued_interest(0.0), 0.018, 1e-16);
    assert_near(bond.yield_to_maturity(price).unwrap(), 0.05, 1e-15);
    assert_near(
        bond.forward_clean_price(1.0, &flat).unwrap(),
        1.03 * (-0.01f64).exp() - 0.018,
        1e-15,
    );
    assert_near(
        CouponBond::zero(4.0).unwrap().yield_to_maturity(1.1).unwrap(),
        -1.1f64.ln() / 4.0,
        1e-16,
    );
    assert_eq!(Schedule::periodic(0.1 + 0.2, 2.3, Frequency::Annual).unwrap().times().len(), 2);
}
