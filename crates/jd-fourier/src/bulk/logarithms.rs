//! Densities and tails with their relative accuracy, by contour integrals and interpolation.

use jd_core::{CharacteristicFunction, Complex64, Estimate, ParameterGradient, Quantity};

use super::interpolate;
use crate::Error;
use crate::contour::Contour;
use crate::law::{Derivatives, Law};
use crate::target::Target;

/// The relative error that each integral aims for.
const AIM: f64 = 1e-10;
/// The relative error of an interpolant, and the most that an integral may have.
const TOLERANCE: f64 = 1e-9;
const LOOSEST: f64 = 1e-7;
/// A smaller probability is given as 0.
const NEGLIGIBLE: f64 = 1e-290;

fn checked(found: Estimate, quantity: &'static str, at: f64) -> Result<f64, Error> {
    if found.value() > 0.0 && found.error() <= LOOSEST * found.value() {
        Ok(found.value())
    } else {
        Err(Error::DistributionNotConverged { quantity, at: libm::exp(at), tolerance: LOOSEST })
    }
}

/// A row for each of `points`, which are in increasing order: the log of the density of `X` plus an
/// independent normal variable with mean 0 and deviation `blur`, its derivative by a shift of `X`,
/// and those by the parameters.
///
/// # Errors
/// If a density underflows, or cannot be computed to 1e-7 of itself.
pub fn log_densities(
    model: &impl ParameterGradient,
    maturity: f64,
    blur: f64,
    points: &[f64],
) -> Result<Vec<f64>, Error> {
    let noise = jd_core::BlackScholes::new(blur / maturity.sqrt())?;
    let blurred = jd_core::JumpDiffusion::new(noise, model.with_values(&model.values())?);
    let differentiate = |u: &[Complex64], sums: &mut [Complex64], gradient: &mut [Complex64]| {
        let (by_shift, by_parameters) = gradient.split_at_mut(u.len());
        by_shift.iter_mut().zip(u).for_each(|(entry, u)| *entry = Complex64::I * u);
        model.add_log_cf_and_gradient(u, maturity, sums, by_parameters)
    };
    let (law, mut contour) = (Law::new(&blurred, maturity), Contour::default());
    let target = Target { absolute: f64::INFINITY, relative: AIM };
    // A daily law has a sharp peak, which this coordinate opens up.
    let [lower, centre, upper] =
        [1, 2, 3].map(|quarters| points.get(points.len() * quarters / 4).copied().unwrap_or(0.0));
    let scale = (0.1 * (upper - lower)).max(1e-3 * law.deviation());
    let mut evaluate = |place: f64, row: &mut [f64]| {
        // The noise has the drift of a martingale.
        let point = centre + scale * libm::sinh(place) - 0.5 * blur * blur;
        let density =
            checked(contour.quickly(&law, Quantity::Density, point, target), "density", point)?;
        let (value, rows) = row.split_at_mut(1);
        let parameters = rows.len();
        contour.differentiate(
            &mut Derivatives { differentiate: &differentiate, parameters, rows },
            0,
        )?;
        rows.iter_mut().for_each(|derivative| *derivative /= density);
        value[0] = libm::log(density);
        Ok::<(), Error>(())
    };
    let places: Vec<f64> =
        points.iter().map(|point| libm::asinh((point - centre) / scale)).collect();
    let mut rows = vec![0.0; points.len() * (2 + model.parameters().len())];
    interpolate::fill(&places, &mut rows, TOLERANCE, &mut evaluate)?;
    Ok(rows)
}

/// `P(X ≤ k)` for each `k` of `points`, in any order, to 1e-7 of itself.
///
/// # Errors
/// If one cannot be computed so.
pub fn lower_tails(
    model: &dyn CharacteristicFunction,
    maturity: f64,
    points: &[f64],
) -> Result<Vec<f64>, Error> {
    let (law, mut contour) = (Law::new(model, maturity), Contour::default());
    let mut evaluate = |point: f64, row: &mut [f64]| {
        let found =
            contour.evaluate(&law, Quantity::Below, point, Target { absolute: AIM, relative: AIM });
        let is_negligible = found.value() + found.error() < NEGLIGIBLE;
        row[0] = libm::log(if is_negligible {
            0.5 * NEGLIGIBLE
        } else {
            checked(found, "tail probability", point)?
        });
        Ok::<(), Error>(())
    };
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&left, &right| points[left].total_cmp(&points[right]));
    let sorted: Vec<f64> = order.iter().map(|&place| points[place]).collect();
    let mut logarithms = vec![0.0; points.len()];
    interpolate::fill(&sorted, &mut logarithms, TOLERANCE, &mut evaluate)?;
    let mut tails = vec![0.0; points.len()];
    for (place, tail) in order.into_iter().zip(logarithms.into_iter().map(libm::exp)) {
        tails[place] = if tail < NEGLIGIBLE { 0.0 } else { tail.min(1.0) };
    }
    Ok(tails)
}
