//! `jd rates fit parabola`.

use jd_calib::{Coefficient, Parabola};
use jd_io::CurveFile;
use serde_json::{Map, json};

use super::curve;
use crate::output::Report;
use crate::table::Align::{Left, Right};
use crate::table::{Table, labelled, significant};
use crate::{Common, Outcome, charts};

pub(super) fn report(file: &CurveFile, argument: &str, common: &Common) -> Outcome<Report> {
    let parabola = Parabola::fit(file.quotes().maturities(), file.quotes().prices())?;
    let (coefficients, errors) = (parabola.coefficients(), parabola.errors());
    let statistics = [
        ("rmse_price", errors.map(|errors| errors.rmse())),
        ("mae_price", errors.map(|errors| errors.mae())),
        ("standard_error", Some(parabola.standard_error())),
        ("r_squared", parabola.r_squared()),
        ("adjusted_r_squared", parabola.adjusted_r_squared()),
        ("regression_sum_of_squares", Some(parabola.regression_sum_of_squares())),
        ("error_sum_of_squares", Some(parabola.error_sum_of_squares())),
        ("f_statistic", parabola.f_statistic()),
        ("f_p_value", parabola.f_p_value()),
        ("durbin_watson", parabola.durbin_watson()),
    ];
    let shown = |value: Option<f64>, digits| {
        value.map_or("-".to_owned(), |value| significant(value, digits))
    };
    let row = |one: &Coefficient| {
        [
            one.name().to_owned(),
            significant(one.value(), 7),
            shown(one.standard_error(), 4),
            shown(one.t_statistic(), 3),
            shown(one.p_value(), 3),
        ]
    };
    let table = Table::new(
        [("parameter", Left), ("value", Right), ("std. error", Right), ("t", Right), ("p", Right)],
        coefficients.iter().map(row),
    );
    let lines = labelled(statistics.map(|(key, value)| [key.replace('_', " "), shown(value, 6)]));

    let entry = |one: &Coefficient| {
        let numbers = json!({ "value": one.value(), "standard_error": one.standard_error(), "t_statistic": one.t_statistic(), "p_value": one.p_value() });
        (one.name().to_owned(), numbers)
    };
    let mut json = json!({ "curve": curve::json(file), "coefficients": coefficients.iter().map(entry).collect::<Map<_, _>>() });
    statistics.into_iter().for_each(|(key, value)| json[key] = value.into());
    common.draw(|| charts::rates::parabola(file.quotes(), parabola.residuals()));
    json["residuals"] = parabola.residuals().into();

    let mut warnings = file.warnings().to_vec();
    warnings.push(format!(
        "a parabola is no discount curve outside its data: its price at maturity 0 is {}",
        significant(parabola.price(0.0), 4)
    ));
    warnings.extend(parabola.f_statistic().is_none().then(|| {
        "the fit is exact, so the statistics that need a scatter do not exist".to_owned()
    }));
    warnings.extend(
        (coefficients.len() < 3)
            .then(|| "the prices lie on a straight line, which has no vertex".to_owned()),
    );
    let text = format!(
        "price = c + b (maturity - d)^2, fitted to {}\n\n{table}\n{lines}",
        curve::words(file, argument)
    );
    Ok(Report { text, json, warnings })
}
