//! W2: the DAX surface as QuantLib's own test has it, with expiries rounded to whole weeks.

use jd_calib::{Calibrator, Quote, Surface};
use jd_core::{Bates, Curve, Market, Parameters};
use jd_fourier::{Method, Pricer};
use jd_io::{Source, SurfaceReader};
use serde_json::json;

use super::named_values;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

pub(super) const START: [f64; 8] = [0.0433, 1.0, 0.0433, 1.0, 0.0, 1.1098, -0.1285, 0.1702];
/// The best known sum of squared errors in vol points, rounded up.
const BEST_KNOWN: f64 = 38.833;

pub(super) fn run(peers: Option<&Peers>) -> Outcome<Table> {
    let (surface, start) = (weekly_surface()?, Bates::default().with_values(&START)?);
    let mut table = Table::default();
    let (fit, seconds) = fastest(|| Ok(Calibrator::default().fit_from(&start, &surface)?))?;
    table.add_ours("jd, one start", seconds, squared_error(fit.model(), &surface)?);
    let (fit, seconds) = fastest(|| Ok(Calibrator::default().fit(&start, &surface)?))?;
    table.add_ours(
        &format!("jd, {} starts", fit.starts()),
        seconds,
        squared_error(fit.model(), &surface)?,
    );

    super::chain::add_to(&mut table)?;

    if let Some(peers) = peers {
        let quote = |quote: &Quote| {
            let days = (365.0 * quote.expiry().maturity()).round() as u32;
            json!({ "days": days, "rate": zero_rate(quote), "strike": quote.strike(), "vol": quote.implied_vol() })
        };
        let quotes: Vec<_> = surface.quotes().iter().map(quote).collect();
        let spot = surface.quotes()[0].expiry().spot();
        let job = json!({ "workload": "calibration", "model": named_values(&start), "spot": spot, "quotes": quotes });
        for peer in peers.python("quantlib_peer.py", &job)? {
            table.add_peer(
                &peer.label,
                peer.seconds,
                squared_error(&start.with_values(&peer.values)?, &surface)?,
            );
        }
    }
    Ok(table)
}

fn zero_rate(quote: &Quote) -> f64 {
    -quote.expiry().discount().ln() / quote.expiry().maturity()
}

/// The example's quotes, each moved to the nearest week, with zero rates interpolated linearly.
pub(super) fn weekly_surface() -> Outcome<Surface> {
    let file = SurfaceReader::default().read(&Source::Example("dax".to_owned()).read()?)?;
    let quotes = file.surface().quotes();
    let moved = |quote: &Quote| -> Outcome<Quote> {
        let maturity = (quote.expiry().maturity() * 365.0 / 7.0).round() * 7.0 / 365.0;
        let next = quotes.partition_point(|quote| quote.expiry().maturity() < maturity);
        let [before, after] = [&quotes[next - 1], &quotes[next]]
            .map(|quote| (quote.expiry().maturity(), zero_rate(quote)));
        let rate = before.1 + (after.1 - before.1) * (maturity - before.0) / (after.0 - before.0);
        let expiry =
            Market::new(quote.expiry().spot())?.with_rates(Curve::flat(rate)?).expiry(maturity)?;
        Ok(Quote::from_vol(quote.strike(), quote.implied_vol(), &expiry)?)
    };
    Ok(Surface::new(quotes.iter().map(moved).collect::<Outcome<_>>()?)?)
}

/// Reprices a fitted model by the contour method, and fails unless it is the best known.
fn squared_error(model: &Bates, surface: &Surface) -> Outcome<String> {
    let mut pricer = Pricer::default().with_method(Method::Contour);
    let mut sum = 0.0;
    for quote in surface.quotes() {
        let vol =
            pricer.price_strikes(&[quote.strike()], model, quote.expiry())?[0].implied_vol()?;
        sum += (100.0 * (vol.value() - quote.implied_vol())).powi(2);
    }
    if sum <= BEST_KNOWN {
        Ok(format!("squared error {sum:.4}"))
    } else {
        Err(format!("a fit ended at {sum}, above {BEST_KNOWN}").into())
    }
}
