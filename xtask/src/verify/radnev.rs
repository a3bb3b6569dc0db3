//! Options and debt under the regime-switching jump-diffusion.

use jd_calib::{Calibrator, Quote, Surface};
use jd_core::{Curve, Expiry, Market, OptionPrices, OptionType, Parameters, Rsjd};
use jd_credit::{CreditPricer, Firm};
use jd_fourier::{Fft, FftForm, Method, Pricer};

use super::row::{Comparison, Row};
use crate::Outcome;

/// The thesis's names for the parameters of [`Rsjd`], in order.
const NAMES: [&str; 6] = ["sigma1", "sigma2", "lambda", "lambda_y", "mu_y", "sigma_y"];
/// Of a price, as a fraction of spot.
const ACCURACY: f64 = 1e-12;

fn model(row: &Row) -> Outcome<Rsjd> {
    Ok(Rsjd::default()
        .with_values(&NAMES.iter().map(|name| row.input(name)).collect::<Outcome<Vec<_>>>()?)?)
}

fn firm(row: &Row) -> Outcome<Firm> {
    Ok(Firm::new(row.input("asset_value")?, row.input("debt")?)?)
}

fn expiry(row: &Row) -> Outcome<Expiry> {
    Ok(Market::new(row.input("spot")?)?
        .with_rates(Curve::flat(row.input("rate")?)?)
        .expiry(row.input("maturity")?)?)
}

fn prices(row: &Row, model: &Rsjd, method: Method, strike: f64) -> Outcome<OptionPrices> {
    Ok(Pricer::default().with_method(method).with_tolerance(ACCURACY)?.price_strikes(
        &[strike],
        model,
        &expiry(row)?,
    )?[0])
}

pub(super) fn compare(row: &Row, rows: &[Row]) -> Outcome<Vec<Comparison>> {
    // Each column of Tables 5.1 and 5.2 is computed by its own method.
    let method = match row.id.split('.').nth(2) {
        Some("analytical") => Method::Series,
        Some("fft") => Method::Fft(Fft::new(FftForm::Damped)),
        Some("fft_adjusted") => Method::Fft(Fft::new(FftForm::OutOfTheMoney)),
        _ => Method::Auto,
    };
    let own = || prices(row, &model(row)?, method.clone(), row.input("strike")?);
    let mut comparisons = vec![match &*row.quantity {
        "call_price" => row.compare(own()?.call().value(), ACCURACY),
        "put_price" => row.compare(own()?.put().value(), ACCURACY),
        "implied_vol" => row.compare(own()?.implied_vol()?.value(), ACCURACY),
        "nearest_node_max_deviation_percent" => {
            row.compare(lookup_errors(row)?.into_iter().fold(0.0, f64::max), 1e-8)
        }
        "nearest_node_mean_deviation_percent" => row.compare(
            lookup_errors(row).map(|errors| errors.iter().sum::<f64>() / errors.len() as f64)?,
            1e-8,
        ),
        "credit_spread" => {
            let claims = CreditPricer::default().price(
                &firm(row)?.with_rates(Curve::flat(row.input("rate")?)?),
                &model(row)?,
                row.input("maturity")?,
            )?;
            row.compare(claims.spread().value(), ACCURACY)
        }
        "leverage" => row.compare(firm(row).map(|firm| firm.face() / firm.assets())?, ACCURACY),
        "sigma_y" => implied_jump_vol(row, rows)?,
        other => return Err(format!("unknown quantity `{other}`").into()),
    }];
    let puts: Vec<&Row> = rows
        .iter()
        .filter(|other| other.exhibit == row.exhibit && other.quantity == "put_price")
        .collect();
    if puts.last().is_some_and(|last| last.id == row.id) {
        comparisons.extend(recovery(&puts)?);
    }
    Ok(comparisons)
}

/// Retraces the thesis's slip: it reads the nearest node, and undoes the damping at the strike.
fn lookup_errors(row: &Row) -> Outcome<Vec<f64>> {
    let (model, step) = (model(row)?, std::f64::consts::TAU / row.input("u_max")?);
    let call =
        |strike| prices(row, &model, Method::Auto, strike).map(|prices| prices.call().value());
    let error = |strike: u32| -> Outcome<f64> {
        let strike = f64::from(strike);
        // The thesis scales neither price nor strike, so its nodes are powers of e^step.
        let node = ((strike.ln() / step).round() * step).exp();
        Ok(100.0
            * (call(node)? * (node / strike).powf(row.input("alpha")?) / call(strike)? - 1.0).abs())
    };
    (row.input("strike_min")? as u32..=row.input("strike_max")? as u32).map(error).collect()
}

/// The jump volatility that gives the table's first entry, which is printed to 5e-5.
fn implied_jump_vol(row: &Row, rows: &[Row]) -> Outcome<Comparison> {
    let first = rows
        .iter()
        .find(|other| other.exhibit == row.exhibit && other.id.ends_with("analytical.t1"))
        .ok_or("no first entry")?;
    let printed = first.printed.ok_or("nothing is printed")?;
    let call = |vol| -> Outcome<f64> {
        Ok(prices(
            first,
            &model(first)?.with_value("jump_vol", vol)?,
            Method::Auto,
            first.input("strike")?,
        )?
        .call()
        .value())
    };
    let (mut low, mut high) = (0.0, 1.0);
    while high - low > 1e-9 {
        let middle = 0.5 * (low + high);
        *if call(middle)? < printed { &mut low } else { &mut high } = middle;
    }
    let slope = (call(low + 1e-3)? - call(low)?) / 1e-3;
    Ok(row.compare(low, 5e-5 / slope))
}

/// Fits the table's eleven true prices, and holds each parameter that they determine to 1e-4.
fn recovery(puts: &[&Row]) -> Outcome<Vec<Comparison>> {
    let quote = |row: &&Row| {
        Ok(Quote::from_price(OptionType::Put, row.input("strike")?, row.truth(), &expiry(row)?)?)
    };
    let surface = Surface::new(puts.iter().map(quote).collect::<Outcome<_>>()?)?;
    let truth = model(puts[0])?;
    // Tiny jumps imitate diffusion, so where there are none the fit must be told.
    let has_jumps = truth.jumps().intensity() > 0.0;
    let calibrator = Calibrator::default();
    let calibrator =
        if has_jumps { calibrator } else { calibrator.with_fixed("jump_intensity", 0.0) };
    let found = calibrator.fit(&Rsjd::default(), &surface)?.model().values();
    let exhibit = format!("{} (our fit)", puts[0].exhibit);
    let pairs = found.into_iter().zip(truth.values()).take(if has_jumps { 6 } else { 3 });
    Ok(pairs.map(|(found, expected)| Comparison::new(&exhibit, found, expected, 1e-4)).collect())
}
