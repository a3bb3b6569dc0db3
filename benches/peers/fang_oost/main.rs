//! W1 in `fang_oost_option`, with Bates joined from its Heston and Merton exponents.

use std::time::{Duration, Instant};

use cf_functions::{gauss, merton};
use fang_oost_option::option_pricing::fang_oost_put_price;
use num_complex::Complex;
use rayon::prelude::*;
use serde_json::{Value, json};

struct Smile {
    maturity: f64,
    strikes: Vec<f64>,
    expected: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Setting {
    terms: usize,
    half_width: f64,
}

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

fn main() {
    // On the pool's own thread, the peer's parallel iterators pay for no hand-over.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let job: Value = serde_json::from_reader(std::io::stdin()).unwrap();
    let [spot, rate, dividend, tolerance] = ["spot", "rate", "dividend", "tolerance"].map(|key| job[key].as_f64().unwrap());
    let [v0, kappa, theta, xi, rho, intensity, mean, vol] =
        ["v0", "kappa", "theta", "xi", "rho", "jump_intensity", "jump_mean", "jump_vol"].map(|key| job["model"][key].as_f64().unwrap());
    let mut expected = numbers(&job["expected"]).into_iter();
    let smile = |smile: &Value| {
        let strikes = numbers(&smile["strikes"]);
        let expected = expected.by_ref().take(strikes.len()).collect();
        Smile { maturity: smile["days"].as_f64().unwrap() / 365.0, strikes, expected }
    };
    let smiles: Vec<Smile> = job["smiles"].as_array().unwrap().iter().map(smile).collect();

    // Puts and parity: the call's own series loses digits on a wide range.
    let drift = rate - dividend - merton::merton_log_cf(&Complex::new(1.0, 0.0), intensity, mean, vol).re;
    let calls = |smile: &Smile, setting: Setting| -> Vec<f64> {
        let t = smile.maturity;
        let cf = |u: &Complex<f64>| {
            let variance = gauss::heston_log_cf(u, t, theta.sqrt(), v0, kappa, xi, rho);
            (variance + (u * drift + merton::merton_log_cf(u, intensity, mean, vol)) * t).exp()
        };
        let (asset, discount) = (spot * (-dividend * t).exp(), (-rate * t).exp());
        let puts = fang_oost_put_price(setting.terms, spot, &smile.strikes, spot * setting.half_width.exp(), rate, t, cf);
        puts.zip(&smile.strikes).map(|(put, strike)| put.value + asset - strike * discount).collect()
    };
    let cheapest = |smile: &Smile| {
        let widths = |terms| (0..60).map(move |step| Setting { terms, half_width: 0.8 * 1.05f64.powi(step) });
        let meets = |&setting: &Setting| calls(smile, setting).iter().zip(&smile.expected).all(|(a, b)| (a - b).abs() <= tolerance);
        (64..=1024).step_by(8).flat_map(widths).find(meets).expect("no setting meets the tolerance")
    };
    let settings: Vec<Setting> = smiles.iter().map(cheapest).collect();

    let (begun, mut least, mut values) = (Instant::now(), Duration::MAX, Vec::new());
    while begun.elapsed() < Duration::from_secs(2) {
        let start = Instant::now();
        values = smiles.iter().zip(&settings).flat_map(|(smile, &setting)| calls(smile, setting)).collect();
        least = least.min(start.elapsed());
    }
    let terms = || settings.iter().map(|setting| setting.terms);
    let label = format!("fang_oost_option 0.32.1, {} to {} terms", terms().min().unwrap(), terms().max().unwrap());
    println!("{}", json!([{ "label": label, "seconds": least.as_secs_f64(), "values": values }]));
}
