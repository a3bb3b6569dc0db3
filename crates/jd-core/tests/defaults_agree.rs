//! The built-in SIMD and analytic forms against the traits' defaults, which see only `log_cf`.

use jd_core::{
    AnyModel, Bates, BlackScholes, CharacteristicFunction, Complex64, Error, Heston, Merton,
    MomentRange, Parameter, ParameterGradient, Parameters,
};
use jd_math::halton;

/// A model with every override hidden.
struct Plain(AnyModel);

impl CharacteristicFunction for Plain {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.0.log_cf(u, maturity)
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.0.moment_range(maturity)
    }
}

impl Parameters for Plain {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        self.0.with_values(values).map(Self)
    }
}

impl ParameterGradient for Plain {}

/// Each built-in model at typical values and maturities, and Bates at and near its limits.
fn cases() -> Vec<(AnyModel, f64)> {
    let templates = [
        AnyModel::new(BlackScholes::default()),
        AnyModel::new(Merton::default()),
        AnyModel::new(Heston::default()),
        AnyModel::new(Bates::default()),
    ];
    let mut cases = Vec::new();
    for template in &templates {
        for unit in halton::points(9).take(60) {
            let value = |(parameter, unit): (&Parameter, &f64)| {
                let typical = parameter.typical(0.25);
                typical.start() + unit * (typical.end() - typical.start())
            };
            let values: Vec<f64> =
                template.parameters().iter().zip(&unit[1..]).map(value).collect();
            cases.push((template.with_values(&values).unwrap(), 0.01 * 2000f64.powf(unit[0])));
        }
    }
    let limits: [&[(&str, f64)]; 9] = [
        &[("xi", 0.0)],
        &[("xi", 1e-8)],
        &[("kappa", 0.0)],
        &[("kappa", 0.0), ("xi", 0.0)],
        &[("kappa", 1e-8), ("xi", 1e-7)],
        &[("rho", -1.0), ("v0", 0.0)],
        &[("rho", 0.9), ("kappa", 0.1)],
        &[("jump_intensity", 0.0)],
        &[("jump_vol", 0.0)],
    ];
    for changes in limits {
        let change =
            |model: AnyModel, &(name, value): &(&str, f64)| model.with_value(name, value).unwrap();
        let model = changes.iter().fold(templates[3].clone(), change);
        cases.extend([0.02, 1.0].map(|maturity| (model.clone(), maturity)));
    }
    cases
}

/// Eleven nodes, so that the last vector is partly filled.
fn nodes() -> Vec<Complex64> {
    let real = [0.0, 1e-3, 0.4, 1.0, 3.0, 9.0, 25.0].map(Complex64::from);
    let complex =
        [(0.0, -0.5), (2.0, -0.9), (0.3, 0.1), (12.0, -3.0)].map(|(re, im)| Complex64::new(re, im));
    [&real[..], &complex[..]].concat()
}

fn with_gradient(
    model: &impl ParameterGradient,
    maturity: f64,
) -> (Vec<Complex64>, Vec<Complex64>) {
    let u = nodes();
    let mut sums = vec![Complex64::ONE; u.len()];
    let mut gradient = vec![Complex64::ONE; u.len() * model.parameters().len()];
    model.add_log_cf_and_gradient(&u, maturity, &mut sums, &mut gradient).unwrap();
    (sums, gradient)
}

#[test]
fn batches_match_the_scalar_function_and_envelopes_bound_it() {
    for (model, maturity) in cases() {
        let u = nodes();
        let (mut values, mut envelopes) =
            (vec![Complex64::ONE; u.len()], vec![Complex64::ONE; u.len()]);
        model.add_log_cf(&u, maturity, &mut values);
        model.add_log_envelope(&u, maturity, &mut envelopes);
        assert_eq!(with_gradient(&model, maturity).0, values);
        for ((&u, value), envelope) in u.iter().zip(values).zip(envelopes) {
            let expected = 1.0 + model.log_cf(u, maturity);
            let rounding = 1e-13 * (1.0 + expected.norm());
            assert!((value - expected).norm() < rounding, "{model:?} at {u}");
            assert!(envelope.re > expected.re - rounding, "{model:?} at {u}");
        }
    }
}

#[test]
fn analytic_gradients_match_differences() {
    for (model, maturity) in cases() {
        let (values, analytic) = with_gradient(&model, maturity);
        let (_, differences) = with_gradient(&Plain(model.clone()), maturity);
        for (index, (found, expected)) in analytic.iter().zip(differences).enumerate() {
            let scale = expected.norm() + values[index % values.len()].norm();
            assert!(
                (found - expected).norm() < 1e-6 * scale,
                "{model:?}, T {maturity}, entry {index}: {found} for {expected}"
            );
        }
    }
}

#[test]
fn analytic_cumulants_match_cauchys_formula() {
    for (model, maturity) in cases() {
        let list = |cumulants: jd_core::Cumulants| {
            [cumulants.mean(), cumulants.variance(), cumulants.third(), cumulants.fourth()]
        };
        let (found, expected) =
            (list(model.cumulants(maturity)), list(Plain(model.clone()).cumulants(maturity)));
        for (order, (found, expected_value)) in (1..).zip(found.into_iter().zip(expected)) {
            let scale = expected_value.abs() + expected[1].sqrt().powi(order);
            assert!(
                (found - expected_value).abs() < 1e-9 * scale,
                "{model:?}, T {maturity}, order {order}: {found} for {expected_value}"
            );
        }
    }
}
