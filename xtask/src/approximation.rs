//! The error of the approximate option prices under random rates, for `docs/scenarios.md`.
//!
//! An error is the model's implied volatility less the simulated one, at 0.8, 1 and 1.2 of the forward. The
//! option whose strike grows with cash has an exact price, and as a control it takes out most of the noise.

use jd_core::{Bates, Curve, Parameters};
use jd_esg::{Asset, Correlations, Economy, Generator, Rates, Shock, Test, TestKind};
use jd_io::ModelFile;
use jd_mc::Philox;
use jd_mc::rand::Rng;

use crate::Outcome;

/// Each with its largest correlation. The first is exact, and so shows the noise.
const CASES: [(&str, f64); 7] = [
    ("vasicek", 0.0),
    ("vasicek", 0.5),
    ("jump-vasicek", 0.5),
    ("cir", 0.5),
    ("affine-jump-cir", 0.5),
    ("jump-cir", 0.0),
    ("jump-cir", 0.5),
];
const YEARS: [f64; 3] = [1.0, 10.0, 30.0];
const TRIALS: u64 = 100_000;

pub(crate) fn run(models: u64) -> Outcome<()> {
    println!(
        "Median and largest error in volatility points, at {YEARS:?} years; then the same if the rates are taken as fixed."
    );
    for (name, reach) in CASES {
        let mut errors: [[Vec<f64>; 3]; 2] = Default::default();
        for number in 0..models {
            let generator =
                Generator::default().with_steps_per_year(1).with_antithetic(true).with_seed(number);
            let verdict = generator.plan(&economy(name, reach, number)?)?.validate(0..TRIALS)?;
            let of_kind = |kind| verdict.tests().iter().filter(move |test| test.kind() == kind);
            for test in of_kind(TestKind::ImpliedVol) {
                let Some(date) = YEARS.iter().position(|&years| test.time() == Some(years)) else {
                    continue;
                };
                let is_twin =
                    |other: &&Test| (other.time(), other.strike()) == (test.time(), test.strike());
                let control = of_kind(TestKind::ExcessImpliedVol)
                    .find(is_twin)
                    .ok_or("an option has no control")?;
                let simulated = test.estimate() - (control.estimate() - control.expected());
                errors[0][date].push(100.0 * (test.expected() - simulated).abs());
                errors[1][date].push(100.0 * (control.expected() - simulated).abs());
            }
        }
        let [own, ignored] = errors.map(|by_date| by_date.map(summary).join("  "));
        println!("{name:>15}, correlation to ±{reach:.1}:  {own}   |  {ignored}");
    }
    Ok(())
}

fn summary(mut errors: Vec<f64>) -> String {
    errors.sort_by(f64::total_cmp);
    errors.last().map_or_else(String::new, |largest| {
        format!("{:.2}, {largest:.2}", errors[errors.len() / 2])
    })
}

fn economy(name: &str, reach: f64, number: u64) -> Outcome<Economy> {
    let mut random = Philox::new(0).with_stream(number);
    let mut draw = |(low, high): (f64, f64)| low + (high - low) * random.random::<f64>();
    let equity = [
        (0.01, 0.06),
        (0.5, 3.0),
        (0.02, 0.06),
        (0.1, 0.6),
        (-0.9, -0.3),
        (0.0, 0.5),
        (-0.2, 0.0),
        (0.05, 0.15),
    ]
    .map(&mut draw);
    let sigmas = if name.ends_with("cir") { (0.03, 0.09) } else { (0.005, 0.015) };
    let rate = [
        (0.01, 0.05),
        (0.05, 0.3),
        (0.02, 0.05),
        sigmas,
        (0.2, 2.0),
        (0.0005, 0.003),
        (0.002, 0.008),
    ]
    .map(&mut draw);
    // A trace of correlation makes the validation price the control.
    let correlation = draw((-reach, reach)) + 1e-12;

    let template = ModelFile::named(name)?;
    let model =
        template.short_rate()?.with_values(&rate[..template.short_rate()?.values().len()])?;
    let economy = Economy::new(
        Rates::shifted(model, Curve::flat(0.03)?),
        vec![Asset::new("equity", Bates::default().with_values(&equity)?)?],
    )?;
    let shocks = vec![Shock::Rate, Shock::Return("equity".to_owned())];
    Ok(economy
        .with_correlations(Correlations::new(shocks, &[[1.0, correlation], [correlation, 1.0]])?)?)
}
