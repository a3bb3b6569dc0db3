//! A whole chain of bids and asks, from its text to the fitted model.

use std::fmt::Write;

use jd_calib::Calibrator;
use jd_core::{Bates, Curve, Market, OptionType, Parameters};
use jd_fourier::Pricer;
use jd_io::{Document, Source, SurfaceReader};

use crate::Outcome;
use crate::table::Table;
use crate::timing::fastest;

/// Times the file that `JD_BENCH_CHAIN` names, or else a simulated chain.
pub(super) fn add_to(table: &mut Table) -> Outcome {
    let document = match std::env::var_os("JD_BENCH_CHAIN") {
        Some(path) => Source::Path(path.into()).read()?,
        None => simulated()?,
    };
    let (fit, seconds) = fastest(|| {
        Ok(Calibrator::default()
            .fit(&Bates::default(), SurfaceReader::default().read(&document)?.surface())?)
    })?;
    if !fit.converged() {
        return Err("the fit to the chain did not converge".into());
    }
    let label = format!(
        "jd, a chain of {} rows, {} starts",
        document.text().lines().count() - 1,
        fit.starts()
    );
    table.add_ours(
        &label,
        seconds,
        format!("RMS vol error {:.4} on {}", fit.rmse_vol(), document.name()),
    );
    Ok(())
}

/// 19 expiries from two weeks to five years with 198 strikes each, quoted in ticks of 0.05.
fn simulated() -> Outcome<Document> {
    let model = Bates::default().with_values(&[0.05, 3.8, 0.07, 1.6, -0.78, 0.05, -0.4, 0.4])?;
    let market =
        Market::new(4500.0)?.with_rates(Curve::flat(0.015)?).with_dividends(Curve::flat(0.01)?);
    let mut text = "maturity,strike,type,bid,ask,spot\n".to_owned();
    for maturity in (0..19).map(|step| 0.04 * 1.308f64.powi(step)) {
        let strike =
            |step| (4500.0 * (maturity.powf(0.3) * (0.008 * f64::from(step) - 1.2)).exp()).round();
        for prices in Pricer::default().price_strikes(
            &(0..198).map(strike).collect::<Vec<_>>(),
            &model,
            &market.expiry(maturity)?,
        )? {
            for option_type in [OptionType::Call, OptionType::Put] {
                let ticks = 20.0 * prices.price(option_type).value();
                writeln!(
                    text,
                    "{maturity},{},{option_type},{},{},4500",
                    prices.strike(),
                    (0.99 * ticks).floor() / 20.0,
                    (1.01 * ticks).ceil() / 20.0
                )?;
            }
        }
    }
    Ok(Document::from_bytes("a simulated chain", text.as_bytes())?)
}
