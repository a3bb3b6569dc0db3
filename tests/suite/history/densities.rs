//! Each likelihood at given values, against an independent one.

use std::f64::consts::TAU;

use jd_calib::{JumpDensity, RateHistory, Returns};
use jd_io::ModelFile;

use super::{evaluated, sp500};
use crate::support::assert_near;

/// Merton's model for one step, with no log drift and no mean jump.
fn centred(sigma: f64, intensity: f64, vol: f64) -> String {
    let drift = 0.5 * sigma * sigma + intensity * (0.5 * vol * vol).exp_m1();
    format!(
        "merton:sigma={sigma},jump_intensity={intensity},jump_mean=0,jump_vol={vol},drift={drift}"
    )
}

#[test]
fn a_far_return_takes_as_many_jumps_as_it_needs() {
    let fit = evaluated(&centred(0.005, 0.01, 0.005), &Returns::new(&[-0.5], 1.0).unwrap());
    assert_near(fit.log_likelihood(), -361.398295, 5e-7);
    assert_eq!(fit.jump_probabilities(), Some(&[1.0][..]));
}

#[test]
fn the_likelihood_has_no_top_as_the_diffusion_shrinks() {
    let returns = Returns::new(&[0.0, 0.01, -0.02, 0.015, -0.005], 1.0).unwrap();
    for (sigma, expected) in [(1e-2, 14.744), (1e-6, 21.314), (1e-12, 35.130)] {
        assert_near(
            evaluated(&centred(sigma, 1.0, 0.01), &returns).log_likelihood(),
            expected,
            5e-4,
        );
    }
}

#[test]
fn the_filter_and_the_smoother_match_a_sum_over_every_path() {
    const GENERATOR: [[f64; 3]; 3] = [[-5.0, 4.0, 1.0], [2.0, -9.0, 7.0], [0.0, 3.0, -3.0]];
    let (sigmas, drifts, step) = ([0.1, 0.25, 0.6], [0.1, -0.2, 0.3], 1.0 / 12.0);
    let (intensity, mean, vol) = (3.0, -0.05, 0.1);
    let moves = [0.01, -0.2, 0.003, 0.15, -0.02, 0.04];
    let model = format!(
        "rsjd:sigmas={sigmas:?},generator={GENERATOR:?},initial_regime=1,drifts={drifts:?},jump_intensity={intensity},jump_mean={mean},jump_vol={vol}"
    );
    let fit = evaluated(&model, &Returns::new(&moves, 12.0).unwrap());

    let mut term: [[f64; 3]; 3] =
        std::array::from_fn(|from| std::array::from_fn(|to| f64::from(from == to)));
    let mut transitions = term;
    for order in 1..30 {
        term = term.map(|row| {
            std::array::from_fn(|to| {
                (0..3).map(|via| row[via] * GENERATOR[via][to]).sum::<f64>() * step
                    / f64::from(order)
            })
        });
        (0..9).for_each(|place| transitions[place / 3][place % 3] += term[place / 3][place % 3]);
    }
    let density = |x: f64, regime: usize, counts: std::ops::Range<i32>| -> f64 {
        let growth = drifts[regime]
            - 0.5 * sigmas[regime] * sigmas[regime]
            - intensity * f64::exp_m1(mean + 0.5 * vol * vol);
        let given = |count: i32| {
            let (n, expected) = (f64::from(count), intensity * step);
            let variance = sigmas[regime] * sigmas[regime] * step + n * vol * vol;
            let weight = (-expected).exp() * expected.powi(count)
                / (1..=count).map(f64::from).product::<f64>();
            weight * (-0.5 * (x - growth * step - n * mean).powi(2) / variance).exp()
                / (TAU * variance).sqrt()
        };
        counts.map(given).sum()
    };
    // The density of the first `length` moves, with the regime of move 2 and its counts restricted.
    let total = |length: u32, regime: Option<usize>, fewest: i32| -> f64 {
        let path = |code: usize| {
            let at = |time: usize| code / 3usize.pow(time as u32) % 3;
            let factor = |time: usize| {
                transitions[time.checked_sub(1).map_or(1, at)][at(time)]
                    * density(moves[time], at(time), if time == 2 { fewest } else { 0 }..25)
            };
            f64::from(regime.is_none_or(|regime| at(2) == regime))
                * (0..length as usize).map(factor).product::<f64>()
        };
        (0..3usize.pow(length)).map(path).sum()
    };
    let whole = total(6, None, 0);
    assert_near(fit.log_likelihood(), whole.ln(), 1e-12);
    assert_near(fit.jump_probabilities().unwrap()[2], total(6, None, 1) / whole, 1e-13);
    for regime in 0..3 {
        assert_near(
            fit.smoothed_probabilities()[(2, regime)],
            total(6, Some(regime), 0) / whole,
            1e-13,
        );
        assert_near(
            fit.filtered_probabilities()[(2, regime)],
            total(3, Some(regime), 0) / total(3, None, 0),
            1e-13,
        );
    }
}

