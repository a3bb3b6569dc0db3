//! The exhibits of Aggarwal et al.

mod exact_spreads;
mod simulated_spreads;

use jd_calib::{CurveCalibrator, ErrorSummary};
use jd_core::{CompoundPoisson, NormalJump, Parameters, ShortRate, ShortRateParameters};
use jd_io::{CurveReader, ModelFile};

use super::row::{Comparison, Row};
use crate::Outcome;

/// A way to estimate a bond's price. An antithetic pair is one sample.
#[derive(Clone, Copy, PartialEq)]
struct Estimator {
    is_antithetic: bool,
    is_controlled: bool,
}

impl Estimator {
    const PLAIN: Self = Self { is_antithetic: false, is_controlled: false };
    const ANTITHETIC: Self = Self { is_antithetic: true, is_controlled: false };

    fn named(name: &str) -> Self {
        Self { is_antithetic: name.contains("antithetic"), is_controlled: name.contains("control") }
    }
}

pub(super) fn compare(row: &Row, _: &[Row]) -> Outcome<Vec<Comparison>> {
    Ok(vec![match row.path()[..] {
        ["sd_ratio", name, estimator, ..] => ratio(row, &model(row, name)?, estimator)?,
        ["curve_fit", name, parameter] => fitted(row, name, parameter)?,
        [_, name, "bond_sd", _] => pair_spread(row, &model(row, name)?)?,
        [_, _, "mae", _] => {
            let errors: Vec<f64> =
                (1..).map_while(|number| row.input(&format!("e{number}")).ok()).collect();
            row.compare(ErrorSummary::of(&errors).ok_or("no errors")?.mae(), 1e-16)
        }
        _ => return Err("unknown id".into()),
    }])
}

fn model(row: &Row, name: &str) -> Outcome<ShortRate> {
    let fields = ShortRateParameters {
        r0: row.input("r0")?,
        kappa: row.input("kappa")?,
        theta: row.input("mu_r")?,
        sigma: row.input("sigma")?,
    };
    let jumps = CompoundPoisson::new(
        row.input("jump_intensity")?,
        NormalJump::new(row.input("jump_mean")?, row.input("jump_sd")?)?,
    )?;
    Ok(if name.ends_with("cir") {
        ShortRate::jump_cir(fields, &jumps)
    } else {
        ShortRate::jump_vasicek(fields, &jumps)
    }?)
}

/// Tables 2 and 3. Our simulation is held to the true ratio within four of its standard errors. Under
/// jump-Vasicek a formula gives that ratio too. Under jump-CIR it was simulated, to 1%.
fn ratio(row: &Row, model: &ShortRate, name: &str) -> Outcome<Comparison> {
    let is_gain = name == "mean_gain";
    let (estimator, years) = if is_gain {
        (Estimator::ANTITHETIC, 0..20)
    } else {
        let year = row.input("maturity")? as usize;
        (Estimator::named(name), year - 1..year)
    };
    let summary = |spreads: &[f64], plain: &[f64]| {
        let each = years.clone().map(|year| {
            if is_gain { plain[year] / spreads[year] } else { spreads[year] / plain[year] }
        });
        each.sum::<f64>() / years.len() as f64
    };
    let dates: Vec<f64> = (1..=20).map(f64::from).collect();
    let [ours, plain] = [estimator, Estimator::PLAIN]
        .map(|estimator| simulated_spreads::batches(model, estimator, &dates));
    let (found, error) =
        simulated_spreads::pooled(&[ours?, plain?], |both| summary(&both[0], &both[1]));
    if model.affine().is_none() {
        return Ok(row.compare(found, 4.0 * error + 0.01 * row.truth()));
    }
    let exact = |estimator| {
        dates
            .iter()
            .map(|&date| exact_spreads::spread(model, estimator, date))
            .collect::<Outcome<Vec<_>>>()
    };
    let by_formula =
        row.compare(summary(&exact(estimator)?, &exact(Estimator::PLAIN)?), 1e-10 * row.truth());
    Ok(by_formula.and(&Comparison::new(&row.exhibit, found, row.truth(), 4.0 * error)))
}

/// Tables 5 and 12. The formula is a small difference, and loses up to 12 digits at the shortest bonds.
fn pair_spread(row: &Row, model: &ShortRate) -> Outcome<Comparison> {
    let maturity = row.input("maturity")?;
    let batches = simulated_spreads::batches(model, Estimator::ANTITHETIC, &[maturity])?;
    let (found, error) = simulated_spreads::pooled(&[batches], |only| only[0][0]);
    let by_formula = row.compare(
        exact_spreads::spread(model, Estimator::ANTITHETIC, maturity)?,
        1e-10 * row.truth() + 1e-14,
    );
    Ok(by_formula.and(&Comparison::new(&row.exhibit, found, row.truth(), 4.0 * error)))
}

/// Table 4. The valley is flat, so the parameter is held to 1e-6, and the error that its note gives to 1e-12.
fn fitted(row: &Row, name: &str, parameter: &str) -> Outcome<Comparison> {
    let ours = |theirs| match theirs {
        "mu_r" => "theta",
        "jump_sd" => "jump_vol",
        same => same,
    };
    let mut calibrator = CurveCalibrator::default();
    for key in ["r0", "jump_intensity", "jump_mean", "kappa", "mu_r", "sigma", "jump_sd"] {
        if let Ok(value) = row.input(key) {
            calibrator = calibrator.with_fixed(key, value);
        } else if let Ok(high) = row.input(&format!("{key}_max")) {
            calibrator = calibrator.with_bounds(ours(key), row.input("lower")?..=high);
        }
    }
    let curve = CurveReader::default().read_argument("example:treasury", &Default::default())?;
    let fit = calibrator.fit(ModelFile::named(name)?.short_rate()?, curve.quotes())?;
    let optimum = row
        .note
        .split_once("optimum ")
        .and_then(|(_, rest)| rest.split(',').next())
        .ok_or("the note has no optimum")?;
    let value = fit.model().values()[fit.model().index_of(ours(parameter))?];
    Ok(row.compare(value, 1e-6).and(&Comparison::new(
        &row.exhibit,
        fit.rmse_price(),
        optimum.parse()?,
        1e-12,
    )))
}
