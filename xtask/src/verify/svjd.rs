//! The SVJD model's characteristic function and puts.

use jd_core::{
    Bates, CharacteristicFunction, Complex64, Curve, EuropeanOption, Market, OptionType, Parameters,
};
use jd_fourier::{FixedCos, Method, Pricer};

use super::row::{Comparison, Row};
use crate::Outcome;

/// The paper's names for the parameters of [`Bates`], in order.
const NAMES: [&str; 8] = ["v0", "alpha", "theta", "xi", "rho", "lambda", "mu_j", "sigma_j"];

pub(super) fn compare(row: &Row, _: &[Row]) -> Outcome<Vec<Comparison>> {
    let values: Vec<f64> = NAMES.iter().map(|name| row.input(name)).collect::<Result<_, _>>()?;
    let model = Bates::default().with_values(&values)?;
    let maturity = row.input("maturity")?;
    let cf = || -> Outcome<_> {
        Ok(model.cf(Complex64::new(row.input("omega_re")?, row.input("omega_im")?), maturity))
    };
    let put = |method| -> Outcome<_> {
        let option = EuropeanOption::new(OptionType::Put, row.input("strike")?, maturity)?;
        let market = Market::new(row.input("spot")?)?.with_rates(Curve::flat(row.input("rate")?)?);
        Ok(Pricer::default().with_method(method).price(&option, &model, &market)?.value())
    };
    Ok(match &*row.quantity {
        "cf_re" => vec![row.compare(cf()?.re, 1e-13)],
        "cf_im" => vec![row.compare(cf()?.im, 1e-13)],
        "put_price" => vec![
            row.compare(put(Method::Auto)?, 1e-10),
            fixed_setting_error(row, put(Method::FixedCos(FixedCos::default()))?)?,
        ],
        other => return Err(format!("unknown quantity `{other}`").into()),
    })
}

/// The note of each put gives, to two digits, the error of the paper's own setting.
fn fixed_setting_error(row: &Row, fixed_put: f64) -> Outcome<Comparison> {
    let stated = row.note.split_once("errs by ").and_then(|(_, rest)| rest.split(';').next());
    let expected: f64 = stated.ok_or("the note gives no error")?.parse()?;
    let tolerance = 0.05 * 10f64.powf(expected.abs().log10().floor());
    Ok(Comparison::new("Equation 17 (its error)", fixed_put - row.truth(), expected, tolerance))
}
