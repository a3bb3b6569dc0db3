//! The upper-truncated Pareto: a table of means, and two fits.

use jd_actuarial::{FitMethod, LargeLosses, Pareto};
use jd_io::{LossReader, Source};

use super::row::{Comparison, Row};
use crate::Outcome;

/// Of each value. The table has 15 digits.
const ACCURACY: f64 = 1e-11;

pub(super) fn compare(row: &Row, _rows: &[Row]) -> Outcome<Vec<Comparison>> {
    let found = match row.path()[..] {
        ["severity", ..] => {
            Pareto::truncated(row.input("alpha")?, row.input("theta")?..=row.input("upper")?)?
                .mean()
        }
        ["earthquake", quantity] => {
            of_example("example:earthquakes", row.input("theta")?, quantity)?
        }
        ["weather", quantity] => of_example("example:weather", row.input("theta")?, quantity)?,
        _ => return Err("unknown exhibit".into()),
    };
    Ok(vec![row.compare(found, ACCURACY * row.truth())])
}

fn of_example(name: &str, threshold: f64, quantity: &str) -> Outcome<f64> {
    let file = LossReader::default().read(&Source::from_argument(name).read()?)?;
    let losses = LargeLosses::new(file.losses(), threshold)?;
    let (pareto, count) = (losses.fit(FitMethod::LogMoments)?.pareto(), losses.losses().len());
    let upper = pareto.upper().ok_or("the fit has no upper point")?;
    Ok(match quantity {
        "count" => count as f64,
        "sample_mean" => losses.mean(),
        "sample_sd" => losses.standard_deviation(),
        "sample_max" => losses.largest(),
        "alpha_untruncated" => losses.truncation_test().alpha(),
        "p_value" => losses.truncation_test().frechet_p_value(),
        "upper_truncation" => upper,
        "alpha" => pareto.alpha(),
        "fitted_mean" => pareto.mean(),
        "fitted_sd" => pareto.variance().sqrt(),
        "fitted_max" => pareto.largest_of(count as u64)?.mean(),
        "excess_over_max" => upper / losses.largest() - 1.0,
        other => return Err(format!("unknown quantity `{other}`").into()),
    })
}
