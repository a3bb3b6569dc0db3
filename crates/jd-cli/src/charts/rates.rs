//! Yield curves.

use jd_calib::{CurveFit, CurveQuotes};
use jd_core::ShortRate;
use jd_math::statistics::evenly;
use jd_rates::{RatePricer, ZeroBond};

use super::maturity_axis;
use crate::page::{Axis, Chart, Ink};

fn yield_axis() -> Axis {
    Axis::percent("rate (% a year, continuously compounded)")
}

fn bonds(model: &ShortRate, first: f64, last: f64) -> Vec<ZeroBond> {
    // Short maturities bend the most, and get more points.
    let maturities: Vec<f64> =
        evenly(first.sqrt(), last.sqrt(), 60).iter().map(|root| (root * root).min(last)).collect();
    RatePricer::default().zero_bonds(&maturities, model).unwrap_or_default()
}

fn yields(bonds: &[ZeroBond]) -> impl Iterator<Item = [f64; 2]> {
    bonds.iter().map(|bond| [bond.maturity(), bond.zero_yield().value()])
}

/// Each fit comes with its model's name.
pub(crate) fn fits(quotes: &CurveQuotes, fits: &[(&str, &CurveFit)]) -> Vec<Chart> {
    let maturities = quotes.maturities();
    let market =
        maturities.iter().zip(quotes.zero_yields()).map(|(&maturity, &rate)| [maturity, rate]);
    let mut curves =
        Chart::new("Zero yields", maturity_axis(), yield_axis()).dots("market", Ink::Data, market);
    let mut errors = Chart::new(
        "Residuals of the zero yields",
        maturity_axis(),
        Axis::basis_points("model less market (basis points)").with_zero(),
    );
    for (number, (name, fit)) in fits.iter().enumerate() {
        let (ink, residuals) = (Ink::Own(number), || {
            fit.zero_yields().iter().map(|own| [own.maturity(), own.residual()])
        });
        let own = bonds(fit.model(), maturities[0], maturities[maturities.len() - 1]);
        // Models often agree, and a dashed line lets the one beneath show.
        curves = if number % 2 == 0 {
            curves.line(name, ink, yields(&own))
        } else {
            curves.dashes(name, ink, yields(&own))
        };
        errors = if number % 2 == 0 {
            errors.line(name, ink, residuals())
        } else {
            errors.dashes(name, ink, residuals())
        };
    }
    vec![curves, errors]
}

pub(crate) fn curve(model: &ShortRate, horizon: f64) -> Vec<Chart> {
    let bonds = bonds(model, 0.01 * horizon, horizon);
    let forwards = bonds.iter().map(|bond| [bond.maturity(), bond.forward_rate().value()]);
    vec![
        Chart::new("The model's curve", maturity_axis(), yield_axis())
            .line("zero yield", Ink::Own(0), yields(&bonds))
            .dashes("forward rate", Ink::Own(1), forwards),
    ]
}

/// Each residual is the market's price less the parabola's.
pub(crate) fn parabola(quotes: &CurveQuotes, residuals: &[f64]) -> Vec<Chart> {
    let each = |of: fn(f64, f64) -> f64| {
        quotes
            .maturities()
            .iter()
            .zip(quotes.prices())
            .zip(residuals)
            .map(move |((&maturity, &price), &residual)| [maturity, of(price, residual)])
    };
    let prices = Chart::new("Zero-coupon prices", maturity_axis(), Axis::new("price of 1")).dots(
        "market",
        Ink::Data,
        each(|price, _| price),
    );
    let errors = Chart::new(
        "Residuals of the prices",
        maturity_axis(),
        Axis::basis_points("model less market (basis points of face)").with_zero(),
    );
    vec![
        prices.line("parabola", Ink::Own(0), each(|price, residual| price - residual)),
        errors.line("parabola", Ink::Own(0), each(|_, residual| -residual)),
    ]
}
