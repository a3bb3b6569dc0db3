//! The bias of the short-rate schemes, for `docs/rates.md`.
//!
//! A bias is the mean of many paths less the bond's price by formula or lattice, at a short and a long
//! maturity. Its unit is the standard error of 100,000 plain paths.

use jd_core::{Parameters, Schedule};
use jd_io::ModelFile;
use jd_mc::rand::Rng;
use jd_mc::{Philox, Scheme, Simulator};
use jd_rates::RatePricer;

use crate::Outcome;

const CASES: [(&str, Scheme); 7] = [
    ("jump-vasicek", Scheme::Euler),
    ("cir", Scheme::Qe),
    ("cir", Scheme::Euler),
    ("jump-cir", Scheme::Qe),
    ("jump-cir", Scheme::Euler),
    ("affine-jump-cir", Scheme::Qe),
    ("affine-jump-cir", Scheme::Euler),
];
/// A model whose default needs more steps is left out, to end within minutes.
const MOST_STEPS: usize = 3000;

pub(super) fn run(models: u64) -> Outcome<bool> {
    let mut holds = true;
    for (name, scheme) in CASES {
        let mut sizes: Vec<f64> = (0..models)
            .filter_map(|number| case(name, scheme, number).transpose())
            .collect::<Outcome<_>>()?;
        sizes.sort_by(f64::total_cmp);
        if let Some(&largest) = sizes.last() {
            println!(
                "{name}, {scheme} at its default step, {} of {models} random models: median {:.2}, largest {largest:.2}",
                sizes.len(),
                sizes[sizes.len() / 2]
            );
            holds &= largest < 1.0;
        }
    }
    Ok(holds)
}

fn case(name: &str, scheme: Scheme, number: u64) -> Outcome<Option<f64>> {
    // The default's constants were chosen on the models of seed 0.
    let mut random = Philox::new(1).with_stream(number);
    let sigmas = if name.ends_with("cir") { (0.02, 0.6) } else { (0.003, 0.03) };
    let ranges = [
        (0.001, 0.1),
        (0.02, 3.0),
        (0.01, 0.1),
        sigmas,
        (0.2, 20.0),
        (0.001, 0.02),
        (0.002, 0.03),
        (0.5, 30.0),
    ];
    let [r0, kappa, theta, sigma, intensity, mean, vol, maturity] =
        ranges.map(|(low, high): (f64, f64)| low * (high / low).powf(random.random()));
    let values = [
        r0,
        kappa,
        theta,
        sigma,
        intensity,
        mean / intensity.max(1.0),
        vol / intensity.max(1.0).sqrt(),
    ];
    let template = ModelFile::named(name)?;
    let model =
        template.short_rate()?.with_values(&values[..template.short_rate()?.values().len()])?;

    let (dates, simulator) = (
        Schedule::new(&[0.125 * maturity, maturity])?,
        Simulator::default().with_scheme(scheme).with_seed(number + 1),
    );
    let plain = simulator.plan_rates(&dates, &model)?;
    if plain.steps() > MOST_STEPS {
        return Ok(None);
    }
    let many = simulator
        .with_sobol(true)
        .with_antithetic(true)
        .with_mirrored_sizes(true)
        .with_paths(1 << 20);
    let (found, exact) = (
        many.plan_rates(&dates, &model)?.bonds()?,
        RatePricer::default().zero_bonds(dates.times(), &model)?,
    );
    let sizes = found.iter().zip(exact).zip(plain.bonds()?).map(|((found, exact), unit)| {
        (found.value() - exact.price().value()).abs() / unit.standard_error()
    });
    Ok(sizes.reduce(f64::max))
}