#[test]
fn the_fourier_density_matches_the_mixture_and_closed_forms() {
    let (returns, jumps) = (sp500(), r#""jump_intensity":40,"jump_mean":-0.005,"jump_vol":0.02"#);
    let sum = format!(
        r#"{{"model":"composite","drift":0.05,"continuous":{{"model":"black-scholes","sigma":0.12}},"jumps":[{{"law":"normal",{jumps}}}]}}"#
    );
    let merton = format!(r#"{{"model":"merton","drift":0.05,"sigma":0.12,{jumps}}}"#);
    assert_near(
        evaluated(&sum, &returns).log_likelihood(),
        evaluated(&merton, &returns).log_likelihood(),
        1e-6,
    );
    // The closed form of Madan, Carr and Chang (1998), by scipy. This density has a cusp.
    let gamma = evaluated("variance-gamma:sigma=0.18,nu=0.005,theta=-0.15,drift=0.05", &returns);
    assert_near(gamma.log_likelihood(), 15734.078497362536, 1e-6);
    // Meixner's closed form, by scipy. This law is far narrower than the reach of its tails.
    let heavy = evaluated("meixner:alpha=3,beta=-0.1,delta=0.3,drift=0.05", &returns);
    assert_near(heavy.log_likelihood(), 13707.492089461906, 1e-6);
}

fn of_rates(model: &str, rates: &[f64], density: JumpDensity) -> f64 {
    let file = ModelFile::from_argument(model).unwrap();
    let estimator = file.evaluator().unwrap().with_jump_density(density);
    estimator
        .fit_rates_from(file.short_rate().unwrap(), &RateHistory::new(rates, 12.0).unwrap())
        .unwrap()
        .log_likelihood()
}

#[test]
fn vasicek_and_cir_match_scipy() {
    let rates = [0.002, 0.0025, 0.0024, 0.0009, 0.0026, 0.0001, 0.0003, 0.004, 0.05, 0.046, 0.0461];
    for (model, expected) in [
        ("cir:r0=0,kappa=0.4,theta=0.01,sigma=0.15", 17.380272630026425),
        ("vasicek:r0=0,kappa=0.4,theta=0.01,sigma=0.03", 23.781084770407535),
        (
            "jump-vasicek:r0=0,kappa=0.4,theta=0.01,sigma=0.03,jump_intensity=0,jump_mean=0,jump_vol=0.01",
            23.781084770407535,
        ),
    ] {
        assert_near(of_rates(model, &rates, JumpDensity::default()), expected, 1e-11);
    }
}

#[test]
fn truncated_jumps_match_convolutions_on_a_grid() {
    // From numpy: up to 24 jumps on 400, 800 and 1,600 intervals, extrapolated. Some steps need four jumps.
    let rates = [0.002, 0.0025, 0.0024, 0.0009, 0.0026, 0.008, 0.0003, 0.0004, 0.0017];
    for (jumps, density, expected) in [
        ("jump_mean=0.001,jump_vol=0.003", JumpDensity::Truncated, 26.4185753186169),
        ("jump_mean=-0.004,jump_vol=0.0008", JumpDensity::Truncated, -42.8118340613584),
        ("jump_mean=0.001,jump_vol=0.003", JumpDensity::Normal, 32.649842558713814),
    ] {
        let model =
            format!("jump-cir:r0=0,kappa=0.4,theta=0.01,sigma=0.02,jump_intensity=6,{jumps}");
        assert_near(of_rates(&model, &rates, density), expected, 1e-10);
    }
}
