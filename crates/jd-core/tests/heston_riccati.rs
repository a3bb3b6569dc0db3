//! Heston's closed forms against a direct solution of the Riccati equation, which has no branch.

use jd_core::{CharacteristicFunction, Complex64, Heston, HestonParameters};
use jd_math::halton;

/// `ln E[exp(z X)]` by Taylor steps of order 24, or `None` if `B` meets a pole on the way.
fn riccati(parameters: HestonParameters, z: Complex64, maturity: f64) -> Option<Complex64> {
    const ORDER: usize = 24;
    let HestonParameters { v0, kappa, theta, xi, rho } = parameters;
    let (source, beta, gamma) = (0.5 * z * (z - 1.0), kappa - rho * xi * z, 0.5 * xi * xi);
    let (mut b, mut integral, mut left) = (Complex64::ZERO, Complex64::ZERO, maturity);
    while left > 0.0 {
        let rate = beta.norm() + gamma * b.norm() + (gamma * source.norm()).sqrt();
        if gamma * b.norm() * maturity > 1e14 {
            return None;
        }
        let step = left.min(0.15 / rate);
        let mut terms = vec![b];
        for n in 0..ORDER {
            let square: Complex64 = (0..=n).map(|m| terms[m] * terms[n - m]).sum();
            let slope = source * f64::from(n == 0) - beta * terms[n] + gamma * square;
            terms.push(slope * step / (n + 1) as f64);
        }
        b = terms.iter().rev().sum();
        integral +=
            step * terms.iter().zip(1..).map(|(term, n)| term / f64::from(n)).sum::<Complex64>();
        left -= step;
    }
    Some(v0 * b + kappa * theta * integral)
}

fn log_uniform(unit: f64, low: f64, high: f64) -> f64 {
    low * (high / low).powf(unit)
}

/// Ordinary values, with each parameter at or near a limit a fifth of the time.
fn parameters(unit: &[f64]) -> HestonParameters {
    let draw = |unit: f64, low, high| match unit {
        ..0.05 => 0.0,
        ..0.2 => log_uniform((unit - 0.05) / 0.15, 1e-9, low),
        _ => log_uniform((unit - 0.2) / 0.8, low, high),
    };
    HestonParameters {
        v0: draw(unit[0], 0.01, 1.0),
        kappa: draw(unit[1], 0.05, 10.0),
        theta: draw(unit[2], 0.01, 1.0),
        xi: draw(unit[3], 0.1, 4.0),
        rho: (2.2 * unit[4] - 1.1).clamp(-1.0, 1.0),
    }
}

#[test]
fn the_exponent_is_right_in_the_strip_and_in_the_declared_cone() {
    for unit in halton::points(9).take(20_000) {
        let (parameters, maturity) = (parameters(&unit), log_uniform(unit[5], 1e-5, 30.0));
        let model = Heston::new(parameters).unwrap();
        let range = model.moment_range(maturity);
        let (lower, upper) = (range.lower().max(-30.0), range.upper().min(30.0));
        let order = lower + (upper - lower) * (0.01 + 0.98 * unit[6]);
        let distance = log_uniform(unit[7], 1e-3, 60.0 / maturity.max(1e-3).sqrt());
        let z = order
            + Complex64::I
                * Complex64::from_polar(distance, model.contour_angle() * (2.0 * unit[8] - 1.0));

        let expected = riccati(parameters, z, maturity).unwrap();
        let mut batch = [Complex64::ZERO];
        model.add_log_cf(&[-Complex64::I * z], maturity, &mut batch);
        for found in [model.log_cf(-Complex64::I * z, maturity), batch[0]] {
            let error = (found - expected).norm() / (1.0 + expected.norm());
            assert!(error < 1e-11, "{parameters:?}, T {maturity}, z {z}: {found} for {expected}");
        }
    }
}

#[test]
fn moments_explode_at_the_ends_of_the_range() {
    let mut ends = 0;
    for unit in halton::points(6).take(600) {
        let (parameters, maturity) = (parameters(&unit), log_uniform(unit[5], 1e-3, 5.0));
        let range = Heston::new(parameters).unwrap().moment_range(maturity);
        for end in [range.lower(), range.upper()].into_iter().filter(|end| end.abs() < 1e4) {
            let finite =
                |factor: f64| riccati(parameters, (end * factor).into(), maturity).is_some();
            assert!(
                finite(1.0 - 1e-10) && !finite(1.0 + 1e-10),
                "{parameters:?}, T {maturity}: {end}"
            );
            ends += 1;
        }
    }
    assert!(ends > 600, "{ends}");
}

#[test]
fn the_exponent_vanishes_at_zero_and_at_the_martingale_point() {
    // With κ < ρξ the textbook form divides by zero at u = −i, and at 2,000 years e^(−DT) underflows.
    let model =
        Heston::new(HestonParameters { v0: 0.0324, kappa: 0.4, theta: 0.0729, xi: 1.0, rho: 0.95 })
            .unwrap();
    for maturity in [1e-9, 1.0, 50.0, 2000.0] {
        assert_eq!(model.cf(Complex64::ZERO, maturity), Complex64::ONE);
        assert_eq!(model.cf(-Complex64::I, maturity), Complex64::ONE);
    }
}
